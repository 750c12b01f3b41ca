"""Fitting, judging and resampling claims that have rating factors."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np
from msgspec.structs import replace

from lossframe._claims.claims import Claims, subset
from lossframe._claims.observed import observe
from lossframe._distributions.base import Distribution
from lossframe._distributions.families.estimator import Method
from lossframe._distributions.families.family import Family
from lossframe._distributions.families.laws import Foreseen
from lossframe._distributions.families.measures import Evidence
from lossframe._distributions.families.rated import mix_law
from lossframe._fits.factors.design import Design, design_of
from lossframe._fits.factors.effects import effects_of, mix_of
from lossframe._fits.factors.portfolio import Portfolio, exact_sums, factors_of, rescaled
from lossframe._fits.factors.regression import Regression, regress
from lossframe._fits.factors.residuals import evidence_of
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.fitting.fitter import RIDGE_STEP, Fitted, Fitter
from lossframe._fits.fitting.intervals import failure, record_of
from lossframe._fits.fitting.profile import Profile
from lossframe._fits.fitting.refit import Refitter
from lossframe._fits.resampling.drawing import Sampler, Simulator, resampled_weights
from lossframe._lazy import lazy
from lossframe._records.factors import Mix
from lossframe._records.fits import BOUNDARY, FAILED, FitRecord
from lossframe._typing import Array


@dataclass
class RatedFitter(Fitter):
    """`experience` has the claims as they stand, and gives only their window and atoms.

    The levels and bases are those of `whole`, the portfolio of the file.
    """

    claims: Claims
    design: Design
    whole: Portfolio
    with_moves: bool = True
    """Whether records hold the moves of the mix, which serve only the intervals of a run."""

    @classmethod
    def of(cls, portfolio: Portfolio, experience: Experience) -> RatedFitter:
        return cls(experience, portfolio.whole, portfolio.whole_design, portfolio)

    def side(self, claims: Claims, experience: Experience) -> RatedFitter:
        """A fitter for some of the file's claims, such as those of a holdout."""
        design = design_of(self.whole.terms, factors_of(claims).columns, len(claims))[0]
        return RatedFitter(experience, claims, design, self.whole)

    @lazy
    def portfolio(self) -> Portfolio:
        if self.claims is self.whole.whole:
            return self.whole
        return Portfolio(self.claims, self.whole.terms, self.design, self.whole.rows)

    def fit(
        self, family: Family, method: Method | None = None, fixed: Mapping[str, float] | None = None
    ) -> Fitted:
        return self._fitted(regress(family, self.portfolio, fixed, method))

    def refit(self, model: Refitter) -> Fitted:
        start = model.params, _finite(model.coefficients) * self.portfolio.free
        near = None if model.status == BOUNDARY else start
        return self._fitted(regress(model.family, self.portfolio, None, model.method, near))

    def judge(self, fitted: Fitted) -> Fitted:
        found = cast(RatedFit, fitted).regression
        return RatedFit(found.estimate, self, found, self.claims, self.design)

    def _fitted(self, found: Regression) -> Fitted:
        return RatedFit(found.estimate, self, found, self.portfolio.claims, self.portfolio.design)


@dataclass
class RatedFit(Fitted):
    """`estimate` is of the base risk. `claims` are the rows that it is set against."""

    fitter: RatedFitter
    regression: Regression
    claims: Claims
    design: Design

    @lazy
    def record(self) -> FitRecord:
        found = self.regression
        if (fit := record_of(self.estimate, found.residuals)).status == FAILED:
            return fit
        try:
            return replace(fit, factors=effects_of(found, *self._mix, self.fitter.with_moves))
        except Exception as error:
            return failure(self.estimate, error)

    @property
    def coefficients(self) -> Sequence[float]:
        portfolio = self.regression.portfolio
        unfixed = np.where(portfolio.sides, np.copysign(np.inf, portfolio.sides), np.nan)
        return list(np.where(portfolio.free, self.regression.coefficients, unfixed).tolist())

    @lazy
    def law(self) -> Distribution:
        return mix_law(self.estimate.family, self.estimate.params, self._mix[0])

    def nll(self) -> float:
        residuals = Fitter(Experience(observe(self._residuals())))
        jacobian = float(exact_sums(self.claims, self.design) @ self.regression.coefficients)
        return residuals.judge(self).nll() + jacobian

    def evidence(self, for_test: bool) -> Evidence:
        return self._of_shape if for_test else self._evidence

    def reaching(self, foreseen: Foreseen, step: float = 0.0) -> Sequence[Distribution]:
        """The moves change the relativities as well as the parameters."""
        found, laws = self.estimate, [self.law]
        if step and found.peak and (effects := self.record.factors):
            moves = [step * np.array(move) for move in effects.mix.moves]
            moves += [-RIDGE_STEP * ridge for ridge in found.peak.ridges]
            laws += [mix_law(found.family, found.params, effects.mix, move) for move in moves]
        return list(map(self.fitter.experience.reaching, laws))

    def _profile_of(self, j: int) -> Profile:
        """The coefficients are fitted again at each value."""
        found, parameter = self.estimate, self.estimate.family.parameters[j]
        kind, portfolio = parameter._kind, self.regression.portfolio
        lowest, highest = parameter.bounds or (kind.floor, kind.cap)

        def rise(position: float) -> float:
            start = list(found.params)
            start[j] = min(max(kind.from_axis(position), lowest), highest)
            fixed, near = {**found.fixed, parameter.name: start[j]}, self.regression.coefficients
            nll = regress(found.family, portfolio, fixed, near=(start, near)).estimate.nll
            return math.inf if math.isnan(nll) else nll - found.nll

        return lambda position, last: (rise(position), last)

    def _residuals(self) -> Claims:
        return rescaled(self.claims, self.design.times(self.regression.coefficients))

    @lazy
    def _mix(self) -> tuple[Mix, Array]:
        logs = self.design.times(self.regression.coefficients)
        return mix_of(self.estimate.distribution, self.claims, logs)

    @lazy
    def _evidence(self) -> Evidence:
        found = self.estimate
        n = self.regression.portfolio.whole.n
        return evidence_of(found.distribution, self._residuals(), found.nll, found.k, n)

    @lazy
    def _of_shape(self) -> Evidence:
        """A test counts only the family's own parameters, since the coefficients do not help it to
        match the shape of the residuals."""
        return dataclasses.replace(self._evidence, k=self.estimate.k - self.regression.portfolio.k)


class RatedSampler(Sampler):
    """Simulates the rows of `claims`, which leave out any level that the fit could not fix."""

    def __init__(self, fitter: RatedFitter, claims: Claims, design: Design) -> None:
        self._fitter, self.simulator = fitter, Simulator(claims)
        self._design = design.subset(self.simulator.rows)

    def resampled(self, rng: np.random.Generator) -> Fitter:
        fitter, whole = self._fitter, self._fitter.experience
        weight = resampled_weights(fitter.claims, rng)
        rows = np.flatnonzero(weight)
        claims = subset(fitter.claims, rows, weight=weight[rows], ids=None, factors=None)
        experience = Experience(whole.observed, atoms=whole.atoms and whole.atoms.resampled(rng))
        return RatedFitter(experience, claims, fitter.design.subset(rows), fitter.whole)

    def simulated(self, model: Refitter, chances: Array) -> Fitter:
        relativities = np.exp(self._design.times(_finite(model.coefficients)))
        law = cast(Distribution, _ByRow(model.distribution, relativities))
        claims = self.simulator.claims(law, chances)
        return RatedFitter(self._fitter.experience, claims, self._design, self._fitter.whole)

    def warmed(self, seed: int, model: Refitter) -> tuple[Refitter, Refitter]:
        return model, model


class _ByRow(NamedTuple):
    """All that a simulation asks of a law, where each row has its own relativity."""

    base: Distribution
    relativities: Array

    def logsf(self, x: Array) -> Array:
        return np.asarray(self.base.logsf(x / self.relativities))

    def _draws(self, log_sf: Array) -> Array:
        return self.relativities * self.base._draws(log_sf)

    def _draws_at(self, log_sf: Array, exposure: Array | None) -> Array:
        each = self.relativities * (1.0 if exposure is None else exposure)
        return np.asarray(self.base._draws_at(log_sf, each))  # type: ignore[attr-defined]


def _finite(coefficients: Sequence[float]) -> Array:
    return np.nan_to_num(coefficients, posinf=0.0, neginf=0.0)
