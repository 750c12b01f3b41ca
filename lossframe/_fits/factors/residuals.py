"""Residuals that have one law for every risk and every deductible, if the model is right."""

from __future__ import annotations

import math

import numpy as np

from lossframe._claims.bands import edges_of
from lossframe._claims.claims import Claims, subset
from lossframe._claims.observed import observe
from lossframe._claims.terms import windows_of
from lossframe._distributions.base import Distribution
from lossframe._distributions.families.measures import Evidence
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.resampling.drawing import generator
from lossframe._native import core
from lossframe._records.factors import Residuals
from lossframe._typing import Array

_START, _MOST_HAZARD = 1e-300, 1e300
_STREAM = 2
_POINTS = 150


class _Hazard(Distribution):
    """The standard exponential. It starts just above 0, where claims at their deductibles lie."""

    @property
    def tail_index(self) -> float:
        return math.inf

    def support(self) -> tuple[float, float]:
        return _START, math.inf

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        log_sf = np.minimum(_START - x, 0.0)
        return core.log1mexp(log_sf) if what == core.LOGCDF else log_sf


def evidence_of(base: Distribution, residuals: Claims, nll: float, k: int, n: float) -> Evidence:
    """Amounts are tested as cumulative hazards (Cox and Snell's residuals), and counts as they are.

    Over their relativities, no two deductibles are alike, and few claims are at risk at the lowest.
    """
    if residuals.counts:
        return Evidence(nll, k, n, base, Experience(observe(residuals)).empirical)
    lower, upper = hazards(base, residuals)
    is_open, floor = upper == np.inf, residuals.deductible
    at_floor = floor is not None and edges_of(residuals)[0] <= floor
    start = np.where(at_floor, _START, np.clip(lower, 2 * _START, _MOST_HAZARD))
    ends = np.maximum(upper, start) if (~is_open & (upper > lower)).any() else None
    claims = Claims(start, deductible=_START, weight=residuals.weight, upper=ends, open=is_open)
    tested, law = Experience(observe(claims, ordered=True)), _Hazard()
    return Evidence(nll, k, n, law, tested.tested_against(law))


def hazards(base: Distribution, residuals: Claims) -> tuple[Array, Array]:
    """Minus the log survival at each claim's two edges, among claims on its own terms."""
    (lower, upper), windows = edges_of(residuals), windows_of(residuals)
    reach = 0.0 if residuals.deductible is None else log_survival(base, residuals.deductible)

    def at(x: Array) -> Array:
        found = log_survival(base, x) - reach
        if windows.hide_large_losses:
            lost = np.fmin(log_survival(base, windows.high) - reach, 0.0)
            with np.errstate(invalid="ignore"):
                found += core.log1mexp(np.fmin(lost - found, 0.0)) - core.log1mexp(lost)
        return np.asarray(np.fmax(-found, 0.0))

    start = np.minimum(at(lower), _MOST_HAZARD)
    return start, start if lower is upper else np.where(upper == lower, start, at(upper))


def log_survival(law: Distribution, x: Array) -> Array:
    """The log survival at many amounts, interpolated in order so that any law is quick."""
    found = np.where(x > 0, -np.inf, 0.0)
    rows = np.flatnonzero((x > 0) & (x < np.inf))
    if rows.size:
        distinct, places = np.unique(x[rows], return_inverse=True)
        found[rows] = law._sorted_log_sf(distinct)[places]
    return found


def quantile_residuals(base: Distribution, residuals: Claims, seed: int) -> Array:
    """Standard normal under the model. A count, a band or a capped claim takes a random place in
    its range of probability (Dunn and Smyth's residuals)."""
    from scipy.special import ndtri_exp

    if residuals.counts:
        assert residuals.exposure is not None
        x, exposure = np.array(residuals.amounts), residuals.exposure
        upper = -base._log_at(core.LOGSF, x, exposure)
        lower, some = np.zeros(x.size), x > 0
        lower[some] = -base._log_at(core.LOGSF, x[some] - 1, exposure[some])
    else:
        lower, upper = hazards(base, residuals)
    chances = generator(seed, _STREAM).random(lower.size)
    hazard = lower - np.log1p(chances * np.expm1(np.fmin(lower - upper, 0.0)))
    # A claim that equals its deductible has a residual of minus infinity, and takes the least
    # that so many claims would give.
    hazard[hazard == 0] = 0.5 / residuals.n
    return np.asarray(-ndtri_exp(-hazard))


def qq_points(base: Distribution, residuals: Claims, seed: int) -> Residuals:
    from scipy.special import ndtri

    if residuals.weight is not None and residuals.weight.max() > 1:
        # Each claim of a row needs its own random place.
        scale = min(1.0, 1e6 / residuals.n)
        whole = np.diff(np.round(np.cumsum(residuals.weight * scale)), prepend=0.0)
        rows = np.repeat(np.arange(len(residuals)), whole.astype(np.intp))
        residuals = subset(residuals, rows, weight=None, ids=None)
    found = quantile_residuals(base, residuals, seed)
    order = np.argsort(found)
    weight = np.ones(found.size) if residuals.weight is None else residuals.weight[order]
    normal = ndtri((np.cumsum(weight) - weight / 2) / weight.sum())
    rows = np.unique(normal.searchsorted(np.linspace(normal[0], normal[-1], _POINTS)))
    shown = np.clip(found[order[rows]], -1e6, 1e6)
    return Residuals(normal[rows].round(4).tolist(), shown.round(4).tolist())
