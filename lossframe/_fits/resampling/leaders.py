"""P-values for the leading models of a run with no bootstrap, where they can be found quickly.

What is quick is judged from the claims and the family, never from a clock, so that a run can be
repeated. The p-values are those that a bootstrap of as many replicates would give.
"""

from __future__ import annotations

from dataclasses import replace as changed

from msgspec.structs import replace

from lossframe._claims.claims import Claims
from lossframe._claims.summary import sum_between
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.fitting.refit import Refitter
from lossframe._fits.fitting.warm import for_simulations
from lossframe._fits.ranking.order import distinct_models, near_ties
from lossframe._fits.ranking.plan import Plan
from lossframe._fits.resampling.bootstrap import pvalue
from lossframe._fits.resampling.complete import Batches, is_complete
from lossframe._fits.resampling.drawing import Sampler
from lossframe._fits.resampling.replicates import Replicator
from lossframe._job.running.runner import Runner, unless_failed
from lossframe._records.fits import OK, FitRecord

# With the claims themselves, 5% of the simulations is a whole number.
_MANY, _FEW = 99, 39
_MOST_IN_CORE, _MOST_ONE_BY_ONE, _MOST_AT_BOUNDARY = 100_000, 20_000, 2000  # claims
_MOST_COSTLY_TAILS = 300
_MOST_COUNTED = 1000
_MOST_LEADERS = 3
_MOST_LIGHT_PARAMETERS = 3  # of a built family, beyond which a refit costs ten times a plain one's
_PER_TASK = 10


def with_pvalues(
    fitted: list[FitRecord], claims: Claims, experience: Experience, plan: Plan, runner: Runner
) -> list[FitRecord]:
    if claims.n > _MOST_IN_CORE or plan.method is not None or plan.has_factors:
        return fitted
    models, quiet = distinct_models(fitted), changed(runner, progress=None)
    leaders = [models[0].fit, *near_ties(models)]
    best, *ties = (Refitter.of(plan.family(fit.family), fit) for fit in leaders)
    refitters = [best, *filter(_is_light, ties)][: _MOST_LEADERS if _is_light(best) else 1]
    one = Replicator(plan, [], Sampler(claims, experience))
    warm = []
    if is_complete(claims, experience, plan):
        warm = [unless_failed(for_simulations, model, experience) for model in refitters]
    if warm and warm[0]:
        one.models = [model for model, own in zip(refitters, warm, strict=True) if own]
        batches = Batches(one, experience.observed, [], [own for own in warm if own])
        work, count = batches.statistics, _MANY if _is_light(best) else _FEW
    elif _is_quick(best, experience) and _has_few_to_count(claims):
        one.models = [best]
        work, count = one.warmed(Runner()).statistics, _FEW
    else:
        return fitted
    by_model = zip(*quiet.map_batches("tests", work, range(count), _PER_TASK), strict=True)
    simulated = {m.family.name: rows for m, rows in zip(one.models, by_model, strict=True)}

    def tested(fit: FitRecord) -> FitRecord:
        if not (rows := [row for row in simulated.get(fit.family, ()) if row]):
            return fit
        pvalues = {
            test.name: pvalue(fit.criteria[test.name], [row[j] for row in rows], _FEW)
            for j, test in enumerate(one.tests)
        }
        return replace(fit, pvalues=pvalues)

    return list(map(tested, fitted))


def _is_light(model: Refitter) -> bool:
    return not model.family.parts or model.k <= _MOST_LIGHT_PARAMETERS


def _has_few_to_count(claims: Claims) -> bool:
    """Simulated counts come from one table up to the largest, but with exposure row by row."""
    if not claims.counts:
        return True
    if claims.exposure is None:
        return bool(claims.amounts.max() <= _MOST_COUNTED)
    total, _ = sum_between(claims)
    return total <= _MOST_COUNTED


def _is_quick(model: Refitter, claims: Experience) -> bool:
    seen, family = claims.observed, model.family
    tails = seen.censored.size + seen.bands.size + seen.deductibles.size + seen.windows.size
    most = _MOST_ONE_BY_ONE if model.status == OK or seen.counts else _MOST_AT_BOUNDARY
    if seen.n > most or (family.costly_tails and tails > _MOST_COSTLY_TAILS):
        return False
    return family._is_compiled and (seen.counts or not family.parts or model.is_smooth)
