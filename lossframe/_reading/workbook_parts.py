"""What calamine does not tell: a workbook's unpacked size, its epoch, and its error cells."""

from __future__ import annotations

import re
import zipfile
import zlib
from typing import IO
from xml.etree import ElementTree

from lossframe._errors import InputError
from lossframe._reading.source import check_unpacked

DAMAGED = (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, KeyError, NotImplementedError)
MOST_UNPACKED_BYTES = 4 << 30
MOST_CELLS = 200_000_000  # calamine holds the whole rectangle, blanks included
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*? t="e"[^>]*(?<!/)>.*?<v>([^<]*)', re.S)
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_FAR_CELL = re.compile(rb'<c r="([A-Z]{2,})\d+"[^>]*(?<!/)>')


class Parts:
    def __init__(self, file: IO[bytes]) -> None:
        self.epoch: str | None = None
        self._paths: dict[str, str] = {}
        file.seek(0)
        if file.read(2) != b"PK":
            # The DATEMODE record of an xls file, which CALCPRECISION follows.
            found = re.search(rb"\x22\x00\x02\x00([\x00\x01])\x00\x0e\x00", file.read(1 << 20))
            self.epoch = found and ("1904" if found[1] == b"\x01" else "1900")
            return
        self._archive = zipfile.ZipFile(file)
        members = self._archive.infolist()
        packed = sum(member.compress_size for member in members)
        check_unpacked(sum(member.file_size for member in members), packed, MOST_UNPACKED_BYTES)
        names = self._archive.namelist()
        if "xl/workbook.xml" in names:
            self._read_index()
        elif "xl/workbook.bin" in names:
            # BrtWbProp, whose lowest flag is the epoch.
            found = re.search(
                rb"\x99\x01[\x0c-\x7f](.)", self._archive.read("xl/workbook.bin"), re.S
            )
            self.epoch = found and ("1904" if found[1][0] & 1 else "1900")

    def faulty_cells(self, sheet: str) -> dict[tuple[int, int], str] | None:
        """Error cells and formulas without a value, which calamine gives as blanks.

        None where the format does not let us look.
        """
        if sheet not in self._paths:
            return None
        faults: dict[tuple[int, int], str] = {}
        rest, rows, columns = b"", 0, 26
        with self._archive.open(self._paths[sheet]) as part:
            while block := part.read(1 << 20):
                whole_rows, _, rest = (rest + block).rpartition(b"</row>")
                if len(rest) > 1 << 26:
                    return None
                if b't="e"' in whole_rows:
                    for letters, row, text in _ERROR_CELL.findall(whole_rows):
                        faults[int(row) - 1, _column(letters)] = text.decode(errors="replace")
                if b"<f" in whole_rows:
                    for letters, row in _UNCALCULATED.findall(whole_rows):
                        faults[int(row) - 1, _column(letters)] = "a formula with no saved value"
                last_value = max(whole_rows.rfind(b"<v>"), whole_rows.rfind(b"<is>"), 0)
                last_cell = whole_rows[whole_rows.rfind(b'<c r="', 0, last_value) :][:24]
                if address := re.match(rb'<c r="[A-Z]+(\d+)', last_cell):
                    rows = int(address[1])
                columns = max([columns, *map(_column, set(_FAR_CELL.findall(whole_rows)))])
                if rows * columns > MOST_CELLS:
                    raise InputError(
                        f"Sheet {sheet!r} spans over the limit of {MOST_CELLS:,} cells. Delete "
                        "any stray cells far from the table, or save it as CSV."
                    )
        return faults

    def _read_index(self) -> None:
        index = ElementTree.fromstring(self._archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        is_1904 = any(p.get("date1904") in ("1", "true") for p in index.iterfind("{*}workbookPr"))
        self.epoch = "1904" if is_1904 else "1900"
        for sheet in index.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            target = targets.get(link, "")
            path = target[1:] if target.startswith("/") else f"xl/{target}"
            if path in self._archive.namelist():
                self._paths[sheet.get("name", "")] = path


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
