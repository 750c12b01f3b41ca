"""Weighted points, which stand for claims at every level of detail."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lossframe._typing import Array, Mask

_FEW_EXPOSURES = 16
_ENOUGH_SPREAD = 400


class Points(NamedTuple):
    """Weighted points; no `weight` means 1 each. If `ascending`, they are also distinct.

    With `upper`, each is a band from `x` up to that, and the order is by `x` and then `upper`.
    """

    x: Array
    weight: Array | None = None
    ascending: bool = True
    exposure: Array | None = None
    upper: Array | None = None

    @property
    def size(self) -> int:
        return self.x.size

    @property
    def total(self) -> float:
        return float(self.size if self.weight is None else self.weight.sum())

    @property
    def weights(self) -> Array:
        return np.ones(self.size) if self.weight is None else self.weight

    @property
    def ends(self) -> Array:
        return self.x if self.upper is None else self.upper

    def where(self, rows: Mask | slice) -> Points:
        # Positions are several times as quick as a mask that is true at random.
        at = rows if isinstance(rows, slice) else np.flatnonzero(rows)
        weight, exposure, upper = (
            None if column is None else column[at]
            for column in (self.weight, self.exposure, self.upper)
        )
        return Points(self.x[at], weight, self.ascending, exposure, upper)

    def split(self, threshold: float) -> tuple[Points, Points]:
        """Ascending points at or under a threshold, and those over it."""
        cut = int(self.x.searchsorted(threshold, side="right"))
        return self.where(slice(cut)), self.where(slice(cut, None))

    def ordered(self) -> Points:
        if self.ascending:
            return self
        if self.upper is None:
            return merged(*distinct(self.x, self.weight))
        if (self.x[1:] > self.x[:-1]).all():
            return self._replace(ascending=True)
        order, is_new = bands_in_order(self.x, self.upper)
        starts = np.flatnonzero(is_new)
        weight = np.add.reduceat(self.weights[order], starts)
        return merged(self.x[order[starts]], weight)._replace(upper=self.upper[order[starts]])

    def spread(self, most: int) -> Points:
        """Bands as amounts: up to `most` in each, evenly spaced."""
        if self.upper is None:
            return self
        each = min(max(_ENOUGH_SPREAD // max(self.size, 1), 1), most)
        x = within(self.x[:, None], self.upper[:, None], (np.arange(each) + 0.5) / each)
        return Points(x.ravel(), np.repeat(self.weights / each, each), ascending=False).ordered()

    def without_exposure(self) -> Points:
        if self.exposure is None:
            return self
        starts = self._count_starts()
        return merged(self.x[starts], np.add.reduceat(self.weights, starts))

    def with_exposures(self, reduce: Callable[[Points], Points]) -> Points:
        """Counts with fewer exposures standing for those of each; `self` if none are saved."""
        if self.exposure is None:
            return self
        starts = self._count_starts()
        ends, exposures = np.append(starts[1:], self.size), Points(self.exposure, self.weight)
        pieces, done = [], 0
        for start, end in zip(
            *(a[ends - starts > _FEW_EXPOSURES] for a in (starts, ends)), strict=True
        ):
            few = reduce(exposures.where(slice(start, end)))
            pieces.append(self.where(slice(done, start)))
            pieces.append(Points(np.full(few.size, self.x[start]), few.weight, True, few.x))
            done = end
        pieces.append(self.where(slice(done, None)))
        if sum(piece.size for piece in pieces) == self.size:
            return self
        columns = zip(*((p.x, p.weights, p.exposure) for p in pieces), strict=True)
        x, weight, exposure = map(np.concatenate, columns)
        return Points(x, weight, True, exposure)

    def _count_starts(self) -> NDArray[np.intp]:
        """Points with exposure are in order of count, and then of exposure."""
        return np.flatnonzero(np.diff(self.x, prepend=-1.0))

    def weight_above(self) -> Array:
        """The weight of ascending points from each one on, and a closing 0."""
        if self.weight is None:
            return np.arange(self.size, -1, -1, dtype=float)
        above = np.zeros(self.size + 1)
        np.cumsum(self.weight[::-1], out=above[-2::-1])
        return above


NO_POINTS = Points(np.empty(0))


def merged(x: Array, weight: Array) -> Points:
    """Ascending, distinct points, without their weights where those are all 1."""
    unweighted = not weight.size or weight.min() == weight.max() == 1
    return Points(x, None if unweighted else np.ascontiguousarray(weight))


def joined(*sets: Points) -> Points:
    """Several sets of amounts, or of bands, as one, in order."""
    filled = [points for points in sets if points.size] or [NO_POINTS]
    if len(filled) == 1:
        return filled[0].ordered()
    x, weight = (np.concatenate(c) for c in zip(*((p.x, p.weights) for p in filled), strict=True))
    if filled[0].upper is None:
        return Points(*distinct(x, weight))
    return Points(x, weight, False, upper=np.concatenate([p.ends for p in filled])).ordered()


def within(lower: Array, upper: Array, share: Array | float) -> Array:
    """The amount that lies a share of the way through a band: in logs, unless it starts at 0."""
    start = np.where(lower > 0, lower, 1.0)
    return np.where(lower > 0, start * (upper / start) ** share, upper * share)


def bands_in_order(lower: Array, upper: Array) -> tuple[NDArray[np.intp], Mask]:
    """The order of bands by their edges, and which of them differ from the one before."""
    order = np.argsort(lower)
    is_new, rise = np.diff(lower[order], prepend=-1.0) != 0, np.diff(upper[order], prepend=-1.0)
    if (rise[~is_new] < 0).any():  # the slower sort is seldom needed
        order = np.lexsort((upper, lower))
        rise = np.diff(upper[order], prepend=-1.0)
    return order, is_new | (rise != 0)


def distinct(amounts: Array, weight: Array | None) -> tuple[Array, Array]:
    """The distinct amounts in rising order, and the summed weight of each, both read-only."""
    if weight is None:
        ordered = np.sort(amounts)
    else:
        order = np.argsort(amounts)
        ordered, weight = amounts[order], weight[order]
    is_new = np.ones(ordered.size, dtype=bool)
    np.not_equal(ordered[1:], ordered[:-1], out=is_new[1:])
    if is_new.all():
        totals = np.ones(ordered.size) if weight is None else weight
    else:
        starts = np.flatnonzero(is_new)
        ordered = ordered[starts]
        if weight is None:
            totals = np.empty(starts.size)
            np.subtract(starts[1:], starts[:-1], out=totals[:-1])
            totals[-1] = amounts.size - starts[-1]
        else:
            totals = np.add.reduceat(weight, starts)
    ordered.flags.writeable = totals.flags.writeable = False
    return ordered, totals
