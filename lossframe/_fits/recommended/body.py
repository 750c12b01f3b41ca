"""The claims' own hazard between knots, with its variance, under any deductibles and limits."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lossframe._claims.observed import Observed
from lossframe._claims.points import Points
from lossframe._fits.recommended.bands import knots_in_bands
from lossframe._typing import Array

_FEWEST_KNOTS, _MOST_KNOTS = 30, 300  # by probability; others follow amounts and ranks
_FEWEST_HEAPED = 3
_MOST_RUNS = 20_000
_HALF = 0.5  # of a claim, which is taken to lie beyond all those at risk
_STEEPEST = 20.0  # the most hazard that a model may supply between two knots


class Rises(NamedTuple):
    """The rises of the cumulative hazard, from each knot to the next."""

    mean: Array
    variance: Array


def lowest_amount(observed: Observed) -> float:
    """The curve starts one usual gap under the smallest claim, unless claims are heaped there."""
    exact = observed.exact
    x, near = exact.x, min(exact.size - 1, 3)
    smallest = float(min([x[0], *observed.censored.x[:1]]))
    if exact.where(slice(1)).total < _FEWEST_HEAPED:
        smallest *= (x[0] / x[near]) ** (1 / near) if near else 0.5
    return max(smallest, observed.deductible, 1e-300)


def knots_up_to(observed: Observed, start: float, thresholds: Array) -> Array:
    """Knots from `start` to the highest threshold. A heap has two, to keep its probability."""
    exact, closed = observed.exact, observed.closed_ends()
    count = int(min(max(math.sqrt(observed.n), _FEWEST_KNOTS), _MOST_KNOTS))
    by_chance = _quantiles(closed, count)
    ranks = np.geomspace(1, closed.size, count).round().astype(np.intp)
    spaced = closed.x.searchsorted(np.geomspace(closed.x[0], closed.x[-1], count) * (1 - 1e-9))
    chosen = closed.x[np.concatenate([closed.size - ranks, ranks[::3] - 1, spaced])]
    others = [_quantiles(p, count // 3) for p in (observed.entries, observed.censored)]
    others += [knots_in_bands(observed, start, count)] if observed.bands.size else []
    heaps = exact.x[:1][exact.x[:1] <= start]
    if exact.weight is not None:
        heaps = np.append(
            heaps, exact.x[exact.weight >= max(_FEWEST_HEAPED, observed.n / count / 8)]
        )
    heaps = np.unique(heaps)
    x = np.unique(np.concatenate([[start], by_chance, chosen, heaps, thresholds, *others]))
    x = np.append(x, heaps)
    return np.sort(x[(x >= start) & (x <= thresholds.max())])


def rises_of(observed: Observed, knots: Array, modelled: Array) -> Rises:
    """The product-limit estimate's rises. Where deductibles leave next to no claim at risk, the
    `modelled` hazard at the knots stands in, with the doubt of half a claim."""
    exact, at_risk = observed.exact, observed.risk_set()
    cuts = exact.x.searchsorted(knots, side="right")
    before_heap = np.append(knots[1:] == knots[:-1], False)
    cuts[before_heap] = exact.x.searchsorted(knots[before_heap])
    # In a large file, short runs of claims count as ties.
    runs = np.arange(0, exact.size, -(-exact.size // _MOST_RUNS))
    starts = np.unique(np.append(runs, cuts))
    starts = starts[starts < exact.size]
    ends = np.append(starts[1:], exact.size)
    ended = ends - starts if exact.weight is None else np.add.reduceat(exact.weight, starts)
    first, last = (at_risk(exact.x[i], True, not observed.paid) for i in (starts, ends - 1))
    last += ended - (1 if exact.weight is None else exact.weight[ends - 1])
    left = np.maximum((first + last) / 2 - ended, 0.0) + _HALF
    cells = cuts.searchsorted(starts, side="right")
    mean, variance = (
        np.bincount(cells, each, knots.size + 1)[1:-1].astype(float)
        for each in (np.log1p(ended / left), ended / left / (left + ended))
    )
    if observed.deductibles_differ:
        watched = np.maximum(at_risk(np.sqrt(knots[1:]) * np.sqrt(knots[:-1]), True, True), 0.0)
        unseen = np.clip(np.nan_to_num(np.diff(modelled)), 0.0, _STEEPEST) / (1 + watched / _HALF)
        unseen *= knots[1:] <= observed.deductibles.x[-1]  # past them, the tail takes over
        mean, variance = mean + unseen, variance + unseen / (watched + _HALF)
    return Rises(mean, variance)


def _quantiles(points: Points, count: int) -> Array:
    if points.size <= count:
        return points.x
    shares = np.linspace(0, 1 - 1e-9, count)
    if points.weight is None:
        return points.x[(shares * points.size).astype(np.intp)]
    reached = np.cumsum(points.weight)
    return np.asarray(points.x[reached.searchsorted(shares * reached[-1], side="right")])
