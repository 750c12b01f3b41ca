"""The tail index of a distribution that does not declare one, from its far density."""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np

from lossframe._native import core
from lossframe._typing import Array

_LAST_LOG_FLOAT = 690.0
_ROUNDING = 1e-4  # a change of slope that a formula's own error could give


class Density(Protocol):
    @property
    def _log_median(self) -> float: ...
    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array: ...


def estimate_tail_index(
    distribution: Density, upper: bool = True, overflows: bool = False
) -> float:
    """The limit of the slope of the density of log X, far out on one side.

    Slopes are taken over stretches that double in length. Ones that keep growing mean that every
    moment exists, and ones that settle are carried to their limit by Aitken's rule. The density is
    used because other libraries' survival functions give out much sooner. `overflows` says that
    the distribution cannot be evaluated beyond the range of a float.
    """
    side = 1.0 if upper else -1.0
    start = distribution._log_median
    farthest = _LAST_LOG_FLOAT - side * start if overflows else 2.0**30
    distances = farthest * 2.0 ** np.arange(-44.0, 1)
    logx = start + side * distances
    values = distribution._log(core.LOGPDF, core.exp(logx), logx) + logx
    usable = np.isfinite(values)
    last = len(values) if usable.all() else int(usable.argmin())
    if 0 < last < len(values) and -746 < values[last - 1] - logx[last - 1] < -700:
        last -= 1  # the log of a subnormal number, which has few digits
    if last < 4:
        return math.inf
    first, second, third = -np.diff(values[last - 4 : last]) / np.diff(distances[last - 4 : last])
    earlier, later = float(second - first), float(third - second)
    index = float(third)
    if abs(later) > 1e-7 * abs(index):
        if abs(later) < abs(earlier):
            index += later * later / (earlier - later)
        elif abs(later) > _ROUNDING * abs(index):
            return math.inf if later > 0 or last < len(values) else 0.0
    if last < len(values) and distances[last] < 3:
        return math.inf  # the support ends
    # An index of exactly 1, say, is brought back to 1. Others keep the digits that intervals need.
    nearest = round(index, 2)
    return max(nearest if abs(index - nearest) < 1e-7 else index, 0.0)
