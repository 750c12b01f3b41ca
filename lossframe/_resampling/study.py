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
from lossframe._errors import InputError
from lossframe._families.family import Family
from lossframe._fitting.axes import search_of
from lossframe._fitting.estimate import BOUNDARY, FAILED, OK
from lossframe._fitting.experience import Book
from lossframe._ranking.assessment import assess
from lossframe._ranking.plan import Plan, check_whole
from lossframe._ranking.risk import cell_of, figures_of, known, tabled
from lossframe._registry.expansion import one_family
from lossframe._resampling.drawing import MOST_SIMULATED, Simulator, generator
from lossframe._tasks.runner import Event, Progress, Runner
from lossframe._typing import Entry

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
    entries = Runner(jobs, executor, progress, cancel).map("study", work, range(replicates), 16)

    fits = [entry for entry in entries if entry["status"] != FAILED]
    statuses = Counter(entry["status"] for entry in entries)
    estimated = [name for name in values if not fits or name not in fits[0]["fixed"]]
    return {
        "family": chosen.name,
        "n": n,
        "replicates": replicates,
        "deductible": deductible,
        "limit": limit,
        "confidence": confidence,
        "seed": seed,
        "status": {status: statuses[status] for status in (OK, BOUNDARY, FAILED)},
        "failures": dict(Counter(e["note"] for e in entries if e["status"] == FAILED)),
        "worse_than_truth": sum(entry["nll"] > entry["true_nll"] + _WORSE for entry in fits),
        "params": {
            name: _accuracy(
                values[name],
                [{"value": e["params"][name], **e["wald"].get(name, {})} for e in fits],
            )
            for name in estimated
        },
        "risk": tabled(
            plan.figures,
            (
                _accuracy(f.of(reaching), [cell_of(e["risk"], f) for e in fits])
                for f in plan.figures
            ),
        ),
    }


def _refit(
    truth: Distribution, params: Sequence[float], simulator: Simulator, plan: Plan, number: int
) -> Entry:
    [family] = plan.families
    book = Book(simulator.draw(truth, simulator.chances(generator(plan.seed, _STREAM, number))))
    true_nll = search_of(family, [params], ()).nll(book.sample._full, [params])[0]
    return {**assess(book, plan, family), "true_nll": float(true_nll)}


def _accuracy(true: float, cells: list[dict[str, Any]]) -> dict[str, float | None]:
    """Coverage is among the `intervals` that could be given."""
    estimates = np.array([cell["value"] for cell in cells if cell["value"] is not None])
    covered = [
        c["low"] <= true <= c["high"] for c in cells if None not in (c.get("low"), c.get("high"))
    ]
    row: dict[str, float | None] = {
        "true": true,
        **dict.fromkeys(("mean", "median", "bias", "rmse")),
    }
    if estimates.size:
        with np.errstate(invalid="ignore", over="ignore"):
            row["mean"], row["median"] = known(estimates.mean()), known(np.median(estimates))
            row["bias"] = known(estimates.mean() - true)
            row["rmse"] = known(math.sqrt(np.mean((estimates - true) ** 2)))
    return row | {
        "coverage": sum(covered) / len(covered) if covered else None,
        "intervals": len(covered),
    }
