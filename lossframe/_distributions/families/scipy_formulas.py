"""Evaluates a law of `scipy.stats`.

SciPy's tails are used only in the body. Further out many are 1 - CDF, or the log of something that
has underflowed, or a slow quadrature for each point, so there they come from the density.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from lossframe._distributions.families.far_tails import LAST_LOG, outer_tail
from lossframe._distributions.families.numpy_kernel import Formulas
from lossframe._lazy import lazy
from lossframe._native.core import LOGPDF, LOGSF, log1mexp
from lossframe._typing import Array

if TYPE_CHECKING:
    from lossframe._distributions.families.scipy_family import ScipyFamily

_FAR = -7.0  # a log density of log amounts under which a point is in a tail
_SUMMED = 64  # masses that are added one by one before the rest of a tail is integrated
_LONGEST_SUM = 1e6  # SciPy's default CDF of counts allocates every count up to its argument


class Standardised:
    """A law at given arguments, through the methods that SciPy documents for subclasses.

    The public ones spend ten times as long on their arguments as on a sketch of claims.
    """

    def __init__(self, family: ScipyFamily, params: Sequence[float]) -> None:
        arguments = family.arguments(params)
        self.law = family.law
        self.loc, self.scale = arguments.pop("loc", 0.0), arguments.pop("scale", 1.0)
        self.shapes = [np.array([value]) for value in arguments.values()]
        self._low = self._high = math.nan
        if self.scale > 0 and np.all(self.law._argcheck(*self.shapes)):
            self._low, self._high = (np.ravel(e)[0] for e in self.law._get_support(*self.shapes))
        self.ends = self.loc + self.scale * np.array([self._low, self._high], dtype=np.float64)
        with np.errstate(over="ignore"):
            low, high = map(float, np.exp(self.ends) if family.of_logs else self.ends)
        # Parameters that make no law have ends of NaN, and then NaN for everything else.
        self.support = (low, high) if low <= high else (0.0, math.inf)

    def __call__(self, method: str, at: Array) -> Array:
        z = (at - self.loc) / self.scale
        inside = (z > self._low) & (z < self._high)
        if method == "logpdf":
            inside |= np.isfinite(z) & self.law._support_mask(z, *self.shapes)
        elif hasattr(self.law, "pmf"):
            inside |= (z == self._low) | ((z == self._high) & (method == "logpmf"))
        if math.isnan(self._low):
            return np.full(z.size, np.nan)
        under, over = {"sf": (1.0, 0.0), "cdf": (0.0, 1.0)}.get(method, (-np.inf, -np.inf))
        values = np.where(z >= self._high, over, under)
        if inside.any():
            values[inside] = self.inner(method, z[inside])
        return values - math.log(self.scale) if method == "logpdf" else values

    def inner(self, method: str, z: Array) -> Array:
        shapes = [np.full(z.size, shape[0]) for shape in self.shapes]
        try:
            return np.asarray(getattr(self.law, f"_{method}")(z, *shapes), dtype=np.float64)
        except OverflowError:  # Boost's laws raise for the whole array, where others give inf
            if z.size == 1:
                return np.array([np.nan])
            return np.concatenate([self.inner(method, half) for half in np.array_split(z, 2)])


class _ScipyFormulas(Formulas):
    def __init__(self, family: ScipyFamily, params: Sequence[float]) -> None:
        super().__init__(family, params)
        self._call, self._of_logs = Standardised(family, params), family.of_logs
        self.reach = 1e9 if family.of_logs else LAST_LOG

    @lazy
    def support(self) -> tuple[float, float]:
        return self._call.support

    def _body_tail(self, what: int, at: Array) -> Array:
        # Not logsf, whose default looks for the median on every call.
        return np.log(np.clip(self._call("sf" if what == LOGSF else "cdf", at), 0.0, 1.0))


class ScipyAmounts(_ScipyFormulas):
    def written(self, what: int, x: Array, logx: Array) -> Array:
        at = logx if self._of_logs else x
        if what != LOGPDF:
            return self._body_tail(what, at)
        values = self._call("logpdf", at)
        return values - logx if self._of_logs else values

    def log_tail(self, what: int, x: Array, logx: Array) -> Array:
        heights = self.log_density(x, logx) + logx
        values = np.full(x.size, np.nan)
        if (far := (heights < _FAR) & (heights > -np.inf)).any():
            values[far] = self.integrated_tail(what, logx[far])
        if (ended := (heights == -np.inf) & (np.abs(logx) > 60)).any():
            values[ended] = self.closed_off(what, logx[ended], values[ended])
        if (rest := np.isnan(values)).any():
            values[rest] = self._asked(what, x[rest], logx[rest])
        return self.closed_off(what, logx, values)


class ScipyCounts(_ScipyFormulas):
    def written(self, what: int, x: Array, logx: Array) -> Array:
        if what == LOGPDF:
            return self._call("logpmf", x)
        counts, values = np.floor(x), np.full(x.size, np.nan)
        masses = self._call("logpmf", counts)
        if self.support[1] == math.inf and (far := masses + np.log1p(counts) < _FAR).any():
            upper = self._upper_tail(counts[far])
            values[far] = upper if what == LOGSF else log1mexp(upper)
        summed_by_scipy = type(self._call.law)._cdf.__qualname__.startswith("rv_discrete.")
        if summed_by_scipy:
            values[np.isnan(values) & (counts > _LONGEST_SUM) & (masses == -np.inf)] = (
                -np.inf if what == LOGSF else 0.0
            )
        rest = np.isnan(values) & ~(summed_by_scipy & (counts > _LONGEST_SUM))
        if rest.any():
            values[rest] = self._body_tail(what, counts[rest])
        return values

    def _upper_tail(self, counts: Array) -> Array:
        """Log P(X > count) by Euler and Maclaurin's formula; NaN where the masses still rise."""
        following = counts[:, None] + np.arange(1, _SUMMED + 2)
        masses = self._call("logpmf", following.ravel()).reshape(following.shape)
        rest, falls = outer_tail(self._between_counts, np.log(counts + _SUMMED + 0.5))
        first = masses[:, 0]
        ratios = np.exp(masses - first[:, None])
        negligible = ratios[:, -1] < 1e-18
        total = ratios[:, :-1].sum(axis=1) + (ratios[:, -1] - ratios[:, -2]) / 24
        rest = np.where(negligible, -np.inf, np.where(falls, rest, np.nan))
        tail = np.logaddexp(first + np.log(total), rest)
        return np.where(tail < math.log(0.5), tail, np.nan)

    def _between_counts(self, t: Array) -> Array:
        """The formula for the masses, taken as a smooth density of log counts."""
        try:
            values = (
                self._call.inner("logpmf", np.exp(np.minimum(t, LAST_LOG)) - self._call.loc) + t
            )
        except (TypeError, ValueError):
            return np.full(t.size, np.nan)
        return np.where(t > LAST_LOG, -np.inf, values)
