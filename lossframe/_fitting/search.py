"""Finds the maximum of the likelihood: many starts on a coarse sketch, then the best in detail."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._errors import Unsuitable
from lossframe._families.family import Family
from lossframe._families.sample import Sample, with_values
from lossframe._families.starts import automatic_starts
from lossframe._fitting.axes import search_of
from lossframe._native import core
from lossframe._native.core import Optimum
from lossframe._typing import Array

# Tolerances are in NLL. One of 1e-9 leaves a parameter within 5e-5 of its standard error.
_ROUGH, TOLERANCE = 1e-4, 1e-9
_ROUGH_STEPS, STEPS, _EXACT_STEPS = 100, 300, 60
_TRIAL_STEPS = 4  # in which a rival must show that it can win
_MEETINGS, _LEG_STEPS, _MET = 2, 9, 0.1  # when, and within what NLL, two starts count as one
_SLOW_EFFORT, _HEAT_STEPS, _FROM_HEAT = (1e-4, 20), 2, 2  # for a built family with a part in Python
_MOST_RIVALS = 5
_SAME_OPTIMUM = 2e-3
_CHUNK = 1 << 16
_SPIKE = 100.0  # a density of log amounts, times their standard deviation
_NEARBY = 0.01  # of that standard deviation, over which a smooth density barely moves
_POINTED = 0.2  # a fall in log density over that distance, twenty times a smooth one's
_PILED = 1 / 3  # the share of the claims under a peak that one amount must hold to explain it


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
        own_starts = starts is None
        self._corners = (
            with_values(family, family.corners(sample), self.fixed) if own_starts else []
        )
        self.sample = sample._cut_at(self._thresholds()) if family.discontinuous else sample
        if not (family._is_compiled or family.discontinuous):
            self.sample = sample._cut_at(())  # in order, so that a slow family is interpolated
        self.search = search_of(family, self.starts + self._corners, self.fixed)
        # A step of a built family with a part in Python makes hundreds of calls, and its gradient,
        # from differences, is too rough to follow a long ridge.
        self._is_slow = bool(family.parts) and not family._is_compiled
        self.effort = _SLOW_EFFORT if self._is_slow else (TOLERANCE, STEPS)
        self.terms = self.sample._fine
        """The least detailed points that agree with the claims at the optimum."""
        self._objections: list[str] = []

    def best(self) -> Optimum:
        """Follows up the rough optima, best first, for as long as one might still win."""
        sample = self.sample
        best: Optimum | None = None
        margin = 1e-3 if sample._coarse is sample._full else 2 + 1e-3 * sample.n
        doubt, followed, most_rivals = 0.0, 0, 1 if self._is_slow else _MOST_RIVALS
        for rough in self._rough_optima():
            if best is not None and (rough.nll - margin > best.nll or followed >= most_rivals):
                break
            # Following a spike into more detail would be slow, and in vain.
            if not rough.converged and self._refuses(self._spike(rough.params)):
                continue
            to_beat = math.inf if best is None else best.nll
            if best is not None:
                [rough] = self.search.minimise(sample._fine, [rough], _ROUGH, _TRIAL_STEPS)
                if rough.nll - 3 * (doubt + rough.gain) > to_beat - 1e-6:
                    followed += 1
                    continue
            elif self.family.parts and not self._is_slow:  # a long ridge is cheapest to follow here
                [rough] = self.search.minimise(sample._coarse, [rough], 1e-8, _ROUGH_STEPS)
            [sketched] = self.search.minimise(sample._fine, [rough], *self.effort)
            if not math.isfinite(sketched.nll) or self._refuses(self._spike(sketched.params)):
                continue
            followed += 1
            if sketched.nll - 3 * doubt > to_beat - 1e-6:
                continue
            found, terms = self.on_claims(sketched)
            if math.isfinite(found.nll) and not self._refuses(self.objection(found, terms)):
                doubt = max(doubt, abs(found.nll - sketched.nll))
                if found.nll < to_beat:
                    best, self.terms = found, terms
        if best is None:
            raise Unsuitable(self._objections[0] if self._objections else _NO_START)
        return best

    def on_claims(self, sketched: Optimum) -> tuple[Optimum, core.Terms]:
        """Carries an optimum of the sketch over to the claims themselves."""
        sample, terms = self.sample, self.sample._fine
        if terms is sample._full:
            return sketched, terms
        tolerance, steps = self.effort
        found = self.search.polish(sample._full, sketched, tolerance)
        # A kink, a cusp or a heap has made the sketch wrong, and its Hessian with it.
        while terms is not sample._full and not agrees(found, sketched):
            terms = sample._finer if terms is sample._fine else sample._full
            start = found if math.isfinite(found.nll) else sketched
            steps = steps if terms is sample._finer else min(steps, _EXACT_STEPS)
            [sketched] = self.search.minimise(terms, [start], tolerance, steps)
            last = terms is sample._full
            found = sketched if last else self.search.polish(sample._full, sketched, tolerance)
        return found, terms

    def objection(self, optimum: Optimum, terms: core.Terms) -> str | None:
        params = optimum.params
        hidden = terms is not self.sample._fine  # from the sketch
        return self._spike(params, exactly=hidden) or self.family.objection(self.sample, *params)

    def _refuses(self, objection: str | None) -> bool:
        self._objections += [objection] if objection else []
        return bool(objection)

    def _rough_optima(self) -> list[Optimum]:
        """The different optima of the coarse sketch, best first."""
        terms = self.sample._coarse
        starts: Sequence[Sequence[float] | Optimum] = self.starts
        steps = min(_ROUGH_STEPS, self.effort[1])
        if self._is_slow:  # only the best of a short heat go on
            heat = self.search.minimise(terms, starts, _ROUGH, _HEAT_STEPS)
            starts = sorted(heat, key=lambda o: o.nll)[:_FROM_HEAT]
        elif self.family.parts:  # starts that have met go on as one
            for _ in range(_MEETINGS):
                starts = _different(self.search.minimise(terms, starts, _ROUGH, _LEG_STEPS), _MET)
        optima = self.search.minimise(terms, starts, _ROUGH, steps)
        if self._corners:
            bar = min((o.nll for o in optima), default=math.inf) + 3 + 0.01 * self.sample.n
            nlls = self.search.nll(terms, self._corners).tolist()
            if rivals := [c for c, nll in zip(self._corners, nlls, strict=True) if nll < bar]:
                optima += self.search.minimise(terms, rivals, _ROUGH, steps)
        return _different(optima, _SAME_OPTIMUM)

    def _thresholds(self) -> list[float]:
        places = [j for j, p in enumerate(self.family.parameters) if p.kind == "threshold"]
        return sorted({start[j] for start in self.starts for j in places})

    def _spike(self, params: Sequence[float], exactly: bool = False) -> str | None:
        """Any likelihood can be made infinite by piling density on one amount."""
        sample = self.sample
        if sample.counts or len(params) < 3:
            return None
        x = (sample._ordered if exactly else sample._sketch).exact.x
        distribution = self.family.distribution(*params).above(sample.deductible)
        height, amount = max(
            _peak(distribution, x[i : i + _CHUNK]) for i in range(0, x.size, _CHUNK)
        )
        if height > math.log(_SPIKE / sample.log_sd):
            width = math.exp(-height)
        elif _is_pointed(distribution, amount, _NEARBY * sample.log_sd):
            width = _NEARBY * sample.log_sd
        else:
            return None
        exact = sample._ordered.exact
        ends = exact.x.searchsorted([amount * (1 - width), amount * (1 + width)])
        held = exact.where(slice(*ends)).weights
        if held.size > 2 and held.max() < _PILED * held.sum():
            return None
        return f"its likelihood is greatest for a spike on the amount {amount:,.6g}, not a fit"


_NO_START = "it gives some of these claims no probability, from every start that was tried"


def _different(optima: list[Optimum], within: float) -> list[Optimum]:
    """The best first, without those that are as good as the one before."""
    optima = sorted((o for o in optima if math.isfinite(o.nll)), key=lambda o: o.nll)
    return [o for i, o in enumerate(optima) if not i or o.nll - optima[i - 1].nll > within]


def _peak(distribution: Distribution, x: Array) -> tuple[float, float]:
    """The greatest log density of log amounts at any of x, and where it is."""
    logx = core.log(x)
    heights = distribution._log(core.LOGPDF, x, logx) + logx
    top = heights.argmax()
    return heights[top], x[top]


def _is_pointed(distribution: Distribution, amount: float, distance: float) -> bool:
    """Whether the density falls away on both sides, as near a point where it is infinite."""
    x = amount * core.exp(distance * np.array([-1.0, 0.0, 1.0]))
    below, here, above = distribution.logpdf(x)
    return bool(here - max(below, above) > _POINTED)


def agrees(found: Optimum, sketched: Optimum) -> bool:
    """Whether an optimum of the sketch proved to be one of the claims."""
    return found.gain < max(1e-5, 2 * sketched.gain) and abs(found.nll - sketched.nll) < 0.5
