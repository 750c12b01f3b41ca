"""A family of amounts at given parameters."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._distributions.families.definition import LEAST_ATOM, Definition
from lossframe._distributions.tail_index import estimate_tail_index
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._typing import Array

_TINY_CDF = 1e-280  # below it, the CDF cannot be had from the survival function


class Parametric(Distribution):
    _is_smooth_kernel = True

    def __init__(self, family: Definition, values: Sequence[float]) -> None:
        self._family = family
        self._values = tuple(values)

    @property
    def family(self) -> str:
        return self._family.name

    @property
    def params(self) -> dict[str, float]:
        return {p.name: v for p, v in zip(self._family.parameters, self._values, strict=True)}

    @lazy
    def tail_index(self) -> float:
        declared = self._family.tail_index(*self._values)
        if declared is not None:
            return float(declared)
        if self.support()[1] < math.inf:
            return math.inf
        return estimate_tail_index(self, overflows=not self._family._is_compiled)

    def support(self) -> tuple[float, float]:
        return self._support

    @lazy
    def _support(self) -> tuple[float, float]:
        return self._family.support(*self._values)

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={value:.6g}" for name, value in self.params.items())
        return f"<{self.family}: {shown}>"

    @lazy
    def _compiled(self) -> tuple[core.Kernel, Sequence[float]]:
        return self._family.kernel, self._values

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        logs = core.evaluate(*self._compiled, what, x, logx=logx)
        if self._log_atom > -math.inf:  # For the likelihood's sake, the kernel stops short of it.
            logs[x >= self._support[1]] = 0.0 if what == core.LOGCDF else -math.inf
        return logs

    @lazy
    def _log_atom(self) -> float:
        """The log of the probability at the end of the support, such as that of a total loss."""
        if self.counts or (end := self._support[1]) == math.inf:
            return -math.inf
        [left] = core.evaluate(*self._compiled, core.LOGSF, np.array([float(end)]))
        return float(left) if left > LEAST_ATOM else -math.inf

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        x = super()._quantile(log_cdf, log_sf)
        return np.where(log_sf <= self._log_atom, self._support[1], x)

    def _draws(self, log_sf: Array) -> Array:
        if self._log_atom > -math.inf:  # A table of quantiles would miss the atom.
            return self._quantile(core.log1mexp(log_sf), log_sf)
        return super()._draws(log_sf)

    def _layers(self, limits: Array, attachments: Array) -> Array:
        ends = np.minimum([attachments, attachments + limits], self._support[1])
        is_plain = ends.size and ends.max() < math.inf and min(limits.min(), ends.min()) >= 0
        levs = self._family.lev(ends.ravel(), *self._values) if is_plain else None
        if levs is None:
            return super()._layers(limits, attachments)
        return np.asarray(np.maximum(levs[limits.size :] - levs[: limits.size], 0.0))

    @property
    def _by_density(self) -> bool:  # type: ignore[override]
        return self._family.costly_tails and self._support[1] == math.inf

    def _one_quantile(self, log_cdf: float, log_sf: float) -> float:
        if self.counts:
            return super()._one_quantile(log_cdf, log_sf)
        low, high = self._support
        if log_sf <= self._log_atom:
            return high
        return min(
            max(core.quantile(self._family.kernel, self._values, log_cdf, log_sf), low), high
        )

    def _log_area(self, order: float, low: float, high: float) -> float:
        if order == 1 and low > 0 and high == math.inf and self._by_density and not self.counts:
            return core.log_excess(*self._compiled, math.log(low), True)
        return super()._log_area(order, low, high)

    def _moment(self, order: float) -> float:
        try:
            closed = self._family.moment(order, *self._values)
        except OverflowError:
            return math.inf
        return super()._moment(order) if closed is None else float(closed)

    def _sorted_tails(self, x: Array) -> Array:
        tails = core.sorted_tails(*self._compiled, x, 0.0, self._by_density)
        if tails[0, 0] < _TINY_CDF:
            end = int(np.searchsorted(tails[0], _TINY_CDF))
            tails[1, :end] = self._log(core.LOGCDF, x[:end])
        return tails
