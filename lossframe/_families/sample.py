"""Claims at every level of detail that a search needs, and as families see them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from lossframe._claims.observed import NO_POINTS, Observed, Points, joined
from lossframe._fitting.axes import search_of
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._typing import Array

if TYPE_CHECKING:
    from lossframe._families.family import Family

_FINE_BINS = 512
_FINER_BINS = 16_384
_COARSE_SHARE, _COARSE_WIDTH = 1 / 20, 0.7  # the most weight, and width in log x, of a coarse bin
_FEWEST_TO_COARSEN = 100
_FEWEST_TO_INTERPOLATE = 20_000
_COUNT_SHARE = 1 / 8  # of the bins, for the exposures of each count
_PIECES = 3  # how many times finer a sketch is cut where a family has jumps


class Sample:
    """What a family is told of the claims, to propose starts and to judge an optimum.

    Its summaries come from a sketch, count a claim at its limit as that amount, and take no
    account of deductibles. They are good enough to start from, and no more.
    """

    def __init__(
        self, observed: Observed, cuts: Sequence[float] = (), least_spread: float = 1e-7
    ) -> None:
        self._least_spread = least_spread
        self._observed = observed
        self._cuts = cuts
        self._remembered: dict[object, object] = {}
        self.n = observed.n
        self.counts = observed.counts
        self.deductible = observed.deductible
        """The smallest deductible; 0 where any claim has none."""
        self.truncated = observed.deductibles.size > 0
        self._has_exposure = observed.exact.exposure is not None

    @lazy
    def _points(self) -> Points:
        return joined(self._sketch.exact.without_exposure(), self._sketch.censored)

    @lazy
    def _log_moments(self) -> tuple[float, float]:
        points = self._points
        logs = core.log(points.x + 0.5 if self.counts else points.x)
        share = points.weights / points.total
        mean = float(share @ logs)
        logs -= mean
        return mean, max(math.sqrt(share @ (logs * logs)), self._least_spread)

    @property
    def log_mean(self) -> float:
        """The mean of log amounts, or of log(count + 1/2)."""
        return self._log_moments[0]

    @property
    def log_sd(self) -> float:
        return self._log_moments[1]

    @lazy
    def mean_exposure(self) -> float:
        """Of a row of counts; 1 where there is no exposure."""
        exact = self._sketch.exact
        return 1.0 if exact.exposure is None else float(exact.weights @ exact.exposure) / self.n

    @property
    def minimum(self) -> float:
        return float(self._points.x[0])

    @property
    def maximum(self) -> float:
        return float(self._points.x[-1])

    def mean(self, function: Callable[[Array], Array] | None = None) -> float:
        """The mean of the amounts, or of a smooth function of them."""
        points = self._points
        return float(points.weights @ (function(points.x) if function else points.x)) / points.total

    def distinct(self) -> tuple[Array, Array]:
        """The distinct amounts that are under their limits, ascending, with their weights."""
        exact = self._distinct
        return exact.x, exact.weights

    def quantile(self, level: float) -> float:
        """The smallest of the `distinct` amounts with this share of their weight at or under it;
        for very many claims, an amount close to that."""
        x, reached = self._cumulative
        return float(x[min(np.searchsorted(reached, level * reached[-1]), x.size - 1)])

    @lazy
    def pareto_shape(self) -> float:
        """The best shape for a Pareto that starts at the `minimum`."""
        exact, censored, entries = (
            float(points.weights @ np.maximum(core.log(points.x / self.minimum), 0))
            for points in self._sketch[:3]
        )
        return self._sketch.exact.total / max(exact + censored - entries, 1e-12)

    def above(self, threshold: float) -> Sample:
        """The claims over a threshold, which becomes their deductible."""
        return self._derived(("above", threshold), lambda o: o.above(threshold))

    def below(self, threshold: float) -> Sample:
        """The claims with a threshold as their limit."""
        return self._derived(("below", threshold), lambda o: o.below(threshold))

    def between(self, low: float, high: float) -> Sample:
        """The amounts in (low, high], as if they were a complete sample."""

        def make(o: Observed) -> Observed:
            points = self._points.where((self._points.x > low) & (self._points.x <= high))
            return Observed(points, NO_POINTS, NO_POINTS, points.total, 0.0, o.counts)

        return self._derived(("between", low, high), make)

    def transformed(self, function: Callable[[Array], Array]) -> Sample:
        """The claims after a rising function. What it takes to 0 or below is left out."""

        def make(o: Observed) -> Observed:
            moved = (p._replace(x=np.ascontiguousarray(function(p.x))) for p in o[:3])
            exact, censored, entries = (p.where((p.x > 0) & np.isfinite(p.x)) for p in moved)
            whole = o.deductible > 0 and entries.size == o.deductibles.size
            n = exact.total + censored.total
            return Observed(exact, censored, entries, n, float(entries.x[0]) if whole else 0.0)

        return Sample(make(self._sketch))

    def fit(self, family: Family) -> Sequence[float] | None:
        """A quick fit that keeps to moderate parameters, to start a larger family from."""
        if family not in self._remembered:
            self._remembered[family] = self._quick_fit(family)
        found: Sequence[float] | None = self._remembered[family]  # type: ignore[assignment]
        return found

    def centred(self, family: Family, start: Sequence[float]) -> Sequence[float]:
        """A start with its parameters in money moved so that its median suits the claims."""
        shift = self.log_mean - family.distribution(*start)._log_median
        if not abs(shift) < 200:
            return start
        factors = {"scale": math.exp(shift), "rate": math.exp(-shift)}
        return [
            value + shift if p.kind == "log_scale" else value * factors.get(p.kind, 1.0)
            for p, value in zip(family.parameters, start, strict=True)
        ]

    def likeliest(self, family: Family, starts: Iterable[Sequence[float]]) -> list[Sequence[float]]:
        """Those of the starts that can give the claims, the likeliest first."""
        if not (starts := list(starts)):
            return []
        nlls = search_of(family, starts, ()).nll(self._coarse, starts)
        return [starts[i] for i in np.argsort(nlls, kind="stable") if np.isfinite(nlls[i])]

    def _quick_fit(self, family: Family) -> Sequence[float] | None:
        if not self._observed.exact.size:
            return None
        given = family.given(self)
        starts = with_values(family, family.starts(self), given)
        if not starts:
            return None
        search = search_of(family, starts, given, moderate=True)
        starts, steps = (starts, 25) if family._is_compiled else (starts[:1], 6)
        best = min(search.minimise(self._coarse, starts, 1e-2, steps), key=lambda found: found.nll)
        return best.params if math.isfinite(best.nll) else None

    def _derived(self, key: object, make: Callable[[Observed], Observed]) -> Sample:
        """Kept, so that the models of a sweep share the quick fits of their parts."""
        if key not in self._remembered:
            # A piece may hold one repeated amount, and must not start a spike on it.
            piece = Sample(make(self._sketch), least_spread=self.log_sd / 100)
            self._remembered.setdefault(key, piece)
        found: Sample = self._remembered[key]  # type: ignore[assignment]
        return found

    def _cut_at(self, cuts: Sequence[float]) -> Sample:
        """The same claims, in sketches whose bins straddle none of the cuts."""
        key = ("cut", *cuts)
        if key not in self._remembered:
            self._remembered.setdefault(key, Sample(self._ordered, cuts))
        found: Sample = self._remembered[key]  # type: ignore[assignment]
        return found

    @lazy
    def _ordered(self) -> Observed:
        return self._observed.ordered()

    @lazy
    def _distinct(self) -> Points:
        return self._ordered.exact.without_exposure()

    @lazy
    def _cumulative(self) -> tuple[Array, Array]:
        exact = self._observed.exact.without_exposure()
        if not self.counts:
            exact = _sketched(exact, _FINER_BINS)
        return exact.x, np.cumsum(exact.weights)

    @lazy
    def _sketch(self) -> Observed:
        return self._reduced(self._observed, lambda p, share: _sketched(p, int(_FINE_BINS * share)))

    @lazy
    def _coarse_points(self) -> Observed:
        return self._reduced(self._sketch, _coarsened)

    @lazy
    def _coarse(self) -> core.Terms:
        return self._fine if self._coarse_points is self._sketch else _terms(self._coarse_points)

    @lazy
    def _fine(self) -> core.Terms:
        return self._full if self._sketch is self._observed else _terms(self._sketch)

    @lazy
    def _finer(self) -> core.Terms:
        finer = self._reduced(
            self._observed, lambda p, share: _sketched(p, int(_FINER_BINS * share))
        )
        return self._full if finer is self._observed else _terms(finer)

    @lazy
    def _full(self) -> core.Terms:
        return _terms(self._observed)

    def _reduced(self, source: Observed, reduce: Callable[[Points, float], Points]) -> Observed:
        """`source` itself where it has too few points to be worth reducing."""
        if self.counts:
            exact = source.exact.with_exposures(lambda exposures: reduce(exposures, _COUNT_SHARE))
            return source if exact is source.exact else source._replace(exact=exact)
        sets = []
        for points in source[:3]:
            if not self._cuts:
                sets.append(reduce(points, 1.0))
                continue
            ends = [0, *np.searchsorted(points.x, self._cuts, side="right"), points.size]
            share = min(_PIECES / len(ends), 1.0)
            pieces = [reduce(points.where(slice(a, b)), share) for a, b in itertools.pairwise(ends)]
            sets.append(points if sum(p.size for p in pieces) == points.size else joined(*pieces))
        unchanged = all(new is old for new, old in zip(sets, source, strict=False))
        return source if unchanged else Observed(sets[0], sets[1], sets[2], *source[3:])


def with_values(
    family: Family, starts: Iterable[Sequence[float]], values: Mapping[str, float]
) -> list[Sequence[float]]:
    """The different starts that are left once some parameters are set."""
    rows = (
        tuple(map(values.get, family._names, start)) if values else tuple(start) for start in starts
    )
    return list(dict.fromkeys(rows))


def _sketched(points: Points, bins: int) -> Points:
    if points.size <= 2 * bins:
        return points.ordered()
    x = points.x
    least, most = (x[0], x[-1]) if points.ascending else (x.min(), x.max())
    return Points(*core.sketch(x, points.weight, least, most, bins))


def _coarsened(points: Points, share: float) -> Points:
    if points.size <= _FEWEST_TO_COARSEN * share:
        return points
    return Points(*core.coarsen(points.x, points.weights, _COARSE_SHARE / share, _COARSE_WIDTH))


def _terms(observed: Observed) -> core.Terms:
    terms = core.Terms(observed.n)
    roles = (core.LOGPDF, -1.0), (core.LOGSF, -1.0), (core.LOGSF, 1.0)
    for points, (what, sign) in zip(observed[:3], roles, strict=True):
        if not points.size:
            continue
        is_large = points.size >= _FEWEST_TO_INTERPOLATE
        terms.add(
            what,
            sign,
            points.x,
            points.weight,
            logx=None if is_large else core.log(points.x),
            exposure=points.exposure,
            ascending=is_large and points.ascending and not observed.counts,
        )
    return terms
