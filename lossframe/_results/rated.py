"""A result with rating factors, for one risk or for each of many."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, cast

import numpy as np
from msgspec.structs import replace

from lossframe._claims.reading.risks import one_risk
from lossframe._claims.reading.words import name_key
from lossframe._distributions.base import Distribution
from lossframe._distributions.curve import Curve
from lossframe._distributions.families.rated import Rated
from lossframe._distributions.mixture import average_of
from lossframe._errors import InputError
from lossframe._fits.factors.one_risk import curve_at, fit_for, log_relativity, relativity_errors
from lossframe._fits.factors.prediction import Measure, Placed, figures_at, one_number
from lossframe._fits.recommended.draws import central_curve, curve_ensemble
from lossframe._fits.recommended.ensemble import Ensemble
from lossframe._lazy import lazy
from lossframe._numbers import listed
from lossframe._records.factors import Rating
from lossframe._records.fits import FitRecord
from lossframe._records.notice import coded
from lossframe._results.models import AVERAGE, Models, NamedModel
from lossframe._typing import Array

NO_FACTORS = (
    "This was fitted without rating factors, so it has no relativities and is the same for every "
    "risk. Run again with --factors."
)
_CURVE_TOLERANCE = 1e-6  # ten digits would mean finding each of its hundreds of corners
_NOT_BY_RISK = "{} is of the claims as a whole. For a risk, choose recommended or a fitted model."


def lead_of(models: Models) -> FitRecord:
    """The fit whose relativities the result shows."""
    if models.best and (rating := models.findings.factors) and rating.family:
        return models.fit(rating.family)
    raise InputError(NO_FACTORS)


class OneRisk(Models):
    """Every distribution is that risk's. The file's own years say nothing of it, and are gone."""

    def __init__(self, models: Models, values: Mapping[str, Any]) -> None:
        self._lead, findings, counts = lead_of(models), models.findings, models.data.counts
        self._rating = rating = cast(Rating, findings.factors)
        exposure = models.settings.exposure
        self.placed = placed = Placed(rating.terms, one_risk(values, rating.terms), exposure)
        self._log = log_relativity(self._lead, placed, counts)
        own = replace(
            findings,
            fits=[fit_for(fit, rating, placed, counts) for fit in findings.fits],
            recommended=findings.recommended if counts else rating.recommended,
            book=None,
        )
        super().__init__(models.whole, models.families, own)
        used = {name_key(part.column) for term in rating.terms for part in term.parts}
        used |= {name_key(str(exposure))}
        given = {str(name): value for name, value in values.items()}
        self.risk = ", ".join(f"{n}={value}" for n, value in given.items() if name_key(n) in used)
        self.risk_notices = placed.notices
        if unused := [name for name in given if name_key(name) not in used]:
            what = "counts" if counts else "amounts"
            text = f"The model of {what} takes no account of {listed(unused)}."
            self.risk_notices += coded("factor_not_used", text)

    def distribution(self, model: NamedModel) -> Distribution:
        if model.is_from_claims:
            raise InputError(_NOT_BY_RISK.format(model.name))
        return super().distribution(model)

    @lazy
    def ensemble(self) -> Ensemble:
        if not (tail := self.recommended.tail):
            return super().ensemble
        draws = curve_ensemble(tail).draws
        logs = self._log + relativity_errors(self._lead, self._rating, self.placed, len(draws))
        law, pairs = _recommended_law(self), zip(draws, logs.tolist(), strict=True)
        return Ensemble(self._central, [law(cast(Curve, curve), log) for curve, log in pairs])

    @lazy
    def _central(self) -> Distribution:
        tail = self.recommended.tail
        return _recommended_law(self)(central_curve(tail), self._log) if tail else super()._central


def counts_for(counts: Models, risk: Mapping[str, Any] | None) -> Models:
    """A result of counts for a risk that is priced. Without factors, it serves every risk."""
    return OneRisk(counts, risk) if risk is not None and counts.findings.factors else counts


def predicted(
    models: Models,
    model: NamedModel,
    placed: Placed,
    measure: Measure | None,
    is_linear: bool,
    above: float | None = None,
    rows: Any = slice(None),
) -> Array:
    """A figure of a claim `above` an amount, by default the file's deductible, for some `rows`.

    That of an average is the average of its members' figures, if the measure `is_linear`.
    """
    floor = models.data.deductible if above is None else above
    if model.is_from_claims and models.findings.factors:
        raise InputError(_NOT_BY_RISK.format(model.name))
    if model.is_recommended and models.data.counts:
        model = models.named(AVERAGE)
    if not model.fits:
        if not models.findings.factors:
            law = _plain_law(models, model, floor)
            return figures_at(lambda _: law, measure, placed.logs(None)[rows])
        rating = models.findings.factors
        assert rating.recommended and rating.recommended.tail
        curve, at = central_curve(rating.recommended.tail), _recommended_law(models, floor)
        logs = placed.logs(lead_of(models).factors)[rows]
        return figures_at(lambda log: at(curve, log), measure, logs, _CURVE_TOLERANCE)
    fits, weights = zip(*model.fits, strict=True)
    laws = [_family_law(models, fit, floor) for fit in fits]
    each = np.array([placed.logs(fit.factors)[rows] for fit in fits])
    if is_linear or len(fits) == 1:
        figures = [figures_at(law, measure, own) for law, own in zip(laws, each, strict=True)]
        return np.asarray(np.average(figures, axis=0, weights=weights))
    found, usable = np.full(each.shape[1], np.nan), ~np.isnan(each[0])
    distinct, places = np.unique(each[:, usable].T, axis=0, return_inverse=True)
    mixes = (
        average_of([law(log) for law, log in zip(laws, own, strict=True)], weights)
        for own in distinct.tolist()
    )
    found[usable] = np.array([one_number(cast(Measure, measure)(mix)) for mix in mixes])[places]
    return found


def _plain_law(models: Models, model: NamedModel, floor: float) -> Distribution:
    """Under the file's deductible, the recommended curve follows the best family."""
    law, lowest = models.distribution(model), models.data.deductible
    if floor < lowest and isinstance(law, Curve):
        return curve_at(law, 0.0, floor, lowest, models.ground_up(models.best))
    return law.above(floor)


def _family_law(models: Models, fit: FitRecord, floor: float) -> Callable[[float], Distribution]:
    models.ground_up(fit)  # says so, if it failed
    rated, atoms = Rated(models.family(fit), [*fit.params.values()]), models.atoms
    return lambda log: (atoms.added_to(rated(log)) if atoms else rated(log)).above(floor)


def _recommended_law(
    models: Models, above: float | None = None
) -> Callable[[Curve, float], Distribution]:
    """A function that gives a risk's law from the residuals' curve and its log relativity."""
    lead, rating, atoms = lead_of(models), cast(Rating, models.findings.factors), models.atoms
    base, deductible = (
        models.family(lead).distribution(*lead.params.values()),
        models.data.deductible,
    )
    floor = deductible if above is None else above

    def law(curve: Curve, log: float) -> Distribution:
        if atoms is None:
            return curve_at(curve, log, floor, rating.lowest, base)
        smooth = curve_at(curve, log, min(floor, deductible), rating.lowest, base)
        return atoms.added_to(smooth).above(floor)

    return law
