"""Fits one family with factors, and judges it by every criterion and risk measure."""

from __future__ import annotations

import dataclasses

import numpy as np
from msgspec.structs import replace

from lossframe._claims.claims import Claims
from lossframe._diagnostics.frequencies import cell_starts
from lossframe._distributions.base import Distribution
from lossframe._document.factors import Mix
from lossframe._document.fits import FAILED, FitRecord
from lossframe._document.record import known
from lossframe._document.risk import Interval, RiskTable
from lossframe._errors import Cancelled
from lossframe._factors.effects import rated_record
from lossframe._factors.inference import parameter_profile
from lossframe._factors.portfolio import Portfolio
from lossframe._factors.regression import Regression, regress
from lossframe._factors.residuals import evidence_of
from lossframe._families.family import Family
from lossframe._families.measures import Criterion, Evidence
from lossframe._families.rated import mix_law, own_law
from lossframe._fitting.experience import Experience
from lossframe._fitting.intervals import failure
from lossframe._lazy import lazy
from lossframe._ranking.assessment import Assessment, measured
from lossframe._ranking.delta import RIDGE_STEP, Delta, step_for
from lossframe._ranking.plan import Plan


def assess_rated(
    portfolio: Portfolio,
    claims: Experience,
    plan: Plan,
    empirical: RiskTable[float | None] | None,
    family: Family,
) -> Assessment:
    """`claims` are those of the portfolio, as they stand, with any atoms."""
    found = regress(family, portfolio, method=plan.method)
    if (fit := rated_record(found)).status == FAILED:
        return Assessment(fit)
    try:
        return _measured(fit, found, claims, plan, empirical)
    except Cancelled:
        raise
    except Exception as error:
        return Assessment(failure(found.estimate, error))


class Judge:
    """Gives each criterion its evidence. A test counts only the family's own parameters, since the
    coefficients do not help it to match the shape of the residuals."""

    def __init__(self, found: Regression, residuals: Claims | None = None) -> None:
        self._found, self._residuals = found, residuals

    def __call__(self, criterion: Criterion) -> Evidence:
        return self.of_shape if criterion.is_test else self._whole

    @lazy
    def of_shape(self) -> Evidence:
        return dataclasses.replace(self._whole, k=self._whole.k - self._found.portfolio.k)

    @lazy
    def _whole(self) -> Evidence:
        portfolio, own = self._found.portfolio, self._found.estimate
        residuals = self._residuals or portfolio.residuals(self._found.coefficients)
        return evidence_of(own.distribution, residuals, own.nll, own.k, portfolio.whole.n)


def _measured(
    fit: FitRecord,
    found: Regression,
    claims: Experience,
    plan: Plan,
    empirical: RiskTable[float | None] | None,
) -> Assessment:
    assert fit.factors is not None
    family, judge = found.estimate.family, Judge(found)
    law = own_law(family, fit)
    delta = _delta(found, fit.factors.mix, law, claims, plan.z)
    one = measured(fit, family, law, claims, judge, delta, plan, empirical)
    fit = one.fit
    if law.counts:
        starts, seen = cell_starts(claims.empirical), judge.of_shape
        expected = seen.empirical.frequencies(starts, seen.distribution)
        expected[0] += found.portfolio.whole.n - found.portfolio.claims.n
        fit = replace(fit, expected=expected.tolist())
    if plan.profile:
        portfolio = found.portfolio
        ends = {n: parameter_profile(family, portfolio, fit, {}, n, plan.z) for n in plan.profile}
        fit = replace(fit, profile={n: Interval(*map(known, e)) for n, e in ends.items() if e})
    return dataclasses.replace(one, fit=fit)


def _delta(found: Regression, mix: Mix, law: Distribution, claims: Experience, z: float) -> Delta:
    """Its moves change the relativities as well as the parameters."""
    own, peak, fitted = found.estimate, found.estimate.peak, claims.reaching(law)
    if peak is None or not peak.settled:
        return Delta([fitted], 0, claims, z)
    moves = [step_for(claims) * np.array(move) for move in mix.moves]
    moves += [-RIDGE_STEP * ridge for ridge in peak.ridges]
    moved = [claims.reaching(mix_law(own.family, own.params, mix, move)) for move in moves]
    return Delta.with_atoms(law, [fitted, *moved], len(peak.ridges), claims, z)
