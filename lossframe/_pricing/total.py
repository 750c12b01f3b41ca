"""The distribution of a total of payments.

No one grid can resolve both the body and a heavy tail. So there is a ladder of them, each `RATIO`
times as long as the last, and one is computed only when a question falls in its range.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._errors import InputError
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._native.core import LOGCDF, LOGPDF, LOGSF
from lossframe._numbers import figure, share
from lossframe._pricing.frequency import Frequency, compose
from lossframe._pricing.grid import PRECISION, RATIO, Grid, grid_up_to
from lossframe._pricing.payment import Payment
from lossframe._typing import Array, Mask

_SMALLEST_CHANCE = 1e-9  # a thousand times the rounding error of the transform
_FIRST_CHANCE = 1e-3  # roughly what lies beyond the first grid
_MOST_CLAIMS = 2e5  # that are followed, where the counts have a power tail
_MANY_CLAIMS = 1e4
_MOST_WIDENING = 0.04  # of the variance
_LOWEST, _HIGHEST = 1e-250, 1e250
_NOTABLE = 0.01  # a share of the mean


class Total(Distribution):
    """Moments are exact. Quantiles are good to about 1 part in 10,000 out to the tail probability
    `lost_mass`, and are refused beyond it. `pdf` leaves out the atoms at 0 and at full limits.
    """

    def __init__(self, frequency: Frequency, payment: Payment) -> None:
        self._frequency, self._payment = frequency, payment
        counts, policies = frequency.counts, frequency.policies
        self._heavy_counts = counts.tail_index < math.inf
        self._floor = max(_SMALLEST_CHANCE, 1e4 * frequency.rounding)
        if self._heavy_counts:
            most = _MOST_CLAIMS + 10 * float(counts.ppf(0.5))
            self._floor = min(max(self._floor, policies * float(counts.sf(most))), 0.5)
        claims = max(frequency.high_count(max(_FIRST_CHANCE, self._floor)), 1.0)
        large = (
            payment.isf(min(_FIRST_CHANCE / claims, payment.chance / 2)) if payment.mean else 1.0
        )
        # With many claims, the next grid is too coarse for the usual levels, so they must fit here.
        self._square = payment.square_up_to(large) if claims > _MANY_CLAIMS else 0.0
        spread = 3 * math.sqrt(claims * self._square)
        self._top = min(claims * payment.area(0.0, large) + spread + large, _HIGHEST) or 1.0
        self._grids: dict[int, Grid] = {}
        self._grid(0)

    @property
    def tail_index(self) -> float:
        if not (self._payment.mean and self._frequency.mean):
            return math.inf
        return min(self._frequency.counts.tail_index, self._payment.tail_index)

    def support(self) -> tuple[float, float]:
        pairs = zip(self._frequency.support(), self._payment.support(), strict=True)
        low, high = (n and x and n * x for n, x in pairs)
        return float(low), float(high)

    @property
    def lost_mass(self) -> float:
        """The probability of a total beyond those that the grids resolve."""
        return float(self.sf(self._reach))

    @lazy
    def lost_mean(self) -> float:
        """The share of the exact mean that the grids do not account for."""
        mean = self.mean()
        return abs(1 - self._area(0.0, self._reach) / mean) if mean else 0.0

    @property
    def warnings(self) -> list[str]:
        found = []
        if self.mean() == math.inf:
            cause = "severity" if self._payment.tail_index <= 1 else "frequency"
            found.append(
                f"The tail of the {cause} is too heavy to resolve: the mean total is infinite, and "
                "so is every CTE. VaRs and limited means hold."
                + " A limit on each claim makes all finite."
                * (cause == "severity")
            )
        elif self.lost_mean > _NOTABLE and self._reach:
            found.append(
                f"The tail is too heavy to resolve: {share(self.lost_mean)} of the mean comes from "
                f"totals above {figure(self._reach, digits=2)}, whose probability is "
                f"{self.lost_mass:.0e}. The mean and CTEs include it exactly; draws do not."
            )
        if not all(grid.settled for grid in self._grids.values()):
            found.append(
                f"There are too many claims for the finest grid, so quantiles may be off by more "
                f"than the usual {PRECISION:.2%}: by up to {_MOST_WIDENING / 2:.0%} of their "
                "distance from the mean. Moments are exact."
            )
        return found

    def __repr__(self) -> str:
        head = f"<aggregate: mean {figure(self.mean(), digits=7)}, lost mass {self.lost_mass:.0e}"
        return ". ".join([head, *self.warnings]) + ">"

    def _top_of(self, level: int) -> float:
        return self._top * RATIO**level

    def _grid(self, level: int) -> Grid:
        if level not in self._grids:
            top, noise = self._top_of(level), self._floor / 10
            self._grids[level] = grid_up_to(self._frequency, self._payment, top, noise, level < 0)
        return self._grids[level]

    def _cdf_at_top(self, level: int, of_level: int) -> float:
        return float(self._grid(of_level).cdf_at(np.array([self._top_of(level)]))[0])

    def _is_last(self, level: int) -> bool:
        return 1 - self._cdf_at_top(level, level) < self._floor or self._top_of(level) >= _HIGHEST

    def _is_first(self, level: int) -> bool:
        grid = self._grid(level)
        below = self._cdf_at_top(level - 1, level) - grid.cdf[0]
        return bool(grid.exact or below < self._floor / 10 or self._top_of(level) < _LOWEST)

    def _assign(
        self, values: Array, edge: Callable[[int, int], float]
    ) -> Iterator[tuple[Grid, Mask]]:
        """Each grid with the values in its range. `edge` gives a level's top, as a grid sees it."""
        level, above = 0, values > edge(0, 0)
        rest = values <= edge(0, 0)
        while (lower := rest & (values <= edge(level - 1, level))).any() and not self._is_first(
            level
        ):
            yield self._grid(level), rest & ~lower
            level, rest = level - 1, lower
        yield self._grid(level), rest
        level = 0
        while above.any() and not self._is_last(level):
            level += 1
            here = above & (values <= edge(level, level))
            yield self._grid(level), here
            above &= ~here

    def _by_amount(self, x: Array) -> Iterator[tuple[Grid, Mask]]:
        return self._assign(x, lambda level, _: self._top_of(level))

    def _solve(self, p: Array) -> Array:
        x = np.full(p.size, np.nan)
        for grid, rows in self._assign(p, self._cdf_at_top):
            x[rows] = grid.quantile(p[rows])
        return x.clip(*self.support(), out=x)

    @lazy
    def _reach(self) -> float:
        reach = float(self._solve(np.array([1 - self._floor]))[0])
        return _HIGHEST if math.isnan(reach) else reach

    @lazy
    def _at_reach(self) -> tuple[float, float]:
        """The survival there, and the distance over which it falls by a factor of e."""
        reach = np.array([self._reach])
        cdf = next((grid.cdf_at(reach)[0] for grid, rows in self._by_amount(reach) if rows[0]), 1.0)
        earlier = float(self._solve(np.array([max(1 - math.e * self._floor, 0)]))[0])
        return 1 - float(cdf), self._reach - earlier if earlier < self._reach else 0.0

    def _log_one_claim(self, x: Array, logx: Array | None = None) -> Array:
        """The expected number of single payments over x."""
        logs = self._payment.log_survival(np.maximum(x, 1e-300), logx)
        if self._payment.limit < math.inf:
            logs = np.where(x < self._payment.limit, logs, -np.inf)
        return logs + math.log(self._frequency.mean)

    def _log_far_tail(self, x: Array, logx: Array | None) -> Array:
        """Beyond the grids: one huge claim, a huge number of them, or else an exponential fall."""
        frequency, payment, (chance, scale) = self._frequency, self._payment, self._at_reach
        logs = np.full(x.size, -np.inf)
        with np.errstate(divide="ignore", over="ignore"):
            if scale and chance > 0:
                logs = math.log(chance) - (x - self._reach) / scale
            if 0 < frequency.mean < math.inf:
                logs = np.maximum(logs, self._log_one_claim(x, logx))
            if self._heavy_counts and 0 < payment.mean < math.inf:
                many = frequency.counts.logsf(x / payment.mean) + math.log(frequency.policies)
                logs = np.maximum(logs, many)
        if (high := self.support()[1]) < math.inf:
            logs[x >= high] = -np.inf
        capped: Array = np.minimum(logs, math.log(max(self._floor, chance)))
        return capped

    def _log(self, what: int, x: Array, logx: Array | None = None) -> Array:
        cdf, density = np.ones(x.size), np.zeros(x.size)
        for grid, rows in self._by_amount(x):
            cdf[rows] = grid.cdf_at(x[rows])
            if what == LOGPDF:
                density[rows] = grid.density_at(x[rows])
        if what == LOGPDF:
            return core.log(density)
        cdf[x >= self.support()[1]] = 1.0
        logs = core.log(cdf) if what == LOGCDF else core.log1p(-cdf)
        if (far := 1 - cdf < self._floor).any():
            log_sf = self._log_far_tail(x[far], None if logx is None else logx[far])
            logs[far] = log_sf if what == LOGSF else core.log1mexp(log_sf)
        return logs

    def _log_anywhere(self, what: int, x: Array) -> Array:
        logs = super()._log_anywhere(what, x)
        if what != LOGPDF and (x == 0).any():
            nothing = self._frequency.pgf(np.array([1 - self._payment.chance], dtype=complex)).real
            log_cdf = core.log(np.clip(nothing, 0.0, 1.0))
            if nothing[0] > 1 - self._floor and self._payment.mean:
                log_cdf[0] = -self._frequency.mean * self._payment.chance
            logs[x == 0] = log_cdf if what == LOGCDF else core.log1mexp(log_cdf)
        return logs

    def _log_density_at_zero(self) -> float:
        return float(self._log(LOGPDF, np.array([self._top * 1e-12]))[0])

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        p, (low, high) = core.exp(log_cdf), self.support()
        usable = np.isfinite(log_cdf + log_sf)
        grids = self._assign(np.where(usable, p, np.nan), self._cdf_at_top)
        if any(rows.any() and self._widening(grid) > _MOST_WIDENING for grid, rows in grids):
            raise InputError(
                "There are too many claims for the grid to resolve this quantile. The total is "
                "close to normal, so use its exact mean, standard deviation and skewness."
            )
        x = self._solve(np.where(usable, p, np.nan))
        is_remote = (
            np.minimum(log_sf, np.where(x > low, log_cdf, 0.0)) < math.log(self._floor) - 1e-6
        )
        if (usable & (is_remote | np.isnan(x)) & (x != high)).any():
            raise InputError(
                "This quantile of the aggregate is too far out in a tail to resolve. Ask for a "
                f"level between {self._floor:.1g} and 1 - {self._floor:.1g}."
            )
        return np.where(log_sf == -np.inf, high, np.where(log_cdf == -np.inf, low, x))

    def _widening(self, grid: Grid) -> float:
        """The most that rounding claims to a grid adds to the variance of the total, as a share."""
        if grid.settled or not self._square:
            return 0.0
        payment, counts = self._payment, self._frequency.counts
        added = min(payment.chance * grid.step / 4, payment.mean) * grid.step
        return added / (self._square + (counts.var() / counts.mean() - 1) * payment.mean**2)

    def _draws(self, log_sf: Array) -> Array:
        x = self._solve(np.minimum(-core.expm1(log_sf), 1 - self._floor))
        return np.nan_to_num(x, nan=_HIGHEST)

    @property
    def _log_median(self) -> float:
        """This is only an anchor for integrals, since the true median may be 0."""
        return math.log(self._top / 2)

    def _log_area(self, order: float, low: float, high: float) -> float:
        if order != 1:
            return super()._log_area(order, low, high)
        area = self._area(low, high)
        return math.log(area) if area > 0 else -math.inf

    def _area(self, low: float, high: float) -> float:
        if not low < (high := min(high, self.support()[1])):
            return 0.0
        if low and self.sf(low) <= self._floor:
            return math.exp(super()._log_area(1.0, low, high))
        if high == math.inf:
            return self._covering(low).excess(low)
        if self.sf(high) < self._floor and high > self._reach:
            far = math.exp(super()._log_area(1.0, self._reach, high))
            return self._area(low, self._reach) + far
        if low == 0 and high > 10 * self._covering(high).step:
            return self._covering(high).area(0.0, high)
        if low == 0:
            return high * float(self.sf(high / 2))
        # Each stretch comes from the grid that resolves it.
        first, last = (math.ceil(math.log(x / self._top, RATIO)) for x in (low, high))
        tops = [self._top_of(level) for level in range(first, last)]
        ends = [low, *(top for top in tops if low < top < high), high]
        return math.fsum(self._covering(b).area(a, b) for a, b in pairwise(ends))

    def _covering(self, amount: float) -> Grid:
        return next(grid for grid, rows in self._by_amount(np.array([amount])) if rows[0])

    def _distorted_mean(self, distort: Callable[[Array], Array]) -> float:
        if not self.mean():
            return 0.0
        mean = super()._distorted_mean(distort)
        chance, scale = self._at_reach
        guessed = scale * float(core.exp(distort(core.log(np.array([chance]))))[0])
        if guessed <= 1e-3 * mean:
            return mean
        if not abs(self._log_one_claim(np.array([self._reach]))[0] - math.log(chance)) < 0.01:
            raise InputError(
                "This distortion gives weight to totals too far out in the tail to resolve. "
                "Use a milder one."
            )
        return mean

    def _cumulants(self, order: int) -> list[float]:
        moments = [self._payment.moment(k) for k in range(1, order + 1)]
        if not (self._payment.mean and self._frequency.mean):
            return [0.0] * order
        return self._frequency.total_cumulants(moments)

    def _moment(self, order: float) -> float:
        if order < 0 and self.cdf(0) > 0:
            return math.inf
        if not (order.is_integer() and order > 0):
            return super()._moment(order)
        return compose([1.0] * int(order), self._cumulants(int(order)))[-1]

    def _central_moment(self, order: int) -> float:
        if order >= self.tail_index:
            return math.inf
        return compose([1.0] * order, [0.0, *self._cumulants(order)[1:]])[-1]
