"""The claims' own distribution, as the result document keeps it, in the forms that plots need."""

from __future__ import annotations

import numpy as np

from lossframe._exhibits.plots.axes import NothingToDraw
from lossframe._native import core
from lossframe._records.run import Findings
from lossframe._typing import Array, Mask

_FROM_ZERO = 0.1  # of its end, where a log scale starts a band from zero
_COARSE = 0.8  # the start of a band, as a share of its end


class Staircase:
    """`x` and `survival` trace the product-limit estimate: exactly where the document keeps every
    step, and through exact points where it keeps groups of them. For claims in bands they are
    the `edges`, which are joined by straight lines."""

    def __init__(self, findings: Findings) -> None:
        if findings.steps is None:
            raise NothingToDraw("A segment does not keep its claims. Run it alone, with --where.")
        steps, self._claims = findings.steps, findings.data
        self._steps = steps
        ends, after = np.array(steps.x, dtype=float), np.array(steps.survival, dtype=float)
        if ends.size < 2:
            raise NothingToDraw("The claims fix fewer than two points of their distribution.")
        before = np.append(1.0, after[:-1])
        single = np.array(steps.mean or ends) == ends
        self.complete: bool = steps.complete
        self.unplaced = float(after[-1])
        self.low = float(ends[0])
        self.high = float(max(steps.known_until or 0, ends[-1]) if self.unplaced else ends[-1])
        corners = np.column_stack([single, np.ones_like(single)]).ravel()
        self.x = np.append(np.repeat(ends, 2)[corners], self.high)
        self.survival = np.append(np.column_stack([before, after]).ravel()[corners], self.unplaced)
        # A step stands at its middle, and a group at the middle of its last claim.
        half = np.minimum((before - after) / 2, np.where(single, 1.0, 0.5 / self._claims.n))
        self._ends, self._levels = ends[before > after], (after + half)[before > after]
        self.edges, self.is_coarse = np.empty(0), False
        if steps.lower is not None:
            self._through_bands(np.where(single, steps.lower, ends), ends, before, after, single)

    def _through_bands(
        self, lower: Array, ends: Array, before: Array, after: Array, single: Mask
    ) -> None:
        corners = np.column_stack([single & (lower > 0), np.ones_like(single)]).ravel()
        self.x = np.append(np.column_stack([lower, ends]).ravel()[corners], self.high)
        self.survival = np.append(np.column_stack([before, after]).ravel()[corners], self.unplaced)
        self.low = float(lower[0] or _FROM_ZERO * ends[0])
        self.edges = np.unique(np.append(self.low, self.x))
        self.is_coarse = bool(np.median(lower / ends) < _COARSE)
        is_band = lower < ends
        levels = np.where(is_band, after, (before + after) / 2)
        levels = np.where(single, levels, after)
        shown = (before > after) & (levels > 0)
        self._ends, self._levels = ends[shown], levels[shown]

    def sf(self, x: Array) -> Array:
        if self.low < self.x[0]:  # a band from zero
            return np.asarray(np.interp(x, np.append(0, self.x), np.append(1, self.survival)))
        return np.asarray(np.interp(x, self.x, self.survival, left=1.0))

    def quantile(self, level: float) -> float:
        """The claims' quantile, or their highest known amount if the quantile is beyond it."""
        return float(self.x[min(int(np.searchsorted(-self.survival, level - 1)), self.x.size - 1)])

    def shares(self, edges: Array) -> Array:
        """The share of claims in each bin. Bins hold their upper edge, and the first both."""
        return -np.diff(np.append(1.0, self.sf(edges[1:])))

    def area_above(self, threshold: float) -> float:
        """The mean of the part of a claim that lies between a threshold and `high`."""
        x = np.append(threshold, self.x[self.x > threshold])
        return float(np.trapezoid(np.append(self.sf(x[:1]), self.survival[self.x > threshold]), x))

    def positions(self, most: int) -> tuple[Array, Array]:
        """Amounts and their plotting positions, as survivals. Thinning spares both tails."""
        if self._ends.size <= most:
            return self._ends, self._levels
        odds = np.log1p(-self._levels) - np.log(self._levels)
        kept = np.unique(np.searchsorted(odds, np.linspace(odds[0], odds[-1], most)))
        return self._ends[kept], self._levels[kept]

    def band(self, confidence: float, points: int = 120) -> tuple[Array, Array, Array]:
        """Plotting positions, and between which true survivals the claim at each one lies."""
        ends = np.log(self._levels[[0, -1]]) - np.log1p(-self._levels[[0, -1]])
        levels = 1 / (1 + np.exp(-np.linspace(ends[0], ends[1], points)))
        n = self.effective_claims(levels)
        above, below = n * levels + 0.5, n * (1 - levels) + 0.5  # an order statistic's beta law
        low, high = (core.beta_end(above, below, (1 - confidence) / 2, up) for up in (False, True))
        return levels, low, high

    def effective_claims(self, levels: Array) -> Array:
        """How many complete claims would fix each survival as closely, by Greenwood's variance."""
        if self.complete:
            return np.full(levels.size, float(self._claims.n))
        after, variance = (
            np.array(one, dtype=float) for one in (self._steps.survival, self._steps.greenwood)
        )
        known = (after > 0) & (variance > 0)
        claims = (1 - after[known]) / (after[known] * variance[known])
        return np.asarray(np.interp(-levels, -after[known], claims))
