"""Amounts whose logarithm, square root or cube root follows another family."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from lossframe.plugin import Builder, Family, Kernel, Register, Sample, Unsuitable, hookimpl
from lossframe_plugins.transforms._kernels import TRANSFORM

_POWERS = {"log": 0.0, "sqrt": 1 / 2, "cbrt": 1 / 3}
# The kernel and NumPy round a transform differently, and no claim may fall under a threshold.
_JUST_UNDER = 1 - 2e-14


class Transformed(Family):
    def __init__(self, transform: str, inner: Family) -> None:
        self._inner, self._power = inner, _POWERS[transform]
        self.parameters = self.slotted([("", inner)])
        self.discontinuous = False  # any jump is not at the parameter's value in money
        self.nests = {f"{transform}({name})": values for name, values in inner.nests.items()}
        self.same_as = inner.same_as and f"{transform}({inner.same_as})"
        argument = {"log": "LN(x)", "sqrt": "SQRT(x)", "cbrt": "x^(1/3)"}[transform]
        self.formula = f"F(x) = F_{inner.name.partition('(')[0]}({argument})"

    def make_kernel(self) -> Kernel:
        parts, options = [self._inner.kernel], [self._power]
        return Kernel(TRANSFORM, len(self.parameters), parts=parts, options=options)

    def _forward(self, x: Any) -> Any:
        return (x**self._power if self._power else np.log(x)) * _JUST_UNDER

    def _moved(self, sample: Sample) -> Sample:
        if not self._power and sample.minimum <= 1:
            raise Unsuitable(
                f"it needs every amount to be above 1, and the smallest is {sample.minimum:g}; "
                "use a smaller currency unit"
            )
        return sample.transformed(self._forward)

    def starts(self, sample: Sample) -> Iterator[Sequence[float]]:
        yield from self._inner.starts(self._moved(sample))

    def corners(self, sample: Sample) -> Iterator[Sequence[float]]:
        yield from self._inner.corners(self._moved(sample))

    def given(self, sample: Sample) -> Mapping[str, float]:
        return self._inner.given(self._moved(sample))

    def objection(self, sample: Sample, *params: float) -> str | None:
        return self._inner.objection(self._moved(sample), *params)

    def derived(self, sample: Sample, nll: float, *params: float) -> Mapping[str, float]:
        x, weight = sample.exact()
        log_slopes = (self._power - 1) * np.log(x) + math.log(self._power or 1)
        inner = self._inner.derived(self._moved(sample), nll, *params)
        return {**inner, "nll_transformed": nll + float(weight @ log_slopes)}

    def support(self, *params: float) -> tuple[float, float]:
        ends = np.array(self._inner.support(*params))
        with np.errstate(over="ignore"):
            low, high = ends ** (1 / self._power) if self._power else np.exp(ends)
        return float(low), float(high)

    def tail_index(self, *params: float) -> float | None:
        inner = self._inner.distribution(*params).tail_index
        if self._power:
            return self._power * inner
        return 0.0 if inner < math.inf else None

    def moment(self, order: float, *params: float) -> float | None:
        return (
            self._inner.distribution(*params).moment(order / self._power) if self._power else None
        )


class Transform(Builder):
    slots = ("family",)

    def __init__(self, name: str) -> None:
        self.name = name

    def build(self, inner: Family) -> Family:
        return Transformed(self.name, inner)


@hookimpl
def register_builders(register: Register) -> None:
    for name in _POWERS:
        register(Transform(name))
