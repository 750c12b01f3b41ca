"""Risks to predict for: a file, a frame, or one risk's values by name."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from lossframe._amounts import SUFFIX, written_amount
from lossframe._claims.factors import Column
from lossframe._claims.reading.codes import as_fitted
from lossframe._claims.reading.columns import ColumnPlan
from lossframe._claims.reading.factor_columns import FactorReader
from lossframe._claims.reading.layout import layout_of
from lossframe._claims.reading.opening import opened
from lossframe._claims.reading.options import checked
from lossframe._claims.reading.reader import is_frame
from lossframe._claims.reading.source import Source
from lossframe._claims.reading.table import (
    Block,
    Cell,
    Cells,
    Layout,
    SourceTable,
    cells_of,
    decoded,
    shown,
)
from lossframe._claims.reading.words import name_key
from lossframe._claims.segments import Labels
from lossframe._errors import InputError, suggestion
from lossframe._job.options import ReadingOptions
from lossframe._lazy import lazy
from lossframe._numbers import listed
from lossframe._records.factors import Part, Term
from lossframe._typing import Array, Mask


class Risks:
    """The rows of a table, less those of a file that are wholly blank."""

    def __init__(self, table: SourceTable, wanted: list[str], decimal: str | None = None) -> None:
        self._table, self._decimal = table, decimal
        self._layout = layout_of(table, wanted)
        self._plan = ColumnPlan(self._layout, list(self._layout.names))
        self.names = self._layout.names
        self.is_one = isinstance(table, _OneRisk)

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self._rows))

    def has(self, column: str) -> bool:
        return bool(self._plan.matches(column))

    def columns(self, parts: Sequence[Part]) -> dict[str, Column]:
        """The column of each part, under the part's name."""
        if absent := list(dict.fromkeys(p.column for p in parts if not self.has(p.column))):
            raise InputError(
                f"The model needs {listed(list(map(repr, absent)))}, which "
                f"{'this risk lacks' if self.is_one else 'the table lacks'}."
                f"{suggestion(absent[0], self.names)} It has {', '.join(self.names) or 'nothing'}."
            )
        reader = FactorReader(self._table, self._walk, self._rows, self._decimal, self._row_number)
        found = reader.read([(p, self._plan.position(p.column, "a factor")) for p in parts])
        rows = slice(None) if self._rows.all() else self._rows
        return {
            part.name: column[rows]
            if isinstance(column, np.ndarray)
            else Labels(as_fitted(column.names, part.levels), column.codes[rows])
            for part, column in found
        }

    def numbers(self, column: str) -> Array:
        """NaN where a cell is blank."""
        return np.asarray(self.columns([Part(column, column, "number")])[column])

    def row_number(self, row: int) -> str:
        return self._row_number(int(np.flatnonzero(self._rows)[row]))

    def texts(self) -> Iterator[list[list[str]]]:
        """Every column as it is written, a block of rows at a time."""
        start, places = 0, range(len(self.names))
        for cells in self._walk(set(places)):
            kept = self._rows[start : (start := start + cells[0].text.size)]
            yield [_texts(cells[place], kept) for place in places]

    @lazy
    def _rows(self) -> Mask:
        blocks = self._table.blocks(self._layout, {0}, False) if self.names else ()
        filled = [np.empty(0, dtype=bool)]
        for block in blocks:
            if block.overlong:
                row = self._row_number(sum(map(len, filled)) + block.overlong[0])
                raise InputError(
                    f"Row {row} has more cells than the header, so they may have shifted. Put "
                    "quotation marks around any cell that holds the separator."
                )
            filled.append((block.filled > 0) | (self._table.layout is not None))
        return np.concatenate(filled)

    def _walk(self, columns: Collection[int]) -> Iterator[dict[int, Cells]]:
        return self._table.cells(self._layout, columns)

    def _row_number(self, row: int) -> str:
        return str(self._layout.start + row + 1)


@contextmanager
def risks_in(source: Any, wanted: list[str], **reading: Any) -> Iterator[Risks]:
    """`wanted` names columns that it should have. `reading` is `sheet`, `encoding` or `decimal`."""
    options = checked(ReadingOptions(**reading, factors=[f'"{name}"' for name in wanted]))
    if isinstance(source, Mapping | list):
        import pandas as pd

        try:
            source = pd.DataFrame(source)
        except ValueError as error:
            raise InputError(
                f"Give a table of risks, such as a DataFrame ({error}). For one risk, use `at`."
            ) from None
    if is_frame(source):
        from lossframe._claims.reading.frames import frame_of

        yield Risks(frame_of(source), wanted, options.decimal)
        return
    with opened(Source(source), options) as tables:
        if len(tables) > 1:
            raise InputError("Predict for one sheet at a time.")
        yield Risks(tables[0], wanted, options.decimal)


def one_risk(values: Any, terms: Sequence[Term]) -> Risks:
    """Reads a risk from a mapping of columns to values, such as a row of a frame. Where the `terms`
    take a column as a number, its value may be written as 9k."""
    if not hasattr(values, "items"):
        raise InputError(
            "A risk is a mapping of each factor to its value, such as {'state': 'TX', 'age': 40}, "
            f"not a {type(values).__name__}."
        )
    cells = {str(name): _cell(name, value) for name, value in values.items()}
    numeric = {name_key(p.column) for term in terms for p in term.parts if p.form != "levels"}
    for name, cell in cells.items():
        is_short = isinstance(cell, str) and re.fullmatch(rf".*\d ?{SUFFIX}", cell)
        if is_short and name_key(name) in numeric:
            cells[name] = written_amount(shown(cell)) or cell
    return Risks(_OneRisk(cells), [])


class _OneRisk(SourceTable):
    def __init__(self, cells: Mapping[str, Cell]) -> None:
        super().__init__()
        self.head = [list(cells.values())]
        self.layout = Layout([name.strip() for name in cells], 0, True, len(cells))

    def blocks(self, layout: Layout, columns: Collection[int], thorough: bool) -> Iterator[Block]:
        cells = {column: cells_of([self.head[0][column]]) for column in columns}
        yield Block(cells, np.ones(1, dtype=np.uint16))


def _cell(name: Any, value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if np.ndim(value):
        raise InputError(f"Give one value of {name!r}. For many risks, use `predict`.")
    from lossframe._claims.reading.series import cell_of

    return cell_of(value)


def _texts(cells: Cells, kept: Mask) -> list[str]:
    texts = list(map(decoded, cells.text[kept].tolist()))
    if cells.numbers is not None:
        numbers = cells.numbers[kept]
        for row in np.flatnonzero(~np.isnan(numbers)).tolist():
            texts[row] = shown(numbers.item(row))
    return texts
