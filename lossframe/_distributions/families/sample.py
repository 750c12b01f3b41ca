"""The claims as a family sees them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from lossframe._claims.observed import Observed
from lossframe._claims.points import Points, joined
from lossframe._claims.sketches import FINER_BINS, Sketches, sketched
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._typing import Array

if TYPE_CHECKING:
    from lossframe._distributions.families.family import Family

_IN_A_BAND = 8


class Sample:
    """What a family is told of the claims, to propose starts and to judge an optimum.

    Its summaries come from a sketch, count a claim at its limit as that amount and a band as a few
    amounts within it, and take no account of truncation. They are good enough to start from, and no
    more.
    """

    def __init__(self, sketches: Sketches, least_spread: float = 1e-7) -> None:
        observed = sketches.observed
        self._sketches, self._least_spread = sketches, least_spread
        self._quick_fits: dict[Family, Sequence[float] | None] = {}
        self._pieces: dict[object, Sample] = {}
        self.n = observed.n
        self.counts = observed.counts
        self.deductible = observed.deductible
        """The smallest deductible; 0 where any claim has none."""
        self.truncated = observed.deductibles.size + observed.windows.size > 0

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
        """The mean exposure of a row of counts, or 1 where there is none."""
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
        """The distinct amounts that are under their limits, ascending, with their weights.

        A band counts as the amount in its middle.
        """
        closed = self._distinct
        return closed.x, closed.weights

    def exact(self) -> tuple[Array, Array]:
        """The same without the bands: the amounts that the likelihood takes a density at."""
        exact = self._sketches.ordered.exact.without_exposure()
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
            for points in (self._sketch.exact, self._sketch.censored, self._sketch.deductibles)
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
            return Observed(points.total, points, counts=o.counts)

        return self._derived(("between", low, high), make)

    def transformed(self, function: Callable[[Array], Array]) -> Sample:
        """The claims after a rising function. What it takes to 0 or below is left out."""

        def make(o: Observed) -> Observed:
            moved = o.mapped(lambda p: p._replace(x=np.ascontiguousarray(function(p.x))))
            kept = moved.mapped(lambda p: p.where((p.x > 0) & np.isfinite(p.x)))
            whole = o.deductible > 0 and kept.deductibles.size == o.deductibles.size
            smallest = float(kept.deductibles.x[0]) if whole else 0.0
            return kept._replace(n=kept.exact.total + kept.censored.total, deductible=smallest)

        return Sample(Sketches(make(self._sketch)))

    def fit(self, family: Family) -> Sequence[float] | None:
        """A quick fit that keeps to moderate parameters, to start a larger family from."""
        if family not in self._quick_fits:
            self._quick_fits[family] = self._quick_fit(family)
        return self._quick_fits[family]

    def centred(self, family: Family, start: Sequence[float]) -> Sequence[float]:
        """A start with its parameters in money moved so that its median suits the claims."""
        shift = self.log_mean - family.distribution(*start)._log_median
        if not abs(shift) < 200:
            return start
        return [p._kind.rescaled(v, shift) for p, v in zip(family.parameters, start, strict=True)]

    def likeliest(self, family: Family, starts: Iterable[Sequence[float]]) -> list[Sequence[float]]:
        """The starts under which the claims are possible, with the likeliest first."""
        if not (starts := list(starts)):
            return []
        nlls = core.Likelihood(family.kernel, self._sketches.coarse)(starts)
        return [starts[i] for i in np.argsort(nlls, kind="stable") if np.isfinite(nlls[i])]

    def _quick_fit(self, family: Family) -> Sequence[float] | None:
        if not self._sketch.exact.size:
            return None
        given = family.given(self)
        starts = with_values(family, family.starts(self), given)
        if not starts:
            return None
        search = family._search(starts, given, moderate=True)
        starts, steps = (starts, 25) if family._is_compiled else (starts[:1], 6)
        likelihood = core.Likelihood(family.kernel, self._sketches.coarse)
        best = min(search.minimise(likelihood, starts, 1e-2, steps), key=lambda found: found.value)
        return best.params if math.isfinite(best.value) else None

    def _derived(self, key: object, make: Callable[[Observed], Observed]) -> Sample:
        """Kept, so that the models of a sweep share the quick fits of their parts."""
        if key not in self._pieces:
            # A piece may hold one repeated amount, and must not start a spike on it.
            piece = Sample(Sketches(make(self._sketch)), least_spread=self.log_sd / 100)
            self._pieces.setdefault(key, piece)
        return self._pieces[key]

    @lazy
    def _sketch(self) -> Observed:
        return self._sketches.fine_points.pointwise(_IN_A_BAND)

    @lazy
    def _distinct(self) -> Points:
        ordered = self._sketches.ordered
        return joined(ordered.exact.without_exposure(), ordered.bands.spread(1))

    @lazy
    def _cumulative(self) -> tuple[Array, Array]:
        exact = self._sketches.observed.exact.without_exposure()
        if not self.counts:
            bands = self._sketches.fine_points.bands
            exact = joined(sketched(exact, FINER_BINS), bands.spread(_IN_A_BAND))
        return exact.x, np.cumsum(exact.weights)


def with_values(
    family: Family, starts: Iterable[Sequence[float]], values: Mapping[str, float]
) -> list[Sequence[float]]:
    """The different starts that are left once some parameters are set."""
    rows = (
        tuple(map(values.get, family._names, start)) if values else tuple(start) for start in starts
    )
    return list(dict.fromkeys(rows))
