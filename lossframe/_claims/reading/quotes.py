"""Quotation marks that open no cell: ditto marks, and those that were never closed.

Taken at their word, they would make one cell of all that lies between two of them.
"""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from lossframe._claims.reading.fields import Fields
from lossframe._claims.reading.table import LONGEST_CELL
from lossframe._lazy import lazy

_PLAIN_MARK = "”".encode()  # which quotes nothing, and reads as a ditto
_MOST_PASSES = 1000
_SHARE_OF_ROWS = 0.6  # among the lines between two marks; the rest may be totals or notes


class StrayQuotes:
    def __init__(self, sample: str, separator: str) -> None:
        self._sample, self._separator = sample, separator.encode()
        edge = re.escape(self._separator)
        self._lone = re.compile(rb'(?<![^%b\n]) *" *(?![^%b\n])' % (edge, edge))
        self._hint = re.compile(rb'"(?<![^%b\n ]")(?![^%b\n ])' % (edge, edge))  # quick to seek
        self._opening = re.compile(rb'(?<![^%b])( *)"' % edge)
        self._quoted = re.compile(
            rb'(?<![^%b])[ =]*"[^"]*+(?:""[^"]*+)*+" *(?![^%b])' % (edge, edge)
        )

    def fields(self, lines: bytes) -> Fields:
        """The cells of some lines, where a mark is plain text if only then do they make rows."""
        fields = Fields(lines, self._separator[0])
        # Setting one mark aside may pair the next ones afresh.
        for _ in range(_MOST_PASSES):
            if not fields.has_quotes or (mended := self._mended(fields)) is None:
                break
            fields = Fields(mended, self._separator[0])
        return fields

    @lazy
    def _width(self) -> int:
        lines = self._sample.encode().split(b"\n", 300)[:300]
        plain = [line for line in lines if not self._hint.search(line)]
        rows = filter(None, map(self._cells, [p for p in plain if re.search(rb"\d", p)] or plain))
        widths = Counter(map(len, rows))
        return max(widths, key=lambda width: (widths[width], width), default=0)

    def _mended(self, fields: Fields) -> bytes | None:
        data, rows = fields.data[:-LONGEST_CELL], set()
        if broken := fields.rows_with_line_breaks():  # most are remarks, and too short for two rows
            separators = np.flatnonzero(np.frombuffer(data, np.uint8) == self._separator[0])
            first, last = np.searchsorted(separators, fields.spans_of(broken))
            rows.update(np.compress(last - first >= 2 * (self._width - 1), broken).tolist())
        ragged = np.flatnonzero(fields.counts != self._width)
        if ragged.size and self._hint.search(data):
            rows.update(ragged.tolist())
        spans = list(map(slice, *fields.spans_of(sorted(rows))))
        if fields.rest:
            spans.append(slice(len(data) - len(fields.rest), len(data) - 1))
        parts, start = [], 1
        for span in spans:
            text = data[span]
            if b'"' in text and (plain := self._as_rows(text)) not in (None, text):
                parts += [data[start : span.start], plain or b""]
                start = span.stop
        return b"".join((*parts, data[start:])) if parts else None

    def _as_rows(self, text: bytes) -> bytes | None:
        """The text without its stray marks, if its lines are then rows like the others."""
        lines = text.split(b"\n")
        fewest = _SHARE_OF_ROWS * sum(bool(line.strip()) for line in lines)
        if text.count(self._separator) < fewest * (self._width - 1):
            return None
        plain, rows, are_all_dittos = [], [], True
        for line in lines:
            if len(self._cells(line) or ()) != self._width:
                line = self._lone.sub(_PLAIN_MARK, line)
            if self._cells(line) is None:
                line, are_all_dittos = self._opening.sub(rb"\1" + _PLAIN_MARK, line), False
            plain.append(line)
            cells = self._cells(line) or []
            if len(cells) == self._width and re.search(rb"\d", line):
                rows.append(tuple(re.fullmatch(rb"[^a-zA-Z]*\d\W*", c) is None for c in cells))
        # A remark of several lines may have the right number of commas, but not figures in step.
        if not are_all_dittos and (len(rows) < 3 or all(map(any, zip(*rows, strict=True)))):
            return None
        is_row = len(self._cells(plain[0]) or ()) == self._width
        return b"\n".join(plain) if is_row and len(rows) > fewest else None

    def _cells(self, line: bytes) -> list[bytes] | None:
        """The cells of one line, or None if the line leaves a quoted cell open."""
        if b'"' in line:
            line = self._quoted.sub(
                lambda cell: cell[0].translate(None, b'"' + self._separator), line
            )
            if self._opening.search(line):
                return None
        return line.split(self._separator)
