"""The markings of xlsx sheets. They are searched for, since parsing all the XML is slow."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from functools import lru_cache
from xml.etree import ElementTree
from zipfile import ZipFile

from lossframe._claims.reading.books.markings import (
    UNSAVED,
    Area,
    Markings,
    Place,
    areas_in,
    column_number,
    units_of_styles,
)
from lossframe._claims.reading.books.package import linked, links
from lossframe._claims.reading.table import PERCENT
from lossframe._errors import InputError

MOST_CELLS = 200_000_000  # calamine holds the whole rectangle, blanks included
_CELL = rb'<c r="([A-Z]+)(\d+)"'
_FORMULA = rb"<f(?: [^>]*)?(?:/>|>[^<]*</f>)\s*"
_ERROR = re.compile(_CELL + rb'[^>]*? t="e"[^>]*(?<!/)>\s*(?:%b)?(?:<v>([^<]*))?' % _FORMULA)
# A formula that gives empty text has an empty value, and says that it is text.
_UNSAVED = re.compile(
    _CELL
    + rb'(?:(?![^>]*t="str")[^>]*>\s*%b(?:<v ?/>|<v></v>)?|[^>]*>\s*%b)\s*</c>' % ((_FORMULA,) * 2)
)
_ZERO_RESULT = re.compile(_CELL + rb"[^>]*>\s*%b<v>0</v>" % _FORMULA)
_OTHER_RESULT = re.compile(rb"%b<v>(?!0<)[^<]" % _FORMULA)
# Only a formula that names its own column in another row, or a column of a table, can sum it up.
_OVER_ITS_COLUMN = re.compile(
    _CELL + rb"[^>]*>\s*<f( [^>]*)?>(?=[^<]*?(?:(?<![A-Z])\1(?:\$?(?!\2\b)\d|:)|\w\[[^\[@]))([^<]*)"
)
# The whole name counts: OpenClaims[Paid] and [1]!Claims[Paid] are not this sheet's Claims[Paid].
_COLUMN_OF_TABLE = re.compile(r"(?<![\w.!\\])[\w.\\]+\[[^\]]*\]")
_FAR_CELL = re.compile(rb'<c r="([A-Z]{2,})\d+"[^>]*(?<!/)>')
_MERGE = re.compile(rb"<mergeCell\s+ref=.([A-Z\d:$]+)")
_PREFIX = re.compile(rb"<(/?)[\w.-]+:")
_ROW_OR_CELL = re.compile(rb"<(row|c)((?:\s[^>]*?)?)(/?)>")
_ATTRIBUTE = re.compile(rb"""([\w:]+)\s*=\s*["']([^"']*)["']""")


class Xlsx:
    epoch: str | None

    def __init__(self, archive: ZipFile, path: str) -> None:
        self._archive = archive
        index, targets = ElementTree.fromstring(archive.read(path)), links(archive, path)
        is_1904 = any(p.get("date1904") in ("1", "true") for p in index.iterfind("{*}workbookPr"))
        self.epoch = "1904" if is_1904 else "1900"
        self._awaits_calculation = any(
            settings.get("fullCalcOnLoad") in ("1", "true")
            for settings in index.iterfind("{*}calcPr")
        )
        self._paths = {
            sheet.get("name", ""): targets[link].path
            for sheet in index.iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link in targets
        }
        self._units: dict[int, str] = {}
        for styles in map(ElementTree.fromstring, linked(archive, path, "styles")):
            self._units = units_of_styles(
                (int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf")),
                {
                    int(code.get("numFmtId", 0)): code.get("formatCode", "")
                    for code in styles.iterfind("{*}numFmts/{*}numFmt")
                },
            )

    def markings(self, name: str, position: int) -> Markings:
        markings = Markings()
        columns_of_tables = self._add_tables(markings, self._paths[name])
        # With one currency in the whole workbook, the first rows tell all there is to know.
        units_differ = len({PERCENT, *self._units.values()}) > 2 or PERCENT in self._units.values()
        zeros: list[Place] = []
        are_zeros_stand_ins = self._awaits_calculation
        rows, columns = 0, 26
        for number, xml in enumerate(self._whole_rows(self._paths[name])):
            if b't="e"' in xml:
                for letters, row, text in _ERROR.findall(xml):
                    markings.faults[_place(letters, row)] = text.decode(errors="replace") or "#N/A"
            if b"<f" in xml:
                _add_formulas(markings, xml, columns_of_tables)
                if are_zeros_stand_ins := are_zeros_stand_ins and not _OTHER_RESULT.search(xml):
                    zeros += [_place(*cell) for cell in _ZERO_RESULT.findall(xml)]
            if self._units and (units_differ or number == 0):
                self._add_units(markings, xml)
            if b"<mergeCell" in xml:
                markings.merges += areas_in(b" ".join(_MERGE.findall(xml)).decode())
            last_value = max(xml.rfind(b"<v>"), xml.rfind(b"<is>"), 0)
            if last := re.match(_CELL, xml[xml.rfind(b'<c r="', 0, last_value) :][:24]):
                rows = int(last[2])
            columns = max([columns, *map(_column, set(_FAR_CELL.findall(xml)))])
            if rows * columns > MOST_CELLS:
                raise InputError(
                    f"Sheet {name!r} spans over the limit of {MOST_CELLS:,} cells. Delete "
                    "any stray cells far from the table, or save it as CSV."
                )
        if (
            are_zeros_stand_ins
        ):  # XlsxWriter saves 0 for every formula, and leaves the rest to Excel
            markings.faults |= dict.fromkeys(zeros, UNSAVED)
        return markings

    def _add_tables(self, markings: Markings, path: str) -> dict[str, Area]:
        """Returns each column of a table under the name that formulas know it by."""
        columns = {}
        for table in map(ElementTree.fromstring, linked(self._archive, path, "table")):
            for area in areas_in(table.get("ref", "")):
                total_rows = int(table.get("totalsRowCount", 0))
                markings.add_table(area, table.get("headerRowCount") != "0", total_rows)
                for i, column in enumerate(table.iterfind("{*}tableColumns/{*}tableColumn")):
                    name = f"{table.get('displayName')}[{column.get('name')}]"
                    columns[name] = area._replace(left=area.left + i, right=area.left + i)
        return columns

    def _add_units(self, markings: Markings, xml: bytes) -> None:
        styles = b"|".join(b"%d" % style for style in self._units)
        for letters, row, style in re.findall(_CELL + rb'[^>]*? s="(%b)"' % styles, xml):
            markings.units[_column(letters)][int(row) - 1] = self._units[int(style)]

    def _whole_rows(self, path: str) -> Iterator[bytes]:
        """The sheet's XML as Excel writes it: without prefixes, and each cell's address first."""
        addresses = _Addresses()
        with self._archive.open(path) as part:
            block, rest = part.read(1 << 20), b""
            has_prefix = re.search(rb"<[\w.-]+:(worksheet|sheetData)\b", block)
            while block:
                xml, block = rest + block, part.read(1 << 20)
                end = re.search(rb"(?s).*</(?:[\w.-]+:)?row>|", xml) if block else None
                xml, rest = (xml[: end.end()], xml[end.end() :]) if end else (xml, b"")
                if len(rest) > 1 << 26:  # far longer than any row, so it holds none
                    xml, rest = xml + rest, b""
                if has_prefix:
                    xml = _PREFIX.sub(rb"<\1", xml)
                if addresses.are_needed or re.search(rb'<c(?! r=")[\s>/]', xml):
                    xml = addresses.added_to(xml)
                yield xml


class _Addresses:
    """A row or a cell may leave out its address, and then follows the one before it."""

    def __init__(self) -> None:
        self.are_needed = False
        self._row, self._column = 0, -1

    def added_to(self, xml: bytes) -> bytes:
        self.are_needed = True
        return _ROW_OR_CELL.sub(self._addressed, xml)

    def _addressed(self, tag: re.Match[bytes]) -> bytes:
        attributes = dict(_ATTRIBUTE.findall(tag[2]))
        address = attributes.pop(b"r", b"")
        if tag[1] == b"row":
            self._row, self._column = int(address or self._row + 1), -1
            return tag[0]
        if given := re.fullmatch(rb"([A-Z]+)(\d+)", address):
            self._column, self._row = _column(given[1]), int(given[2])
        else:
            self._column += 1
        others = b"".join(b' %b="%b"' % pair for pair in attributes.items())
        return b'<c r="%b%d"%b%b>' % (_letters(self._column), self._row, others, tag[3])


def _add_formulas(markings: Markings, xml: bytes, columns_of_tables: dict[str, Area]) -> None:
    markings.faults |= {_place(*cell): UNSAVED for cell in _UNSAVED.findall(xml)}
    for letters, number, attributes, raw in _OVER_ITS_COLUMN.findall(xml):
        (row, column), text = _place(letters, number), html.unescape(raw.decode(errors="replace"))
        names = _COLUMN_OF_TABLE.findall(text)
        named = [columns_of_tables[name] for name in names if name in columns_of_tables]
        markings.add_formula(row, column, areas_in(text) + named)
        # A formula that was dragged along a row is written only in its first cell.
        shared = dict(_ATTRIBUTE.findall(attributes)).get(b"ref", b"").decode()
        for area in areas_in(shared) if (row, column) in markings.sources else ():
            for other in range(area.left, area.right + 1):
                markings.sources[row, other] = markings.sources[row, column]


def _place(letters: bytes, row: bytes) -> Place:
    return int(row) - 1, _column(letters)


@lru_cache(maxsize=1024)
def _column(letters: bytes) -> int:
    return column_number(letters.decode())


def _letters(column: int) -> bytes:
    return (_letters(column // 26 - 1) if column >= 26 else b"") + bytes([ord("A") + column % 26])
