"""Losses as shares of the sum insured, after Bernegger (1997).

With r(x) = (b^-x - 1) / (1/b - 1), the survival is 1 / (1 + (g - 1) r(x)), and what is left at 1 is
the chance of a total loss. In this form nothing cancels at b = 1 or at gb = 1.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lossframe.plugin import Family, InputError, Parameter, Sample

Array = NDArray[np.float64]


class Mbbefd(Family):
    name = "mbbefd"
    tags = ("curves",)
    plain = False
    parameters: Sequence[Parameter] = (Parameter("g", bounds=(1.0, math.inf)), Parameter("b"))
    formula = "S(x) = (1 - b) / ((g - 1) * b^(1 - x) + 1 - g * b) under 1, and 0 from there"

    def terms(self, *params: float) -> tuple[float, float]:
        """g - 1, and the log of b."""
        return params[0] - 1, math.log(params[1])

    def support(self, *params: float) -> tuple[float, float]:
        return 0.0, 1.0

    def logpdf(self, x: Array, *params: float) -> Array:
        odds, log_b = self.terms(*params)
        return np.asarray(np.log(odds / _exprel(-log_b)) - log_b * x + 2 * self.logsf(x, *params))

    def logsf(self, x: Array, *params: float) -> Array:
        odds, log_b = self.terms(*params)
        return np.asarray(-np.log1p(odds * _rise(x, -log_b)))

    def lev(self, limit: Array, *params: float) -> Array:
        odds, log_b = self.terms(*params)
        log_gb, rise = math.log1p(odds) + log_b, _rise(limit, log_b)
        if log_gb < -1:
            logs = np.log(_rise(1 - limit, -log_b) + math.exp(log_gb) * rise)
            logs = np.where(rise < 0.5, np.log1p(math.expm1(log_gb) * np.minimum(rise, 0.5)), logs)
        else:
            logs = np.log1p(math.expm1(log_gb) * rise)
        return np.asarray(_exprel(log_b) * (logs / math.expm1(log_gb) if log_gb else rise))

    def starts(self, sample: Sample) -> list[Sequence[float]]:
        return sample.likeliest(
            self, [(g, b) for g in (1.5, 5, 30, 1e3) for b in (1e-4, 0.05, 1.1, 10, 1e3)]
        )[:4]

    def derived(self, sample: Sample, nll: float, *params: float) -> Mapping[str, float]:
        return {"total_loss": 1 / (1 + self.terms(*params)[0])}

    def complete(self, params: Mapping[str, float]) -> Mapping[str, float]:
        if params.get("g", 2) <= 1:
            raise InputError("mbbefd: g is 1 over the chance of a total loss, so it must exceed 1.")
        return params


class SwissRe(Mbbefd):
    """c of 1.5, 2, 3 and 4 gives the curves Y1 to Y4, and 5 the Lloyd's industrial one."""

    name = "swissre"
    parameters = (Parameter("c", bounds=(0.0, 30.0)),)
    formula = "mbbefd, with g = exp(c * (0.78 + 0.12 * c)) and b = exp(3.1 - 0.15 * c * (1 + c))"

    def terms(self, *params: float) -> tuple[float, float]:
        [c] = params
        return math.expm1(c * (0.78 + 0.12 * c)), 3.1 - 0.15 * c * (1 + c)

    def starts(self, sample: Sample) -> list[Sequence[float]]:
        return [(1.5,), (5.0,)]

    def complete(self, params: Mapping[str, float]) -> Mapping[str, float]:
        if params.get("c", 1) > 30:
            raise InputError("swissre: c must be at most 30. The usual curves have 1.5 to 5.")
        return params


def _exprel(z: Any) -> Any:
    """(e^z - 1) / z, which is 1 at 0."""
    z = np.where(z == 0, 1e-300, z)
    return np.expm1(z) / z


def _rise(x: Array, rate: float) -> Array:
    """(e^(rate x) - 1) / (e^rate - 1), which runs from 0 to 1."""
    return np.asarray(x * _exprel(rate * x) / _exprel(rate))
