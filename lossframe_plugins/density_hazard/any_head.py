"""The builder `density_hazard(head,tail)`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from lossframe.plugin import Builder, Distribution, Family, Kernel, Sample
from lossframe_plugins.density_hazard._kernels import DENSITY_HAZARD


def _cumulative_hazard(distribution: Distribution, x: Any) -> Any:
    return -distribution.logsf(x)


class DensityHazard(Family):
    formula = "F(x) = F_head(-LN(S_tail(x)))"

    def __init__(self, head: Family, tail: Family) -> None:
        self._head, self._tail = head, tail
        self.parameters = self.slotted([("head_", head), ("tail_", tail)])
        self.nests = {tail.name: {"head_scale": 1}} if head.name == "exponential" else {}

    def make_kernel(self) -> Kernel:
        parts = [self._head.kernel, self._tail.kernel]
        return Kernel(DENSITY_HAZARD, len(self.parameters), parts=parts)

    def starts(self, sample: Sample) -> Iterator[Sequence[float]]:
        """For each of several tails, the head is fitted to the cumulative hazards it gives."""
        for tail in self._tail_starts(sample):
            hazards = sample.transformed(
                partial(_cumulative_hazard, self._tail.distribution(*tail))
            )
            if head := hazards.fit(self._head):
                yield *head, *tail

    def _tail_starts(self, sample: Sample) -> Iterator[Sequence[float]]:
        own = list(islice(self._tail.starts(sample), 3))
        fitted = sample.fit(self._tail) or (own[0] if own else None)
        yield from own
        for shift in (0.0, -1.5 * sample.log_sd, 1.5 * sample.log_sd) if fitted else ():
            moves = {"scale": math.exp(shift), "rate": math.exp(-shift)}
            yield [
                value + shift if p.kind == "log_scale" else value * moves.get(p.kind, 1.0)
                for p, value in zip(self._tail.parameters, fitted or (), strict=True)
            ]

    def given(self, sample: Sample) -> Mapping[str, float]:
        return {f"tail_{name}": value for name, value in self._tail.given(sample).items()}

    def objection(self, sample: Sample, *params: float) -> str | None:
        return self._tail.objection(sample, *params[len(self._head.parameters) :])

    def support(self, *params: float) -> tuple[float, float]:
        head, tail = self.split(params)
        low, high = tail.isf(np.exp(-np.array(head.support())))
        return float(low), float(high)


class DensityHazardBuilder(Builder):
    name = "density_hazard"
    slots = ("head", "tail")

    def objection(self, slot: int, family: Family) -> str | None:
        if slot == 0 and any(p.kind == "threshold" for p in family.parameters):
            return "it describes only a tail above a threshold"
        return super().objection(slot, family)

    def build(self, head: Family, tail: Family) -> Family:
        return DensityHazard(head, tail)
