"""The row of one layer in a document of prices, from any loss model."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from lossframe._fits.ranking.risk import Figure
from lossframe._fits.recommended.ensemble import ranged
from lossframe._pricing.layer import Layer
from lossframe._pricing.loss_model import LossModel
from lossframe._pricing.quote import USUAL_TAIL, Quote
from lossframe._records.notice import Notice
from lossframe._records.pricing import LayerPrice
from lossframe._records.record import known
from lossframe._records.risk import Interval, Ranged
from lossframe._typing import Array


def per_claim(layer: Layer, model: LossModel) -> tuple[LayerPrice, Array]:
    """The row for one claim, and the loss under each of the model's draws."""
    severity, *others = (pair.severity for pair in (model._central, *model._draws))
    value, *drawn = (float(law.layer(layer.limit, layer.attachment)) for law in (severity, *others))
    found = ranged(value, np.array(drawn), model._confidence)
    row = LayerPrice(
        label=layer._label,
        limit=layer.limit,
        attachment=layer.attachment,
        aad=layer.aad,
        aal=layer._annual_limit if layer._annual_limit < math.inf else None,
        reinstatements=None if layer.reinstatements is None else list(layer.reinstatements),
        probability=known(severity.sf(layer.attachment)),
        expected_loss=found.value,
        interval=Interval(found.low, found.high),
        range=None,
    )
    return row, np.array(drawn)


def smallest_chance(figures: Sequence[Figure]) -> float:
    """That at which a year's loss will be asked for a quantile."""
    return min([USUAL_TAIL, *(1 - figure.argument for figure in figures)])


def for_a_year(
    row: LayerPrice, quote: Quote[Ranged], figures: Sequence[Figure]
) -> tuple[LayerPrice, list[Notice]]:
    """The row with a quote's figures, and the reasons to doubt them."""
    annual, notices = quote._year_tabled(figures)
    row = replace(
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
    return row, notices
