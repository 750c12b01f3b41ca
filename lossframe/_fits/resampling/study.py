"""A simulation study: how well a family's fit recovers known parameters."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from lossframe import _settings as defaults
from lossframe._amounts import number_of, written_amount
from lossframe._claims.claims import Claims, changed
from lossframe._claims.rounding import rounding_of
from lossframe._distributions.base import Distribution
from lossframe._distributions.families.family import Family
from lossframe._distributions.registry.expansion import one_family
from lossframe._errors import InputError
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.fitting.fitter import Fitter
from lossframe._fits.ranking.assessment import assess
from lossframe._fits.ranking.plan import Plan
from lossframe._fits.ranking.risk import figures_of, tabled
from lossframe._fits.resampling.drawing import MOST_SIMULATED, Simulator, generator
from lossframe._fits.resampling.recording import Banding, Censoring
from lossframe._job.options import FittingOptions
from lossframe._job.running.runner import Event, Progress, Runner
from lossframe._job.values import whole
from lossframe._native.core import Likelihood
from lossframe._records.codec import plain
from lossframe._records.fits import BOUNDARY, FAILED, OK, FitRecord
from lossframe._records.record import known
from lossframe._records.risk import Estimated, Ranged
from lossframe._records.study import Accuracy, Statuses, Study
from lossframe._typing import Array

_STREAM = 2
_MOST_IN_ALL = 100_000_000_000  # claims, which is hours of work for the quickest family
_WORSE = 1e-6  # than the NLL of the true parameters


def study(
    family: str | Family,
    params: Mapping[str, float],
    *,
    n: int = 1000,
    replicates: int = 1000,
    deductible: float | str | None = None,
    limit: float | str | None = None,
    rounded: float | str | None = None,
    bands: str | Iterable[float] | None = None,
    open: float | None = None,
    ceiling: float | str | None = None,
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
    convergence, bias and the coverage of the intervals.

    The files can be `rounded`, counted in `bands` with these edges, have a share of their claims
    still `open`, or be cut off at a `ceiling`.
    """
    chosen = one_family(family)
    truth = chosen._at(params)
    values: dict[str, float] = truth.params  # type: ignore[attr-defined]
    whole(max(defaults.FEWEST_CLAIMS, len(values) + 1), MOST_SIMULATED)(n, "--n")
    whole(2, defaults.MOST_REPLICATES)(replicates, "--replicates")
    if int(n) * int(replicates) > _MOST_IN_ALL:
        raise InputError(
            f"A study can simulate at most {_MOST_IN_ALL:,} claims in all. Lower --n or "
            "--replicates."
        )
    options = FittingOptions.as_saved(FittingOptions(confidence=confidence, seed=seed).chosen())
    plan = Plan([chosen], (), (), figures_of(risk, levels), defaults.RANK_BY, options)
    deductible, limit = _term("--deductible", deductible), _term("--limit", limit)
    top = None if ceiling is None else _amounts("--ceiling", [ceiling])[0]
    edges = None if bands is None else _amounts("--bands", bands)
    rounding = None if rounded is None else rounding_of(rounded)
    if chosen.counts and (top or edges or rounding or open):
        raise InputError("--rounded, --bands, --open and --ceiling apply to amounts, not counts.")
    if edges and rounding:
        raise InputError("Give --bands or --rounded, not both.")
    placeholders = np.full(n, 1.0 if chosen.counts else deductible or min(top or 1.0, 1.0))
    terms = Claims(
        placeholders, deductible=deductible, limit=limit, ceiling=top, counts=chosen.counts
    )
    if rounding is not None:
        terms = changed(terms, rounded=rounding, step=np.full(n, rounding.step))
    reaching = truth.above(deductible or 0.0)
    banding = None if edges is None else _banding(edges)
    simulator = Simulator(terms, banding, _censoring(reaching, open) if open else None)
    work = partial(_refit, truth, list(values.values()), simulator, plan)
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
        rounded=None if rounding is None else str(rounding),
        bands=edges,
        open=open or None,
        ceiling=top,
    )
    return dict(plain(findings))


def _term(flag: str, given: float | str | None) -> float | None:
    """`Claims` says which amounts can be a deductible or a limit."""
    if not isinstance(given, str):
        return given
    if math.isnan(amount := number_of(given)):
        raise InputError(f"{flag} takes an amount, such as 2500, 500k or 1.5m, not {given!r}.")
    return amount


def _amounts(flag: str, given: Any) -> list[float]:
    texts = given.split(",") if isinstance(given, str) else np.ravel(list(given)).tolist()
    amounts = [written_amount(str(text)) for text in texts]
    if None in amounts or not (found := sorted({a for a in amounts if a and a < math.inf})):
        raise InputError(f"{flag} takes amounts above zero, such as 5000 or 1m, not {given!r}.")
    return found


def _banding(edges: list[float]) -> Banding:
    return Banding(np.array([0.0, *edges[:-1]]), np.array(edges))


def _censoring(reaching: Distribution, share: Any) -> Censoring:
    if not (isinstance(share, Real) and 0 < float(share) < 1):
        raise InputError(f"--open is a share of the claims between 0 and 1, not {share!r}.")
    return partial(_cut_short, reaching, float(share))


def _cut_short(reaching: Distribution, share: float, chances: Array) -> Array:
    """The amounts at which claims are censored, so that each is open with the same chance."""
    return reaching._draws(chances * (1 - share) / share)


def _refit(
    truth: Distribution, params: Sequence[float], simulator: Simulator, plan: Plan, number: int
) -> tuple[FitRecord, float]:
    """The fit to one simulated file, and the NLL of the true parameters on that file."""
    [family] = plan.families
    chances = simulator.chances(generator(plan.options.seed, _STREAM, number))
    claims = Experience(simulator.draw(truth, chances))
    true_nll = Likelihood(family.kernel, claims.sketches.full)([params])[0]
    return assess(Fitter(claims), plan, None, family).fit, float(true_nll)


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
