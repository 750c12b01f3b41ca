"""The law of a claim that is under a ceiling."""

from __future__ import annotations

import math

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._errors import InputError
from lossframe._native import core
from lossframe._native.core import LOGCDF, LOGPDF, LOGSF
from lossframe._typing import Array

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
