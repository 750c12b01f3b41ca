"""Mixtures: an average of models, a mix of risks, and a smooth law with atoms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from lossframe._distributions.base import Distribution, check_deductible
from lossframe._distributions.discrete import Discrete
from lossframe._distributions.point_masses import PointMasses
from lossframe._distributions.risk_laws import RiskLaws
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._native.core import LOGPDF, LOGSF
from lossframe._typing import Array

_MOST_CELLS = 1 << 20  # bounds the temporary arrays


class Mixture(Distribution):
    """The tail is that of the heaviest member, however small that member's weight.

    The members are laws, or one `RiskLaws`, which answers for many laws at once. Weights are in
    logs, since a deductible far in the tail can make them differ by more than a float holds.

    A mixture with atoms has two members: a smooth law and its `PointMasses`. Then `pdf` is the
    density of the smooth part times its share, and `atoms` has the rest.
    """

    def __init__(self, members: Sequence[Distribution] | RiskLaws, log_weights: Array) -> None:
        self._members: tuple[Distribution | RiskLaws, ...]
        self._members = (members,) if isinstance(members, RiskLaws) else tuple(members)
        self._log_weights: Array = log_weights - np.logaddexp.reduce(log_weights)
        self._weights = np.exp(self._log_weights)
        self._risks = members if isinstance(members, RiskLaws) else None
        self._masses = last if isinstance(last := self._members[-1], PointMasses) else None

    @property
    def smooth(self) -> Distribution:
        """The law without its atoms."""
        return cast(Distribution, self._members[0]) if self._masses else self

    @property
    def atoms(self) -> dict[float, float]:
        """The probability of each amount that has one."""
        if not (masses := self._masses):
            return {}
        return dict(zip(masses.x.tolist(), (self._weights[1] * masses.mass).tolist(), strict=True))

    @property
    def family(self) -> str:
        if not (self._risks or self._masses):
            raise AttributeError("An average of models has no family.")
        law = self._risks.base if self._risks else self.smooth
        return str(law.family)  # type: ignore[attr-defined]

    @property
    def params(self) -> dict[str, float]:
        if not self._masses:
            raise AttributeError("A mixture of several laws has no one set of parameters.")
        return dict(self.smooth.params)  # type: ignore[attr-defined]

    @property
    def tail_index(self) -> float:
        return min(member.tail_index for member in self._members)

    def support(self) -> tuple[float, float]:
        lows, highs = zip(*(member.support() for member in self._members), strict=True)
        return min(lows), max(highs)

    def __repr__(self) -> str:
        if self._masses:
            count = self._masses.x.size
            return f"{repr(self.smooth)[:-1]}, with {count} atom{'s' * (count != 1)}>"
        if self._risks:
            return f"{repr(self._risks.base)[:-1]}, over a mix of risks>"
        return f"<average of {len(self._members)} models>"

    def above(self, deductible: float) -> Distribution:
        if not (masses := self._masses):
            return super().above(deductible)
        check_deductible(deductible)
        # An atom at the file's own deductible reached the file, so it stays above that deductible.
        kept = (masses.x > deductible) | (deductible <= masses.deductible)
        smooth = self.smooth.above(deductible)
        log_odds = masses.log_odds[kept] - float(self.smooth.logsf(deductible))
        return with_atoms(smooth, masses.x[kept], log_odds, masses.deductible)

    def _scaled(self, factor: float) -> Distribution:
        if not (masses := self._masses):
            return super()._scaled(factor)
        smooth = self.smooth._scaled(factor)
        return with_atoms(smooth, masses.x * factor, masses.log_odds, masses.deductible * factor)

    def _summed(self, what: int, each: list[Array]) -> Array:
        """The mixture's log density or log tail, from those of its members."""
        logs = each[0] if self._risks else np.array(each)
        weighted = logs + self._log_weights[:, None]
        with np.errstate(all="ignore"):
            found: Array = _log_sum(weighted) if self._risks else np.logaddexp.reduce(weighted)
            # Near 1, the sum of what each member lacks keeps the digits that this sum has lost.
            if what != LOGPDF and (near_one := found > -0.1).any():
                found[near_one] = np.log1p(self._weights @ np.expm1(logs[:, near_one]))
        return found

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        if x.size <= (step := max(_MOST_CELLS // self._weights.size, 1)):
            return self._summed(what, [member._log(what, x, logx) for member in self._members])
        pieces = [slice(start, start + step) for start in range(0, x.size, step)]
        return np.concatenate(
            [self._log(what, x[rows], None if logx is None else logx[rows]) for rows in pieces]
        )

    def _log_density_at_zero(self) -> float:
        logs = np.ravel([member._log_density_at_zero() for member in self._members])
        return float(np.logaddexp.reduce(logs + self._log_weights))

    def _sorted_log_sf(self, x: Array) -> Array:
        return self._summed(LOGSF, [member._sorted_log_sf(x) for member in self._members])

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        if self._masses:
            return self._masses.quantile_beside(self.smooth, self._log_weights, log_cdf, log_sf)
        return super()._quantile(log_cdf, log_sf)

    def _log_guess(self, log_cdf: Array, log_sf: Array) -> Array:
        if risks := self._risks:
            shift = float(self._weights @ risks.logs)
            return core.log(risks.base._quantile(log_cdf, log_sf)) + shift
        likeliest = cast(Distribution, self._members[int(self._weights.argmax())])
        return core.log(likeliest._quantile(log_cdf, log_sf))

    @lazy
    def _log_median(self) -> float:
        return self.smooth._log_median if self._masses else math.log(self.ppf(0.5))

    def _log_area(self, order: float, low: float, high: float) -> float:
        areas = np.ravel([member._log_area(order, low, high) for member in self._members])
        return float(np.logaddexp.reduce(areas + self._log_weights))

    def _moment(self, order: float) -> float:
        moments = np.ravel([member.moment(order) for member in self._members])
        pairs = zip(self._weights.tolist(), moments.tolist(), strict=True)
        return math.fsum(weight * moment for weight, moment in pairs if weight)


class MixtureOfCounts(Discrete, Mixture):
    """A lone risk has no law but this one, so its figures are summed from its probabilities."""

    def _log_at(self, what: int, x: Array, exposure: Array) -> Array:
        return self._summed(what, [member._log_at(what, x, exposure) for member in self._members])

    def _log_area(self, order: float, low: float, high: float) -> float:
        """Risks are many and have one tail index, so one sum serves for them all."""
        return (Discrete if self._risks else Mixture)._log_area(self, order, low, high)

    def _moment(self, order: float) -> float:
        is_summed = self._is_lone_risk and order != 1
        return (Discrete if is_summed else Mixture)._moment(self, order)

    def _pgf(self, z: Any) -> Any:
        if self._is_lone_risk:
            return super()._pgf(z)
        laws = self._risks.laws if self._risks else cast(Sequence[Distribution], self._members)
        return sum(weight * law._pgf(z) for weight, law in zip(self._weights, laws, strict=True))

    @property
    def _is_lone_risk(self) -> bool:
        return self._risks is not None and self._weights.size == 1


def _log_sum(logs: Array) -> Array:
    """The same as `np.logaddexp.reduce`, and quicker where the rows are many."""
    top = logs.max(axis=0)
    top[~np.isfinite(top)] = 0.0
    return np.asarray(top + np.log(np.exp(logs - top).sum(axis=0)))


def mix_of(risks: RiskLaws, log_weights: Array) -> Distribution:
    return (MixtureOfCounts if risks.base.counts else Mixture)(risks, log_weights)


def with_atoms(smooth: Distribution, x: Array, log_odds: Array, deductible: float) -> Distribution:
    """A smooth law with a heap at each amount in `x`, for claims over the file's deductible."""
    if not x.size:
        return smooth
    log_weights = np.array([0.0, np.logaddexp.reduce(log_odds)])
    return Mixture([smooth, PointMasses(x, log_odds, deductible)], log_weights)


def average_of(models: Sequence[Distribution], weights: Sequence[float]) -> Distribution:
    """Atoms that all the models share are gathered in one member, so quantiles land on them."""
    log_weights = core.log(np.array(weights, dtype=float))
    mixtures = [model for model in models if isinstance(model, Mixture)]
    masses = [one._masses for one in mixtures if one._masses]
    if len(masses) < len(models) or any(not np.array_equal(m.x, masses[0].x) for m in masses):
        return (MixtureOfCounts if models[0].counts else Mixture)(models, log_weights)
    smooth = Mixture(
        [one.smooth for one in mixtures], log_weights + [one._log_weights[0] for one in mixtures]
    )
    log_odds = np.array([one.log_odds for one in masses]) + smooth._log_weights[:, None]
    return with_atoms(smooth, masses[0].x, np.logaddexp.reduce(log_odds), masses[0].deductible)
