"""The markings of ods sheets, which all lie in one XML part."""

from __future__ import annotations

import re
from itertools import product
from xml.parsers import expat
from zipfile import ZipFile

from lossframe._claims.reading.books.markings import UNSAVED, Area, Markings, Place, areas_in
from lossframe._claims.reading.failures import is_failure
from lossframe._claims.reading.table import PERCENT

_SIGNS = (b"-spanned=", b":formula=", b":currency=", b"percentage", b"error")


class Ods:
    epoch: str | None = None  # dates are stored as such

    def __init__(self, archive: ZipFile, path: str) -> None:
        content = archive.read(path)
        self._sheets: dict[str, Markings] = {}
        self._sheet = Markings()
        self._row = self._column = 0
        self._rows = 1  # how often the row at hand is repeated
        self._computed: list[Place] = []  # where the cell at hand stands, if it has a formula
        self._text: str | None = None
        self._has_value = self._has_failed = False
        if any(sign in content for sign in _SIGNS):
            self._parser = expat.ParserCreate()
            self._parser.StartElementHandler = self._start
            self._parser.Parse(content, True)

    def markings(self, name: str, position: int) -> Markings:
        return self._sheets.get(name, Markings())

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self._add_cell(attributes)
        elif tag == "table:table-row":
            self._row, self._column = self._row + self._rows, 0
            self._rows = int(attributes.get("table:number-rows-repeated", 1))
        elif tag == "table:table":
            self._sheet = self._sheets[attributes.get("table:name", "")] = Markings()
            self._row, self._rows = -1, 1
        elif tag == "text:p" and self._computed:
            self._text = ""

    def _add_cell(self, attributes: dict[str, str]) -> None:
        row, column, get = self._row, self._column, attributes.get
        self._column += int(get("table:number-columns-repeated", 1))
        down, across = get("table:number-rows-spanned"), get("table:number-columns-spanned")
        if down or across:
            bottom, right = row + int(down or 1) - 1, column + int(across or 1) - 1
            self._sheet.merges.append(Area(row, column, bottom, right))
        kind, formula = get("office:value-type"), get("table:formula")
        unit = PERCENT if kind == "percentage" else get("office:currency")
        self._has_failed = "error" in (kind, get("calcext:value-type"))
        is_computed = formula or self._has_failed
        if not unit and not is_computed:
            return
        places = list(product(range(row, row + self._rows), range(column, self._column)))
        for down_at, across_at in places if unit else ():
            self._sheet.units[across_at][down_at] = unit or ""
        if is_computed:
            # Cells of its own sheet are written as [.B2:.B9].
            own = " ".join(re.findall(r"\[(\.[^\]]*)\]", formula or "")).replace(".", "")
            self._sheet.add_formula(row, column, areas_in(own))
            self._computed, self._text, self._has_value = places, None, kind is not None
            self._parser.CharacterDataHandler = self._add_text
            self._parser.EndElementHandler = self._end

    def _add_text(self, text: str) -> None:
        if self._text is not None:
            self._text += text.strip()

    def _end(self, tag: str) -> None:
        """Some programs show an error only in the text of a cell, and save zero as its value."""
        if not tag.endswith("table-cell"):
            return
        if self._text is None and not self._has_value:
            self._sheet.faults |= dict.fromkeys(self._computed, UNSAVED)
        elif self._has_failed or is_failure(self._text or ""):
            self._sheet.faults |= dict.fromkeys(self._computed, self._text or "#VALUE!")
        self._computed = []
        self._parser.CharacterDataHandler = self._parser.EndElementHandler = None
