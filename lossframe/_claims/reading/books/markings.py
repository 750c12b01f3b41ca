"""What a sheet holds beside its values: errors, merges, tables, formulas and number formats."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, TypeAlias

from lossframe._claims.reading.currencies import currencies
from lossframe._claims.reading.table import PERCENT

Place: TypeAlias = tuple[int, int]  # row and column, from zero

UNSAVED = "a formula with no saved value"
_LAST_ROW = 1 << 20
_BUILT_IN_FORMATS = dict.fromkeys((5, 6, 7, 8, 42, 44), "$0") | dict.fromkeys((9, 10), "0%")
# Text, and the names of sheets and of a table's columns, may read like addresses: 'Q1 2024'.
_NAMES = re.compile(r"""'[^']*'|"[^"]*"|\[[^\]]*\]""")
_REFERENCE = re.compile(
    r"(?<![\w!:$.\]])(?:\$?([A-Z]{1,3})\$?(\d+)(?::\$?([A-Z]{1,3})\$?(\d+))?"
    r"|\$?([A-Z]{1,3}):\$?([A-Z]{1,3}))(?![\w(!])"
)


class Area(NamedTuple):
    """A rectangle of cells, with all four edges in it."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Markings:
    faults: dict[Place, str] = field(default_factory=dict)  # which calamine gives as blanks
    merges: list[Area] = field(default_factory=list)
    tables: list[Area] = field(default_factory=list)  # from the header to the last row of data
    totals: list[Area] = field(default_factory=list)  # rows that a table declares to be totals
    # The rows of its own column that a formula draws on.
    sources: dict[Place, list[range]] = field(default_factory=dict)
    # The currency or the per cent sign that a format shows, by column and then by row.
    units: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))

    def add_formula(self, row: int, column: int, areas: Iterable[Area]) -> None:
        areas = list(areas)
        spans = [range(a.top, a.bottom + 1) for a in areas if a.left <= column <= a.right]
        if any(area.top == area.bottom == row for area in areas):
            # A claim may use a cell of its own row to look up a rate in a short table below.
            spans = [rows for rows in spans if rows.start <= max(row + 1, len(rows))]
        if spans:
            self.sources[row, column] = spans

    def add_table(self, area: Area, has_header: bool, total_rows: int) -> None:
        last = area.bottom - total_rows
        if has_header:
            self.tables.append(area._replace(bottom=last))
        if total_rows:
            self.totals.append(area._replace(top=last + 1))

    def summaries(self, column: int, start: int) -> list[int]:
        """The rows from `start` on whose formulas sum up other such rows of `column`."""
        found: set[int] = set()
        for (row, own), sources in sorted(self.sources.items()):
            if own == column and row >= start:
                spans = {range(max(rows.start, start), rows.stop) for rows in sources}
                if sum(map(len, spans)) > 1 or any(rows and rows[0] in found for rows in spans):
                    found.add(row)
        return sorted(found)


class MarkedWorkbook(Protocol):
    epoch: str | None

    def markings(self, name: str, position: int) -> Markings:
        """The markings of the sheet with this name, which is at `position` among the sheets."""


def units_of_styles(formats: Iterable[int], codes: Mapping[int, str]) -> dict[int, str]:
    """The unit of each style that has one, from the number of each style's format."""
    known = {**_BUILT_IN_FORMATS, **codes}
    units = {number: _unit(code) for number, code in known.items()}
    return {style: unit for style, number in enumerate(formats) if (unit := units.get(number))}


def _unit(code: str) -> str:
    """The currency in a number format, such as "€" in `#,##0.00 [$€-407]`."""
    if named := re.search(r"\[\$([^\]-]+)", code):
        return named[1].strip()
    # Colours, conditions, padding and fill show nothing; a backslash or quotes mark plain text.
    positive = re.sub(r'\[[^\]]*\]|[_*].|["\\]', "", code).partition(";")[0]
    if PERCENT in positive:
        return PERCENT
    texts = (text.strip(" ,.()+-") for text in re.split(r"[#0?]+|General", positive))
    has_digits = re.search(r"[#0?]|General", positive)
    return next((t for t in texts if has_digits and t and currencies(t, before=False)), "")


def areas_in(text: str) -> list[Area]:
    """The cells of its own sheet that a formula, or a range such as B2:B9, refers to."""
    areas = []
    for first, top, last, bottom, left, right in _REFERENCE.findall(_NAMES.sub("", text)):
        rows = (int(top) - 1, int(bottom or top) - 1) if top else (0, _LAST_ROW)
        columns = column_number(first or left), column_number(last or first or right)
        areas.append(Area(rows[0], columns[0], rows[1], columns[1]))
    return areas


def column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
