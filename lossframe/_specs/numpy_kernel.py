"""Lets the core call a family that is written in NumPy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from lossframe._errors import Unsuitable
from lossframe._native import core
from lossframe._typing import Array

if TYPE_CHECKING:
    from lossframe._specs.family import Family

_STEP = 1e-5  # of central differences: about the cube root of the rounding error
_LAST_LOG = 690.0  # beyond it x is not a float, and tails go on as powers


class NumpyKernel:
    def __init__(self, family: Family) -> None:
        self._family = family

    def __call__(
        self,
        what: int,
        params: list[float],
        x: Array,
        logx: Array,
        exposure: Array | None,
        gradient: bool,
    ) -> Array:
        if exposure is not None:
            raise Unsuitable(f"{self._family.name} has no form with exposure")
        out = np.zeros((len(params) + 1 if gradient else 1, x.size))
        with np.errstate(all="ignore"):
            far = None if self._family.counts else np.abs(logx) > _LAST_LOG
            beyond = None if far is None or not far.any() else (far, logx[far])
            out[0] = self._values(what, params, x, beyond)
            for j, parameter in enumerate(self._family.parameters if gradient else ()):
                if parameter.held:
                    continue
                value = params[j]
                size = min(value, 1 - value) if parameter.kind == "probability" else value
                size = {"real": max(abs(value), 1.0), "log_scale": 1.0}.get(parameter.kind, size)
                low, high = value - _STEP * size, value + _STEP * size
                below, above = (
                    self._values(what, [*params[:j], moved, *params[j + 1 :]], x, beyond)
                    for moved in (low, high)
                )
                out[j + 1] = (above - below) / (high - low)
        return out

    def _values(
        self, what: int, params: Sequence[float], x: Array, beyond: tuple[Array, Array] | None
    ) -> Array:
        if beyond is None:
            return self._ask(what, params, x)
        far, logx = beyond
        values = np.array(self._ask(what, params, np.where(far, 1.0, x)))
        edge = np.copysign(_LAST_LOG, logx)
        last = self._ask(what, params, np.exp(edge))
        slope = (last - self._ask(what, params, np.exp(edge / 2))) / (edge / 2)
        values[far] = np.where(np.isfinite(last), last + slope * (logx - edge), -np.inf)
        return values

    def _ask(self, what: int, params: Sequence[float], x: Array) -> Array:
        # NumPy floats overflow to inf, where Python's would raise.
        numbers = np.array(params)
        if what == core.LOGPDF:
            return self._shaped(self._family.logpdf(x, *numbers), x)
        if what == core.LOGCDF and (own := self._family.logcdf(x, *numbers)) is not None:
            return self._shaped(own, x)
        log_sf = np.minimum(self._shaped(self._family.logsf(x, *numbers), x), 0.0)
        return log_sf if what == core.LOGSF else core.log1mexp(log_sf)

    @staticmethod
    def _shaped(values: Array, x: Array) -> Array:
        return np.broadcast_to(np.asarray(values, dtype=np.float64), x.shape)
