"""One family fitted to one set of claims."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from lossframe._claims.claims import Claims
from lossframe._distributions.atoms import Atoms
from lossframe._distributions.base import Distribution
from lossframe._distributions.families.family import Family
from lossframe._distributions.registry.expansion import one_family
from lossframe._errors import FitError, InputError
from lossframe._fits.comparison.trials import trial_of
from lossframe._fits.fitting.experience import without_atoms
from lossframe._fits.fitting.intervals import wald
from lossframe._fits.ranking.plan import check_profile, profile_targets, z_score
from lossframe._interface.python.factors import FitFactors
from lossframe._job.options import Job
from lossframe._keywords import in_keywords
from lossframe._lazy import lazy
from lossframe._records.codec import plain
from lossframe._records.fits import FAILED, FitRecord
from lossframe._results.models import fitted_distribution
from lossframe._results.rated import NO_FACTORS
from lossframe._settings import CONFIDENCE, METHOD
from lossframe._typing import Array

if TYPE_CHECKING:
    import pandas as pd

    from lossframe._exhibits.tables.table import Table


class Fit:
    """A fitted family. `rank`, `weight`, `criteria`, `pvalues` and `risk` come from `compare`."""

    def __init__(
        self,
        record: FitRecord,
        n: float,
        family: Family | None = None,
        claims: Claims | None = None,
        atoms: Atoms | None = None,
        method: str = METHOD,
        factors: FitFactors | None = None,
    ) -> None:
        self._record = record
        self._known_family = family
        self._claims = claims
        self._atoms = atoms
        self._factors = factors
        self.n = n
        """The claims that the family was fitted to, which leaves out any atoms."""
        self.method = method
        self.atoms: dict[float, float] = (
            dict(zip(atoms.x.tolist(), atoms.share.tolist(), strict=True)) if atoms else {}
        )
        """The share of the claims at each amount that was given its own probability."""
        self.family: str = record.family
        self.status: str = record.status
        """`ok`, `boundary` or `failed`; `note` explains the last two."""
        self.note: str = in_keywords(record.note)
        self.k: int = record.k
        self.nll: float = float("nan") if record.nll is None else record.nll
        self.params: dict[str, float] = dict(record.params)
        self.se: dict[str, float | None] = dict(record.se)
        """None for a parameter that is fixed, or that has no finite best value."""
        self.derived: dict[str, float | None] = dict(record.derived)
        self.rank: int | None = record.rank
        self.weight: float | None = record.weight
        self.criteria: dict[str, float | None] = dict(record.criteria)
        self.pvalues: dict[str, float | None] = dict(record.pvalues)

    @property
    def risk(self) -> dict[str, dict[str, dict[str, Any]]]:
        """The risk figures, laid out as in the JSON: `fit.risk["var"]["0.99"]["value"]`."""
        return dict(plain(self._record.risk))

    @property
    def cov(self) -> Array:
        """The covariance matrix, in the order of `params`."""
        return np.array(self._record.cov, dtype=float).reshape((len(self.params),) * 2)

    @property
    def corr(self) -> Array:
        errors = np.array(list(self.se.values()), dtype=float)
        corr: Array = self.cov / errors / errors[:, None]
        return corr

    @lazy
    def distribution(self) -> Distribution:
        """The ground-up distribution, with any atoms. Under a deductible, see its `above`.

        With factors it is that of the file's own mix of risks, and `params` are the base risk's.
        """
        self._require_success()
        return fitted_distribution(self._family, self._record, self._atoms)

    @property
    def relativities(self) -> pd.DataFrame:
        """A row for each level of each factor: factor, level, claims, relativity, low, high, p."""
        return self._rated.relativities(self._record)

    @property
    def factor_tests(self) -> pd.DataFrame:
        """The likelihood-ratio test of dropping each factor: factor, statistic, df, p."""
        return self._rated.tests(self._record, self._family, self._fitted_claims, self.method)

    @property
    def balance(self) -> pd.DataFrame:
        """Observed against expected totals: factor, level, rows, observed, expected."""
        return self._rated.balance(self._record, self._family, self._fitted_claims)

    @property
    def residuals(self) -> Array:
        """The quantile residual of each row that was fitted, which is normal under the model."""
        return self._rated.residuals(self._record, self._family, self._fitted_claims)

    def at(self, risk: Mapping[str, Any]) -> Distribution:
        """The ground-up distribution of one risk, given as {"state": "TX", "value": 9000}.

        A count is on one unit of exposure, unless the risk has the column of exposure too.
        """
        return self._rated.at(self._record, self._family, self._atoms, risk)

    def predict(self, risks: Any, function: Callable[[Distribution], float] | None = None) -> Array:
        """A function of `at`, by default its mean, for each row of a frame or a file.

        A row that lacks a factor gets NaN, with a warning. An unseen level is an error.
        """
        return self._rated.predict(self._record, self._family, self._atoms, risks, function)

    def wald(self, confidence: float = CONFIDENCE) -> dict[str, dict[str, float | None]]:
        """The `low`, `high` and p-values of each parameter that has a standard error."""
        self._require_success()
        Job.confidence.kept(confidence)
        return dict(plain(wald(self._family, self._record, z_score(confidence))))

    def profile(self, target: str | float, confidence: float = CONFIDENCE) -> tuple[float, float]:
        """The profile-likelihood interval of a parameter, or of the quantile at a level."""
        self._require_success()
        Job.confidence.kept(confidence)
        if self._claims is None:
            raise InputError(
                "A profile needs the claims, which this fit does not hold. Use lossframe.fit on "
                "them, or give profile= to lossframe.compare."
            )
        [name], z = profile_targets([target], [self._family]), z_score(confidence)
        check_profile([name], self.method != METHOD, bool(self._atoms), self._factors is not None)
        fixed = {key: self._record.params[key] for key in self._record.fixed}
        fitter = trial_of(*without_atoms(self._claims, list(self.atoms))).fitter
        if (interval := fitter.fit(self._family, fixed=fixed).profile(name, z)) is None:
            raise InputError(f"{name} is not searched for in this fit, so it has no profile.")
        return interval

    def __repr__(self) -> str:
        from lossframe._exhibits.tables.text import fit_text

        return fit_text(self._record, self.n, self._relativities_table)

    def _repr_html_(self) -> str:
        from lossframe._exhibits.report.notebook import fit_html

        return fit_html(self._record, self.n, self._relativities_table)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_claims": None}

    @property
    def _family(self) -> Family:
        if self._known_family is None:
            self._known_family = one_family(self.family)
        return self._known_family

    @property
    def _relativities_table(self) -> Table | None:
        return self._factors.table(self._record) if self._factors else None

    @property
    def _rated(self) -> FitFactors:
        self._require_success()
        if self._factors is None:
            raise InputError(NO_FACTORS)
        return self._factors

    def _fitted_claims(self) -> Claims:
        if self._claims is None:
            raise InputError(
                "This needs the claims, which this fit does not hold. Use lossframe.fit on them."
            )
        return without_atoms(self._claims, list(self.atoms))[0] if self.atoms else self._claims

    def _require_success(self) -> None:
        if self.status == FAILED:
            raise FitError(f"{self.family} could not be fitted: {self.note}.")
