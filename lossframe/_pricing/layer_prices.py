"""The rows of a price: each layer on one claim, on the file's own years, and on a modelled year."""

from __future__ import annotations

import dataclasses
import math
from statistics import fmean

from msgspec.structs import replace

from lossframe._errors import InputError, LossframeError
from lossframe._fits.recommended.figures import is_swayed
from lossframe._lazy import lazy
from lossframe._pricing.burning_cost import as_if_years
from lossframe._pricing.development import layer_development
from lossframe._pricing.layer import WHOLE_CLAIM, Layer
from lossframe._pricing.loss_model import LossModel
from lossframe._pricing.methods import Methods
from lossframe._pricing.quote import Quote, as_range
from lossframe._pricing.request import Request
from lossframe._pricing.rows import for_a_year, per_claim, smallest_chance
from lossframe._pricing.selection import Selection
from lossframe._records.notice import coded
from lossframe._records.policies import ByMethod
from lossframe._records.pricing import LayerPrice
from lossframe._records.record import known
from lossframe._records.risk import Interval, Ranged
from lossframe._settings import BASES

_SAME = 1e-6  # Prices that are closer than this, as a share, do not differ.


class LayerPricer:
    """Prices each layer of a request, and gathers their `notices`."""

    def __init__(self, chosen: Selection, request: Request) -> None:
        if chosen.counts:
            raise InputError(
                "This result is of claim counts. Price a result of claim amounts, and give this "
                "one as --frequency."
            )
        self.chosen, self.request = chosen, request
        self.methods = Methods(chosen, request)
        self.projection = self.methods.projection
        self.notices = [*(self.projection.notices if self.projection else []), *chosen.about_draws]

    def quote(self, layer: Layer) -> Quote[Ranged]:
        if self.projection is None:
            raise InputError(
                "The claims have no dates, so there is no frequency. Give --frequency, as an "
                "expected number of claims or a distribution of counts, or read them with --date."
            )
        request, tail = self.request, smallest_chance(self.request.figures)
        # One named family with a frequency that was given is a model, taken as it stands.
        as_known = self.chosen.model.is_family and request.frequency is not None
        as_known = as_known and request.exposure is None
        return Quote(layer, self.methods.quoted, as_range, request.loading, tail, as_known)

    def priced(self, layer: Layer) -> LayerPrice:
        row, is_asked = (
            self._with_burning_cost(self._per_claim(layer), layer),
            layer in self.request.layers,
        )
        if self.projection and row.expected_loss is not None:
            row, notices = for_a_year(row, self.quote(layer), self.request.figures)
            # The whole claim is priced unasked, and its loading is not worth a warning.
            self.notices += [one for one in notices if is_asked or one.code != "infinite_loading"]
        if is_asked and self.chosen.result.findings.development:
            row = self._with_development(row, layer)
        if layer in self._compared and self._bases_differ:
            row = self._on_both_bases(row, layer)
        if (blend := self.methods.blend) and (exposure := self.request.exposure):
            models = blend.experience, blend.exposure, blend.model
            own, market, blended = (self._in_a_year(model, row, layer) for model in models)
            methods = ByMethod(own, market, blended, blend.weight_in(layer))
            row = replace(row, methods=methods, by_band=exposure._by_band(layer).tolist())
        return row

    def _per_claim(self, layer: Layer) -> LayerPrice:
        chosen, methods = self.chosen, self.methods
        row, drawn = per_claim(layer, methods.quoted)
        tail = chosen.result.recommended.tail if chosen.model.is_recommended else None
        if (
            tail
            and drawn.size
            and layer != WHOLE_CLAIM
            and not methods.blend
            and is_swayed(drawn, tail)
        ):
            self.notices += coded(
                "prior_decides",
                f"The prior for the tail index, more than the claims, decides the price "
                f"of {layer}.",
            )
        rivals = chosen.rivals if methods.quoted is methods.ground_up else []
        tied = [float(one.distribution.layer(layer.limit, layer.attachment)) for one in rivals]
        return replace(row, range=Interval(min(tied), max(tied))) if tied else row

    def _with_burning_cost(self, row: LayerPrice, layer: Layer) -> LayerPrice:
        if (book := self.methods.book) is None:
            return row
        chosen = self.chosen
        cover = self.request.cover if self.methods.is_on_policy_terms else WHOLE_CLAIM
        floor = chosen.floor if book is chosen.result.findings.book else 0.0
        years = as_if_years(book, layer, floor, chosen.inflation, cover)
        scaled = [year.at_volume for year in years if year.at_volume is not None]
        return replace(
            row,
            as_if=years,
            burning_cost=fmean(year.loss for year in years) if years else None,
            burning_cost_at_volume=fmean(scaled) if scaled else None,
        )

    def _with_development(self, row: LayerPrice, layer: Layer) -> LayerPrice:
        """A layer's triangle is of the amounts as the fits saw them, and so not of other ones."""
        findings, confidence = self.chosen.result.findings, self.chosen.result.settings.confidence
        is_same = self.methods.book is findings.book and self.methods.cover == self.request.cover
        if is_same:
            checks = layer_development(findings, layer, self.chosen.inflation, confidence)
            row = replace(row, development=checks)
        model = self._undeveloped
        return replace(row, as_reported=self._in_a_year(model, row, layer)) if model else row

    @lazy
    def _undeveloped(self) -> LossModel | None:
        """None where the claims as they stand cannot give the model that was asked for."""
        if (models := self.chosen.result.as_reported) is None:
            return None
        try:
            return Methods(dataclasses.replace(self.chosen, result=models), self.request).quoted
        except LossframeError:
            return None

    def _in_a_year(self, model: LossModel, row: LayerPrice, layer: Layer) -> Ranged:
        if model is self.methods.quoted and row.expected_annual_loss:
            return row.expected_annual_loss
        try:
            return Quote(layer, model, as_range).expected_loss
        except InputError:  # The claims themselves say nothing beyond their limits.
            return Ranged(None, None, None)

    @property
    def _compared(self) -> list[Layer]:
        """With no layer it is the whole claim, unless a cover was given and is shown already."""
        return [*self.request.layers] or [WHOLE_CLAIM] * (self.request.cover == WHOLE_CLAIM)

    @lazy
    def _bases_differ(self) -> bool:
        pairs = map(self._by_basis, self._compared) if self.methods.payments else ()
        return any(not math.isclose(whole, paid, rel_tol=_SAME) for whole, paid in pairs)

    def _by_basis(self, layer: Layer) -> tuple[float, float]:
        """The layer's loss for one ground-up claim: as it is, and on policy terms."""
        payments, terms = self.methods.payments, (layer.limit, layer.attachment)
        assert payments is not None
        whole = float(self.chosen.distribution.layer(*terms))
        return whole, payments.claims * float(payments.layer(*terms))

    def _on_both_bases(self, row: LayerPrice, layer: Layer) -> LayerPrice:
        figures = dict(zip(BASES, map(known, self._by_basis(layer)), strict=True))
        row, methods = replace(row, per_claim_by_basis=figures), self.methods
        if self.projection is None:
            return row
        whole, paid = (
            self._in_a_year(one, row, layer) for one in (methods.ground_up, methods.on_policy_terms)
        )
        return replace(row, ground_up=whole, on_policy_terms=paid)
