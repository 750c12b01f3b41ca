"""The law of an amount multiplied by a constant, as under inflation."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lossframe._distributions.base import Distribution, exp_or_inf
from lossframe._native.core import LOGPDF
from lossframe._typing import Array


class Scaled(Distribution):
    def __init__(self, whole: Distribution, factor: float) -> None:
        self._whole, self._factor, self._log_factor = whole, factor, math.log(factor)

    @property
    def tail_index(self) -> float:
        return self._whole.tail_index

    def support(self) -> tuple[float, float]:
        low, high = self._whole.support()
        return low * self._factor, high * self._factor

    def __repr__(self) -> str:
        return f"{repr(self._whole)[:-1]}, times {self._factor:g}>"

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        logx = None if logx is None else logx - self._log_factor
        with np.errstate(over="ignore"):
            return self._whole._log(what, x / self._factor, logx) - self._jacobian(what)

    def _log_anywhere(self, what: int, x: Array) -> Array:
        return self._whole._log_anywhere(what, x / self._factor) - self._jacobian(what)

    def _sorted_log_sf(self, x: Array) -> Array:
        return self._whole._sorted_log_sf(x / self._factor)

    def _jacobian(self, what: int) -> float:
        return self._log_factor if what == LOGPDF else 0.0

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        return self._factor * self._whole._quantile(log_cdf, log_sf)

    def _draws(self, log_sf: Array) -> Array:
        return self._factor * self._whole._draws(log_sf)

    @property
    def _log_median(self) -> float:
        return self._whole._log_median + self._log_factor

    def _log_area(self, order: float, low: float, high: float) -> float:
        area = self._whole._log_area(order, low / self._factor, high / self._factor)
        return area + order * self._log_factor

    def _moment(self, order: float) -> float:
        return exp_or_inf(order * self._log_factor) * self._whole.moment(order)

    def _central_moment(self, order: int) -> float:
        return exp_or_inf(order * self._log_factor) * self._whole._central_moment(order)

    def _distorted_mean(self, distort: Callable[[Array], Array]) -> float:
        return self._factor * self._whole._distorted_mean(distort)
