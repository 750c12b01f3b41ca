"""DataFrames and Parquet files, whose columns already have names and types."""

from __future__ import annotations

import datetime
import numbers
from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import IO, Any

import numpy as np
import pandas as pd

from lossframe._errors import InputError
from lossframe._reading.table import HEAD_ROWS, Block, Cell, Cells, Layout, Mark, Table, cells_of
from lossframe._reading.words import is_summary_label

_BLOCK_ROWS = 1 << 18
_EDGE_ROWS = 200  # searched for totals at each end, where searching all rows would be slow


class Frame(Table):
    def __init__(self, frame: pd.DataFrame) -> None:
        super().__init__()
        self._frame = frame
        if any(name is not None for name in frame.index.names):
            self._frame = frame.reset_index(allow_duplicates=True)
        self._describe(self._frame.iloc[:HEAD_ROWS])

    def blocks(self, layout: Layout, columns: Collection[int], thorough: bool) -> Iterator[Block]:
        size = len(self._frame)
        self.skimmed = not thorough and size > 2 * _EDGE_ROWS
        for start in range(0, size, _BLOCK_ROWS):
            part = self._frame.iloc[start : start + _BLOCK_ROWS]
            rows = np.arange(len(part))
            if self.skimmed:
                rows = rows[(start + rows < _EDGE_ROWS) | (start + rows >= size - _EDGE_ROWS)]
            yield Block(
                {column: _cells(part.iloc[:, column]) for column in columns},
                part.notna().to_numpy().sum(axis=1, dtype=np.uint16),
                [mark._replace(row=int(rows[mark.row])) for mark in _marks(part.iloc[rows])],
            )

    def _describe(self, head: pd.DataFrame) -> None:
        names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in head.columns]
        self.layout = Layout([name.strip() for name in names], 0, True, len(names))
        self.head = [list(map(_cell, row)) for row in head.itertuples(index=False, name=None)]


class Parquet(Frame):
    def __init__(self, file: IO[bytes], name: str) -> None:
        Table.__init__(self)
        try:
            import pyarrow  # type: ignore[import-untyped]
            import pyarrow.parquet  # type: ignore[import-untyped]
        except ImportError:
            raise InputError(
                "Reading Parquet needs pyarrow: pip install 'lossframe[parquet]'."
            ) from None
        self._name, self._damaged = name, (pyarrow.ArrowException, OSError)
        try:
            self._file = pyarrow.parquet.ParquetFile(file)
        except self._damaged as error:
            raise InputError(f"{name} cannot be opened as Parquet ({error}).") from None
        self._columns: list[str] = self._file.schema_arrow.names
        empty = pd.DataFrame(columns=self._columns)
        self._describe(next(self._batches(self._columns, HEAD_ROWS), empty))

    def blocks(self, layout: Layout, columns: Collection[int], thorough: bool) -> Iterator[Block]:
        # Programs write Parquet, without totals, so the other columns stay on the disk.
        for part in self._batches([self._columns[column] for column in columns], _BLOCK_ROWS):
            yield Block(
                {column: _cells(part[self._columns[column]]) for column in columns},
                np.full(len(part), len(self._columns), dtype=np.uint16),
            )

    def _batches(self, names: list[str], rows: int) -> Iterator[pd.DataFrame]:
        try:
            for batch in self._file.iter_batches(rows, columns=names):
                yield batch.to_pandas(ignore_metadata=True)
        except self._damaged as error:
            raise InputError(f"{self._name} is damaged ({error}).") from None


def _cells(column: pd.Series[Any]) -> Cells:
    if column.dtype.kind in "iuf":
        values = column.to_numpy(dtype=np.float64, na_value=np.nan)
        return Cells(np.zeros(values.size, dtype="S8"), values)
    if column.dtype.kind == "M":
        column = column.dt.normalize()
    if column.dtype == object:  # where True would be factorised together with 1
        return cells_of(list(map(_cell, column.tolist())))
    codes, found = pd.factorize(column)
    text, stored = cells_of([*map(_cell, found.tolist()), ""])  # a missing cell has code -1
    return Cells(text[codes], None if stored is None else stored[codes])


def _marks(part: pd.DataFrame) -> Iterator[Mark]:
    # pandas puts the label of a margin in the index.
    columns: list[Any] = [part.index.to_flat_index(), *(column for _, column in part.items())]
    leads = np.ones(len(part), dtype=bool)
    for position, column in enumerate(columns, -1):
        if column.dtype.kind in "OU":
            for row, cell in enumerate(column.tolist()):
                if isinstance(cell, str) and is_summary_label(cell):
                    yield Mark(row, position, cell.strip(), bool(leads[row]))
        if position >= 0:
            leads &= (column.isna() | column.isin([""])).to_numpy()


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        return "" if value != value else float(value)
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return str(value)
