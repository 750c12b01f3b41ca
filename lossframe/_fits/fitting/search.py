"""Finds the maximum of the likelihood, in stages of rising detail.

1. `_rough_optima`: every start, on the coarse sketch.
2. `_on_sketch`: each rough optimum that might still win, on the fine sketch.
3. `on_claims`: that optimum on the claims themselves.

Tolerances and margins are in NLL.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lossframe._distributions.families.family import Family
from lossframe._distributions.families.kinds import THRESHOLD
from lossframe._distributions.families.sample import with_values
from lossframe._distributions.families.starts import automatic_starts
from lossframe._errors import Unsuitable
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.fitting.spikes import spike
from lossframe._native.core import Likelihood, Optimum, Terms

Start = Sequence[float] | Optimum


class Effort(NamedTuple):
    tolerance: float
    steps: int


THOROUGH = Effort(1e-9, 300)  # leaves a parameter within 5e-5 of its standard error
_ROUGH = Effort(1e-4, 100)  # enough to tell optima apart
_ALONG_RIDGE = Effort(1e-8, 100)  # a long ridge is cheapest to follow on the coarse sketch
_LANDING = Effort(1e-9, 20)  # from the end of that ridge, where the fine sketch is costly
_TRIAL = Effort(1e-4, 4)  # in which a rival must show that it can win
_LEG, _MEETINGS, _MET = Effort(1e-4, 9), 2, 0.1  # when, and how near, two starts go on as one
_MOST_EXACT_STEPS = 60  # each reads every claim
# A step of a built family with a part in Python makes hundreds of calls, and its gradient, from
# differences, is too rough to follow a long ridge. So only the best of a short heat go on.
_SLOW, _HEAT, _FROM_HEAT = Effort(1e-4, 20), Effort(1e-4, 2), 2

_MOST_RIVALS = 5
_SAME_OPTIMUM = 2e-3  # twenty times the rough tolerance
_NO_BETTER = 1e-6
_SAFETY = 3  # times the known error of a sketch, by which an optimum could still gain
# The most by which the coarse sketch has misjudged an optimum, and a corner: fixed and per claim
_COARSE_ERROR, _CORNER_ERROR = (2.0, 1e-3), (3.0, 1e-2)
# What another sample could add to an optimum, beside the best: fixed, and per root of the claims
_BY_CHANCE = 10.0, 0.5
_NO_START = "it gives some of these claims no probability, from every start that was tried"


class FamilySearch:
    """One family's search on one body of claims."""

    def __init__(
        self,
        family: Family,
        claims: Experience,
        fixed: Mapping[str, float],
        starts: Sequence[Sequence[float]] | None = None,
    ) -> None:
        self.family, sample = family, claims.sample
        self.fixed = {**family.given(sample), **fixed}
        proposed = list(family.starts(sample) if starts is None else starts)
        if not proposed or (fixed and starts is None and not family.parts):
            proposed += automatic_starts(family, sample, fixed)
        self.starts = with_values(family, proposed, self.fixed)
        if not self.starts:
            raise Unsuitable(_NO_START)
        corners = family.corners(sample) if starts is None else ()
        self.corners = with_values(family, corners, self.fixed)
        # A family in Python gets ordered claims too, so that it can be interpolated.
        is_cut = family.discontinuous or not family._is_compiled
        self.claims = claims.cut_at(*self._thresholds()) if is_cut else claims
        self.sketches = self.claims.sketches
        self.optimiser = family._search(self.starts + self.corners, self.fixed)
        self._is_slow = bool(family.parts) and not family._is_compiled
        self.effort = _SLOW if self._is_slow else THOROUGH
        self._exact_effort = self.effort._replace(steps=min(self.effort.steps, _MOST_EXACT_STEPS))
        self.terms = self.sketches.fine
        """The least detailed points that agree with the claims at the optimum."""
        self._objections: list[str] = []
        self._no_spike: Optimum | None = None

    def likelihood(self, terms: Terms | None = None) -> Likelihood:
        return Likelihood(self.family.kernel, terms or self.terms)

    def minimise(self, terms: Terms, starts: Sequence[Start], effort: Effort) -> list[Optimum]:
        return self.optimiser.minimise(self.likelihood(terms), starts, *effort)

    def best(self) -> Optimum:
        """Follows up the rough optima, best first, for as long as one might still win."""
        best: Optimum | None = None
        to_beat, sketch_error = math.inf, 0.0
        is_exact = self.sketches.coarse is self.sketches.full
        margin = _SAME_OPTIMUM / 2 if is_exact else self._allowing(_COARSE_ERROR)
        rivals_left = 1 if self._is_slow else _MOST_RIVALS
        for rough in self._rough_optima():
            if best is not None and (rough.value - margin > to_beat or rivals_left <= 0):
                break
            bar = to_beat - _NO_BETTER + _SAFETY * sketch_error
            if (sketched := self._on_sketch(rough, bar)) is None:
                continue
            rivals_left -= 1
            if sketched.value > bar:
                continue
            found, terms = self.on_claims(sketched)
            if math.isfinite(found.value) and not self._refuses(self.objection(found, terms)):
                sketch_error = max(sketch_error, abs(found.value - sketched.value))
                if found.value < to_beat:
                    best, to_beat, self.terms = found, found.value, terms
        if best is None:
            raise Unsuitable(self._objections[0] if self._objections else _NO_START)
        return best if self.terms is self.sketches.fine else self._or_corner(best)

    def rival_starts(self, fitted: Sequence[float]) -> list[Sequence[float]]:
        """The starts for samples like these claims. There are none if a corner could win in one,
        since a corner follows the extremes of its own sample."""
        here, *corners = self.likelihood(self.sketches.coarse)([fitted, *self.corners]).tolist()
        by_chance = _BY_CHANCE[0] + _BY_CHANCE[1] * math.sqrt(self.claims.observed.n)
        bar = here + by_chance + self._allowing(_CORNER_ERROR)
        return [] if any(nll < bar for nll in corners) else self.starts

    def _rough_optima(self) -> list[Optimum]:
        """The different optima of the coarse sketch, best first."""
        terms = self.sketches.coarse
        starts: Sequence[Start] = self.starts
        effort = _SLOW if self._is_slow else _ROUGH
        if self._is_slow:
            starts = sorted(self.minimise(terms, starts, _HEAT), key=lambda o: o.value)[:_FROM_HEAT]
        elif self.family.parts:
            for _ in range(_MEETINGS):
                starts = _different(self.minimise(terms, starts, _LEG), _MET)
        # Two searches of a built family can share a ridge, and still part at its end.
        optima = self.optimiser.minimise(
            self.likelihood(terms), starts, *effort, not self.family.parts
        )
        bar = min((o.value for o in optima), default=math.inf) + self._allowing(_CORNER_ERROR)
        optima += self._from_corners(terms, bar, effort)
        return _different(optima, _SAME_OPTIMUM)

    def _from_corners(self, terms: Terms, bar: float, effort: Effort) -> list[Optimum]:
        """The optima that the corners under `bar` lead to."""
        nlls = self.likelihood(terms)(self.corners).tolist() if self.corners else []
        rivals = [corner for corner, nll in zip(self.corners, nlls, strict=True) if nll < bar]
        return self.minimise(terms, rivals, effort) if rivals else []

    def _or_corner(self, best: Optimum) -> Optimum:
        """A sketch blurs the extreme claims, so it can lead a corner to a cusp some claims away."""
        full = self.sketches.full
        for found in self._from_corners(full, best.value, self._exact_effort):
            if found.value < best.value - _NO_BETTER and not self.objection(found, full):
                best, self.terms = found, full
        return best

    def _on_sketch(self, rough: Optimum, bar: float) -> Optimum | None:
        """None where it is no fit. One that cannot get under `bar` is left half way."""
        # Following a spike into more detail would be slow, and in vain.
        if not rough.converged and self._refuses(self._spike(rough)):
            return None
        if bar < math.inf:
            [rough] = self.minimise(self.sketches.fine, [rough], _TRIAL)
            if rough.value - _SAFETY * rough.gain > bar:
                return rough
        elif self.family.parts and not self._is_slow:
            [rough] = self.minimise(self.sketches.coarse, [rough], _ALONG_RIDGE)
        sketched = None
        if self.sketches.is_costly and not self._is_slow:
            [rough] = self.minimise(self.sketches.coarse, [rough], self.effort)
            [rough] = self.minimise(self.sketches.fine, [rough], _LANDING)
            sketched = rough if rough.gain < _ROUGH.tolerance else None
        sketched = sketched or self.minimise(self.sketches.fine, [rough], self.effort)[0]
        is_fit = math.isfinite(sketched.value) and not self._refuses(self._spike(sketched))
        self._no_spike = sketched if is_fit else None
        return self._no_spike

    def on_claims(self, sketched: Optimum) -> tuple[Optimum, Terms]:
        """Carries an optimum of the sketch over to the claims themselves."""
        full, terms, effort = self.sketches.full, self.sketches.fine, self.effort
        while terms is not full:
            found = self.optimiser.polish(self.likelihood(full), sketched, effort.tolerance)
            if agrees(found, sketched):
                return found, terms
            # A kink, a cusp or a heap has made the sketch wrong, and its Hessian with it.
            terms = self.sketches.finer if terms is self.sketches.fine else full
            if terms is not self.sketches.finer:
                effort = self._exact_effort
            start = found if math.isfinite(found.value) else sketched
            [sketched] = self.minimise(terms, [start], effort)
        return sketched, terms

    def objection(self, optimum: Optimum, terms: Terms) -> str | None:
        is_new = optimum is not self._no_spike or terms is not self.sketches.fine
        found = self._spike(optimum, exactly=terms is not self.sketches.fine) if is_new else None
        return found or self.family.objection(self.claims.sample, *optimum.params)

    def _refuses(self, objection: str | None) -> bool:
        self._objections += [objection] if objection else []
        return bool(objection)

    def _spike(self, optimum: Optimum, exactly: bool = False) -> str | None:
        return spike(self.family, optimum.params, self.claims, exactly)

    def _allowing(self, error: tuple[float, float]) -> float:
        return error[0] + error[1] * self.claims.observed.n

    def _thresholds(self) -> list[float]:
        """The amounts at which the density may jump."""
        places = [j for j, p in enumerate(self.family.parameters) if p._kind is THRESHOLD]
        jumps = {start[j] for start in self.starts for j in places}
        return sorted(jumps) if self.family.discontinuous else []


def _different(optima: list[Optimum], within: float) -> list[Optimum]:
    """The best first, without those that are as good as the one before."""
    optima = sorted((o for o in optima if math.isfinite(o.value)), key=lambda o: o.value)
    return [o for i, o in enumerate(optima) if not i or o.value - optima[i - 1].value > within]


def agrees(found: Optimum, sketched: Optimum) -> bool:
    """Whether an optimum of the sketch proved to be one of the claims: nothing more is promised
    there, and the NLL moved by less than a standard error's worth."""
    return found.gain < max(1e-5, 2 * sketched.gain) and abs(found.value - sketched.value) < 0.5
