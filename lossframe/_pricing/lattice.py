"""A year's losses to a layer on one even lattice, which is quick enough to do for every draw."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lossframe._pricing.frequency import Frequency
from lossframe._pricing.grid import TILT, compound, step_for
from lossframe._pricing.payment import Payment
from lossframe._pricing.slices import Slices
from lossframe._typing import Array

_PILOT_CELLS = 512
_MOST_DOUBLINGS, _MOST_WIDENINGS = 200, 8
_FEWEST_CELLS, _MOST_CELLS, _MOST_WORK = 2**10, 2**17, 160 * 2**11
_FEWEST_DRAWS, _MOST_DRAWS = 24, 160
_UNRESOLVED = 1e-5  # the chance of a total beyond the lattice
_ADDED_VARIANCE = 0.01  # as a share


class Scenario(NamedTuple):
    """One frequency with one severity."""

    frequency: Frequency
    payment: Payment

    @property
    def mean(self) -> float:
        return self.frequency.mean * self.payment.mean if self.payment.mean else 0.0


class Lattice(NamedTuple):
    """`survival` has a row for each scenario: its mean over each cell, so that areas are right."""

    step: float
    survival: Array
    means: Array

    @property
    def top(self) -> float:
        return self.step * int(self.survival.shape[1])

    def lev(self, limit: float) -> Array:
        """Past the lattice, which is built to leave next to nothing there, it is the mean."""
        if limit >= self.top:
            return self.means
        cell, part = divmod(limit / self.step, 1)
        whole = self.survival[:, : int(cell)].sum(axis=1)
        return np.asarray((whole + part * self.survival[:, int(cell)]) * self.step)

    def reaching(self, amount: float) -> float:
        """The chance of a total of at least an amount, over all scenarios. It is carried on from
        the left, since whole limits have a probability of their own."""
        if amount >= self.top:
            return 0.0
        place = amount / self.step
        last = max(math.ceil(place - 1e-6) - 1, 0)
        survival = self.survival[:, : last + 2].mean(axis=0)
        before, here = survival[max(last - 1, 0)], survival[last]
        return float(np.clip(here + (here - before) * (place - last - 0.5), survival[-1], before))


def lattice_of(scenarios: Sequence[Scenario], top: float, cells: int) -> Lattice:
    """A lattice that goes past `top`, and on which whole limits fall."""
    step = step_for(top, cells, scenarios[0].payment.limit)
    rows = np.empty((len(scenarios), cells))
    for row, (frequency, payment) in zip(rows, scenarios, strict=True):
        heights = payment.cell_survival(step, cells)
        mass = np.append(1.0, heights[:-1]) - heights
        np.cumsum(compound(frequency, mass, TILT), out=row)
    survival = np.minimum.accumulate(np.clip(1 - rows, 0.0, 1.0), axis=1)
    return Lattice(step, survival, np.array([scenario.mean for scenario in scenarios]))


def reach_of(scenario: Scenario, chance: float, most: float = math.inf) -> float:
    """Roughly the total that is exceeded with a small chance, or `most` if that is less."""
    frequency, payment = scenario
    claims = max(frequency.mean if frequency.mean < math.inf else frequency.high_count(chance), 1.0)
    large = payment.isf(min(chance / claims, payment.chance / 2)) or 1.0
    top = claims * payment.area(0.0, large) + 2 * large
    for _ in range(_MOST_DOUBLINGS):
        if top >= most:
            return most
        pilot = lattice_of([scenario], top, _PILOT_CELLS)
        if pilot.survival[0, -1] < chance:
            return min(max(pilot.step * (np.sum(pilot.survival >= chance) + 2), large), most)
        top = 2 * pilot.top
    return top


def lattice_over(
    drawn: Sequence[Scenario], central: Scenario, terms: Slices, tail: float
) -> Lattice | None:
    """One lattice for evenly ranked draws, which reaches past the quantile at the chance `tail`.

    None where the draws have no losses, or too many claims for any lattice.
    """
    if not any(scenario.mean for scenario in drawn):
        return None
    ranked, end = sorted(drawn, key=lambda scenario: scenario.mean), terms.end
    is_wild = central.payment.limit == math.inf or central.frequency.counts.tail_index < math.inf
    chance, level = (tail / 4, 0.7) if is_wild else (_UNRESOLVED, 0.97)
    top = reach_of(ranked[int(level * len(ranked))], chance, end)
    top = max(top, 1.01 * terms.last_start * is_wild)
    for _ in range(_MOST_WIDENINGS):
        if top == math.inf or (cells := _cells_for(drawn, central, top)) > _MOST_CELLS:
            return None
        # Evenly ranked draws stand for the rest, and fewer where a lattice must be fine.
        count = min(max(_MOST_WORK // cells, _FEWEST_DRAWS), _MOST_DRAWS, len(ranked))
        chosen = [ranked[int((i + 0.5) * len(ranked) / count)] for i in range(count)]
        lattice = lattice_of(chosen, top, cells)
        if top >= end or lattice.survival[:, -1].mean() < max(3 * chance, tail / 50):
            break
        top = min(3 * top, end)
    return lattice


def _cells_for(drawn: Sequence[Scenario], central: Scenario, top: float) -> int:
    """Enough that rounding the claims to them adds little to the variance of a year."""
    frequency, payment = central
    claims = frequency.mean * payment.chance
    if not 1 < claims < math.inf:
        return _FEWEST_CELLS
    usual = payment.area(0.0, top) / payment.chance
    # Claims are capped at one that is rare in a year, since their variance may be infinite.
    cap = min(top, payment.isf(0.1 / frequency.mean)) or top
    variance = frequency.mean * payment.square_up_to(cap)
    low, high = np.quantile([min(scenario.mean, top) for scenario in drawn], [0.25, 0.75])
    variance += min((high - low) / 1.35, claims * usual / 10) ** 2
    allowed = _ADDED_VARIANCE * variance / claims
    step = max(math.sqrt(6 * allowed), allowed / usual)
    return int(max(2 ** math.ceil(math.log2(max(top / step, 1))), _FEWEST_CELLS))
