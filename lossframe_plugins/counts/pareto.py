"""The discrete generalised Pareto of Dzidzornu and Minkah (2021), and its case from 0."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from lossframe.plugin import Family, Kernel, Parameter, Sample
from lossframe_plugins.counts._kernels import DISCRETE_GPD


def frequency_method(first: float, second: float) -> tuple[float, float] | None:
    """The shape and rate that give the two smallest counts these shares, if any do."""
    if not (first > 0 and first + second < 1):
        return None
    target = math.log1p(-first - second) / math.log1p(-first)
    if not 1 < target < 2:
        return None
    low, high = -30.0, 30.0  # in the log of the rate, along which the ratio falls from 2 to 1
    for _ in range(60):
        rate = math.exp(middle := (low + high) / 2)
        is_short = math.log1p(2 * rate) > target * math.log1p(rate)
        low, high = (middle, high) if is_short else (low, middle)
    return -math.log1p(-first) / math.log1p(rate), rate


def _starts(sample: Sample, location: float) -> Iterator[tuple[float, float]]:
    weights = sample.distinct()[1] / sample.n
    if weights.size > 2 and (found := frequency_method(float(weights[0]), float(weights[1]))):
        yield found
    typical = sample.quantile(0.5) - location + 0.5
    for shape in (0.7, 2.0, 10.0):
        yield shape, (2 ** (1 / shape) - 1) / typical


class DiscreteLomax(Family):
    name = "discrete_lomax"
    counts = True
    parameters: Sequence[Parameter] = (Parameter("shape"), Parameter("rate", "rate"))
    formula = "P(X >= x) = (1 + rate * x)^(-shape)"
    nests = {"geometric": {"shape": math.inf}}
    limits = {"shape+": "the geometric"}

    def make_kernel(self) -> Kernel:
        return Kernel(DISCRETE_GPD, 2)

    def starts(self, sample: Sample) -> list[Sequence[float]]:
        return list(_starts(sample, 0.0))

    def tail_index(self, shape: float, rate: float) -> float:
        return shape


class DiscreteGeneralisedPareto(Family):
    """Its location is the smallest count, and counts as a parameter."""

    name = "discrete_gpd"
    aliases = ("DGP",)
    counts = True
    parameters = (*DiscreteLomax.parameters, Parameter("location", "integer", default=0.0))
    formula = "P(X >= x) = (1 + rate * (x - location))^(-shape)"
    limits = {"shape+": "the geometric"}

    def make_kernel(self) -> Kernel:
        return Kernel(DISCRETE_GPD, 3)

    def starts(self, sample: Sample) -> list[Sequence[float]]:
        return [(*start, sample.minimum) for start in _starts(sample, sample.minimum)]

    def support(self, shape: float, rate: float, location: float) -> tuple[float, float]:
        return location, math.inf

    def tail_index(self, shape: float, rate: float, location: float) -> float:
        return shape
