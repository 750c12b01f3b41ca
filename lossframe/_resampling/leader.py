"""P-values for the best model of a run with no bootstrap, where the core can find them quickly."""

from __future__ import annotations

from dataclasses import replace as changed

from msgspec.structs import replace

from lossframe._claims.claims import Claims
from lossframe._document.fits import FitRecord
from lossframe._fitting.experience import Experience
from lossframe._fitting.refit import Refitter
from lossframe._fitting.warm import for_simulations
from lossframe._ranking.plan import Plan
from lossframe._resampling.bootstrap import pvalue
from lossframe._resampling.complete import Batches, is_complete
from lossframe._resampling.drawing import Resampler, Simulator
from lossframe._resampling.replicates import Replicator, unless_failed
from lossframe._tasks.runner import Runner

_SIMULATIONS = 99  # with the claims themselves, 5% of them is a whole number
_PER_TASK = 25
_MOST_CLAIMS = 100_000


def with_pvalues(
    best: FitRecord, claims: Claims, experience: Experience, plan: Plan, runner: Runner
) -> FitRecord:
    """They are those that a bootstrap of as many replicates would give."""
    if len(claims) > _MOST_CLAIMS or not is_complete(claims, experience, plan):
        return best
    model = Refitter(plan.family(best.family), best.status, best.k, [*best.params.values()])
    if (warm := unless_failed(for_simulations, model, experience)) is None:
        return best
    one = Replicator(plan, [model], Resampler(claims, experience.observed), Simulator(claims))
    work = Batches(one, experience.observed, [None], [warm]).statistics
    quiet = changed(runner, progress=None)
    rows = [row for row in quiet.map_batches("tests", work, range(_SIMULATIONS), _PER_TASK) if row]
    pvalues = {
        test.name: pvalue(best.criteria[test.name], [row[j] for row in rows], plan)
        for j, test in enumerate(one.tests)
    }
    return replace(best, pvalues=pvalues)
