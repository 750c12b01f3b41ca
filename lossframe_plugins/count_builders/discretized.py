"""Counts that are amounts rounded down."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

from lossframe.plugin import Builder, Family, Kernel, Sample
from lossframe_plugins.count_builders._kernels import DISCRETIZED


def _as_amounts(sample: Sample) -> Sample:
    return sample.transformed(lambda x: x + 0.5)


class Discretized(Family):
    counts = True

    def __init__(self, inner: Family) -> None:
        self._inner = inner
        self.parameters = self.slotted([("", inner)])
        self.discontinuous = False  # counts are never binned, so no bin can straddle a jump
        self.nests = {f"discretized({name})": values for name, values in inner.nests.items()}
        self.same_as = inner.same_as and f"discretized({inner.same_as})"
        cdf = f"F_{inner.name.partition('(')[0]}"
        self.formula = f"P(x) = {cdf}(x + 1) - {cdf}(x)"

    def make_kernel(self) -> Kernel:
        return Kernel(DISCRETIZED, len(self.parameters), parts=[self._inner.kernel])

    def starts(self, sample: Sample) -> Iterator[Sequence[float]]:
        """A threshold at the middle of a count's step goes back to the count."""
        for start in self._inner.starts(_as_amounts(sample)):
            pairs = zip(self.parameters, start, strict=True)
            yield [float(math.floor(value)) or value if p.held else value for p, value in pairs]

    def given(self, sample: Sample) -> Mapping[str, float]:
        return self._inner.given(_as_amounts(sample))

    def objection(self, sample: Sample, *params: float) -> None:
        """A mass cannot exceed 1, so the spikes that spoil a density's fit do no harm."""

    def support(self, *params: float) -> tuple[float, float]:
        low, high = self._inner.support(*params)
        return math.floor(low), math.ceil(high) - 1 if high < math.inf else high

    def tail_index(self, *params: float) -> float:
        return self._inner.distribution(*params).tail_index


class Discretizer(Builder):
    name = "discretized"
    slots = ("family",)

    def build(self, inner: Family) -> Family:
        return Discretized(inner)
