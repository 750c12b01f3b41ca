"""Claims as the likelihood sees them: exact amounts, amounts at a limit, and deductibles."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.claims import Claims, distinct
from lossframe._typing import Array, Mask

# Up to this size, sorting costs less than it saves by merging ties.
_WORTH_SORTING = 50_000
_FEW_EXPOSURES = 16
_CHUNK = 1 << 18  # bounds the temporary arrays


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


class Observed(NamedTuple):
    exact: Points
    censored: Points
    deductibles: Points  # those above 0
    n: float
    deductible: float  # the smallest
    counts: bool = False
    paid: bool = False  # a loss equal to its deductible pays nothing, and so is never seen

    @property
    def deductibles_differ(self) -> bool:
        """Of ordered claims: whether any has more than the smallest deductible."""
        return self.deductibles.size > (self.deductible > 0)

    def risk_set(self) -> Callable[[Array, bool, bool], Array]:
        """Of ordered claims: the weight at risk at amounts, with or without the claims that end
        at each, and with or without those whose deductible it is."""
        above = [points.weight_above() for points in self[:3]]

        def at_risk(x: Array, ending: bool, entering: bool) -> Array:
            exact, censored, later = (
                weight[np.searchsorted(points.x, x, side="left" if included else "right")]
                for points, weight, included in zip(
                    self[:3], above, (ending, ending, not entering), strict=True
                )
            )
            total: Array = exact + censored - later
            return total

        return at_risk

    def gaps(self) -> list[float]:
        """Of ordered claims: the deductibles just under which no claim is at risk."""
        if not self.deductibles_differ:
            return []
        at_risk, found = self.risk_set(), []
        for start in range(int(self.deductible > 0), self.deductibles.size, _CHUNK):
            x = self.deductibles.x[start : start + _CHUNK]
            found += x[at_risk(x, not self.paid, False) < 1e-9].tolist()
        return found

    def longest_unbroken(self) -> Observed:
        """Ordered claims from the start of the stretch between gaps that holds the most."""
        if not (gaps := self.gaps()):
            return self
        weight = self.exact.weight_above()
        beyond = weight[[0, *self.exact.x.searchsorted(gaps, side="right"), -1]]
        best = int(np.diff(beyond).argmin())
        return self.above(gaps[best - 1]) if best else self

    def ordered(self) -> Observed:
        exact, censored, entries = (points.ordered() for points in self[:3])
        return Observed(exact, censored, entries, *self[3:])

    def above(self, threshold: float) -> Observed:
        """Of ordered claims, those over a threshold, which becomes their deductible."""
        exact, censored, later = (points.split(threshold)[1] for points in self[:3])
        n = exact.total + censored.total
        entries = _chained(_one(threshold, n - later.total), later)
        return Observed(
            exact, censored, entries, n, max(threshold, self.deductible), paid=self.paid
        )

    def below(self, threshold: float) -> Observed:
        """Ordered claims with a threshold as their limit."""
        exact, censored, entries = (points.split(threshold)[0] for points in self[:3])
        n = self.n - (self.deductibles.total - entries.total)
        capped = joined(censored, _one(threshold, n - exact.total - censored.total))
        return Observed(exact, capped, entries, n, self.deductible)


def _one(x: float, weight: float) -> Points:
    return Points(np.array([x]), np.array([weight])) if weight > 1e-6 else NO_POINTS


def _chained(lower: Points, upper: Points) -> Points:
    if not upper.size:
        return lower
    return Points(np.append(lower.x, upper.x), np.append(lower.weights, upper.weights))


def observe(claims: Claims, ordered: bool = False) -> Observed:
    """Splits claims into their three sets of points. Large sets are sorted only if `ordered`."""
    if claims.counts:
        return Observed(_count_points(claims), NO_POINTS, NO_POINTS, claims.n, 0.0, counts=True)
    ordered = ordered or len(claims) <= _WORTH_SORTING
    weight = None if claims.weight is None else np.ascontiguousarray(claims.weight)

    def chosen(values: Array, rows: Mask) -> Points:
        points = Points(values, weight, ascending=False).where(rows)
        return points.ordered() if ordered else points

    exact, censored, deductibles, smallest = NO_POINTS, NO_POINTS, NO_POINTS, 0.0
    if claims.limit is not None and (at_limit := claims.amounts >= claims.limit).any():
        exact, censored = chosen(claims.amounts, ~at_limit), chosen(claims.limit, at_limit)
    elif ordered:
        exact = merged(*claims._distinct)
    else:
        exact = Points(np.ascontiguousarray(claims.amounts), weight, ascending=False)
    if claims.deductible is not None and len(claims):
        smallest = float(claims.deductible.min())
        if smallest < claims.deductible.max():
            deductibles = chosen(claims.deductible, claims.deductible > 0)
        elif smallest > 0:
            deductibles = Points(np.array([smallest]), np.array([float(claims.n)]))
    return Observed(exact, censored, deductibles, claims.n, smallest, paid=claims._paid)


def _count_points(claims: Claims) -> Points:
    if claims.exposure is None:
        return Points(*map(np.ascontiguousarray, claims._distinct))  # type: ignore[arg-type]
    order, is_new = pairs_in_order(claims.amounts, claims.exposure)
    starts = np.flatnonzero(is_new)
    weight = np.ones(order.size) if claims.weight is None else claims.weight[order]
    rows = order[starts]
    return Points(
        claims.amounts[rows], np.add.reduceat(weight, starts), True, claims.exposure[rows]
    )


def pairs_in_order(counts: Array, exposure: Array) -> tuple[NDArray[np.intp], Mask]:
    """The order of rows by count and then exposure, and which of them start a new pair."""
    order = np.argsort(exposure)
    # NumPy sorts 16-bit keys by radix, in a fraction of the time.
    keys = counts.astype(np.uint16) if counts.max(initial=0) < 2**16 else counts
    order = order[np.argsort(keys[order], kind="stable")]
    is_new = np.diff(counts[order], prepend=-1.0) != 0
    return order, is_new | (np.diff(exposure[order], prepend=-1.0) != 0)
