"""Where the cells of some lines of delimited text begin and end."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from lossframe._reading.table import LONGEST_CELL, Mark, Text, decoded

_LINE_FEED, _QUOTE, _SPACE = b'\n" '
_LOW_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], dtype="<u8")


class Fields:
    """The cells of `data`, less their quotes and padding. `rest` is a row left open by a quote."""

    def __init__(self, data: bytes, separator: int) -> None:
        self.data = data
        # The spare bytes let a fixed-width window start at any cell.
        self._letters = np.frombuffer(data + bytes(LONGEST_CELL), dtype=np.uint8)
        letters = self._letters[: len(data)]
        is_end = letters == _LINE_FEED
        if separator in data:
            is_end |= letters == separator
        ends = np.flatnonzero(is_end)
        self._quoted_breaks = ends[:0]
        if has_quotes := _QUOTE in data:
            quoted = _inside_quotes(data, letters, is_end, separator)[ends]
            enclosed, ends = ends[quoted], ends[~quoted]
            self._quoted_breaks = enclosed[letters[enclosed] == _LINE_FEED]
        self._last = np.flatnonzero(letters.take(ends) == _LINE_FEED)
        ends = ends[: self._last[-1] + 1 if self._last.size else 0]
        self.rest = data[ends[-1] + 1 :] if ends.size else data
        self._starts, self._ends = _after(ends), ends
        self._first = _after(self._last)
        self.counts = self._last - self._first + 1
        if _SPACE in data:
            self._trim_spaces()
        if has_quotes:
            wrapped = (letters[self._starts] == _QUOTE) & (letters[self._ends - 1] == _QUOTE)
            wrapped &= self._ends - self._starts > 1
            self._starts += wrapped
            self._ends -= wrapped

    @property
    def rows(self) -> int:
        return self._first.size

    def skip(self, rows: int) -> None:
        self._first, self._last = self._first[rows:], self._last[rows:]
        self.counts = self.counts[rows:]

    def row(self, row: int) -> list[str]:
        return [self._text(cell) for cell in range(self._first[row], self._last[row] + 1)]

    def column(self, column: int) -> Text:
        """One cell from each row; blank where the row is too short."""
        cell = np.minimum(self._first + column, self._last) if column else self._first
        starts = self._starts.take(cell)
        lengths = self._ends.take(cell) - starts
        if column:
            lengths *= self.counts > column
        words = -(-min(int(lengths.max(initial=1)), LONGEST_CELL) // 8)
        windows: Text = np.ndarray(
            (len(self.data),), dtype=f"S{8 * words}", buffer=self._letters, strides=(1,)
        )
        text = windows[starts]
        for index, word in enumerate(text.view("<u8").reshape(-1, words).T):
            word &= _LOW_BYTES.take(lengths - 8 * index, mode="clip")
        return text

    def filled(self) -> NDArray[np.uint16]:
        """How many cells of each row are not blank."""
        blank = np.flatnonzero(self._starts == self._ends)
        counts = self.counts
        if blank.size:
            counts = counts - np.diff(np.searchsorted(blank, self._first), append=blank.size)
        return np.minimum(counts, 0xFFFF).astype(np.uint16)

    def marks(self, offsets: list[int]) -> Iterator[Mark]:
        """The cells that hold the bytes at `offsets`."""
        cells = np.unique(np.searchsorted(self._ends, offsets))
        cells = cells[(cells >= self._first[0]) & (cells <= self._last[-1])]
        rows = np.searchsorted(self._last, cells)
        firsts = self._first[rows]
        filled_before = np.concatenate([[0], np.cumsum(self._ends > self._starts)])
        leads = (filled_before[cells] == filled_before[firsts]).tolist()
        return map(Mark, rows.tolist(), (cells - firsts).tolist(), map(self._text, cells), leads)

    def rows_with_line_breaks(self) -> list[int]:
        rows = np.searchsorted(self._last, np.searchsorted(self._ends, self._quoted_breaks))
        return sorted(set(rows[rows < self.rows].tolist()))

    def _text(self, cell: int) -> str:
        return decoded(self.data[self._starts[cell] : self._ends[cell]])

    def _trim_spaces(self) -> None:
        for edges, step, inside in ((self._starts, 1, 0), (self._ends, -1, -1)):
            cells = np.flatnonzero(self._letters[edges + inside] == _SPACE)
            for _ in range(LONGEST_CELL):
                if not (cells := cells[self._starts[cells] < self._ends[cells]]).size:
                    break
                edges[cells] += step
                cells = cells[self._letters[edges[cells] + inside] == _SPACE]


def _after(ends: NDArray[np.intp]) -> NDArray[np.intp]:
    """Where each of a run of spans starts, given where each ends."""
    starts = np.empty_like(ends)
    starts[:1] = 0
    np.add(ends[:-1], 1, out=starts[1:])
    return starts


def _inside_quotes(
    data: bytes, letters: NDArray[np.uint8], is_end: NDArray[np.bool_], separator: int
) -> NDArray[np.bool_]:
    is_quote = letters == _QUOTE
    quotes = np.flatnonzero(is_quote)
    may_touch = is_quote | is_end  # the last byte is a line feed, which serves for index -1
    if not (may_touch[quotes[0::2] - 1].all() and may_touch[quotes[1::2] + 1].all()):
        # Some quotes are padded, or are plain text as in 12" pipe: find the true ones.
        end = re.escape(bytes([separator])) + rb"\n"
        cell = rb'(?<![^%b])[ =]*+("[^"]*+(?:""[^"]*+)*+)(?:" *(?=[%b])|\Z)' % (end, end)
        if separator == _SPACE:
            cell = cell.replace(b'" *(', b'"(')
        spans = [edge for match in re.finditer(cell, data) for edge in match.span(1)]
        quotes = np.array(spans, dtype=np.intp)
    lengths = np.diff(quotes, prepend=0, append=letters.size)
    return np.repeat(np.arange(lengths.size) & 1 == 1, lengths)
