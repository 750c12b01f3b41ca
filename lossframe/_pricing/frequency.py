"""The number of claims on a book of independent policies, and the exact moments of their total."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._native.core import LOGPDF


class Frequency:
    """`factor` multiplies the rate of claims: it thins them, or undoes a thinning."""

    def __init__(self, counts: Distribution, policies: int, factor: float = 1.0) -> None:
        self.counts, self.policies, self.factor = counts, policies, factor
        self.mean = policies * factor * counts.mean()
        # The generating function multiplies its argument's rounding error by about the mean count.
        self.rounding = 1e-16 * max(policies, self.mean if self.mean < math.inf else 0.0, 1.0)
        if factor > 1:  # only a mixed Poisson stays a distribution, and it takes an exposure
            counts._log_at(LOGPDF, np.zeros(1), np.array([factor]))

    def times(self, factor: float) -> Frequency:
        """The same, at a multiple of the rate. Rounding error in a factor of 1 is passed over."""
        is_same = math.isclose(factor, 1, rel_tol=1e-12)
        return self if is_same else Frequency(self.counts, self.policies, self.factor * factor)

    def pgf(self, z: Any) -> Any:
        each = self.counts._pgf(z if self.factor == 1 else 1 + self.factor * (z - 1))
        if self.policies == 1:
            return each
        return np.abs(each) ** self.policies * np.exp(1j * self.policies * np.angle(each))

    def support(self) -> tuple[float, float]:
        low, high = self.counts.support()
        return self.policies * low * (self.factor == 1), self.policies * high

    def high_count(self, chance: float) -> float:
        """Roughly the count that is exceeded with a small chance."""
        each = float(self.counts.isf(chance / self.policies))
        if self.policies == 1 and self.factor == 1:
            return each
        mean = self.policies * self.factor * float(self.counts.lev(each))
        each *= max(self.factor, 1.0)
        return mean + 3 * math.sqrt(mean * each) + each

    def total_cumulants(self, claim_moments: Sequence[float]) -> list[float]:
        """The cumulants of a total of claims, up to the order of the claims' raw moments."""
        order = len(claim_moments)
        own = _cumulants([self.counts.moment(k) for k in range(1, order + 1)])
        # Raw moments of a large count cancel, and its central ones do not.
        central = [self.counts._central_moment(k) for k in range(2, min(order, 4) + 1)]
        own[1:4] = _cumulants([0.0, *central])[1:]
        claim = _cumulants([self.factor * moment for moment in claim_moments])
        return compose([self.policies * value for value in own], claim)


def compose(outer: Sequence[float], inner: Sequence[float]) -> list[float]:
    """The derivatives at 0 of f(g(t)), from those of f and g, where g(0) = 0. All start at 1."""
    size = len(inner) + 1
    factorials = np.array([math.factorial(k) for k in range(size)], dtype=float)
    series, power, total = np.append(0.0, inner) / factorials, np.ones(1), np.zeros(size)
    with np.errstate(over="ignore", invalid="ignore"):
        for k, derivative in enumerate(outer, 1):
            power = np.convolve(power, series)[:size]
            total += derivative / factorials[k] * power
        return [float(value) for value in (total * factorials)[1:]]


def _cumulants(moments: Sequence[float]) -> list[float]:
    return compose([(-1) ** k * math.factorial(k) for k in range(len(moments))], moments)
