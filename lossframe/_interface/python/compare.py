"""Many models at once."""

from __future__ import annotations

import inspect
import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from msgspec.structs import asdict
from msgspec.structs import replace as revised

from lossframe import __version__
from lossframe._claims.atoms import atoms_of
from lossframe._claims.claims import Claims, details_of, segments_in
from lossframe._claims.development.ultimate import developed_segments
from lossframe._claims.ends import with_end
from lossframe._claims.terms import is_banded
from lossframe._distributions.registry.expansion import Choice, choose_families
from lossframe._distributions.registry.loading import registry
from lossframe._errors import InputError
from lossframe._fits.comparison.stages import analyse_file, analyse_segment
from lossframe._fits.ranking.plan import Plan, criteria_for, plan_of, ranking_name
from lossframe._fits.recommended.figures import whole_of
from lossframe._interface.python.result import Result
from lossframe._job.declaring import keywords_of
from lossframe._job.files import check_reasons, with_job_file
from lossframe._job.options import FittingOptions, Job, PricingOptions, ReadingOptions, Reasons
from lossframe._job.running.runner import Runner
from lossframe._pricing.request import Request, request_of
from lossframe._pricing.selection import selection_of
from lossframe._pricing.sheet import pricing_of
from lossframe._records.notice import coded
from lossframe._records.run import FORMAT, Document
from lossframe._records.settings import Settings
from lossframe._results.environment import environment
from lossframe._results.files import check_folder
from lossframe._results.folder import check_tables
from lossframe._results.models import Models

_OF_ARRAYS = set(inspect.signature(Claims).parameters)


@keywords_of(Job)
def compare(claims: Any, families: Choice = None, **keywords: Any) -> Result:
    """Fits, ranks, tests and prices families. The keywords are the flags of `lossframe run`.

    `claims` is a `Claims`, an array, anything that `read` takes, or the path of a job file, whose
    options the keywords then overrule. With `layer`, or another keyword of `lossframe price`, the
    result is also priced.
    """
    job = with_job_file(Job(claims=claims, families=families, **keywords))
    result = run_job(job)
    write_out(result, job)
    return result


def run_job(job: Job) -> Result:
    """Bad options are refused before the claims are read, so that no work is wasted."""
    _check_out(job)
    check_reasons(job)
    runner = Runner(job.jobs, job.executor, job.progress, job.cancel)
    if job.scheduler is not None and job.executor is not None:
        raise InputError("Give an executor or a scheduler, not both.")
    pricing = job.only(PricingOptions)
    request = request_of(pricing) if pricing.chosen() else None
    counts = _are_counts(job)
    if request and counts:
        raise InputError(
            "Layers are priced on amounts, and these are counts. Save this run with --out, and "
            "give it to a run of amounts as --frequency."
        )
    plan = plan_of(job, counts)
    claims = _claims(job, counts)
    claims = with_end(claims, (family._fixed_end for family in plan.families))
    plan = replace(plan, end=details_of(claims).end)
    criteria = criteria_for(counts, is_banded(claims), plan.method)
    rank_by = ranking_name(job.as_given(Job.rank_by), criteria, plan.method)
    atoms, has_factors = atoms_of(claims, job.atoms), details_of(claims).factors is not None
    plan = replace(plan, criteria=criteria, rank_by=rank_by, atoms=atoms, has_factors=has_factors)
    settings = _settings(job, plan, claims, request)
    if job.scheduler is None:
        result = _result(claims, plan, settings, runner)
    else:
        from lossframe._job.running.cluster import connect

        with connect(job.scheduler) as cluster:
            result = _result(claims, plan, settings, replace(runner, executor=cluster))
    if request and result.fits[0].rank:
        models = result._models
        priced = revised(models.whole, pricing=pricing_of(selection_of(models, pricing), request))
        result = Result(Models(priced, models.families), claims)
    return result


def write_out(result: Result, job: Job) -> list[Path]:
    """Where nothing was fitted, the files of an earlier run stay."""
    return result._write_folder(job.out) if job.out is not None and result.fits[0].rank else []


def _check_out(job: Job) -> None:
    check_folder(job.out)
    if job.out is not None:
        asked = {"prices.csv": job.layer, "relativities.csv": job.factors}
        check_tables(Path(job.out), [name for name, option in asked.items() if option])


def _result(claims: Claims, plan: Plan, settings: Settings, runner: Runner) -> Result:
    findings, developed = analyse_file(claims, plan, runner), details_of(claims).development
    source = developed and developed.source
    segments = developed_segments(source) if source else segments_in(claims)
    used = [*(f.name for f in plan.families), *(f.measure.name for f in plan.figures), plan.rank_by]
    used += [plan.method.estimator.name] if plan.method else []
    notices = coded("plugin_fault", *registry().warnings()) + findings.notices
    document = Document(
        **asdict(findings.with_notices(notices)),
        format=FORMAT,
        version=__version__,
        settings=settings,
        environment=environment(used),
        segments=runner.map(
            "segments", partial(analyse_segment, plan, whole_of(findings)), segments
        )
        if segments
        else [],
    )
    return Result(Models(document, {family.name: family for family in plan.families}), claims)


def _is_source(claims: Any) -> bool:
    return (
        isinstance(claims, str | os.PathLike)
        or hasattr(claims, "read")
        or hasattr(claims, "columns")
    )


def _are_counts(job: Job) -> bool:
    """A bare array takes its kind from the families."""
    claims, families = job.as_given(Job.claims), job.as_given(Job.families)
    if isinstance(claims, Claims):
        return claims.counts
    if job.as_given(Job.counts) is not None or families is None or _is_source(claims):
        return job.counts
    return all(family.counts for family in choose_families(families, None)[0])


def _claims(job: Job, counts: bool) -> Claims:
    claims: Any = job.as_given(Job.claims)
    reading = job.only(ReadingOptions)
    if _is_source(claims):
        from lossframe._claims.reading import read

        return read(claims, **reading.given)
    by, terms = job.as_given(Job.by), reading.overruled(by=None, date=None).given
    if unknown := sorted(terms.keys() - (set() if isinstance(claims, Claims) else _OF_ARRAYS)):
        raise InputError(
            f"compare cannot apply {', '.join(unknown)} to claims that are already in memory. "
            "Give it to lossframe.read or lossframe.Claims."
        )
    made = claims if isinstance(claims, Claims) else Claims(claims, **{**terms, "counts": counts})
    if by is None and job.date is None:
        return made
    from lossframe._claims.reading import segmented

    return segmented(made, by, job.date)


def _settings(job: Job, plan: Plan, claims: Claims, request: Request | None) -> Settings:
    """The job with what the run made of it, so that each way to ask for it is saved alike."""
    pricing = None
    if request:
        layers = list(map(str, request.layers))
        pricing = PricingOptions.as_saved(job.only(PricingOptions).overruled(layer=layers).chosen())
    resolved = job.only(FittingOptions).overruled(
        rank_by=plan.rank_by,
        method=plan.method.text if plan.method else None,
        profile=plan.profile,
    )
    figures = [figure.asked for figure in plan.figures]
    found = Settings(weight_by=plan.weight_by, figures=figures, pricing=pricing)
    saved = (
        details_of(claims).origin.options.chosen() | resolved.chosen() | job.only(Reasons).chosen()
    )
    return Settings.as_saved({**saved, **found.given})
