"""Notice amounts that are each the total or the mean of several claims.

A weight says that so many claims each had the row's amount. A total is then too large by that
many times, and a mean hides the spread of its claims. No one sign is enough: "Total paid" often
heads single claims, and the counts of a true frequency table may rise with its amounts.
"""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import numpy as np

from lossframe._claims.reading import words
from lossframe._claims.reading.kinds import TEXT, kind_of
from lossframe._claims.reading.roles import Role
from lossframe._claims.reading.scan import Scan
from lossframe._claims.reading.table import cell_at
from lossframe._errors import InputError
from lossframe._typing import Array, Mask

# In marine insurance, general and particular average are kinds of loss.
_MEAN = re.compile(
    r"(?<!general )(?<!particular )\b(average|avg|ave|mean|acpc|moyen(ne)?|(pro)?medio"
    r"|durchschnitt\w*|mittel(wert)?|gemiddeld\w*)\b"
)
_AGGREGATE = re.compile(r"\b(agg|aggregated?|gesamt\w+|\w+summe)\b")
_MOST_ROWS = 100_000  # that are sampled for the slope
_LEAST_SLOPE = 0.6  # totals have a slope of 1, and single claims of 0
_STRONG, _OVERWHELMING = 3.1, 5.0  # standard errors; chances of 1 in 1,000 and 1 in 3 million
_MANY_CLAIMS = 5  # in the middle row; so many would not agree to the last digit


class _Growth(NamedTuple):
    """How the log of a row's amount goes with the log of its weight."""

    slope: float = 0.0
    error: float = math.inf  # of the slope
    correlation: float = 0.0
    surety: float = 0.0  # Fisher's z of the correlation, in standard errors


def aggregates(scan: Scan, claims: Mask) -> str | None:
    """Refuses what are surely totals, and returns a warning about means or possible totals."""
    amount, weight = scan.amounts, scan.numbers.get(Role.WEIGHT)
    heading = " ".join(words.words(amount.name))
    is_mean = _MEAN.search(heading) is not None
    if weight is None:
        return _of_means(f"{amount.name!r} is headed as averages") if is_mean else None
    rows = np.flatnonzero(claims & (amount.values > 0) & (weight.values > 0))
    rows = rows[:: 1 + rows.size // _MOST_ROWS]
    x, w = amount.values[rows], weight.values[rows]
    named, of_claims = repr(amount.name), f"of the claims counted in {weight.name!r}"
    if is_mean:
        return _of_means(f"{named} seems to hold the average {of_claims}")
    if not ((w > 1).any() and np.isfinite(x + w).all()) or "each" in heading.split():
        return None

    is_per_claim = "per claim" in heading
    is_total = not is_per_claim and bool(words.is_sum_label(heading) or _AGGREGATE.search(heading))
    are_counts = not (w % 1).any() and not words.names_something_else(weight.name)
    are_round, are_cells = _are_round(x), _are_cells(scan, claims)
    is_sorted = (np.diff(x) >= 0).all() or (np.diff(x) <= 0).all()
    is_frequency_table = is_sorted and (are_round or not are_cells)
    growth = _growth(x, w)
    grows = growth.slope > _LEAST_SLOPE and growth.surety > _STRONG
    is_plain = growth.surety > _OVERWHELMING and growth.correlation > 0.7 and growth.slope < 1.5
    is_sure = is_total or (is_plain and are_counts and not is_per_claim)
    if grows and is_sure and not is_frequency_table:
        raise InputError(
            f"{named} grows in step with {weight.name!r}, so each amount seems to be the total of "
            "that many claims, which --weight would count that many times. Give one row for each "
            f"claim or, for the mean cost alone, divide {named} by {weight.name!r}. If each of a "
            "row's claims did cost that much, add the word 'each' to the heading."
        )

    # Policies with no claim have no amount, whereas a frequency table lists no empty rows.
    empty = (claims | np.isnan(amount.values)) & (weight.values == 0)
    are_policies = np.count_nonzero(empty) > 2 and not np.any(amount.values[empty] > 0)
    are_many = are_cells and not are_round and np.median(w) >= _MANY_CLAIMS and np.ptp(w) > 0
    may_grow = is_total and growth.slope + 2 * growth.error > 1 and np.ptp(w) > 0
    is_hinted = are_policies or (not is_frequency_table and (grows or may_grow))
    if are_counts and (is_hinted or are_many or (grows and is_total)):
        return (
            f"{named} may hold the total or the average {of_claims}, but each of those claims was "
            "taken to cost that amount. If they are totals, every figure is far too large: divide "
            "them by the counts. If averages, standard errors and tails are far too small. Give "
            "one row for each claim if you can."
        )
    return None


def _of_means(finding: str) -> str:
    return (
        f"{finding}, but they were fitted as single claims. Averages vary far less than claims do, "
        "so standard errors and tails are far too small: rely only on the mean and on "
        "relativities. To price a layer, give one row for each claim."
    )


def _growth(amounts: Array, weights: Array) -> _Growth:
    x, y = np.log(weights), np.log(amounts)
    if x.size < 4 or not np.ptp(x) or not np.ptp(y):
        return _Growth()
    r, ratio = float(np.clip(np.corrcoef(x, y)[0, 1], -0.999999, 0.999999)), y.std() / x.std()
    error = ratio * math.sqrt((1 - r * r) / (x.size - 2))
    return _Growth(r * ratio, error, r, math.atanh(r) * math.sqrt(x.size - 3))


def _are_round(amounts: Array) -> bool:
    """Whether most are multiples of 5 or have two digits, as the amounts that claims share do."""
    digits = amounts / 10 ** (np.floor(np.log10(amounts)) - 1)
    return bool(np.mean((amounts % 5 == 0) | np.isclose(digits, np.rint(digits))) > 0.8)


def _are_cells(scan: Scan, claims: Mask) -> bool:
    """Whether each of the first rows is the only one of its kind, as "17-24, Private" is."""
    plan = scan.plan
    body = scan.table.head[plan.layout.start :][: scan.sections[0].size]
    body = [row for row, is_claim in zip(body, claims, strict=False) if is_claim]
    others = set(range(len(plan.layout.names))) - set(plan.numbers.values())
    if any(words.names_claim_numbers(plan.names[column]) for column in others):
        return False
    in_use = plan.rated() | plan.labels()
    keys = [
        column
        for column in others
        if column in in_use
        or words.names_something_else(plan.names[column])
        or any(kind_of(cell_at(row, column)) == TEXT for row in body[:20])
    ]
    return len({tuple(cell_at(row, column) for column in keys) for row in body}) == len(body) > 1
