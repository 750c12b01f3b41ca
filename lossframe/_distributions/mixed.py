"""The law of a claim, or a count, from a mix of risks that differ only by their relativities."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss

from lossframe._distributions.base import Distribution, exp_or_inf
from lossframe._distributions.discrete import Discrete
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._typing import Array

_MOST_CELLS = 1 << 20
_ROUGH, _FINE = leggauss(3), leggauss(5)
_NODES = np.append(_ROUGH[0], _FINE[0])
_WEIGHTS = np.array([np.append(_ROUGH[1], np.zeros(5)), np.append(np.zeros(3), _FINE[1])])
_AGREED = 1e-8


class Mixed(Distribution):
    """`at` gives the law at a log relativity. Weights are in logs, since a deductible far in the
    tail can make them differ by more than a float holds."""

    def __init__(
        self, base: Distribution, at: Callable[[float], Distribution], logs: Array, weights: Array
    ) -> None:
        self._base, self._at, self._logs = base, at, logs
        self._log_weights = weights - np.logaddexp.reduce(weights)

    @property
    def family(self) -> str:
        return str(self._base.family)  # type: ignore[attr-defined]

    @property
    def tail_index(self) -> float:
        return self._base.tail_index

    def support(self) -> tuple[float, float]:
        low, high = self._base.support()
        return low * math.exp(self._logs.min()), high * math.exp(self._logs.max())

    def __repr__(self) -> str:
        return f"{repr(self._base)[:-1]}, over a mix of risks>"

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        logs = (core.log(x) if logx is None else logx) - self._logs[:, None]
        with np.errstate(over="ignore"):
            amounts = x * np.exp(-self._logs[:, None])
        found = self._base._log(what, amounts.ravel(), logs.ravel()).reshape(logs.shape)
        return self._summed(what, found - self._logs[:, None] if what == core.LOGPDF else found)

    def _log_anywhere(self, what: int, x: Array) -> Array:
        pieces = np.array_split(x, x.size * self._logs.size // _MOST_CELLS + 1)
        each = super()._log_anywhere
        return np.concatenate([each(what, piece) for piece in pieces])

    def _sorted_log_sf(self, x: Array) -> Array:
        each = [self._base._sorted_log_sf(x * math.exp(-log)) for log in self._logs.tolist()]
        return self._summed(core.LOGSF, np.array(each))

    def _summed(self, what: int, logs: Array) -> Array:
        weighted = logs + self._log_weights[:, None]
        top = weighted.max(axis=0)
        top[~np.isfinite(top)] = 0.0
        with np.errstate(all="ignore"):
            found: Array = top + np.log(np.exp(weighted - top).sum(axis=0))
            if what != core.LOGPDF and (near_one := found > -0.1).any():
                found[near_one] = np.log1p(np.exp(self._log_weights) @ np.expm1(logs[:, near_one]))
        return found

    def _log_guess(self, log_cdf: Array, log_sf: Array) -> Array:
        shift = float(np.exp(self._log_weights) @ self._logs)
        return core.log(self._base._quantile(log_cdf, log_sf)) + shift

    def _log_area(self, order: float, low: float, high: float) -> float:
        """The risks' ranges overlap on the base risk's scale, so each piece is integrated once."""
        factors, end = np.exp(-self._logs), self._base.support()[1]
        lows, highs = np.minimum(low * factors, end), np.minimum(high * factors, end)
        edges = np.unique(np.concatenate([lows, highs]))
        covers = (lows[:, None] <= edges[:-1]) & (edges[1:] <= highs[:, None])
        own = np.where(covers, (self._log_weights + order * self._logs)[:, None], -np.inf)
        used = covers.any(axis=0)
        areas = self._piece_areas(order, edges[:-1][used], edges[1:][used])
        weights = np.logaddexp.reduce(own[:, used], axis=0)
        return float(np.logaddexp.reduce(areas + weights, initial=-np.inf))

    def _piece_areas(self, order: float, lows: Array, highs: Array) -> Array:
        """By Gauss's rule where two of its orders agree, and otherwise by the base's own means."""
        found = np.full(lows.size, np.nan)
        if (short := np.flatnonzero(highs < 2 * lows)).size:
            radius = np.log1p((highs[short] - lows[short]) / lows[short])[:, None] / 2
            logx = np.log(lows[short])[:, None] + radius * (1 + _NODES)
            log_sf = self._base._log(core.LOGSF, np.exp(logx).ravel(), logx.ravel())
            heights = log_sf.reshape(logx.shape) + order * logx
            with np.errstate(all="ignore"):
                top = heights.max(axis=1)
                rough, fine = _WEIGHTS @ np.exp(heights - top[:, None]).T
                logs = np.log(order * radius[:, 0] * fine) + top
            found[short] = np.where(np.abs(rough - fine) < _AGREED * fine, logs, np.nan)
        for i in np.flatnonzero(np.isnan(found)).tolist():
            found[i] = self._base._log_area(order, lows.item(i), highs.item(i))
        return found

    def _moment(self, order: float) -> float:
        factor = np.logaddexp.reduce(self._log_weights + order * self._logs)
        return exp_or_inf(float(factor)) * self._base.moment(order)


class MixedCounts(Discrete, Mixed):
    """Each relativity multiplies the exposure."""

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        return self._log_at(what, x, np.ones(x.size))

    def _log_at(self, what: int, x: Array, exposure: Array) -> Array:
        exposures = np.outer(np.exp(self._logs), exposure)
        found = self._base._log_at(what, np.tile(x, self._logs.size), exposures.ravel())
        return self._summed(what, found.reshape(exposures.shape))

    def _moment(self, order: float) -> float:
        if order == 1:
            return Mixed._moment(self, order)
        if self._logs.size == 1:
            return super()._moment(order)
        return math.fsum(weight * law.moment(order) for weight, law in self._members)

    def _pgf(self, z: Any) -> Any:
        if self._logs.size == 1:
            return super()._pgf(z)
        return sum(weight * law._pgf(z) for weight, law in self._members)

    @lazy
    def _members(self) -> list[tuple[float, Distribution]]:
        laws = map(self._at, self._logs.tolist())
        return list(zip(np.exp(self._log_weights).tolist(), laws, strict=True))
