"""The tables of an HTML page, which many systems export under the name of a workbook."""

from __future__ import annotations

import codecs
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from lossframe._claims.reading.books.markings import Area, Markings
from lossframe._claims.reading.encoding import utf8_lines
from lossframe._claims.reading.layout import MOST_COLUMNS
from lossframe._claims.reading.sheet import Sheet
from lossframe._claims.reading.source import Source
from lossframe._errors import InputError

_UNSEEN = ("script", "style", "template")
_GAPS = ("br", "p", "div", "li")


@dataclass
class _Grid:
    rows: list[list[str]] = field(default_factory=list)
    foot: list[list[str]] = field(default_factory=list)
    merges: list[Area] = field(default_factory=list)
    covered: dict[int, int] = field(default_factory=dict)  # to which row, for each column
    is_in_foot: bool = False
    row: list[str] | None = None
    text: list[str] | None = None  # of the cell that is open
    open_at: int = 0

    def start_row(self) -> None:
        self.end_cell()
        self.row = []
        (self.foot if self.is_in_foot else self.rows).append(self.row)

    def start_cell(self, down: int, across: int) -> None:
        self.end_cell()
        if self.row is None:
            self.start_row()
        assert self.row is not None
        top = len(self.rows) - 1
        while not self.is_in_foot and self.covered.get(len(self.row), -1) >= top:
            self.row.append("")
        self.open_at, self.text = len(self.row), []
        self.row += [""] * across
        if down > 1 and not self.is_in_foot:
            self.merges.append(Area(top, self.open_at, top + down - 1, len(self.row) - 1))
            self.covered |= dict.fromkeys(range(self.open_at, len(self.row)), top + down - 1)

    def end_cell(self) -> None:
        if self.text is not None and self.row is not None:
            self.row[self.open_at] = " ".join("".join(self.text).split())
        self.text = None


class WebPage(HTMLParser):
    """Each table is a sheet, named "table 1" and so on."""

    def __init__(self, source: Source, encoding: str | None) -> None:
        super().__init__()
        self._notes: list[str] = []
        self._grids: list[_Grid] = []
        self._open: list[_Grid] = []  # tables may be nested, for the sake of their looks
        self._is_unseen = False
        for lines in utf8_lines(source, encoding or _declared(source), self._notes):
            self.feed(lines.decode())
        self.close()
        if self._open and self._open[-1].text is not None:
            raise InputError(
                f"{source.name} ends inside a cell, so it is cut short. Copy it again."
            )
        if not self._grids:
            raise InputError(
                f"{source.name} is HTML or XML with no table in it, whatever its name says. Save "
                "the claims as CSV or xlsx."
            )
        self.names = self.visible = [f"table {i + 1}" for i in range(len(self._grids))]

    def sheet(self, name: str) -> Sheet:
        grid = self._grids[self.names.index(name)]
        rows = grid.rows + grid.foot  # a foot may be written above the body
        width = max(map(len, rows), default=0)
        markings = Markings(merges=grid.merges)
        if grid.foot:
            markings.totals.append(Area(len(grid.rows), 0, len(rows) - 1, width))
        sheet = Sheet(name, lambda: (row + [""] * (width - len(row)) for row in rows), markings)
        sheet.notes += self._notes
        return sheet

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self._open.append(_Grid())
            self._grids.append(self._open[-1])
        elif tag in _UNSEEN:
            self._is_unseen = True
        elif tag in _GAPS:
            self.handle_data(" ")
        elif tag == "sup":  # a footnote's number must not join the digits of an amount
            self.handle_data("^")
        elif self._open and tag == "tr":
            self._open[-1].start_row()
        elif self._open and tag in ("td", "th"):
            spans = dict(attrs)
            down, across = _span(spans.get("rowspan")), _span(spans.get("colspan"))
            self._open[-1].start_cell(down, min(across, MOST_COLUMNS))
        elif self._open and tag in ("thead", "tbody", "tfoot"):
            self._open[-1].is_in_foot = tag == "tfoot"

    def handle_endtag(self, tag: str) -> None:
        if tag in _UNSEEN:
            self._is_unseen = False
        elif self._open and tag in ("td", "th", "tr", "tfoot", "table"):
            grid = self._open.pop() if tag == "table" else self._open[-1]
            grid.end_cell()
            grid.is_in_foot &= tag != "tfoot"
            if tag == "tr":
                grid.row = None

    def handle_data(self, data: str) -> None:
        if self._open and (text := self._open[-1].text) is not None and not self._is_unseen:
            text.append(data)


def _span(given: str | None) -> int:
    return max(int(given), 1) if given and given.strip().isdecimal() else 1


def _declared(source: Source) -> str | None:
    """A legacy code page that the page names. Unicode is told without help, and often misnamed."""
    start = next(source.blocks(), b"")
    found = re.search(rb"<(?:meta[^>]*charset|\?xml[^>]*encoding)=[\"']?([\w-]+)", start, re.I)
    if not found or start.startswith(codecs.BOM_UTF8):
        return None
    try:
        name = codecs.lookup(found[1].decode()).name
    except LookupError:
        return None
    return None if name.startswith(("utf", "ascii")) or name in ("iso8859-1", "cp1252") else name
