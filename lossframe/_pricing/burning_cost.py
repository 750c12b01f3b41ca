"""What the file's own claims would have cost a layer, year by year."""

from __future__ import annotations

import numpy as np

from lossframe._pricing.layer import WHOLE_CLAIM, Layer
from lossframe._records.book import Book
from lossframe._records.pricing import AsIfYear
from lossframe._records.record import tally


def as_if_years(
    book: Book, layer: Layer, above: float, inflation: float, cover: Layer = WHOLE_CLAIM
) -> list[AsIfYear]:
    """The layer applied to what the `cover` pays of each year's inflated claims from `above`.

    Bands give no years.
    """

    def ceded(gross: float) -> float:
        return float(layer._on_a_year.paid_on(gross))

    found = []
    for year in book.years:
        if year.amounts is None:
            return []
        x = np.array(year.amounts)
        weights = np.array(year.weights or np.ones(x.size)) * (x >= above)
        losses = layer._on_a_claim.paid_on(cover._on_a_claim.paid_on(x * (1 + inflation)))
        gross = float(weights @ losses)
        scaled = None if book.priced is None else ceded(gross / (year.volume * year.reported))
        claims = tally(weights @ (losses > 0))
        found.append(AsIfYear(year.year, claims, gross, ceded(gross), scaled))
    return found
