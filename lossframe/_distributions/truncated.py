"""The law of a claim that is seen only inside a window, as above a deductible."""

from __future__ import annotations

import math

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._errors import InputError
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._native.core import LOGCDF, LOGPDF, LOGSF
from lossframe._typing import Array
from lossframe._window import Window

_LOG_HALF = math.log(0.5)


class Truncated(Distribution):
    """A law inside a window. It works in logs, since the window's chance may underflow.

    The law is cut from below first, and `_log_reach` is the chance of passing that cut. Of the
    claims that pass, `_log_kept` is the share inside the window and `_log_lost` the share over it.
    """

    def __init__(self, whole: Distribution, window: Window) -> None:
        self._whole, (self._low, self._high) = whole, window
        self._cuts_low = self.counts or self._low > 0
        self._cuts_high = window.hides_large_losses
        self._log_reach, self._log_kept, self._log_lost = 0.0, 0.0, -math.inf
        if self._cuts_low:
            self._log_reach = float(whole._log(LOGSF, np.array([self._low]))[0])
        if self._log_reach == -math.inf:
            what = "count" if self.counts else "claim"
            raise InputError(
                f"No {what} exceeds {self._low:g} under {whole!r}. Choose a lower one."
            )
        if self._cuts_high:
            end = np.array([self._high], dtype=float)
            self._log_kept = float(self._log_above(LOGCDF, end)[0])
            self._log_lost = float(self._log_above(LOGSF, end)[0])
        if self._log_kept == -math.inf:
            raise InputError(f"No claim is under {self._high:g} under {whole.above(self._low)!r}.")

    @property
    def tail_index(self) -> float:
        return math.inf if self._cuts_high else self._whole.tail_index

    def support(self) -> tuple[float, float]:
        low, high = self._whole.support()
        return max(low, self._low), min(high, self._high)

    def __repr__(self) -> str:
        above = f", above {self._low:g}" if self._cuts_low else ""
        up_to = f", up to {self._high:g}" if self._cuts_high else ""
        return f"{repr(self._whole)[:-1]}{above}{up_to}>"

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        if not self._cuts_high:
            return self._log_above(what, x, logx)
        if what == LOGPDF:
            inside = self._log_above(LOGPDF, x, logx) - self._log_kept
            return np.where(x > self._high, -np.inf, inside)
        # The survival keeps most digits if it is taken from the tail in which the window ends.
        if what == LOGSF and self._log_kept >= _LOG_HALF:
            return self._log_sf_inside(self._log_above(LOGSF, x, logx), x)
        log_cdf = self._log_cdf_inside(self._log_above(LOGCDF, x, logx), x)
        return log_cdf if what == LOGCDF else core.log1mexp(log_cdf)

    def _log_above(self, what: int, x: Array, logx: Array | None = None) -> Array:
        """`_log` of the law that is cut from below only."""
        if not self._cuts_low:
            return self._whole._log(what, x, logx)
        if what == LOGPDF:
            inside = self._whole._log(LOGPDF, x, logx) - self._log_reach
            return np.where(x < self._low, -np.inf, inside)
        log_sf = np.minimum(self._whole._log(LOGSF, x, logx) - self._log_reach, 0.0)
        log_sf[x <= self._low] = 0.0
        return log_sf if what == LOGSF else self._mend_start(x, core.log1mexp(log_sf))

    def _mend_start(self, x: Array, log_cdf: Array) -> Array:
        """Just over the cut, a difference of log survivals loses the CDF, so it is found anew."""
        d = self._low
        lost = np.flatnonzero((log_cdf < math.log(1e-7 * max(-self._log_reach, 1e-280))) & (x > d))
        if lost.size and self._log_reach > -1e-200:
            log_cdf[lost] = self._whole._log(LOGCDF, x[lost])
        elif lost.size:
            middle = self._log_above(LOGPDF, (x[lost] + d) / 2) + np.log(x[lost] - d)
            log_cdf[lost] = np.minimum(middle, 0.0)
        return log_cdf

    def _log_cdf_inside(self, log_cdf: Array, x: Array) -> Array:
        return np.where(x >= self._high, 0.0, np.minimum(log_cdf - self._log_kept, 0.0))

    def _log_sf_inside(self, log_sf: Array, x: Array) -> Array:
        with np.errstate(invalid="ignore"):
            found = log_sf + core.log1mexp(np.fmin(self._log_lost - log_sf, 0.0)) - self._log_kept
        return np.where(x >= self._high, -np.inf, np.minimum(found, 0.0))

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        if self._cuts_high:
            log_cdf = log_cdf + self._log_kept
            with np.errstate(invalid="ignore"):
                log_sf = np.minimum(np.logaddexp(self._log_lost, log_sf + self._log_kept), 0.0)
        if not self._cuts_low:
            return np.minimum(self._whole._quantile(log_cdf, log_sf), self._high)
        log_sf = log_sf + self._log_reach
        x = self._whole._quantile(core.log1mexp(log_sf), log_sf)
        x = np.where(log_cdf == -np.inf, self._low, np.maximum(x, self._low))
        return np.where(np.isnan(log_cdf), np.nan, np.minimum(x, self._high))

    def _draws(self, log_sf: Array) -> Array:
        if self._cuts_high:
            return super()._draws(log_sf)
        return np.maximum(self._whole._draws(log_sf + self._log_reach), self._low)

    def _sorted_tails(self, x: Array) -> Array:
        whole = self._whole
        if not self._cuts_low:
            tails = whole._sorted_tails(x)
        elif self.counts or not whole._is_smooth_kernel or x[0] < self._low:
            return super()._sorted_tails(x)
        else:
            tails = core.sorted_tails(*whole._compiled, x, self._log_reach, whole._by_density)
            if end := int(np.searchsorted(tails[0], 1e-6 * max(-self._log_reach, 1e-3))):
                tails[1, :end] = self._log_above(LOGCDF, x[:end])
        if not self._cuts_high:
            return tails
        log_cdf, ends_low = self._log_cdf_inside(tails[1], x), self._log_kept < _LOG_HALF
        log_sf = core.log1mexp(log_cdf) if ends_low else self._log_sf_inside(tails[2], x)
        return np.array([core.exp(log_cdf), log_cdf, log_sf])

    def _sorted_log_sf(self, x: Array) -> Array:
        if self._cuts_high:
            return np.asarray(self._sorted_tails(x)[2])
        log_sf = self._whole._sorted_log_sf(np.maximum(x, self._low))
        return np.minimum(log_sf - self._log_reach, 0.0)

    @lazy
    def _log_median(self) -> float:
        return math.log(self.ppf(0.5))

    def _log_area(self, order: float, low: float, high: float) -> float:
        if self._cuts_high:  # a difference of the whole law's areas would cancel
            return super()._log_area(order, low, high)
        d, beyond = self._low, -math.inf
        if high > d:
            beyond = self._whole._log_area(order, max(low, d), high) - self._log_reach
        if low >= d:
            return beyond
        top = min(high, d)
        return float(
            np.logaddexp(beyond, order * math.log(top) + math.log1p(-((low / top) ** order)))
        )


def truncated(whole: Distribution, window: Window) -> Distribution:
    """Some laws have a form of their own above a deductible, which is kept."""
    reaching = whole.above(window.low)
    if window.high >= reaching.support()[1]:
        return reaching
    if isinstance(reaching, Truncated) and not reaching._cuts_high:
        return Truncated(reaching._whole, Window(reaching._low, window.high))
    return Truncated(reaching, window.top_only)
