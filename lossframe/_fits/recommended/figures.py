"""The recommended distribution of a file or a segment, and its risk figures."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lossframe._claims.observed import Observed
from lossframe._fits.ranking.averaging import Fitted, averaged, members
from lossframe._fits.ranking.order import Model
from lossframe._fits.ranking.plan import Plan
from lossframe._fits.ranking.risk import Figure, relative_error, tabled
from lossframe._fits.recommended import words
from lossframe._fits.recommended.amounts import amounts_tail
from lossframe._fits.recommended.counts import count_ensemble
from lossframe._fits.recommended.draws import shapes_of
from lossframe._fits.recommended.ensemble import Ensemble, ranged
from lossframe._fits.recommended.futures import tail_with_futures, with_futures
from lossframe._fits.recommended.tail import DEFAULT_PRIOR
from lossframe._records.development import Development
from lossframe._records.fits import FitRecord
from lossframe._records.notice import texts_of
from lossframe._records.recommended import Prior, Recommended, Tails
from lossframe._records.record import known
from lossframe._records.risk import FitFigure, RiskTable
from lossframe._records.run import Findings
from lossframe._typing import Array

_SLIGHT = 1e-3  # of the largest weight, under which a model is not worth evaluating
_THIN = 1000  # claims, under which a segment borrows its tail
_BETWEEN_SEGMENTS = 0.1  # the standard deviation of their shapes
_DECISIVE = 0.2  # the change in a figure, in logs, when the prior moves by its standard deviation
_HAS_A_SAY = 0.2  # the share of the prior's variance that the claims leave
_Z95 = 1.96


class Whole(NamedTuple):
    """What a thin segment takes from its file."""

    n: float
    prior: Prior


def whole_of(findings: Findings) -> Whole | None:
    if not (findings.recommended and findings.recommended.tail):
        return None
    shapes = shapes_of(findings.recommended.tail.thresholds)
    spread = math.hypot(shapes.std(), _BETWEEN_SEGMENTS)
    return Whole(findings.data.n, Prior("whole file", float(np.median(shapes)), spread))


def recommend(
    observed: Observed,
    fits: list[FitRecord],
    fitted: Fitted,
    plan: Plan,
    empirical: RiskTable[float | None] | None,
    whole: Whole | None,
    development: Development | None = None,
) -> Recommended | None:
    """The recommendation for ordered claims. A segment also gets what its `whole` file says.

    For counts it is the model average, so there is none where the fits have no weights.
    """
    if observed.counts and plan.method is not None:
        return None
    models = members(fits) or [Model(fits[0], 1.0)]
    if observed.counts:
        average = averaged(models, fitted)
        ensemble = count_ensemble(average, models, lambda fit: plan.family(fit.family))
        risk, _ = _figures(ensemble, None, plan, empirical)
        doubts = words.count_doubts(models)
        return Recommended(risk, words.of_counts(models), texts_of(doubts), notices=doubts)
    heaviest = max(model.weight for model in models)
    average = averaged([model for model in models if model.weight > _SLIGHT * heaviest], fitted)
    tail, ensemble = amounts_tail(observed, average, _prior(observed, plan, whole), plan)
    tail = tail_with_futures(tail, development, plan.options.confidence)
    return of_amounts(with_futures(ensemble, development), tail, observed, plan, empirical)


def of_amounts(
    ensemble: Ensemble,
    tail: Tails,
    observed: Observed,
    plan: Plan,
    empirical: RiskTable[float | None] | None,
) -> Recommended:
    risk, swayed = _figures(ensemble, tail, plan, empirical)
    doubts = words.doubts(tail, swayed, plan) + words.band_doubts(observed)
    return Recommended(risk, words.of_amounts(tail, plan), texts_of(doubts), tail, doubts)


def _figures(
    ensemble: Ensemble, tail: Tails | None, plan: Plan, empirical: RiskTable[float | None] | None
) -> tuple[RiskTable[FitFigure], list[str]]:
    """The risk figures, and the names of those that the prior decides."""
    swayed: list[str] = []

    def cell(figure: Figure) -> FitFigure:
        try:
            value, drawn = figure.of(ensemble.central), np.array(figure.of_each(ensemble.draws))
        except Exception:  # a plugin's fault, which each fit reports
            return FitFigure(None, None, None, None, None)
        found = ranged(value, drawn, plan.options.confidence)
        if tail and is_swayed(drawn, tail):
            swayed.append(figure.label)
        arp = relative_error(figure, found.value, empirical)
        return FitFigure(found.value, _error(drawn), found.low, found.high, arp)

    return tabled(plan.figures, cell), swayed


def _prior(observed: Observed, plan: Plan, whole: Whole | None) -> Prior:
    if plan.tail_index is not None:
        heavy, light = (1 / index for index in plan.tail_index)
        return Prior("user", (heavy + light) / 2, (heavy - light) / (2 * _Z95))
    if whole is not None and observed.n < min(_THIN, whole.n):
        return whole.prior
    return DEFAULT_PRIOR


def is_swayed(drawn: Array, tail: Tails) -> bool:
    """Whether the prior decides a figure. The draws are weighed as if its mean were half a standard
    deviation to either side."""
    if tail.prior_share <= _HAS_A_SAY:
        return False
    order = np.argsort(drawn)
    shapes = shapes_of(tail.thresholds)[order]
    tilt = np.clip((shapes - shapes.mean()) / tail.prior.sd / 2, -20, 20)
    reached = np.cumsum(np.exp([-tilt, tilt]), axis=1)
    low, high = (drawn[order[row.searchsorted(row[-1] / 2)]] for row in reached)
    return bool(high > low * math.exp(_DECISIVE))


def _error(drawn: Array) -> float | None:
    """Half the range of the middle two thirds, since a few wild draws would decide a variance."""
    low, high = np.sort(drawn)[[drawn.size // 6, -1 - drawn.size // 6]].tolist()
    return known((high - low) / 2) if high < math.inf else None
