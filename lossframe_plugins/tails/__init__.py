"""Families for the claims above a threshold, which is the smallest deductible or a builder's."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

from lossframe.plugin import Family, Kernel, Parameter, Register, Sample, hookimpl
from lossframe_plugins.tails._kernels import GPD, PARETO1


class SingleParameterPareto(Family):
    """Without a deductible, its threshold is the smallest claim and counts as a parameter."""

    name = "pareto1"
    parameters = (Parameter("shape"), Parameter("threshold", "threshold"))
    formula = "S(x) = (threshold/x)^shape"

    def make_kernel(self) -> Kernel:
        return Kernel(PARETO1, 2)

    def given(self, sample: Sample) -> Mapping[str, float]:
        return {"threshold": sample.deductible} if sample.deductible else {}

    def starts(self, sample: Sample) -> list[Sequence[float]]:
        threshold = sample.deductible or sample.minimum
        return [(1 / max(sample.log_mean - math.log(threshold), 1e-12), threshold)]

    def complete(self, params: Mapping[str, float]) -> Mapping[str, float]:
        if "threshold" in params:
            Parameter("threshold", "scale").checked(params["threshold"], self.name)
        return params

    def support(self, shape: float, threshold: float) -> tuple[float, float]:
        return threshold, math.inf

    def tail_index(self, shape: float, threshold: float) -> float:
        return shape

    def moment(self, order: float, shape: float, threshold: float) -> float:
        return math.pow(threshold, order) * shape / (shape - order)


class GeneralisedPareto(Family):
    """Its likelihood is unbounded below a shape of -1, so the search stops there."""

    name = "gpd"
    parameters = (
        Parameter("shape", "real", bounds=(-1.0, math.inf)),
        Parameter("scale", "scale"),
        Parameter("threshold", "threshold", default=0.0),
    )
    formula = "S(x) = (1 + shape * (x - threshold) / scale)^(-1/shape)"
    nests = {"exponential": {"shape": 0}}
    limits = {"shape-": "the uniform, at the lowest shape allowed (-1),"}

    def make_kernel(self) -> Kernel:
        return Kernel(GPD, 3)

    def given(self, sample: Sample) -> Mapping[str, float]:
        return {"threshold": sample.deductible}

    def starts(self, sample: Sample) -> Iterator[Sequence[float]]:
        threshold = sample.deductible
        typical = max(math.exp(sample.log_mean) - threshold, 1e-12 * sample.maximum)
        width = sample.maximum - threshold
        yield 0.5, typical, threshold
        yield 0.01, max(sample.mean() - threshold, typical), threshold
        yield -0.5, 0.6 * width, threshold

    def corners(self, sample: Sample) -> list[Sequence[float]]:
        """The support ends at the largest claim, or just beyond it."""
        width = sample.maximum - sample.deductible
        near = (-0.9, 0.9 * width * (1 + 0.3 / sample.n))
        return [(*corner, sample.deductible) for corner in (near, (-1.0, width * (1 + 1e-12)))]

    def objection(self, sample: Sample, shape: float, scale: float, threshold: float) -> str | None:
        if sample.minimum > threshold:
            return None
        amounts = sample.distinct()[0]
        if len(amounts) > 1 and scale < 1e-6 * (amounts[1] - threshold):
            return (
                "its likelihood is greatest for a spike on the claims at the threshold, not a fit"
            )
        return None

    def support(self, shape: float, scale: float, threshold: float) -> tuple[float, float]:
        return threshold, threshold - scale / shape if shape < 0 else math.inf

    def tail_index(self, shape: float, scale: float, threshold: float) -> float:
        return 1 / shape if shape > 0 else math.inf

    def moment(self, order: float, shape: float, scale: float, threshold: float) -> float | None:
        if not order.is_integer() or not 0 < order < 50:
            return None
        total, excess = 0.0, 1.0
        for k in range(int(order) + 1):
            excess *= k * scale / (1 - k * shape) if k else 1.0
            total += math.comb(int(order), k) * excess * threshold ** (int(order) - k)
        return total


FAMILIES = {family.name: family for family in (SingleParameterPareto(), GeneralisedPareto())}


@hookimpl
def register_families(register: Register) -> None:
    for family in FAMILIES.values():
        register(family)
