"""Curves in money, as liability underwriters quote them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from lossframe.plugin import Builder, Family, InputError, Parameter, Sample

Array = NDArray[np.float64]

_ROUNDED = 0.005  # By which published weights may miss a total of 1


class Riebesell(Family):
    """Each doubling of a limit adds the share z to the limited mean.

    No distribution can do that all the way down to 0, so claims under `start` are spread evenly.
    """

    name = "riebesell"
    tags = ("curves",)
    plain = False
    parameters = (Parameter("z", "probability"), Parameter("start", "threshold", default=1e-3))
    formula = "lev(2 * x) = (1 + z) * lev(x), for x over start"
    discontinuous = True

    def tail_index(self, z: float, start: float) -> float:
        return 1 - math.log2(1 + z)

    def logpdf(self, x: Array, z: float, start: float) -> Array:
        index, passing = self._shape(z)
        tail = np.log(index / x) + self.logsf(x, z, start)
        return np.where(x < start, np.log((1 - passing) / start), tail)

    def logsf(self, x: Array, z: float, start: float) -> Array:
        index, passing = self._shape(z)
        body = np.log1p((passing - 1) * np.minimum(x / start, 1))
        return np.asarray(body - index * np.maximum(np.log(x) - np.log(start), 0))

    def lev(self, limit: Array, z: float, start: float) -> Array:
        index, passing = self._shape(z)
        low = np.minimum(limit, start)
        body = low * (1 + (passing - 1) * low / start / 2)
        return np.asarray(body * np.maximum(limit / start, 1) ** (1 - index))

    def starts(self, sample: Sample) -> list[Sequence[float]]:
        return [(0.2, sample.quantile(level)) for level in (0.2, 0.5, 0.8)]

    def complete(self, params: Mapping[str, float]) -> Mapping[str, float]:
        if "start" in params:
            Parameter("start", "scale").checked(params["start"], self.name)
        return params

    def _shape(self, z: float) -> tuple[float, float]:
        """The tail index, and the chance of passing the start that makes the rule exact there."""
        index = self.tail_index(z, 0.0)
        return index, (1 - index) / (1 + index)


class _Exponentials(Family):
    """Its one parameter moves the curve to other money, and can be fitted."""

    parameters = (Parameter("scale", "scale", default=1.0),)
    formula = "S(x) = the sum of weight * exp(-x / (scale * mean))"

    def __init__(self, means: Array, weights: Array) -> None:
        self._means, self._weights = means, weights

    def starts(self, sample: Sample) -> list[Sequence[float]]:
        return [(sample.quantile(0.5) / float(self.distribution(1.0).ppf(0.5)),)]

    def tail_index(self, scale: float) -> float:
        return math.inf

    def logpdf(self, x: Array, scale: float) -> Array:
        means = scale * self._means
        return np.asarray(
            np.logaddexp.reduce(np.log(self._weights / means) - x[:, None] / means, 1)
        )

    def logsf(self, x: Array, scale: float) -> Array:
        exponents = -x[:, None] / (scale * self._means)
        far = np.logaddexp.reduce(np.log(self._weights) + exponents, axis=1)
        return np.where(far < -0.1, far, np.log1p(np.expm1(exponents) @ self._weights))

    def lev(self, limit: Array, scale: float) -> Array:
        means = scale * self._means
        return np.asarray(-np.expm1(-limit[:, None] / means) @ (self._weights * means))


class MixedExponential(Builder):
    """`mixed_exponential(mean, weight, mean, weight, ...)`, of any size."""

    name = "mixed_exponential"
    slots = ("mean", "weight", "...")
    numbers = (500.0, 0.7, 8000.0, 0.3)

    def build(self, *numbers: float) -> Family:
        means, weights = _pairs(self, numbers)
        if abs(weights.sum() - 1) > _ROUNDED:
            raise InputError(
                f"The weights of {self.name} add up to {weights.sum():g}, not 1. Write each mean "
                "and then its weight."
            )
        return _Exponentials(means, weights / weights.sum())


class _Table(Family):
    """A table fixes the mean survival between each two limits. Here that is met by a mixture of
    claims that are spread evenly: the survival is straight between knots, with two in each gap."""

    parameters = (Parameter("scale", "threshold", default=1.0),)
    discontinuous = True
    tolerance = (0.005, "its density jumps at each knot, which quadrature may step over")
    formula = "lev(x) is in proportion to the factor, at each limit times scale"

    def __init__(self, limits: Array, factors: Array) -> None:
        edges = np.append(0.0, limits)
        means = np.diff(factors, prepend=0.0) / np.diff(edges)
        means = np.minimum.accumulate(means)
        at_limits = np.sqrt(means[:-1] * means[1:])
        first = 2 * means[0] - at_limits[0]
        last = min(means[-1] ** 2 / (at_limits[-1] or 1), means[-1])
        ends = np.concatenate([[first], at_limits, [last]])
        # The knot inside each gap lies at the gap's mean, just where that gives the right area.
        falls = ends[:-1] - ends[1:]
        place = np.divide(means - ends[1:], falls, out=np.full(means.size, 0.5), where=falls > 0)
        inner = edges[:-1] + np.clip(place, 1e-9, 1 - 1e-9) * np.diff(edges)
        self._x = np.append(np.column_stack([edges[:-1], inner]).ravel(), edges[-1])
        self._sf = np.append(np.column_stack([ends[:-1], means]).ravel(), last) / first
        self._areas = np.append(
            0.0, np.cumsum(np.diff(self._x) * (self._sf[1:] + self._sf[:-1]) / 2)
        )

    def support(self, scale: float) -> tuple[float, float]:
        return 0.0, scale * float(self._x[-1])

    def logpdf(self, x: Array, scale: float) -> Array:
        return np.asarray(np.log(self._density(self._piece(x / scale)) / scale))

    def logsf(self, x: Array, scale: float) -> Array:
        i = self._piece(x / scale)
        fallen = 1 - self._sf[i] + self._density(i) * (x / scale - self._x[i])
        return np.asarray(np.log1p(-np.minimum(fallen, 1)))

    def lev(self, limit: Array, scale: float) -> Array:
        i, x = self._piece(limit / scale), limit / scale
        heights = (self._sf[i] + np.interp(x, self._x, self._sf)) / 2
        return np.asarray(scale * (self._areas[i] + (x - self._x[i]) * heights))

    def starts(self, sample: Sample) -> list[Sequence[float]]:
        return [(sample.maximum / self._x[-1] * factor,) for factor in (1.0, 1.5, 4.0)]

    def _piece(self, x: Array) -> NDArray[np.intp]:
        return np.clip(self._x.searchsorted(x, side="right") - 1, 0, self._x.size - 2)

    def _density(self, i: NDArray[np.intp]) -> Array:
        return np.asarray((self._sf[i] - self._sf[i + 1]) / (self._x[i + 1] - self._x[i]))


class LimitFactors(Builder):
    """`limit_factors(limit, factor, limit, factor, ...)`. No claim passes the highest limit."""

    name = "limit_factors"
    slots = ("limit", "factor", "...")
    numbers = (1000.0, 1.0, 2500.0, 1.3, 10_000.0, 1.7)

    def build(self, *numbers: float) -> Family:
        limits, factors = _pairs(self, numbers)
        limits, factors = np.sort(limits), factors[np.argsort(limits)]
        if limits.size < 2 or not np.diff(limits).all():
            raise InputError(f"{self.name} needs two limits or more, each given once.")
        slopes = np.diff(factors, prepend=0.0) / np.diff(limits, prepend=0.0)
        is_wrong = (slopes[1:] <= 0) | (slopes[1:] > slopes[:-1] * (1 + 1e-9))
        if is_wrong.any():
            raise InputError(
                f"No distribution gives these limit factors: the factor at "
                f"{limits[1:][is_wrong][0]:,.12g} must exceed the one before, and add no more for "
                "each unit of cover than that one did. Correct it, or leave that limit out."
            )
        return _Table(limits, factors)


def _pairs(builder: Builder, numbers: Sequence[float]) -> tuple[Array, Array]:
    if len(numbers) % 2 or min(numbers) <= 0:
        first, second, _ = builder.slots
        raise InputError(
            f"{builder.name} takes each {first} and then its {second}, all above 0, and with no "
            "thousands separators."
        )
    return np.array(numbers[::2]), np.array(numbers[1::2])
