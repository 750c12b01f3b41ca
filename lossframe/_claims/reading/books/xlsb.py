"""The markings of xlsb sheets, from their records."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from zipfile import ZipFile

from lossframe._claims.reading.books.binary import XLSB, add_formula, error_text
from lossframe._claims.reading.books.markings import Area, Markings, units_of_styles
from lossframe._claims.reading.books.package import linked, links

_ROW, _SHORT_NUMBER, _ERROR, _NUMBER, _FORMULA, _FAILED_FORMULA = 0, 2, 3, 5, 9, 11
_FORMAT, _STYLE, _PROPERTIES, _SHEET, _MERGE = 44, 47, 153, 156, 176
_TABLE, _SHARED_FORMULA, _CELL_STYLES = 343, 427, 617


class Xlsb:
    def __init__(self, archive: ZipFile, path: str) -> None:
        self._archive = archive
        self.epoch: str | None = None
        self._paths: dict[str, str] = {}
        targets = links(archive, path)
        for kind, record in _records(archive.read(path), {_PROPERTIES, _SHEET}):
            if kind == _PROPERTIES:
                self.epoch = "1904" if record[0] & 1 else "1900"
            elif (link := _text(record[8:])) in targets:
                self._paths[_text(record[12 + 2 * len(link) :])] = targets[link].path
        formats: list[int] = []
        codes = {}
        for styles in linked(archive, path, "styles"):
            for kind, record in _records(styles, {_FORMAT, _STYLE, _CELL_STYLES}):
                if kind == _FORMAT:
                    codes[int.from_bytes(record[:2], "little")] = _text(record[2:])
                elif kind == _STYLE:
                    formats += struct.unpack_from("<2xH", record)
                else:  # those before it were named styles, which cells do not count from
                    formats.clear()
        self._units = units_of_styles(formats, codes)

    def markings(self, name: str, position: int) -> Markings:
        markings, row = Markings(), 0
        for table in linked(self._archive, self._paths[name], "table"):
            for _, record in _records(table, {_TABLE}):
                markings.add_table(_area(record), *struct.unpack_from("<24xII", record))
        wanted = {_ROW, _ERROR, _FORMULA, _FAILED_FORMULA, _SHARED_FORMULA, _MERGE}
        if self._units:
            wanted |= {_SHORT_NUMBER, _NUMBER}
        for kind, record in _records(self._archive.read(self._paths[name]), wanted):
            if kind == _ROW:
                row = int.from_bytes(record[:4], "little")
            elif kind == _MERGE:
                markings.merges.append(_area(record))
            elif kind == _SHARED_FORMULA:
                add_formula(markings, _area(record), _counted(record[16:]), XLSB)
            else:
                column, style = struct.unpack_from("<II", record)
                if unit := self._units.get(style & 0xFFFFFF):
                    markings.units[column][row] = unit
                if kind in (_ERROR, _FAILED_FORMULA):
                    markings.faults[row, column] = error_text(record[8])
                if kind in (_FORMULA, _FAILED_FORMULA):
                    formula = _counted(record[18 if kind == _FORMULA else 11 :])
                    add_formula(markings, Area(row, column, row, column), formula, XLSB)
        return markings


def _records(data: bytes, wanted: set[int]) -> Iterator[tuple[int, bytes]]:
    """A record's kind and its size are each written seven bits to a byte."""
    at, last = 0, len(data) - 2
    while at <= last:
        kind = data[at]
        if kind > 0x7F:
            at += 1
            kind += (data[at] << 7) - 0x80
        size, shift = data[at + 1], 7
        at += 2
        while size >> shift:
            size += (data[at] - 1) << shift
            at, shift = at + 1, shift + 7
        if kind in wanted:
            yield kind, data[at : at + size]
        at += size


def _counted(data: bytes, width: int = 1) -> bytes:
    return data[4 : 4 + width * int.from_bytes(data[:4], "little")]


def _text(data: bytes) -> str:
    return _counted(data, 2).decode("utf-16-le", errors="replace")


def _area(record: bytes) -> Area:
    top, bottom, left, right = struct.unpack_from("<4I", record)
    return Area(top, left, bottom, right)
