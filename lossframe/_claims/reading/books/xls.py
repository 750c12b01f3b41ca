"""The markings of xls sheets, from their BIFF records."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import IO

import olefile  # type: ignore[import-untyped]

from lossframe._claims.reading.books.binary import XLS, add_formula, error_text, tokens
from lossframe._claims.reading.books.markings import UNSAVED, Area, Markings, units_of_styles

_BEGIN, _END, _DATE_MODE, _SHEET, _FORMAT, _STYLE = 0x809, 0x0A, 0x22, 0x85, 0x41E, 0xE0
_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FLAG_OR_ERROR = 0x203, 0x27E, 0xBD, 0x205
_FORMULA, _SHARED_FORMULA, _MERGES = 0x06, 0x4BC, 0xE5
_IS_ERROR, _IS_EMPTY = 2, 3  # kinds of result that are not numbers
_ARITHMETIC = range(0x03, 0x08)
_HEADER = struct.Struct("<HH")


class Xls:
    def __init__(self, file: IO[bytes]) -> None:
        container = olefile.OleFileIO(file)
        stream = "Workbook" if container.exists("Workbook") else "Book"
        self._data: bytes = container.openstream(stream).read()
        self._is_unicode = self._data[4:6] == b"\x00\x06"  # Excel 97 or later
        self.epoch: str | None = None
        self._starts: list[int] = []
        formats: list[int] = []
        codes = {}
        for kind, record in self._records(0, {_DATE_MODE, _SHEET, _FORMAT, _STYLE}):
            if kind == _DATE_MODE:
                self.epoch = "1904" if record[0] else "1900"
            elif kind == _SHEET:
                self._starts += struct.unpack_from("<I", record)
            elif kind == _STYLE:
                formats += struct.unpack_from("<2xH", record)
            else:
                codes[int.from_bytes(record[:2], "little")] = self._text(record[2:])
        self._units = units_of_styles(formats, codes)

    def markings(self, name: str, position: int) -> Markings:
        markings = Markings()
        wanted = {_FLAG_OR_ERROR, _FORMULA, _SHARED_FORMULA, _MERGES}
        if self._units:
            wanted |= {_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS}
        for kind, record in self._records(self._starts[position], wanted):
            if kind == _MERGES:
                for top, bottom, left, right in struct.iter_unpack("<4H", record[2:]):
                    markings.merges.append(Area(top, left, bottom, right))
            elif kind == _SHARED_FORMULA:
                top, bottom, left, right, size = struct.unpack_from("<HHBB2xH", record)
                if self._is_unicode:
                    add_formula(markings, Area(top, left, bottom, right), record[10:][:size], XLS)
            else:
                self._add_cells(markings, kind, record)
        return markings

    def _add_cells(self, markings: Markings, kind: int, record: bytes) -> None:
        row, column = _HEADER.unpack_from(record)
        styles = record[4:-2] if kind == _SHORT_NUMBERS else record[4:6] + bytes(4)
        for offset, (style,) in enumerate(struct.iter_unpack("<H4x", styles)):
            if style in self._units:
                markings.units[column + offset][row] = self._units[style]
        if kind == _FLAG_OR_ERROR and record[7]:
            markings.faults[row, column] = error_text(record[6])
        elif kind == _FORMULA:
            size = int.from_bytes(record[20:22], "little") if self._is_unicode else 0
            formula = record[22 : 22 + size]
            add_formula(markings, Area(row, column, row, column), formula, XLS)
            result = record[6] if record[12:14] == b"\xff\xff" else None
            if result == _IS_ERROR:
                markings.faults[row, column] = error_text(record[8])
            # Programs that cannot calculate save empty text, which arithmetic never gives.
            elif result == _IS_EMPTY:
                kinds = [token for token, _ in tokens(formula, XLS)]
                if kinds and kinds[-1] in _ARITHMETIC:
                    markings.faults[row, column] = UNSAVED

    def _records(self, at: int, wanted: set[int]) -> Iterator[tuple[int, bytes]]:
        """The records of the workbook or sheet that begins at `at`, without its charts."""
        data, depth, header = self._data, 0, _HEADER.unpack_from
        last = len(data) - 4
        while at <= last:
            kind, size = header(data, at)
            at += 4 + size
            if kind in wanted:
                if depth == 1:
                    yield kind, data[at - size : at]
            elif kind == _BEGIN:
                depth += 1
            elif kind == _END and not (depth := depth - 1):
                return

    def _text(self, data: bytes) -> str:
        if not self._is_unicode:
            return data[1:].decode("cp1252", errors="replace")
        return data[3:].decode("utf-16-le" if data[2] & 1 else "latin-1", errors="replace")
