"""What the largest claims say with no model of the rest: mean excess, Hill and GPD estimates."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from lossframe._claims.points import Points
from lossframe._distributions.registry.loading import registry
from lossframe._fits.fitting.estimate import estimate
from lossframe._fits.fitting.experience import Experience
from lossframe._native import core
from lossframe._records.claims import MeanExcess, Tail, TailShape
from lossframe._records.fits import OK
from lossframe._records.record import known
from lossframe._settings import HILL_FAMILY, TAIL_FAMILY
from lossframe._typing import Array

_THRESHOLDS, _FEWEST_ABOVE = 60, 5
_FITTED_THRESHOLDS = 20
_GPD_THRESHOLDS, _GPD_FEWEST_ABOVE = 10, 25


def tail_of(claims: Experience) -> Tail:
    if claims.observed.bands.size or claims.observed.windows.size:
        return _by_likelihood(claims)
    thresholds, above = _thresholds(claims.observed.exact)
    rows = list(zip(thresholds.tolist(), above, strict=True))
    excesses = zip(rows, _mean_excesses(claims, thresholds), strict=True)
    shapes = zip(rows, _hill_shapes(claims, thresholds).tolist(), strict=True)
    return Tail(
        [MeanExcess(u, k, known(value)) for (u, k), value in excesses],
        [TailShape(u, k, shape, shape / math.sqrt(k)) for (u, k), shape in shapes],
        _gpd_shapes(claims, rows),
    )


def _by_likelihood(claims: Experience) -> Tail:
    """Hill's estimate has no closed form for claims in bands or truncated from above.

    The thresholds are the edges of the bands.
    """
    seen = claims.observed
    thresholds, above = _thresholds(seen.closed_ends(), _FITTED_THRESHOLDS)
    rows = list(zip(thresholds.tolist(), above, strict=True))
    hill = []
    for threshold, count in rows:
        fit = _shape_above(claims, HILL_FAMILY, threshold, count)
        if fit.shape and fit.se:
            hill.append(TailShape(threshold, count, 1 / fit.shape, fit.se / fit.shape**2))
    rows = [(row.threshold, row.claims) for row in hill]
    excesses = _mean_excesses(claims, np.array([row.threshold for row in hill]))
    if seen.window.hides_large_losses:
        excesses *= math.nan
    return Tail(
        [MeanExcess(u, k, known(value)) for (u, k), value in zip(rows, excesses, strict=True)],
        hill,
        _gpd_shapes(claims, rows),
    )


def _thresholds(exact: Points, most: int = _THRESHOLDS) -> tuple[Array, list[float]]:
    """Claims with ever fewer exact claims above them, and how many that is."""
    if 0.9 * exact.total < _FEWEST_ABOVE:
        return np.empty(0), []
    wanted = np.geomspace(0.9 * exact.total, _FEWEST_ABOVE, most).round()
    if exact.weight is None:
        kept = np.unique(exact.size - 1 - wanted.astype(np.intp))
        kept = kept[kept >= 0]
        return exact.x[kept], (exact.size - 1.0 - kept).tolist()
    above = exact.weight_above()[1:]
    kept = np.unique(exact.size - 1 - np.searchsorted(above[::-1], wanted))
    kept = kept[kept >= 0]
    return exact.x[kept], above[kept].tolist()


def _mean_excesses(claims: Experience, thresholds: Array) -> Array:
    steps = claims.empirical
    ends = [*thresholds.tolist(), math.inf]
    if steps.banded:  # where a sum can be known although its first parts are not
        return np.array([steps.layer(math.inf, u) / (steps.sf(u) or math.nan) for u in thresholds])
    slices = [steps.layer(high - low, low) for low, high in pairwise(ends)]
    with np.errstate(invalid="ignore", divide="ignore"):
        excesses: Array = np.cumsum(slices[::-1])[::-1] / steps.sf(thresholds)
    return excesses


def _hill_shapes(claims: Experience, thresholds: Array) -> Array:
    """Hill's estimate is the Pareto's maximum likelihood, which allows deductibles and limits."""
    seen = claims.observed
    exact, censored, entries = (
        _log_excesses(points, thresholds)
        for points in (seen.exact, seen.censored, seen.deductibles)
    )
    shapes: Array = (exact[0] + censored[0] - entries[0]) / exact[1]
    return shapes


def _log_excesses(points: Points, thresholds: Array) -> tuple[Array, Array]:
    """The sum of log(x / u) over the claims above each threshold u, and their weight."""
    cuts = [*points.x.searchsorted(thresholds, side="right"), points.size]
    pieces = [points.where(slice(a, b)) for a, b in pairwise(cuts)]
    sums = np.cumsum([np.sum(piece.weights * core.log(piece.x)) for piece in pieces][::-1])[::-1]
    weights = np.cumsum([piece.total for piece in pieces][::-1])[::-1]
    return sums - weights * np.log(thresholds), weights


def _gpd_shapes(claims: Experience, rows: list[tuple[float, float]]) -> list[TailShape]:
    usable = [(u, k) for u, k in rows if _GPD_FEWEST_ABOVE <= k <= claims.observed.n / 2]
    thinned = usable[:: max(math.ceil(len(usable) / _GPD_THRESHOLDS), 1)]
    return [_shape_above(claims, TAIL_FAMILY, u, k) for u, k in thinned]


def _shape_above(claims: Experience, family: str, threshold: float, count: float) -> TailShape:
    found = estimate(registry().families[family], Experience(claims.observed.above(threshold)))
    if found.status != OK:
        return TailShape(threshold, count, None, None)
    return TailShape(threshold, count, found.params[0], math.sqrt(found.covariance()[0, 0]))
