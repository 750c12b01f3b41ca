"""Prices layers on one basis, with all the doubt that the result holds."""

from __future__ import annotations

import math
from statistics import fmean

import numpy as np
from msgspec.structs import replace

from lossframe._distributions.base import Distribution
from lossframe._document.pricing import Annual, LayerPrice
from lossframe._document.record import known
from lossframe._document.risk import Interval
from lossframe._errors import InputError, LossframeError
from lossframe._lazy import lazy
from lossframe._numbers import listed
from lossframe._pricing.annual import Mixed
from lossframe._pricing.as_if import as_if_years
from lossframe._pricing.basis import Basis
from lossframe._pricing.layer import WHOLE_CLAIM, Layer
from lossframe._pricing.outlook import Counting, counting_of
from lossframe._pricing.request import Request
from lossframe._pricing.treaty import RangedQuote
from lossframe._ranking.risk import Figure, tabled
from lossframe._recommended.ensemble import ranged
from lossframe._recommended.figures import is_swayed
from lossframe._results.models import RECOMMENDED

_USUAL_TAIL = 0.005


class Desk:
    def __init__(self, basis: Basis, request: Request) -> None:
        if basis.counts:
            raise InputError(
                "This result is of claim counts. Price a result of claim amounts, and give this "
                "one as --frequency."
            )
        self.basis, self.request = basis, request
        self.confidence: float = basis.result.settings.confidence
        self.rivals, self._severities = basis.rivals(), _usable_draws(basis)
        self.counting: Counting | None = counting_of(basis, request, self._severities)
        self.warnings = list(self.counting.warnings) if self.counting else []
        if not self._severities:
            self.warnings.append(
                f"There are no intervals, since the doubt about {basis.name} cannot be measured "
                "here. --model recommended has them."
            )
        elif basis.borrows_doubt:
            self.warnings.append(
                f"The fit of {listed(basis.on_boundary)} lacks standard errors, so the doubt about "
                "the severity is that of the recommended distribution."
            )

    def quote(self, layer: Layer) -> RangedQuote:
        if self.counting is None:
            raise InputError(
                "The claims have no dates, so there is no frequency. Give frequency=, as an "
                "expected number of claims or a distribution of counts, or read them with date=."
            )
        return RangedQuote(layer, self.counting.outlook, self.confidence, self._tail)

    def priced(self, layer: Layer) -> LayerPrice:
        row = self._per_claim(layer)
        if book := self.basis.result.findings.book:
            years = as_if_years(book, layer, self.basis.floor, self.basis.inflation)
            scaled = [year.at_volume for year in years if year.at_volume is not None]
            row = replace(
                row,
                as_if=years,
                burning_cost=fmean(year.loss for year in years) if years else None,
                burning_cost_at_volume=fmean(scaled) if scaled else None,
            )
        if self.counting is None or row.expected_loss is None:
            return row
        quote = self.quote(layer)
        annual = quote.annual if self._mixes else quote._central.annual
        return replace(
            row,
            pure_premium=quote.premium.value,
            aggregate=self._annual(row.label, quote, annual),
            expected_annual_loss=quote.expected_loss,
            premium=quote.premium,
            loaded_premium=self._loaded(quote, annual),
            rate_on_line=quote.rate_on_line.value,
            return_period=known(quote.return_period),
            exhaustion=quote.exhaustion if self._mixes else quote._central.exhaustion,
            doubt=quote._doubt,
        )

    @lazy
    def _mixes(self) -> bool:
        """One named family with a frequency that was given is a model, taken as it stands."""
        is_plain = self.basis.is_family and self.request.frequency is not None
        return bool(self._severities) and not is_plain

    @lazy
    def _tail(self) -> float:
        return min([_USUAL_TAIL, *(1 - figure.argument for figure in self.request.figures)])

    def _per_claim(self, layer: Layer) -> LayerPrice:
        def loss(severity: Distribution) -> float:
            return float(severity.layer(layer.limit, layer.attachment))

        central = self.basis.distribution
        drawn = np.array(list(map(loss, self._severities)))
        found = ranged(loss(central), drawn, self.confidence)
        tail = self.basis.result.recommended.tail if self.basis.model == RECOMMENDED else None
        if tail and drawn.size and layer != WHOLE_CLAIM and is_swayed(drawn, tail):
            self.warnings.append(
                f"The prior for the tail index, more than the claims, decides the price of {layer}."
            )
        tied = [loss(rival.distribution) for rival in self.rivals]
        return LayerPrice(
            label="whole claim" if layer == WHOLE_CLAIM else str(layer),
            limit=layer.limit,
            attachment=layer.attachment,
            aad=layer.aad,
            aal=layer._cover if layer._cover < math.inf else None,
            reinstatements=None if layer.reinstatements is None else list(layer.reinstatements),
            probability=known(central.sf(layer.attachment)),
            expected_loss=found.value,
            interval=Interval(found.low, found.high),
            range=Interval(min(tied), max(tied)) if tied else None,
        )

    def _annual(self, label: str, quote: RangedQuote, annual: Distribution) -> Annual:
        def value(figure: Figure) -> float | None:
            try:
                return known(figure.of(annual))
            except InputError as error:
                self.warnings.append(f"{label}: {error}")
                return None

        spread, risk = known(annual.std()), tabled(self.request.figures, value)
        if isinstance(annual, Mixed):
            return Annual(spread, risk, annual.beyond, 0.0, mixed=True)
        if self._mixes and quote.expected_loss.value:
            self.warnings.append(
                f"{label}: there are too many claims to compound each draw, so its annual VaR and "
                "CTE take the severity and frequency as known, and are too low."
            )
        total = quote._central._total
        self.warnings += [f"{label}: {warning}" for warning in total.warnings]
        return Annual(spread, risk, total.lost_mass, total.lost_mean, mixed=False)

    def _loaded(self, quote: RangedQuote, annual: Distribution) -> float | None:
        """Reinstatement premiums pay the same share of it as of the pure premium."""
        loading, loss, premium = (
            self.request.loading,
            quote._central.expected_loss,
            quote._central.premium,
        )
        if loading is None:
            return None
        loaded = loading.loaded(loss, annual)
        if loaded == math.inf > loss and quote.layer in self.request.layers:
            self.warnings.append(f"{quote.layer}: {loading.why_infinite(annual.tail_index)}")
        return known(loaded * (premium / loss if 0 < loss < math.inf else 1))


def _usable_draws(basis: Basis) -> list[Distribution]:
    basis.distribution  # noqa: B018 - its refusals come first
    try:
        return [basis.priced(draw) for draw in basis.wide_draws]
    except (LossframeError, ArithmeticError):  # a draw far along a ridge may be no distribution
        return []
