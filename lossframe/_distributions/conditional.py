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


_LOG_HALF = math.log(0.5)


def between(whole: Distribution, deductible: float, ceiling: float) -> Distribution:
    """The law of a claim that these terms let into a file."""
    reaching = whole.above(deductible)
    return reaching if ceiling >= reaching.support()[1] else Under(reaching, ceiling)


class Under(Distribution):
    def __init__(self, whole: Distribution, ceiling: float) -> None:
        self._whole, self._ceiling = whole, ceiling
        self._log_kept, self._log_lost = float(whole.logcdf(ceiling)), float(whole.logsf(ceiling))
        if self._log_kept == -math.inf:
            raise InputError(f"No claim is under {ceiling:g} under {whole!r}.")

    @property
    def tail_index(self) -> float:
        return math.inf

    def support(self) -> tuple[float, float]:
        return self._whole.support()[0], self._ceiling

    def __repr__(self) -> str:
        return f"{repr(self._whole)[:-1]}, up to {self._ceiling:g}>"

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        if what == LOGPDF:
            inside = self._whole._log(LOGPDF, x, logx) - self._log_kept
            return np.where(x > self._ceiling, -np.inf, inside)
        # Each is the complement of the other, taken from the tail in which the ceiling lies.
        if what == LOGCDF or self._log_kept < _LOG_HALF:
            found = np.minimum(self._whole._log(LOGCDF, x, logx) - self._log_kept, 0.0)
            found[x >= self._ceiling] = 0.0
            return found if what == LOGCDF else core.log1mexp(found)
        return self._log_sf_from(self._whole._log(LOGSF, x, logx), x)

    def _log_sf_from(self, whole: Array, x: Array) -> Array:
        with np.errstate(invalid="ignore"):
            found = whole + core.log1mexp(np.fmin(self._log_lost - whole, 0.0)) - self._log_kept
        return np.where(x >= self._ceiling, -np.inf, np.minimum(found, 0.0))

    def _sorted_tails(self, x: Array) -> Array:
        _, log_cdf, log_sf = self._whole._sorted_tails(x)
        log_cdf = np.where(x >= self._ceiling, 0.0, np.minimum(log_cdf - self._log_kept, 0.0))
        is_low = self._log_kept < _LOG_HALF
        log_sf = core.log1mexp(log_cdf) if is_low else self._log_sf_from(log_sf, x)
        return np.array([core.exp(log_cdf), log_cdf, log_sf])

    def _sorted_log_sf(self, x: Array) -> Array:
        log_sf: Array = self._sorted_tails(x)[2]
        return log_sf

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        with np.errstate(invalid="ignore"):
            log_sf = np.minimum(np.logaddexp(self._log_lost, log_sf + self._log_kept), 0.0)
        return np.minimum(self._whole._quantile(log_cdf + self._log_kept, log_sf), self._ceiling)
