"""Parquet files, of which only the columns in use are read."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import IO, Any

import numpy as np

from lossframe._claims.reading.frames import BLOCK_ROWS
from lossframe._claims.reading.pandas_periods import noted_frequencies
from lossframe._claims.reading.series import cells_in, from_arrow, listed
from lossframe._claims.reading.table import HEAD_ROWS, Block, Layout, SourceTable
from lossframe._errors import InputError


class Parquet(SourceTable):
    def __init__(self, file: IO[bytes], name: str) -> None:
        super().__init__()
        try:
            import pyarrow  # type: ignore[import-untyped]
            import pyarrow.parquet  # type: ignore[import-untyped]
        except ImportError:
            raise InputError(
                "Reading Parquet needs pyarrow: pip install 'lossframe[parquet]'."
            ) from None
        self._name, self._arrow = name, pyarrow
        try:
            self._file = pyarrow.parquet.ParquetFile(file)
        except (pyarrow.ArrowException, OSError) as error:
            raise InputError(
                f"{name} cannot be opened as Parquet ({error}). Save it again with plain types, "
                "such as Int64 in place of Int128, or as CSV."
            ) from None
        self._names: list[str] = self._file.schema_arrow.names
        self._frequencies = noted_frequencies(self._file.schema_arrow)
        self.layout = Layout([name.strip() for name in self._names], 0, True, len(self._names))
        first = next(self._batches(range(len(self._names)), HEAD_ROWS), {})
        self.head = list(map(list, zip(*map(listed, first.values()), strict=True)))

    def blocks(self, layout: Layout, columns: Collection[int], thorough: bool) -> Iterator[Block]:
        # Programs write Parquet, without totals, so the other columns stay on the disk.
        for batch in self._batches(columns, BLOCK_ROWS):
            size = len(next(iter(batch.values())))
            yield Block(
                {column: cells_in(series) for column, series in batch.items()},
                np.full(size, len(self._names), dtype=np.uint16),
            )

    def _batches(self, columns: Collection[int], rows: int) -> Iterator[dict[int, Any]]:
        names = {self._names[column] for column in columns}
        is_unique = len(set(self._names)) == len(self._names)
        try:
            for batch in self._file.iter_batches(rows, columns=names if is_unique else None):
                arrays = {c: batch.column(self._names[c] if is_unique else c) for c in columns}
                yield {
                    c: from_arrow(self._arrow.chunked_array([array]), self._frequencies[c])
                    for c, array in arrays.items()
                }
        except (self._arrow.ArrowException, OSError) as error:
            raise InputError(f"{self._name} is damaged ({error}).") from None
