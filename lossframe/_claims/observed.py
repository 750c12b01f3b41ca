"""Claims as the likelihood sees them: a set of points for each kind of observation."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from enum import Enum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.claims import Claims
from lossframe._claims.points import NO_POINTS, Points, joined, merged
from lossframe._native import core
from lossframe._typing import Array, Mask

# Up to this size, sorting costs less than it saves by merging ties.
_WORTH_SORTING = 50_000
_CHUNK = 1 << 18  # bounds the temporary arrays


class Kind(Enum):
    """What is known of a claim, and the term that it adds to the negative log-likelihood."""

    EXACT = "exact", core.LOGPDF, -1.0
    AT_LEAST = "censored", core.LOGSF, -1.0
    SEEN_ABOVE = "deductibles", core.LOGSF, 1.0

    def __init__(self, field: str, function: int, sign: float) -> None:
        self.field, self.function, self.sign = field, function, sign


class Observed(NamedTuple):
    n: float
    exact: Points = NO_POINTS
    censored: Points = NO_POINTS
    deductibles: Points = NO_POINTS  # those above 0
    deductible: float = 0.0  # the smallest
    counts: bool = False
    paid: bool = False  # a loss equal to its deductible pays nothing, and so is never seen

    def of(self, kind: Kind) -> Points:
        points: Points = getattr(self, kind.field)
        return points

    def mapped(self, change: Callable[[Points], Points]) -> Observed:
        """With each set of points changed; `self` if none was."""
        return self.with_sets({kind: change(self.of(kind)) for kind in Kind if self.of(kind).size})

    def with_sets(self, sets: Mapping[Kind, Points]) -> Observed:
        new: dict[str, Any] = {k.field: p for k, p in sets.items() if p is not self.of(k)}
        return self._replace(**new) if new else self

    @property
    def deductibles_differ(self) -> bool:
        """Of ordered claims: whether any has more than the smallest deductible."""
        return self.deductibles.size > (self.deductible > 0)

    def risk_set(self) -> Callable[[Array, bool, bool], Array]:
        """Of ordered claims: the weight at risk at amounts, with or without the claims that end
        at each, and with or without those whose deductible it is."""
        exact, censored, later = map(_weight_from, (self.exact, self.censored, self.deductibles))

        def at_risk(x: Array, ending: bool, entering: bool) -> Array:
            return exact(x, ending) + censored(x, ending) - later(x, not entering)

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
        return self.mapped(Points.ordered)

    def above(self, threshold: float) -> Observed:
        """Of ordered claims, those over a threshold, which becomes their deductible."""
        over = self.mapped(lambda points: points.split(threshold)[1])
        n = over.exact.total + over.censored.total
        entries = _chained(_one(threshold, n - over.deductibles.total), over.deductibles)
        return over._replace(n=n, deductibles=entries, deductible=max(threshold, self.deductible))

    def below(self, threshold: float) -> Observed:
        """Ordered claims with a threshold as their limit."""
        under = self.mapped(lambda points: points.split(threshold)[0])
        n = self.n - (self.deductibles.total - under.deductibles.total)
        capped = _one(threshold, n - under.exact.total - under.censored.total)
        return under._replace(n=n, censored=joined(under.censored, capped))


def _weight_from(points: Points) -> Callable[[Array, bool], Array]:
    above = points.weight_above()
    return lambda x, included: above[points.x.searchsorted(x, "left" if included else "right")]


def _one(x: float, weight: float) -> Points:
    return Points(np.array([x]), np.array([weight])) if weight > 1e-6 else NO_POINTS


def _chained(lower: Points, upper: Points) -> Points:
    if not upper.size:
        return lower
    return Points(np.append(lower.x, upper.x), np.append(lower.weights, upper.weights))


def observe(claims: Claims, ordered: bool = False) -> Observed:
    """Splits claims by kind of observation. Large sets are sorted only if `ordered`."""
    if claims.counts:
        return Observed(claims.n, _count_points(claims), counts=True)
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
    return Observed(claims.n, exact, censored, deductibles, smallest, paid=claims._paid)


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
