"""What a mix of policies pays, where one law gives the ground-up claims of them all."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._distributions.curve import Curve, through
from lossframe._distributions.stepped import Stepped
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._native.core import LOGSF
from lossframe._typing import Array, Codes

_KNOTS, _FAR_KNOTS = 400, 60
_RARE, _RAREST = 1e-5, 1e-13  # The chances at which those two sets of knots end
_TINY = 1e-6  # Of the smallest limit. Payments under this are not told apart.
_MOST_STEPS = 2000


@dataclass(frozen=True, eq=False)
class Covers:
    """Each cover pays what its scale times a claim exceeds its deductible by, up to its limit.

    Only losses over the `floor` are counted.
    """

    deductibles: Array
    limits: Array
    scales: Array
    floor: float = 0.0

    def to_layer(self, law: Distribution, limit: float, attachment: float) -> Array:
        """Each cover's expected payment into a layer, for one claim of the law."""
        own, found = np.flatnonzero(self.limits > attachment), np.zeros(self.limits.size)
        starts, scales = self.deductibles[own] + attachment, self.scales[own]
        widths = np.minimum(limit, self.limits[own] - attachment)
        sure = np.clip(self.floor - starts, 0.0, widths)
        pairs = np.empty(own.size, dtype=complex)  # So that equal layers are worked out once
        pairs.real, pairs.imag = (widths - sure) / scales, (starts + sure) / scales
        distinct, places = np.unique(pairs, return_inverse=True)
        found[own] = scales * law.layer(distinct.real, distinct.imag)[places]
        if sure.any():
            found[own] += sure * law.sf(self.floor / scales)
        return found

    def rates(self, law: Distribution, weights: Array, x: Array) -> Array:
        """The weighted sum of the covers' chances of paying more than each of some knots."""
        y, ((deductibles, scales), kind) = beside_heaps(x), self._kinds
        stops = kind * (x.size + 1) + y.searchsorted(self.limits)
        stopping = np.bincount(stops, weights, scales.size * (x.size + 1)).reshape(scales.size, -1)
        paying = np.cumsum(stopping[:, ::-1], axis=1)[:, -2::-1]
        rows, columns = np.nonzero(paying)
        amounts = np.maximum(y[columns] + deductibles[rows], self.floor) / scales[rows]
        passing = core.exp(law._log(LOGSF, amounts))
        return np.bincount(columns, paying[rows, columns] * passing, x.size).astype(float)

    def chance(self, law: Distribution, weights: Array) -> float:
        """The weighted sum of the covers' chances of paying anything."""
        if not (self.floor or self.deductibles.any()):
            return float(weights.sum())
        return float(weights @ law.sf(np.maximum(self.deductibles, self.floor) / self.scales))

    def tops(self, law: Distribution) -> Array:
        """The most that each cover can pay."""
        return np.asarray(
            np.minimum(self.limits, law.support()[1] * self.scales - self.deductibles)
        )

    def knots(self, law: Distribution) -> Array:
        """Amounts between which the `rates` are smooth. A heap, as at a limit, has two."""
        tops = self.tops(law)
        heaps = tops[(tops > 0) & (tops < math.inf)]
        starts = np.maximum(law.support()[0] * self.scales, self.floor) - self.deductibles
        low = max(self.smallest(law), min(starts.min(), heaps.min(initial=math.inf)))
        high = far = max(heaps.max(initial=0.0), low)
        if tops.max() == math.inf:
            rare, rarest = np.clip(law.isf([_RARE, _RAREST]) * self.scales.max(), 2 * high, 1e290)
            high, far = rare, max(rarest, 2 * rare)
        x = np.append(np.geomspace(low, high, _KNOTS), np.geomspace(high, far, _FAR_KNOTS))
        (deductibles, scales), _ = self._kinds
        if scales.size == 1 and isinstance(law, Curve | Stepped) and law.x.size <= _MOST_STEPS:
            own = law.x * scales - deductibles
            is_heap = np.append(own[1:] == own[:-1], False) | isinstance(law, Stepped)
            x, heaps = np.append(x, own), np.append(heaps, own[is_heap])
        x = np.sort(np.append(np.unique(np.append(x, heaps)), np.unique(np.append(heaps, low))))
        return np.asarray(x[(x >= min(low, far)) & (x <= far)])

    def smallest(self, law: Distribution) -> float:
        """The payment under which no layer is expected to start."""
        tops = self.tops(law)
        lowest = tops[tops > 0].min(initial=math.inf)
        return _TINY * float(lowest if lowest < math.inf else law.ppf(0.5) * self.scales.min())

    @lazy
    def _kinds(self) -> tuple[Array, Codes]:
        """The different pairs of a deductible and a scale, and each cover's place among them."""
        pairs, places = np.unique(self.deductibles + 1j * self.scales, return_inverse=True)
        return np.array([pairs.real, pairs.imag]), places


def beside_heaps(x: Array) -> Array:
    """Knots as amounts. Two that are equal stand just to either side, whatever their rounding."""
    is_heap = x[1:] == x[:-1]
    return np.asarray(x * (1 + 1e-12 * (np.append(0.0, is_heap) - np.append(is_heap, 0.0))))


class Payments(Curve):
    """The law of a payment, where the covers have claims in proportion to their `weights`.

    Its layers are exact. Its other figures come from a curve, which is made when they are needed.
    `claims` is the weighted sum of the chances of a payment.
    """

    def __init__(self, law: Distribution, covers: Covers, weights: Array) -> None:
        self._law, self._covers, self._weights = law, covers, weights
        self.claims = covers.chance(law, weights)
        # A curve such as Riebesell's has no end of tiny claims. Fewer of the same cost stand in.
        smallest = covers.smallest(law)
        as_larger = float(weights @ covers.to_layer(law, smallest, 0.0)) / smallest
        self.claims = as_larger if as_larger < self.claims / 2 else self.claims

    @lazy
    def x(self) -> Array:
        return self._curve.x

    @lazy
    def hazard(self) -> Array:
        return self._curve.hazard

    @lazy
    def _index(self) -> float:
        return self._curve._index

    @property
    def tail_index(self) -> float:
        return self._law.tail_index if self._covers.limits.max() == math.inf else math.inf

    def cell_areas(self, edges: Array) -> Array:
        areas = super().cell_areas(edges)
        exact = self._layer(float(edges[-1] - edges[0]), float(edges[0]))
        return areas * (exact / total) if (total := areas.sum()) else areas

    def __getstate__(self) -> dict[str, Any]:
        return {name: vars(self)[name] for name in ("_law", "_covers", "_weights", "claims")}

    @lazy
    def _curve(self) -> Curve:
        x = self._covers.knots(self._law)
        rates = self._covers.rates(self._law, self._weights, x)
        return through(x, np.append(self.claims, rates[1:]), self.tail_index)

    def _layer(self, limit: float, attachment: float) -> float:
        if not (limit > 0 and 0 <= attachment < math.inf):
            return super()._layer(limit, attachment)
        return (
            float(self._weights @ self._covers.to_layer(self._law, limit, attachment)) / self.claims
        )
