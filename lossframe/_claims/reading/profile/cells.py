"""The figures in the columns of a limit profile, with its totals and blank rows left out."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping

import numpy as np

from lossframe._claims.reading.band_labels import NO_END, band_of, edge_of
from lossframe._claims.reading.money import CellKind
from lossframe._claims.reading.notation import marks_shown
from lossframe._claims.reading.numbers import NumberColumn
from lossframe._claims.reading.profile.headings import SIZES, unit_of
from lossframe._claims.reading.profile.totals import totals_among
from lossframe._claims.reading.roles import Role
from lossframe._claims.reading.table import Cells, Layout, SourceTable, decoded, shown
from lossframe._errors import InputError
from lossframe._typing import Array, Mask

_FEW_ROWS = 1000  # In a table of up to this many, every row's label is looked at.


class ProfileCells:
    """`figures` has each role's column in plain money, with NaN for a blank. A column of bands
    becomes `from` and `to`. `rows` are those of risks, and `totals` counts the others."""

    def __init__(self, table: SourceTable, layout: Layout, places: Mapping[str, int]) -> None:
        self._layout, self._places = layout, places
        self._blocks = list(table.cells(layout, {0, *places.values()}))
        if not self._blocks:
            raise InputError("It has no rows under its headings.")
        columns = {role: self._column(role) for role in places if role != "band"}
        self.rows = np.ones(columns["premium"].values.size, dtype=bool)
        marks = {mark for column in columns.values() for mark in marks_shown(column, self.rows)}
        self._decimal = marks.pop() if len(marks) == 1 else None
        self.units = {role: unit_of(layout.names[place]) for role, place in places.items()}
        self.units |= {"risks": 1.0}
        premium = columns["premium"]
        self._is_note = np.isnan(premium.values)
        texts = self._texts(places["band"], self.rows) if "band" in places else {}
        self.labels = {row: text for row, text in texts.items() if band_of(text)}
        self._unread: dict[int, str] = {}
        self.figures = {role: self._figures(role, column) for role, column in columns.items()}
        if self.labels:
            self._read_bands()
        self.rows = ~self._totals()
        self.totals = int(np.count_nonzero(~self.rows))
        for row, problem in sorted(self._unread.items()):
            if self.rows[row]:
                raise self.refusal(np.arange(self.rows.size) == row, problem)

    def refusal(self, rows: Mask, problem: str) -> InputError:
        return InputError(f"Row {self._layout.start + int(rows.argmax()) + 1} {problem}")

    def _column(self, role: str) -> NumberColumn:
        column = NumberColumn(self._layout.names[self._places[role]], Role.FACTOR)
        for block in self._blocks:
            column.add(block[self._places[role]])
        column.finish()
        return column

    def _texts(self, place: int, rows: Mask) -> dict[int, str]:
        """The text of each of the rows that has any."""
        found, start = {}, 0
        for cells in (block[place] for block in self._blocks):
            for row in np.flatnonzero(rows[start : start + cells.text.size]).tolist():
                found[start + row] = _text(cells, row)
            start += cells.text.size
        return {row: text for row, text in found.items() if text}

    def _totals(self) -> Mask:
        figures, size = self.figures, self.rows.size
        sizes = [figures[role] for role in SIZES if role in figures and role != "to"]
        edges = [figures[role] for role in ("from", "to") if role in figures]
        lacks_size = np.zeros(size, dtype=bool)
        for columns in filter(None, (sizes, edges)):
            lacks_size |= np.isnan(columns).all(axis=0)
        is_odd = lacks_size | (size <= _FEW_ROWS)
        is_odd[[0, -1]] = True
        labels: dict[int, list[str]] = {row: [] for row in np.flatnonzero(is_odd).tolist()}
        for place in {0, *self._places.values()}:
            for row, text in self._texts(place, is_odd).items():
                labels[row].append(text)
        return totals_among(figures["premium"], figures.get("risks"), lacks_size, labels)

    def _figures(self, role: str, column: NumberColumn) -> Array:
        values, unit = column.values.copy(), self.units[role]
        if column.has(CellKind.DOUBTFUL):  # As "1.250" is, which in millions is more likely 1.25
            decimal = self._decimal or ("." if unit > 1 else None)
            is_whole = column.rows(CellKind.DOUBTFUL) & (np.abs(values) >= 1)
            is_whole &= ~column.rows(CellKind.DOUBTFUL, mark=decimal) if decimal else True
            values[is_whole] = np.rint(1000 * values[is_whole])
        values *= unit
        is_text = column.rows(CellKind.TEXT, CellKind.PERCENT, CellKind.HEADER)
        for row, text in self._texts(self._places[role], is_text).items():
            if edge := edge_of(text):
                values[row] = edge.value(self._decimal) * (1 if edge.power else unit)
            elif role in ("to", "limit") and re.fullmatch(NO_END, text.casefold()):
                values[row] = math.inf
            elif role == "premium" or not self._is_note[row]:
                self._unread[row] = (
                    f"has {text[:40]!r} in {column.name!r}, which is no amount. Correct it."
                )
        return values

    def _read_bands(self) -> None:
        """An edge that a label leaves out is NaN, since the next band may give it."""
        edges = np.full((2, self.rows.size), np.nan)
        for row, text in self.labels.items():
            band = band_of(text)
            assert band is not None
            low, high = (edge.value(self._decimal) if edge else math.nan for edge in band)
            power = max(edge.power for edge in band if edge)
            if band.low and not band.low.power and low * 10**power < high:  # As in "1-2m"
                low *= 10**power
            edges[:, row] = np.array([low, high]) * (1 if power else self.units["band"])
        self.figures = dict(zip(("from", "to"), edges, strict=True)) | self.figures


def _text(cells: Cells, row: int) -> str:
    is_number = cells.numbers is not None and not math.isnan(cells.numbers[row])
    return shown(float(cells.numbers[row])) if is_number else decoded(cells.text[row]).strip()  # type: ignore[index]
