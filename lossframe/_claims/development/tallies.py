"""What each future adds up to, which is all that a result keeps of it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lossframe._claims.development.futures import Futures, Starts
from lossframe._typing import Array, Codes

_CELLS = 40
_SMALL = 0.05  # The share of the claims that lie under the grid
_IN_TOP, _FEWEST_IN_TOP = 1.5, 10  # The claims in the top stretch, in square roots of all
_STEADYING = 3  # Claims at the usual hazard, so that a thin stretch cannot have none
_AT_ONCE = 1 << 17  # Outcomes


class Sums(NamedTuple):
    """Each has a row for each future. A cell runs up to one amount of a grid, from the last."""

    losses: Array
    """To each cell, as a layer."""
    ended: Array
    """The claims whose amount is known, and lies in each cell."""
    exposure: Array
    """The claims at risk in each cell, each by the share of the cell, in logs, that it ran."""
    claims: Array
    """By accident year."""
    amounts: Array
    """By accident year."""


class Tallies(NamedTuple):
    x: Array
    at_start: Sums
    added: Sums

    @property
    def at_end(self) -> Sums:
        """Rounding error in what was added must not leave a sum under 0."""
        return Sums(*(np.maximum(a + b, 0) for a, b in zip(self.at_start, self.added, strict=True)))


class Hazards(NamedTuple):
    """Each future's hazard over that of all, in the stretches of amounts that `edges` part."""

    edges: Array
    ratios: Array
    worth: float
    """The share of the ultimate claims that would tell as much, were all their amounts known."""


def tallies_of(futures: Futures, outcomes: Array, years: int) -> Tallies:
    starts, real = futures.starts, np.arange(futures.starts.real)
    start = starts.claims.amounts
    high = 1.001 * max(start.max(), outcomes.max(initial=0.0))
    low = max(starts.deductible.min(), np.quantile(start[start > 0], _SMALL))
    x = np.geomspace(min(low, high / 2), high, _CELLS)
    at_start = _sums(x, starts, years, 1, 0 * real, real, start[real])
    added = Sums(*(np.zeros((futures.number, one.size)) for one in at_start))
    for first in range(0, outcomes.size, _AT_ONCE):
        own = slice(first, first + _AT_ONCE)
        future, row = futures.future[own].astype(np.intp), futures.row[own].astype(np.intp)
        ended = _sums(x, starts, years, futures.number, future, row, outcomes[own])
        future, row = future[row < starts.real], row[row < starts.real]
        began = _sums(x, starts, years, futures.number, future, row, start[row])
        added = Sums(*(a + b - c for a, b, c in zip(added, ended, began, strict=True)))
    return Tallies(x, at_start, added)


def hazards_of(tallies: Tallies) -> Hazards:
    """The top stretch holds about the claims that fix the tail, and each lower one as many as all
    those above it."""
    sums = tallies.at_end
    ended, exposure = sums.ended[:, 1:], sums.exposure[:, 1:]
    above = np.cumsum(ended.mean(axis=0)[::-1])[::-1]
    fewest = max(_IN_TOP * math.sqrt(above[0]), _FEWEST_IN_TOP)
    wanted = fewest * 2.0 ** np.arange(math.log2(max(above[0] / fewest / 1.3, 1)))
    firsts = np.unique([0, *(np.count_nonzero(above >= claims) - 1 for claims in wanted)])
    # Each future's claims are held against those that the mean hazard would give it.
    hazard = ended.sum(axis=0) / np.maximum(exposure.sum(axis=0), 1e-9)
    top = slice(firsts[-1], None)
    hazard[top] = ended[:, top].sum() / max(exposure[:, top].sum(), 1e-9)
    seen, expected = (np.add.reduceat(own, firsts, axis=1) for own in (ended, exposure * hazard))
    ratios = (seen + _STEADYING) / (expected + _STEADYING)

    # Rubin's (1987) rule sets the doubt between the futures beside that within one. It is applied
    # to the survival at each edge and to the tail index, and the least sure of them decides.
    rises, claims = np.add.reduceat(hazard, firsts)[:-1], seen.mean(axis=0) + _STEADYING
    between = np.append(np.cumsum(ratios[:, :-1] * rises, axis=1).var(axis=0), ratios[:, -1].var())
    within = np.append(np.cumsum(rises**2 / claims[:-1]), 1 / claims[-1]) + 1e-300
    return Hazards(tallies.x[firsts[1:]], ratios, float(np.min(within / (within + between))))


def _sums(
    x: Array, starts: Starts, years: int, count: int, future: Codes, row: Codes, amount: Array
) -> Sums:
    deductible = starts.deductible[row]
    kept = np.flatnonzero((amount >= deductible) & (amount > 0))
    future, row, amount, deductible = future[kept], row[kept], amount[kept], deductible[kept]

    def by_cell(cell: Codes, weights: Array | None = None, cells: int = _CELLS) -> Array:
        sums = np.bincount(future * cells + cell, weights, count * cells)
        return sums.reshape(count, cells).astype(np.float64, copy=False)

    def placed(amounts: Array) -> tuple[Codes, Array, Array]:
        """The cell of each amount, the amounts beyond each cell, and the exposure in each."""
        place = np.log(np.maximum(amounts / x[0], 1e-300)) * ((_CELLS - 1) / math.log(x[-1] / x[0]))
        place = np.clip(place + 1, 0, _CELLS - 1e-9)
        inside = by_cell(cell := place.astype(np.intp))
        beyond = np.cumsum(inside[:, ::-1], axis=1)[:, ::-1] - inside
        return cell, beyond, beyond + by_cell(cell, place - cell)

    cell, beyond, exposure = placed(amount)
    if starts.deductible.max() > x[0]:
        exposure -= placed(deductible)[2]
    bottoms, year = np.append(0.0, x[:-1]), starts.year[row]
    return Sums(
        losses=beyond * (x - bottoms) + by_cell(cell, amount - bottoms[cell]),
        ended=by_cell(cell, np.where(amount < starts.limit[row], 1.0, 0.0)),
        exposure=exposure,
        claims=by_cell(year, cells=years),
        amounts=by_cell(year, amount, years),
    )
