"""Many models at once."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

from msgspec.structs import asdict
from msgspec.structs import replace as revised

from lossframe import __version__
from lossframe import _settings as defaults
from lossframe._api.result import Result
from lossframe._claims.atoms import asked_atoms, atoms_of
from lossframe._claims.claims import Claims
from lossframe._comparison.stages import analyse_file, analyse_segment
from lossframe._document.pricing import PricingOptions
from lossframe._document.run import FORMAT, Document, Settings
from lossframe._errors import InputError
from lossframe._families.estimator import Estimator
from lossframe._families.family import Family
from lossframe._pricing.basis import basis_of
from lossframe._pricing.layer import Layer
from lossframe._pricing.quote import quote
from lossframe._pricing.request import options_of, request_of
from lossframe._ranking.plan import Plan, criteria_for, profile_targets, ranking_name
from lossframe._ranking.risk import figures_of
from lossframe._recommended.figures import whole_of
from lossframe._recommended.overruling import tail_index_of, threshold_of
from lossframe._registry.expansion import Choice, choose_families
from lossframe._registry.loading import registry
from lossframe._registry.methods import method_of
from lossframe._registry.parsing import number_text
from lossframe._results.environment import environment
from lossframe._results.files import check_folder
from lossframe._results.models import Models
from lossframe._tasks.runner import Event, Progress, Runner

_OF_ARRAYS = {"deductible", "limit", "weight", "paid", "counts", "exposure"}
_OF_ARRAYS |= {"upper", "rounded", "open", "ceiling"}
_OF_PRICING = set(PricingOptions.__struct_fields__)


def compare(
    claims: Any,
    families: Choice = None,
    *,
    rank_by: str = defaults.RANK_BY,
    risk: str | Iterable[str] = defaults.RISK,
    levels: str | float | Iterable[float] = defaults.LEVELS,
    confidence: float = defaults.CONFIDENCE,
    threshold: float | str | None = None,
    tail_index: str | tuple[float, float] | None = None,
    profile: str | float | Iterable[str | float] | None = None,
    holdout: float | None = None,
    holdout_latest: bool = False,
    bootstrap: int | None = None,
    method: str | Estimator = defaults.METHOD,
    atoms: str | float | Iterable[float] | None = None,
    layer: Layer | str | Sequence[Layer | str] | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
    **reading: Any,
) -> Result:
    """Fits, ranks, tests and prices families. The keywords are the flags of `lossframe run`.

    `claims` is a `Claims`, an array, or anything that `read` takes, with its keywords.
    With `layer`, or another keyword of `lossframe price`, the result is also priced.
    `progress(stage, done, total)` is called as work finishes, and setting the `cancel` event
    raises `Cancelled`. With an `executor`, or the address of a Dask `scheduler`, the work runs
    there instead of on `jobs` threads.
    """
    check_folder(out)
    runner = Runner(jobs, executor, progress, cancel)
    families = families if isinstance(families, str | Family | None) else list(families)
    figures = figures_of(risk, levels)
    pricing = options_of(layer=layer, **{k: reading.pop(k) for k in _OF_PRICING & reading.keys()})
    request = None if pricing == PricingOptions() else request_of(pricing)
    counts = _are_counts(claims, families, reading)
    if request and counts:
        raise InputError(
            "Layers are priced on amounts, and these are counts. Save this run with --out, and "
            "give it to a run of amounts as --frequency."
        )
    chosen, references = choose_families(families, counts)
    how, asked = method_of(method), asked_atoms(atoms)
    # Bad settings are refused before the file is read, and so before it is known to have bands.
    criteria = [*criteria_for(counts, False, how), *criteria_for(counts, True, how)]
    criteria = list(dict.fromkeys(criteria))
    plan = Plan(
        chosen,
        references,
        criteria,
        figures,
        ranking_name(rank_by, criteria, how),
        confidence,
        defaults.SEED if seed is None else seed,
        bootstrap or 0,
        holdout or 0.0,
        holdout_latest,
        profile_targets(profile, chosen),
        threshold_of(threshold),
        tail_index_of(tail_index),
        how,
    )
    claims = _claims(claims, counts, reading)
    criteria = criteria_for(counts, claims._is_banded, how)
    rank_by = ranking_name(rank_by, criteria, how)
    plan = replace(plan, criteria=criteria, rank_by=rank_by, atoms=atoms_of(claims, asked))
    settings = _settings(plan, families, claims, asked, pricing if request else None)
    if scheduler is None:
        result = _result(claims, plan, settings, runner)
    elif executor is not None:
        raise InputError("Give an executor or a scheduler, not both.")
    else:
        from lossframe._tasks.cluster import connect

        with connect(scheduler) as cluster:
            result = _result(claims, plan, settings, replace(runner, executor=cluster))
    if request and result.fits[0].rank:
        models = result._models
        priced = revised(models.whole, pricing=quote(basis_of(models, pricing), request))
        result = Result(Models(priced, models.families), claims)
    if out is not None and result.fits[0].rank:
        result._write_folder(out)
    return result


def _result(claims: Claims, plan: Plan, settings: Settings, runner: Runner) -> Result:
    findings, segments = analyse_file(claims, plan, runner), claims._segments()
    used = [*(f.name for f in plan.families), *(f.measure.name for f in plan.figures), plan.rank_by]
    used += [plan.method.estimator.name] if plan.method else []
    document = Document(
        **{**asdict(findings), "warnings": [*registry().warnings(), *findings.warnings]},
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


def _are_counts(claims: Any, families: Choice, reading: dict[str, Any]) -> bool:
    """A bare array takes its kind from the families."""
    if isinstance(claims, Claims):
        return claims.counts
    if "counts" in reading or families is None or _is_source(claims):
        return bool(reading.get("counts"))
    return all(family.counts for family in choose_families(families, None)[0])


def _claims(claims: Any, counts: bool, reading: dict[str, Any]) -> Claims:
    if _is_source(claims):
        from lossframe._reading import read

        return read(claims, **reading)
    reading = {name: value for name, value in reading.items() if value is not None}
    by, date = reading.pop("by", None), reading.pop("date", None)
    allowed = set() if isinstance(claims, Claims) else _OF_ARRAYS
    if unknown := sorted(reading.keys() - allowed):
        raise InputError(
            f"compare cannot apply {', '.join(unknown)} to claims that are already in memory. "
            "Check the spelling, or give it to lossframe.read or lossframe.Claims."
        )
    if not isinstance(claims, Claims):
        claims = Claims(claims, **{**reading, "counts": counts})
    if by is None and date is None:
        return claims  # type: ignore[no-any-return]
    from lossframe._reading import segmented

    return segmented(claims, by, date)


def _settings(
    plan: Plan, families: Choice, claims: Claims, atoms: str | None, pricing: PricingOptions | None
) -> Settings:
    """All that is needed to run it again."""
    asked = [families] if isinstance(families, str | Family) else families
    return Settings(
        **claims._origin.options,
        families=",".join(f if isinstance(f, str) else f.name for f in asked) if asked else None,
        rank_by=plan.rank_by,
        weight_by=plan.weight_by,
        figures=[figure.asked for figure in plan.figures],
        confidence=float(plan.confidence),
        profile=list(plan.profile),
        holdout=float(plan.holdout) or None,
        holdout_latest=bool(plan.holdout_latest),
        bootstrap=int(plan.bootstrap) or None,
        seed=int(plan.seed),
        threshold=plan.threshold,
        tail_index="..".join(map(number_text, plan.tail_index)) if plan.tail_index else None,
        method=plan.method.text if plan.method else defaults.METHOD,
        atoms=atoms,
        pricing=pricing,
    )
