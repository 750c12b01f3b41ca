"""What each policy's own claims cost, and how many it has for each that was counted."""

from __future__ import annotations

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._errors import InputError
from lossframe._fits.factors.prediction import Measure, Placed
from lossframe._numbers import counted, exact
from lossframe._pricing import terms
from lossframe._pricing.filing import CountedUnder, at_their_own, counted_under, per_counted
from lossframe._pricing.selection import Selection
from lossframe._results.models import Models
from lossframe._results.rated import predicted
from lossframe._typing import Array, Codes

# Indexing raises past deductibles, so today's may be this share of the smallest without a warning.
_NEAR = 0.8


class Cover(NamedTuple):
    """A policy's terms, each as an amount or as the name of a column."""

    above: str | None = None
    deductible: str | None = None
    limit: str | None = None


class PolicyClaims:
    """A policy's claims are those above its floor: by default, its own deductible in the run."""

    def __init__(
        self, chosen: Selection, placed: Placed, cover: Cover, counts: Models | None
    ) -> None:
        self._chosen, self._placed, self._cover = chosen, placed, cover
        self.warnings: list[str] = []
        own, lowest = chosen.result.settings.deductible, chosen.file_deductible
        is_own = cover.above is None and isinstance(own, str) and placed.risks.has(own)
        self._above = str(own) if is_own else cover.above
        stated = self._floors = self._amounts(self._above, "--above", lowest, 0.0)
        self._deductibles = self._amounts(cover.deductible, "--deductible", 0.0, 0.0)
        self._limits = self._amounts(cover.limit, "--limit", math.inf, math.inf)
        if is_own and cover.deductible is not None:  # Every claim that the policy pays must count.
            first_paid = self._deductibles / (1 + chosen.inflation)
            self._floors = np.minimum(stated, np.maximum(first_paid, lowest))
        self._check_floors(is_own)
        # With --above, the user has said which claims the counts are of.
        under = self._counted_under(counts, stated) if counts and cover.above is None else None
        self.cost, self.per_counted = self._figures(under)

    @property
    def about_cost(self) -> str:
        cover, lowest = self._cover, self._chosen.file_deductible
        floor = self._above or (exact(lowest) if lowest else None)
        paid = [f"less {cover.deductible}"] * bool(cover.deductible)
        paid += [f"paid up to {cover.limit}"] * bool(cover.limit)
        return (
            f"expected_cost is the mean of a claim{f' above {floor}' if floor else ''}, "
            f"{', '.join(paid) or 'ground-up and uncapped'}, from {self._chosen.model.words}."
        )

    @property
    def about_count(self) -> str:
        is_scaled = bool(np.any(np.abs(self.per_counted - 1) > 1e-9))
        words = " The fitted counts are of claims that reached the file, and were scaled to these."
        return words * is_scaled

    def _counted_under(self, counts: Models, stated: Array) -> CountedUnder | None:
        """None where the counts are already of each policy's own claims."""
        result, rating = self._chosen.result, self._chosen.result.findings.factors
        hides_claims = result.data.deductibles or result.data.windows
        if not hides_claims and np.all(self._floors == result.data.deductible):
            return None
        found = counted_under(result, counts, self._placed)
        if result.data.deductibles and rating and not rating.truncation:
            older = (
                "This result does not say which risks had which deductibles, so each count is "
                "taken to be at the row's own. That overprices a deductible higher than its "
                "class had. Run the claims again to allow for it."
            )
            found = at_their_own(stated, result, found._replace(warnings=[older]))
        self.warnings += found.warnings
        return found

    def _figures(self, under: CountedUnder | None) -> tuple[Array, Array]:
        chosen, size = self._chosen, self._floors.size
        figure = partial(predicted, chosen.result, chosen.model, self._placed)
        columns = self._floors, self._deductibles, self._limits
        cost, number = np.empty(size), np.ones(size)
        # Each set of terms is one function of the relativity, which can be interpolated.
        for rows in _alike([*columns, *([under.classes] if under else [])]):
            floor, deductible, limit = (float(column[rows[0]]) for column in columns)
            paid = partial(_paid, deductible, limit, chosen.inflation)
            if under is None:
                cost[rows] = figure(paid, True, floor, rows)
                continue
            mix = under.mixes[under.classes[rows[0]]]
            count = partial(per_counted, chosen.result, mix, floor)
            start = min(floor, chosen.file_deductible, *(one.deductible for one in mix or ()))
            number[rows] = figure(count, True, start, rows)
            # An average of models must weigh each one's cost by its own count.
            total = figure(partial(_total, count, paid, floor), True, start, rows)
            cost[rows] = total / np.maximum(number[rows], 1e-300)
        return cost, number

    def _check_floors(self, is_own: bool) -> None:
        chosen, lowest, result = self._chosen, self._chosen.file_deductible, self._chosen.result
        can_go_under = chosen.model.is_family or is_own or result.findings.factors
        if np.any(self._floors < lowest) and (chosen.model.is_from_claims or not can_go_under):
            raise InputError(
                f"The claims show nothing under {exact(lowest)}. Raise --above, or choose a fitted "
                "model, such as --model best."
            )
        is_inflated = result.data.indexed_to or result.settings.trend_to
        if count := int(np.count_nonzero(self._floors < lowest * (_NEAR if is_inflated else 1))):
            self.warnings.append(
                f"In {counted(count, 'row')} claims are counted from under {exact(lowest)}, where "
                "none was seen. That rests on the model."
            )

    def _amounts(self, given: str | None, flag: str, usual: float, blank: float) -> Array:
        risks = self._placed.risks
        if given is None or not risks.has(given):
            is_limit = blank == math.inf
            amount = usual if given is None else terms.amount(given, flag, is_limit=is_limit)
            return np.full(risks.size, amount)
        found = np.nan_to_num(risks.numbers(given), nan=blank, posinf=math.inf)
        if (wrong := (found < 0) | (np.isinf(found) & (blank == 0))).any():
            row = risks.row_number(int(wrong.argmax()))
            raise InputError(f"Row {row}: {given!r}, for {flag}, must be an amount of 0 or more.")
        return found


def _alike(columns: list[Any]) -> list[Codes]:
    """The rows that agree in every column, a group at a time."""
    order = np.lexsort(columns)
    changes = np.any([column[order][1:] != column[order][:-1] for column in columns], axis=0)
    return np.split(order, np.flatnonzero(changes) + 1) if order.size else []


def _paid(deductible: float, limit: float, inflation: float, claim: Distribution) -> float:
    return float(claim.inflate(inflation).layer(limit, deductible))


def _total(count: Measure, paid: Measure, floor: float, claim: Distribution) -> float:
    number = float(count(claim))
    return number * float(paid(claim.above(floor))) if number else 0.0
