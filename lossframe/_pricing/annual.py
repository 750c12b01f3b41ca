"""The distribution of a year's loss to a treaty."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._distributions.stepped import Stepped
from lossframe._native import core
from lossframe._native.core import LOGCDF, LOGPDF
from lossframe._pricing.lattice import Lattice
from lossframe._pricing.layer import Layer
from lossframe._typing import Array

_NODES, _CELLS = 20_000, 2520
_FAR = np.geomspace(1, 1e9, 600)  # times the top of a lattice


class Ceded(Distribution):
    """What exceeds an annual deductible, up to an annual limit. `pdf` leaves out both ends."""

    def __init__(self, total: Distribution, layer: Layer) -> None:
        self._total, self._kept, self._cover = total, layer.aad, layer._cover

    @property
    def tail_index(self) -> float:
        return self._total.tail_index if self._cover == math.inf else math.inf

    def support(self) -> tuple[float, float]:
        low, high = (min(max(x - self._kept, 0.0), self._cover) for x in self._total.support())
        return low, high

    def __repr__(self) -> str:
        return f"<annual loss: mean {self.mean():.7g}>"

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        return self._log_anywhere(what, x)

    def _log_anywhere(self, what: int, x: Array) -> Array:
        logs = self._total._log_anywhere(what, np.minimum(x, self._cover) + self._kept)
        logs[x < 0] = -np.inf if what in (LOGPDF, LOGCDF) else 0.0
        logs[x >= self._cover] = 0.0 if what == LOGCDF else -np.inf
        return logs

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        return np.clip(self._total._quantile(log_cdf, log_sf) - self._kept, 0.0, self._cover)

    def _draws(self, log_sf: Array) -> Array:
        return np.clip(self._total._draws(log_sf) - self._kept, 0.0, self._cover)

    @property
    def _log_median(self) -> float:
        """Only an anchor for integrals, since the median itself may be 0."""
        return min(self._total._log_median, math.log(self._cover / 2))

    def _log_area(self, order: float, low: float, high: float) -> float:
        if not low < (high := min(high, self._cover)):
            return -math.inf
        if order == 1:
            return self._total._log_area(1.0, low + self._kept, high + self._kept)
        if high == math.inf:
            return super()._log_area(order, low, high)
        # Quadrature in logs would ask the total for a grid at every tiny amount.
        top = max(min(high, float(self._draws(np.array([-20.0]))[0])), low)
        edges = np.linspace(low, top, _CELLS + 1)
        area = float(self.sf((edges[1:] + edges[:-1]) / 2) @ np.diff(edges**order))
        return math.log(area) if area > 0 else -math.inf

    def _distorted_mean(self, distort: Callable[[Array], Array]) -> float:
        return super()._distorted_mean(distort) if self.mean() else 0.0

    def _nodes(self) -> tuple[Array, Array]:
        """Where the cover is all but sure to be used up. A total has no remote quantiles."""
        levels = (np.arange(_NODES) + 0.5) / _NODES
        return self._draws(np.log(levels)), np.full(_NODES, 1 / _NODES)


class Mixed(Stepped):
    """The average of the scenarios of a lattice, after the annual terms.

    Past the lattice, an unlimited layer has a Pareto tail with the given index. The mixture's own
    would be that of its one wildest draw.
    """

    def __init__(self, lattice: Lattice, layer: Layer, tail_index: float) -> None:
        survival = lattice.survival.mean(axis=0)
        x = lattice.step * np.arange(survival.size, dtype=float)
        self.beyond = 0.0 if layer.aad + layer._cover <= x[-1] else float(survival[-1])
        self._index = tail_index if layer._cover == math.inf else math.inf
        if self.beyond and tail_index < math.inf:
            x = np.append(x, x[-1] * _FAR[1:])
            middles = np.sqrt(_FAR[1:] * _FAR[1] * _FAR[1:])
            survival = np.append(survival, self.beyond * core.exp(-tail_index * np.log(middles)))
            if tail_index > 1:  # the last point stands for all that is further out
                x[-1] = x[-2] * tail_index / (tail_index - 1)
        survival[-1] = 0.0
        x = np.clip(x - layer.aad, 0.0, layer._cover)
        is_last = np.append(x[1:] > x[:-1], True)
        super().__init__(x[is_last], survival[is_last])

    @property
    def tail_index(self) -> float:
        return self._index

    def __repr__(self) -> str:
        return f"<annual loss over all draws: mean {self.mean():.7g}>"
