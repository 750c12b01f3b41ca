"""Frames, whose columns already have names and types: pandas here, and others through narwhals."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lossframe._claims.arrays import plain_list
from lossframe._claims.reading.factor_columns import looks_like_text
from lossframe._claims.reading.pandas_periods import noted_frequencies
from lossframe._claims.reading.series import cells_in, from_arrow, is_filled, is_text, listed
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
from lossframe._errors import InputError

BLOCK_ROWS = 1 << 18
_EDGE_ROWS = 200  # searched for totals at each end, where searching all rows would be slow


def frame_of(source: Any) -> Frame:
    if isinstance(source, pd.DataFrame | pd.Series):
        frame = pd.DataFrame(source)
        if any(name is not None for name in frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
        columns = [column for _, column in frame.items()]
        # pandas puts the label of a margin in the index.
        return Frame(names, columns, pd.Series(frame.index.to_flat_index()))
    if (items := plain_list(source)) is not None:
        return frame_of(pd.Series(items, dtype=object, name=getattr(source, "name", None)))
    try:
        found = nw.from_native(source, pass_through=True)
        if found is source:
            found = nw.from_arrow(source, backend="pyarrow")
        elif isinstance(found, nw.LazyFrame):
            found = found.collect()
        if not found.implementation.is_pyarrow():
            return Frame(found.columns, list(found.iter_columns()))
        table = found.to_native()
        frequencies = noted_frequencies(table.schema)
        return Frame(found.columns, list(map(from_arrow, table.columns, frequencies)))
    except (ImportError, TypeError, ValueError) as error:
        raise InputError(
            f"Cannot read claims from this {type(source).__name__} ({error}). Give a pandas or "
            "polars frame or an Arrow table, whose columns have different names."
        ) from None


class Frame(SourceTable):
    def __init__(self, names: list[str], columns: list[Any], index: Any = None) -> None:
        super().__init__()
        self._columns, self._index = columns, index
        self._size = len(columns[0]) if columns else 0
        self.layout = Layout([name.strip() for name in names], 0, True, len(names))
        self.head = self._rows(0, HEAD_ROWS)

    def blocks(self, layout: Layout, columns: Collection[int], thorough: bool) -> Iterator[Block]:
        self.skimmed = not thorough and self._size > 2 * _EDGE_ROWS
        starts = range(0, self._size, BLOCK_ROWS)
        for start, cells in zip(starts, self.cells(layout, columns), strict=True):
            end = min(start + BLOCK_ROWS, self._size)
            filled = np.zeros(end - start, dtype=np.uint16)
            for column in self._columns:
                filled += is_filled(_part(column, start, end))
            spans = [(start, end)]
            if self.skimmed:
                spans = [(start, _EDGE_ROWS), (max(start, self._size - _EDGE_ROWS), end)]
            marks = [mark for span in spans for mark in self._marks(*span)]
            marks = [mark._replace(row=mark.row - start) for mark in marks]
            yield Block(cells, filled, marks, rows=partial(self._some_rows, start))

    def cells(self, layout: Layout, columns: Collection[int]) -> Iterator[dict[int, Cells]]:
        for start in range(0, self._size, BLOCK_ROWS):
            yield {c: cells_in(_part(self._columns[c], start, start + BLOCK_ROWS)) for c in columns}

    def categories(self, column: int) -> tuple[Cells, NDArray[np.integer]] | None:
        own = self._columns[column]
        if not isinstance(own, pd.Series) or not is_text(own):
            return None
        if isinstance(own.dtype, pd.CategoricalDtype):
            codes, found = own.cat.codes.to_numpy(), own.cat.categories
        elif looks_like_text(listed(own.iloc[:HEAD_ROWS])):
            codes, found = pd.factorize(own)
        else:
            return None
        return cells_of([*listed(pd.Series(found)), ""]), codes  # a missing cell has code -1

    def _rows(self, start: int, end: int) -> list[list[Cell]]:
        columns = (listed(_part(column, start, end)) for column in self._columns)
        return list(map(list, zip(*columns, strict=True)))

    def _some_rows(self, start: int, rows: list[int]) -> list[list[Cell]]:
        run = self._rows(start + rows[0], start + rows[-1] + 1)
        return [run[row - rows[0]] for row in rows]

    def _marks(self, start: int, end: int) -> Iterator[TotalLabel]:
        leads = np.ones(max(end - start, 0), dtype=bool)
        for position, column in enumerate([self._index, *self._columns] if leads.size else (), -1):
            if column is None:
                continue
            part = _part(column, start, end)
            blank = ~is_filled(part)
            for row, cell in enumerate(listed(part) if is_text(part) else ()):
                blank[row] |= cell == ""
                if isinstance(cell, str) and is_summary_label(cell):
                    yield TotalLabel(start + row, position, cell, bool(leads[row]))
            if position >= 0:
                leads &= blank


def _part(column: Any, start: int, end: int) -> Any:
    return column.iloc[start:end] if isinstance(column, pd.Series) else column[start:end]
