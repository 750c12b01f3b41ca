"""One family's fit with rating factors.

The global search on the residuals takes turns with a climb in the coefficients, until it finds
nothing better than the climb did.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from lossframe._claims.observed import observe
from lossframe._distributions.families.estimator import Method
from lossframe._distributions.families.family import Family
from lossframe._distributions.families.kinds import THRESHOLD
from lossframe._errors import Cancelled, Unsuitable, described
from lossframe._fits.factors import climb
from lossframe._fits.factors.design import column_name, levels_of
from lossframe._fits.factors.identification import runaway_words
from lossframe._fits.factors.portfolio import Portfolio, rescaled
from lossframe._fits.factors.slopes import Slopes
from lossframe._fits.fitting.estimate import Estimate, estimate
from lossframe._fits.fitting.experience import Experience
from lossframe._numbers import first_few
from lossframe._records.fits import BOUNDARY, FAILED, OK, SKIPPED
from lossframe._typing import Array

_ROUNDS = 4
_SAME = 1e-4  # in NLL
_REFUSED = 0.5  # the loss in NLL that shows a search to have turned down a top
_UNSETTLED = 0.05
_TOO_SURE = 0.05  # of the standard error that least squares would give
_KINKED = (
    "its likelihood has no smooth maximum in the relativities, as when claims lie on a sharp edge "
    "of the density, so they are rough and have no errors"
)
_LOOSE = 10.0  # a standard error in a log relativity that fixes nothing
_NO_MEAN_FORM = "it has no form in which exposure and factors multiply the mean"
_AT_THRESHOLD = (
    "its claims start at a threshold, which factors would move: the likelihood then has no smooth "
    "maximum, or under a deductible does not depend on them"
)


@dataclass
class Regression:
    """`estimate` is of the base risk, with the `k`, NLL and errors of the whole model."""

    estimate: Estimate
    portfolio: Portfolio
    coefficients: Array = field(default_factory=lambda: np.empty(0))
    residuals: Experience | None = None
    moves: Array = field(default_factory=lambda: np.empty((0, 0)))
    """Independent errors: along the axes of the search, and then in the free coefficients."""
    loose: Sequence[int] = ()
    """The columns whose coefficients the claims do not fix."""


def regress(
    family: Family,
    portfolio: Portfolio,
    fixed: Mapping[str, float] | None = None,
    method: Method | None = None,
    near: tuple[Sequence[float], Array] | None = None,
) -> Regression:
    """Never raises for a fault of the family. `near` has parameters and coefficients to start at.

    Under a `method`, the coefficients are still the likeliest, and the family is then fitted to the
    residuals by that method.
    """
    try:
        return _Fitter(family, portfolio, fixed or {}).fit(method, near)
    except Cancelled:
        raise
    except Exception as error:
        k = len(family.parameters) + portfolio.k
        return Regression(Estimate(family, FAILED, described(error), k), portfolio)


@dataclass
class _Stage:
    found: Estimate
    residuals: Experience
    point: climb.Point


class _Fitter:
    def __init__(self, family: Family, portfolio: Portfolio, fixed: Mapping[str, float]) -> None:
        self._family, self._portfolio, self._fixed = family, portfolio, fixed
        self._failure = ""
        if family.counts and portfolio.claims.counts and not family.takes_exposure:
            raise Unsuitable(SKIPPED + _NO_MEAN_FORM)

    def fit(self, method: Method | None, near: tuple[Sequence[float], Array] | None) -> Regression:
        portfolio, slopes, gain = self._portfolio, None, 0.0
        stage, is_local = self._first(near), near is not None and self._is_plain
        earlier: climb.Point | None = None
        if (k := stage.found.k + portfolio.k) >= portfolio.whole.n:
            raise Unsuitable(f"its {k} parameters need more than {portfolio.whole.n:g} claims")
        for _ in range(_ROUNDS if portfolio.free.any() else 0):
            assert stage.found.search is not None
            log_sd = stage.residuals.sample.log_sd
            ascent = climb.Climb(self._family, portfolio, stage.found.search.optimiser, log_sd)
            top = ascent.run(stage.point)
            slopes, gain = ascent.slopes, ascent.gain
            if top is stage.point:
                break
            stage = self._around(top, is_local)
            if stage.point.nll > top.nll + _REFUSED:
                # The climb ended on a spike, which is no fit. The last top that was one stands.
                is_local, slopes = True, None
                if earlier is not None:
                    stage = self._around(earlier, is_local)
                continue
            earlier = top
            if not np.allclose(stage.found.params, top.optimum.params, rtol=1e-4, atol=0):
                slopes = None
            if stage.point.nll > top.nll - _SAME:
                break
        return self._finished(stage, slopes, gain, method)

    def _first(self, near: tuple[Sequence[float], Array] | None) -> _Stage:
        portfolio, claims = self._portfolio, self._portfolio.claims
        stages = [self._at(near[1], [near[0]] if self._is_plain else None)] if near else []
        if not any(stages):
            stages = [self._at(portfolio.start)]
            # Least squares knows nothing of terms, and blurs an edge that a flexible family may
            # want. A start with no effects also means that factors never make a fit worse.
            is_simple = len(portfolio.kinds) == 1 and self._is_plain
            is_simple &= len(self._family.parameters) <= 2
            if not (claims.counts or (is_simple and stages[0] and stages[0].found.status == OK)):
                stages.append(self._at(np.zeros(portfolio.design.size)))
        if not (usable := [stage for stage in stages if stage]):
            raise Unsuitable(self._failure)
        best = min(usable, key=lambda stage: stage.point.nll)
        pairs = zip(self._family.parameters, best.found.params, strict=True)
        start = best.found.distribution.support()[0]
        if not claims.counts and any(p._kind is THRESHOLD and 0 < v == start for p, v in pairs):
            raise Unsuitable(SKIPPED + _AT_THRESHOLD)
        return best

    @property
    def _is_plain(self) -> bool:
        return not self._family.parts and not any(p.held for p in self._family.parameters)

    def _around(self, top: climb.Point, is_local: bool) -> _Stage:
        """The global search at the top of a climb, or where that falls short, one from the top."""
        found = None if is_local else self._at(top.coefficients)
        if found is None or found.point.nll > top.nll + 10 * _SAME:
            nearby = self._at(top.coefficients, [top.optimum.params])
            if nearby and (found is None or nearby.point.nll < found.point.nll):
                found = nearby
        if found is None:
            raise Unsuitable(self._failure)
        return found

    def _at(
        self, coefficients: Array, starts: Sequence[Sequence[float]] | None = None
    ) -> _Stage | None:
        logs = self._portfolio.design.times(coefficients)
        residuals = Experience(observe(rescaled(self._portfolio.claims, logs)))
        if residuals.observed.deductible and self._family.given(residuals.sample):
            # A threshold cannot sit at the smallest deductible, which moves with the coefficients.
            residuals = Experience(residuals.observed._replace(deductible=0.0))
        found = estimate(self._family, residuals, self._fixed, starts)
        if found.peak is None:
            self._failure = self._failure or found.note
            return None
        nll = found.nll + self._portfolio.jacobian(coefficients)
        return _Stage(found, residuals, climb.Point(coefficients, logs, found.peak.optimum, nll))

    def _finished(
        self, stage: _Stage, slopes: Slopes | None, gain: float, method: Method | None
    ) -> Regression:
        family, portfolio, found, point = self._family, self._portfolio, stage.found, stage.point
        assert found.peak is not None
        shift = climb.shift_for(family, stage.residuals.sample.log_sd)
        slopes = slopes or climb.slopes_of(family, portfolio, point, shift)
        moves, loose = _errors(portfolio, slopes, found.peak.spread, point.optimum.slopes)
        size = len(family.parameters)
        spread = np.asarray(np.linalg.qr(moves[:, :size], mode="r"))
        found = dataclasses.replace(found, peak=dataclasses.replace(found.peak, spread=spread))
        if method is not None:
            found = estimate(family, stage.residuals, self._fixed, method=method)
            if found.status == FAILED:
                raise Unsuitable(found.note)
        notes = runaway_words(portfolio.terms, portfolio.claims.counts)
        if self._is_kinked(stage, moves, gain):
            loose = np.flatnonzero(portfolio.free).tolist()
            notes.append(_KINKED)
        elif loose:
            levels = levels_of(portfolio.terms)
            names = first_few([column_name(*levels[j]) for j in loose])
            notes.append(f"the claims do not fix the relativity of {names}")
        status = BOUNDARY if notes else found.status
        notes += portfolio.aliasing
        whole = dataclasses.replace(
            found,
            status=status,
            note="; ".join(filter(None, [found.note, *notes])),
            k=found.k + portfolio.k,
            nll=found.nll + portfolio.jacobian(point.coefficients),
        )
        return Regression(whole, portfolio, point.coefficients, stage.residuals, moves, loose)

    def _is_kinked(self, stage: _Stage, moves: Array, gain: float) -> bool:
        """Whether claims on an edge or a cusp of the density hold the coefficients. The search
        then stalls, or finds a curvature far beyond what the spread of the claims allows."""
        if gain > _UNSETTLED and not self._family.discontinuous:
            return True
        if self._family.counts:
            return False
        errors = np.linalg.norm(moves[:, len(self._family.parameters) :], axis=0)
        usual = stage.residuals.sample.log_sd / self._portfolio.scale
        return bool(((errors > 0) & (errors < _TOO_SURE * usual)).any())


def _errors(
    portfolio: Portfolio, slopes: Slopes, spread: Array, axes: Sequence[float]
) -> tuple[Array, list[int]]:
    """The moves of one standard error in parameters and coefficients, and the loose columns.

    `spread` has the moves of the parameters where the coefficients are known.
    """
    cross = climb.coupling(portfolio, slopes, spread * axes)
    curvatures, directions = np.linalg.eigh(climb.profile_curvature(portfolio, slopes, cross))
    # The log relativity that a typical row of each column would gain from one scaled unit
    reach = 1 / np.sqrt(portfolio.tallies[portfolio.free])
    errors = directions.T / np.sqrt(np.maximum(curvatures, 1e-30))[:, None]
    is_wild = np.abs(errors) * reach > _LOOSE
    is_soft = is_wild.any(axis=1)
    is_loose = (is_wild & (np.abs(directions.T) > 0.05)).any(axis=0)
    errors = errors[~is_soft]
    moves = np.block(
        [
            [spread, np.zeros((len(spread), reach.size))],
            [-errors @ cross.T @ spread, errors / portfolio.scale],
        ]
    )
    if not math.isfinite(moves.sum()):
        raise Unsuitable("its likelihood has no slope in the relativities at the best fit")
    return moves, np.flatnonzero(portfolio.free)[is_loose].tolist()
