"""Warnings about what a price rests on."""

from __future__ import annotations

import math

from lossframe._claims.period import YearStart
from lossframe._document.pricing import Prices
from lossframe._numbers import counted, exact, figure, first_few
from lossframe._pricing.basis import Basis
from lossframe._pricing.filing import per_filed
from lossframe._pricing.layer import WHOLE_CLAIM
from lossframe._pricing.outlook import is_counted_in_file
from lossframe._pricing.request import Request


def cautions(basis: Basis, request: Request, prices: Prices) -> list[str]:
    found, growth = [], 1 + basis.inflation
    largest = basis.largest
    # Every unlimited layer runs past the largest claim, so only one that starts there is named.
    tops = [x.attachment + (x.limit if x.limit < math.inf else 0.0) for x in prices.layers]
    if beyond := [x.label for x, top in zip(prices.layers, tops, strict=True) if largest < top]:
        rests = "has no loss there" if basis.model == "empirical" else "rests on the model alone"
        found.append(
            f"The largest claim is {exact(largest)}, so the price of {_named(beyond)} {rests} "
            "for the part above it."
        )
    floor = basis.floor * growth
    covers = [*prices.layers, *([prices.cover] if request.cover != WHOLE_CLAIM else [])]
    if under := [layer.label for layer in covers if layer.attachment < floor]:
        found.append(
            f"Claims under {exact(floor)} are left out, though they would reach {_named(under)}. "
            "--above 0 takes them from the model; a count that you give must then include them."
        )
    is_dated = request.frequency is None and basis.result.findings.book is not None
    if basis.hides_claims and not is_dated and not is_counted_in_file(basis, request):
        [each] = per_filed(basis, [], None)
        cause, term = "'s deductibles differ", "a higher deductible"
        if basis.result.data.windows:
            cause, term = " has a ceiling", "its terms"
        found.append(
            f"The file{cause}, and these figures are for every claim above "
            f"{exact(basis.floor)}, even one that {term} kept from the file. Each "
            f"claim in the file stands for {figure(each)} of those. If the "
            "count is of claims as they reach the file, add --counted-in-file to allow for that."
        )
    if any(row.expected_loss is None for row in (prices.cover, *prices.layers)):
        found.append(
            "The claims say nothing beyond their own limits or inside their bands, so some "
            "figures are unknown."
        )
    return found + _about_the_book(basis, prices)


def _about_the_book(basis: Basis, prices: Prices) -> list[str]:
    result, found = basis.result, []
    if (book := result.findings.book) is None or not prices.layers:
        return []
    highest = max((max(y.deductibles.x) for y in book.years if y.deductibles), default=0.0)
    if hidden := [row.label for row in prices.layers if row.attachment < highest]:
        found.append(
            f"Some thresholds, up to about {figure(highest, digits=2)}, hid claims that would "
            f"reach {_named(hidden)}. The expected loss allows for those; the burning cost cannot."
        )
    if not prices.layers[0].as_if:
        found = ["Bands or a ceiling hide what the claims cost, so there is no burning cost."]
    elif result.data.censored or result.data.open or result.data.banded:
        found.append("The burning cost takes capped, open and rounded claims as they are recorded.")
    if book.undated:
        found.append(
            f"The burning cost is too low, since it leaves out {counted(book.undated, 'claim')} "
            "with no date. The expected loss allows for them."
        )
    trended, start = result.settings.trend_to, YearStart.of(result.settings.year_start)
    if not (trended or result.data.indexed_to or basis.inflation) and len(book.years) > 1:
        found.append(
            "Amounts are as the file has them. Unless they are in today's money already, add "
            "--index or --trend: a layer's cost grows faster than inflation."
        )
    elif trended and book.priced and trended < str(start.first_day(book.priced)):
        found.append(
            f"Amounts are in the money of {trended}, and the year being priced is {book.priced}. "
            f"Add --trend-to {start.middle(book.priced)}."
        )
    return found


def _named(labels: list[str]) -> str:
    return first_few(list(dict.fromkeys(label.partition(", ")[0] for label in labels)), 5)
