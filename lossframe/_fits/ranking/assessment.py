"""Fits one family, and judges the fit by every criterion and risk measure."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from msgspec.structs import replace

from lossframe._distributions.base import Distribution
from lossframe._distributions.families.family import Family
from lossframe._errors import Cancelled, described
from lossframe._fits.diagnostics.frequencies import cell_starts
from lossframe._fits.fitting.fitter import Fitted, Fitter
from lossframe._fits.fitting.intervals import failure, wald
from lossframe._fits.ranking.delta import Delta
from lossframe._fits.ranking.plan import Plan
from lossframe._fits.ranking.risk import Figure, relative_error, tabled
from lossframe._lazy import lazy
from lossframe._records.fits import FAILED, FitRecord
from lossframe._records.record import known
from lossframe._records.risk import FitFigure, Interval, RiskTable

_SIGNATURE_LEVELS = (0.01, 0.5, 0.99, 0.9999)


@dataclass(frozen=True)
class Assessment:
    """A fit that has no rank yet, with what ranking and the verdict need beyond its record."""

    fit: FitRecord
    law: Distribution | None = None
    deductible: float = 0.0
    lenient_bounds: dict[str, float | None] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    """Errors of criteria and risk measures, each of which costs only its own figure."""

    @lazy
    def signature(self) -> list[float]:
        """Some quantiles, which tell whether two families gave one distribution."""
        try:
            assert self.law is not None
            return list(self.law.above(self.deductible).ppf(_SIGNATURE_LEVELS).tolist())
        except Exception:  # a plugin's fault, which its risk figures report
            return [math.nan] * len(_SIGNATURE_LEVELS)


def assess(
    fitter: Fitter, plan: Plan, empirical: RiskTable[float | None] | None, family: Family
) -> Assessment:
    """`empirical` has the claims' own risk figures, where those are comparable."""
    found = fitter.fit(family, plan.method)
    if found.record.status == FAILED:
        return Assessment(found.record)
    try:
        return _measured(found, plan, empirical)
    except Cancelled:
        raise
    except Exception as error:
        return Assessment(failure(found.estimate, error))


def _measured(found: Fitted, plan: Plan, empirical: RiskTable[float | None] | None) -> Assessment:
    fit, family, delta = found.record, found.estimate.family, Delta.around(found, plan)
    criteria: dict[str, float | None] = {}
    bounds, remarks, faults = {}, [], []
    for criterion in plan.criteria:
        evidence = found.evidence(criterion.is_test)
        try:
            criteria[criterion.name] = known(criterion.value(evidence))
            if criterion.is_test:
                bounds[criterion.name] = criterion.lenient_bound(evidence)
            if remark := criterion.remark(evidence):
                remarks.append(str(remark))
        except Exception as error:
            criteria.setdefault(criterion.name)
            faults.append(f"The criterion {criterion.name} failed: {described(error)}")

    def cell(figure: Figure) -> FitFigure:
        try:
            value, spread = delta.estimate(figure)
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
        tail_index=delta.tail_indices[0],
        remarks=remarks,
        wald=wald(family, fit, plan.z),
        expected=_expected(found) if family.counts else None,
        profile=_profiles(found, plan) if plan.profile else None,
    )
    return Assessment(fit, found.law, found.fitter.experience.observed.deductible, bounds, faults)


def _expected(found: Fitted) -> list[float]:
    """The rows that the model expects in each cell of counts."""
    claims, seen = found.fitter.experience, found.evidence(for_test=True)
    expected = seen.empirical.frequencies(cell_starts(claims.empirical), seen.distribution)
    # The rows of a level that has no claims are not tested, and are all expected to have none.
    expected[0] += claims.empirical.n - seen.empirical.n
    return list(expected.tolist())


def _profiles(found: Fitted, plan: Plan) -> dict[str, Interval]:
    intervals = {target: found.profile(target, plan.z) for target in plan.profile}
    return {target: Interval(*map(known, ends)) for target, ends in intervals.items() if ends}
