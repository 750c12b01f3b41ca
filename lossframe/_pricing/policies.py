"""The expected cost, count and pure premium of each policy in a table."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterator
from types import SimpleNamespace

import numpy as np

from lossframe._claims.reading import money
from lossframe._claims.reading.risks import Risks
from lossframe._errors import InputError
from lossframe._fits.factors.prediction import Placed, needed_columns
from lossframe._pricing.policy_claims import Cover, PolicyClaims
from lossframe._pricing.selection import Selection
from lossframe._records.notice import texts_of
from lossframe._results.rated import predicted
from lossframe._results.spreadsheet import inert
from lossframe._typing import Array


def wanted_columns(*bases: Selection | None) -> list[str]:
    ratings = [chosen.result.findings.factors for chosen in bases if chosen]
    return needed_columns([term for rating in ratings if rating for term in rating.terms])


class Policies:
    """`columns` has the new figures. `sentences` say what they are, and `warnings` why to doubt."""

    def __init__(
        self, risks: Risks, chosen: Selection, frequency: Selection | None, cover: Cover
    ) -> None:
        self._risks = risks
        self.columns: dict[str, Array] = {}
        self.sentences: list[str] = []
        self.warnings: list[str] = []
        if frequency is not None and (chosen.counts or not frequency.counts):
            raise InputError(
                "For a pure premium, give a result of claim amounts, and one from `lossframe run "
                "--counts` as --frequency."
            )
        if chosen.counts and (any(cover) or chosen.inflation):
            raise InputError("Deductibles, limits and inflation apply to amounts, not to counts.")
        if chosen.counts:
            self.columns["expected_count"] = self._counts(chosen)
        else:
            counts = frequency.result if frequency else None
            claims = PolicyClaims(chosen, self._placed(chosen), cover, counts)
            self.columns["expected_cost"] = claims.cost
            self.sentences.append(claims.about_cost)
            self.warnings += claims.warnings
            if frequency is not None:
                count = self.columns["expected_count"] = (
                    self._counts(frequency) * claims.per_counted
                )
                self.sentences[-1] += claims.about_count
                with np.errstate(invalid="ignore"):
                    self.columns["pure_premium"] = claims.cost * count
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

    def _placed(self, chosen: Selection) -> Placed:
        rating = chosen.result.findings.factors
        placed = Placed(
            rating.terms if rating else [], self._risks, chosen.result.settings.exposure
        )
        self.warnings += texts_of([*placed.notices, *chosen.notices()])
        if rating is None:
            what = "counts" if chosen.counts else "amounts"
            self.warnings.append(
                f"The model of {what} has no factors, so it takes all risks alike."
            )
        return placed

    def _counts(self, chosen: Selection) -> Array:
        placed, exposure = self._placed(chosen), chosen.result.settings.exposure
        unit = "one unit of exposure" if exposure is not None else "one row"
        on = f"the row's {exposure}" if placed.has_exposure else unit
        self.sentences.append(f"expected_count is the claims on {on}, from {chosen.model.words}.")
        return predicted(chosen.result, chosen.model, placed, None, is_linear=True)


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
