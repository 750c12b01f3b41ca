"""The laws of many risks that differ only by their relativities, evaluated all at once."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial.legendre import leggauss

from lossframe._distributions.base import Distribution
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._typing import Array

_ROUGH, _FINE = leggauss(3), leggauss(5)
_NODES = np.append(_ROUGH[0], _FINE[0])
_WEIGHTS = np.array([np.append(_ROUGH[1], np.zeros(5)), np.append(np.zeros(3), _FINE[1])])
_AGREED = 1e-8


class RiskLaws:
    """The members of a mixture. Each method gives what a law's does, with a row for each risk.

    A relativity multiplies the base law's amounts, or the exposure of its counts. `logs` are the
    log relativities, and `at` gives the law at one of them.
    """

    def __init__(
        self, base: Distribution, at: Callable[[float], Distribution], logs: Array
    ) -> None:
        self.base, self._at, self.logs = base, at, logs

    @lazy
    def laws(self) -> list[Distribution]:
        return [self._at(log) for log in self.logs.tolist()]

    @property
    def tail_index(self) -> float:
        return self.base.tail_index

    def support(self) -> tuple[float, float]:
        if self.base.counts:
            return 0.0, math.inf
        low, high = self.base.support()
        return low * math.exp(self.logs.min()), high * math.exp(self.logs.max())

    def moment(self, order: float) -> Array:
        if self.base.counts and order != 1:
            return np.array([law.moment(order) for law in self.laws])
        with np.errstate(over="ignore"):
            return np.exp(order * self.logs) * self.base.moment(order)

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        if self.base.counts:
            return self._log_at(what, x, np.ones(x.size))
        logs = (core.log(x) if logx is None else logx) - self.logs[:, None]
        with np.errstate(over="ignore"):
            amounts = x * np.exp(-self.logs[:, None])
        found = self.base._log(what, amounts.ravel(), logs.ravel()).reshape(logs.shape)
        return found - self.logs[:, None] if what == core.LOGPDF else found

    def _log_at(self, what: int, x: Array, exposure: Array) -> Array:
        exposures = np.outer(np.exp(self.logs), exposure)
        found = self.base._log_at(what, np.tile(x, self.logs.size), exposures.ravel())
        return found.reshape(exposures.shape)

    def _log_density_at_zero(self) -> Array:
        return self.base._log_density_at_zero() - self.logs

    def _sorted_log_sf(self, x: Array) -> Array:
        logs = self.logs.tolist()
        return np.array([self.base._sorted_log_sf(x * math.exp(-log)) for log in logs])

    def _log_area(self, order: float, low: float, high: float) -> Array:
        """The risks' ranges overlap on the base risk's scale, so each piece is integrated once."""
        factors, end = np.exp(-self.logs), self.base.support()[1]
        lows, highs = np.minimum(low * factors, end), np.minimum(high * factors, end)
        edges = np.unique(np.concatenate([lows, highs]))
        covers = (lows[:, None] <= edges[:-1]) & (edges[1:] <= highs[:, None])
        used = covers.any(axis=0)
        areas = self._piece_areas(order, edges[:-1][used], edges[1:][used])
        own = np.where(covers[:, used], areas, -np.inf)
        return np.asarray(np.logaddexp.reduce(own, axis=1, initial=-np.inf) + order * self.logs)

    def _piece_areas(self, order: float, lows: Array, highs: Array) -> Array:
        """Integrates by Gauss's rule where two of its orders agree, or else by the base law."""
        found = np.full(lows.size, np.nan)
        if (short := np.flatnonzero(highs < 2 * lows)).size:
            radius = np.log1p((highs[short] - lows[short]) / lows[short])[:, None] / 2
            logx = np.log(lows[short])[:, None] + radius * (1 + _NODES)
            log_sf = self.base._log(core.LOGSF, np.exp(logx).ravel(), logx.ravel())
            heights = log_sf.reshape(logx.shape) + order * logx
            with np.errstate(all="ignore"):
                top = heights.max(axis=1)
                rough, fine = _WEIGHTS @ np.exp(heights - top[:, None]).T
                logs = np.log(order * radius[:, 0] * fine) + top
            found[short] = np.where(np.abs(rough - fine) < _AGREED * fine, logs, np.nan)
        for i in np.flatnonzero(np.isnan(found)).tolist():
            found[i] = self.base._log_area(order, lows.item(i), highs.item(i))
        return found
