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
from lossframe._claims.reading.roles import Role
from lossframe._claims.reading.table import Cells, Layout, SourceTable, decoded, shown
from lossframe._claims.reading.words import is_summary_label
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
        self.totals = self._leave_out_totals(columns)
        self.figures = {role: self._figures(role, column) for role, column in columns.items()}
        self.labels = self._texts(places["band"], self.rows) if "band" in places else {}
        if self.labels:
            self._read_bands()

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

    def _leave_out_totals(self, columns: Mapping[str, NumberColumn]) -> int:
        """A total has a label that says so, or has none and the premium of all the other rows."""
        premium = np.nan_to_num(columns["premium"].values)
        is_sum = np.isclose(2 * premium, premium.sum(), rtol=1e-3) & (premium > 0)
        sizes = [columns[role].values for role in ("from", *SIZES) if role in columns]
        is_odd = is_sum | np.isnan(sizes).any(axis=0) | (self.rows.size <= _FEW_ROWS)
        labels: dict[int, list[str]] = {}
        for place in {0, *self._places.values()}:
            for row, text in self._texts(place, is_odd).items():
                labels.setdefault(row, []).append(text)
        for row, texts in labels.items():
            self.rows[row] = not any(map(is_summary_label, texts))
        is_unnamed = is_sum.copy()
        is_unnamed[list(self._texts(0, is_sum))] = False
        self.rows &= ~is_unnamed
        return int(np.count_nonzero(~self.rows))

    def _figures(self, role: str, column: NumberColumn) -> Array:
        values, unit = column.values.copy(), self.units[role]
        if column.has(CellKind.DOUBTFUL):  # As "1.250" is, which in millions is more likely 1.25
            decimal = self._decimal or ("." if unit > 1 else None)
            is_whole = column.rows(CellKind.DOUBTFUL) & (np.abs(values) >= 1)
            is_whole &= ~column.rows(CellKind.DOUBTFUL, mark=decimal) if decimal else True
            values[is_whole] = np.rint(1000 * values[is_whole])
        values *= unit
        is_text = column.rows(CellKind.TEXT, CellKind.PERCENT, CellKind.HEADER) & self.rows
        is_note = np.isnan(self._column("premium").values) if is_text.any() else is_text
        for row, text in self._texts(self._places[role], is_text).items():
            if edge := edge_of(text):
                values[row] = edge.value(self._decimal) * (1 if edge.power else unit)
            elif role in ("to", "limit") and re.fullmatch(NO_END, text.casefold()):
                values[row] = math.inf
            elif role == "premium" or not is_note[row]:
                problem = f"has {text[:40]!r} in {column.name!r}, which is no amount. Correct it."
                raise self.refusal(np.arange(values.size) == row, problem)
        return values

    def _read_bands(self) -> None:
        edges = np.full((2, self.rows.size), np.nan)
        for row, text in self.labels.items():
            if band := band_of(text):
                is_short = any(edge and edge.power for edge in band)
                low, high = band.values(self._decimal)
                if band.low and band.high and not band.low.power and low < 1000:
                    low *= (
                        10.0**band.high.power if low * 10.0**band.high.power < high else 1
                    )  # "1-2m"
                edges[:, row] = np.array([low, high]) * (1 if is_short else self.units["band"])
        self.figures = dict(zip(("from", "to"), edges, strict=True)) | self.figures


def _text(cells: Cells, row: int) -> str:
    is_number = cells.numbers is not None and not math.isnan(cells.numbers[row])
    return shown(float(cells.numbers[row])) if is_number else decoded(cells.text[row]).strip()  # type: ignore[index]
