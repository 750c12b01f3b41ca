"""A distribution on finitely many points."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lossframe._distributions.base import Distribution, elementwise
from lossframe._errors import InputError
from lossframe._native import core
from lossframe._native.core import LOGPDF, LOGSF
from lossframe._typing import Array

_SLACK = 1 + 1e-12  # a level that rounding has moved off a step still lands on it


class Stepped(Distribution):
    """`survival` is the chance of exceeding each of the ascending points `x`.

    If it does not fall to 0, what is left lies somewhere at or beyond `known_until`, and figures
    that depend on where are NaN. `pdf` and `pmf` both give the mass at a point.
    """

    def __init__(self, x: Array, survival: Array, known_until: float = math.inf) -> None:
        self.x = x
        self.survival = survival
        self.unplaced = float(survival[-1]) if survival.size else 1.0
        self.known_until = known_until if self.unplaced else math.inf

    @property
    def tail_index(self) -> float:
        return math.inf

    @property
    def mass(self) -> Array:
        return -np.diff(self.survival, prepend=1.0)

    def support(self) -> tuple[float, float]:
        low = float(self.x[0]) if self.x.size else self.known_until
        return low, math.inf if self.unplaced else float(self.x[-1])

    logpmf, pmf = Distribution.logpdf, Distribution.pdf

    def above(self, deductible: float) -> Distribution:
        if self.counts and deductible == 0:
            return self
        if not float(self.sf(deductible)) > 0 or not deductible >= 0:
            raise InputError(f"No claim is known to exceed {deductible:g}. Choose a lower amount.")
        first = int(np.searchsorted(self.x, deductible, side="right"))
        reach = self.survival[first - 1] if first else 1.0
        kept = Stepped(self.x[first:], self.survival[first:] / reach, self.known_until)
        kept.counts = self.counts
        return kept

    def __repr__(self) -> str:
        return f"<distribution on {self.x.size:,} points>"

    def _scaled(self, factor: float) -> Distribution:
        return Stepped(self.x * factor, self.survival, self.known_until * factor)

    def _distorted_mean(self, distort: Callable[[Array], Array]) -> float:
        if self.unplaced:
            return math.nan
        return float(self.x[0] + np.diff(self.x) @ core.exp(distort(core.log(self.survival[:-1]))))

    def _survival_at(self, x: Array, side: str = "right") -> Array:
        passed = np.searchsorted(self.x, x, side="right" if side == "right" else "left")
        found = np.where(passed > 0, self.survival[passed - 1], 1.0) if self.x.size else 1.0
        return np.where((x > self.known_until) | np.isnan(x), np.nan, found)

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        survival = self._survival_at(x)
        if what == LOGPDF:
            return core.log(self._survival_at(x, "left") - survival)
        return core.log(survival) if what == LOGSF else core.log1p(-survival)

    def _log_anywhere(self, what: int, x: Array) -> Array:
        return self._log(what, x)

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        beyond = np.searchsorted(self.survival[::-1], core.exp(log_sf) * _SLACK, side="right")
        known = (beyond > 0) & ~np.isnan(log_cdf + log_sf)
        out = np.full(log_sf.size, np.nan)
        out[known] = self.x[self.x.size - beyond[known]]
        return out

    def _draws(self, log_sf: Array) -> Array:
        return self._quantile(log_sf, log_sf)

    def _log_area(self, order: float, low: float, high: float) -> float:
        if high > self.known_until:
            return math.nan
        first, last = np.searchsorted(self.x, [low, high], side="right")
        ends = np.concatenate([[low], self.x[first:last], [min(high, max(self.support()[1], low))]])
        heights = np.concatenate([self._survival_at(ends[:1]), self.survival[first:last]])
        return float(elementwise(core.log, heights @ np.diff(ends**order)))

    def _moment(self, order: float) -> float:
        with np.errstate(divide="ignore", over="ignore"):
            return math.nan if self.unplaced else float(self.mass @ self.x**order)

    def _nodes(self) -> tuple[Array, Array]:
        return self.x, self.mass
