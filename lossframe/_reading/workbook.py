"""Sheets of xlsx, xlsb, xls and ods workbooks, through python-calamine."""

from __future__ import annotations

import datetime
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO, Any

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from lossframe._errors import InputError
from lossframe._reading.table import HEAD_ROWS, Block, Cell, Layout, Mark, Table, cells_of
from lossframe._reading.words import is_summary_label
from lossframe._reading.workbook_parts import DAMAGED, Parts

_BLOCK_ROWS = 4096


class Workbook:
    def __init__(self, file: IO[bytes], name: str) -> None:
        self._name = name
        with self._refusing_damage():
            self._parts = Parts(file)
            file.seek(0)
            self._book = CalamineWorkbook.from_filelike(file)
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]

    def sheet(self, name: str) -> Sheet:
        with self._refusing_damage():
            faults = self._parts.faulty_cells(name)
            sheet = Sheet(self._book.get_sheet_by_name(name), faults or {})
        sheet.epoch = self._parts.epoch
        sheet.hides_errors = faults is None
        return sheet

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except (CalamineError, *DAMAGED) as error:
            raise InputError(
                f"{self._name} cannot be opened as a workbook ({error}). If it has a password, "
                "save a copy without one; if it is a zip archive, unpack it."
            ) from None


class Sheet(Table):
    def __init__(self, sheet: Any, faults: dict[tuple[int, int], str]) -> None:
        super().__init__()
        self._sheet = sheet
        self._patches: dict[int, dict[int, str]] = {}
        for (row, column), text in faults.items():
            self._patches.setdefault(row, {})[column] = text
        self.head = [list(map(_cell, row)) for row in islice(self._rows(), HEAD_ROWS)]

    def blocks(self, layout: Layout, columns: Collection[int], thorough: bool) -> Iterator[Block]:
        rows = islice(self._rows_with_merges(layout), layout.start, None)
        while part := list(islice(rows, _BLOCK_ROWS)):
            texts = {cell for row in part for cell in row if type(cell) is str}
            labels = set(filter(is_summary_label, texts))
            yield Block(
                {column: cells_of([_cell(row[column]) for row in part]) for column in columns},
                np.array([len(row) - row.count("") for row in part], dtype=np.uint16),
                [
                    Mark(i, column, cell.strip(), not any(row[:column]))
                    for i, row in enumerate(part if labels else ())
                    for column, cell in enumerate(row)
                    if cell in labels
                ],
            )

    def _rows(self) -> Iterator[list[Any]]:
        """Rows from A1, so that row and column numbers are those on the screen."""
        if self._sheet.start is None:
            return
        margin = [""] * self._sheet.start[1]
        for number, row in enumerate(self._sheet.iter_rows()):
            cells = margin + row
            for column, text in self._patches.get(number, {}).items():
                if column < len(cells):
                    cells[column] = text
            yield cells

    def _rows_with_merges(self, layout: Layout) -> Iterator[list[Any]]:
        """A class or a limit merged down over several rows is in each; an amount is not."""
        ranges = getattr(self._sheet, "merged_cell_ranges", None) or ()
        merges: dict[int, list[tuple[int, int]]] = {}
        for (top, left), (bottom, _) in ranges:
            if bottom > top >= layout.start and left != layout.amount:
                merges.setdefault(top, []).append((left, bottom))
        running: list[tuple[int, int, Any]] = []
        for number, row in enumerate(self._rows()):
            running = [merge for merge in running if merge[1] >= number]
            for column, _, label in running:
                row[column] = label
            for column, bottom in merges.get(number, ()):
                if column < len(row):
                    running.append((column, bottom, row[column]))
            yield row


def _cell(value: Any) -> Cell:
    if type(value) is float:
        return value
    if type(value) is int:
        return float(value)
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return str(value).strip()
