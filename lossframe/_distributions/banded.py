"""A distribution whose mass is known only to lie somewhere in each of its bands."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lossframe._claims.bands import agreed
from lossframe._distributions.base import Distribution
from lossframe._distributions.stepped import Stepped
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._typing import Array


class Banded(Stepped):
    """Each step lies over its `_starts` and up to its `x`.

    A figure is worked out with every band's mass at its start, and again at its end. It is NaN
    unless the two all but agree.
    """

    _starts: Array

    def support(self) -> tuple[float, float]:
        return self._least.support()[0], self._most.support()[1]

    def above(self, deductible: float) -> Distribution:
        if deductible <= self.support()[0] and self._starts[:1] < self.x[:1]:
            return self
        kept = super().above(deductible)
        assert isinstance(kept, Stepped)
        starts = np.maximum(self._starts[self.x.size - kept.x.size :], deductible)
        return _banded(starts, kept.x, kept.survival, self.known_until)

    def at_middles(self, low: float, high: float) -> Stepped:
        """The claims for pricing a layer, with each band at the middle of its part in the layer.

        The layer's mean is as it was, and every other figure has a value too.
        """
        middles = self._starts.clip(low, high) / 2 + self.x.clip(low, high) / 2
        return Stepped(middles, self.survival, self.known_until)

    def __repr__(self) -> str:
        return f"<distribution on {self.x.size:,} bands>"

    @lazy
    def _least(self) -> Stepped:
        return Stepped(self._starts, self.survival, self.known_until)

    @lazy
    def _most(self) -> Stepped:
        return Stepped(self.x, self.survival, self.known_until)

    def _scaled(self, factor: float) -> Distribution:
        ends = self.x * factor
        return _banded(self._starts * factor, ends, self.survival, self.known_until * factor)

    def _survival_at(self, x: Array, side: str = "right") -> Array:
        most = self._most._survival_at(x, side)
        least = np.minimum(self._least._survival_at(x, "left"), most)
        is_close = ~np.isnan(agreed(1 - most, 1 - least))
        return np.where(is_close, agreed(least, most), np.nan)

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        return agreed(*(side._quantile(log_cdf, log_sf) for side in (self._least, self._most)))

    def _log_area(self, order: float, low: float, high: float) -> float:
        area = self._figure(lambda side: core.exp(np.array([side._log_area(order, low, high)]))[0])
        return math.log(area) if area else -math.inf

    def _moment(self, order: float) -> float:
        return self._figure(lambda side: side._moment(order))

    def _distorted_mean(self, distort: Callable[[Array], Array]) -> float:
        return self._figure(lambda side: side._distorted_mean(distort))

    def _nodes(self) -> tuple[Array, Array]:
        return (self._starts + self.x) / 2, self.mass

    def _figure(self, of: Callable[[Stepped], float]) -> float:
        return float(agreed(*np.sort([of(self._least), of(self._most)])))


def _banded(starts: Array, x: Array, survival: Array, known_until: float) -> Banded:
    made = Banded(x, survival, known_until)
    made._starts = starts
    return made
