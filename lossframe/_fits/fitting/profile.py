"""Profile-likelihood intervals: the values that a likelihood-ratio test would not reject."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from lossframe._fits.fitting.estimate import Estimate
from lossframe._fits.fitting.search import THOROUGH
from lossframe._native import core
from lossframe._native.core import Optimum

_TOLERANCE = 1e-7
_FARTHEST = 200.0  # along an axis; beyond it, or beyond the span of its kind, an end is open

# From a value that something is held at, and an earlier optimum to search from: how far the NLL
# rises above its least, and the optimum there.
Profile = Callable[[float, Optimum], tuple[float, Optimum]]


def parameter_profile(estimate: Estimate, j: int) -> Profile:
    """Along the axis of parameter `j`."""
    search, peak = estimate.search, estimate.peak
    assert search is not None and peak is not None
    variance = float(peak.spread[:, j] @ peak.spread[:, j])
    ridge = (
        peak.spread[:, j] @ peak.spread / variance if variance else np.zeros(len(estimate.params))
    )

    def pinned(u: float, last: Optimum) -> Iterator[Optimum]:
        for position in (last.position + ridge * (u - last.position[j]), last.position):
            start = np.array(position)
            start[j] = u
            yield search.optimiser.pinned_at(
                search.likelihood(), last, start, j, _TOLERANCE, THOROUGH.steps
            )

    return _best_of(pinned, estimate)


def walked(estimate: Estimate, j: int, profile: Profile, z: float) -> tuple[float, float]:
    """The interval of parameter `j`, from a walk along its profile in each direction."""
    peak = estimate.peak
    assert peak is not None
    best, parameter = peak.optimum, estimate.family.parameters[j]
    centre, variance = best.position[j], float(peak.spread[:, j] @ peak.spread[:, j])
    kind = parameter._kind
    middle, farthest = centre if kind.span >= _FARTHEST else 0.0, min(kind.span, _FARTHEST)
    stops = middle - farthest, middle + farthest
    if parameter.bounds:
        first, last = map(kind.to_axis, parameter.bounds)
        stops = max(stops[0], first), min(stops[1], last)
    stride = 1.0 if j in peak.runaway else min(math.sqrt(variance), 1.0)
    ends = [
        _crossing(profile, best, centre, side * stride, stop, z)
        for side, stop in zip((-1, 1), stops, strict=True)
    ]
    low, high = (best.params_at([u] * len(best.position))[j] for u in ends)
    lowest, highest = parameter.bounds or (-math.inf, math.inf)
    return max(low, lowest), min(high, highest)


def quantile_interval(estimate: Estimate, level: float, z: float) -> tuple[float, float]:
    """The profile interval of a quantile of the claims above the smallest deductible."""
    family, search, peak = estimate.family, estimate.search, estimate.peak
    assert search is not None and peak is not None
    deductible = search.claims.sample.deductible

    def pinned(log_amount: float, last: Optimum) -> Iterable[Optimum]:
        options = [deductible + math.exp(log_amount), deductible, math.log1p(-level)]
        rule = core.Kernel(
            core.PINNED_QUANTILE, len(family.parameters), parts=[family.kernel], options=options
        )
        held = family._search(search.starts, search.fixed, constraints=[(rule, 0)])
        return held.minimise(
            search.likelihood(), [last, estimate.params], _TOLERANCE, THOROUGH.steps
        )

    excess = float(estimate.distribution.above(deductible).ppf(level)) - deductible
    if not 0 < excess < 1e200:
        return math.nan, math.nan
    centre, sample, profile = math.log(excess), search.claims.sample, _best_of(pinned, estimate)
    stride = min(sample.log_sd / math.sqrt(sample.n), 0.3)
    low, high = (
        _crossing(profile, peak.optimum, centre, side * stride, centre + side * 100, z)
        for side in (-1, 1)
    )
    return deductible + math.exp(low), deductible + math.exp(high)


def _best_of(pinned: Callable[[float, Optimum], Iterable[Optimum]], estimate: Estimate) -> Profile:
    assert estimate.search is not None
    least = float(estimate.search.likelihood()([estimate.params])[0])

    def profile(value: float, last: Optimum) -> tuple[float, Optimum]:
        found = min(pinned(value, last), key=lambda optimum: optimum.value)
        return found.value - least, found

    return profile


def _crossing(
    profile: Profile, last: Optimum, centre: float, stride: float, stop: float, z: float
) -> float:
    """Where the profile first reaches z standard errors on the way to `stop`, if it does."""
    from scipy.optimize import brentq

    inside, under = centre, -z

    def excess(value: float) -> tuple[float, Optimum]:
        """The signed root of the deviance is nearly straight, so the root is soon found."""
        rise, found = profile(value, last)
        return min(math.sqrt(2 * max(rise, 0.0)), 1e3) - z, found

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
