"""The rows of a price: each layer on one claim, on the file's own years, and on a modelled year."""

from __future__ import annotations

import dataclasses
import math
from statistics import fmean

import numpy as np
from msgspec.structs import replace

from lossframe._distributions.base import Distribution
from lossframe._errors import InputError, LossframeError
from lossframe._fits.recommended.ensemble import ranged
from lossframe._fits.recommended.figures import is_swayed
from lossframe._lazy import lazy
from lossframe._pricing.burning_cost import as_if_years
from lossframe._pricing.development import layer_development
from lossframe._pricing.layer import WHOLE_CLAIM, Layer
from lossframe._pricing.loss_model import LossModel
from lossframe._pricing.projection import projection_of
from lossframe._pricing.quote import USUAL_TAIL, Quote, as_range
from lossframe._pricing.request import Request
from lossframe._pricing.selection import Selection
from lossframe._records.notice import coded
from lossframe._records.pricing import LayerPrice
from lossframe._records.record import known
from lossframe._records.risk import Interval, Ranged


class LayerPricer:
    """Prices each layer of a request, and gathers their `notices`."""

    def __init__(self, chosen: Selection, request: Request) -> None:
        if chosen.counts:
            raise InputError(
                "This result is of claim counts. Price a result of claim amounts, and give this "
                "one as --frequency."
            )
        self.chosen, self.request = chosen, request
        self.projection = projection_of(chosen, request)
        self.notices = [*(self.projection.notices if self.projection else []), *chosen.about_draws]

    def quote(self, layer: Layer) -> Quote[Ranged]:
        if self.projection is None:
            raise InputError(
                "The claims have no dates, so there is no frequency. Give --frequency, as an "
                "expected number of claims or a distribution of counts, or read them with --date."
            )
        request = self.request
        tail = min([USUAL_TAIL, *(1 - figure.argument for figure in request.figures)])
        # One named family with a frequency that was given is a model, taken as it stands.
        as_known = self.chosen.model.is_family and request.frequency is not None
        return Quote(layer, self.projection.model, as_range, request.loading, tail, as_known)

    def priced(self, layer: Layer) -> LayerPrice:
        row, chosen = self._per_claim(layer), self.chosen
        if book := chosen.result.findings.book:
            years = as_if_years(book, layer, chosen.floor, chosen.inflation)
            scaled = [year.at_volume for year in years if year.at_volume is not None]
            row = replace(
                row,
                as_if=years,
                burning_cost=fmean(year.loss for year in years) if years else None,
                burning_cost_at_volume=fmean(scaled) if scaled else None,
            )
        if layer in self.request.layers and chosen.result.findings.development:
            confidence = chosen.result.settings.confidence
            checks = layer_development(chosen.result.findings, layer, chosen.inflation, confidence)
            row = replace(row, development=checks, as_reported=self._as_reported(layer))
        if self.projection is None or row.expected_loss is None:
            return row
        quote = self.quote(layer)
        annual, notices = quote._year_tabled(self.request.figures)
        # The whole claim is priced unasked, and its loading is not worth a warning.
        is_asked = layer in self.request.layers
        self.notices += [one for one in notices if is_asked or one.code != "infinite_loading"]
        return replace(
            row,
            pure_premium=quote.premium.value,
            aggregate=annual,
            expected_annual_loss=quote.expected_loss,
            premium=quote.premium,
            loaded_premium=quote.loaded_premium,
            rate_on_line=quote.rate_on_line.value,
            return_period=known(quote.return_period),
            exhaustion=quote.exhaustion if annual.mixed else quote._known.exhaustion,
            doubt=quote._doubt,
        )

    def _as_reported(self, layer: Layer) -> Ranged | None:
        try:
            model = self._undeveloped
            return Quote(layer, model, as_range).expected_loss if model else None
        except InputError:  # The claims' own distribution may end under the layer.
            return None

    @lazy
    def _undeveloped(self) -> LossModel | None:
        """None where the claims as they stand cannot give the model that was asked for."""
        if (models := self.chosen.result.as_reported) is None:
            return None
        try:
            found = projection_of(dataclasses.replace(self.chosen, result=models), self.request)
        except LossframeError:
            return None
        return found.model if found else None

    def _per_claim(self, layer: Layer) -> LayerPrice:
        def loss(severity: Distribution) -> float:
            return float(severity.layer(layer.limit, layer.attachment))

        chosen, drawn = self.chosen, np.array(list(map(loss, self.chosen.draws)))
        found = ranged(loss(chosen.distribution), drawn, chosen.result.settings.confidence)
        tail = chosen.result.recommended.tail if chosen.model.is_recommended else None
        if tail and drawn.size and layer != WHOLE_CLAIM and is_swayed(drawn, tail):
            self.notices += coded(
                "prior_decides",
                f"The prior for the tail index, more than the claims, decides the price "
                f"of {layer}.",
            )
        tied = [loss(rival.distribution) for rival in chosen.rivals]
        return LayerPrice(
            label=layer._label,
            limit=layer.limit,
            attachment=layer.attachment,
            aad=layer.aad,
            aal=layer._annual_limit if layer._annual_limit < math.inf else None,
            reinstatements=None if layer.reinstatements is None else list(layer.reinstatements),
            probability=known(chosen.distribution.sf(layer.attachment)),
            expected_loss=found.value,
            interval=Interval(found.low, found.high),
            range=Interval(min(tied), max(tied)) if tied else None,
        )
