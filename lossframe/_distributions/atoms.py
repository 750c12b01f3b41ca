"""A smooth law, together with a few amounts that each have a probability of their own."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._errors import InputError
from lossframe._native import core
from lossframe._native.core import LOGCDF, LOGPDF, LOGSF
from lossframe._typing import Array

_SLACK = 1e-12  # a level that rounding has moved off an atom still lands on it


class Atoms(NamedTuple):
    """Ascending amounts, and their shares of the claims from `deductible` up to `ceiling`."""

    x: Array
    share: Array
    n: float
    deductible: float = 0.0
    ceiling: float = math.inf

    def added_to(self, smooth: Distribution) -> Distribution:
        """A ground-up law of the other claims, with the atoms at their shares."""
        log_seen = float(smooth.logsf(self.deductible))
        if self.ceiling < math.inf:
            log_seen += float(smooth.above(self.deductible).logcdf(self.ceiling))
        log_odds = np.log(self.share / (1 - self.share.sum())) + log_seen
        return WithAtoms(smooth, self.x, log_odds, self.deductible)

    def moved(self, step: float) -> list[Atoms]:
        """By `step` standard errors, along each independent way in which the shares can err."""
        shares = np.append(self.share, 1 - self.share.sum())
        moves = shares + np.diag(step * np.sqrt(shares / self.n))
        return [self._replace(share=row[:-1] / row.sum()) for row in moves]

    def resampled(self, rng: np.random.Generator) -> Atoms:
        drawn = rng.multinomial(max(round(self.n), 1), np.append(self.share, 1 - self.share.sum()))
        drawn[-1] = max(drawn[-1], 1)
        kept = drawn[:-1] > 0
        return self._replace(x=self.x[kept], share=drawn[:-1][kept] / drawn.sum())


class WithAtoms(Distribution):
    """`pdf` is the density of the smooth part, times its share; `atoms` has the rest.

    Each atom has its odds against the smooth part. One that equals the file's `deductible` reached
    the file, so it stays in the law above that deductible.
    """

    def __init__(self, smooth: Distribution, x: Array, log_odds: Array, deductible: float) -> None:
        self.smooth, self._x, self._log_odds, self._deductible = smooth, x, log_odds, deductible
        self._log_smooth = -float(np.logaddexp.reduce(log_odds, initial=0.0))
        logs, nothing = log_odds + self._log_smooth, [-np.inf]
        self._mass = np.exp(logs)
        self._log_up_to = np.append(nothing, np.logaddexp.accumulate(logs))
        self._log_from = np.append(np.logaddexp.accumulate(logs[::-1])[::-1], nothing)

    @property
    def atoms(self) -> dict[float, float]:
        """The probability of each amount that has one."""
        return dict(zip(self._x.tolist(), self._mass.tolist(), strict=True))

    @property
    def family(self) -> str:
        return str(self.smooth.family)  # type: ignore[attr-defined]

    @property
    def params(self) -> dict[str, float]:
        return dict(self.smooth.params)  # type: ignore[attr-defined]

    @property
    def tail_index(self) -> float:
        return self.smooth.tail_index

    def support(self) -> tuple[float, float]:
        low, high = self.smooth.support()
        return float(self._x.min(initial=low)), float(self._x.max(initial=high))

    def __repr__(self) -> str:
        return f"{repr(self.smooth)[:-1]}, with {self._x.size} atom{'s' * (self._x.size != 1)}>"

    def above(self, deductible: float) -> Distribution:
        if not 0 <= deductible < math.inf:
            raise InputError(f"The deductible must be finite and not negative, not {deductible}.")
        kept = (self._x > deductible) | (deductible <= self._deductible)
        smooth = self.smooth.above(deductible)
        if not kept.any():
            return smooth
        log_odds = self._log_odds[kept] - float(self.smooth.logsf(deductible))
        return WithAtoms(smooth, self._x[kept], log_odds, self._deductible)

    def _scaled(self, factor: float) -> Distribution:
        smooth = self.smooth._scaled(factor)
        return WithAtoms(smooth, self._x * factor, self._log_odds, self._deductible * factor)

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        return self._with_atoms(what, x, self.smooth._log(what, x, logx))

    def _sorted_log_sf(self, x: Array) -> Array:
        return self._with_atoms(LOGSF, x, self.smooth._sorted_log_sf(x))

    def _with_atoms(self, what: int, x: Array, smooth: Array) -> Array:
        if what == LOGPDF:
            return smooth + self._log_smooth
        passed = self._x.searchsorted(x, side="right")
        own, other = self._log_from, self._log_up_to
        if what == LOGCDF:
            own, other = other, own
        with np.errstate(invalid="ignore"):
            found: Array = np.logaddexp(smooth + self._log_smooth, own[passed])
        # Near 1, what is missing keeps the digits that the sum has lost.
        missing = np.exp(other[passed]) - math.exp(self._log_smooth) * np.expm1(smooth)
        return np.where(missing < 0.1, np.log1p(-np.minimum(missing, 0.1)), found)

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        smooth_sf = self.smooth.logsf(self._x) + self._log_smooth
        just_over, just_under = (
            np.logaddexp(smooth_sf, atoms) for atoms in (self._log_from[1:], self._log_from[:-1])
        )
        passed = (-just_over).searchsorted(-log_sf - _SLACK)
        on_atom = log_sf < np.append(just_under, -np.inf)[passed]
        x = np.append(self._x, np.nan)[passed]
        rest, passed = ~on_atom, passed[~on_atom]
        tails = (
            self._smooth_part(log_cdf[rest], self._log_up_to[passed]),
            self._smooth_part(log_sf[rest], self._log_from[passed]),
        )
        bounds = np.concatenate([[0.0], self._x, [np.inf]])
        x[rest] = np.clip(self.smooth._quantile(*tails), bounds[passed], bounds[passed + 1])
        return np.where(np.isnan(log_cdf + log_sf), np.nan, x)

    def _smooth_part(self, log_tail: Array, log_atoms: Array) -> Array:
        with np.errstate(invalid="ignore"):
            left = log_tail + core.log1mexp(np.fmin(log_atoms - log_tail, 0.0))
        return np.minimum(left - self._log_smooth, 0.0)

    @property
    def _log_median(self) -> float:
        return self.smooth._log_median

    def _log_area(self, order: float, low: float, high: float) -> float:
        atoms = float(self._mass @ (np.clip(self._x, low, high) ** order - low**order))
        smooth = -math.inf
        if low < self.smooth.support()[1]:
            smooth = self.smooth._log_area(order, low, high) + self._log_smooth
        return float(np.logaddexp(smooth, math.log(atoms) if atoms > 0 else -math.inf))

    def _moment(self, order: float) -> float:
        smooth = math.exp(self._log_smooth) * self.smooth.moment(order)
        return smooth + float(self._mass @ self._x**order)


def smooth_parts(
    members: Sequence[Distribution], weights: Sequence[float]
) -> tuple[list[Distribution], list[float], WithAtoms] | None:
    """For a mixture of laws on the same atoms: their smooth parts, the weights of those, and the
    first law with the mixture's odds. It has its atoms in one place, so quantiles land on them."""
    laws = [member for member in members if isinstance(member, WithAtoms)]
    if len(laws) < len(members) or any(not np.array_equal(m._x, laws[0]._x) for m in laws):
        return None
    logs = np.log(weights) + [law._log_smooth for law in laws]
    logs -= np.logaddexp.reduce(logs)
    log_odds = np.logaddexp.reduce([law._log_odds + w for law, w in zip(laws, logs, strict=True)])
    first = WithAtoms(laws[0].smooth, laws[0]._x, log_odds, laws[0]._deductible)
    return [law.smooth for law in laws], np.exp(logs).tolist(), first
