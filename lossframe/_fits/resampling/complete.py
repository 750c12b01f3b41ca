"""Replicates of complete claims, which the core draws and refits many at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

import numpy as np

from lossframe._claims.claims import Claims, Trait, is_plain
from lossframe._claims.observed import Observed
from lossframe._claims.points import Points, distinct, merged
from lossframe._distributions.base import Distribution
from lossframe._distributions.empirical import Empirical
from lossframe._distributions.families.measures import Evidence
from lossframe._distributions.families.sample import Sample
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.fitting.fitter import Fitter
from lossframe._fits.fitting.refit import Refitter
from lossframe._fits.fitting.warm import Warm, for_resamples, for_simulations
from lossframe._fits.ranking.plan import Plan
from lossframe._fits.resampling.drawing import BOOTSTRAP_STREAM, generator
from lossframe._fits.resampling.replicates import Replicate, Replicator, Resampled, or_nan
from lossframe._job.running.runner import Runner, unless_failed
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._typing import Array

# A refit's row, as in csrc/core/refit.h
_NLL, _SMALLEST, _FIRST_PARAMETER = 1, 2, 7
_DISTANCES = {"ks": 3, "cvm": 4, "ad": 5, "ad_tail": 6}

_FITS_PER_TASK, _FEWEST_REPLICATES = 64, 4
_CLAIMS_PER_TASK = 2e7  # times the fits, so that a task on a large file can soon be cancelled

Row = list[float]


def is_complete(claims: Claims, experience: Experience, plan: Plan) -> bool:
    """Whether each row is one exact amount, and all share their terms."""
    if not is_plain(claims, Trait.SEEN_ABOVE) or plan.method or experience.atoms:
        return False
    return not experience.observed.deductibles_differ


@dataclass
class Batches:
    """Whatever the core declines, `one` refits to the very same sample."""

    one: Replicator
    observed: Observed
    resampling: Sequence[Warm | None]
    simulating: Sequence[Warm | None]

    @classmethod
    def of(cls, one: Replicator, claims: Experience, runner: Runner) -> Batches:
        starts = replace(runner, progress=None).map("starts", partial(_starts, claims), one.models)
        return cls(one, claims.observed, *zip(*starts, strict=True))

    def __reduce__(self) -> Any:
        return Batches, (self.one, self.observed, self.resampling, self.simulating)

    @property
    def size(self) -> int:
        """The replicates of one task."""
        models = len(self.one.models)
        most = int(_CLAIMS_PER_TASK / models / self.observed.n)
        return max(min(max(_FITS_PER_TASK // models, _FEWEST_REPLICATES), most), 1)

    def __call__(self, numbers: Sequence[int]) -> list[list[Replicate]]:
        one, resample_key, simulation_key = self.one, *self._keys
        resampled = self._rows(0, self._amounts, resample_key, numbers)
        simulated = self._rows(1, None, simulation_key, numbers)
        figures = [
            unless_failed(self._figures, *pair) or {}
            for pair in zip(one.models, resampled, strict=True)
        ]
        found = []
        for i, number in enumerate(numbers):
            resample, own = _Later(partial(self._resample, number)), []
            sides = []
            if one.sides:
                rng = generator(one.plan.options.seed, BOOTSTRAP_STREAM, number)
                sides = [side.simulator.chances(rng) for side in one.sides]
            for m, model in enumerate(one.models):
                own.append(
                    Replicate(
                        unless_failed(
                            self._resampled, model, resampled[m][i], figures[m].get(i), resample
                        ),
                        unless_failed(self._simulated, model, simulated[m][i], number),
                        unless_failed(one.held_out, model, sides) if sides else None,
                    )
                )
            found.append(own)
        return found

    def statistics(self, numbers: Sequence[int]) -> list[list[list[float] | None]]:
        """The test statistics of each model's simulations, without the resamples' figures."""
        by_model = [*zip(self.one.models, self._rows(1, None, self._keys[1], numbers), strict=True)]
        return [
            [unless_failed(self._simulated, model, rows[i], number) for model, rows in by_model]
            for i, number in enumerate(numbers)
        ]

    @lazy
    def _keys(self) -> list[int]:
        sequence = np.random.SeedSequence(self.one.plan.options.seed, spawn_key=(BOOTSTRAP_STREAM,))
        return list(sequence.generate_state(2, np.uint64).tolist())

    @lazy
    def _amounts(self) -> Array:
        exact = self.observed.exact
        return exact.x if exact.weight is None else np.repeat(exact.x, exact.weight.astype(np.intp))

    @lazy
    def _compiled(self) -> list[list[core.WarmStart | None]]:
        return [[w and w.compiled() for w in side] for side in (self.resampling, self.simulating)]

    def _rows(
        self, side: int, x: Array | None, key: int, numbers: Sequence[int]
    ) -> list[list[Row | None]]:
        """A row for each model and replicate, or None where the core has no refit."""
        models, n = self._compiled[side], self._amounts.size
        taken = [model for model in models if model]
        tables = iter(
            core.replicate(taken, x, n, self.observed.deductible, key, numbers[0], len(numbers))
        )
        return [
            [None if row[0] == core.DECLINED else row for row in next(tables).tolist()]
            if model
            else [None] * len(numbers)
            for model in models
        ]

    def _figures(self, model: Refitter, rows: list[Row | None]) -> dict[int, Sequence[float]]:
        params = {i: row[_FIRST_PARAMETER:] for i, row in enumerate(rows) if row}
        laws = self._claims.laws(model.family, [*params.values()], self.one.plan.foreseen)
        return dict(zip(params, self.one.figures_of(laws), strict=True))

    @lazy
    def _claims(self) -> Experience:
        return Experience(self.observed)

    def _resample(self, number: int) -> Experience:
        weight = core.drawn_weights(self._amounts.size, self._keys[0], number)
        exact = Points(self._amounts, weight).where(weight > 0)
        if self.observed.exact.weight is not None:
            exact = merged(*distinct(exact.x, exact.weight))
        return Experience(self.observed._replace(exact=exact))

    def _chances(self, number: int) -> Array:
        return -core.drawn_hazards(self._amounts.size, self._keys[1], number)

    def _resampled(
        self, model: Refitter, row: Row | None, figures: Sequence[float] | None, resample: _Later
    ) -> Resampled | None:
        if row is None or figures is None or resample.objects(model, row):
            return self.one.resampled(model, Fitter(resample.claims))
        score = self.one.score(_LaterEvidence(model, row, self.observed.n, resample))
        return Resampled(row[0] == core.AT_BOUNDARY, score, row[_FIRST_PARAMETER:], figures)

    def _simulated(self, model: Refitter, row: Row | None, number: int) -> list[float] | None:
        sample = _Later(lambda: self.one.sampler.simulated(model, self._chances(number)).experience)
        if row is None or sample.objects(model, row):
            return self.one.simulated(model, self._chances(number))
        evidence, found = _LaterEvidence(model, row, self.observed.n, sample), []
        for test in self.one.tests:
            known = row[_DISTANCES[test._in_core]] if test._in_core else math.nan
            found.append(or_nan(test.value, evidence) if math.isnan(known) else known)
        return found


def _starts(claims: Experience, model: Refitter) -> tuple[Warm | None, Warm | None]:
    return unless_failed(for_resamples, model, claims), unless_failed(
        for_simulations, model, claims
    )


class _Later:
    """A replicate's claims, which are made only if a plugin looks at them. It stands for their
    `Sample` too."""

    def __init__(self, make: Callable[[], Experience]) -> None:
        self._make = make

    @lazy
    def claims(self) -> Experience:
        return self._make()

    def objects(self, model: Refitter, row: Row) -> bool:
        self.minimum = row[_SMALLEST]
        return bool(model.family.objection(cast(Sample, self), *row[_FIRST_PARAMETER:]))

    def __getattr__(self, name: str) -> Any:
        return getattr(self.claims.sample, name)


class _LaterEvidence(Evidence):
    def __init__(self, model: Refitter, row: Row, n: float, later: _Later) -> None:
        vars(self).update(nll=row[_NLL], k=model.k, n=n, _shared={}, _from=(model, row, later))

    @lazy
    def distribution(self) -> Distribution:
        model, row, later = vars(self)["_from"]
        law: Distribution = later.claims.as_tested(
            model.family.distribution(*row[_FIRST_PARAMETER:])
        )
        return law

    @lazy
    def empirical(self) -> Empirical:
        tested: Empirical = vars(self)["_from"][2].claims.tested
        return tested
