"""A blend of experience and an exposure rate, as one loss model.

What is blended is the yearly rate of claims over each amount. A layer's cost is the area under
that rate, so the layers of a blend add up.
"""

from __future__ import annotations

import math

import numpy as np

from lossframe._claims.spacing import even_normals
from lossframe._distributions.curve import through
from lossframe._errors import InputError
from lossframe._fits.recommended.draws import generator
from lossframe._lazy import lazy
from lossframe._pricing.covers import beside_heaps
from lossframe._pricing.layer import Layer
from lossframe._pricing.loss_model import LossModel, Pair
from lossframe._records.policies import MethodRates
from lossframe._typing import Array

_DRAWS = 200  # Of the benchmark, where experience has none
_KNOTS = 200
_ENDS, _SPAN = (0.05, 0.95), 3.29  # Quantiles of the draws, and the standard deviations between
_NOTHING = 1e-300


class Blend:
    """By default each method counts by its precision, in logs. A `credibility` that is given is
    instead the plain weight of experience. `doubt` is the benchmark's, as a deviation in logs."""

    def __init__(
        self,
        experience: LossModel,
        exposure: LossModel,
        doubt: float,
        credibility: float | None,
        largest_risk: float,
    ) -> None:
        if not experience._draws and credibility is None:
            raise InputError(
                "This model has no intervals, so it cannot be weighed against the exposure rate. "
                "Give --credibility, or choose another --model."
            )
        self.experience, self._benchmark, self._credibility = experience, exposure, credibility
        count = len(experience._draws) or _DRAWS
        normals = even_normals(count)
        self._errors = np.exp(doubt * generator(5).permutation(normals))
        self._x = x = _knots(experience._central, exposure._central, credibility is not None)
        self._own, self._market = (_rates(one._central, x) for one in (experience, exposure))
        self._drawn = np.array([_rates(one, x) for one in experience._draws] or [self._own] * count)
        if credibility is not None:
            self._weight = np.full(x.size, credibility)
            return
        low, high = np.log(np.quantile(self._drawn, _ENDS, axis=0) + _NOTHING)
        weight = doubt**2 / np.maximum(doubt**2 + ((high - low) / _SPAN) ** 2, _NOTHING)
        # Where one method has no claims, the profile decides, unless the claims show a larger risk.
        is_passed = largest_risk > 1.001 * exposure._central.severity.support()[1]
        self._weight = np.where(self._market > 0, np.where(self._own > 0, weight, 0.0), is_passed)

    @lazy
    def exposure(self) -> LossModel:
        """The exposure rate, with draws that carry the doubt about it."""
        frequency, severity = self._benchmark._central
        draws = [(frequency.times(error), severity) for error in self._errors.tolist()]
        return LossModel(frequency, severity, draws, confidence=self.experience._confidence)

    @lazy
    def model(self) -> LossModel:
        if self._credibility == 1:
            return self.experience
        if self._credibility == 0:
            return self.exposure
        central = self.experience._central
        pairs = zip(
            self.experience._draws or [central] * _DRAWS, self._drawn, self._errors, strict=True
        )
        draws = [self._pair(pair, rates, error) for pair, rates, error in pairs]
        return LossModel(
            *self._pair(central, self._own, 1.0), draws, confidence=self.experience._confidence
        )

    def weight_in(self, layer: Layer) -> float:
        """The weight of experience, averaged over the layer's cost."""
        x, rates = self._x, self._blended(self._own, 1.0)
        areas = np.diff(layer._on_a_claim.paid_on(np.append(0.0, x))) * np.append(
            rates[0], rates[:-1]
        )
        weights = np.append(self._weight[0], self._weight[:-1])
        if not areas.sum() > 0:
            return float(
                self._weight[min(int(x.searchsorted(layer.attachment, "right")), x.size - 1)]
            )
        return float(min(areas @ weights / areas.sum(), 1.0))

    def rates_at(self, amounts: Array) -> list[MethodRates]:
        models = self.experience, self._benchmark, self.model
        rates = [one._central.frequency.mean * one._central.severity.sf(amounts) for one in models]
        columns = amounts, *np.nan_to_num(rates), np.interp(amounts, self._x, self._weight)
        return list(map(MethodRates, *(column.tolist() for column in columns)))

    def _blended(self, own: Array, error: float) -> Array:
        weight, market = self._weight, error * self._market
        if self._credibility is not None:
            return np.asarray(weight * own + (1 - weight) * market)
        # A draw with no claims at some amount is taken only as far under the others as is usual.
        own = np.maximum(own, self._own * self._lowest_ratio)
        return np.minimum.accumulate(own**weight * market ** (1 - weight))

    @lazy
    def _lowest_ratio(self) -> Array:
        ratios = np.quantile(self._drawn, _ENDS[0], axis=0) / np.maximum(self._own, _NOTHING)
        return np.asarray(np.clip(ratios**2, _NOTHING, 1.0))

    def _pair(self, pair: Pair, own: Array, error: float) -> Pair:
        """The blend keeps the spread of experience's frequency, at its own rate."""
        rates = self._blended(own, error)
        indices = pair.severity.tail_index, self._benchmark._central.severity.tail_index
        severity = through(self._x, rates, min(indices))
        return Pair(pair.frequency.times(max(rates[0], _NOTHING) / pair.frequency.mean), severity)


def _rates(pair: Pair, x: Array) -> Array:
    return np.asarray(pair.frequency.mean * np.nan_to_num(pair.severity.sf(beside_heaps(x))))


def _knots(experience: Pair, exposure: Pair, is_whole: bool) -> Array:
    """Those of both severities: from the ground if `is_whole`, or from where experience starts."""
    own, market = experience.severity, exposure.severity
    found = [getattr(law, "x", np.empty(0)) for law in (own, market)]
    low = own.support()[0] or float(own.ppf(1e-6))
    far = float(np.nan_to_num(own.isf(1e-12), nan=own.support()[1], posinf=1e290))
    end = max(min(far, 1e290), found[1][-1], 2 * low)
    heaps = np.concatenate([[low], *(x[1:][x[1:] == x[:-1]] for x in found)])
    heaps = np.append(heaps, [own.support()[1]] * (own.support()[1] < math.inf))
    low = min(low, found[1][0]) if is_whole else low
    x = np.unique(np.concatenate([*found, heaps, np.geomspace(low, end, _KNOTS)]))
    x = np.sort(np.append(x, np.unique(heaps)))
    return np.asarray(x[(x >= low) & (x <= end)])
