"""Warnings about what a price rests on."""

from __future__ import annotations

import math

from lossframe._claims.period import YearStart
from lossframe._numbers import counted, exact, figure, first_few
from lossframe._pricing.filing import per_filed
from lossframe._pricing.layer import WHOLE_CLAIM
from lossframe._pricing.methods import Methods
from lossframe._pricing.projection import is_counted_in_file
from lossframe._pricing.request import Request
from lossframe._pricing.selection import Selection
from lossframe._records.notice import Notice, coded
from lossframe._records.policies import ByMethod
from lossframe._records.pricing import Prices, on_a_claim
from lossframe._results.models import EMPIRICAL


def cautions(chosen: Selection, request: Request, methods: Methods, prices: Prices) -> list[Notice]:
    found = _about_the_basis(request, methods, prices) + _about_the_blend(request, methods, prices)
    largest, growth = chosen.largest, 1 + chosen.inflation
    terms = methods.policies if methods.is_on_policy_terms else None
    most = terms.covers.limits.max() if terms else chosen.result.data.end or math.inf
    # Every unlimited layer runs past the largest claim, so only one that starts there is named.
    tops = [x.attachment + (x.limit if x.limit < math.inf else 0.0) for x in prices.layers]
    pairs = () if methods.blend else zip(prices.layers, tops, strict=True)
    if beyond := [x.label for x, top in pairs if largest < min(top, most) and x.attachment < most]:
        rests = (
            "has no loss there" if chosen.model.name == EMPIRICAL else "rests on the model alone"
        )
        found += coded(
            "beyond_largest_claim",
            f"The largest claim is {exact(largest)}, so the price of {_named(beyond)} {rests} "
            "for the part above it.",
        )
    floor = chosen.floor * growth - (terms.covers.deductibles.min() if terms else 0.0)
    covers = [*prices.layers, *([prices.cover] if request.cover != WHOLE_CLAIM else [])]
    if under := [layer.label for layer in covers if layer.attachment < floor]:
        found += coded(
            "layer_under_the_floor",
            f"Claims under {exact(floor)} are left out, though they would reach {_named(under)}. "
            "--above 0 takes them from the model; a count that you give must then include them.",
        )
    is_dated = request.frequency is None and chosen.result.findings.book is not None
    if chosen.hides_claims and not is_dated and not is_counted_in_file(chosen, request):
        [each] = per_filed(chosen, [], None)
        cause, term = "'s deductibles differ", "a higher deductible"
        if chosen.result.data.windows:
            cause, term = " has a ceiling", "its terms"
        found += coded(
            "counts_under_other_terms",
            f"The file{cause}, and these figures are for every claim above "
            f"{exact(chosen.floor)}, even one that {term} kept from the file. Each "
            f"claim in the file stands for {figure(each)} of those. If the "
            "count is of claims as they reach the file, add --counted-in-file to allow for that.",
        )
    if any(row.expected_loss is None for row in (prices.cover, *prices.layers)):
        found += coded(
            "unknown_figures",
            "The claims say nothing beyond their own limits or inside their bands, so some "
            "figures are unknown.",
        )
    return found + _about_the_book(chosen, methods, prices)


def _about_the_basis(request: Request, methods: Methods, prices: Prices) -> list[Notice]:
    if methods.refusal and prices.layers:
        text = f"These prices are ground-up, and the policies pay less. {methods.refusal}"
        return coded("policy_terms", text)
    if request.is_on_policy_terms and methods.policies is None:
        text = "--basis policy changes nothing, since the claims were given no --limit or --paid."
        return coded("policy_terms", text)
    rows = [row for row in prices.layers or [prices.cover] if row.bases_differ]
    if methods.is_on_policy_terms or not rows:
        return []
    return coded(
        "policy_terms",
        f"The price of {_named([row.label for row in rows])} is of the ground-up loss, and the "
        "policies pay less. To price what they pay, as a treaty does, add --basis policy."
        + " The exposure rate is on policy terms already."
        * bool(methods.blend),
    )


def _about_the_blend(request: Request, methods: Methods, prices: Prices) -> list[Notice]:
    if request.exposure is None:
        return []
    rows = [row for row in prices.layers if row.methods and _disagree(row.methods)]
    found = request.exposure._doubts(list(request.layers))
    if not rows:
        return found
    return found + coded(
        "methods_disagree",
        f"Experience and the exposure rate of {_named([row.label for row in rows])} differ by more "
        "than their doubt allows, so the blend is less sure than it looks. Check the curve, the "
        "loss ratio, and that the profile and the claims are of one book, money and --basis.",
    )


def _disagree(methods: ByMethod) -> bool:
    """Whether the gap, in logs, exceeds the two facing halves of their intervals combined."""
    lower, higher = sorted([methods.experience, methods.exposure], key=lambda one: one.value or 0.0)
    if not (higher.value and higher.low and lower.value and lower.high):
        return False  # A method that has no risk so large has no view.
    allowed = math.hypot(math.log(lower.high / lower.value), math.log(higher.value / higher.low))
    return math.log(higher.value / lower.value) > allowed


def _about_the_book(chosen: Selection, methods: Methods, prices: Prices) -> list[Notice]:
    result, found = chosen.result, []
    if (book := result.findings.book) is None or not prices.layers:
        return []
    highest = max((max(y.deductibles.x) for y in book.years if y.deductibles), default=0.0)
    is_paid = methods.is_on_policy_terms and result.settings.paid
    if hidden := [row.label for row in prices.layers if row.attachment < highest and not is_paid]:
        found += coded(
            "burning_cost_too_low",
            f"Some thresholds, up to about {figure(highest, digits=2)}, hid claims that would "
            f"reach {_named(hidden)}. The expected loss allows for those; the burning cost cannot.",
        )
    if methods.book is None:
        text = "With --inflation or --above, the file's policy terms have no burning cost."
        found = coded("no_burning_cost", text)
    elif not prices.layers[0].as_if:
        text = "Bands or a ceiling hide what the claims cost, so there is no burning cost."
        found = coded("no_burning_cost", text)
    elif (
        (result.data.censored and not methods.is_on_policy_terms)
        or result.data.open
        or result.data.banded
    ):
        text = "The burning cost takes capped, open and rounded claims as they are recorded."
        found += coded("burning_cost_as_recorded", text)
    if book.undated:
        found += coded(
            "burning_cost_too_low",
            f"The burning cost is too low, since it leaves out {counted(book.undated, 'claim')} "
            "with no date. The expected loss allows for them.",
        )
    trended, start = result.settings.trend_to, YearStart.of(result.settings.year_start)
    if not (trended or result.data.indexed_to or chosen.inflation) and len(book.years) > 1:
        found += coded(
            "not_indexed",
            "Amounts are as the file has them. Unless they are in today's money already, add "
            "--index or --trend: a layer's cost grows faster than inflation.",
        )
    elif trended and book.priced and trended < str(start.first_day(book.priced)):
        found += coded(
            "earlier_money",
            f"Amounts are in the money of {trended}, and the year being priced is {book.priced}. "
            f"Add --trend-to {start.middle(book.priced)}.",
        )
    return found


def _named(labels: list[str]) -> str:
    return first_few(list(dict.fromkeys(on_a_claim(label) for label in labels)), 5)
