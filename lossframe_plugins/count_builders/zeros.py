"""Counts with more zeros than their family gives, with none, or with any share of them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from lossframe.plugin import Builder, Family, InputError, Kernel, Parameter, Sample, Unsuitable
from lossframe_plugins.count_builders._kernels import ZEROS

INFLATED, TRUNCATED, MODIFIED = "zero_inflated", "zero_truncated", "zero_modified"


class Zeros(Family):
    """A zero with probability `p0`, and otherwise a count of the inner family.

    Only `zero_inflated` keeps that family's own zeros, and `zero_truncated` has no `p0`.
    """

    counts = True

    def __init__(self, kind: str, inner: Family) -> None:
        self._kind, self._inner = kind, inner
        own = [] if kind == TRUNCATED else [Parameter("p0", "probability")]
        self.parameters = [*self.slotted([("", inner)]), *own]
        # Once zeros are removed, the mean is no longer in proportion to the inner family's.
        self.takes_exposure = kind == INFLATED and inner.takes_exposure
        self.nests = {f"{kind}({name})": values for name, values in inner.nests.items()}
        mass = f"P_{inner.name.partition('(')[0]}"
        if kind == INFLATED:
            self.nests = {**self.nests, inner.name: {"p0": 0}}
            self.limits = {"p0-": f"{inner.name}, with no extra zeros,"}
            self.formula = f"P(x) = p0 * (x = 0) + (1 - p0) * {mass}(x)"
        elif kind == MODIFIED:
            # The inner family lies inside it, at a p0 that depends on the other parameters.
            self.nests = {**self.nests, inner.name: {}}
            self.limits = {"p0-": f"{TRUNCATED}({inner.name})"}
            self.formula = f"P(0) = p0, P(x) = (1 - p0) * {mass}(x) / (1 - {mass}(0))"
        else:
            self.formula = f"P(0) = 0, P(x) = {mass}(x) / (1 - {mass}(0))"

    def make_kernel(self) -> Kernel:
        options = [float(self._kind != INFLATED)]
        return Kernel(ZEROS, len(self.parameters), parts=[self._inner.kernel], options=options)

    def starts(self, sample: Sample) -> Iterator[Sequence[float]]:
        zeros = float(sample.distinct()[1][0]) / sample.n if sample.minimum == 0 else 0.0
        if self._kind == TRUNCATED:
            if zeros:
                raise Unsuitable(f"it gives no zeros, and these counts have some; try {MODIFIED}")
            yield from self._inner.starts(sample)
            return
        share = min(max(zeros, 0.01), 0.999)
        for start in self._inner.starts(sample):
            yield *start, share if self._kind == MODIFIED else share / 10
        if 0 < zeros < 1:
            for start in self._inner.starts(sample.between(0.0, math.inf)):
                yield *start, share

    def complete(self, params: Mapping[str, float]) -> Mapping[str, float]:
        filled = super().complete(params)
        inner = [filled[p.name] for p in self._inner.parameters if p.name in filled]
        is_whole = len(inner) == len(self._inner.parameters)
        if self._kind != INFLATED and is_whole and self._inner.support(*inner)[1] == 0:
            raise InputError(f"{self.name}: these parameters give only zeros. Change them.")
        return filled

    def support(self, *params: float) -> tuple[float, float]:
        low, high = self.split(params)[0].support()
        return 0.0 if self._p0(params) else max(low, float(self._kind != INFLATED)), high

    def tail_index(self, *params: float) -> float:
        return self.split(params)[0].tail_index if self._p0(params) < 1 else math.inf

    def moment(self, order: float, *params: float) -> float | None:
        if order < 0:
            return None
        factor = self._factor(params)
        return factor and factor * self.split(params)[0].moment(order)

    def pgf(self, z: Any, *params: float) -> Any:
        factor = self._factor(params)
        # A large factor would magnify the rounding error of the inner function.
        inner = self._inner.pgf(z, *params[: len(self._inner.parameters)]) if factor < 20 else None
        return None if inner is None else 1 + factor * (inner - 1)

    def _p0(self, params: Sequence[float]) -> float:
        return 0.0 if self._kind == TRUNCATED else params[-1]

    def _factor(self, params: Sequence[float]) -> float:
        """What the inner family's probability of each positive count is multiplied by."""
        kept = 1.0 if self._kind == INFLATED else float(self.split(params)[0].sf(0))
        return (1 - self._p0(params)) / kept


class ZerosBuilder(Builder):
    slots = ("family",)

    def __init__(self, name: str) -> None:
        self.name = name

    def objection(self, slot: int, family: Family) -> str | None:
        if not family.counts:
            return "it describes amounts, not counts; try it inside discretized()"
        if any(parameter.name == "p0" for parameter in family.parameters):
            return "its zeros have a parameter already"
        return None

    def build(self, inner: Family) -> Family:
        return Zeros(self.name, inner)
