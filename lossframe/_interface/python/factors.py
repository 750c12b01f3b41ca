"""What a `Fit` offers once it has rating factors."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from msgspec.structs import astuple

from lossframe._claims.claims import Claims
from lossframe._claims.reading.risks import one_risk, risks_in
from lossframe._distributions.atoms import Atoms
from lossframe._distributions.base import Distribution
from lossframe._distributions.families.family import Family
from lossframe._distributions.families.rated import Rated
from lossframe._errors import InputError
from lossframe._fits.factors.balance import balance_of
from lossframe._fits.factors.effects import finite_coefficients
from lossframe._fits.factors.inference import factor_test
from lossframe._fits.factors.one_risk import log_relativity
from lossframe._fits.factors.portfolio import portfolio_of, rescaled
from lossframe._fits.factors.prediction import Measure, Placed, figures_at, needed_columns
from lossframe._fits.factors.relativities import COLUMNS, relativities_of
from lossframe._fits.factors.residuals import quantile_residuals
from lossframe._keywords import in_keywords
from lossframe._records.factors import Balance, FactorTest, Rating
from lossframe._records.fits import FitRecord
from lossframe._settings import CONFIDENCE, METHOD, SEED
from lossframe._typing import Array

if TYPE_CHECKING:
    import pandas as pd

    from lossframe._exhibits.tables.table import Table

ClaimsOfFit = Callable[[], Claims]


@dataclass(frozen=True)
class FitFactors:
    """Shared by the fits of a run. `exposure` is as it was given to `read`."""

    rating: Rating
    exposure: str | float | None
    confidence: float = CONFIDENCE
    seed: int = SEED

    def relativities(self, fit: FitRecord) -> pd.DataFrame:
        assert fit.factors is not None
        rows = relativities_of(self.rating.terms, fit.factors, self.confidence)
        return _frame([row[: len(COLUMNS)] for row in rows], COLUMNS, COLUMNS[3:])

    def table(self, fit: FitRecord) -> Table | None:
        from lossframe._exhibits.tables.factor_tables import relativities_table

        return relativities_table(self.rating, fit, self.confidence)

    def tests(
        self, fit: FitRecord, family: Family, claims: ClaimsOfFit, method: str
    ) -> pd.DataFrame:
        if method != METHOD:
            raise InputError(
                f"A likelihood-ratio test needs a maximum of the likelihood, which {method} does "
                "not give. Fit again without method=."
            )
        found = self.rating.tests
        if fit.family != self.rating.family:
            portfolio, fixed = (
                portfolio_of(claims()),
                {name: fit.params[name] for name in fit.fixed},
            )
            found = [factor_test(family, portfolio, fit, fixed, term) for term in portfolio.terms]
        return _frame(list(map(astuple, found)), FactorTest.__struct_fields__, ("statistic", "p"))

    def balance(self, fit: FitRecord, family: Family, claims: ClaimsOfFit) -> pd.DataFrame:
        found, cap = self.rating.balance, self.rating.cap
        if fit.family != self.rating.family:
            own, base = claims(), family.distribution(*fit.params.values())
            found, cap = balance_of(base, portfolio_of(own), finite_coefficients(fit))
        table = _frame(
            list(map(astuple, found)), Balance.__struct_fields__, ("observed", "expected")
        )
        table.attrs["cap"] = cap
        return table

    def residuals(self, fit: FitRecord, family: Family, claims: ClaimsOfFit) -> Array:
        portfolio, base = portfolio_of(claims()), family.distribution(*fit.params.values())
        design = portfolio.whole_design
        own = rescaled(portfolio.whole, design.times(finite_coefficients(fit)))
        found = quantile_residuals(base, own, self.seed)
        return np.where(design.flags(portfolio.sides != 0), np.nan, found)

    def at(self, fit: FitRecord, family: Family, atoms: Atoms | None, risk: Any) -> Distribution:
        placed = Placed(self.rating.terms, one_risk(risk, self.rating.terms), self.exposure)
        log = log_relativity(fit, placed, family.counts)
        _warn(placed)
        return _law(fit, family, atoms)(log)

    def predict(
        self,
        fit: FitRecord,
        family: Family,
        atoms: Atoms | None,
        risks: Any,
        measure: Measure | None,
    ) -> Array:
        logs = placed_in(risks, self.rating, self.exposure).logs(fit.factors)
        return figures_at(_law(fit, family, atoms), measure, logs)


def placed_in(source: Any, rating: Rating | None, exposure: str | float | None) -> Placed:
    terms = rating.terms if rating else []
    with risks_in(source, needed_columns(terms)) as risks:
        placed = Placed(terms, risks, exposure)
    _warn(placed)
    return placed


def _warn(placed: Placed) -> None:
    for warning in placed.warnings:
        warnings.warn(in_keywords(warning), stacklevel=4)


def _law(fit: FitRecord, family: Family, atoms: Atoms | None) -> Callable[[float], Distribution]:
    rated = Rated(family, [*fit.params.values()])
    return rated if atoms is None else lambda log: atoms.added_to(rated(log))


def _frame(rows: list[Any], columns: Sequence[str], floats: Sequence[str]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(rows, columns=list(columns)).astype(dict.fromkeys(floats, float))
