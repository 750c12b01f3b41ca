"""One replicate of the bootstrap, for claims of any kind."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from lossframe._distributions.base import Distribution
from lossframe._distributions.families.measures import Criterion, Evidence
from lossframe._fits.fitting.fitter import Fitter
from lossframe._fits.fitting.refit import Refitter
from lossframe._fits.ranking.plan import Plan
from lossframe._fits.resampling.drawing import BOOTSTRAP_STREAM, Sampler, generator
from lossframe._fits.resampling.holdout import held_out_statistic
from lossframe._job.running.runner import Runner, unless_failed
from lossframe._lazy import lazy
from lossframe._records.fits import BOUNDARY
from lossframe._typing import Array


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
    sampler: Sampler
    sides: Sequence[Sampler] = ()
    """Of the kept and the held claims of any holdout."""
    simulating: Sequence[Refitter] = ()
    """The models again, with starts that suit their own samples."""

    def warmed(self, runner: Runner) -> Replicator:
        work = partial(self.sampler.warmed, self.plan.options.seed)
        pairs = replace(runner, progress=None).map("starts", work, self.models)
        models, simulating = zip(*pairs, strict=True)
        return replace(self, models=models, simulating=simulating)

    def __call__(self, number: int) -> list[Replicate]:
        resample, chances = self._drawn(number)
        return [
            Replicate(
                unless_failed(self.resampled, model, resample),
                unless_failed(self.simulated, own, chances[0]),
                unless_failed(self.held_out, own, chances[1:]) if self.sides else None,
            )
            for model, own in zip(self.models, self.simulating, strict=True)
        ]

    def statistics(self, numbers: Sequence[int]) -> list[list[list[float] | None]]:
        """The test statistics of each model's simulations, without the resamples' figures."""
        chances = (self._drawn(number)[1][0] for number in numbers)
        return [[unless_failed(self.simulated, m, own) for m in self.simulating] for own in chances]

    def _drawn(self, number: int) -> tuple[Fitter, list[Array]]:
        rng = generator(self.plan.options.seed, BOOTSTRAP_STREAM, number)
        resample = self.sampler.resampled(rng)
        return resample, [one.simulator.chances(rng) for one in (self.sampler, *self.sides)]

    @lazy
    def tests(self) -> list[Criterion]:
        return [criterion for criterion in self.plan.criteria if criterion.is_test]

    @lazy
    def _wins_by(self) -> Criterion:
        return self.plan.criterion(self.plan.wins_by)

    def resampled(self, model: Refitter, resample: Fitter) -> Resampled | None:
        if (found := resample.refit(model)).has_failed:
            return None
        [figures] = self.figures_of(found.reaching(self.plan.foreseen))
        own, score = found.estimate, self.score(found.evidence(self._wins_by.is_test))
        return Resampled(own.status == BOUNDARY, score, own.params, figures, found.coefficients)

    def figures_of(self, laws: Sequence[Distribution]) -> Sequence[Sequence[float]]:
        """A row for each law."""
        columns = [
            unless_failed(figure.of_each, laws) or [or_nan(figure.of, law) for law in laws]
            for figure in self.plan.figures
        ]
        return list(zip(*columns, strict=True)) or [()] * len(laws)

    def score(self, evidence: Evidence) -> float:
        """The model with the least wins the resample."""
        score = self._wins_by.value(evidence)
        return math.inf if score is None else score

    def simulated(self, model: Refitter, chances: Array) -> list[float] | None:
        if (found := self.sampler.simulated(model, chances).refit(model)).has_failed:
            return None
        return [or_nan(test.value, found.evidence(for_test=True)) for test in self.tests]

    def held_out(self, model: Refitter, chances: Sequence[Array]) -> float | None:
        sides = zip(self.sides, chances, strict=True)
        kept, held = (side.simulated(model, own) for side, own in sides)
        found = kept.refit(model)
        return None if found.has_failed else held_out_statistic(held.judge(found), self.plan)


def or_nan(measure: Callable[[Any], float | None], subject: Any) -> float:
    """A plugin's fault was reported with the fit itself, and spoils only its own figure here."""
    try:
        value = measure(subject)
    except Exception:
        return math.nan
    return math.nan if value is None else value
