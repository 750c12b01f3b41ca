"""A fitted family's law for any risk, and for a mix of risks."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from lossframe._distributions.base import Distribution
from lossframe._distributions.families.family import Family
from lossframe._distributions.mixture import mix_of
from lossframe._distributions.risk_laws import RiskLaws
from lossframe._lazy import lazy
from lossframe._native.core import LOGPDF
from lossframe._records.factors import Mix
from lossframe._records.fits import FitRecord
from lossframe._typing import Array

_TRIAL = 0.7  # a log relativity
_LEAST_LOG = -600.0


class Rated:
    """Called with a log relativity, it gives that risk's ground-up law."""

    def __init__(self, family: Family, params: Sequence[float]) -> None:
        self._family, self._params = family, params
        self.base = family.distribution(*params)

    def __call__(self, log: float) -> Distribution:
        if not (log := max(log, _LEAST_LOG)):
            return self.base
        if self._has_scale:
            return self._rescaled(log)
        if self.base.counts:
            return mix_of(RiskLaws(self.base, self, np.array([log])), np.zeros(1))
        return self.base._scaled(math.exp(log))

    def mixed(self, logs: Array, shares: Array, deductible: float) -> Distribution:
        """Ground-up, from each risk's share of the claims above a deductible."""
        if logs.size == 1:
            return self(float(logs[0]))
        with np.errstate(divide="ignore"):
            weights = np.log(shares)
        if not self.base.counts:
            reach = self.base.logsf(deductible * np.exp(-logs))
            weights = np.where(reach > -np.inf, weights - np.maximum(reach, -1e300), -np.inf)
        return mix_of(RiskLaws(self.base, self, logs), weights)

    def _rescaled(self, log: float) -> Distribution:
        pairs = zip(self._family.parameters, self._params, strict=True)
        return self._family.distribution(*(p._kind.rescaled(value, log) for p, value in pairs))

    @lazy
    def _has_scale(self) -> bool:
        """Whether moving the parameters that are in money gives the same law, in its own form."""
        if self.base.counts:
            x = np.arange(4.0)
            wanted = self.base._log_at(LOGPDF, x, np.full(x.size, math.exp(_TRIAL)))
            found = self._rescaled(_TRIAL).logpdf(x)
        else:
            x = self.base.ppf([0.1, 0.5, 0.99])
            wanted, found = self.base.logsf(x), self._rescaled(_TRIAL).logsf(x * math.exp(_TRIAL))
        return bool(np.allclose(found, wanted, rtol=1e-9, atol=0))


def own_law(family: Family, fit: FitRecord) -> Distribution:
    """Ground-up and without atoms. With factors, it is for the mix of risks in the record."""
    params = [fit.params[name] for name in family._names]
    if fit.factors is None:
        return family.distribution(*params)
    return mix_law(family, params, fit.factors.mix)


def mix_law(
    family: Family, params: Sequence[float], mix: Mix, move: ArrayLike | None = None
) -> Distribution:
    """`move` is a sum of multiples of the mix's `moves`."""
    logs, shares = np.array(mix.log_relativities), np.array(mix.shares)
    if move is not None:
        steps, terms = np.split(np.asarray(move, dtype=float), [len(params)])
        params = [
            p._kind.from_axis(p._kind.to_axis(value) + step) if step else value
            for p, value, step in zip(family.parameters, params, steps.tolist(), strict=True)
        ]
        logs = logs + terms @ powers(logs, mix, terms.size)
    return Rated(family, params).mixed(logs, shares, mix.deductible)


def powers(logs: Array, mix: Mix, count: int) -> Array:
    """A row for each of the first powers of log relativities, standardised as in a mix."""
    own, shares = np.array(mix.log_relativities), np.array(mix.shares)
    mean = shares @ own
    found = np.ones((count, logs.size))
    for row in range(1, count):
        found[row] = found[row - 1] * (logs - mean) / math.sqrt(shares @ (own - mean) ** 2)
    return found
