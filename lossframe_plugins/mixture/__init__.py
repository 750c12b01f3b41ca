"""Finite mixtures."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from lossframe.plugin import (
    Builder,
    Family,
    InputError,
    Kernel,
    Parameter,
    Register,
    Sample,
    hookimpl,
)
from lossframe_plugins.mixture._kernels import MIXTURE

_CUTS = (0.03, 0.15, 0.35, 0.6, 0.85, 0.97)
_MOST_STARTS = 30
_FEWEST_AMOUNTS = 5  # that a narrow component must rest on, were they all equally common
_NARROW = 0.1  # a component's interquartile range in logs, over the claims' spread in logs

# The quantile levels between which a component starts; None gives it all the claims.
Stretch = tuple[float, float] | None


class MixtureFamily(Family):
    def __init__(self, components: Sequence[Family]) -> None:
        self._components = components
        self.counts = components[0].counts
        self.takes_exposure = all(component.takes_exposure for component in components)
        slotted = self.slotted([(f"c{i}_", c) for i, c in enumerate(components, 1)])
        weights = [Parameter(f"weight{i}", "probability") for i in range(1, len(components))]
        self.parameters = [*slotted, *weights]
        terms = " + ".join(f"weight{i} * F_c{i}(x)" for i in range(1, len(components) + 1))
        self.formula = f"F(x) = {terms}"
        self.limits = {p.name + side: "fewer components" for p in weights for side in "+-"}

    def make_kernel(self) -> Kernel:
        return Kernel(MIXTURE, len(self.parameters), parts=[c.kernel for c in self._components])

    def starts(self, sample: Sample) -> list[Sequence[float]]:
        return sample.likeliest(self, self._candidates(sample))[:_MOST_STARTS]

    def _candidates(self, sample: Sample) -> Iterator[Sequence[float]]:
        for plan in dict.fromkeys(self._plans()):
            fits = [_start(sample, c, s) for c, s in zip(self._components, plan, strict=True)]
            if not all(fits):
                continue
            shares = np.array([s[1] - s[0] if s else 1.0 for s in plan])
            yield *itertools.chain(*fits), *(shares / shares.sum())[:-1]

    def _plans(self) -> Iterator[tuple[Stretch, ...]]:
        """Components side by side, and narrow ones on top of a wide one, in each distinct order."""
        count = len(self._components)
        layouts: list[list[Stretch]] = []
        for cuts in itertools.combinations(_CUTS if count <= len(_CUTS) else (), count - 1):
            layouts.append(list(itertools.pairwise([0.0, *cuts, 1.0])))
        layouts = layouts or [list(itertools.pairwise(np.linspace(0, 1, count + 1)))]
        bumps = [(0.0, 0.1), (0.1, 0.4), (0.25, 0.75), (0.6, 0.9), (0.9, 1.0)]
        layouts += [[None, *some] for some in itertools.combinations(bumps, count - 1)]
        names = [component.name for component in self._components]
        orders = {
            tuple(names[i] for i in order): order
            for order in reversed(list(itertools.islice(itertools.permutations(range(count)), 24)))
        }
        for layout, order in itertools.product(layouts, orders.values()):
            yield tuple(layout[order.index(i)] for i in range(count))

    def objection(self, sample: Sample, *params: float) -> str | None:
        """A narrow component that rests on a few repeated amounts, or on a few stray claims."""
        if self.counts:
            return None  # a mass is at most 1, so nothing can be gained by collapsing
        whole = self.distribution(*params)
        parts = zip(self.split(params), self._weights(params), strict=True)
        for number, (component, weight) in enumerate(parts, 1):
            lower, upper = component.ppf([0.25, 0.75])
            if upper > lower * math.exp(_NARROW * sample.log_sd):
                continue
            x, claims = sample.distinct()
            held = claims * weight * np.exp(np.minimum(component.logpdf(x) - whole.logpdf(x), 700))
            total = held.sum()
            if total > 0.5 and total**2 < (held @ held) * _FEWEST_AMOUNTS:
                amount = f"{x[held.argmax()]:,.10g}"
                return f"component {number} collapses onto the amount {amount}, which is not a fit"
        return super().objection(sample, *params)

    def complete(self, params: Mapping[str, float]) -> Mapping[str, float]:
        weights = [params.get(f"weight{i}", 0.0) for i in range(1, len(self._components))]
        if sum(weights) >= 1:
            raise InputError(f"{self.name}: the weights must add up to less than 1.")
        return super().complete(params)

    def derived(self, sample: Sample, nll: float, *params: float) -> Mapping[str, float]:
        return {f"weight{len(self._components)}": self._weights(params)[-1]}

    def support(self, *params: float) -> tuple[float, float]:
        lows, highs = zip(*(part.support() for part in self.split(params)), strict=True)
        return min(lows), max(highs)

    def tail_index(self, *params: float) -> float:
        parts = zip(self.split(params), self._weights(params), strict=True)
        return min(part.tail_index for part, weight in parts if weight)

    def moment(self, order: float, *params: float) -> float:
        parts = zip(self.split(params), self._weights(params), strict=True)
        return sum(weight * part.moment(order) for part, weight in parts if weight)

    def _weights(self, params: Sequence[float]) -> list[float]:
        given = params[len(params) - len(self._components) + 1 :]
        return [*given, 1 - sum(given)]


def _start(sample: Sample, component: Family, stretch: Stretch) -> Sequence[float]:
    # A family with a threshold starts where the whole sample does.
    if stretch is None or any(p.held for p in component.parameters):
        return sample.fit(component) or ()
    low, high = stretch
    piece = sample.between(
        sample.quantile(low) if low else -1.0, sample.quantile(high) if high < 1 else math.inf
    )
    return piece.fit(component) or ()


class MixtureBuilder(Builder):
    name = "mixture"
    slots = ("a", "b", "...")
    symmetric = True

    def objection(self, slot: int, family: Family) -> None:
        return None

    def build(self, *components: Family) -> Family:
        return MixtureFamily(components)


@hookimpl
def register_builders(register: Register) -> None:
    register(MixtureBuilder())
