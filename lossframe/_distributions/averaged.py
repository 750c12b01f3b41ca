"""The average of several models, by their weights."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lossframe._distributions.atoms import smooth_parts
from lossframe._distributions.base import Distribution
from lossframe._distributions.discrete import Discrete
from lossframe._native import core
from lossframe._typing import Array


class Averaged(Distribution):
    """A mixture. Its tail is that of its heaviest member, however small that member's weight."""

    def __init__(self, members: Sequence[Distribution], weights: Sequence[float]) -> None:
        self._members = tuple(members)
        self._weights = np.array(weights) / sum(weights)

    @property
    def tail_index(self) -> float:
        return min(member.tail_index for member in self._members)

    def support(self) -> tuple[float, float]:
        lows, highs = zip(*(member.support() for member in self._members), strict=True)
        return min(lows), max(highs)

    def __repr__(self) -> str:
        return f"<average of {len(self._members)} models>"

    def _mixed(self, what: int, logs_of: Callable[[Distribution], Array]) -> Array:
        logs = np.array([logs_of(member) for member in self._members])
        with np.errstate(invalid="ignore", divide="ignore"):
            mixed: Array = np.logaddexp.reduce(logs + np.log(self._weights)[:, None])
            if what != core.LOGPDF and (near_one := mixed > -0.1).any():
                mixed[near_one] = np.log1p(self._weights @ np.expm1(logs[:, near_one]))
        return mixed

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        return self._mixed(what, lambda member: member._log(what, x, logx))

    def _log_anywhere(self, what: int, x: Array) -> Array:
        return self._mixed(what, lambda member: member._log_anywhere(what, x))

    def _sorted_log_sf(self, x: Array) -> Array:
        return self._mixed(core.LOGSF, lambda member: member._sorted_log_sf(x))

    def _log_guess(self, log_cdf: Array, log_sf: Array) -> Array:
        return core.log(self._members[int(self._weights.argmax())]._quantile(log_cdf, log_sf))

    def _log_area(self, order: float, low: float, high: float) -> float:
        areas = [member._log_area(order, low, high) for member in self._members]
        return float(np.logaddexp.reduce(areas + np.log(self._weights)))

    def _moment(self, order: float) -> float:
        return math.fsum(
            w * m.moment(order) for w, m in zip(self._weights, self._members, strict=True)
        )


class AveragedCounts(Averaged, Discrete):
    def _log_at(self, what: int, x: Array, exposure: Array) -> Array:
        return self._mixed(what, lambda member: member._log_at(what, x, exposure))

    def _pgf(self, z: Any) -> Any:
        return sum(w * m._pgf(z) for w, m in zip(self._weights, self._members, strict=True))


def average_of(members: Sequence[Distribution], weights: Sequence[float]) -> Distribution:
    if parts := smooth_parts(members, weights):
        smooth, shares, whole = parts
        whole.smooth = Averaged(smooth, shares)
        return whole
    return (AveragedCounts if members[0].counts else Averaged)(members, weights)
