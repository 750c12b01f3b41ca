"""A family of counts at given parameters."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lossframe._distributions.discrete import Discrete, first_reaching
from lossframe._distributions.families.parametric import Parametric
from lossframe._errors import InputError
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._native.core import LOGPDF, LOGSF
from lossframe._typing import Array

_RUNGS = 256  # exposures at which quantiles are bracketed, for a large simulation


class ParametricCounts(Parametric, Discrete):
    """The number of claims on one unit of exposure."""

    @lazy
    def tail_index(self) -> float:
        declared = self._family.tail_index(*self._values)
        if declared is not None:
            return float(declared)
        return math.inf if self.support()[1] < math.inf else self._estimated_tail_index()

    def _estimated_tail_index(self) -> float:
        """The limit of the slope of the log mass, not so far out that a difference loses it."""
        x = (float(self.ppf(0.75)) + 1) * 16.0 ** np.arange(2, 6)
        logs = self._log(LOGPDF, x)
        if not np.isfinite(logs).all():
            return math.inf
        first, second, third = (-np.diff(logs) / math.log(16) - 1).tolist()
        earlier, later = second - first, third - second
        if abs(later) > 1e-5 * abs(third):
            if abs(later) > abs(earlier) / 2:
                return math.inf if later > 0 else 0.0
            third += later * later / (earlier - later)
        return max(round(float(third), 4), 0.0)

    def _pgf(self, z: Any) -> Any:
        closed = self._family.pgf(z, *self._values)
        return super()._pgf(z) if closed is None else closed

    def _log_at(self, what: int, x: Array, exposure: Array) -> Array:
        if not self._family.takes_exposure:
            raise InputError(f"{self.family} has no form with exposure.")
        return core.evaluate(*self._compiled, what, x, exposure=exposure)

    def _draws_at(self, log_sf: Array, exposure: Array | None) -> Array:
        """One count for each log survival, on its own exposure."""
        if exposure is None:
            return self._draws(log_sf)
        each = np.broadcast_to(exposure, log_sf.shape)
        x, rows = np.zeros(log_sf.size), np.arange(log_sf.size)
        # Counts rise with exposure, so a row is 0 if it would be at the next rung up. That spares
        # most rows an evaluation of their own.
        least, most = float(each.min()), float(each.max())
        if rows.size > _RUNGS:
            rungs = np.linspace(least, most, _RUNGS)
            any_claim = self._log_at(LOGSF, np.zeros(_RUNGS), rungs)
            rows = np.flatnonzero(log_sf < any_claim[np.searchsorted(rungs, each)])
        chosen = each[rows]
        x[rows] = first_reaching(
            lambda what, trial, some: self._log_at(what, trial, chosen[some]),
            LOGSF,
            log_sf[rows],
            -1.0,
        )
        return x
