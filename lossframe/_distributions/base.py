"""The interface that every distribution has, derived from a few methods in log space."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lossframe._distributions.generating import summed_pgf
from lossframe._distributions.quantile_table import QuantileTable
from lossframe._distributions.tail_index import estimate_tail_index
from lossframe._errors import InputError
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._native.core import LOGCDF, LOGPDF, LOGSF, Kernel
from lossframe._typing import Array
from lossframe._window import Window

_LOG_HALF = np.array([math.log(0.5)])
_KEPT_QUANTILES = 8
_PLAIN = float, int
_WORTH_A_TABLE = 200
_TIGHT = 1e-3  # a squared coefficient of variation under which raw moments cancel too much


class Distribution(ABC):
    """A law of losses or of counts.

    Methods take a number or an array and mirror `scipy.stats`. A moment that diverges is `inf`,
    and a figure that the data behind an estimate cannot fix is NaN.
    """

    counts = False
    _is_smooth_kernel = False  # whether `_compiled` is a family's own, which can be interpolated
    _by_density = False  # whether its tails are best summed from the density

    @abstractmethod
    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        """The log density or a log tail at positive x, which may have overflowed given `logx`."""

    @property
    @abstractmethod
    def tail_index(self) -> float:
        """Moments of this order and above are infinite."""

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def logpdf(self, x: ArrayLike) -> Any:
        return elementwise(lambda flat: self._log_anywhere(LOGPDF, flat), x)

    def logcdf(self, x: ArrayLike) -> Any:
        return elementwise(lambda flat: self._log_anywhere(LOGCDF, flat), x)

    def logsf(self, x: ArrayLike) -> Any:
        return elementwise(lambda flat: self._log_anywhere(LOGSF, flat), x)

    def pdf(self, x: ArrayLike) -> Any:
        return elementwise(core.exp, self.logpdf(x))

    def cdf(self, x: ArrayLike) -> Any:
        return elementwise(core.exp, self.logcdf(x))

    def sf(self, x: ArrayLike) -> Any:
        return elementwise(core.exp, self.logsf(x))

    def ppf(self, q: ArrayLike) -> Any:
        # A CTE asks again for the VaR at its level, so the first few are kept.
        if type(q) is not float or not 0 < q < 1:
            return elementwise(lambda p: self._quantile(core.log(p), core.log1p(-p)), q)
        if (x := self._known_quantiles.get(q)) is None:
            x = np.float64(self._one_quantile(math.log(q), math.log1p(-q)))
            if len(self._known_quantiles) < _KEPT_QUANTILES:
                self._known_quantiles[q] = x
        return x

    def isf(self, q: ArrayLike) -> Any:
        if type(q) is float and 0 < q < 1:
            return np.float64(self._one_quantile(math.log1p(-q), math.log(q)))
        return elementwise(lambda p: self._quantile(core.log1p(-p), core.log(p)), q)

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Any:
        """Random draws. `random_state` is a seed or a NumPy generator."""
        is_legacy = isinstance(random_state, np.random.RandomState)
        uniform = (random_state if is_legacy else np.random.default_rng(random_state)).random(size)
        # Generators can give 0, whose quantile is the end of the support.
        return elementwise(lambda u: self._draws(core.log(np.maximum(u, 2.0**-54))), uniform)

    def moment(self, k: float) -> float:
        """The mean of X to the power k."""
        if k == 0:
            return 1.0
        return math.inf if k >= self.tail_index else self._moment(float(k))

    def mean(self) -> float:
        return self.moment(1)

    def var(self) -> float:
        """The variance."""
        return self._central_moment(2)

    def std(self) -> float:
        return math.sqrt(self.var())

    def skewness(self) -> float:
        return self._standardised_moment(3)

    def kurtosis(self) -> float:
        """The excess kurtosis, which is 0 for a normal law."""
        return self._standardised_moment(4) - 3

    def lev(self, limit: ArrayLike) -> Any:
        """The limited expected value: the mean of min(X, limit)."""
        return self.layer(limit)

    def layer(self, limit: ArrayLike, attachment: ArrayLike = 0.0) -> Any:
        """The expected loss, per claim, to the layer `limit` in excess of `attachment`."""
        if isinstance(limit, _PLAIN) and isinstance(attachment, _PLAIN):
            return self._layer(limit, attachment)
        try:
            pair = np.broadcast_arrays(*(np.asarray(v, dtype=float) for v in (limit, attachment)))
        except (TypeError, ValueError) as error:
            raise InputError(f"A limit and an attachment are numbers ({error}).") from None
        return self._layers(pair[0].ravel(), pair[1].ravel()).reshape(pair[0].shape)[()]

    def above(self, deductible: float) -> Distribution:
        """The law of the ground-up amount of a claim that exceeds the deductible."""
        from lossframe._distributions.truncated import Truncated

        check_deductible(deductible)
        if deductible <= self.support()[0]:
            return self
        return Truncated(self, Window(float(deductible)))

    def _within(self, window: Window) -> Distribution:
        """The law of a claim that the window lets into a file."""
        from lossframe._distributions.truncated import truncated

        return truncated(self, window)

    def ilf(self, limit: ArrayLike, basic_limit: float) -> Any:
        """The increased limit factor: `lev(limit)` over `lev(basic_limit)`."""
        if not 0 < basic_limit < math.inf:
            raise InputError(f"The basic limit must be finite and above 0, not {basic_limit}.")
        return self.lev(limit) / (self.lev(float(basic_limit)) or math.nan)

    def ler(self, deductible: ArrayLike) -> Any:
        """The loss elimination ratio: the share of the mean that a deductible takes away.

        It is 0 at every finite deductible where the mean is infinite.
        """
        with np.errstate(invalid="ignore"):
            return np.minimum(self.lev(deductible) / (self.mean() or math.nan), 1.0)

    def inflate(self, rate: float) -> Distribution:
        """The law of amounts that are all larger by `rate`, such as 0.05 for 5%."""
        if self.counts:
            raise InputError("Inflation applies to amounts, and this is a distribution of counts.")
        if not (isinstance(rate, Real) and -1 < float(rate) < math.inf):
            raise InputError(f"Inflation is a rate above -1, such as 0.05 for 5%, not {rate!r}.")
        return self._scaled(1 + float(rate)) if rate else self

    def distorted_mean(self, distort: Callable[[Array], Array]) -> float:
        """The mean once `distort` has replaced each log survival, for a distortion risk measure.

        It must rise, and leave 0 and -inf as they are. Whether the result is finite is for the
        caller to know, from `tail_index`.
        """
        return self._distorted_mean(distort)

    def __getstate__(self) -> dict[str, Any]:
        return {k: v for k, v in vars(self).items() if k not in ("_compiled", "_quantile_table")}

    # What follows is derived from `_log`. Subclasses replace what they can do better.

    @lazy
    def _known_quantiles(self) -> dict[float, float]:
        return {}

    @lazy
    def _compiled(self) -> tuple[Kernel, Sequence[float]]:
        """A kernel and its parameters, through which the core inverts and integrates."""
        return Kernel(lambda what, _, x, logx, *rest: self._log(what, x, logx), 1), (0.0,)

    def _scaled(self, factor: float) -> Distribution:
        from lossframe._distributions.scaled import Scaled

        return Scaled(self, factor)

    def _distorted_mean(self, distort: Callable[[Array], Array]) -> float:
        kernel = Kernel(lambda what, _, x, logx, *rest: distort(self._log(LOGSF, x, logx)), 1)
        log_high = math.log(self.support()[1])
        return exp_or_inf(
            core.log_integral(kernel, (0.0,), LOGSF, 1.0, -math.inf, log_high, self._log_median)
        )

    def _pgf(self, z: Any) -> Any:
        """The generating function of a count, which is the mean of z^X at complex z."""
        return summed_pgf(self.pdf, self.sf, repr(self), z)

    def _log_at(self, what: int, x: Array, exposure: Array) -> Array:
        """The same as `_log`, for counts that each have their own exposure."""
        raise InputError(f"{self!r} has no form with exposure.")

    def _log_anywhere(self, what: int, x: Array) -> Array:
        if x.size and x.min() > 0 and x.max() < math.inf:
            return self._log(what, x)
        out = np.where(np.isnan(x), np.nan, -np.inf)
        if what == LOGPDF:
            out[x == 0] = self._log_density_at_zero()
        else:
            out[x <= 0 if what == LOGSF else x == math.inf] = 0.0
        if (inside := (x > 0) & (x < math.inf)).any():
            out[inside] = self._log(what, x[inside])
        return out

    def _log_density_at_zero(self) -> float:
        logx = np.array([-600.0, -700.0])
        near, nearer = map(float, self._log(LOGPDF, np.exp(logx), logx))
        if not math.isfinite(nearer) or abs(nearer - near) < 1e-9:
            return nearer
        return math.copysign(math.inf, nearer - near)

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        """The quantiles of probabilities that are given in both tails."""
        x = core.exp(
            core.log_quantile(*self._compiled, log_cdf, log_sf, self._log_guess(log_cdf, log_sf))
        )
        low, high = self.support()
        if low > 0 or high < math.inf:
            x = np.where(log_cdf == -np.inf, low, np.clip(x, low, high))
        return x

    def _one_quantile(self, log_cdf: float, log_sf: float) -> float:
        return float(self._quantile(np.array([log_cdf]), np.array([log_sf]))[0])

    def _log_guess(self, log_cdf: Array, log_sf: Array) -> Array | None:
        """Where the search for log quantiles should start."""
        return None

    def _draws(self, log_sf: Array) -> Array:
        """Quantiles for simulation, which may trade their last digits for speed."""
        if log_sf.size >= _WORTH_A_TABLE and not core.has_closed_quantile(*self._compiled):
            return self._quantile_table.lookup(log_sf)
        return self._quantile(core.log1mexp(log_sf), log_sf)

    @lazy
    def _quantile_table(self) -> QuantileTable:
        return QuantileTable(self._quantile, self.logpdf)

    def _sorted_tails(self, x: Array) -> Array:
        """Rows of CDF, log CDF and log survival at ascending x."""
        log_cdf = self._log_anywhere(LOGCDF, x)
        return np.array([core.exp(log_cdf), log_cdf, self._log_anywhere(LOGSF, x)])

    def _sorted_log_sf(self, x: Array) -> Array:
        """The log survival at many ascending amounts, interpolated so that any law is quick."""
        log_sf: Array = core.sorted_tails(*self._compiled, x, 0.0, self._by_density)[2]
        return log_sf

    @lazy
    def _log_median(self) -> float:
        return float(core.log_quantile(*self._compiled, _LOG_HALF, _LOG_HALF)[0])

    def _log_area(self, order: float, low: float, high: float) -> float:
        """The log of the integral of the survival function against x^order, from low to high."""
        if low >= (end := self.support()[1]):
            return -math.inf
        log_low, log_high = math.log(low) if low > 0 else -math.inf, math.log(min(high, end))
        anchor = log_low if low > 0 else self._log_median
        return math.log(order) + core.log_integral(
            *self._compiled, LOGSF, order, log_low, log_high, anchor
        )

    def _layer(self, limit: float, attachment: float) -> float:
        if not (limit >= 0 and attachment >= 0):
            raise InputError(
                f"A limit and an attachment must be 0 or more, not {limit:g} and {attachment:g}."
            )
        if limit == 0 or attachment == math.inf:
            return 0.0
        if limit == math.inf and (attachment == 0 or self.tail_index <= 1):
            return self.mean()
        return exp_or_inf(self._log_area(1.0, attachment, attachment + limit))

    def _layers(self, limits: Array, attachments: Array) -> Array:
        return np.array(list(map(self._layer, limits, attachments)), dtype=float)

    def _moment(self, order: float) -> float:
        """A moment of an order that is under the tail index."""
        if order > 0:
            return exp_or_inf(self._log_area(order, 0.0, math.inf))
        if -order >= estimate_tail_index(self, upper=False):
            return math.inf
        return -order * exp_or_inf(
            core.log_integral(*self._compiled, LOGCDF, order, -math.inf, math.inf, self._log_median)
        )

    def _central_moment(self, order: int) -> float:
        raw = [self.moment(k) for k in range(order + 1)]
        if not math.isfinite(raw[order]):
            return raw[order]
        if raw[2] < (1 + _TIGHT) * raw[1] ** 2:
            x, mass = self._nodes()
            return float(mass @ (x - mass @ x) ** order)
        return sum(
            math.comb(order, k) * raw[k] * (-raw[1]) ** (order - k) for k in range(order + 1)
        )

    def _nodes(self) -> tuple[Array, Array]:
        """Points and masses that stand for a narrow distribution in its central moments."""
        z = np.arange(-36, 160, 0.0625)
        log_cdf, log_sf = -np.logaddexp(0, -z), -np.logaddexp(0, z)
        mass = np.exp(log_cdf + log_sf)
        return self._quantile(log_cdf, log_sf), mass / mass.sum()

    def _standardised_moment(self, order: int) -> float:
        central = self._central_moment(order)
        if central == math.inf:
            return central
        spread = self.std()
        return math.prod([central, *[1 / spread] * order]) if spread else math.nan


def check_deductible(deductible: float) -> None:
    if not 0 <= deductible < math.inf:
        raise InputError(f"The deductible must be finite and not negative, not {deductible}.")


def elementwise(function: Callable[[Array], Array], values: ArrayLike) -> Any:
    """Applies a function of flat arrays to a number or to an array of any shape."""
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"A distribution takes numbers ({error}).") from None
    return function(array.ravel()).reshape(array.shape)[()]


def exp_or_inf(log_value: float) -> float:
    return math.inf if log_value > 709.78 else math.exp(log_value)
