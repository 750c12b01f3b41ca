"""A fit's risk figures, with intervals by the delta method."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from lossframe._distributions.base import Distribution, exp_or_inf
from lossframe._distributions.many import Many
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.fitting.fitter import RIDGE_STEP, Fitted
from lossframe._fits.ranking.plan import Plan
from lossframe._fits.ranking.risk import Figure
from lossframe._lazy import lazy
from lossframe._records.record import known
from lossframe._records.risk import NO_SPREAD, Spread

_JUMP = 1e-2
_DRIFT = 0.05  # the change in a figure, over one step along a ridge, that leaves it no interval


def _step_for(claims: Experience) -> float:
    """A small move, in standard errors."""
    return 1e-6 * math.sqrt(claims.observed.n)


@dataclass
class Delta:
    """Intervals that are symmetric in the log of a figure.

    The `laws` are the fit, then a small move along each independent direction of the estimate, and
    last a move along each of its `ridges`. The fit alone gives no intervals.
    """

    laws: Sequence[Distribution]
    ridges: int
    claims: Experience
    z: float

    @classmethod
    def around(cls, found: Fitted, plan: Plan) -> Delta:
        claims, peak = found.fitter.experience, found.estimate.peak
        if peak is None or not peak.settled:
            return cls(found.reaching(plan.foreseen), 0, claims, plan.z)
        laws = found.reaching(plan.foreseen, step := _step_for(claims))
        if claims.atoms:  # The atoms' own chances are estimates too.
            moved = [
                one.added_to(found.law).above(one.deductible) for one in claims.atoms.moved(step)
            ]
            fitted, *others = laws
            laws = [fitted, *moved, *others]
        return cls(laws, len(peak.ridges), claims, plan.z)

    def estimate(self, figure: Figure) -> tuple[float, Spread]:
        value, *moved = figure.of_each(self.laws)
        if not moved or not 0 < value < math.inf:
            return value, NO_SPREAD
        if self.ridges:
            # The figure may depend on where along a level ridge the search stopped.
            if not all(abs(x / value - 1) < _DRIFT * RIDGE_STEP for x in moved[-self.ridges :]):
                return value, NO_SPREAD
            del moved[-self.ridges :]
        spread = self._log_spread(value, moved)
        if self.ridges and spread < RIDGE_STEP:  # a limit with nothing left to estimate
            return value, NO_SPREAD
        is_stepped = self.claims.observed.counts or self.claims.atoms
        if is_stepped and not 0 < spread * self._step < _JUMP:
            return value, NO_SPREAD  # a quantile, which moves only in jumps
        factor = exp_or_inf(self.z * spread)
        critical = figure.measure.infinite_up_to(figure.argument)
        high = math.inf if critical > 0 and self._least_index <= critical else value * factor
        return value, Spread(known(value * spread), known(value / factor), known(high))

    @lazy
    def tail_indices(self) -> Sequence[float]:
        laws = self.laws
        return laws.tail_indices if isinstance(laws, Many) else [law.tail_index for law in laws]

    @lazy
    def _step(self) -> float:
        return _step_for(self.claims)

    @lazy
    def _least_index(self) -> float:
        """The end of the tail index's own interval. Its reciprocal is the nearer to normal."""
        index, *moved = self.tail_indices[: len(self.laws) - self.ridges]
        return index if index == math.inf else index / (1 + self.z * self._log_spread(index, moved))

    def _log_spread(self, value: float, moved: list[float]) -> float:
        return math.dist(moved, [value] * len(moved)) / value / self._step
