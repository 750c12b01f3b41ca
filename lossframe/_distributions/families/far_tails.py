"""Far tails for formulas that give out: ones that overflow, underflow or take 1 - CDF.

Everything here is about g(t), the log density of t = log x. A heavy tail keeps much of its mean
where a formula has long given out, so reading that as the end of the tail would understate it.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lossframe._lazy import lazy
from lossframe._typing import Array, Mask

LogDensity = Callable[[Array], Array]

LAST_LOG = 690.0  # of an amount that is safely a float

_PEAK_GRID = np.arange(-LAST_LOG, LAST_LOG, 2.0)
_LADDER = 2.0 ** (np.arange(-140, 1) / 4)
_LEAST_FALL = 25.0  # of g from its peak; a density that stops sooner has reached its support's end
_STEADY = 0.03  # the change of slope, between two stretches, that still counts as a power law

# The trapezoid rule after u = exp(v - e^-v), which suits integrands that decay like e^-u.
_V = np.arange(-3.5, 6.6, 0.125)
_NODES = np.exp(_V - np.exp(-_V))
_WEIGHTS = 0.125 * _NODES * (1 + np.exp(-_V))
_AGREED = 1e-6  # with the rule of half the nodes, whose error is about the root of this one's


class PowerTails:
    """Carries a density on as a power, from the last amounts at which its formula held."""

    def __init__(self, density: LogDensity, reach: float) -> None:
        self._density = density
        self._reach = reach
        self._ends: dict[float, tuple[float, float, float] | None] = {}

    @lazy
    def peak(self) -> tuple[float, float]:
        """Roughly where g is greatest, and its value there; NaN if it was found nowhere."""
        values = self._density(_PEAK_GRID)
        # Rounding can raise false peaks far out, so the nearest of the plausible ones is taken.
        scores = np.where(np.isfinite(values), np.minimum(values, -3.0), -np.inf)
        top = int(np.argmax(scores - 1e-6 * np.abs(_PEAK_GRID)))
        return (_PEAK_GRID[top], scores[top]) if np.isfinite(scores[top]) else (np.nan, np.nan)

    def mended(self, t: Array, values: Array) -> Array:
        """`values` are the formula's doubtful answers for g at t."""
        for side in (1.0, -1.0):
            here = side * (t - self.peak[0]) > 0
            if not here.any():
                continue
            if side not in self._ends:
                self._ends[side] = self._end(side)
            if (end := self._ends[side]) is not None:
                edge, height, slope = end
                beyond = here & (side * (t - edge) > 0)
                values = np.where(beyond, height + slope * (t - edge), values)
        return values

    def _end(self, side: float) -> tuple[float, float, float] | None:
        """The last t that can be trusted on one side, with g and its slope there."""
        centre, top = self.peak
        t = centre + side * (self._reach - side * centre) * _LADDER
        values = self._density(t)
        usable = np.isfinite(values)
        whole = bool(usable.all())
        # One rung back is clear of the subnormal numbers that come before an underflow.
        last = t.size - 1 if whole else int(usable.argmin()) - 2
        if last < 4:
            return t[max(last + 2, 0)], -np.inf, 0.0
        rungs = [last - 4, last - 2, last]
        earlier, later = np.diff(values[rungs]) / np.diff(t[rungs])
        is_power = abs(later - earlier) < _STEADY * abs(later) and values[last] < top - _LEAST_FALL
        if side * later < 0 and (whole or is_power):
            return t[last], values[last], later
        return t[min(last + 2, t.size - 1)], -np.inf, 0.0


def doubtful(values: Array) -> Mask:
    """Logs that are not finite, or that may be those of subnormal numbers."""
    return ~np.isfinite(values) | (np.abs(values + 727) < 19)


def is_difference_from_one(log_tail: Array) -> Mask:
    """Small probabilities that are whole multiples of 2^-53, as 1 - p always is."""
    units = np.exp(log_tail) * 2.0**53
    return (units < 1e10) & (units > 0.5) & (np.abs(units - np.rint(units)) < 1e-14 * units)


def outer_tail(density: LogDensity, t: Array) -> tuple[Array, Mask]:
    """The log of the mass beyond each t, on the side where g falls, and whether that is above t.

    The mass is NaN where the integral cannot be vouched for.
    """
    step = 1e-7 * np.maximum(np.abs(t), 1.0)
    below, here, above = density(np.concatenate([t - step, t, t + step])).reshape(3, -1)
    slope = (above - below) / (2 * step)
    mass = np.full(t.size, np.nan)
    known = np.flatnonzero(np.isfinite(slope) & np.isfinite(here) & (slope != 0))
    if known.size:
        width, height = -1 / slope[known, None], here[known]
        nodes = t[known, None] + width * _NODES
        logs = density(nodes.ravel()).reshape(nodes.shape) - height[:, None]
        terms = np.exp(logs) * _WEIGHTS
        fine, coarse = terms.sum(axis=1), 2 * terms[:, ::2].sum(axis=1)
        agreed = np.abs(coarse / fine - 1) < _AGREED + 1e-13 * np.abs(height)
        areas = np.where(agreed & (terms[:, -1] < 1e-13 * fine), fine, np.nan)
        # So far out that g has no digits left to integrate, its slope says all that matters.
        areas[height < -1e7] = 1.0
        mass[known] = height + np.log(areas * np.abs(width[:, 0]))
    return np.where(mass < 0, mass, np.nan), slope < 0
