"""A grid of cells with its markings: a sheet of a workbook, or a table of a web page."""

from __future__ import annotations

import datetime
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from functools import partial
from itertools import chain, islice, repeat
from typing import Any

import numpy as np

from lossframe._claims.reading.books.markings import Markings
from lossframe._claims.reading.table import (
    HEAD_ROWS,
    Block,
    Cell,
    Cells,
    Layout,
    SourceTable,
    TotalLabel,
    cells_of,
)
from lossframe._claims.reading.words import is_summary_label

_BLOCK_ROWS = 4096


class Sheet(SourceTable):
    def __init__(
        self, name: str, values: Callable[[], Iterator[list[Any]]], markings: Markings
    ) -> None:
        """`values` walks the rows from the first, each a fresh list of one length."""
        super().__init__()
        self.name, self._values, self._markings = name, values, markings
        self._faults: dict[int, dict[int, str]] = defaultdict(dict)
        for (row, column), text in markings.faults.items():
            self._faults[row][column] = text
        self.head = [list(map(_cell, row)) for row in islice(self._rows(), HEAD_ROWS)]
        # A small table is more likely one of rates, beside claims that are in none.
        in_use = sum(any(cell != "" for cell in row) for row in self.head)
        if len(main := [t for t in markings.tables if 2 * (t.bottom - t.top + 1) > in_use]) == 1:
            self.declared = range(main[0].top, main[0].bottom + 1)

    def blocks(self, layout: Layout, columns: Collection[int], thorough: bool) -> Iterator[Block]:
        for start, part in self._parts(layout):
            texts = {cell for row in part for cell in row if type(cell) is str}
            labels = set(filter(is_summary_label, texts))
            yield Block(
                self._cells(start, part, columns),
                np.array([len(row) - row.count("") for row in part], dtype=np.uint16),
                [
                    TotalLabel(i, column, cell.strip(), not any(row[:column]))
                    for i, row in enumerate(part if labels else ())
                    for column, cell in enumerate(row)
                    if cell in labels
                ],
                rows=partial(_rows_of, part),
            )

    def cells(self, layout: Layout, columns: Collection[int]) -> Iterator[dict[int, Cells]]:
        return (self._cells(start, part, columns) for start, part in self._parts(layout))

    def declared_totals(self, layout: Layout) -> list[int]:
        column, start = layout.amount or 0, layout.start
        rows = self._markings.summaries(column, start)
        for area in self._markings.totals:
            if area.left <= column <= area.right:
                rows += range(max(area.top, start), area.bottom + 1)
        return sorted({row - start for row in rows})

    def unit(self, row: int, column: int) -> str:
        return self._markings.units.get(column, {}).get(row, "")

    def _parts(self, layout: Layout) -> Iterator[tuple[int, list[list[Any]]]]:
        rows, start = islice(self._rows_with_merges(layout), layout.start, None), layout.start
        while part := list(islice(rows, _BLOCK_ROWS)):
            yield start, part
            start += len(part)

    def _cells(
        self, start: int, part: list[list[Any]], columns: Collection[int]
    ) -> dict[int, Cells]:
        found = {}
        for column in columns:
            found[column] = cells_of([_cell(row[column]) for row in part])
            if units := self._markings.units.get(column):
                shown = map(units.get, range(start, start + len(part)), repeat(""))
                found[column] = found[column]._replace(units=list(shown))
        return found

    def _rows(self) -> Iterator[list[Any]]:
        """The rows with their error cells put in, even those beyond the grid's last value."""
        if not self._faults:
            yield from self._values()
            return
        width = max(len(next(self._values(), ())), *(max(r) + 1 for r in self._faults.values()))
        last = max(self._faults)
        for number, row in enumerate(chain(self._values(), repeat(None))):
            if row is None and number > last:
                return
            cells = row or []
            cells += [""] * (width - len(cells))
            for column, text in self._faults.get(number, {}).items():
                cells[column] = text
            yield cells

    def _rows_with_merges(self, layout: Layout) -> Iterator[list[Any]]:
        """A class or a limit merged down over several rows is in each; an amount is not."""
        merges: dict[int, list[tuple[int, int]]] = {}
        for top, left, bottom, _ in self._markings.merges:
            if bottom > top >= layout.start and left != layout.amount:
                merges.setdefault(top, []).append((left, bottom))
        if not merges:
            yield from self._rows()
            return
        running: list[tuple[int, int, Any]] = []
        for number, row in enumerate(self._rows()):
            running = [merge for merge in running if merge[1] >= number]
            for column, _, label in running:
                row[column] = label
            for column, bottom in merges.get(number, ()):
                if column < len(row):
                    running.append((column, bottom, row[column]))
            yield row


def _rows_of(part: list[list[Any]], rows: list[int]) -> list[list[Cell]]:
    return [list(map(_cell, part[row])) for row in rows]


def _cell(value: Any) -> Cell:
    if type(value) is float:
        return value
    if type(value) is int:
        return float(value)
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return str(value).strip()
