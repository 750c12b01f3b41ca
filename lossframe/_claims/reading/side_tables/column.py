"""One column of a side table, and the figures in it."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field

import numpy as np

from lossframe._amounts import written_amount
from lossframe._claims.reading import money
from lossframe._claims.reading.table import Cell, shown
from lossframe._claims.reading.words import name_key
from lossframe._errors import InputError
from lossframe._lazy import lazy
from lossframe._typing import Array

# Statistics offices mark a figure that they lack with dots, a colon or an x.
_NO_FIGURE = re.compile(r"[.…:x]+|: \w+", re.I)
# They also follow a figure with a letter, such as p for provisional, or with a star.
_FOOTNOTE = re.compile(r"(?<=\d)(\s*[(\[][a-z]{1,2}[)\]]|\s*\*+| [a-z]|[epr])$", re.I)
_SMALLEST_PERCENT = 0.3  # A rate of 0.3 may be 0.3% or 30%, and larger ones are per cent.


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    cells: list[Cell]
    place: int = 0
    """From 1, as a spreadsheet counts."""
    above: list[str] = field(default_factory=list)
    """All the text over it, of which `name` is the heading."""

    @property
    def description(self) -> str:
        return " | ".join([self.name, *self.above])

    @lazy
    def has_percent_signs(self) -> bool:
        return any(shown(cell).endswith("%") for cell in self.cells)

    @property
    def is_numeric(self) -> bool:
        filled = [cell for cell in self.cells if not is_blank(cell)]
        return 2 * sum(number_in(cell) is not None for cell in filled) > len(filled)

    def is_called(self, heading: str) -> bool:
        names = [self.name, " ".join(self.above[-2:]), *self.above]
        return name_key(heading) in map(name_key, names)

    def figures(self) -> Array:
        """NaN where a cell holds none. A per cent sign is passed over."""
        return np.array([None if is_blank(c) else number_in(c) for c in self.cells], dtype=float)

    def check(self) -> None:
        """Refuses bad cells in a column that is used. An unused column may hold anything."""
        for cell in (cell for cell in self.cells if not is_blank(cell)):
            if (number := number_in(cell)) is None:
                raise InputError(f"{shown(cell)!r} in {self.name!r} is not a figure. Correct it.")
            if 0 < abs(number) <= 1 and "%" not in shown(cell) and self.has_percent_signs:
                raise InputError(
                    f"{shown(cell)} in {self.name!r} stands among percentages. Write it with a per "
                    "cent sign too."
                )

    def levels(self) -> Array:
        """Figures of which only the ratios matter, so that 1.250 is read as suits the others."""
        values = self.figures()
        is_doubtful = [
            isinstance(cell, str) and money.spelling(cell).form.kind is money.CellKind.DOUBTFUL
            for cell in self.cells
        ]
        if not (is_usable := values > 0).any():
            return values
        readings = values, np.where(is_doubtful & (values >= 1), 1000 * values, values)
        return min(readings, key=lambda one: float(one[is_usable].max() / one[is_usable].min()))

    def rates(self) -> Array:
        """Changes as fractions, from any of 4.5%, 4.5 and 0.045."""
        values = self.figures()
        filled = values[~np.isnan(values) & (values != 0)]
        largest, says_percent = np.abs(filled).max(initial=0), _says_percent(self.description)
        may_be_factors = filled.size and np.all((filled > 0.5) & (filled < 2))
        if self.has_percent_signs or largest >= (_SMALLEST_PERCENT if says_percent else 1):
            is_sure = self.has_percent_signs or says_percent or not may_be_factors
            values = values / 100
        else:
            is_sure = not largest or (largest < _SMALLEST_PERCENT and not says_percent)
        if filled.size and np.all((filled > 50) & (filled < 200)) and not self.has_percent_signs:
            is_sure = False  # These look like links, in which 100 is no change.
        if not is_sure:
            raise InputError(
                f"It is not clear whether {filled[0]:g} in {self.name!r} is {filled[0]:g}%. Write "
                "each change with a per cent sign, as in 4.5%."
            )
        if np.any(values <= -1):
            raise InputError(f"{self.name!r} has a fall of 100% or more. Correct it.")
        return values


def _says_percent(text: str) -> bool:
    return re.search(r"%|per ?cent(age)?\b|\bpct\b|prozent", text, re.I) is not None


def is_blank(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return False
    kind = money.spelling(cell).form.kind
    return kind in (money.CellKind.MISSING, money.CellKind.DASH) or bool(_NO_FIGURE.fullmatch(cell))


def number_in(cell: Cell) -> float | None:
    if not isinstance(cell, str):
        return cell if math.isfinite(cell) else None
    if money.spelling(text := cell.removesuffix("%")).is_number:
        return money.value(text)
    if re.search(r"\d ?(k|m|mn|bn)$", text, re.I):
        return written_amount(text)
    return money.value(text) if money.spelling(text := _FOOTNOTE.sub("", text)).is_number else None
