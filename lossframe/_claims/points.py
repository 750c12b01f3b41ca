"""Weighted points, which stand for claims at every level of detail."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.claims import distinct
from lossframe._typing import Array, Mask

_FEW_EXPOSURES = 16


class Points(NamedTuple):
    """Weighted points; no `weight` means 1 each. If `ascending`, they are also distinct."""

    x: Array
    weight: Array | None = None
    ascending: bool = True
    exposure: Array | None = None

    @property
    def size(self) -> int:
        return self.x.size

    @property
    def total(self) -> float:
        return float(self.size if self.weight is None else self.weight.sum())

    @property
    def weights(self) -> Array:
        return np.ones(self.size) if self.weight is None else self.weight

    def where(self, rows: Mask | slice) -> Points:
        weight = None if self.weight is None else self.weight[rows]
        exposure = None if self.exposure is None else self.exposure[rows]
        return Points(self.x[rows], weight, self.ascending, exposure)

    def split(self, threshold: float) -> tuple[Points, Points]:
        """Ascending points at or under a threshold, and those over it."""
        cut = int(self.x.searchsorted(threshold, side="right"))
        return self.where(slice(cut)), self.where(slice(cut, None))

    def ordered(self) -> Points:
        return self if self.ascending else merged(*distinct(self.x, self.weight))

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
    """Several sets of amounts as one, in order."""
    filled = [points for points in sets if points.size] or [NO_POINTS]
    if len(filled) == 1:
        return filled[0].ordered()
    x, weight = (np.concatenate(c) for c in zip(*((p.x, p.weights) for p in filled), strict=True))
    return Points(*distinct(x, weight))
