"""Fits one family, and judges the fit by every criterion and risk measure."""

from __future__ import annotations

from dataclasses import dataclass, field

from msgspec.structs import replace

from lossframe._diagnostics.frequencies import cell_starts
from lossframe._distributions.base import Distribution
from lossframe._document.fits import FAILED, FitRecord
from lossframe._document.record import known
from lossframe._document.risk import NO_SPREAD, FitFigure, Interval, RiskTable
from lossframe._errors import described
from lossframe._families.family import Family
from lossframe._fitting.estimate import Estimate, estimate
from lossframe._fitting.experience import Experience
from lossframe._fitting.intervals import failure, profile_interval, record_of, wald
from lossframe._ranking.plan import Plan
from lossframe._ranking.risk import Delta, Figure, relative_error, tabled

# A fit's quantiles at these levels tell whether two families gave one distribution.
_SIGNATURE_LEVELS = (0.01, 0.5, 0.99, 0.9999)


@dataclass(frozen=True)
class Assessment:
    """A fit that has no rank yet, with what ranking and the verdict need beyond its record."""

    fit: FitRecord
    signature: list[float] = field(default_factory=list)
    lenient_bounds: dict[str, float | None] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    """Errors of criteria and risk measures, each of which costs only its own figure."""


def assess(
    claims: Experience, plan: Plan, empirical: RiskTable[float | None] | None, family: Family
) -> Assessment:
    """`empirical` has the claims' own risk figures, where those are comparable."""
    found = estimate(family, claims, method=plan.method)
    if (fit := record_of(found, claims)).status == FAILED:
        return Assessment(fit)
    try:
        return _measured(fit, found, claims, plan, empirical)
    except Exception as error:
        return Assessment(failure(found, error))


def _measured(
    fit: FitRecord,
    found: Estimate,
    claims: Experience,
    plan: Plan,
    empirical: RiskTable[float | None] | None,
) -> Assessment:
    evidence, fitted = found.evidence(claims), found.reaching(claims)
    signature = found.distribution.above(claims.observed.deductible).ppf(_SIGNATURE_LEVELS).tolist()
    criteria: dict[str, float | None] = dict.fromkeys(c.name for c in plan.criteria)
    bounds, remarks, faults = {}, [], []
    for criterion in plan.criteria:
        try:
            criteria[criterion.name] = known(criterion.value(evidence))
            if criterion.is_test:
                bounds[criterion.name] = criterion.lenient_bound(evidence)
            if remark := criterion.remark(evidence):
                remarks.append(str(remark))
        except Exception as error:
            faults.append(f"The criterion {criterion.name} failed: {described(error)}")
    delta = Delta(found, claims, plan.z) if found.peak else None

    def cell(figure: Figure) -> FitFigure:
        try:
            value = figure.of(fitted)
            spread = delta.interval(figure, value) if delta else NO_SPREAD
        except Exception as error:
            faults.append(f"The risk measure {figure.measure.name} failed: {described(error)}")
            return FitFigure(None, None, None, None, None)
        arp = relative_error(figure, value, empirical)
        return FitFigure(known(value), spread.se, spread.low, spread.high, arp)

    fit = replace(
        fit,
        criteria=criteria,
        pvalues=dict.fromkeys(bounds),
        risk=tabled(plan.figures, cell),
        tail_index=fitted.tail_index,
        remarks=remarks,
        wald=wald(found.family, fit, plan.z),
        expected=_expected(claims, fitted) if fitted.counts else None,
        profile=_profiles(found, plan) if plan.profile else None,
    )
    return Assessment(fit, signature, bounds, faults)


def _expected(claims: Experience, fitted: Distribution) -> list[float]:
    return list(claims.empirical.frequencies(cell_starts(claims.empirical), fitted).tolist())


def _profiles(found: Estimate, plan: Plan) -> dict[str, Interval]:
    intervals = {target: profile_interval(found, target, plan.z) for target in plan.profile}
    return {target: Interval(*map(known, ends)) for target, ends in intervals.items() if ends}
