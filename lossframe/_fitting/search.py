"""Finds the maximum of the likelihood: many starts on a coarse sketch, then the best in detail."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from lossframe._errors import Unsuitable
from lossframe._fitting.axes import search_of
from lossframe._fitting.sample import Sample, with_values
from lossframe._native import core
from lossframe._native.core import Optimum
from lossframe._specs.family import Family
from lossframe._specs.starts import automatic_starts
from lossframe._typing import Array

# Tolerances are in NLL. One of 1e-9 leaves a parameter within 5e-5 of its standard error.
_ROUGH, TOLERANCE = 1e-4, 1e-9
_ROUGH_STEPS, STEPS, _EXACT_STEPS = 100, 300, 60
_MOST_RIVALS = 4
_SAME_OPTIMUM = 2e-3
_SPIKE = 100.0  # a density of log amounts, times their standard deviation


class Hunt:
    """One family's search on one sample."""

    def __init__(
        self,
        family: Family,
        sample: Sample,
        fixed: Mapping[str, float],
        starts: Sequence[Sequence[float]] | None = None,
    ) -> None:
        self.family = family
        self.fixed = {**family.given(sample), **fixed}
        proposed = list(family.starts(sample) if starts is None else starts)
        if not proposed or (fixed and starts is None and not family.parts):
            proposed += automatic_starts(family, sample, fixed)
        self.starts = with_values(family, proposed, self.fixed)
        if not self.starts:
            raise Unsuitable(_NO_START)
        self.sample = sample._cut_at(self._thresholds()) if family.discontinuous else sample
        self.search = search_of(family, self.starts, self.fixed)
        self.terms = self.sample._fine
        """The least detailed points that agree with the claims at the optimum."""
        self._objections: list[str] = []

    def best(self) -> Optimum:
        sample = self.sample
        rough = self._sound(self.search.minimise(sample._coarse, self.starts, _ROUGH, _ROUGH_STEPS))
        while rough:
            rivals, rough = _leaders(rough, 2 + 1e-3 * sample.n)
            sketched = self._sound(self.search.minimise(sample._fine, rivals, TOLERANCE, STEPS))
            if (found := self._best_on_claims(sketched)) is not None:
                return found
        raise Unsuitable(self._objections[0] if self._objections else _NO_START)

    def on_claims(self, sketched: Optimum) -> tuple[Optimum, core.Terms]:
        """Carries an optimum of the sketch over to the claims themselves."""
        sample, terms = self.sample, self.sample._fine
        if terms is sample._full:
            return sketched, terms
        found = self.search.polish(sample._full, sketched, TOLERANCE)
        # A kink, a cusp or a heap has made the sketch wrong, and its Hessian with it.
        while terms is not sample._full and not _agrees(found, sketched):
            terms = sample._finer if terms is sample._fine else sample._full
            start = found if math.isfinite(found.nll) else sketched
            steps = STEPS if terms is sample._finer else _EXACT_STEPS
            [sketched] = self.search.minimise(terms, [start], TOLERANCE, steps)
            last = terms is sample._full
            found = sketched if last else self.search.polish(sample._full, sketched, TOLERANCE)
        return found, terms

    def objection(self, optimum: Optimum, terms: core.Terms) -> str | None:
        params = optimum.params
        hidden = terms is not self.sample._fine  # from the sketch
        spike = self._spike(params, self.sample._ordered.exact.x) if hidden else None
        return spike or self.family.objection(self.sample, *params)

    def _best_on_claims(self, sketched: list[Optimum]) -> Optimum | None:
        best: Optimum | None = None
        doubt = 0.0
        for rival in sketched:
            if best is not None and rival.nll - 3 * doubt > best.nll - 1e-6:
                break
            # Following a spike onto the claims would be slow, and in vain.
            if spike := self._spike(rival.params, self.sample._sketch.exact.x):
                self._objections.append(spike)
                continue
            found, terms = self.on_claims(rival)
            if not math.isfinite(found.nll):
                continue
            if objection := self.objection(found, terms):
                self._objections.append(objection)
                continue
            doubt = max(doubt, abs(found.nll - rival.nll))
            if best is None or found.nll < best.nll:
                best, self.terms = found, terms
        return best

    def _sound(self, optima: list[Optimum]) -> list[Optimum]:
        return sorted((o for o in optima if math.isfinite(o.nll)), key=lambda o: o.nll)

    def _thresholds(self) -> list[float]:
        places = [j for j, p in enumerate(self.family.parameters) if p.kind == "threshold"]
        return sorted({start[j] for start in self.starts for j in places})

    def _spike(self, params: Sequence[float], x: Array) -> str | None:
        """Any likelihood can be made infinite by piling density on one amount."""
        sample = self.sample
        if sample.counts or len(params) < 3:
            return None
        distribution = self.family.distribution(*params).above(sample.deductible)
        heights = distribution._log(core.LOGPDF, x) + core.log(x)
        top = int(heights.argmax())
        if not heights[top] > math.log(_SPIKE / sample.log_sd):
            return None
        amounts, width = sample.distinct()[0], math.exp(-heights[top])
        first, last = np.searchsorted(amounts, [x[top] * (1 - width), x[top] * (1 + width)])
        if last - first > 2:
            return None
        return f"its likelihood is greatest for a spike on the amount {x[top]:,.10g}, not a fit"


_NO_START = "it gives some of these claims no probability, from every start that was tried"


def _leaders(optima: list[Optimum], margin: float) -> tuple[list[Optimum], list[Optimum]]:
    """The few different optima that may be the best in detail, and the rest."""
    distinct = [
        optimum
        for i, optimum in enumerate(optima)
        if i == 0 or optimum.nll - optima[i - 1].nll > _SAME_OPTIMUM
    ]
    count = sum(optimum.nll <= distinct[0].nll + margin for optimum in distinct[:_MOST_RIVALS])
    return distinct[:count], distinct[count:]


def _agrees(found: Optimum, sketched: Optimum) -> bool:
    return found.gain < max(1e-5, 2 * sketched.gain) and abs(found.nll - sketched.nll) < 0.5
