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
from lossframe._pricing.slices import Slices
from lossframe._typing import Array

_NODES, _CELLS = 20_000, 2520
_FAR = np.geomspace(1, 1e9, 600)  # times the top of a lattice
_ROUNDING = 1e-8  # A smaller chance may be the rounding error of the FFT.


class Ceded(Distribution):
    """What the annual terms recover of a total. `pdf` leaves out the atoms that they make."""

    def __init__(self, total: Distribution, terms: Slices) -> None:
        self._total, self._terms, self._cover = total, terms, terms.most

    @property
    def tail_index(self) -> float:
        return self._total.tail_index if self._cover == math.inf else math.inf

    def support(self) -> tuple[float, float]:
        low, high = (float(self._terms.paid_on(x)) for x in self._total.support())
        return low, high

    def __repr__(self) -> str:
        return f"<annual loss: mean {self.mean():.7g}>"

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        return self._log_anywhere(what, x)

    def _log_anywhere(self, what: int, x: Array) -> Array:
        logs = self._total._log_anywhere(what, self._terms.largest_loss_for(x.clip(0, self._cover)))
        logs[x < 0] = -np.inf if what in (LOGPDF, LOGCDF) else 0.0
        logs[x >= self._cover] = 0.0 if what == LOGCDF else -np.inf
        return logs

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        return np.asarray(self._terms.paid_on(self._total._quantile(log_cdf, log_sf)))

    def _draws(self, log_sf: Array) -> Array:
        return np.asarray(self._terms.paid_on(self._total._draws(log_sf)))

    @property
    def _log_median(self) -> float:
        """This is only an anchor for integrals, since the true median may be 0."""
        return min(self._total._log_median, math.log(self._cover / 2))

    def _log_area(self, order: float, low: float, high: float) -> float:
        if not low < (high := min(high, self._cover)):
            return -math.inf
        if order == 1:
            stretches = self._terms.between(low, high).stretches
            areas = [self._total._log_area(1.0, start, start + width) for start, width in stretches]
            return float(np.logaddexp.reduce(areas))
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
        """Equally likely quantiles, since a total has no remote ones."""
        levels = (np.arange(_NODES) + 0.5) / _NODES
        return self._draws(np.log(levels)), np.full(_NODES, 1 / _NODES)


class YearOverDraws(Stepped):
    """The average of the scenarios of a lattice, after the annual terms.

    Past the lattice, an unlimited layer has a Pareto tail with the given index. The mixture's own
    would be that of its one wildest draw. A lighter tail is one point, at its mean.
    """

    def __init__(self, lattice: Lattice, terms: Slices, tail_index: float) -> None:
        survival = lattice.survival.mean(axis=0)
        x = lattice.step * np.arange(survival.size, dtype=float)
        self.beyond = 0.0 if terms.end <= x[-1] else float(survival[-1])
        self._index = tail_index if terms.most == math.inf else math.inf
        if self.beyond and tail_index < math.inf:
            x = np.append(x, x[-1] * _FAR[1:])
            middles = np.sqrt(_FAR[1:] * _FAR[1] * _FAR[1:])
            survival = np.append(survival, self.beyond * core.exp(-tail_index * np.log(middles)))
            if tail_index > 1:  # the last point stands for all that is further out
                x[-1] = x[-2] * tail_index / (tail_index - 1)
        elif self.beyond > _ROUNDING and (mean := float(lattice.means.mean())) < math.inf:
            x[-1] += max(mean - lattice.step * survival[:-1].sum(), 0.0) / survival[-2]
        survival[-1] = 0.0
        x = terms.paid_on(x)
        is_last = np.append(x[1:] > x[:-1], True)
        super().__init__(x[is_last], survival[is_last])

    @property
    def tail_index(self) -> float:
        return self._index

    def __repr__(self) -> str:
        return f"<annual loss over all draws: mean {self.mean():.7g}>"
