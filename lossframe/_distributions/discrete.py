"""What every distribution on the whole numbers shares."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lossframe._distributions.base import Distribution, check_deductible, exp_or_inf
from lossframe._distributions.summation import log_sum
from lossframe._distributions.truncated import Truncated
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._native.core import LOGCDF, LOGPDF, LOGSF
from lossframe._typing import Array
from lossframe._window import Window

_SLACK = 1e-13  # a level that rounding has moved off a step still lands on it
_FIRST_COUNTS = np.arange(96.0)
_MOST_NODES = 2_000_000
_LARGEST = 1e300

# From a tail, counts, and the rows of the quantiles that they are tried for, to log probabilities
Tails = Callable[[int, Array, Any], Array]


class Discrete(Distribution):
    """`_log` is asked only at whole numbers, 0 included. `pdf` is the same as `pmf`."""

    counts = True

    def logpmf(self, x: ArrayLike) -> Any:
        return self.logpdf(x)

    def pmf(self, x: ArrayLike) -> Any:
        return self.pdf(x)

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Any:
        """Random counts, as integers unless a heavy tail has given one too large for that."""
        draws = super().rvs(size, random_state)
        return draws.astype(np.int64) if np.all(draws < 2.0**63) else draws

    def above(self, deductible: float) -> Distribution:
        """The law of a count that exceeds a positive number. At 0 nothing is left out."""
        check_deductible(deductible)
        if deductible == 0 or deductible < self.support()[0]:
            return self
        return TruncatedCounts(self, Window(float(math.floor(deductible))))

    def _log_anywhere(self, what: int, x: Array) -> Array:
        whole = np.floor(x)
        inside = (x >= 0) & (x < math.inf)
        out = np.where(np.isnan(x), np.nan, -np.inf)
        if what == LOGPDF:
            inside &= x == whole
        else:
            out[x < 0 if what == LOGSF else x == math.inf] = 0.0
        if inside.any():
            out[inside] = self._log(what, whole[inside])
        return out

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        low, high = self.support()
        x = np.where(log_sf == -np.inf, high, np.where(log_cdf == -np.inf, low, np.nan))
        usable = np.isfinite(log_cdf + log_sf)
        for what, target, rows in (
            (LOGSF, log_sf, usable & (log_sf <= log_cdf)),
            (LOGCDF, log_cdf, usable & (log_sf > log_cdf)),
        ):
            if rows.any():
                x[rows] = self._inverse(what, target[rows])
        return x

    def _inverse(self, what: int, target: Array) -> Array:
        """Most quantiles are found among the first few counts, and the rest are searched for."""
        side, head = 1 if what == LOGCDF else -1, self._head[what]
        x = np.searchsorted(side * head, side * target + _SLACK * target).astype(float)
        if (beyond := x == head.size).any():
            x[beyond] = first_reaching(self._shared_tails, what, target[beyond], head.size - 1.0)
        return x

    @lazy
    def _head(self) -> dict[int, Array]:
        return {what: self._log(what, _FIRST_COUNTS) for what in (LOGSF, LOGCDF)}

    def _shared_tails(self, what: int, x: Array, rows: Any) -> Array:
        distinct, places = np.unique(x, return_inverse=True)
        return self._log(what, distinct)[places]

    def _draws(self, log_sf: Array) -> Array:
        return self._quantile(core.log1mexp(log_sf), log_sf)

    @lazy
    def _log_median(self) -> float:
        return math.log(self.ppf(0.5) + 0.5)

    def _log_area(self, order: float, low: float, high: float) -> float:
        high = min(high, self.support()[1])
        if not low < high:
            return -math.inf
        first = float(math.ceil(low))
        last = float(math.floor(high)) if high < math.inf else high
        ends = [(low, high)] if first > last else [(low, first), (last, high)]
        logs = [
            float(self.logsf(start)) + float(_log_rise(order, np.array([start]), end - start)[0])
            for start, end in ends
            if start < end
        ]
        if first < last:
            logs.append(
                log_sum(lambda x: self._log(LOGSF, x) + _log_rise(order, x), first, last - first)
            )
        with np.errstate(invalid="ignore"):
            return float(np.logaddexp.reduce(logs))

    def _moment(self, order: float) -> float:
        if order > 0:
            return super()._moment(order)
        if self.logpmf(0) > -math.inf:
            return math.inf

        def log_terms(x: Array) -> Array:
            return self._log(LOGCDF, x) + order * np.log(x) + core.log1mexp(order * np.log1p(1 / x))

        return exp_or_inf(log_sum(log_terms, 1.0, math.inf))

    def _distorted_mean(self, distort: Callable[[Array], Array]) -> float:
        return exp_or_inf(log_sum(lambda x: distort(self._log(LOGSF, x)), 0.0, self.support()[1]))

    def _nodes(self) -> tuple[Array, Array]:
        low, high = float(self.ppf(1e-30)), float(self.isf(1e-30))
        if not high - low < _MOST_NODES:
            return super()._nodes()
        x = np.arange(low, high + 1)
        mass = core.exp(self._log(LOGPDF, x))
        return x, mass / mass.sum()


def first_reaching(tails: Tails, what: int, target: Array, short: float) -> Array:
    """The smallest counts at which a tail reaches its targets, all of them greater than `short`."""
    side = 1 if what == LOGCDF else -1
    goal = side * target + _SLACK * target
    low, high = np.full(target.size, short), np.full(target.size, np.inf)
    rows = np.arange(target.size)
    while rows.size:
        below, above = low[rows], high[rows]
        with np.errstate(invalid="ignore", over="ignore"):
            stride = np.minimum(below * np.maximum(below * 1e-6, 2.0) + 2, _LARGEST)
            halfway = np.where(above > 4 * below + 8, np.sqrt(below) * np.sqrt(above), np.nan)
            trial = np.where(halfway > below + 1, halfway, (below + above) / 2)
        trial = np.floor(np.where(above == np.inf, stride, trial))
        is_open = (trial > below) & (trial < above)
        rows, trial = rows[is_open], trial[is_open]
        if not rows.size:
            break
        logs = tails(what, trial, rows)
        reached = side * logs >= goal[rows]
        high[rows[reached]], low[rows[~reached]] = trial[reached], trial[~reached]
        high[rows[np.isnan(logs)]] = np.nan
    return high


def _log_rise(order: float, x: Array, step: float = 1.0) -> Array:
    """The log of (x + step)^order - x^order."""
    if order == 1:
        return np.full(x.size, math.log(step))
    with np.errstate(divide="ignore"):
        return order * np.log(x + step) + core.log1mexp(-order * np.log1p(step / x))


class TruncatedCounts(Discrete, Truncated):
    """The counts over a whole number. Their window has no upper end."""

    def support(self) -> tuple[float, float]:
        return self._low + 1, self._whole.support()[1]

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        if what == LOGPDF:
            return np.where(x > self._low, np.minimum(self._log_above(LOGPDF, x), 0.0), -np.inf)
        log_sf = self._log_above(LOGSF, x)
        return log_sf if what == LOGSF else core.log1mexp(log_sf)
