"""The holdout and the bootstraps, with the relativities fitted again each time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np
from msgspec.structs import replace

from lossframe._claims.claims import Claims, subset
from lossframe._claims.observed import observe
from lossframe._distributions.atoms import Atoms
from lossframe._distributions.base import Distribution
from lossframe._document.fits import BOUNDARY, FAILED, Bootstrap, FitRecord, HeldOutFit
from lossframe._document.record import known
from lossframe._document.risk import Interval
from lossframe._errors import described
from lossframe._factors.assessment import Judge
from lossframe._factors.design import Design, design_of
from lossframe._factors.effects import finite_coefficients, mix_of
from lossframe._factors.portfolio import Portfolio, exact_sums, factors_of, rescaled
from lossframe._factors.regression import Regression, regress
from lossframe._families.family import Family
from lossframe._families.rated import mix_law
from lossframe._fitting.experience import Experience
from lossframe._native.core import Likelihood
from lossframe._numbers import counted
from lossframe._ranking.plan import Plan
from lossframe._resampling.bootstrap import (
    Replicate,
    Resampled,
    or_nan,
    spread_of,
    summarised,
    unless_failed,
)
from lossframe._resampling.drawing import Simulator, generator, resampled_weights
from lossframe._resampling.holdout import LEVELS, Split, by_level, holdout_test
from lossframe._tasks.runner import Runner
from lossframe._typing import Array
from lossframe._window import Window

_STREAM = 1


class Sides(NamedTuple):
    kept: Portfolio
    held: Claims
    held_design: Design

    def warnings(self) -> list[str]:
        kept = self.kept
        unfixed = (kept.sides != 0) | (kept.tallies == 0)
        if not (rows := int(self.held_design.flags(unfixed).sum())):
            return []
        return [
            f"The holdout judges {counted(rows, 'row')} at a base level, since the other claims "
            "give no relativity for their own."
        ]


def sides_of(split: Split, portfolio: Portfolio) -> Sides:
    designs = [design_of(portfolio.terms, factors_of(side).columns, len(side))[0] for side in split]
    kept = Portfolio(split.kept, portfolio.terms, designs[0], portfolio.rows)
    return Sides(kept, split.held, designs[1])


def judge_rated(sides: Sides, plan: Plan, family: Family) -> HeldOutFit:
    found = regress(family, sides.kept, method=plan.method)
    own, held = found.estimate, sides.held
    if own.status == FAILED:
        return HeldOutFit(own.status, own.note, None, None, None, {})
    try:
        logs = sides.held_design.times(found.coefficients)
        residuals = rescaled(held, logs)
        terms = Experience(observe(residuals)).sketches.full
        nll = float(Likelihood(family.kernel, terms)([own.params])[0])
        nll += float(exact_sums(held, sides.held_design) @ found.coefficients)
        statistic = known(_statistic(found, residuals, plan))
        mix = mix_of(own.distribution, held, logs)[0]
        ceiling = math.inf if held.ceiling is None else float(held.ceiling.max())
        seen = mix_law(family, own.params, mix)._within(Window(mix.deductible, ceiling))
        quantiles = by_level(seen.ppf(LEVELS))
    except Exception as error:
        return HeldOutFit(own.status, described(error), None, None, None, {})
    return HeldOutFit(own.status, own.note, nll, statistic, None, quantiles)


def _statistic(found: Regression, residuals: Claims, plan: Plan) -> float:
    test = holdout_test(plan)
    return math.nan if test is None else or_nan(test.value, Judge(found, residuals)(test))


def bootstrap_rated(
    portfolio: Portfolio,
    atoms: Atoms | None,
    sides: Sides | None,
    fitted: list[FitRecord],
    plan: Plan,
    runner: Runner,
) -> tuple[Bootstrap, list[FitRecord]]:
    sources = [_Source(portfolio.claims, portfolio.design)]
    if sides is not None:
        sources += [_Source(sides.kept.claims, sides.kept.design), _Source(*sides[1:])]
    replicator = _Replicator(plan, fitted, portfolio, sources, atoms)
    by_number = runner.map("bootstrap", replicator, range(plan.bootstrap))
    record, revised = summarised(by_number, fitted, plan)
    by_fit = zip(revised, zip(*by_number, strict=True), strict=True)
    return record, [_with_intervals(fit, replicates, plan) for fit, replicates in by_fit]


def _with_intervals(fit: FitRecord, replicates: Sequence[Replicate], plan: Plan) -> FitRecord:
    assert fit.factors is not None
    drawn = [one.resampled.coefficients for one in replicates if one.resampled]
    columns = np.reshape(drawn, (len(drawn), len(fit.factors.se))).T.tolist()
    intervals = [Interval(*_ends(column, plan)) for column in columns]
    return replace(fit, factors=replace(fit.factors, bootstrap=intervals))


def _ends(coefficients: list[float], plan: Plan) -> tuple[float | None, float | None]:
    found = spread_of(coefficients, plan)
    return found.low, found.high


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


class _Source:
    """Simulates claims for the risks, and on the terms, of some rows."""

    def __init__(self, claims: Claims, design: Design) -> None:
        self.simulator = Simulator(claims)
        self.design = design.subset(self.simulator.rows)

    def draw(self, base: Distribution, coefficients: Array, chances: Array) -> Claims:
        law = _ByRow(base, np.exp(self.design.times(coefficients)))
        return self.simulator.claims(cast(Distribution, law), chances)


@dataclass
class _Replicator:
    plan: Plan
    fits: Sequence[FitRecord]
    portfolio: Portfolio
    sources: Sequence[_Source]
    """Of the whole file, and then of any two sides of a holdout."""
    atoms: Atoms | None

    def __call__(self, number: int) -> list[Replicate]:
        rng, whole = generator(self.plan.seed, _STREAM, number), self.portfolio.whole
        weight = resampled_weights(whole, rng)
        rows = np.flatnonzero(weight)
        claims = subset(whole, rows, weight=weight[rows], ids=None)
        resample = unless_failed(self.portfolio.like, claims, rows)
        atoms = self.atoms and self.atoms.resampled(rng)
        chances = [source.simulator.chances(rng) for source in self.sources]
        return [
            Replicate(
                unless_failed(self._resampled, fit, resample, atoms) if resample else None,
                unless_failed(self._simulated, fit, chances),
                unless_failed(self._held_out, fit, chances) if len(chances) > 1 else None,
            )
            for fit in self.fits
        ]

    def _refit(self, fit: FitRecord, portfolio: Portfolio) -> Regression | None:
        near = [*fit.params.values()], finite_coefficients(fit) * portfolio.free
        family, method = self.plan.family(fit.family), self.plan.method
        found = regress(family, portfolio, None, method, None if fit.status == BOUNDARY else near)
        return None if found.estimate.status == FAILED else found

    def _resampled(
        self, fit: FitRecord, portfolio: Portfolio, atoms: Atoms | None
    ) -> Resampled | None:
        if (found := self._refit(fit, portfolio)) is None:
            return None
        own, criterion = found.estimate, self.plan.criterion(self.plan.wins_by)
        score = criterion.value(Judge(found)(criterion))
        logs = portfolio.design.times(found.coefficients)
        mix = mix_of(own.distribution, portfolio.claims, logs)[0]
        law = mix_law(own.family, own.params, mix)
        law = (atoms.added_to(law) if atoms else law).above(self._deductible)
        unfixed = np.where(portfolio.sides, np.copysign(np.inf, portfolio.sides), np.nan)
        return Resampled(
            own.status == BOUNDARY,
            math.inf if score is None else score,
            own.params,
            [or_nan(figure.of, law) for figure in self.plan.figures],
            np.where(portfolio.free, found.coefficients, unfixed).tolist(),
        )

    @property
    def _deductible(self) -> float:
        deductibles = self.portfolio.whole.deductible
        return 0.0 if deductibles is None else float(deductibles.min())

    def _drawn(self, fit: FitRecord, place: int, chances: Sequence[Array]) -> Claims:
        base = self.plan.family(fit.family).distribution(*fit.params.values())
        return self.sources[place].draw(base, finite_coefficients(fit), chances[place])

    def _refit_drawn(
        self, fit: FitRecord, place: int, chances: Sequence[Array]
    ) -> Regression | None:
        claims, design = self._drawn(fit, place, chances), self.sources[place].design
        return self._refit(
            fit, Portfolio(claims, self.portfolio.terms, design, self.portfolio.rows)
        )

    def _simulated(self, fit: FitRecord, chances: Sequence[Array]) -> list[float] | None:
        if (found := self._refit_drawn(fit, 0, chances)) is None:
            return None
        evidence = Judge(found).of_shape
        return [or_nan(c.value, evidence) for c in self.plan.criteria if c.is_test]

    def _held_out(self, fit: FitRecord, chances: Sequence[Array]) -> float | None:
        if (found := self._refit_drawn(fit, 1, chances)) is None:
            return None
        logs = self.sources[2].design.times(found.coefficients)
        return _statistic(found, rescaled(self._drawn(fit, 2, chances), logs), self.plan)
