"""From claims to findings, for the whole file or for one segment."""

from __future__ import annotations

import dataclasses
from functools import partial

from msgspec.structs import replace

from lossframe._claims.cautions import cautions
from lossframe._claims.claims import Claims
from lossframe._claims.observed import observe
from lossframe._claims.timeline import timeline
from lossframe._comparison.description import describe, with_deductibles
from lossframe._comparison.reservations import reservations
from lossframe._comparison.verdict import verdict
from lossframe._comparison.warnings import beyond_the_data, failed_refits, faults
from lossframe._diagnostics.frequencies import frequencies_of
from lossframe._diagnostics.staircase import steps_of
from lossframe._diagnostics.tail import tail_of
from lossframe._distributions.base import Distribution
from lossframe._distributions.kde import KernelDensity
from lossframe._document.fits import FAILED, FitRecord, Holdout, Reference
from lossframe._document.record import known
from lossframe._document.risk import ReferenceFigure, RiskTable
from lossframe._document.run import Findings
from lossframe._errors import InputError
from lossframe._fitting.experience import Experience, check_enough
from lossframe._ranking.assessment import Assessment, assess
from lossframe._ranking.averaging import average_record
from lossframe._ranking.nesting import likelihood_ratio_tests
from lossframe._ranking.order import ranked
from lossframe._ranking.plan import Plan
from lossframe._ranking.risk import Figure, relative_error, tabled
from lossframe._recommended.figures import Whole, recommend
from lossframe._recommended.overruling import check_overruling
from lossframe._resampling.bootstrap import bootstrap
from lossframe._resampling.holdout import Split, holdout_record, judge_held_out, split_claims
from lossframe._settings import FEWEST_CLAIMS, HOLDOUT_NLL
from lossframe._tasks.runner import Runner


def analyse_file(claims: Claims, plan: Plan, runner: Runner) -> Findings:
    findings, experience = _analyse(claims, plan, runner)
    data = findings.data
    return replace(
        findings,
        data=replace(data, notes=[*claims._origin.notes, *data.notes], timeline=timeline(claims)),
        warnings=[*claims._origin.warnings, *findings.warnings],
        tail=None if claims.counts else tail_of(experience),
        steps=steps_of(experience.empirical, experience.observed.exact),
    )


def analyse_segment(
    plan: Plan, whole: Whole | None, segment: tuple[dict[str, str], Claims]
) -> Findings:
    """A segment that cannot be fitted has no fits, and says why."""
    key, claims = segment
    try:
        return replace(_analyse(claims, plan, Runner(), whole)[0], key=key)
    except InputError as error:
        data = describe(claims)
        return Findings(
            key=key, data=data, warnings=[str(error)], empirical={}, fits=[], verdict=[]
        )


def _analyse(
    claims: Claims, plan: Plan, runner: Runner, whole: Whole | None = None
) -> tuple[Findings, Experience]:
    # The claims are described first, so that the sorted copy which that takes can be let go.
    warnings, data = cautions(claims), describe(claims)
    if data.censored:
        vars(claims).pop("_distinct", None)
    experience = Experience(observe(claims, ordered=True))
    check_enough(claims, experience.observed, FEWEST_CLAIMS)
    if whole is None:
        check_overruling(experience.observed, plan)
    split = split_claims(claims, plan) if plan.holdout else None
    empirical = tabled(plan.figures, partial(_or_none, experience.empirical))
    comparable = empirical if claims.exposure is None else None

    assessments = runner.map("fits", partial(assess, experience, plan, comparable), plan.families)
    holdout = resampling = None
    if split is not None:
        holdout, assessments = _held_out(split, assessments, plan, runner)
    fits = ranked(assessments, plan)
    fitted = [fit for fit in fits if fit.rank]
    if plan.bootstrap and fitted:
        resampling, fits[: len(fitted)] = bootstrap(claims, experience, split, fitted, plan, runner)

    def reaching(fit: FitRecord) -> Distribution:
        return plan.family(fit.family).distribution(*fit.params.values()).above(data.deductible)

    best = next(one for one in assessments if one.fit.family == fits[0].family)
    warnings += beyond_the_data(experience, plan, empirical)
    recommended, sentences = None, []
    if fitted:
        recommended = recommend(experience.observed, fitted, reaching, plan, comparable, whole)
        sentences = verdict(fits, plan, best.lenient_bounds, claims)
        sentences += reservations(fits, plan, reaching, recommended, experience.observed)
    findings = Findings(
        recommended=recommended,
        data=with_deductibles(data, experience),
        warnings=[*warnings, *faults(assessments), *failed_refits(fits)],
        empirical=empirical,
        frequencies=frequencies_of(experience.empirical) if claims.counts else None,
        holdout=holdout,
        fits=fits,
        tests=likelihood_ratio_tests(fits, plan),
        average=average_record(fitted, plan, reaching, comparable),
        references={n: _reference(n, experience, plan, comparable) for n in plan.references},
        bootstrap=resampling,
        verdict=sentences,
    )
    return findings, experience


def _held_out(
    split: Split, assessments: list[Assessment], plan: Plan, runner: Runner
) -> tuple[Holdout, list[Assessment]]:
    kept, held = (Experience(observe(side, ordered=True)) for side in split)
    judged = runner.map("holdout", partial(judge_held_out, kept, held, plan), plan.families)
    revised = []
    for one, own in zip(assessments, judged, strict=True):
        fit = replace(one.fit, holdout=own, criteria=one.fit.criteria | {HOLDOUT_NLL: own.nll})
        revised.append(one if fit.status == FAILED else dataclasses.replace(one, fit=fit))
    return holdout_record(split, held, plan), revised


def _or_none(distribution: Distribution, figure: Figure) -> float | None:
    try:
        return known(figure.of(distribution))
    except Exception:  # a plugin's fault, which each fit reports
        return None


def _reference(
    name: str, claims: Experience, plan: Plan, empirical: RiskTable[float | None] | None
) -> Reference:
    estimate = claims.empirical if name == "empirical" else KernelDensity(claims.empirical)

    def cell(figure: Figure) -> ReferenceFigure:
        value = _or_none(estimate, figure)
        return ReferenceFigure(value, relative_error(figure, value, empirical))

    return Reference(tabled(plan.figures, cell))
