"""A kernel density estimate on log amounts."""

from __future__ import annotations

import math

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._distributions.empirical import Empirical
from lossframe._errors import InputError
from lossframe._native import core
from lossframe._native.core import LOGPDF, LOGSF
from lossframe._typing import Array

_BINS = 256
_ROWS = 1024  # points evaluated at once against every centre


class KernelDensity(Distribution):
    """Normal kernels on the steps of the empirical distribution, with Silverman's bandwidth.

    The kernels are reflected at each end of the claims' window, or sooner where limits hide what
    lies beyond, so that no mass leaks out.
    """

    def __init__(self, empirical: Empirical) -> None:
        empirical = empirical._pointwise()
        if empirical.counts or empirical.x.size < 2:
            raise InputError("A kernel density estimate needs two or more different amounts.")
        x, mass = core.sketch(empirical.x, empirical.mass, empirical.x[0], empirical.x[-1], _BINS)
        x, mass = x[mass > 0], mass[mass > 0]
        centres = core.log(x)
        self.bandwidth = _silverman(centres, mass / mass.sum(), empirical.n * mass.sum())
        low, high = empirical._window
        self._ends = low, min(empirical.known_until, high)
        self._log_ends = core.log(np.array(self._ends))
        self._unplaced = empirical.unplaced
        self._middle = float(np.interp(0.5, np.cumsum(mass), centres))
        images = [centres, *(2 * end - centres for end in self._log_ends if math.isfinite(end))]
        self._centres = np.concatenate(images)
        self._log_mass = np.tile(core.log(mass), len(images))
        # Repeated reflections are left out, and their mass is shared among the rest.
        inside = self._log_between(self._log_ends[:1], 1.0)[0]
        self._log_mass += math.log1p(-self._unplaced) - inside

    @property
    def tail_index(self) -> float:
        return math.inf

    def support(self) -> tuple[float, float]:
        return self._ends[0], math.inf

    def __repr__(self) -> str:
        return f"<kde: bandwidth {self.bandwidth:.3g} in log amounts>"

    def _log_between(self, logx: Array, side: float) -> Array:
        """The log mass from each point to the upper (1) or lower (-1) end."""
        z = side * (self._centres - logx[:, None]) / self.bandwidth
        end = side * (self._centres - self._log_ends[int(side > 0)]) / self.bandwidth
        mass = core.exp(self._log_mass)
        log_near, log_end = _log_normal_cdf(z), _log_normal_cdf(end)
        beyond = core.exp(log_end) @ mass
        inside = core.exp(log_near.ravel()).reshape(z.shape) @ mass - beyond
        logs = core.log(inside)
        # Sums in logs are ten times as slow, and needed only where these have lost their digits.
        if (lost := ~(inside > 1e-3 * beyond + 1e-280)).any():
            near = log_near[lost]
            with np.errstate(invalid="ignore"):
                gap = np.fmin(log_end - near, 0.0)
            share = core.log1mexp(gap.ravel()).reshape(gap.shape)
            logs[lost] = _log_sum(self._log_mass + near + share)
        return logs

    def _log_block(self, what: int, logx: Array) -> Array:
        if what == LOGPDF:
            z = (logx[:, None] - self._centres) / self.bandwidth
            scale = math.log(self.bandwidth * math.sqrt(2 * math.pi))
            density = _log_sum(self._log_mass - z * z / 2) - scale - logx
            return np.where(logx < self._log_ends[0], -np.inf, density)
        logx = np.clip(logx, *self._log_ends)
        log_unplaced = math.log(self._unplaced) if self._unplaced else -math.inf
        is_upper = logx > self._middle  # each point is taken from the side of its smaller tail
        logs = np.empty(logx.size)
        logs[is_upper] = np.logaddexp(self._log_between(logx[is_upper], 1.0), log_unplaced)
        logs[~is_upper] = self._log_between(logx[~is_upper], -1.0)
        return np.where(is_upper == (what == LOGSF), logs, core.log1mexp(np.minimum(logs, 0.0)))

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        logx = core.log(x) if logx is None else logx
        blocks = [self._log_block(what, logx[i : i + _ROWS]) for i in range(0, x.size, _ROWS)]
        return np.concatenate(blocks)

    def _log_anywhere(self, what: int, x: Array) -> Array:
        return np.where(x > self._ends[1], np.nan, super()._log_anywhere(what, x))

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        unknown = core.exp(log_sf) < self._unplaced
        return super()._quantile(log_cdf, np.where(unknown, np.nan, log_sf))

    def _log_area(self, order: float, low: float, high: float) -> float:
        if high > self._ends[1]:
            return math.nan
        log_low = math.log(low) if low > 0 else -math.inf
        return math.log(order) + core.log_integral(
            *self._compiled, LOGSF, order, log_low, math.log(high), float(self._centres[0])
        )


def _silverman(centres: Array, mass: Array, n: float) -> float:
    deviation = math.sqrt(mass @ (centres - mass @ centres) ** 2)
    lower, upper = np.interp([0.25, 0.75], np.cumsum(mass) - mass / 2, centres)
    return float(0.9 * min(deviation, max((upper - lower) / 1.34, deviation / 4)) * n**-0.2)


def _log_sum(terms: Array) -> Array:
    largest = np.maximum(terms.max(axis=1), -1e300)
    shares = core.exp((terms - largest[:, None]).ravel()).reshape(terms.shape)
    total: Array = largest + core.log(shares.sum(axis=1))
    return total


def _log_normal_cdf(z: Array) -> Array:
    return core.normal_log_sf(-z.ravel()).reshape(z.shape)
