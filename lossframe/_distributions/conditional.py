"""The law of a claim that exceeds a deductible."""

from __future__ import annotations

import math

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._errors import InputError
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._native.core import LOGCDF, LOGPDF, LOGSF
from lossframe._typing import Array


class Conditional(Distribution):
    """All in logs, since a fit may put less than the smallest float above its deductible."""

    def __init__(self, whole: Distribution, deductible: float) -> None:
        self._whole = whole
        self._deductible = deductible
        self._log_reach = float(whole._log(LOGSF, np.array([deductible]))[0])
        if self._log_reach == -math.inf:
            raise InputError(
                f"No claim exceeds {deductible:g} under {whole!r}. Choose a lower one."
            )

    @property
    def tail_index(self) -> float:
        return self._whole.tail_index

    def support(self) -> tuple[float, float]:
        return self._deductible, self._whole.support()[1]

    def __repr__(self) -> str:
        return f"{repr(self._whole)[:-1]}, above {self._deductible:g}>"

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        if what == LOGPDF:
            inside = self._whole._log(LOGPDF, x, logx) - self._log_reach
            return np.where(x < self._deductible, -np.inf, inside)
        log_sf = np.minimum(self._whole._log(LOGSF, x, logx) - self._log_reach, 0.0)
        log_sf[x <= self._deductible] = 0.0
        return log_sf if what == LOGSF else self._mend_start(x, core.log1mexp(log_sf))

    def _mend_start(self, x: Array, log_cdf: Array) -> Array:
        """Where a difference of log survivals has lost the CDF, takes it from the lower side."""
        d = self._deductible
        lost = np.flatnonzero((log_cdf < math.log(1e-7 * max(-self._log_reach, 1e-280))) & (x > d))
        if lost.size and self._log_reach > -1e-200:
            log_cdf[lost] = self._whole._log(LOGCDF, x[lost])
        elif lost.size:
            middle = self._log(LOGPDF, (x[lost] + d) / 2) + np.log(x[lost] - d)
            log_cdf[lost] = np.minimum(middle, 0.0)
        return log_cdf

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        log_sf = log_sf + self._log_reach
        x = self._whole._quantile(core.log1mexp(log_sf), log_sf)
        x = np.where(log_cdf == -np.inf, self._deductible, np.maximum(x, self._deductible))
        return np.where(np.isnan(log_cdf), np.nan, x)

    def _draws(self, log_sf: Array) -> Array:
        return np.maximum(self._whole._draws(log_sf + self._log_reach), self._deductible)

    def _sorted_tails(self, x: Array) -> Array:
        if not self._whole._is_smooth_kernel or x[0] < self._deductible:
            return super()._sorted_tails(x)
        tails = core.sorted_tails(
            *self._whole._compiled, x, self._log_reach, self._whole._by_density
        )
        if end := int(np.searchsorted(tails[0], 1e-6 * max(-self._log_reach, 1e-3))):
            tails[1, :end] = self._log(LOGCDF, x[:end])
        return tails

    def _sorted_log_sf(self, x: Array) -> Array:
        log_sf = self._whole._sorted_log_sf(np.maximum(x, self._deductible))
        return np.minimum(log_sf - self._log_reach, 0.0)

    @lazy
    def _log_median(self) -> float:
        return math.log(self.ppf(0.5))

    def _log_area(self, order: float, low: float, high: float) -> float:
        d = self._deductible
        beyond = -math.inf
        if high > d:
            beyond = self._whole._log_area(order, max(low, d), high) - self._log_reach
        if low >= d:
            return beyond
        top = min(high, d)
        return float(
            np.logaddexp(beyond, order * math.log(top) + math.log1p(-((low / top) ** order)))
        )
