"""Delimited text, cut into cells a block at a time.

pandas is not used here. Asked for one column, it passes over rows with too many cells, so that an
unquoted 1,200.50 reads as 1; and importing it takes longer than reading a million rows.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.reading.dialect import separator_of
from lossframe._claims.reading.encoding import check_row_length, utf8_lines
from lossframe._claims.reading.fields import Fields
from lossframe._claims.reading.layout import splits_a_number
from lossframe._claims.reading.quotes import StrayQuotes
from lossframe._claims.reading.source import Source
from lossframe._claims.reading.table import HEAD_ROWS, Block, Cells, Layout, SourceTable, TotalLabel
from lossframe._claims.reading.words import LABEL_STEMS, is_summary_label
from lossframe._errors import InputError

_SAMPLE_BYTES = 1 << 17
_EDGE_BYTES = 1 << 14  # searched for every label at each end of a long file
_STEMS = [stem.encode() for stem in LABEL_STEMS]
_STEMS += {
    cased.encode().lower()
    for stem in LABEL_STEMS
    for cased in (stem.title(), stem.upper())
    if not stem.isascii()  # bytes.lower() leaves these alone
}


class DelimitedText(SourceTable):
    separator: str

    def __init__(
        self, source: Source, first_lines: bytes, encoding: str | None, decimal: str | None
    ) -> None:
        super().__init__()
        self._source, self._encoding = source, encoding
        _keep_freed_memory()
        start = first_lines[:_SAMPLE_BYTES].decode(errors="ignore").replace("\r", "")
        self.separator = separator_of(start, decimal)
        self._quotes = StrayQuotes(start, self.separator)
        self.quotes_numbers_first = re.match(r'".*\n("\d+".*\n){2}', start) is not None
        self.head = []
        for fields in self._fields():
            self.head += map(
                list, fields.cells_of(range(fields.rows)[: HEAD_ROWS - len(self.head)])
            )
            if len(self.head) == HEAD_ROWS:
                break

    def blocks(self, layout: Layout, columns: Collection[int], thorough: bool) -> Iterator[Block]:
        self.skimmed = False
        to_skip, seen = layout.start, 0
        parts = self._fields()
        fields, is_first = next(parts, None), True
        while fields is not None:
            following = next(parts, None)
            self._warn_of_swallowed_rows(fields, seen, layout.width)
            seen += fields.rows
            skipped = min(to_skip, fields.rows)
            fields.skip(skipped)
            to_skip -= skipped
            if fields.rows:
                whole = thorough or (
                    is_first and following is None and len(fields.data) < _SAMPLE_BYTES
                )
                self.skimmed |= not whole
                yield Block(
                    {column: Cells(fields.column(column)) for column in columns},
                    fields.filled(),
                    _marks(fields, _label_offsets(fields.data, whole, is_first, following is None)),
                    _overlong(fields, layout, self.separator),
                    np.flatnonzero(fields.counts < len(layout.names)),
                    fields.cells_of,
                )
                is_first = False
            fields = following

    def _fields(self) -> Iterator[Fields]:
        rest, rows = b"", 0
        for lines in utf8_lines(self._source, self._encoding, self.notes):
            if self.separator == " ":
                lines = re.sub(rb"(?m)^ +| +$|(?<= ) +", b"", lines.replace(b"\r", b""))
            fields = self._quotes.fields(rest + lines)
            rest = fields.rest
            check_row_length(rest)
            rows += fields.rows
            if fields.rows:
                yield fields
        if rest:
            raise InputError(
                f"Row {rows + 1}: a quotation mark opens a cell and is never closed. Close or "
                "remove it, and check that the file is not cut short."
            )

    def _warn_of_swallowed_rows(self, fields: Fields, seen: int, width: int) -> None:
        """A quoted cell may hold rows that were pasted in, or caught between two stray marks."""
        for row in fields.rows_with_line_breaks()[: 0 if self.warnings else 100]:
            if any(_holds_rows(cell, self.separator, width) for cell in fields.row(row)):
                self.warnings.append(
                    f"Row {seen + row + 1} has a quoted cell that seems to hold whole rows, "
                    "which were not read as claims. Check it for stray quotation marks."
                )
                return


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    # Its last line break may have been stripped as padding.
    separators, breaks = cell.count(separator), cell.count("\n")
    if separators and separators in ((width - 1) * breaks, (width - 1) * (breaks + 1)):
        return re.search(rf"(^|{re.escape(separator)})\d", cell) is not None
    inner = cell.split("\n")[1:-1]
    return len(inner) > 1 and any(
        len({line.count(mark) for line in inner}) == 1
        and all(re.search(rf"[{mark}]\d|\d[{mark}]", line) for line in inner)
        for mark in ("\t", ";", "|")
    )


def _keep_freed_memory() -> None:
    """Stop glibc from returning each block's arrays to the system, only to fault them in again.

    It keeps up to twice the largest allocation that was freed. This one is never touched.
    """
    np.empty(16 << 20, dtype=np.uint8)


def _label_offsets(data: bytes, whole: bool, is_first: bool, is_last: bool) -> list[int]:
    """The places where a total's label may be. A search everywhere would triple the time."""
    if whole:
        return _find(data.lower(), _STEMS)
    offsets = _find_total(data)
    if is_first:
        offsets += _find(data[:_EDGE_BYTES].lower(), _STEMS)
    if is_last:
        start = max(len(data) - _EDGE_BYTES, 0)
        offsets += [start + offset for offset in _find(data[start:].lower(), _STEMS)]
    return offsets


def _find_total(data: bytes) -> list[int]:
    """The commonest label, "Total" or "TOTAL", is sought everywhere; NumPy outruns bytes.find."""
    if b"T" not in data:
        return []
    letters = np.frombuffer(data, dtype=np.uint8)
    found = (letters[:-4] == ord("T")) & (letters[4:] | 0x20 == ord("l"))
    if not found.any():
        return []
    offsets = np.flatnonzero(found)
    for shift, letter in enumerate(b"ota", 1):
        offsets = offsets[letters[offsets + shift] | 0x20 == letter]
    return list(offsets.tolist())


def _find(data: bytes, stems: list[bytes]) -> list[int]:
    return [
        match.start()
        for stem in stems
        if stem[0] in data and stem in data
        for match in re.finditer(re.escape(stem), data)
    ]


def _marks(fields: Fields, offsets: list[int]) -> list[TotalLabel]:
    marks = fields.marks(offsets) if offsets else ()
    return [mark for mark in marks if is_summary_label(mark.label)]


def _overlong(fields: Fields, layout: Layout, separator: str) -> list[int]:
    """Rows with more cells than the others, unless the extra ones are harmless blanks."""
    suspect: NDArray[np.bool_] = fields.counts > layout.width
    if layout.width > len(layout.names):
        suspect |= fields.column(len(layout.names)) != b""
    found = []
    for row in np.flatnonzero(suspect).tolist():
        cells = fields.row(row)
        # A number split at its comma moves or cuts the amount, if it is not further right.
        at = layout.amount or 0
        is_split = separator == "," and splits_a_number(cells[: at + 2])
        if is_split or any(cells[len(layout.names) :]):
            found.append(row)
    return found
