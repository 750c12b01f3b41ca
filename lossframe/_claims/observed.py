"""Claims as the likelihood sees them: a set of points for each kind of observation."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from enum import Enum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.bands import edges_of, tallied
from lossframe._claims.claims import ORDINARY, Claims, Trait, details_of, is_plain
from lossframe._claims.points import NO_POINTS, Points, distinct, joined, merged
from lossframe._claims.terms import windows_of
from lossframe._native import core
from lossframe._typing import Array, Mask
from lossframe._window import Window

# Up to this size, sorting costs less than it saves by merging ties.
_WORTH_SORTING = 50_000
_FEW_COUNTS = 24
_CHUNK = 1 << 18  # bounds the temporary arrays


class Known(Enum):
    """What is known of a claim, and the term that it adds to the negative log-likelihood.

    The function of a kind whose points are bands is taken between their edges.
    """

    EXACT = "exact", core.LOGPDF, -1.0
    AT_LEAST = "censored", core.LOGSF, -1.0
    BETWEEN = "bands", core.LOGSF, -1.0
    SEEN_ABOVE = "deductibles", core.LOGSF, 1.0
    SEEN_BETWEEN = "windows", core.LOGSF, 1.0

    def __init__(self, field: str, function: int, sign: float) -> None:
        self.field, self.function, self.sign = field, function, sign


class Observed(NamedTuple):
    n: float
    exact: Points = NO_POINTS
    censored: Points = NO_POINTS
    deductibles: Points = NO_POINTS  # those above 0, of claims with no ceiling
    deductible: float = 0.0  # the smallest
    counts: bool = False
    paid: bool = False  # a loss equal to its deductible pays nothing, and so is never seen
    bands: Points = NO_POINTS
    windows: Points = NO_POINTS  # from the deductible to the ceiling, of claims that have one
    ceiling: float = math.inf  # the largest
    # Where ceilings differ: the band of each claim that has one, and which it has
    under_ceilings: tuple[Points, Array] | None = None

    @property
    def window(self) -> Window:
        """The amounts that could be seen, from the smallest deductible to the largest ceiling."""
        return Window(self.deductible, self.ceiling)

    def of(self, kind: Known) -> Points:
        points: Points = getattr(self, kind.field)
        return points

    def mapped(self, change: Callable[[Points], Points]) -> Observed:
        """A copy with each set of points changed, or `self` if none was."""
        return self.with_sets({kind: change(self.of(kind)) for kind in Known if self.of(kind).size})

    def with_sets(self, sets: Mapping[Known, Points]) -> Observed:
        new: dict[str, Any] = {k.field: p for k, p in sets.items() if p is not self.of(k)}
        return self._replace(**new) if new else self

    @property
    def entries(self) -> Points:
        """The deductibles above 0, with or without a ceiling."""
        if not self.windows.size:
            return self.deductibles
        starts = Points(self.windows.x, self.windows.weight, ascending=False)
        return joined(self.deductibles, starts.where(starts.x > 0))

    @property
    def deductibles_differ(self) -> bool:
        """Whether any claim has more than the smallest deductible. Claims must be in order."""
        return self.entries.size > (self.deductible > 0)

    @property
    def ceilings_differ(self) -> bool:
        return bool(self.windows.size and self.windows.ends.min() < self.ceiling)

    @property
    def is_partitioned(self) -> bool:
        """Whether the claims, which must be in order, are counted in bands that do not overlap."""
        bands, open_from = self.bands, self.censored.x
        if self.exact.size or not bands.size or self.deductibles_differ or self.ceilings_differ:
            return False
        ends_well = open_from.size <= 1 and (open_from >= bands.ends[-1]).all()
        return bool(ends_well and (bands.x[1:] >= bands.ends[:-1]).all())

    def closed_ends(self) -> Points:
        """Each exact amount and the end of each band, which are the amounts to cut claims at."""
        if not self.bands.size:
            return self.exact
        return joined(self.exact, Points(self.bands.ends, self.bands.weight, ascending=False))

    def most_parameters(self) -> float:
        """With no exact amount, the claims fix only the share above each edge inside the window."""
        if self.exact.size or self.bands.size > core.MAX_PARAMS**2:
            return math.inf
        edges = np.unique(np.concatenate([self.bands.x, self.bands.ends, self.censored.x]))
        return int(np.count_nonzero((edges > self.deductible) & (edges < self.ceiling)))

    def pointwise(self, most: int) -> Observed:
        """A likeness to start from: each band as up to `most` amounts in it, and no ceilings."""
        if not (self.bands.size or self.windows.size):
            return self
        exact = joined(self.exact, self.bands.spread(most))
        return Observed(self.n, exact, self.censored, self.entries, self.deductible, paid=self.paid)

    def risk_set(self) -> Callable[[Array, bool, bool], Array]:
        """Returns `at_risk(x, ending, entering)`, the weight of the claims at risk at each x. The
        booleans add the claims that end at x, and those whose deductible is x."""
        exact, censored, later = map(_weight_from, (self.exact, self.censored, self.entries))
        # A band counts up to its end.
        banded = _weight_from(Points(self.bands.ends, self.bands.weight, False).ordered())

        def at_risk(x: Array, ending: bool, entering: bool) -> Array:
            found = exact(x, ending) + censored(x, ending) - later(x, not entering)
            return found + banded(x, ending and entering) if self.bands.size else found

        return at_risk

    def gaps(self) -> list[float]:
        """The deductibles just under which no claim is at risk. Claims must be in order."""
        if not self.deductibles_differ:
            return []
        at_risk, entries, found = self.risk_set(), self.entries, []
        for start in range(int(self.deductible > 0), entries.size, _CHUNK):
            x = entries.x[start : start + _CHUNK]
            found += x[at_risk(x, not self.paid, False) < 1e-9].tolist()
        return found

    def longest_unbroken(self) -> Observed:
        """Ordered claims from the start of the stretch between gaps that holds the most."""
        if not (gaps := self.gaps()):
            return self
        closed = joined(self.exact, self.bands.spread(1))
        beyond = closed.weight_above()[[0, *closed.x.searchsorted(gaps, side="right"), -1]]
        best = int(np.diff(beyond).argmin())
        return self.above(gaps[best - 1]) if best else self

    def ordered(self) -> Observed:
        return self.mapped(Points.ordered)

    def above(self, threshold: float) -> Observed:
        """The claims over a threshold, which becomes their deductible. They must be in order.

        A band that holds the threshold is shared out evenly in logs.
        """
        over = self.mapped(lambda points: points.split(threshold)[1])
        bands = joined(_part_above(self.bands.split(threshold)[0], threshold), over.bands)
        n = over.exact.total + over.censored.total + bands.total
        over = over._replace(n=n, bands=bands, deductible=max(threshold, self.deductible))
        joining = n - over.deductibles.total - over.windows.total
        if (ceilings := self._ceilings_at(threshold, joining, over.windows)).size:
            over = over._replace(windows=joined(ceilings, over.windows))
            joining -= ceilings.total
        return over._replace(deductibles=_chained(_one(threshold, joining), over.deductibles))

    def _ceilings_at(self, threshold: float, joining: float, later: Points) -> Points:
        """The windows from a threshold of the claims that pass it, whose weight is `joining`."""
        if not self.windows.size or joining < 1e-6:
            return NO_POINTS
        ends, weight = np.array([self.ceiling]), np.array([joining])
        if self.under_ceilings is not None:
            claims, ceilings = self.under_ceilings
            ends = np.append(ceilings, later.ends)
            weight = np.append(_weights_above(claims, threshold), -later.weights)
        found = Points(np.full(ends.size, threshold), weight, False, upper=ends).ordered()
        found = found.where((found.weights > 1e-9) & (found.ends > threshold))
        return found._replace(weight=found.weights * (joining / max(found.total, joining)))

    def below(self, threshold: float) -> Observed:
        """Ordered, `pointwise` claims with a threshold as their limit."""
        under = self.mapped(lambda points: points.split(threshold)[0])
        n = self.n - (self.deductibles.total - under.deductibles.total)
        capped = _one(threshold, n - under.exact.total - under.censored.total)
        return under._replace(n=n, censored=joined(under.censored, capped))


def _weight_from(points: Points) -> Callable[[Array, bool], Array]:
    above = points.weight_above()
    return lambda x, included: above[points.x.searchsorted(x, "left" if included else "right")]


def _part_above(bands: Points, threshold: float) -> Points:
    """The share of each band that lies over a threshold, for bands that start at or under it."""
    cut = bands.where(bands.ends > threshold)
    return Points(
        np.full(cut.size, threshold), _weights_above(cut, threshold), False, upper=cut.ends
    )


def _weights_above(bands: Points, threshold: float) -> Array:
    """A band is shared out evenly in logs, unless it starts at 0."""
    lower, upper = bands.x, bands.ends
    with np.errstate(divide="ignore", invalid="ignore"):
        in_logs = np.log(upper / threshold) / np.log(upper / lower)
    share = np.where(lower > 0, np.minimum(in_logs, 1.0), 1 - threshold / upper)
    return bands.weights * np.where(upper > threshold, share, 0.0)


def _one(x: float, weight: float) -> Points:
    return Points(np.array([x]), np.array([weight])) if weight > 1e-6 else NO_POINTS


def _chained(lower: Points, upper: Points) -> Points:
    if not upper.size:
        return lower
    return Points(np.append(lower.x, upper.x), np.append(lower.weights, upper.weights))


def observe(claims: Claims, ordered: bool = False) -> Observed:
    """Splits claims by kind of observation. Many exact amounts are sorted only if `ordered`."""
    if claims.counts:
        return Observed(claims.n, _count_points(claims), counts=True)
    ordered = ordered or len(claims) <= _WORTH_SORTING
    sets: dict[Known, Points] = {}
    for part in tallied(claims):
        for kind, (rows, x, upper) in amounts_by_kind(part).items():
            if ordered and rows is None and x is part.amounts and kind is Known.EXACT:
                points = merged(*part._distinct)
            else:
                points = _chosen(part, rows, x, upper)
            # Tails cost far more than densities, and in order they can be interpolated.
            points = points.ordered() if ordered or kind is not Known.EXACT else points
            sets[kind] = joined(sets[kind], points) if kind in sets else points
    if claims.deductible is None and claims.ceiling is None:
        return Observed(claims.n).with_sets(
            {k: points for k, points in sets.items() if points.size}
        )
    windows = windows_of(claims)
    (low, high), narrowest = windows.widest, windows.narrowest
    if narrowest != (low, high):
        for kind, (rows, x, upper) in terms_by_kind(claims).items():
            points = _chosen(claims, rows, x, upper)
            sets[kind] = points.ordered() if ordered or upper is not None else points
    elif high < math.inf:
        window = np.array([[low], [claims.n], [high]], dtype=float)
        sets[Known.SEEN_BETWEEN] = Points(window[0], window[1], upper=window[2])
    elif low > 0:
        sets[Known.SEEN_ABOVE] = Points(np.array([low]), np.array([float(claims.n)]))
    whole = Observed(claims.n, deductible=low, paid=details_of(claims).paid, ceiling=high)
    if narrowest.high < high:
        bounded = windows.high < math.inf
        own = _chosen(claims, bounded, *edges_of(claims)), windows.high[bounded]
        whole = whole._replace(under_ceilings=own)
    return whole.with_sets({kind: points for kind, points in sets.items() if points.size})


class KnownRows(NamedTuple):
    """The rows that are of one kind (None for all), and every row's point or band."""

    chosen: Mask | None
    x: Array
    upper: Array | None = None


def amounts_by_kind(claims: Claims) -> dict[Known, KnownRows]:
    if is_plain(claims, Trait.OPEN, *ORDINARY):
        x, at_least = claims.amounts, claims.open
        if claims.limit is not None and (at_limit := x >= claims.limit).any():
            x = np.minimum(x, claims.limit)
            at_least = at_limit if at_least is None else at_limit | at_least
        if at_least is None:
            return {Known.EXACT: KnownRows(None, x)}
        return {Known.EXACT: KnownRows(~at_least, x), Known.AT_LEAST: KnownRows(at_least, x)}
    lower, upper = edges_of(claims)
    exact, endless = lower == upper, upper == math.inf
    return {
        Known.EXACT: KnownRows(exact, lower),
        Known.AT_LEAST: KnownRows(endless & (lower > 0), lower),
        Known.BETWEEN: KnownRows(~(exact | endless), lower, upper),
    }


def terms_by_kind(claims: Claims) -> dict[Known, KnownRows]:
    floor = np.zeros(len(claims)) if claims.deductible is None else claims.deductible
    if claims.ceiling is None:
        return {Known.SEEN_ABOVE: KnownRows(floor > 0, floor)}
    bounded = claims.ceiling < math.inf
    return {
        Known.SEEN_ABOVE: KnownRows((floor > 0) & ~bounded, floor),
        Known.SEEN_BETWEEN: KnownRows(bounded, floor, claims.ceiling),
    }


def _chosen(claims: Claims, rows: Mask | None, x: Array, upper: Array | None) -> Points:
    weight = None if claims.weight is None else np.ascontiguousarray(claims.weight)
    if rows is None:
        return Points(np.ascontiguousarray(x), weight, ascending=False)
    return Points(x, weight, ascending=False, upper=upper).where(rows)


def _count_points(claims: Claims) -> Points:
    if claims.exposure is None:
        return Points(*map(np.ascontiguousarray, claims._distinct))  # type: ignore[arg-type]
    if claims.weight is None and 0 < claims._distinct[0].size <= _FEW_COUNTS:
        # Sorting values is many times as quick as finding their order.
        counts = claims._distinct[0]
        each = [distinct(claims.exposure[claims.amounts == count], None) for count in counts]
        exposure, weight = (np.concatenate(c) for c in zip(*each, strict=True))
        return Points(np.repeat(counts, [own.size for own, _ in each]), weight, True, exposure)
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
