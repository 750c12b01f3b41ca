"""The expected cost, count and pure premium of each policy in a table."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._errors import InputError
from lossframe._factors.prediction import Placed, needed_columns
from lossframe._numbers import counted, exact
from lossframe._pricing import terms
from lossframe._pricing.basis import Basis
from lossframe._reading import money
from lossframe._reading.risks import Risks
from lossframe._results.rated import predicted
from lossframe._results.spreadsheet import inert
from lossframe._typing import Array


class Cover(NamedTuple):
    """Each is an amount or the name of a column, as it was given."""

    above: str | None = None
    deductible: str | None = None
    limit: str | None = None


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
            self.columns["expected_cost"] = self._costs(basis, cover)
        if counts := basis if basis.counts else frequency:
            self.columns["expected_count"] = self._counts(counts)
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

    def _counts(self, basis: Basis) -> Array:
        placed, exposure = self._placed(basis), basis.result.settings.exposure
        unit = "one unit of exposure" if exposure is not None else "one row"
        on = f"the row's {exposure}" if placed.has_exposure else unit
        self.sentences.append(f"expected_count is the claims on {on}, from {basis.source}.")
        return predicted(basis.result, basis.model, placed, None, is_linear=True)

    def _costs(self, basis: Basis, cover: Cover) -> Array:
        placed, own = self._placed(basis), basis.result.settings.deductible
        is_own = cover.above is None and isinstance(own, str) and self._risks.has(own)
        above = str(own) if is_own else cover.above
        columns = [
            self._amounts(above, "--above", basis.file_deductible, 0.0),
            self._amounts(cover.deductible, "--deductible", 0.0, 0.0),
            self._amounts(cover.limit, "--limit", math.inf, math.inf),
        ]
        if count := int(np.count_nonzero(columns[0] < basis.file_deductible)):
            if basis.name in ("empirical", "kde") or not (basis.is_family or placed.design.size):
                raise InputError(
                    f"The claims show nothing under {exact(basis.file_deductible)}. Raise --above, "
                    "or choose a fitted model, such as --model best."
                )
            self.warnings.append(
                f"In {counted(count, 'row')} claims are counted from under "
                f"{exact(basis.file_deductible)}, where none was seen. That rests on the model."
            )
        # Each set of terms is one function of the relativity, which can be interpolated.
        order = np.lexsort(columns)
        changes = np.any([c[order][1:] != c[order][:-1] for c in columns], axis=0)
        found = np.empty(order.size)
        for rows in np.split(order, np.flatnonzero(changes) + 1) if order.size else ():
            floor, deductible, limit = (float(column[rows[0]]) for column in columns)
            cost = partial(_cost, deductible, limit, basis.inflation)
            found[rows] = predicted(basis.result, basis.model, placed, cost, True, floor, rows)
        claim = f"a claim above {above or exact(basis.file_deductible)}"
        claim = claim if above or basis.file_deductible else "a claim"
        paid = [f"less {cover.deductible}"] * bool(cover.deductible)
        paid += [f"paid up to {cover.limit}"] * bool(cover.limit)
        self.sentences.append(
            f"expected_cost is the mean of {claim}, {', '.join(paid) or 'ground-up and uncapped'}, "
            f"from {basis.source}."
        )
        return found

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


def _cost(deductible: float, limit: float, inflation: float, claim: Distribution) -> float:
    return float(claim.inflate(inflation).layer(limit, deductible))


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
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(zip(*columns, strict=True))
    return out.getvalue()
