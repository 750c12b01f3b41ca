"""Turnbull's estimate: the likeliest distribution of claims that are banded, censored or cut off.

Each round shares every band out over the cells in it, and takes the product-limit estimate of the
result. So limits and deductibles cost no rounds, and nor do bands that do not overlap.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.observed import Observed
from lossframe._claims.points import Points
from lossframe._typing import Array

_TOLERANCE = 1e-10  # in a share of the claims, over one round
_MOST_CYCLES, _FEWEST_CYCLES = 500, 8
_MOST_WORK = 2e6  # cycles times cells; a large file's noise dwarfs what more would gain
_LAST_HAZARD = 1 - 1e-9  # keeps the cells beyond one that empties the risk set in proportion
_NOTHING = 1e-250


class Masses(NamedTuple):
    """Where the mass lies: over `lower` and up to `x`, or at `x` where the two are equal."""

    x: Array
    lower: Array
    innermost: Array
    """Turnbull's own lower ends, which an open claim inside a band raises to its amount."""
    survival: Array
    claims: Array
    """How many of the claims that were seen end in each."""
    known_until: float
    partitioned: bool
    """Whether the claims are simply counted in bands that do not overlap."""


def turnbull(observed: Observed) -> Masses:
    """Turnbull's estimate of the distribution, from claims that are in order."""
    x, lower, innermost = _cells(observed)
    rounds = _Rounds(observed, x, lower == x)
    mass = rounds.solved()
    survival, claims = _from_each(mass)[1:-1], rounds.step(mass).claims
    is_open = bool(observed.censored.size) and observed.censored.x[-1] >= x[-1:].sum()
    if not is_open:
        survival[-1:] = 0.0
    # Where the risk set empties before the end, the claims say nothing of what lies beyond.
    before = np.append(1.0, survival[:-1])
    emptied = np.flatnonzero((survival < 1e-6 * before)[: x.size - (not is_open)])
    gap = min(observed.gaps(), default=math.inf)
    kept = int(x.searchsorted(gap, side="right"))
    if observed.deductibles_differ and emptied.size:
        kept = min(kept, int(emptied[0]))
    if kept < x.size:
        known_until = max(float(lower[kept]) if x[kept] <= gap else 0.0, x[:kept][-1:].sum())
    else:
        known_until = float(observed.censored.x[-1]) if is_open else math.inf
    known_until = max(known_until, observed.deductible)
    x, lower, innermost, survival, claims = (
        a[:kept] for a in (x, lower, innermost, survival, claims)
    )
    return Masses(x, lower, innermost, survival, claims, known_until, observed.is_partitioned)


class Sharing:
    """One round of Turnbull's method, from a model, over the stretches between all edges.

    Where bands overlap, Turnbull's estimate is too rough to test a model against: it heaps each
    band's claims on a few amounts. This shares them out as the model itself expects.
    """

    def __init__(self, observed: Observed, *cuts: Array) -> None:
        self._observed = observed
        closed = np.concatenate([observed.exact.x, observed.bands.ends])
        others = observed.bands.x, observed.censored.x, observed.entries.x, observed.windows.ends
        ends = np.unique(np.concatenate([closed, *others, *cuts]))
        self.edges = ends[(ends > observed.deductible) & (ends <= closed.max(initial=0))]
        starts = np.append(observed.deductible, self.edges[:-1])[: self.edges.size]
        x, lower = (np.concatenate([a, observed.exact.x]) for a in (self.edges, starts))
        order = np.argsort(x, kind="stable")
        self._x, self._lower = x[order], lower[order]
        self._rounds = _Rounds(observed, self._x, self._lower == self._x)

    def cells(self, log_sf: Array) -> Masses:
        """The claims shared among the stretches, by the model's log survival at the `edges`."""
        x, lower, censored = self._x, self._lower, self._observed.censored.x
        before = np.append(0.0, log_sf)
        mass = np.zeros(x.size + 1)
        with np.errstate(invalid="ignore"):
            mass[:-1][lower < x] = -np.exp(before[:-1]) * np.expm1(np.diff(before))
        mass[-1] = math.exp(before[-1])
        found = self._rounds.step(np.fmax(mass, _NOTHING))
        survival = _from_each(found.mass)[1:-1]
        if not (is_open := bool((censored[-1:] >= x[-1:]).any())):
            survival[-1:] = 0.0
        known_until = float(censored[-1]) if is_open else math.inf
        return Masses(x, lower, lower, survival, found.claims, known_until, partitioned=False)


def _cells(observed: Observed) -> tuple[Array, Array, Array]:
    """The stretches from a lower edge to the very next upper one, which hold all the mass."""
    ends = np.union1d(observed.exact.x, observed.bands.ends)
    previous = np.append(observed.deductible, ends[:-1])
    lower, from_open = (
        np.append(-1.0, edges)[edges.searchsorted(ends)]
        for edges in (observed.bands.x, observed.censored.x)
    )
    innermost = np.maximum(lower, from_open)
    at = ends.searchsorted(observed.exact.x)
    lower[at] = innermost[at] = ends[at]
    kept = innermost >= previous
    return ends[kept], np.maximum(lower, previous)[kept], innermost[kept]


class _Round(NamedTuple):
    mass: Array
    claims: Array
    likelihood: float
    """In logs, of the masses that the round started from."""


class _Rounds:
    """Masses have one more place than there are cells, for what lies beyond them all."""

    def __init__(self, observed: Observed, x: Array, is_point: NDArray[np.bool_]) -> None:
        self._size = x.size + 1

        def after(amounts: Array) -> NDArray[np.intp]:
            return x.searchsorted(amounts, side="right")

        def entering(deductibles: Array) -> NDArray[np.intp]:
            place = after(deductibles)
            if observed.paid or not x.size:
                return place
            return np.where((x[place - 1] == deductibles) & is_point[place - 1], place - 1, place)

        exact, bands, windows = observed.exact, observed.bands, observed.windows
        first, end = after(bands.x), after(bands.ends)
        is_wide = end - first > 1
        self._wide = first[is_wide], end[is_wide], bands.weights[is_wide]
        self._settled = self._tally(after(exact.x) - 1, exact.weights)
        self._settled += self._tally(first[~is_wide], bands.weights[~is_wide])
        self._censored = self._tally(after(observed.censored.x), observed.censored.weights)
        self._entering = self._tally(entering(observed.deductibles.x), observed.deductibles.weights)
        low = windows.ends < observed.window.high
        self._entering += self._tally(entering(windows.x[~low]), windows.weights[~low])
        low_ones: Points = windows.where(low)
        self._cut = entering(low_ones.x), after(low_ones.ends), low_ones.weights
        self._is_direct = not (is_wide.any() or low.any())

    def solved(self) -> Array:
        """Varadhan and Roland's squared extrapolation, in logs, speeds the rounds up."""
        mass = self.step(np.full(self._size, 1 / self._size)).mass
        work = self._size + self._wide[0].size + self._cut[0].size
        cycles = min(max(int(_MOST_WORK / work), _FEWEST_CYCLES), _MOST_CYCLES)
        longest = 1.0
        for _ in range(0 if self._is_direct else cycles):
            once = self.step(mass).mass
            twice = self.step(once)
            if np.abs(twice.mass - once).max() < _TOLERANCE:
                return twice.mass
            change, bend = np.log(once / mass), np.log(twice.mass / once) - np.log(once / mass)
            ratio = (once @ change**2) / max(once @ bend**2, _NOTHING)
            stride = min(max(math.sqrt(ratio), 1.0), longest)
            leap = mass * np.exp(np.clip(2 * stride * change + stride**2 * bend, -3, 3))
            landed = self.step(leap / leap.sum())
            if landed.likelihood >= twice.likelihood:
                mass, longest = landed.mass, longest * (4 if stride == longest else 1)
            else:
                mass, longest = twice.mass, max(stride / 4, 1.0)
        return mass

    def step(self, mass: Array) -> _Round:
        reach = _from_each(mass)
        first, end, weight = self._wide
        held = np.maximum(reach[first] - reach[end], mass[first])
        density = self._tally(first, weight / held) - self._tally(end, weight / held)
        claims = self._settled + mass * np.maximum(np.cumsum(density), 0.0)
        # The losses above a window count as claims that were censored at its top.
        start, top, count = self._cut
        seen = np.maximum(reach[start] - reach[top], mass[start])
        hidden = count * reach[top] / seen
        leaving = self._censored + self._tally(top, hidden)
        leaving -= self._entering + self._tally(start, count + hidden)
        at_risk = _from_each(claims)[:-2] + _from_each(leaving)[1:-1]
        hazard = claims[:-1] / np.maximum(at_risk, _NOTHING)
        hazard = np.append(np.where(hazard < _LAST_HAZARD, hazard, 1.0), 1.0)
        staying = np.maximum(1 - hazard[:-1], 1 - _LAST_HAZARD)
        staying[-1:] = 1 - hazard[-2:-1]
        found = np.maximum(np.append(1.0, np.cumprod(staying)) * hazard, _NOTHING)
        likelihood = self._settled @ np.log(mass) + weight @ np.log(held) - count @ np.log(seen)
        likelihood += (self._censored - self._entering) @ np.log(reach[:-1])
        return _Round(found, claims[:-1], float(likelihood))

    def _tally(self, places: NDArray[np.intp], weight: Array) -> Array:
        return np.bincount(places, weight, self._size).astype(float, copy=False)


def _from_each(values: Array) -> Array:
    """The sum from each place on, and a closing 0."""
    return np.append(np.cumsum(values[::-1])[::-1], 0.0)
