"""Profile-likelihood intervals: the values that a likelihood-ratio test would not reject."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lossframe._fitting.estimate import Estimate
from lossframe._fitting.search import THOROUGH
from lossframe._native import core
from lossframe._native.core import Optimum

_TOLERANCE = 1e-7
_FARTHEST = 200.0  # along an axis; beyond it, or beyond the span of its kind, an end is open

# The best fit with something held at a value, searched for from an earlier one
Pinned = Callable[[float, Optimum], Optimum]


def parameter_interval(estimate: Estimate, name: str, z: float) -> tuple[float, float]:
    search, peak = estimate.search, estimate.peak
    assert search is not None and peak is not None
    j, best = estimate.family._names.index(name), peak.optimum
    parameter, centre = estimate.family.parameters[j], best.position[j]
    variance = float(peak.spread[:, j] @ peak.spread[:, j])
    ridge = peak.spread[:, j] @ peak.spread / variance if variance else np.zeros(len(best.position))

    def pinned(u: float, last: Optimum) -> Optimum:
        tried = []
        for position in (last.position + ridge * (u - last.position[j]), last.position):
            start = np.array(position)
            start[j] = u
            tried.append(
                search.optimiser.pinned_at(
                    search.likelihood(), last, start, j, _TOLERANCE, THOROUGH.steps
                )
            )
        return min(tried, key=lambda found: found.value)

    kind = parameter._kind
    middle, farthest = centre if kind.span >= _FARTHEST else 0.0, min(kind.span, _FARTHEST)
    stops = middle - farthest, middle + farthest
    if parameter.bounds:
        first, last = map(kind.to_axis, parameter.bounds)
        stops = max(stops[0], first), min(stops[1], last)
    stride = 1.0 if j in peak.runaway else min(math.sqrt(variance), 1.0)
    ends = [
        _crossing(estimate, pinned, centre, side * stride, stop, z)
        for side, stop in zip((-1, 1), stops, strict=True)
    ]
    low, high = (best.params_at([u] * len(best.position))[j] for u in ends)
    lowest, highest = parameter.bounds or (-math.inf, math.inf)
    return max(low, lowest), min(high, highest)


def quantile_interval(estimate: Estimate, level: float, z: float) -> tuple[float, float]:
    """For a claim above the smallest deductible, as in the risk table."""
    family, search = estimate.family, estimate.search
    assert search is not None
    deductible = search.claims.sample.deductible

    def pinned(log_amount: float, last: Optimum) -> Optimum:
        options = [deductible + math.exp(log_amount), deductible, math.log1p(-level)]
        rule = core.Kernel(
            core.PINNED_QUANTILE, len(family.parameters), parts=[family.kernel], options=options
        )
        held = family._search(search.starts, search.fixed, constraints=[(rule, 0)])
        found = held.minimise(
            search.likelihood(), [last, estimate.params], _TOLERANCE, THOROUGH.steps
        )
        return min(found, key=lambda optimum: optimum.value)

    excess = float(estimate.distribution.above(deductible).ppf(level)) - deductible
    if not 0 < excess < 1e200:
        return math.nan, math.nan
    centre, stride = (
        math.log(excess),
        min(search.claims.sample.log_sd / math.sqrt(search.claims.sample.n), 0.3),
    )
    low, high = (
        _crossing(estimate, pinned, centre, side * stride, centre + side * 100, z)
        for side in (-1, 1)
    )
    return deductible + math.exp(low), deductible + math.exp(high)


def _crossing(
    estimate: Estimate, pinned: Pinned, centre: float, stride: float, stop: float, z: float
) -> float:
    """Where the profile first reaches z standard errors on the way to `stop`, if it does."""
    from scipy.optimize import brentq

    search, peak = estimate.search, estimate.peak
    assert search is not None and peak is not None
    floor = float(search.likelihood()([estimate.params])[0])
    inside, under, last = centre, -z, peak.optimum

    def excess(value: float) -> tuple[float, Optimum]:
        """The signed root of the deviance is nearly straight, so the root is soon found."""
        found = pinned(value, last)
        return min(math.sqrt(2 * max(found.value - floor, 0.0)), 1e3) - z, found

    side, stride = math.copysign(1, stride), abs(stride)
    while side * (stop - inside) > 1e-6:
        stride *= 2
        outside = inside + side * min(stride, abs(stop - inside))
        over, found = excess(outside)
        if over > 0:
            known = {inside: under, outside: over}
            root = brentq(
                lambda value, known=known: known.get(value) or excess(value)[0],
                inside,
                outside,
                xtol=1e-7 * stride,
            )
            return float(root)
        inside, under, last = outside, over, found
    return side * math.inf
