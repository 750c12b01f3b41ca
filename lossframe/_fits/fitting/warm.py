"""What the core needs to draw and refit many samples of complete claims, worked out once."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lossframe._claims.observed import Observed
from lossframe._claims.points import Points
from lossframe._claims.sketches import Sketches, sketched
from lossframe._distributions.base import Distribution
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.fitting.refit import Refitter
from lossframe._native import core
from lossframe._typing import Array

_SKETCH_ERROR = 0.02  # in NLL, under which the sketch can stand for a resample
_STEP = 1 / 8  # of the grid, in the log of the cumulative hazard
_RARE = 9.0  # minus the log of the chance that a sample leaves the grid at either end
_CUBIC_ERROR = 0.024  # the most, as a share of the fourth difference
_SHARE_OF_NOISE = 0.01  # that error, beside the standard error of a drawn quantile
_TYPICAL_POINTS = 2000


class Warm(NamedTuple):
    """Picklable, unlike what it `compiled`s."""

    model: Refitter
    log_quantiles: Array | None = None
    first: float = 0.0

    def compiled(self) -> core.WarmStart:
        return self.model.compiled(self.log_quantiles, self.first, _STEP)


def for_resamples(model: Refitter, claims: Experience) -> Warm | None:
    """None where each needs a search of its own."""
    if not model.is_smooth:
        return None
    seen = claims.observed
    sketch = seen._replace(exact=sketched(seen.exact, core.replicate_bins(seen.n)))
    fine, full = (
        core.Likelihood(model.family.kernel, one.full)([model.params])[0]
        for one in (Sketches(sketch), claims.sketches)
    )
    return _warm(model, claims) if abs(fine - full) < _SKETCH_ERROR else None


def for_simulations(model: Refitter, claims: Experience) -> Warm | None:
    """The same for samples of the model itself, as large as these claims."""
    if not model.is_smooth:
        return None
    seen = claims.observed
    first = -math.log(seen.n) - _RARE
    log_hazards = np.arange(first, math.log(math.log(seen.n) + _RARE) + 7 * _STEP, _STEP)
    logx = _log_quantiles(model.distribution.above(seen.deductible), log_hazards, seen.n)
    if logx is None:
        return None
    size = min(int(seen.n), _TYPICAL_POINTS)
    typical = np.log(-np.log1p(-(np.arange(size) + 0.5) / size))
    exact = Points(np.exp(np.interp(typical, log_hazards, logx)), np.full(size, seen.n / size))
    like = Observed(seen.n, exact, deductibles=seen.deductibles, deductible=seen.deductible)
    warm = _warm(model, Experience(like))
    return warm and warm._replace(log_quantiles=logx, first=first)


def _log_quantiles(law: Distribution, log_hazards: Array, n: float) -> Array | None:
    """None unless cubics can follow them."""
    hazards = np.exp(log_hazards)
    with np.errstate(all="ignore"):
        logx: Array = np.log(law._quantile(core.log1mexp(-hazards), -hazards))
        noise = np.minimum(np.sqrt(np.expm1(hazards) / n) / hazards, 1.0) * np.gradient(logx, _STEP)
        is_smooth = _CUBIC_ERROR * np.abs(np.diff(logx, 4)) < _SHARE_OF_NOISE * noise[2:-2]
    return logx if is_smooth.all() and np.abs(logx).max() < 600 else None


def _warm(model: Refitter, typical: Experience) -> Warm | None:
    model = model.for_samples_like(typical)
    return Warm(model) if model.is_warm else None
