"""The number of claims on a book of independent policies, and the exact moments of their total."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from lossframe._distributions.base import Distribution


class Frequency:
    def __init__(self, counts: Distribution, policies: int) -> None:
        self.counts, self.policies = counts, policies
        self.mean = policies * counts.mean()
        # That of the generating function, which magnifies its argument's by about the mean
        self.rounding = 1e-16 * max(policies, self.mean if self.mean < math.inf else 0.0, 1.0)

    def pgf(self, z: Any) -> Any:
        each = self.counts._pgf(z)
        if self.policies == 1:
            return each
        return np.abs(each) ** self.policies * np.exp(1j * self.policies * np.angle(each))

    def high_count(self, chance: float) -> float:
        """Roughly the count that is exceeded with a small chance."""
        each = float(self.counts.isf(chance / self.policies))
        if self.policies == 1:
            return each
        mean = self.policies * float(self.counts.lev(each))
        return mean + 3 * math.sqrt(mean * each) + each

    def total_cumulants(self, claim_moments: Sequence[float]) -> list[float]:
        """Those of a total of claims, from order 1 up to that of the claims' raw moments."""
        order = len(claim_moments)
        own = _cumulants([self.counts.moment(k) for k in range(1, order + 1)])
        # Raw moments of a large count cancel, and its central ones do not.
        central = [self.counts._central_moment(k) for k in range(2, min(order, 4) + 1)]
        own[1:4] = _cumulants([0.0, *central])[1:]
        return compose([self.policies * value for value in own], _cumulants(claim_moments))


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
