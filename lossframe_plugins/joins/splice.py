"""Splices: a body and a tail with a free weight, and so with a jump at the threshold."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from lossframe.plugin import Family, InputError, Kernel, Parameter, Sample, Unsuitable
from lossframe_plugins.joins._kernels import SPLICE
from lossframe_plugins.joins.join import Join, JoinBuilder

_GRID = (*np.linspace(0.05, 0.95, 19), 0.975, 0.99)
_SEARCHED_SIDE = 10  # the fewest different amounts on a side of a threshold that is searched for


class Splice(Join):
    def __init__(self, body: Family, tail: Family, at: float | None) -> None:
        super().__init__("body_", body, tail, Parameter("threshold", "threshold", default=at))
        self.parameters = [*self.parameters, Parameter("weight", "probability")]
        self.discontinuous = True
        self._given_threshold = at

    def make_kernel(self) -> Kernel:
        return Kernel(SPLICE, len(self.parameters), parts=[self._head.kernel, self._tail.kernel])

    def given(self, sample: Sample) -> Mapping[str, float]:
        return {
            **super().given(sample),
            **({"threshold": self._given_threshold} if self._given_threshold else {}),
        }

    def starts(self, sample: Sample) -> Iterator[Sequence[float]]:
        amounts = sample.distinct()[0]
        fewest = 2 if self._given_threshold else _SEARCHED_SIDE
        thresholds = [
            threshold
            for threshold in (
                [self._given_threshold] if self._given_threshold else map(sample.quantile, _GRID)
            )
            if fewest <= np.searchsorted(amounts, threshold, "right") <= amounts.size - fewest
        ]
        if not thresholds:
            place = f"{self._given_threshold:,.10g}" if self._given_threshold else "a threshold"
            raise Unsuitable(f"it needs {fewest} different amounts on each side of {place}")
        for body, tail, threshold in self._sides(sample, thresholds):
            weight = float(self._head.distribution(*body).cdf(threshold))
            yield *body, *tail, threshold, min(max(weight, 0.01), 0.995)

    def complete(self, params: Mapping[str, float]) -> Mapping[str, float]:
        if params.get("weight") in (0, 1) or params.get("threshold") == 0:
            raise InputError(
                f"{self.name}: each side needs some weight, and the threshold be above 0."
            )
        if self._given_threshold and params["threshold"] != self._given_threshold:
            raise InputError(f"{self.name}: the expression sets the threshold. Leave it out.")
        return super().complete(params)


class SpliceBuilder(JoinBuilder):
    name = "splice"
    slots = ("body", "tail")
    options = ("at",)

    def build(self, body: Family, tail: Family, at: float | None = None) -> Family:
        if at is not None:
            Parameter("at", "scale").checked(at, "splice")
        return Splice(body, tail, at)
