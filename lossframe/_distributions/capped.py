"""The law of the lesser of a claim and an end, as 1 is the end of a share of the sum insured."""

from __future__ import annotations

import math

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._distributions.curve import Curve
from lossframe._native.core import LOGCDF
from lossframe._typing import Array


class Capped(Distribution):
    """`pdf` leaves out the atom at the end."""

    tail_index = math.inf

    def __init__(self, whole: Distribution, end: float) -> None:
        self._whole, self._end = whole, end

    def support(self) -> tuple[float, float]:
        return min(self._whole.support()[0], self._end), self._end

    def __repr__(self) -> str:
        return f"{repr(self._whole)[:-1]}, capped at {self._end:g}>"

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        beyond = 0.0 if what == LOGCDF else -np.inf
        return np.where(x < self._end, self._whole._log(what, x, logx), beyond)

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        return np.minimum(self._whole._quantile(log_cdf, log_sf), self._end)

    def _draws(self, log_sf: Array) -> Array:
        return np.minimum(self._whole._draws(log_sf), self._end)

    @property
    def _log_median(self) -> float:
        return min(self._whole._log_median, math.log(self._end))

    def _log_area(self, order: float, low: float, high: float) -> float:
        if low >= self._end:
            return -math.inf
        return self._whole._log_area(order, low, min(high, self._end))


def capped(law: Distribution, end: float | None) -> Distribution:
    if end is None or end >= law.support()[1]:
        return law
    return law.capped(end) if isinstance(law, Curve) else Capped(law, end)
