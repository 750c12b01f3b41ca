"""The distribution of a total of payments from 0 up to some amount, by FFT.

A payment beyond the grid is left out, which is exact: any total that includes one lies beyond the
grid too. Totals beyond it would wrap round, so the masses are damped before the transform and
restored after it (Grübel and Hermesmeier's exponential tilting).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from lossframe._pricing.frequency import Frequency
from lossframe._pricing.payment import Payment
from lossframe._typing import Array

T = TypeVar("T")

RATIO = 8.0
"""A grid answers for amounts down to its top over this."""
PRECISION = 1e-4
"""The share by which a quantile may move when the step is halved. What is left is a third of it."""

_REMOTE = 1e-5  # a tail probability beyond which it may move ten times as far
_FEWEST, _MOST, _MOST_EXACT = 2**10, 2**21, 2**18
# Wrapped mass shrinks by e^-tilt, and rounding error grows by e^(tilt/2).
TILT, _STRONG_TILT = 16.0, 24.0


class Grid:
    """A CDF that is linear between the points `x`, and jumps where one is repeated."""

    def __init__(
        self, frequency: Frequency, payment: Payment, step: float, count: int, tilt: float
    ) -> None:
        self.step, self.exact, self.settled = step, step == payment.unit, True
        heights = payment.cell_survival(step, count)
        mass = compound(frequency, -np.diff(heights, prepend=1.0), tilt)
        if self.exact:
            places, atoms = np.arange(count), np.maximum(mass, 0.0)
        else:
            places, atoms = _atoms(frequency, payment, step, count, tilt)
        mass[places] -= atoms
        self._density = np.maximum(mass, 0.0) / step
        self._density[0] *= 2
        self.x = np.append(0.0, step * (np.arange(count) + 0.5))
        self.cdf = np.maximum.accumulate(np.append(0.0, np.cumsum(mass)))
        if places.size == 1:
            self.cdf += atoms[0]
        else:
            apart = step if self.exact else payment.limit
            self._add_atoms(np.arange(places.size, dtype=np.float64) * apart, atoms)
        np.minimum(self.cdf, 1.0, out=self.cdf)
        # The mass at 0 is spread over half a step, which moves the mean by this much.
        self._shift = float(mass[0]) * step / 4
        self._frequency, self._payment = frequency, payment
        self._payment_area = float(heights.sum()) * step

    def cdf_at(self, x: Array) -> Array:
        return np.interp(x, self.x, self.cdf)

    def density_at(self, x: Array) -> Array:
        density: Array = np.interp(x / self.step, np.arange(self._density.size), self._density)
        return density

    def quantile(self, p: Array) -> Array:
        # A level that falls on a flat stretch belongs at its start, whatever the rounding.
        found: Array = np.interp(p - 1e-12 * self.exact, self.cdf, self.x)
        return found

    def area(self, low: float, high: float) -> float:
        """The integral of the survival function."""
        first, last = self.x.searchsorted(low, side="right"), self.x.searchsorted(high)
        ends = self.cdf_at(np.array([low, np.nextafter(high, 0)]))
        x = np.concatenate([[low], self.x[first:last], [high]])
        survival = 1 - np.concatenate([ends[:1], self.cdf[first:last], ends[1:]])
        return float(np.trapezoid(survival, x)) - (self._shift if low == 0 else 0.0)

    def excess(self, low: float) -> float:
        """The mean of what exceeds an amount. The exact mean supplies all that is off the grid."""
        off_grid = self._payment.area(self.step * self._density.size, math.inf)
        return self._frequency.mean * (self._payment_area + off_grid) - self.area(0.0, low)

    def _add_atoms(self, at: Array, atoms: Array) -> None:
        after, spread = np.cumsum(atoms), self.cdf_at(at)
        between = self.cdf + after[np.searchsorted(at, self.x, side="right") - 1]
        x = np.concatenate([at, at, self.x])
        order = np.argsort(x, kind="stable")[1:]
        cdf = np.concatenate([spread + after - atoms, spread + after, between])
        self.x, self.cdf = x[order], np.maximum.accumulate(cdf[order])


def grid_up_to(
    frequency: Frequency, payment: Payment, top: float, noise: float, mostly_beyond: bool
) -> Grid:
    """Halves the step until the quantiles settle. `noise` is a probability too small to matter."""
    tilt = _STRONG_TILT if mostly_beyond else TILT
    if payment.unit and top / payment.unit < _MOST_EXACT - 2:
        count = 2 ** math.ceil(math.log2(top / payment.unit + 2))
        return Grid(frequency, payment, payment.unit, count, tilt)
    noise = max(noise, frequency.rounding * math.exp(tilt / 2))
    length = _FEWEST * step_for(top, _FEWEST, payment.limit)

    def agree(coarse: Grid, fine: Grid) -> bool:
        x = coarse.x[(coarse.x > top / RATIO) & (coarse.x < top)]
        before = coarse.cdf_at(x)
        tail = np.minimum(before, 1 - before)
        slack, move = noise + PRECISION / 10 * tail, PRECISION * np.where(tail < _REMOTE, 10, 1)
        low, high = fine.cdf_at(x * (1 - move)), fine.cdf_at(x * (1 + move))
        fine.settled = bool(np.all((low - slack <= before) & (before <= high + slack)))
        return fine.settled

    return refined(lambda n: Grid(frequency, payment, length / n, n, tilt), agree, _FEWEST, _MOST)


def refined(on: Callable[[int], T], agree: Callable[[T, T], bool], fewest: int, most: int) -> T:
    """What is found `on` some cells, which are doubled until that no longer changes it."""
    cells, coarse = fewest, on(fewest)
    while not agree(coarse, fine := on(cells := 2 * cells)) and cells < most:
        coarse = fine
    return fine


def step_for(top: float, count: int, limit: float) -> float:
    """A step that takes `count` cells past `top`, and divides the limit or is a multiple of it."""
    step = top / (count - 2)
    if step <= limit < math.inf:
        return limit / math.floor(limit / step)
    return limit * 2.0 ** math.ceil(math.log2(step / limit)) if limit < step else step


def compound(frequency: Frequency, mass: Array, tilt: float) -> Array:
    count = mass.size
    damping = np.exp(np.arange(count) * (-tilt / 2 / count))
    transform = frequency.pgf(np.fft.rfft(mass * damping, 2 * count))
    total: Array = np.fft.irfft(transform, 2 * count)[:count] / damping
    return total


def _atoms(
    frequency: Frequency, payment: Payment, step: float, count: int, tilt: float
) -> tuple[NDArray[np.intp], Array]:
    """Totals with a probability of their own: those in which each claim pays 0 or the limit."""
    if not (payment.at_limit and step <= payment.limit < step * (count - 0.5)):
        nothing = frequency.pgf(np.array([1 - payment.chance], dtype=complex))
        return np.zeros(1, dtype=np.intp), np.maximum(nothing.real, 0.0)
    places = np.arange(0, count, round(payment.limit / step))
    mass = np.zeros(2 ** math.ceil(math.log2(places.size) + 1))
    mass[:2] = 1 - payment.chance, payment.at_limit
    return places, np.maximum(compound(frequency, mass, tilt)[: places.size], 0.0)
