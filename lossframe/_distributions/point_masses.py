"""The atoms of a law: a few amounts that each have a probability of their own."""

from __future__ import annotations

import math

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._native import core
from lossframe._native.core import LOGCDF, LOGPDF
from lossframe._typing import Array

_SLACK = 1e-12  # a level that rounding has moved off an atom still lands on the atom


class PointMasses(Distribution):
    """A member of a mixture, with no density. `log_odds` are against the mixture's smooth part."""

    tail_index = math.inf

    def __init__(self, x: Array, log_odds: Array, deductible: float) -> None:
        self.x, self.log_odds, self.deductible = x, log_odds, deductible
        up_to, onwards = np.logaddexp.accumulate([log_odds, log_odds[::-1]], axis=1)
        self.mass = np.exp(log_odds - up_to[-1])
        # The two tails, by the number of atoms that an amount has passed. Each reaches exactly 1.
        self._log_cdf = np.concatenate([[-np.inf], up_to - up_to[-1]])
        self._log_sf = np.concatenate([onwards[::-1] - onwards[-1], [-np.inf]])

    def support(self) -> tuple[float, float]:
        return float(self.x[0]), float(self.x[-1])

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        if what == LOGPDF:
            return np.full(x.size, -np.inf)
        tail = self._log_cdf if what == LOGCDF else self._log_sf
        return tail[self.x.searchsorted(x, side="right")]

    def _sorted_log_sf(self, x: Array) -> Array:
        return self._log(core.LOGSF, x)

    def _log_area(self, order: float, low: float, high: float) -> float:
        area = float(self.mass @ (np.clip(self.x, low, high) ** order - low**order))
        return math.log(area) if area > 0 else -math.inf

    def _moment(self, order: float) -> float:
        return float(self.mass @ self.x**order)

    def quantile_beside(
        self, smooth: Distribution, log_weights: Array, log_cdf: Array, log_sf: Array
    ) -> Array:
        """The quantiles of a mixture of a smooth law and these atoms, with those two weights.

        A level either lands on an atom, or is a level of the smooth law between two atoms.
        """
        log_smooth, log_atoms = log_weights
        up_to, beyond = self._log_cdf + log_atoms, self._log_sf + log_atoms

        def smooth_level(log_tail: Array, of_atoms: Array) -> Array:
            with np.errstate(invalid="ignore"):
                left = log_tail + core.log1mexp(np.fmin(of_atoms - log_tail, 0.0))
            return np.asarray(np.minimum(left - log_smooth, 0.0))

        smooth_sf = smooth.logsf(self.x) + log_smooth
        just_over, just_under = (np.logaddexp(smooth_sf, s) for s in (beyond[1:], beyond[:-1]))
        passed = (-just_over).searchsorted(-log_sf - _SLACK)
        on_atom = log_sf < np.append(just_under, -np.inf)[passed]
        x = np.append(self.x, np.nan)[passed]
        rest, passed = ~on_atom, passed[~on_atom]
        found = smooth._quantile(
            smooth_level(log_cdf[rest], up_to[passed]), smooth_level(log_sf[rest], beyond[passed])
        )
        bounds = np.concatenate([[0.0], self.x, [np.inf]])
        x[rest] = np.clip(found, bounds[passed], bounds[passed + 1])
        return np.where(np.isnan(log_cdf + log_sf), np.nan, x)
