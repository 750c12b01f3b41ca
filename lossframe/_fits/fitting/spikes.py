"""Any likelihood can be made infinite by piling density on one amount. That is not a fit."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._distributions.families.family import Family
from lossframe._fits.fitting.experience import Experience
from lossframe._native import core
from lossframe._typing import Array

_CHUNK = 1 << 16
_SPIKE = 100.0  # a density of log amounts, times their standard deviation
_NEARBY = 0.01  # of that standard deviation, over which a smooth density barely moves
_POINTED = 0.2  # a fall in log density over that distance, twenty times a smooth one's
_PILED = 1 / 3  # the share of the claims under a peak that one amount must hold to explain it


def spike(family: Family, params: Sequence[float], claims: Experience, exactly: bool) -> str | None:
    """Looks among the points of the sketch or, if `exactly`, among all the amounts."""
    if claims.observed.counts or len(params) < 3:  # a location and a spread cannot make one
        return None
    distribution = family.distribution(*params).above(claims.observed.deductible)
    sketches, log_sd = claims.sketches, claims.sample.log_sd
    x = (sketches.ordered if exactly else sketches.fine_points).exact.x
    if not x.size:
        return None  # a band's probability is at most 1
    height, amount = max(_peak(distribution, x[i : i + _CHUNK]) for i in range(0, x.size, _CHUNK))
    if height > math.log(_SPIKE / log_sd):
        width = math.exp(-height)
    elif _is_pointed(distribution, amount, _NEARBY * log_sd):
        width = _NEARBY * log_sd
    else:
        return None
    exact = sketches.ordered.exact
    ends = exact.x.searchsorted([amount * (1 - width), amount * (1 + width)])
    held = exact.where(slice(*ends)).weights
    if held.size > 2 and held.max() < _PILED * held.sum():
        return None
    return f"its likelihood is greatest for a spike on the amount {amount:,.6g}, not a fit"


def _peak(distribution: Distribution, x: Array) -> tuple[float, float]:
    """The greatest log density of log amounts at any of x, and where it is."""
    logx = core.log(x)
    heights = distribution._log(core.LOGPDF, x, logx) + logx
    top = heights.argmax()
    return heights[top], x[top]


def _is_pointed(distribution: Distribution, amount: float, distance: float) -> bool:
    """Whether the density falls away on both sides, as near a point where it is infinite."""
    x = np.array([amount * math.exp(-distance), amount, amount * math.exp(distance)])
    below, here, above = distribution._log(core.LOGPDF, x).tolist()
    return bool(here - max(below, above) > _POINTED)
