"""From claims to findings, for the whole file or for one segment."""

from __future__ import annotations

import dataclasses
from functools import partial

from msgspec.structs import replace

from lossframe._claims.cautions import cautions
from lossframe._claims.claims import Claims, Segment, details_of, forget_order
from lossframe._claims.development.ultimate import Developed
from lossframe._claims.ends import as_they_are
from lossframe._claims.observed import observe
from lossframe._claims.timeline import timeline
from lossframe._distributions.base import Distribution
from lossframe._distributions.empirical import Empirical
from lossframe._distributions.families.rated import own_law
from lossframe._distributions.kde import KernelDensity
from lossframe._errors import InputError
from lossframe._fits.comparison.description import describe, with_terms
from lossframe._fits.comparison.development import development_record
from lossframe._fits.comparison.policy_terms import policy_terms
from lossframe._fits.comparison.reservations import reservations
from lossframe._fits.comparison.trials import Trial, trial_of
from lossframe._fits.comparison.verdict import verdict
from lossframe._fits.comparison.warnings import beyond_the_data, failed_refits, faults, partly_known
from lossframe._fits.comparison.yearly import about_the_years
from lossframe._fits.diagnostics.exposure_curves import about_the_mean, exposure_curves
from lossframe._fits.diagnostics.frequencies import frequencies_of
from lossframe._fits.diagnostics.staircase import steps_of
from lossframe._fits.diagnostics.tail import tail_of
from lossframe._fits.diagnostics.years import book_of, exposures
from lossframe._fits.factors.effects import leading, slimmed
from lossframe._fits.factors.mixed_risks import recommended_mix
from lossframe._fits.fitting.experience import Experience, check_enough, without_atoms
from lossframe._fits.ranking.assessment import Assessment, assess
from lossframe._fits.ranking.averaging import average_record
from lossframe._fits.ranking.nesting import likelihood_ratio_tests
from lossframe._fits.ranking.order import ranked
from lossframe._fits.ranking.plan import Plan
from lossframe._fits.ranking.risk import Figure, relative_error, tabled
from lossframe._fits.recommended.draws import central_curve
from lossframe._fits.recommended.figures import Whole, recommend
from lossframe._fits.recommended.overruling import check_overruling
from lossframe._fits.resampling.bootstrap import bootstrap
from lossframe._fits.resampling.holdout import (
    Split,
    holdout_record,
    judge_held_out,
    no_holdout,
    split_claims,
)
from lossframe._fits.resampling.leaders import with_pvalues
from lossframe._job.running.runner import Runner
from lossframe._records.fits import FAILED, FitRecord, Holdout, Reference
from lossframe._records.notice import coded, texts_of
from lossframe._records.record import known
from lossframe._records.risk import ReferenceFigure, RiskTable
from lossframe._records.run import Findings
from lossframe._settings import FEWEST_CLAIMS, HOLDOUT_NLL

_CURVES_SHOWN = 3


def analyse_file(claims: Claims, plan: Plan, runner: Runner) -> Findings:
    findings, experience = _analyse(claims, plan, runner)
    data, origin = findings.data, details_of(claims).origin
    return replace(
        findings.with_notices([*origin.notices, *findings.notices]),
        data=replace(data, notes=[*origin.notes, *data.notes], timeline=timeline(claims)),
        tail=None if claims.counts else tail_of(experience),
        steps=steps_of(experience.empirical, experience.observed.exact),
    )


def analyse_segment(plan: Plan, whole: Whole | None, segment: Segment) -> Findings:
    """A segment that cannot be fitted has no fits, and says why."""
    key, claims, refusal = segment
    try:
        if refusal:
            raise InputError(refusal)
        return replace(_analyse(claims, plan, Runner(), whole, is_segment=True)[0], key=key)
    except InputError as error:
        if plan.options.holdout:  # which may be all that the segment is too small for
            found = analyse_segment(plan.without_holdout(), whole, segment)
            excuse = no_holdout(error, plan) if found.fits else None
            return found.with_notices(found.notices + coded("no_holdout", excuse))
        empty = Findings(
            key=key, data=describe(claims), empirical={}, fits=[], verdict=[], warnings=[]
        )
        return empty.with_notices(coded("not_fitted", error.message))


def _analyse(
    claims: Claims, plan: Plan, runner: Runner, whole: Whole | None = None, is_segment: bool = False
) -> tuple[Findings, Experience]:
    """Fits and ranks every family, then makes the recommended distribution and the verdict.

    The second value holds every claim, even those at atoms, which the families are not fitted to.
    """
    # The claims are described first, so that the sorted copy which that takes can be let go.
    developed: Developed | None = details_of(claims).development
    if developed and plan.options.holdout:
        raise InputError(
            "--holdout does not work with development, since a claim's other futures would stay "
            "in the fit. The report checks last year's forecast instead."
        )
    notices = [] if plan.atoms else cautions(developed.as_reported if developed else claims)
    data, share = describe(claims), 1.0 if whole is None else claims.n / whole.n
    development = as_reported = None
    if developed:
        notices += developed.notices
        development = development_record(claims, developed, plan.options.confidence, share)
        as_reported = analyse_segment(
            plan.without_trials(), whole, Segment({}, developed.as_reported)
        )
    if data.censored or data.open:
        forget_order(claims)
    rest, experience = without_atoms(claims, plan.atoms, ordered=True)
    everything = experience if rest is claims else Experience(observe(claims, ordered=True))
    notices += cautions(rest, has_atoms=True) if plan.atoms else []
    check_enough(rest, experience.observed, FEWEST_CLAIMS)
    if whole is None:
        check_overruling(everything.observed, plan)
    split = split_claims(rest, plan.options)
    # Claims that lack their largest losses have no figures to set beside a model's.
    as_seen = Experience(observe(as_they_are(claims), ordered=True)) if plan.end else everything
    own = None if data.window.hides_large_losses else as_seen.empirical
    empirical = tabled(plan.figures, partial(_or_none, own))
    comparable = empirical if claims.exposure is None else None

    trial = trial_of(rest, experience, split, is_strict=not is_segment)
    assessments = runner.map("fits", partial(assess, trial.fitter, plan, comparable), plan.families)
    holdout = resampling = None
    if split is not None:
        holdout, assessments = _held_out(trial, split, assessments, plan, runner)
    fits = ranked(assessments, plan)
    fitted = [fit for fit in fits if fit.rank]
    if plan.options.bootstrap and fitted:
        resampling, fits[: len(fitted)] = bootstrap(
            rest, experience, trial.samplers(), fitted, plan, runner
        )
    elif fitted and not is_segment:
        fits[: len(fitted)] = fitted = with_pvalues(fitted, rest, experience, plan, runner)
    notices += trial.notices(fitted)

    def reaching(fit: FitRecord) -> Distribution:
        return experience.reaching(own_law(plan.family(fit.family), fit))

    best = next(one for one in assessments if one.fit.family == fits[0].family)
    notices += partly_known(data, reaching(fitted[0]) if fitted else None)
    notices += beyond_the_data(as_seen, plan, empirical)
    rating = trial.rating(fitted, plan, runner, whole)
    recommended, central, sentences = None, None, []
    if rating and rating.cells:
        recommended, central = recommended_mix(
            rating, leading(fitted), experience, plan, comparable
        )
    elif fitted:
        recommended = recommend(
            everything.observed, fitted, reaching, plan, comparable, whole, development
        )
        central = central_curve(recommended.tail) if recommended and recommended.tail else None
    if fitted:
        sentences = verdict(fits, plan, best.lenient_bounds, trial.residuals(fitted[0]))
        sentences += reservations(fits, plan, reaching, recommended, experience.observed)
    curves = {}
    if plan.end and fitted and own and central:
        laws = {"empirical": own, "recommended": central}
        laws |= {fit.family: reaching(fit) for fit in fitted[:_CURVES_SHOWN]}
        curves = exposure_curves(laws, plan.end)
        notices += about_the_mean(curves, fitted[0].family)
    book = book_of(claims, share)
    if book and central is not None:
        notices += about_the_years(book, exposures(book, central, data.deductible), claims)
    notices += faults(assessments) + failed_refits(fits)
    findings = Findings(
        book=book,
        policies=policy_terms(claims, central, plan, share) if central else None,
        exposure_curves=curves,
        development=development,
        as_reported=as_reported,
        recommended=recommended,
        data=with_terms(data, experience),
        warnings=texts_of(notices),
        notices=notices,
        empirical=empirical,
        frequencies=frequencies_of(experience.empirical) if claims.counts else None,
        holdout=holdout,
        fits=slimmed(fits),
        factors=rating,
        tests=likelihood_ratio_tests(fits, plan) if plan.method is None else [],
        average=average_record(fitted, plan, reaching, comparable),
        references={name: _reference(name, own, plan, comparable) for name in plan.references},
        bootstrap=resampling,
        verdict=sentences,
    )
    return findings, as_seen


def _held_out(
    trial: Trial, split: Split, assessments: list[Assessment], plan: Plan, runner: Runner
) -> tuple[Holdout, list[Assessment]]:
    kept, held = trial.sides
    judged = runner.map("holdout", partial(judge_held_out, kept, held, plan), plan.families)
    revised = []
    for one, own in zip(assessments, judged, strict=True):
        fit = replace(one.fit, holdout=own, criteria=one.fit.criteria | {HOLDOUT_NLL: own.nll})
        revised.append(one if fit.status == FAILED else dataclasses.replace(one, fit=fit))
    return holdout_record(split, held.experience, plan), revised


def _or_none(distribution: Distribution | None, figure: Figure) -> float | None:
    try:
        return None if distribution is None else known(figure.of(distribution))
    except Exception:  # a plugin's fault, which each fit reports
        return None


def _reference(
    name: str, own: Empirical | None, plan: Plan, empirical: RiskTable[float | None] | None
) -> Reference:
    estimate = own if name == "empirical" or own is None else KernelDensity(own)

    def cell(figure: Figure) -> ReferenceFigure:
        value = _or_none(estimate, figure)
        return ReferenceFigure(value, relative_error(figure, value, empirical))

    return Reference(tabled(plan.figures, cell))
