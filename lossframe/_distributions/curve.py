"""A survival curve that is straight between knots on log axes, so that every figure is exact."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from lossframe._distributions.base import Distribution, exp_or_inf
from lossframe._distributions.many import Many, Statistic
from lossframe._errors import InputError
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._native.core import LOGCDF, LOGPDF, LOGSF
from lossframe._typing import Array

_GAUSS = np.array([-1, 0, 1]) * math.sqrt(0.15) + 0.5, np.array([5, 8, 5]) / 18
_BEYOND = np.expm1(np.linspace(0.05, 9, 180))  # distances in logs past the last knot
# A curve that ends has a last heap with this hazard, and then a tail of this index, on no claims.
_ENDED, _NO_TAIL = 1e9, 1e3
_LIGHT = 5.0  # The least index that stands for a tail with every moment


class Curve(Distribution):
    """`hazard` is minus the log survival at each ascending knot `x`, and starts at 0.

    A repeated knot is a heap, which `pdf` leaves out. Past the last knot the tail is Pareto,
    unless the curve was `ended` there.
    """

    def __init__(self, x: Array, hazard: Array, index: float) -> None:
        self.x, self.hazard, self._index = x, hazard, index

    @property
    def tail_index(self) -> float:
        return math.inf if _has_ended(self.hazard) else self._index

    def support(self) -> tuple[float, float]:
        return float(self.x[0]), float(self.x[-1]) if _has_ended(self.hazard) else math.inf

    def __repr__(self) -> str:
        if _has_ended(self.hazard):
            return f"<survival curve from {self.x[0]:g} to {self.x[-1]:g}>"
        return f"<survival curve from {self.x[0]:g}, with tail index {self._index:.3g}>"

    def ppf(self, q: ArrayLike) -> Any:
        is_one = type(q) is float and 0 < q < 1
        return self._pieces.quantile(q) if is_one else super().ppf(q)  # type: ignore[arg-type]

    def __getstate__(self) -> dict[str, Any]:
        return {"x": self.x, "hazard": self.hazard, "_index": self._index}

    def above(self, deductible: float) -> Distribution:
        if self.support()[1] <= deductible < math.inf:
            raise InputError(f"No claim exceeds {deductible:g} under {self!r}. Choose a lower one.")
        if not self.x[0] < deductible < math.inf:
            return super().above(deductible)
        first = int(self.x.searchsorted(deductible, side="right"))
        reached = -self._log(LOGSF, np.array([float(deductible)]))
        rest = np.maximum(self.hazard[first:] - reached, 0.0)
        return Curve(np.append(deductible, self.x[first:]), np.append(0.0, rest), self._index)

    def steepened(self, edges: Array, ratios: Array) -> Curve:
        """The curve with its hazard multiplied by a ratio in each stretch that the edges part."""
        return Curve(
            self.x, _steepened(self.x, self.hazard, edges, ratios), self._index * ratios[-1]
        )

    def capped(self, end: float) -> Curve:
        """The law of the lesser of a claim and `end`."""
        [curve] = Curves(self.x, self.hazard[None], np.array([self._index])).capped(end)
        return cast(Curve, curve)

    def cell_areas(self, edges: Array) -> Array:
        """The area under the curve between each of many ascending amounts and the next."""
        inside = np.maximum(edges, self.x[0])
        i = self.x.searchsorted(inside, side="right") - 1
        start, logs = self.x[i], core.log(inside / self.x[i])
        growth = (1 - self._slopes[i]) * logs
        growth[growth == 0] = 1e-300
        begun = start * core.exp(-self.hazard[i]) * logs * (core.expm1(growth) / growth)
        # Summed from the first edge, so that a high layer keeps its digits
        passed = np.append(0.0, np.cumsum(self._areas[i[0] : i[-1]]))[i - i[0]]
        reached = passed + begun + (edges - inside)
        areas: Array = np.maximum(reached[1:] - reached[:-1], 0.0)
        return areas

    @lazy
    def _areas(self) -> Array:
        return areas_between(self.x, self.hazard)

    @lazy
    def _pieces(self) -> core.Pieces:
        return core.Pieces(self.x, self.hazard, self._areas, self._index)

    @lazy
    def _logx(self) -> Array:
        return core.log(self.x)

    @lazy
    def _slopes(self) -> Array:
        """The Pareto index of the piece that starts at each knot."""
        with np.errstate(divide="ignore", invalid="ignore"):
            slopes = (self.hazard[1:] - self.hazard[:-1]) / np.log(self.x[1:] / self.x[:-1])
        return np.append(np.fmin(slopes, math.inf), self._index)

    def _scaled(self, factor: float) -> Distribution:
        return Curve(self.x * factor, self.hazard, self._index)

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        logx = core.log(x) if logx is None else logx
        i = self.x.searchsorted(x, side="right") - 1
        slope = np.where(i < 0, 0.0, self._slopes[i])
        i = np.maximum(i, 0)
        log_sf: Array = 0.0 - self.hazard[i] - slope * np.maximum(logx - self._logx[i], 0.0)
        if what == LOGPDF:
            return log_sf + core.log(slope) - logx
        return core.log1mexp(log_sf) if what == LOGCDF else log_sf

    def _sorted_log_sf(self, x: Array) -> Array:
        return self._log(LOGSF, x)

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        i = np.maximum(self.hazard.searchsorted(-log_sf) - 1, 0)
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            x = self.x[i] * np.exp((-log_sf - self.hazard[i]) / self._slopes[i])
        return np.where(np.isnan(log_cdf), np.nan, np.where(log_sf == 0, self.x[0], x))

    def _draws(self, log_sf: Array) -> Array:
        return self._quantile(log_sf, log_sf)

    @lazy
    def _log_median(self) -> float:
        return math.log(self.ppf(0.5))

    def _layer(self, limit: float, attachment: float) -> float:
        if not (limit > 0 and 0 <= attachment < math.inf):
            return super()._layer(limit, attachment)
        return self._pieces.layer(limit, attachment)

    def _log_area(self, order: float, low: float, high: float) -> float:
        start = max(low, float(self.x[0]))
        top = high if high < math.inf else max(start, float(self.x[-1]))
        logs = [-math.inf]
        if low < (sure := min(start, high)):
            logs.append(order * math.log(sure) + math.log1p(-((low / sure) ** order)))
        if start < top:
            first, last = self.x.searchsorted([start, top], side="right")
            ends = -self._log(LOGSF, np.array([start, top]))
            x = np.concatenate([[start], self.x[first:last], [top]])
            hazard = np.concatenate([ends[:1], self.hazard[first:last], ends[1:]])
            logs.append(math.log(order) + _log_total(order * np.log(x) - hazard, np.log(x)))
        if high == math.inf:
            if order >= self._index:
                return math.inf
            height = order * math.log(top) + float(self.logsf(top))
            logs.append(height + math.log(order / (self._index - order)))
        return float(np.logaddexp.reduce(logs))

    def _moment(self, order: float) -> float:
        if order >= 0:
            return self._layer(math.inf, 0.0) if order == 1 else super()._moment(order)
        heights = order * (self._logx - self._logx[0]) - self.hazard
        beyond = math.exp(heights[-1]) / (self._index - order)
        area = math.exp(_log_total(heights, self._logx)) + beyond
        return exp_or_inf(order * self._logx[0]) * (1 + order * area)

    def _nodes(self) -> tuple[Array, Array]:
        """Gauss's points in the probability of each piece."""
        at, weights = _GAUSS
        known = self.hazard[:-1] if _has_ended(self.hazard) else self.hazard
        ends = np.append(known, known[-1] + np.arange(1, 40))
        hazard = (ends[:-1, None] + np.diff(ends)[:, None] * at).ravel()
        mass = (np.diff(ends)[:, None] * weights).ravel() * np.exp(-hazard)
        return self._draws(-hazard[mass > 0]), mass[mass > 0] / mass.sum()

    def _distorted_mean(self, distort: Callable[[Array], Array]) -> float:
        at, weights = _GAUSS
        logx = np.append(self._logx, self._logx[-1] + _BEYOND)
        hazard = np.append(self.hazard, self.hazard[-1] + self._index * _BEYOND)
        nodes, hazards = ((v[:-1, None] + np.diff(v)[:, None] * at).ravel() for v in (logx, hazard))
        with np.errstate(over="ignore"):
            heights = np.exp(nodes + distort(-hazards)).reshape(-1, at.size)
        return float(self.x[0] + np.diff(logx) @ heights @ weights)


def areas_between(x: Array, hazard: Array) -> Array:
    """The area under a survival curve between knots. `hazard` may have a row for each curve."""
    width = np.log(x[1:] / x[:-1])
    growth = width - np.diff(hazard)
    growth[growth == 0] = 1e-300
    heights = core.exp(-hazard[..., :-1].ravel()) * core.expm1(growth.ravel())
    areas: Array = heights.reshape(growth.shape) / growth * (x[:-1] * width)
    return areas


class Curves(Many):
    """Many on the same knots."""

    def __init__(self, x: Array, hazards: Array, indices: Array) -> None:
        self._x, self._hazards, self._indices = x, hazards, indices

    def __len__(self) -> int:
        return len(self._hazards)

    def __getitem__(self, place: Any) -> Any:
        return self._each[place]

    def __iter__(self) -> Iterator[Distribution]:
        return iter(self._each)

    def __reduce__(self) -> Any:
        return Curves, (self._x, self._hazards, self._indices)

    def steepened(self, edges: Array, ratios: Array) -> Curves:
        """Each curve `steepened` by its own row of ratios."""
        hazards = _steepened(self._x, self._hazards, edges, ratios)
        return Curves(self._x, hazards, self._indices * ratios[:, -1])

    def capped(self, end: float) -> Curves:
        """The laws of the lesser of a claim and `end`."""
        if end == math.inf:
            return self
        x, hazards = self._x, self._hazards
        if not (kept := int(x.searchsorted(end))):
            return ended(np.array([end]), hazards[:, :1])
        slopes = self._indices
        if kept < x.size:
            slopes = (hazards[:, kept] - hazards[:, kept - 1]) / math.log(x[kept] / x[kept - 1])
        last = hazards[:, kept - 1] + slopes * math.log(end / x[kept - 1])
        return ended(np.append(x[:kept], end), np.column_stack([hazards[:, :kept], last]))

    @lazy
    def tail_indices(self) -> list[float]:
        return list(np.where(_has_ended(self._hazards), math.inf, self._indices).tolist())

    def at_once(self, statistic: Statistic, level: float) -> list[float]:
        is_mean = statistic == "tail mean"
        return core.curve_figures(self._x, self._hazards, self._indices, level, is_mean)

    @lazy
    def _each(self) -> list[Distribution]:
        x, hazards = self._x, self._hazards
        found = [Curve(x, *row) for row in zip(hazards, self._indices.tolist(), strict=True)]
        for one, areas in zip(found, areas_between(x, hazards), strict=True):
            vars(one).update(_areas=areas, _pieces=core.Pieces(x, one.hazard, areas, one._index))
        return list(found)


def ended(x: Array, hazards: Array) -> Curves:
    """Curves on which all the claims that reach the last knot end there."""
    last = np.full(len(hazards), _ENDED)
    return Curves(np.append(x, x[-1]), np.column_stack([hazards, last]), last * _NO_TAIL / _ENDED)


def through(x: Array, rates: Array, index: float) -> Curve:
    """The curve whose survival is in proportion to a rate at each knot.

    It ends where the rates do. Otherwise it goes on with the tail `index`, or as it last fell.
    """
    rates = np.minimum.accumulate(rates)
    size = max(int(np.count_nonzero(rates > 0)), 1)
    hazard = 0.0 - core.log(rates[:size] / rates[0]) if rates[0] > 0 else np.zeros(1)
    if size < x.size:
        return Curve(np.append(x[:size], x[size - 1]), np.append(hazard, _ENDED), _NO_TAIL)
    if index == math.inf:
        index = max((hazard[-1] - hazard[-2]) / max(math.log(x[-1] / x[-2]), 1e-9), _LIGHT)
    return Curve(x, hazard, index)


def _has_ended(hazards: Array) -> Any:
    """A curve that was `steepened` after it ended keeps at least this share of its last heap."""
    return hazards[..., -1] >= _ENDED / 100


def _steepened(x: Array, hazards: Array, edges: Array, ratios: Array) -> Array:
    stretches = edges.searchsorted(np.sqrt(x[:-1]) * np.sqrt(x[1:]))
    found = np.zeros(hazards.shape)
    np.cumsum(np.diff(hazards) * ratios[..., stretches], axis=-1, out=found[..., 1:])
    return found


def _log_total(log_heights: Array, logx: Array) -> float:
    """The log of the integral over log x of a function whose log is linear between points."""
    change = np.maximum(np.abs(np.diff(log_heights)), 1e-300)
    with np.errstate(divide="ignore"):
        shares = np.log(np.diff(logx) * -np.expm1(-change) / change)
    return float(np.logaddexp.reduce(np.maximum(log_heights[1:], log_heights[:-1]) + shares))
