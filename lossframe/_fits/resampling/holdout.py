"""Fits on part of the claims, and judges on the rest."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lossframe._claims.claims import Claims, details_of, subset
from lossframe._distributions.families.family import Family
from lossframe._distributions.families.measures import Criterion
from lossframe._distributions.registry.parsing import number_text
from lossframe._errors import InputError, described
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.fitting.fitter import Fitted, Fitter
from lossframe._fits.ranking.order import criterion_label
from lossframe._fits.ranking.plan import Plan
from lossframe._fits.resampling.drawing import generator
from lossframe._job.options import FittingOptions
from lossframe._records.fits import HeldOutFit, Holdout
from lossframe._records.record import known
from lossframe._settings import HOLDOUT_TESTS
from lossframe._typing import Array

FEWEST_ON_A_SIDE = 10
LEVELS = (0.25, 0.5, 0.75, 0.9, 0.95, 0.99)
_STREAM = 0


class Split(NamedTuple):
    kept: Claims
    held: Claims


def split_claims(claims: Claims, options: FittingOptions) -> Split | None:
    if not (share := options.holdout):
        return None
    needed = math.ceil(FEWEST_ON_A_SIDE / min(share, 1 - share) - 1e-9)
    if claims.n < needed:
        raise InputError(
            f"--holdout {share:g} needs at least {needed:,} claims, to leave "
            f"{FEWEST_ON_A_SIDE} on each side, and there are {claims.n:,.10g}. Change the share, "
            "or leave it out."
        )
    weight = np.ones(len(claims)) if claims.weight is None else claims.weight
    held = (
        _latest(claims, weight, share)
        if options.holdout_latest
        else _random(weight, share, options.seed)
    )
    if min(held.sum(), (weight - held).sum()) < FEWEST_ON_A_SIDE:
        raise InputError(
            f"--holdout {share:g} holds out {held.sum():,.10g} of {claims.n:,.10g} claims, "
            f"since those of one date or row stay together. Each side needs {FEWEST_ON_A_SIDE}."
        )
    return Split(_reweighted(claims, weight - held), _reweighted(claims, held))


def no_holdout(cause: InputError, plan: Plan) -> str:
    """The warning of a segment that was fitted without the holdout that `plan` asks for."""
    rank_by = plan.without_holdout().rank_by
    instead = "" if rank_by == plan.rank_by else f", so it is ranked by {criterion_label(rank_by)}"
    return f"This segment has no holdout{instead}. {cause.message}"


def holdout_test(plan: Plan) -> Criterion | None:
    return next((c for name in HOLDOUT_TESTS for c in plan.criteria if c.name == name), None)


def holdout_record(split: Split, held: Experience, plan: Plan) -> Holdout:
    test, dates = holdout_test(plan), details_of(split.held).dates
    return Holdout(
        fitted=split.kept.n,
        held_out=split.held.n,
        since=str(dates.min()) if plan.options.holdout_latest and dates is not None else None,
        test=test.name if test else None,
        quantiles=_by_level(map(held.empirical.sample_quantile, LEVELS)),
    )


def judge_held_out(kept: Fitter, held: Fitter, plan: Plan, family: Family) -> HeldOutFit:
    found = kept.fit(family, plan.method)
    status, note = found.estimate.status, found.estimate.note
    if found.has_failed:
        return HeldOutFit(status, note, None, None, None, {})
    try:
        judged = held.judge(found)
        nll, statistic = judged.nll(), known(held_out_statistic(judged, plan))
        quantiles = _by_level(judged.law._within(held.experience.observed.window).ppf(LEVELS))
    except Exception as error:
        return HeldOutFit(status, described(error), None, None, None, {})
    return HeldOutFit(status, note, nll, statistic, None, quantiles)


def _by_level(quantiles: Iterable[float]) -> dict[str, float | None]:
    return {number_text(p): known(q) for p, q in zip(LEVELS, quantiles, strict=True)}


def held_out_statistic(judged: Fitted, plan: Plan) -> float:
    test = holdout_test(plan)
    value = None if test is None else test.value(judged.evidence(for_test=True))
    return math.nan if value is None else value


def _random(weight: Array, share: float, seed: int) -> Array:
    """How much of each row is held out. Whole weights are split claim by claim."""
    rng, total = generator(seed, _STREAM), weight.sum()
    if weight.max() > 1 and total < 1e9 and np.all(weight == np.round(weight)):
        drawn = rng.multivariate_hypergeometric(weight.astype(np.int64), round(share * total))
        return drawn.astype(float)
    order = rng.permutation(weight.size)
    chosen = order[np.cumsum(weight[order]) <= share * total + 0.5]
    held = np.zeros(weight.size)
    held[chosen] = weight[chosen]
    return held


def _latest(claims: Claims, weight: Array, share: float) -> Array:
    if (dates := details_of(claims).dates) is None:
        raise InputError("--holdout-latest needs the dates of the claims. Add --date.")
    if not details_of(claims).months_known:
        raise InputError(
            "--holdout-latest needs whole dates. If the file has them, add --date-format to tell "
            "days from months. If it has only years or quarters, leave this flag out."
        )
    order = np.argsort(dates)[::-1]
    last = np.searchsorted(np.cumsum(weight[order]), share * weight.sum() - 1e-9)
    return np.where(dates >= dates[order[last]], weight, 0.0)


def _reweighted(claims: Claims, weight: Array) -> Claims:
    rows = weight > 0
    return subset(claims, rows, weight=None if claims.weight is None else weight[rows])
