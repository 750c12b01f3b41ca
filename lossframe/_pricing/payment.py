"""What is paid on one claim, and that payment spread over a grid."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from lossframe._distributions.banded import Banded
from lossframe._distributions.base import Distribution, exp_or_inf
from lossframe._distributions.curve import Curve
from lossframe._distributions.stepped import Stepped
from lossframe._errors import InputError
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._native.core import LOGSF, Kernel
from lossframe._typing import Array

_SPLIT = 16  # pieces into which a cell is cut where Simpson's rule is not enough
_MOST_DEPTH = 12
_MOST_CUT = 4096  # cells at one depth
_TOLERANCE = 1e-8  # of a cell's area, as a share of the whole
_MOST_MISSED = 1e-6  # of the whole area, in any stretch of cells
_SPREAD_THIN = 1e-4  # of the area of a stretch: a miss that is shared out, and not sought
_MOST_POINTS = 2_000_000


class Payment:
    """min(max(X - deductible, 0), limit) for a claim X."""

    unit = 0.0
    """A number that divides every payment, where there is one."""

    def __init__(self, severity: Distribution, deductible: float, limit: float) -> None:
        self.severity, self.deductible, self.limit = severity, deductible, limit
        self.tail_index = severity.tail_index if limit == math.inf else math.inf
        self._known_areas: dict[tuple[float, float], float] = {}
        self.mean = self.area(0.0, math.inf)

    @lazy
    def chance(self) -> float:
        return float(self.severity.sf(self.deductible))

    @lazy
    def at_limit(self) -> float:
        if self.limit == math.inf:
            return 0.0
        return float(self.severity.sf(np.nextafter(self.deductible + self.limit, 0)))

    def support(self) -> tuple[float, float]:
        low, high = (min(max(x - self.deductible, 0), self.limit) for x in self.severity.support())
        return low, high

    def isf(self, chance: float) -> float:
        amount = float(self.severity.isf(chance))  # unknown only beyond the limit
        return (
            self.limit
            if math.isnan(amount)
            else min(max(amount - self.deductible, 0.0), self.limit)
        )

    def area(self, low: float, high: float) -> float:
        """The mean of the part of a payment between two amounts."""
        width = min(high, self.limit) - low
        if (low, width) not in self._known_areas:  # each halving of a grid's step asks again
            area = self.severity.layer(width, self.deductible + low) if width > 0 else 0.0
            self._known_areas[low, width] = float(area)
        return self._known_areas[low, width]

    def square_up_to(self, amount: float) -> float:
        """Roughly, the mean square of a payment that is capped at an amount."""
        ends = [0.0, *np.geomspace(amount * 1e-6, amount, 30).tolist()]
        return sum((low + high) * self.area(low, high) for low, high in pairwise(ends))

    def moment(self, order: int) -> float:
        if order >= self.tail_index or order == 1 or not self.mean:
            return self.mean if order == 1 or not self.mean else math.inf
        if not self.deductible and self.limit == math.inf:
            return self.severity.moment(order)
        kernel = Kernel(lambda what, _, y, logy, *rest: self.log_survival(y, logy), 1)
        ends = -math.inf, math.log(self.support()[1])
        anchor = math.log(self.mean / self.chance)
        return order * exp_or_inf(core.log_integral(kernel, (0.0,), LOGSF, order, *ends, anchor))

    def log_survival(self, y: Array, logy: Array | None = None) -> Array:
        """The log survival at positive payments, as if there were no limit."""
        if logy is not None and self.deductible:
            logy = np.logaddexp(logy, math.log(self.deductible))
        return self.severity._log(LOGSF, y + self.deductible, logy)

    def cell_survival(self, step: float, count: int) -> Array:
        """The mean survival over each cell of a grid. Its differences are the masses that keep the
        mean. Either of the step and the limit must divide the other."""
        heights = np.zeros(count)
        if self.limit <= step:
            heights[0] = self.mean / step
            return heights
        used = round(min(self.limit / step, count))
        heights[:used] = self._cell_areas(step, used) / step
        return heights

    def _cell_areas(self, step: float, count: int) -> Array:
        exact = self.area(0.0, count * step)
        areas: Array = self._areas(np.zeros(1), step, count, exact, 0)[0]
        self._mend(areas, step, 0, exact, _MOST_MISSED * exact)
        return areas

    def _mend(self, areas: Array, step: float, first: int, exact: float, slack: float) -> None:
        """Finds by halving the cells in which a kink or a jump hid from Simpson's rule, and gives
        them their exact areas."""
        if abs(areas.sum() - exact) <= slack:
            return
        if not math.isfinite(exact):
            raise InputError(f"{self.severity!r} has no finite limited mean. Check its logsf.")
        if abs(areas.sum() - exact) <= _SPREAD_THIN * exact:  # as by an approximate density
            areas *= exact / areas.sum()
            return
        if areas.size == 1:
            areas[0] = exact
            return
        half = areas.size // 2
        lower = self.area(first * step, (first + half) * step)
        self._mend(areas[:half], step, first, lower, slack)
        self._mend(areas[half:], step, first + half, max(exact - lower, 0.0), slack)

    def _areas(self, starts: Array, step: float, count: int, whole: float, depth: int) -> Array:
        """The area of a row of cells from each start, by Simpson. Rough cells are cut finer."""
        y = starts[:, None] + step / 2 * np.arange(2 * count + 3)
        x = np.maximum(y.ravel(), 1e-300) + self.deductible
        log_sf = self.severity._log(LOGSF, x) if depth else self.severity._sorted_log_sf(x)
        s = core.exp(log_sf).reshape(y.shape)
        areas: Array = (s[:, :-3:2] + 4 * s[:, 1:-2:2] + s[:, 2:-1:2]) * (step / 6)
        # The fourth difference, over a cell and the next
        bend = s[:, :-4:2] + s[:, 4::2] - 4 * (s[:, 1:-3:2] + s[:, 3:-1:2]) + 6 * s[:, 2:-2:2]
        rows, cells = np.nonzero(np.abs(bend) * (step / 30) > _TOLERANCE * whole)
        if 0 < rows.size <= _MOST_CUT and depth < _MOST_DEPTH:
            finer = self._areas(y[rows, 2 * cells], step / _SPLIT, _SPLIT, whole, depth + 1)
            areas[rows, cells] = finer.sum(axis=1)
        return areas


class CurvePayment(Payment):
    """Payments under a curve of power laws, for which every area is exact."""

    severity: Curve

    def moment(self, order: int) -> float:
        if order >= self.tail_index or order == 1 or not self.mean:
            return super().moment(order)
        d, ends = self.deductible, (self.deductible, self.deductible + self.limit)
        return math.fsum(
            math.comb(order, k)
            * (-d) ** (order - k)
            * exp_or_inf(self.severity._log_area(k, *ends))
            for k in range(1, order + 1)
        )

    def _cell_areas(self, step: float, count: int) -> Array:
        return self.severity.cell_areas(self.deductible + step * np.arange(count + 1.0))


class SteppedPayment(Payment):
    """Payments that take finitely many values, for which every area is exact."""

    def __init__(self, severity: Stepped, deductible: float, limit: float) -> None:
        super().__init__(severity, deductible, limit)
        self._amounts = np.clip(np.append(severity.x - deductible, limit), 0, limit)
        self._mass = np.append(severity.mass, severity.unplaced)
        if not severity.unplaced:
            self._amounts, self._mass = self._amounts[:-1], self._mass[:-1]
        if self._amounts[-1] < 2.0**53 and np.all(self._amounts == self._amounts.round()):
            self.unit = float(np.gcd.reduce(self._amounts.astype(np.int64)))

    def moment(self, order: int) -> float:
        return float(self._mass @ self._amounts**order)

    def log_survival(self, y: Array, logy: Array | None = None) -> Array:
        return super().log_survival(np.minimum(y, self.limit))

    def cell_survival(self, step: float, count: int) -> Array:
        places = np.minimum(self._amounts / step, count)
        cells = places.astype(np.intp)
        within = np.bincount(cells, self._mass * (places - cells), count + 1)
        from_each = np.cumsum(np.bincount(cells, self._mass, count + 1)[::-1])[::-1]
        return np.asarray(from_each[1:] + within[:-1], dtype=np.float64)


def payment_of(severity: Distribution, deductible: float, limit: float) -> Payment:
    if isinstance(severity, Curve):
        return CurvePayment(severity, deductible, limit)
    if math.isnan(severity.layer(limit, deductible)):
        raise InputError(
            "The claims say nothing beyond their own limits, so their total is unknown. "
            "Give a limit that is no higher, or use a fitted model."
        )
    if isinstance(severity, Banded):  # a grid cannot settle on chances that are unknown in a band
        severity = severity.at_middles(deductible, deductible + limit)
    if severity.counts and not isinstance(severity, Stepped):
        last = min(float(severity.isf(1e-30)), np.ceil(deductible + limit))
        if not last < _MOST_POINTS:
            raise InputError(
                f"{severity!r} has too long a tail to serve as a severity. Give a limit under "
                f"{_MOST_POINTS:,}, or check that the frequency comes first."
            )
        x = np.arange(last + 1)
        severity = Stepped(x, np.append(severity.sf(x[:-1]), 0.0))
    if isinstance(severity, Stepped):
        return SteppedPayment(severity, deductible, limit)
    return Payment(severity, deductible, limit)
