"""A distribution together with others that the claims would also allow."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from numbers import Real
from typing import NamedTuple

import numpy as np

from lossframe._distributions.base import Distribution, exp_or_inf
from lossframe._errors import InputError
from lossframe._fits.ranking.plan import z_score
from lossframe._job.options import Job
from lossframe._records.record import known
from lossframe._records.risk import Ranged
from lossframe._typing import Array

_FEWEST_OUTSIDE = 4  # draws beyond the ends of an interval that is read straight from them


class Ensemble(NamedTuple):
    central: Distribution
    draws: Sequence[Distribution]

    def figure(self, function: Callable[[Distribution], float], confidence: float) -> Ranged:
        Job.confidence.kept(confidence)
        if not callable(function):
            raise InputError(
                "figure takes a function of a distribution, such as lambda d: d.ppf(0.99), "
                f"not {function!r}."
            )
        value = function(self.central)
        if not isinstance(value, Real) and not (isinstance(value, np.ndarray) and not value.ndim):
            raise InputError(
                f"The function must give one number, not a {type(value).__name__}. "
                "Ask for one figure at a time."
            )
        return ranged(float(value), np.array(list(map(function, self.draws)), float), confidence)


def ranged(value: float, drawn: Array, confidence: float) -> Ranged:
    """Percentiles of the draws, widened if need be to hold the value."""
    if not drawn.size or math.isnan(value) or np.isnan(drawn).any():
        return Ranged(known(value), None, None)
    drawn = np.sort(drawn)
    readable = min(confidence, max(1 - _FEWEST_OUTSIDE / drawn.size, 0.5))
    outside = round((drawn.size + 1) * (1 - readable) / 2) - 1
    ends = [float(drawn[max(outside, 0)]), float(drawn[-1 - max(outside, 0)])]
    if readable < confidence:
        middle, stretch = float(drawn[drawn.size // 2]), z_score(confidence) / z_score(readable)
        ends = [_stretched(middle, end, stretch) for end in ends]
    return Ranged(value, min(ends[0], value), max(ends[1], value))


def _stretched(middle: float, end: float, factor: float) -> float:
    """Further from the middle, as a lognormal law would go on."""
    if not math.isfinite(middle + end) or end == 0:
        return end
    if middle > 0 and end > 0:
        return middle * exp_or_inf(factor * math.log(end / middle))
    return middle + factor * (end - middle)
