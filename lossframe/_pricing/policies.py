"""The expected cost, count and pure premium of each policy in a table."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterator
from functools import partial
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._document.factors import Terms
from lossframe._errors import InputError
from lossframe._factors.cells import Codes
from lossframe._factors.prediction import Measure, Placed, needed_columns
from lossframe._numbers import counted, exact, listed
from lossframe._pricing import terms
from lossframe._pricing.basis import Basis
from lossframe._pricing.filing import CountedTerms, counted_terms, share_filed
from lossframe._reading import money
from lossframe._reading.risks import Risks
from lossframe._results.models import Models
from lossframe._results.rated import predicted
from lossframe._results.spreadsheet import inert
from lossframe._settings import REFERENCES
from lossframe._typing import Array

_NEAR = (
    0.8  # A share of the smallest deductible. An index alone puts a policy's own this far under.
)


class Cover(NamedTuple):
    """Each is an amount or the name of a column, as it was given."""

    above: str | None = None
    deductible: str | None = None
    limit: str | None = None


class _Claims(NamedTuple):
    """Of each policy's own claims."""

    cost: Array
    per_counted: Array
    """How many it has for each that the model of counts gives."""
    basis: str


def wanted_columns(*bases: Basis | None) -> list[str]:
    ratings = [basis.result.findings.factors for basis in bases if basis]
    return needed_columns([term for rating in ratings if rating for term in rating.terms])


class Policies:
    """`columns` has the new figures. `sentences` say what they are, and `warnings` why to doubt."""

    def __init__(self, risks: Risks, basis: Basis, frequency: Basis | None, cover: Cover) -> None:
        self._risks = risks
        self.columns: dict[str, Array] = {}
        self.sentences: list[str] = []
        self.warnings: list[str] = []
        if frequency is not None and (basis.counts or not frequency.counts):
            raise InputError(
                "For a pure premium, give a result of claim amounts, and one from `lossframe run "
                "--counts` as --frequency."
            )
        if basis.counts and (any(cover) or basis.inflation):
            raise InputError("Deductibles, limits and inflation apply to amounts, not to counts.")
        if not basis.counts:
            claims = self._claims(basis, frequency, cover)
            self.columns["expected_cost"] = claims.cost
        if basis.counts:
            self.columns["expected_count"] = self._counts(basis, "")
        elif frequency is not None:
            self.columns["expected_count"] = (
                self._counts(frequency, claims.basis) * claims.per_counted
            )
        if frequency is not None:
            with np.errstate(invalid="ignore"):
                premium = self.columns["expected_cost"] * self.columns["expected_count"]
            self.columns["pure_premium"] = premium
        self.warnings = list(dict.fromkeys(self.warnings))

    def csv(self) -> Iterator[str]:
        """The table's own columns as they are written, and then the new ones."""
        names = list(self._risks.names)
        for name in self.columns:
            while name in names:
                name += "_new"
            names.append(name)
        yield _as_csv([[inert(name)] for name in names])
        start = 0
        for texts in self._risks.texts():
            rows = slice(start, start := start + len(texts[0]))
            figures = [
                ["" if math.isnan(value) else f"{value:.10g}" for value in column[rows].tolist()]
                for column in self.columns.values()
            ]
            yield _as_csv([*map(_inert_cells, texts), *figures])

    def _placed(self, basis: Basis) -> Placed:
        rating = basis.result.findings.factors
        placed = Placed(rating.terms if rating else [], self._risks, basis.result.settings.exposure)
        self.warnings += [*placed.warnings, *placed.remarks, *basis.warnings()]
        if rating is None:
            what = "counts" if basis.counts else "amounts"
            self.warnings.append(
                f"The model of {what} has no factors, so it takes all risks alike."
            )
        return placed

    def _counts(self, basis: Basis, which: str) -> Array:
        placed, exposure = self._placed(basis), basis.result.settings.exposure
        unit = "one unit of exposure" if exposure is not None else "one row"
        on = f"the row's {exposure}" if placed.has_exposure else unit
        self.sentences.append(f"expected_count is the claims on {on}, from {basis.source}.{which}")
        return predicted(basis.result, basis.model, placed, None, is_linear=True)

    def _claims(self, basis: Basis, frequency: Basis | None, cover: Cover) -> _Claims:
        placed, result, lowest = self._placed(basis), basis.result, basis.file_deductible
        own = result.settings.deductible
        is_own = cover.above is None and isinstance(own, str) and self._risks.has(own)
        above = str(own) if is_own else cover.above
        floors = self._amounts(above, "--above", lowest, 0.0)
        deductibles = self._amounts(cover.deductible, "--deductible", 0.0, 0.0)
        limits = self._amounts(cover.limit, "--limit", math.inf, math.inf)
        if is_own and cover.deductible is not None:  # Every claim that the policy pays must count.
            floors = np.minimum(floors, np.maximum(deductibles, lowest))
        self._check_floors(basis, floors, is_own)
        # With --above, the user has said which claims the counts are of.
        terms = CountedTerms(np.zeros(floors.size, dtype=np.intp), [], [])
        is_hiding = result.data.deductibles or result.data.windows or np.any(floors != lowest)
        if frequency is not None and cover.above is None and is_hiding:
            terms = counted_terms(result, frequency.result, placed)
        cost, per_counted = np.empty(floors.size), np.ones(floors.size)
        # Each set of terms is one function of the relativity, which can be interpolated.
        for rows in _alike([floors, deductibles, limits, terms.classes]):
            floor, deductible, limit = (
                float(one[rows[0]]) for one in (floors, deductibles, limits)
            )
            paid = partial(_cost, deductible, limit, basis.inflation)
            if not terms.mixes:
                cost[rows] = predicted(result, basis.model, placed, paid, True, floor, rows)
                continue
            mix = terms.mixes[terms.classes[rows[0]]]
            count = partial(_per_counted, result, mix, floor)
            start = min(floor, lowest, *(one.deductible for one in mix))
            # An average of models must weigh each one's cost by its own count.
            per_counted[rows], total = (
                predicted(result, basis.model, placed, measure, True, start, rows)
                for measure in (count, partial(_total, count, paid, floor))
            )
            cost[rows] = total / np.maximum(per_counted[rows], 1e-300)
        claim = f"a claim above {above or exact(lowest)}" if above or lowest else "a claim"
        words = [f"less {cover.deductible}"] * bool(cover.deductible)
        words += [f"paid up to {cover.limit}"] * bool(cover.limit)
        how = ", ".join(words) or "ground-up and uncapped"
        self.sentences.append(f"expected_cost is the mean of {claim}, {how}, from {basis.source}.")
        if terms.unknown and result.data.deductibles:
            self.warnings.append(
                f"The counts go by {listed(terms.unknown)}, and the amounts do not, so the mix of "
                "deductibles is taken not to differ by that. If it does, add it to --factors for "
                "the amounts, or add the deductible to --factors for the counts."
            )
        is_moved = bool(np.any(np.abs(per_counted - 1) > 1e-9))
        which = f" It counted the claims that reach the file; this is for {claim}." * is_moved
        return _Claims(cost, per_counted, which)

    def _check_floors(self, basis: Basis, floors: Array, is_own: bool) -> None:
        lowest, result = basis.file_deductible, basis.result
        can_go_under = basis.is_family or is_own or result.findings.factors
        if np.any(floors < lowest) and (basis.name in REFERENCES or not can_go_under):
            raise InputError(
                f"The claims show nothing under {exact(lowest)}. Raise --above, or choose a fitted "
                "model, such as --model best."
            )
        is_inflated = result.data.indexed_to or result.settings.trend_to
        if count := int(np.count_nonzero(floors < lowest * (_NEAR if is_inflated else 1))):
            self.warnings.append(
                f"In {counted(count, 'row')} claims are counted from under {exact(lowest)}, where "
                "none was seen. That rests on the model."
            )

    def _amounts(self, given: str | None, flag: str, usual: float, blank: float) -> Array:
        risks = self._risks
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


def _total(count: Measure, cost: Measure, floor: float, claim: Distribution) -> float:
    number = float(count(claim))
    return number * float(cost(claim.above(floor))) if number else 0.0


def _cost(deductible: float, limit: float, inflation: float, claim: Distribution) -> float:
    return float(claim.inflate(inflation).layer(limit, deductible))


def _per_counted(amounts: Models, mix: list[Terms], floor: float, claim: Distribution) -> float:
    """The claims above a policy's own floor, for each that a count of the file's claims holds."""
    return float(claim.sf(np.nextafter(floor, 0))) / share_filed(amounts, mix, claim)


def _inert_cells(texts: list[str]) -> list[str]:
    """A negative number is no formula, and stays a number."""
    changed = {
        text: safe
        for text in {text for text in texts if not text[:1].isalnum()}
        if (safe := inert(text)) is not text
        and not (text[0] in "+-" and money.spelling(text).is_number)
    }
    return [changed.get(text, text) for text in texts] if changed else texts


def _as_csv(columns: list[list[str]]) -> str:
    """Python 3.11 quotes a cell's carriage return only while lines end with one, so that is cut
    off afterwards."""
    lines: list[str] = []
    csv.writer(SimpleNamespace(write=lines.append)).writerows(zip(*columns, strict=True))
    return "".join([line[:-2] + "\n" for line in lines])
