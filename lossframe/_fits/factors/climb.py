"""Newton's method in the coefficients, with the family's parameters always at their best.

At given coefficients the fit is the plain one to the residuals, so the usual optimiser deals with
bounds, ridges and constraints. The curvature of this profile is a Schur complement.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lossframe._claims.observed import observe
from lossframe._distributions.families.family import Family
from lossframe._distributions.families.kinds import THRESHOLD
from lossframe._fits.factors.portfolio import Portfolio, rescaled
from lossframe._fits.factors.slopes import Slopes, slopes_at
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.fitting.search import THOROUGH, agrees
from lossframe._job.running.runner import check_cancelled
from lossframe._native.core import Likelihood, Optimum, Search
from lossframe._typing import Array

_STEPS, _HALVINGS, _INNER_STEPS = 60, 7, 60
_EXACT_STEPS = 3  # on the claims themselves, where their sketch proves wrong
_SLOW_STEPS = 10  # for a built family with a part in Python
_TOLERANCE, _PER_CLAIM = 1e-9, 1e-14
_NEAR = 1e-4  # a promised gain under which a step that fails is lost in rounding
_STALLED, _MOST_STALLS = 0.01, 3  # steps in a row that gain so small a share of their promise
# A step this short, that gains what it promised, leaves about its square and changes no curvature.
_LAST_STEP, _AS_PROMISED = 1e-3, 0.01
_LONGEST = 3.0  # the most that one step may change a log relativity, beside the others
_SHIFT, _SHIFT_OVER_JUMPS = 2e-4, 0.1  # of differences, in standard deviations of log amounts
_FIRM = 1e-2  # a softer curvature in the parameters is too rough to divide by
_LEAST_BEND = 1e-9


class Point(NamedTuple):
    coefficients: Array
    logs: Array
    """The log relativity of each row."""
    optimum: Optimum
    nll: float


class Climb:
    """A search over coefficients from one optimum, whose `optimiser` keeps bounds and pins."""

    def __init__(
        self, family: Family, portfolio: Portfolio, optimiser: Search, log_sd: float
    ) -> None:
        self._family, self._portfolio, self._optimiser = family, portfolio, optimiser
        self._is_slow = bool(family.parts) and not family._is_compiled
        self._shift = shift_for(family, log_sd)
        self._last_step = _LAST_STEP * min(log_sd, 1.0)
        self.slopes: Slopes | None = None
        """At the point where it ended, or next to that."""
        self.gain = math.inf
        """What the last step still promised."""

    def run(self, point: Point) -> Point:
        portfolio, stalls = self._portfolio, 0
        tolerance = _TOLERANCE + _PER_CLAIM * portfolio.claims.n
        for _ in range(_SLOW_STEPS if self._is_slow else _STEPS):
            check_cancelled()
            self.slopes = slopes_of(self._family, portfolio, point, self._shift)
            spread = _firm_moves(point.optimum)
            cross = coupling(portfolio, self.slopes, spread * point.optimum.slopes)
            gradient = self.slopes.gradient[portfolio.free] / portfolio.scale
            step = -_descent(profile_curvature(portfolio, self.slopes, cross), gradient, portfolio)
            self.gain = -float(gradient @ step) / 2
            if not self.gain > tolerance:
                return point
            if (better := self._along(point, step, -(cross @ step) @ spread)) is None:
                return point
            gained, moved = point.nll - better.nll, float(np.abs(better.logs - point.logs).max())
            if moved < self._last_step and abs(gained - self.gain) < _AS_PROMISED * self.gain:
                self.gain = 0.0
                return better
            point, self.slopes = better, None
            stalls = stalls + 1 if gained < _STALLED * self.gain else 0
            if stalls == _MOST_STALLS or gained < _NEAR**2 * (
                1 if point.optimum.converged else 1e3
            ):
                break
        return point

    def _along(self, point: Point, step: Array, follow: Array) -> Point | None:
        """`follow` is how the parameters are expected to move with the whole step."""
        portfolio, last = self._portfolio, point.optimum
        move = np.zeros(portfolio.design.size)
        move[portfolio.free] = step / portfolio.scale
        change = portfolio.design.times(move)
        share = min(1.0, _LONGEST / max(float(np.abs(change).max()), 1e-300))
        for _ in range(_HALVINGS if self.gain > _NEAR else 1):
            logs = point.logs + share * change
            starts = [last.params_at(last.position + share * follow), last.params]
            if (found := self._best(logs, starts)) is not None:
                coefficients = point.coefficients + share * move
                nll = found.value + portfolio.jacobian(coefficients)
                if nll < point.nll + _TOLERANCE + last.rounding:
                    return Point(coefficients, logs, found, nll)
            share /= 3
        return None

    def _best(self, logs: Array, starts: Sequence[Sequence[float]]) -> Optimum | None:
        family, optimiser = self._family, self._optimiser
        claims = Experience(observe(rescaled(self._portfolio.claims, logs)))
        if family.discontinuous or not family._is_compiled:
            pairs = zip(family.parameters, starts[0], strict=True)
            jumps = (value for p, value in pairs if p._kind is THRESHOLD and family.discontinuous)
            claims = claims.cut_at(*sorted(jumps))
        fine, full = (
            Likelihood(family.kernel, t) for t in (claims.sketches.fine, claims.sketches.full)
        )
        effort = (1e-5, _SLOW_STEPS) if self._is_slow else (THOROUGH.tolerance, _INNER_STEPS)
        start = starts[int(np.argmin(fine(starts)))]
        [found] = [sketched] = optimiser.minimise(fine, [start], *effort)
        if math.isfinite(found.value) and claims.sketches.fine is not claims.sketches.full:
            found = optimiser.polish(full, sketched, effort[0])
            if not agrees(found, sketched) and math.isfinite(found.value):
                [found] = optimiser.minimise(full, [found], effort[0], _EXACT_STEPS)
        return found if math.isfinite(found.value) else None


def shift_for(family: Family, log_sd: float) -> float:
    """Where a density jumps, a wide difference follows the trend of the jumps as claims cross."""
    if family.counts:
        return _SHIFT
    return _SHIFT_OVER_JUMPS * log_sd if family.discontinuous else _SHIFT * min(log_sd, 1.0)


def slopes_of(family: Family, portfolio: Portfolio, point: Point, shift: float) -> Slopes:
    params, design = point.optimum.params, portfolio.design
    return slopes_at(family, params, portfolio.pieces, design, portfolio.weight, point.logs, shift)


def coupling(portfolio: Portfolio, slopes: Slopes, moves: Array) -> Array:
    """The cross derivatives between some moves of the parameters and the scaled coefficients."""
    return np.asarray(moves @ slopes.cross[:, portfolio.free] / portfolio.scale)


def profile_curvature(portfolio: Portfolio, slopes: Slopes, cross: Array) -> Array:
    """Given the `coupling` of moves that each have a curvature of 1."""
    free, scale = portfolio.free, portfolio.scale
    return np.asarray(slopes.hessian[np.ix_(free, free)] / np.outer(scale, scale) - cross.T @ cross)


def _firm_moves(optimum: Optimum) -> Array:
    at_bounds = optimum.bounds_reached
    curvatures, directions = optimum.eigen(at_bounds if any(at_bounds) else None)
    firm = np.flatnonzero(np.array(curvatures) > _FIRM + 1e-9 * max(curvatures, default=0.0))
    sizes = np.sqrt(np.array(curvatures)[firm])
    return np.asarray(directions[firm] * optimum.steps / sizes[:, None])


def _descent(curvature: Array, gradient: Array, portfolio: Portfolio) -> Array:
    """Far from the optimum a heavy tail bends the wrong way, and least squares steadies it."""
    usual = float(np.abs(curvature.diagonal()).mean()) + _LEAST_BEND
    for damping in (_LEAST_BEND, 1e-4, 1e-2, 0.1, 0.3, 1.0, 10.0, 1e3, 1e6):
        damped = curvature + damping * usual * portfolio.metric
        try:
            np.linalg.cholesky(damped)
            return np.asarray(np.linalg.solve(damped, gradient))
        except np.linalg.LinAlgError:
            continue
    return np.asarray(np.linalg.solve(portfolio.metric, gradient) / usual)
