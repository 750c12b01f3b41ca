"""One replicate of the bootstrap, for claims of any kind."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

from lossframe._claims.observed import Observed
from lossframe._distributions.atoms import Atoms
from lossframe._distributions.base import Distribution
from lossframe._document.fits import BOUNDARY, FAILED
from lossframe._families.measures import Criterion, Evidence
from lossframe._fitting.experience import Experience
from lossframe._fitting.refit import Refitter
from lossframe._lazy import lazy
from lossframe._ranking.plan import Plan
from lossframe._resampling.drawing import Resampler, Simulator, generator
from lossframe._resampling.holdout import held_out_statistic
from lossframe._tasks.runner import Runner, check_cancelled
from lossframe._typing import Array

T = TypeVar("T")

STREAM = 1


class Resampled(NamedTuple):
    at_boundary: bool
    score: float
    params: Sequence[float]
    figures: Sequence[float]
    coefficients: Sequence[float] = ()


class Replicate(NamedTuple):
    """One model's figures in one replicate. Each is None where its refit failed."""

    resampled: Resampled | None
    simulated: list[float] | None  # test statistics
    held_out: float | None


@dataclass
class Replicator:
    plan: Plan
    models: Sequence[Refitter]
    resampler: Resampler
    simulator: Simulator
    sides: Sequence[Simulator] = field(default=())
    atoms: Atoms | None = None
    simulating: Sequence[Refitter] = ()
    """The models again, with starts that suit their own samples."""

    def warmed(self, claims: Experience, runner: Runner) -> Replicator:
        work = partial(_with_starts, claims, self.simulator, self.plan.seed)
        pairs = replace(runner, progress=None).map("starts", work, self.models)
        models, simulating = zip(*pairs, strict=True)
        return replace(self, models=models, simulating=simulating)

    def __call__(self, number: int) -> list[Replicate]:
        drawn, atoms, chances = self._drawn(number)
        resample = Experience(drawn, atoms=atoms)
        return [
            Replicate(
                unless_failed(self.resampled, model, resample),
                unless_failed(self.simulated, own, chances[0]),
                unless_failed(self.held_out, own, chances[1:]) if self.sides else None,
            )
            for model, own in zip(self.models, self.simulating, strict=True)
        ]

    def statistics(self, numbers: Sequence[int]) -> list[list[list[float] | None]]:
        """Only the tests of each model's simulations."""
        chances = (self._drawn(number)[2][0] for number in numbers)
        return [[unless_failed(self.simulated, m, own) for m in self.simulating] for own in chances]

    def _drawn(self, number: int) -> tuple[Observed, Atoms | None, list[Array]]:
        rng = generator(self.plan.seed, STREAM, number)
        drawn, atoms = self.resampler.draw(rng), self.atoms and self.atoms.resampled(rng)
        return drawn, atoms, [simulator.chances(rng) for simulator in (self.simulator, *self.sides)]

    @lazy
    def tests(self) -> list[Criterion]:
        return [criterion for criterion in self.plan.criteria if criterion.is_test]

    @lazy
    def _wins_by(self) -> Criterion:
        return self.plan.criterion(self.plan.wins_by)

    def resampled(self, refit: Refitter, claims: Experience) -> Resampled | None:
        if (found := refit(claims)).status == FAILED:
            return None
        [figures] = self.figures_of(claims.laws(refit.family, [found.params], self.plan.foreseen))
        return self.judged(found.status == BOUNDARY, found.params, found.evidence(claims), figures)

    def figures_of(self, laws: Sequence[Distribution]) -> Sequence[Sequence[float]]:
        """A row for each law."""
        columns = [
            unless_failed(figure.of_each, laws) or [or_nan(figure.of, law) for law in laws]
            for figure in self.plan.figures
        ]
        return list(zip(*columns, strict=True)) or [()] * len(laws)

    def judged(
        self,
        at_boundary: bool,
        params: Sequence[float],
        evidence: Evidence,
        figures: Sequence[float],
    ) -> Resampled:
        score = self._wins_by.value(evidence)
        return Resampled(at_boundary, math.inf if score is None else score, params, figures)

    def simulated(self, refit: Refitter, chances: Array) -> list[float] | None:
        claims = Experience(self.simulator.draw(refit.distribution, chances))
        if (found := refit(claims)).status == FAILED:
            return None
        evidence = found.evidence(claims)
        return [or_nan(c.value, evidence) for c in self.tests]

    def held_out(self, refit: Refitter, chances: Sequence[Array]) -> float | None:
        sides = zip(self.sides, chances, strict=True)
        kept, held = (Experience(side.draw(refit.distribution, own)) for side, own in sides)
        if (found := refit(kept)).status == FAILED:
            return None
        return held_out_statistic(found, held, self.plan)


def _with_starts(
    claims: Experience, simulator: Simulator, seed: int, model: Refitter
) -> tuple[Refitter, Refitter]:
    def like_its_own() -> Refitter:
        chances = simulator.chances(generator(seed, STREAM))
        return model.for_samples_like(Experience(simulator.draw(model.distribution, chances)))

    if not model.is_smooth:
        return model, model
    resampling, own = unless_failed(model.for_samples_like, claims), unless_failed(like_its_own)
    return resampling or model, own or model


def unless_failed(work: Callable[..., T | None], *arguments: Any) -> T | None:
    check_cancelled()
    try:
        return work(*arguments)
    except Exception:
        check_cancelled()
        return None


def or_nan(measure: Callable[[Any], float | None], subject: Any) -> float:
    """A plugin's fault was reported with the fit itself, and spoils only its own figure here."""
    try:
        value = measure(subject)
    except Exception:
        return math.nan
    return math.nan if value is None else value
