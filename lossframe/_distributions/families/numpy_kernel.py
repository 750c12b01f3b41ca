"""Lets the core call a family that is written in NumPy."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lossframe._distributions.families.definition import LEAST_ATOM, Definition
from lossframe._distributions.families.far_tails import (
    LAST_LOG,
    PowerTails,
    doubtful,
    is_difference_from_one,
    outer_tail,
)
from lossframe._errors import PluginError, Unsuitable
from lossframe._lazy import lazy
from lossframe._native.core import LOGCDF, LOGPDF, LOGSF, log1mexp
from lossframe._typing import Array, Mask

_STEP = 1e-5  # of central differences: about the cube root of the rounding error
_SMALL_TAIL = -13.0  # in logs; above it even 1 - CDF keeps ten digits
_METHODS = {LOGPDF: "logpdf", LOGSF: "logsf", LOGCDF: "logcdf"}


class Formulas:
    """A family's own formulas at one set of parameters, mended where they give out."""

    reach = LAST_LOG
    """The largest log amount at which the formulas can be asked."""

    def __init__(self, family: Definition, params: Sequence[float]) -> None:
        self.family = family
        # NumPy floats overflow to inf, where Python's would raise.
        self.params = tuple(np.array(params))

    def values(self, what: int, x: Array, logx: Array) -> Array:
        if self.family.counts:
            return self.written(what, x, logx)
        if what != LOGPDF:
            return self.log_tail(what, x, logx)
        values, end = self.log_density(x, logx), self.support[1]
        # The likelihood of a claim at an atom is the atom's probability.
        if end < np.inf and (at_end := x == end).any():
            atom = self.written(LOGSF, x[at_end], logx[at_end])
            values[at_end] = np.where(atom > LEAST_ATOM, atom, values[at_end])
        return values

    def written(self, what: int, x: Array, logx: Array) -> Array:
        """What the author's methods say."""
        # A copy, since a method may work in place and x is needed again.
        answer = getattr(self.family, _METHODS[what])(x.copy(), *self.params)
        if answer is None and what == LOGCDF:
            return log1mexp(self.written(LOGSF, x, logx))
        values = self._shaped(answer, x, _METHODS[what])
        return values if what == LOGPDF else np.minimum(values, 0.0)

    def log_density(self, x: Array, logx: Array) -> Array:
        values = self._asked(LOGPDF, x, logx)
        if values.size and -700 < values.min() <= values.max() < np.inf:
            return values
        lost = np.flatnonzero(doubtful(values) & self._inside(x))
        if lost.size:
            t = logx[lost]
            values[lost] = self._power_tails.mended(t, values[lost] + t) - t
        return values

    def log_tail(self, what: int, x: Array, logx: Array) -> Array:
        values = self._asked(what, x, logx)
        if values.size and values.min() > _SMALL_TAIL:
            return values
        lost = (doubtful(values) | is_difference_from_one(values)) & self._inside(x)
        if lost.any():
            integrated = self.integrated_tail(what, logx[lost])
            values[lost] = np.where(np.isnan(integrated), values[lost], integrated)
        return self.closed_off(what, logx, values)

    def integrated_tail(self, what: int, logx: Array) -> Array:
        """A far tail from the density; NaN where that fails."""
        mass, upper = outer_tail(lambda t: self.log_density(np.exp(t), t) + t, logx)
        return np.where(upper == (what == LOGSF), mass, log1mexp(mass))

    def closed_off(self, what: int, logx: Array, values: Array) -> Array:
        """Where both the tail and the density have given out, nothing is left beyond."""
        lost = np.flatnonzero(np.isnan(values))
        if lost.size:
            t, peak = logx[lost], self._power_tails.peak[0]
            ended = (self.log_density(np.exp(t), t) < -700 - t) & (peak == peak)
            values[lost[ended]] = np.where((t[ended] > peak) == (what == LOGSF), -np.inf, 0.0)
        return values

    @lazy
    def support(self) -> tuple[float, float]:
        return self.family.support(*self.params)

    @lazy
    def _power_tails(self) -> PowerTails:
        return PowerTails(lambda t: self._asked(LOGPDF, np.exp(t), t) + t, self.reach)

    def _inside(self, x: Array) -> Mask:
        return (x >= self.support[0]) & (x <= self.support[1])

    def _asked(self, what: int, x: Array, logx: Array) -> Array:
        """The formulas within their reach and support; NaN beyond their reach."""
        low, high = self.support
        if (low <= 0 and high == np.inf) and not (x.size and np.abs(logx).max() > self.reach):
            return self.written(what, x, logx)
        values = np.full(x.size, np.nan)
        values[x < low] = 0.0 if what == LOGSF else -np.inf
        values[x > high] = 0.0 if what == LOGCDF else -np.inf
        asked = self._inside(x) & (np.abs(logx) <= self.reach)
        if asked.any():
            values[asked] = self.written(what, x[asked], logx[asked])
        return values

    def _shaped(self, answer: Any, x: Array, method: str) -> Array:
        if answer is None or np.shape(answer) not in (x.shape, ()):
            found = "None" if answer is None else f"an array of shape {np.shape(answer)}"
            raise PluginError(
                f"{self.family.name}.{method} returned {found} for {x.size} amounts. "
                "Return one number for each."
            )
        values = np.empty(x.size)
        values[:] = answer
        return values


class NumpyKernel:
    def __init__(
        self, family: Definition, formulas: Callable[[Any, Sequence[float]], Formulas] = Formulas
    ) -> None:
        self._family = family
        self._formulas = formulas
        self._latest: tuple[list[float], Formulas] | None = None

    def __call__(
        self,
        what: int,
        params: list[float],
        x: Array,
        logx: Array,
        exposure: Array | None,
        gradient: bool,
    ) -> Array:
        if exposure is not None:
            raise Unsuitable(f"{self._family.name} has no form with exposure")
        out = np.zeros((len(params) + 1 if gradient else 1, x.size))
        with np.errstate(all="ignore"):
            out[0] = self._at(params).values(what, x, logx)
            for j, parameter in enumerate(self._family.parameters if gradient else ()):
                if not parameter.held:
                    out[j + 1] = self._slope(what, params, j, x, logx, out[0])
        return out

    def _at(self, params: list[float]) -> Formulas:
        """Kept, since quantiles and integrals ask many times at the same parameters."""
        latest = self._latest
        if latest is None or latest[0] != params:
            latest = self._latest = params, self._formulas(self._family, params)
        return latest[1]

    def _slope(
        self, what: int, params: list[float], j: int, x: Array, logx: Array, here: Array
    ) -> Array:
        value, step = params[j], _STEP * self._family.parameters[j]._kind.natural_size(params[j])
        below, above = (
            self._formulas(self._family, [*params[:j], moved, *params[j + 1 :]]).values(
                what, x, logx
            )
            for moved in (value - step, value + step)
        )
        slope = (above - below) / (2 * step)
        if not np.isfinite(slope.sum()):
            # At a bound of the parameter, or an end of the support, only one side exists.
            one_sided = np.where(np.isfinite(above), above - here, here - below) / step
            slope = np.where(np.isfinite(slope), slope, np.where(here == -np.inf, 0.0, one_sided))
        return slope
