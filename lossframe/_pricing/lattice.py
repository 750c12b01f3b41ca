"""A year's losses to a layer on one even lattice, which is quick enough to do for every draw."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lossframe._pricing.frequency import Frequency
from lossframe._pricing.grid import TILT, compound, step_for
from lossframe._pricing.payment import Payment
from lossframe._typing import Array

_PILOT_CELLS = 512
_MOST_DOUBLINGS = 200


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
    """It goes past `top`, and whole limits fall on it."""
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
