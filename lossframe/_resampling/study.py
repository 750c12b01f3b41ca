"""A simulation study: how well a family's fit recovers known parameters."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from lossframe import _settings as defaults
from lossframe._claims.claims import Claims
from lossframe._distributions.base import Distribution
from lossframe._document.codec import plain
from lossframe._document.fits import BOUNDARY, FAILED, OK, FitRecord
from lossframe._document.record import known
from lossframe._document.risk import Estimated, Ranged
from lossframe._document.study import Accuracy, Statuses, Study
from lossframe._errors import InputError
from lossframe._families.family import Family
from lossframe._fitting.experience import Experience
from lossframe._native.core import Likelihood
from lossframe._ranking.assessment import assess
from lossframe._ranking.plan import Plan, check_whole
from lossframe._ranking.risk import figures_of, tabled
from lossframe._registry.expansion import one_family
from lossframe._resampling.drawing import MOST_SIMULATED, Simulator, generator
from lossframe._tasks.runner import Event, Progress, Runner

_STREAM = 2
_WORSE = 1e-6  # than the NLL of the true parameters


def study(
    family: str | Family,
    params: Mapping[str, float],
    *,
    n: int = 1000,
    replicates: int = 1000,
    deductible: float | None = None,
    limit: float | None = None,
    risk: str | Iterable[str] = defaults.RISK,
    levels: str | float | Iterable[float] = defaults.LEVELS,
    confidence: float = defaults.CONFIDENCE,
    seed: int = defaults.SEED,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> dict[str, Any]:
    """Simulates files of `n` claims, refits each with no hint of the truth, and reports
    convergence, bias and the coverage of the intervals."""
    chosen = one_family(family)
    truth = chosen._at(params)
    values: dict[str, float] = truth.params  # type: ignore[attr-defined]
    check_whole("--n", n, max(defaults.FEWEST_CLAIMS, len(values) + 1))
    check_whole("--replicates", replicates, 2)
    if n > MOST_SIMULATED:
        raise InputError(f"--n can be at most {MOST_SIMULATED:,}.")
    plan = Plan([chosen], (), (), figures_of(risk, levels), defaults.RANK_BY, confidence, seed)
    placeholders = np.full(n, 1.0 if chosen.counts else max(deductible or 0.0, 1.0))
    terms = Claims(placeholders, deductible=deductible, limit=limit, counts=chosen.counts)
    reaching = truth.above(deductible or 0.0)
    work = partial(_refit, truth, list(values.values()), Simulator(terms), plan)
    refits = Runner(jobs, executor, progress, cancel).map("study", work, range(replicates), 16)

    fits = [fit for fit, _ in refits if fit.status != FAILED]
    statuses = Counter(fit.status for fit, _ in refits)
    findings = Study(
        family=chosen.name,
        n=n,
        replicates=replicates,
        deductible=deductible,
        limit=limit,
        confidence=confidence,
        seed=seed,
        status=Statuses(statuses[OK], statuses[BOUNDARY], statuses[FAILED]),
        failures=dict(Counter(fit.note for fit, _ in refits if fit.status == FAILED)),
        worse_than_truth=sum(f.nll is not None and f.nll > true + _WORSE for f, true in refits),
        params={
            name: _accuracy(value, [_parameter(fit, name) for fit in fits])
            for name, value in values.items()
            if not fits or name not in fits[0].fixed
        },
        risk=tabled(
            plan.figures, lambda f: _accuracy(f.of(reaching), [f.cell(fit.risk) for fit in fits])
        ),
    )
    return dict(plain(findings))


def _refit(
    truth: Distribution, params: Sequence[float], simulator: Simulator, plan: Plan, number: int
) -> tuple[FitRecord, float]:
    """With the NLL of the true parameters."""
    [family] = plan.families
    chances = simulator.chances(generator(plan.seed, _STREAM, number))
    claims = Experience(simulator.draw(truth, chances))
    true_nll = Likelihood(family.kernel, claims.sketches.full)([params])[0]
    return assess(claims, plan, None, family).fit, float(true_nll)


def _parameter(fit: FitRecord, name: str) -> Ranged:
    ends = (fit.wald or {}).get(name)
    return Ranged(fit.params[name], ends.low if ends else None, ends.high if ends else None)


def _accuracy(true: float, cells: Sequence[Estimated]) -> Accuracy:
    values = np.array([cell.value for cell in cells if cell.value is not None] or [math.nan])
    covered = [c.low <= true <= c.high for c in cells if c.low is not None and c.high is not None]
    with np.errstate(invalid="ignore", over="ignore"):
        return Accuracy(
            true=true,
            mean=known(values.mean()),
            median=known(np.median(values)),
            bias=known(values.mean() - true),
            rmse=known(math.sqrt(np.mean((values - true) ** 2))),
            coverage=sum(covered) / len(covered) if covered else None,
            intervals=len(covered),
        )
