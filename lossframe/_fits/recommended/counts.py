"""Drawn distributions of counts, with their tails tabulated at once.

Summing each draw's tail exactly would take several times as long as all the fits.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lossframe._distributions.base import Distribution
from lossframe._distributions.curve import Curves
from lossframe._distributions.discrete import Discrete
from lossframe._distributions.families.family import Family
from lossframe._fits.ranking.order import Model
from lossframe._fits.recommended.ensemble import Ensemble
from lossframe._fits.recommended.family_draws import family_draws
from lossframe._native.core import LOGSF
from lossframe._records.fits import FitRecord
from lossframe._typing import Array

_DRAWS = 120
_HEAD = 96  # counts that are each tabulated
_COUNTS: Array = np.array([*range(_HEAD), *np.geomspace(_HEAD, 1e7, 70).round()], dtype=float)
_NEGLIGIBLE, _STEEPEST = -40.0, 1e3


class Tabulated(Discrete):
    """`curve` is the survival of one more than the count. Past the head it is interpolated."""

    def __init__(self, law: Distribution, curve: Distribution) -> None:
        self._law, self._curve = law, curve

    @property
    def tail_index(self) -> float:
        return self._law.tail_index

    def support(self) -> tuple[float, float]:
        return self._law.support()

    def ppf(self, q: ArrayLike) -> Any:
        if type(q) is float and 0 < q < 1 and (found := self._curve.ppf(q)) < _HEAD:
            return found - 1
        return self._law.ppf(q)

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        return self._law._log(what, x, logx)

    def _log_at(self, what: int, x: Array, exposure: Array) -> Array:
        return self._law._log_at(what, x, exposure)

    def _pgf(self, z: Any) -> Any:
        return self._law._pgf(z)

    def _moment(self, order: float) -> float:
        return self._law.moment(order)

    def _layer(self, limit: float, attachment: float) -> float:
        if limit == math.inf and 0 <= attachment < _HEAD:
            return self._curve._layer(limit, attachment + 1)
        return self._law._layer(limit, attachment)


def count_ensemble(
    average: Distribution, models: Sequence[Model], family_of: Callable[[FitRecord], Family]
) -> Ensemble:
    draws = family_draws(models, family_of, _DRAWS)
    log_sf = average._log(LOGSF, _COUNTS)
    if log_sf[_HEAD // 2] > math.log(0.1):  # most counts lie past the head
        return Ensemble(average, draws)
    counts = _COUNTS[: max(np.count_nonzero(log_sf > _NEGLIGIBLE), 2)]
    hazards = np.clip([-draw._log(LOGSF, counts) for draw in draws], 0.0, _STEEPEST)
    # Each count in the head is a step. Past it, the curve goes through the middle of each step.
    head = min(counts.size, _HEAD)
    x = np.append(np.repeat(counts[:head] + 1, 2), counts[head:] + 1.5)
    columns = np.append(np.repeat(np.arange(head + 1), 2)[1:-1], np.arange(head, counts.size) + 1)
    table = np.column_stack([np.zeros(len(draws)), np.maximum.accumulate(hazards, axis=1)])
    indices = np.minimum([draw.tail_index for draw in draws], _STEEPEST)
    tails = Curves(x, np.ascontiguousarray(table[:, columns]), indices)
    return Ensemble(average, list(map(Tabulated, draws, tails)))
