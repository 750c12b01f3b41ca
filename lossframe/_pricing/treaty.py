"""The price of one layer: from a frequency and a severity, or from many drawn pairs of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._document.pricing import Doubt
from lossframe._document.risk import Ranged
from lossframe._lazy import lazy
from lossframe._numbers import figure
from lossframe._pricing.aggregate import check_severity, counts_of
from lossframe._pricing.annual import Ceded, Mixed
from lossframe._pricing.frequency import Frequency
from lossframe._pricing.lattice import Lattice, Scenario, lattice_of, reach_of
from lossframe._pricing.layer import Layer, layer_of
from lossframe._pricing.payment import payment_of
from lossframe._pricing.total import Total
from lossframe._recommended.ensemble import ranged
from lossframe._typing import Array

_PRECISION = 3e-5  # the change on halving the step; what is left is a third of it
_FEWEST_CELLS, _MOST_CELLS = 2**7, 2**20
_MIXED_CELLS, _MOST_MIXED_CELLS, _MOST_WORK = 2**10, 2**17, 160 * 2**11
_FEWEST_MIXED, _MOST_MIXED = 24, 160
_NEGLIGIBLE, _UNRESOLVED = 1e-10, 1e-5  # chances beyond the lattice of one scenario, and of many
_WIDENING = 0.01  # the share of the variance that rounding claims to a lattice may add


class Quote:
    """`expected_loss` is for a year, after the annual terms. `premium` is the pure premium, which
    with the reinstatement premiums that it brings equals that. `annual` is the loss's distribution.
    """

    def __init__(self, layer: Layer, frequency: Frequency, severity: Distribution) -> None:
        self.layer, self._severity = layer, severity
        self._scenario = _scenario(layer, frequency, severity)
        self.expected_loss = self.premium = self._scenario.mean
        self.exhaustion = 0.0
        """The chance of using up the annual cover."""
        if layer._has_annual_terms and self._scenario.mean:
            self._apply_terms()
        self.rate_on_line = self.premium / layer.limit if layer.limit < math.inf else math.nan

    @property
    def return_period(self) -> float:
        """The years between claims that reach the layer."""
        rate = self._scenario.frequency.mean * float(self._severity.sf(self.layer.attachment))
        return 1 / rate if rate else math.inf

    @lazy
    def annual(self) -> Distribution:
        return Ceded(self._total, self.layer) if self.layer._has_annual_terms else self._total

    def __repr__(self) -> str:
        loss, premium = (figure(value, digits=6) for value in (self.expected_loss, self.premium))
        return f"<quote for {self.layer}: expected loss {loss}, premium {premium}>"

    @lazy
    def _total(self) -> Total:
        return Total(*self._scenario)

    def _apply_terms(self) -> None:
        layer, cells = self.layer, _FEWEST_CELLS
        end = layer.aad + layer._cover
        top = reach_of(self._scenario, _NEGLIGIBLE, end if end < math.inf else layer.aad)
        while True:
            lattice, before = lattice_of([self._scenario], top, cells), self._figures
            self.expected_loss, self.premium = (float(v[0]) for v in _losses(layer, lattice))
            self.exhaustion = lattice.reaching(end)
            slack = 1e-12 * top, 1e-12 * top, 1e-5
            pairs = zip(before, self._figures, slack, strict=True)
            is_settled = all(
                abs(a - b) <= _PRECISION * b + least or a == b for a, b, least in pairs
            )
            if (is_settled and cells > _FEWEST_CELLS) or cells >= _MOST_CELLS:
                return
            cells = 2 * cells

    @property
    def _figures(self) -> tuple[float, float, float]:
        return self.expected_loss, self.premium, self.exhaustion


class Outlook(NamedTuple):
    """A frequency and a severity, and pairs of them that the claims would also allow."""

    frequency: Frequency
    severity: Distribution
    frequencies: Sequence[Frequency]
    severities: Sequence[Distribution]


class RangedQuote:
    """As a `Quote`, but `expected_loss`, `premium` and `rate_on_line` have `value`, `low` and
    `high`, and `annual` and `exhaustion` mix the years of all the drawn pairs."""

    def __init__(self, layer: Layer, outlook: Outlook, confidence: float, tail: float) -> None:
        """`tail` is the smallest chance at which `annual` will be asked for a quantile."""
        self.layer, self._tail, self._confidence = layer, tail, confidence
        self._central = central = Quote(layer, outlook.frequency, outlook.severity)
        pairs = zip(outlook.frequencies, outlook.severities, strict=True)
        self._drawn = [_scenario(layer, *pair) for pair in pairs]
        losses = premiums = np.array([scenario.mean for scenario in self._drawn])
        if layer._has_annual_terms and self._lattice is not None:
            losses, premiums = _losses(layer, self._lattice)
        elif layer._has_annual_terms:
            losses = premiums = np.empty(0)
        self.expected_loss = ranged(central.expected_loss, losses, confidence)
        self.premium = ranged(central.premium, premiums, confidence)
        self.rate_on_line = Ranged(None, None, None)
        if layer.limit < math.inf:
            self.rate_on_line = ranged(central.rate_on_line, premiums / layer.limit, confidence)
        self.return_period = central.return_period

    @lazy
    def annual(self) -> Distribution:
        if self._lattice is None:
            return self._central.annual
        indices = (
            self._central._scenario.payment.tail_index,
            self._central._scenario.frequency.counts.tail_index,
        )
        return Mixed(self._lattice, self.layer, min(indices))

    @property
    def exhaustion(self) -> float:
        if self.layer._cover == math.inf or self._lattice is None:
            return self._central.exhaustion
        return self._lattice.reaching(self.layer.aad + self.layer._cover)

    def __repr__(self) -> str:
        loss, premium = (
            f"{figure(one.value)} ({figure(one.low)} to {figure(one.high)})"
            for one in (self.expected_loss, self.premium)
        )
        return f"<quote for {self.layer}: expected loss {loss}, premium {premium}>"

    @property
    def _doubt(self) -> Doubt | None:
        """Both act through the yearly loss before the annual terms, which is their product."""
        widths = []
        for drawn in zip(*((s.frequency.mean, s.payment.mean) for s in self._drawn), strict=True):
            ends = ranged(float(np.median(drawn)), np.array(drawn), self._confidence)
            is_open = not ends.low or ends.high is None or ends.high == math.inf
            widths.append(1e100 if is_open else math.log(ends.high / ends.low) ** 2)  # type: ignore[operator]
        return Doubt(*(width / sum(widths) for width in widths)) if sum(widths) else None

    @lazy
    def _lattice(self) -> Lattice | None:
        """None where there are no draws, or too many claims for any lattice."""
        if not any(scenario.mean for scenario in self._drawn):
            return None
        layer, ranked = self.layer, sorted(self._drawn, key=lambda scenario: scenario.mean)
        is_wild = (
            layer.limit == math.inf
            or self._central._scenario.frequency.counts.tail_index < math.inf
        )
        chance, level = (self._tail / 4, 0.7) if is_wild else (_UNRESOLVED, 0.97)
        end = layer.aad + layer._cover
        top = max(
            reach_of(ranked[int(level * len(ranked))], chance, end), 1.01 * layer.aad * is_wild
        )
        for _ in range(8):
            if top == math.inf or (cells := self._cells(top)) > _MOST_MIXED_CELLS:
                return None
            # Evenly ranked draws stand for the rest, and fewer where a lattice must be fine.
            count = min(max(_MOST_WORK // cells, _FEWEST_MIXED), _MOST_MIXED, len(ranked))
            chosen = [ranked[int((i + 0.5) * len(ranked) / count)] for i in range(count)]
            lattice = lattice_of(chosen, top, cells)
            if top >= end or lattice.survival[:, -1].mean() < max(3 * chance, self._tail / 50):
                break
            top = min(3 * top, end)
        return lattice

    def _cells(self, top: float) -> int:
        frequency, payment = self._central._scenario
        claims = frequency.mean * payment.chance
        if not 1 < claims < math.inf:
            return _MIXED_CELLS
        usual = payment.area(0.0, top) / payment.chance
        # Claims are capped at one that is rare in a year, since their variance may be infinite.
        variance = frequency.mean * payment.square_up_to(
            min(top, payment.isf(0.1 / frequency.mean)) or top
        )
        low, high = np.quantile([min(s.mean, top) for s in self._drawn], [0.25, 0.75])
        variance += min((high - low) / 1.35, claims * usual / 10) ** 2
        allowed = _WIDENING * variance / claims
        step = max(math.sqrt(6 * allowed), allowed / usual)
        return max(2 ** math.ceil(math.log2(max(top / step, 1))), _MIXED_CELLS)


def price(layer: Layer | str, frequency: Distribution | float, severity: Distribution) -> Quote:
    """A layer's expected loss, pure premium and rate on line, and its loss in a year.

    `frequency` is a distribution of counts, or the mean of a Poisson, of the claims that
    `severity` describes.
    """
    counts = counts_of(frequency)
    check_severity(severity)
    return Quote(layer_of(layer), Frequency(counts, 1), severity)


def _scenario(layer: Layer, frequency: Frequency, severity: Distribution) -> Scenario:
    return Scenario(frequency, payment_of(severity, layer.attachment, layer.limit))


def _losses(layer: Layer, lattice: Lattice) -> tuple[Array, Array]:
    if layer.aad >= lattice.top:
        return 0 * lattice.survival[:, 0], 0 * lattice.survival[:, 0]
    loss, premium = layer._loss_and_premium(lattice.lev)
    return np.maximum(loss, 0.0), np.maximum(premium, 0.0)
