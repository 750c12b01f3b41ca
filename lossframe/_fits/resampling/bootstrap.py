"""Two bootstraps. Resampling the claims gives intervals and how often each family wins; simulating
from each fit, and refitting, gives the p-values of its tests."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from lossframe._claims.claims import Claims
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.fitting.refit import Refitter
from lossframe._fits.ranking.plan import Plan
from lossframe._fits.ranking.risk import Figure, tabled
from lossframe._fits.resampling.complete import Batches, is_complete
from lossframe._fits.resampling.drawing import Sampler
from lossframe._fits.resampling.replicates import Replicate, Replicator
from lossframe._job.running.runner import Runner
from lossframe._records.fits import Bootstrap, FitRecord, ResampledFit
from lossframe._records.record import known
from lossframe._records.risk import NO_SPREAD, FitFigure, Interval, Spread

_FITS_PER_TASK = 32
_TIE = 1e-3  # a lead in a criterion that rounding could give


def bootstrap(
    claims: Claims,
    experience: Experience,
    samplers: Sequence[Sampler],
    fitted: list[FitRecord],
    plan: Plan,
    runner: Runner,
) -> tuple[Bootstrap, list[FitRecord]]:
    """How it was run, and the ranked fits with its intervals, p-values and wins.

    The `samplers` are of the claims, and then of the two sides of any holdout.
    """
    models = [Refitter.of(plan.family(fit.family), fit, plan.method) for fit in fitted]
    replicator = Replicator(plan, models, samplers[0], samplers[1:])
    numbers = range(plan.options.bootstrap or 0)
    if is_complete(claims, experience, plan):
        batches = Batches.of(replicator, experience, runner)
        by_number = runner.map_batches("bootstrap", batches, numbers, batches.size)
    else:
        batch = 1 if plan.has_factors else max(_FITS_PER_TASK // len(fitted), 1)
        by_number = runner.map("bootstrap", replicator.warmed(runner), numbers, batch)
    by_fit = zip(fitted, zip(*by_number, strict=True), _wins(by_number, fitted), strict=True)
    return Bootstrap(len(numbers), plan.wins_by), [_revised(*one, plan) for one in by_fit]


def _wins(by_number: list[list[Replicate]], fitted: list[FitRecord]) -> list[float]:
    """A win goes to the first name of its distribution, and a tie to the better ranked."""
    wins = dict.fromkeys((fit.family for fit in fitted), 0)
    for replicates in by_number:
        scores = [r.resampled.score if r.resampled else math.inf for r in replicates]
        if (least := min(scores, default=math.inf)) < math.inf:
            slack = _TIE * min(abs(least) / 100, 1)
            winner = next(f for f, s in zip(fitted, scores, strict=True) if s <= least + slack)
            wins[winner.same_as or winner.family] += 1
    return [count / len(by_number) for count in wins.values()]


def _revised(fit: FitRecord, replicates: Sequence[Replicate], wins: float, plan: Plan) -> FitRecord:
    resampled = [r.resampled for r in replicates if r.resampled is not None]
    simulated = [r.simulated for r in replicates if r.simulated is not None]
    held_out = [r.held_out for r in replicates if r.held_out is not None]
    tests = [criterion.name for criterion in plan.criteria if criterion.is_test]

    def cell(figure: Figure) -> FitFigure:
        old, place = figure.cell(fit.risk), plan.figures.index(figure)
        new = _spread_of([r.figures[place] for r in resampled], plan)
        delta = Spread(old.se, old.low, old.high)
        return FitFigure(old.value, new.se, new.low, new.high, old.arp, delta)

    params = {
        name: _spread_of([r.params[j] for r in resampled], plan)
        for j, name in enumerate(fit.params)
        if name not in fit.fixed
    }
    if plan.method is not None:  # which has no standard errors of its own
        fit = replace(fit, se=fit.se | {name: one.se or None for name, one in params.items()})
        if len(resampled) >= plan.fewest_replicates:
            with np.errstate(over="ignore", invalid="ignore"):
                cov = np.atleast_2d(np.cov([r.params for r in resampled], rowvar=False))
            fit = replace(fit, cov=[list(map(known, row)) for row in cov.tolist()])
    if fit.factors:
        columns = ([r.coefficients[j] for r in resampled] for j in range(len(fit.factors.se)))
        spreads = (_spread_of(column, plan) for column in columns)
        intervals = [Interval(one.low, one.high) for one in spreads]
        fit = replace(fit, factors=replace(fit.factors, bootstrap=intervals))
    return replace(
        fit,
        risk=tabled(plan.figures, cell),
        pvalues={
            name: pvalue(fit.criteria[name], [row[j] for row in simulated], plan.fewest_replicates)
            for j, name in enumerate(tests)
        },
        holdout=fit.holdout
        and replace(
            fit.holdout,
            p=pvalue(fit.holdout.statistic, held_out, plan.fewest_replicates),
            failed_simulations=len(replicates) - len(held_out),
        ),
        bootstrap=ResampledFit(
            wins=wins,
            failed=len(replicates) - len(resampled),
            boundary=sum(r.at_boundary for r in resampled),
            params=params,
            failed_simulations=len(replicates) - len(simulated),
        ),
    )


def _spread_of(figures: list[float], plan: Plan) -> Spread:
    values = np.sort([value for value in figures if not math.isnan(value)])
    if values.size < plan.fewest_replicates:
        return NO_SPREAD
    rank = max(math.floor((values.size + 1) * (1 - plan.options.confidence) / 2 + 1e-9), 1)
    largest = float(np.abs(values).max()) or 1.0
    se = largest * float(np.std(values / largest, ddof=1)) if largest < math.inf else math.inf
    return Spread(se, float(values[rank - 1]), float(values[-rank]))


def pvalue(observed: float | None, simulated: list[float], fewest: int) -> float | None:
    """The observed statistic counts as one more replicate, so a p-value is never 0."""
    usable = [value for value in simulated if known(value) is not None]
    if observed is None or len(usable) < fewest:
        return None
    return (1 + sum(value >= observed * (1 - 1e-9) for value in usable)) / (1 + len(usable))
