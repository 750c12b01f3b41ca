"""Two bootstraps. Resampling the claims gives intervals and how often each family wins; simulating
from each fit, and refitting, gives the p-values of its tests."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from lossframe._claims.claims import Claims
from lossframe._fitting.estimate import BOUNDARY, FAILED
from lossframe._fitting.experience import Book
from lossframe._fitting.refit import Refitter
from lossframe._ranking.plan import HOLDOUT_NLL, Plan
from lossframe._ranking.risk import cell_of, known
from lossframe._resampling.drawing import Resampler, Simulator, generator
from lossframe._resampling.holdout import Split, held_out_statistic
from lossframe._tasks.runner import Runner, check_cancelled
from lossframe._typing import Array, Entry

_STREAM = 1
_FITS_PER_TASK = 32
_TIE = 1e-3  # a lead in a criterion that rounding could give


class Replicate(NamedTuple):
    """One model's figures in one replicate. Each is None where its refit failed."""

    resampled: list[float] | None  # at a boundary or not, the score, parameters, risk figures
    simulated: list[float] | None  # test statistics
    held_out: list[float] | None


@dataclass
class Replicator:
    plan: Plan
    models: Sequence[Refitter]
    resampler: Resampler
    simulator: Simulator
    sides: Sequence[Simulator] = field(default=())

    @property
    def wins_by(self) -> str:
        return self.plan.weight_by if self.plan.rank_by == HOLDOUT_NLL else self.plan.rank_by

    def __call__(self, number: int) -> list[Replicate]:
        rng = generator(self.plan.seed, _STREAM, number)
        resample = Book(self.resampler.draw(rng))
        chances = [simulator.chances(rng) for simulator in (self.simulator, *self.sides)]
        return [
            Replicate(
                _unless_failed(self._resampled, model, resample),
                _unless_failed(self._simulated, model, chances[0]),
                _unless_failed(self._held_out, model, chances[1:]) if self.sides else None,
            )
            for model in self.models
        ]

    def _resampled(self, refit: Refitter, book: Book) -> list[float] | None:
        if (found := refit(book.sample)).status == FAILED:
            return None
        evidence = book.evidence(found)
        score = self.plan.criterion(self.wins_by).value(evidence)
        fitted = book.reaching(found)
        figures = [_or_nan(figure.of, fitted) for figure in self.plan.figures]
        return [
            found.status == BOUNDARY,
            math.inf if score is None else score,
            *found.params,
            *figures,
        ]

    def _simulated(self, refit: Refitter, chances: Array) -> list[float] | None:
        book = Book(self.simulator.draw(refit.distribution, chances))
        if (found := refit(book.sample)).status == FAILED:
            return None
        evidence = book.evidence(found)
        return [_or_nan(c.value, evidence) for c in self.plan.criteria if c.is_test]

    def _held_out(self, refit: Refitter, chances: Sequence[Array]) -> list[float] | None:
        sides = zip(self.sides, chances, strict=True)
        kept, held = (Book(side.draw(refit.distribution, own)) for side, own in sides)
        if (found := refit(kept.sample)).status == FAILED:
            return None
        return [held_out_statistic(found, held, self.plan)]


def bootstrap(
    claims: Claims,
    book: Book,
    split: Split | None,
    entries: list[Entry],
    plan: Plan,
    runner: Runner,
) -> dict[str, Any]:
    """Adds its findings to ranked entries, and returns the section that describes it."""
    families = {family.name: family for family in plan.families}
    fitted = [entry for entry in entries if entry["status"] != FAILED]
    replicator = Replicator(
        plan,
        [
            Refitter(families[e["family"]], e["status"], e["k"], [*e["params"].values()])
            for e in fitted
        ],
        Resampler(claims, book.observed),
        Simulator(claims),
        [Simulator(side) for side in split or ()],
    )
    batch = max(_FITS_PER_TASK // max(len(fitted), 1), 1)
    by_number = runner.map("bootstrap", replicator, range(plan.bootstrap), batch)
    wins = _wins(by_number, fitted)
    for entry, replicates, won in zip(fitted, zip(*by_number, strict=True), wins, strict=True):
        entry["bootstrap"] = {"wins": won}
        _add_intervals(entry, [r.resampled for r in replicates if r.resampled is not None], plan)
        _add_pvalues(entry, replicates, plan)
    return {"replicates": plan.bootstrap, "wins_by": replicator.wins_by}


def _wins(by_number: list[list[Replicate]], fitted: list[Entry]) -> list[float]:
    """A win goes to the first name of its distribution, and a tie to the better ranked."""
    wins = dict.fromkeys((entry["family"] for entry in fitted), 0)
    for replicates in by_number:
        scores = [r.resampled[1] if r.resampled else math.inf for r in replicates]
        if (least := min(scores, default=math.inf)) < math.inf:
            slack = _TIE * min(abs(least) / 100, 1)
            winner = next(e for e, s in zip(fitted, scores, strict=True) if s <= least + slack)
            wins[winner.get("same_as", winner["family"])] += 1
    return [count / len(by_number) for count in wins.values()]


def _add_intervals(entry: Entry, rows: list[list[float]], plan: Plan) -> None:
    names = list(entry["params"])
    columns = np.array(rows).reshape(len(rows), 2 + len(names) + len(plan.figures)).T
    spreads = [_spread(column, plan) for column in columns[2:]]
    entry["bootstrap"] |= {
        "failed": plan.bootstrap - len(rows),
        "boundary": int(columns[0].sum()),
        "params": {n: s for n, s in zip(names, spreads, strict=False) if n not in entry["fixed"]},
    }
    for figure, spread in zip(plan.figures, spreads[len(names) :], strict=True):
        cell = cell_of(entry["risk"], figure)
        cell["delta"] = {key: cell[key] for key in spread}
        cell |= spread


def _spread(values: Array, plan: Plan) -> dict[str, float | None]:
    values = np.sort(values[~np.isnan(values)])
    if values.size < plan.fewest_replicates:
        return dict.fromkeys(("se", "low", "high"))
    rank = max(math.floor((values.size + 1) * (1 - plan.confidence) / 2 + 1e-9), 1)
    largest = float(np.abs(values).max()) or 1.0
    se = largest * float(np.std(values / largest, ddof=1)) if largest < math.inf else math.inf
    return {"se": se, "low": float(values[rank - 1]), "high": float(values[-rank])}


def _add_pvalues(entry: Entry, replicates: Sequence[Replicate], plan: Plan) -> None:
    rows = [r.simulated for r in replicates if r.simulated is not None]
    entry["bootstrap"]["failed_simulations"] = len(replicates) - len(rows)
    for j, name in enumerate(c.name for c in plan.criteria if c.is_test):
        entry["pvalues"][name] = _pvalue(entry["criteria"][name], [row[j] for row in rows], plan)
    if "holdout" in entry:
        values = [r.held_out[0] for r in replicates if r.held_out is not None]
        entry["holdout"]["p"] = _pvalue(entry["holdout"]["statistic"], values, plan)
        entry["holdout"]["failed_simulations"] = len(replicates) - len(values)


def _pvalue(observed: float | None, simulated: list[float], plan: Plan) -> float | None:
    """The observed statistic counts as one more replicate, so a p-value is never 0."""
    usable = [value for value in simulated if known(value) is not None]
    if observed is None or len(usable) < plan.fewest_replicates:
        return None
    return (1 + sum(value >= observed * (1 - 1e-9) for value in usable)) / (1 + len(usable))


def _unless_failed(work: Callable[..., list[float] | None], *arguments: Any) -> list[float] | None:
    check_cancelled()
    try:
        return work(*arguments)
    except Exception:
        check_cancelled()
        return None


def _or_nan(measure: Callable[[Any], float | None], subject: Any) -> float:
    """A plugin's fault was reported with the fit itself, and spoils only its own figure here."""
    try:
        value = measure(subject)
    except Exception:
        return math.nan
    return math.nan if value is None else value
