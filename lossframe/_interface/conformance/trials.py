"""What the checks of criteria, risk measures and estimators share.

Their laws are defined here, because the core knows no family.
"""

from __future__ import annotations

import math
import pickle
from numbers import Real
from typing import Any

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._distributions.families.family import Family
from lossframe._distributions.families.parameter import Parameter
from lossframe._errors import described
from lossframe._interface.conformance.failure import ConformanceError
from lossframe._typing import Array


class _Pareto(Family):
    name = "a Pareto law"
    parameters = (Parameter("shape"), Parameter("scale", "scale"))

    def logpdf(self, x: Array, shape: float, scale: float) -> Array:
        return math.log(shape / scale) - (shape + 1) * np.log1p(x / scale)

    def logsf(self, x: Array, shape: float, scale: float) -> Array:
        return -shape * np.log1p(x / scale)

    def tail_index(self, shape: float, scale: float) -> float:
        return shape


class _Weibull(Family):
    name = "a Weibull law"
    parameters = (Parameter("shape"), Parameter("scale", "scale"))

    def logpdf(self, x: Array, shape: float, scale: float) -> Array:
        return np.log(shape / x) + shape * np.log(x / scale) + self.logsf(x, shape, scale)

    def logsf(self, x: Array, shape: float, scale: float) -> Array:
        return -((x / scale) ** shape)

    def tail_index(self, shape: float, scale: float) -> float:
        return math.inf


class _Geometric(Family):
    name = "a geometric law"
    counts = True
    parameters = (Parameter("mean"),)

    def logpdf(self, x: Array, mean: float) -> Array:
        return -x * math.log1p(1 / mean) - math.log1p(mean)

    def logsf(self, x: Array, mean: float) -> Array:
        return -(x + 1) * math.log1p(1 / mean)

    def tail_index(self, mean: float) -> float:
        return math.inf


PARETO, WEIBULL, GEOMETRIC = _Pareto(), _Weibull(), _Geometric()


def even(distribution: Distribution, size: int) -> Array:
    """Evenly spaced quantiles, so that nothing depends on chance."""
    return np.asarray(distribution.ppf((np.arange(size) + 0.5) / size))


def number(item: Any, value: Any, where: str) -> float:
    if not isinstance(value, Real) or math.isnan(value):
        raise ConformanceError(f"{item.name} gives {value!r} for {where}. Return a number.")
    return float(value)


def pickling(item: Any) -> None:
    try:
        pickle.loads(pickle.dumps(item))
    except Exception as error:
        raise ConformanceError(
            f"{item.name} cannot be pickled ({described(error)}), which processes and clusters "
            "need. Define the class at the top of a module."
        ) from None
