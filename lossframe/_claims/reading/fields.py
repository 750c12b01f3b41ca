"""Where the cells of some lines of delimited text begin and end."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.reading.table import LONGEST_CELL, Text, TotalLabel, decoded
from lossframe._typing import Mask

_LINE_FEED, _RETURN, _QUOTE, _SPACE = b'\n\r" '
_Indices = NDArray[np.intp]


class Fields:
    """The cells of some whole lines. `rest` is a last row that a quotation mark leaves open.

    Cell `i` lies between the delimiters at `_bounds[i]` and `_bounds[i + 1]`. Quotes and padding
    are taken off only the cells that are asked for.
    """

    def __init__(self, lines: bytes, separator: int) -> None:
        self.has_quotes = _QUOTE in lines
        if self.has_quotes and _RETURN in lines:
            lines = lines.replace(b"\r", b"")
        # A line feed bounds the first cell, and spare bytes let a window start at any cell.
        self.data = b"".join((b"\n", lines, bytes(LONGEST_CELL)))
        self._letters = np.frombuffer(self.data, dtype=np.uint8)
        self._padding = [letter for letter in (_RETURN, _SPACE) if letter in lines]
        letters = self._letters[:-LONGEST_CELL]
        is_break = letters == _LINE_FEED
        is_bound = is_break
        if separator in lines:
            is_bound = letters == separator
            is_bound |= is_break
        self._quoted_breaks = np.empty(0, dtype=np.intp)
        if self.has_quotes:
            quoted = _inside_quotes(self.data[:-LONGEST_CELL], letters, is_bound, separator)
            self._quoted_breaks = np.flatnonzero(is_break & quoted)
            is_break, is_bound = is_break & ~quoted, is_bound & ~quoted
        self._is_bound = is_bound
        self._bounds = np.flatnonzero(is_bound)
        self._find_rows(is_break)
        self.rest = self.data[self._bounds[self._firsts[-1]] + 1 : -LONGEST_CELL]

    def _find_rows(self, is_break: Mask) -> None:
        """`_firsts` is the first cell of each row, and of the row after the last."""
        rows, cells = int(np.count_nonzero(is_break)) - 1, self._bounds.size - 1
        width = cells // rows if rows and cells % rows == 0 else 0
        if width == 1 or (width and is_break.take(self._bounds[::width]).all()):
            self._width, self._firsts = width, np.arange(0, cells + 1, width)
            self.counts = np.full(rows, width, dtype=np.int32)
        else:
            self._width, self._firsts = 0, np.flatnonzero(is_break.take(self._bounds))
            self.counts = np.diff(self._firsts).astype(np.int32)

    @property
    def rows(self) -> int:
        return self.counts.size

    def skip(self, rows: int) -> None:
        self._firsts, self.counts = self._firsts[rows:], self.counts[rows:]

    def row(self, row: int) -> list[str]:
        return self._texts(np.arange(self._firsts[row], self._firsts[row + 1]))

    def cells_of(self, rows: Sequence[int]) -> list[list[str]]:
        counts = self.counts[rows]
        ends = np.cumsum(counts)
        texts = self._texts(
            np.repeat(self._firsts[rows] - ends + counts, counts) + np.arange(ends[-1])
        )
        return [texts[start:end] for start, end in pairwise([0, *ends.tolist()])]

    def column(self, column: int) -> Text:
        """One cell from each row; blank where the row is too short."""
        if column < self._width:
            bounds = self._bounds[self._firsts[0] :]
            before, after = bounds[column : -1 : self._width], bounds[column + 1 :: self._width]
            starts, lengths = self._trimmed(before, after)
        else:
            starts, lengths = self._spans(
                np.minimum(self._firsts[:-1] + column, self._firsts[1:] - 1)
            )
            lengths *= self.counts > column
        words = -(-min(int(lengths.max(initial=1)), LONGEST_CELL) // 8)
        windows: Text = np.ndarray(
            (self._is_bound.size,), dtype=f"S{8 * words}", buffer=self.data, strides=(1,)
        )
        text = windows[starts]
        packed = text.view("<u8").reshape(-1, words)
        packed &= _masks(words).take(lengths, axis=0, mode="clip")
        return text

    def filled(self) -> NDArray[np.uint16]:
        """How many cells of each row are not blank."""
        blank = self._blank_cells()
        counts = self.counts
        if blank.size and self._width:
            rows = (blank - self._firsts[0]).astype(np.int32) // self._width
            counts = counts - np.bincount(rows, minlength=self.rows)
        elif blank.size:
            counts = counts - np.diff(np.searchsorted(blank, self._firsts))
        return counts.astype(np.uint16)

    def marks(self, offsets: list[int]) -> Iterator[TotalLabel]:
        """The cells that hold the bytes of `data` at `offsets`."""
        cells = np.unique(np.searchsorted(self._bounds, offsets)) - 1
        cells = cells[(cells >= self._firsts[0]) & (cells < self._firsts[-1])]
        rows = np.searchsorted(self._firsts, cells, side="right") - 1
        firsts, blank = self._firsts[rows], self._blank_cells()
        columns = cells - firsts
        leads = np.searchsorted(blank, cells) - np.searchsorted(blank, firsts) == columns
        return map(TotalLabel, rows.tolist(), columns.tolist(), self._texts(cells), leads.tolist())

    def spans_of(self, rows: Sequence[int]) -> tuple[_Indices, _Indices]:
        """Where rows start and end in `data`, without their line ends."""
        at = np.array(rows, dtype=np.intp)
        return self._bounds[self._firsts[at]] + 1, self._bounds[self._firsts[at + 1]]

    def rows_with_line_breaks(self) -> list[int]:
        if not self._quoted_breaks.size:
            return []
        rows = np.searchsorted(self._bounds[self._firsts], self._quoted_breaks) - 1
        return sorted(set(rows[rows < self.rows].tolist()))

    def _blank_cells(self) -> _Indices:
        """Sought by the byte after each delimiter, which clears most blocks at little cost."""
        size = self._is_bound.size
        starts_a_cell, following = self._is_bound[:-1], self._letters[1:size]
        may_be_blank = starts_a_cell & self._is_bound[1:]
        hints = [following == letter for letter in self._padding]
        if self.has_quotes:
            hints.append((following == _QUOTE) & (self._letters[2 : size + 1] <= _QUOTE))
        are_all_empty = True
        for hint in hints:
            hint &= starts_a_cell
            if hint.any():
                may_be_blank |= hint
                are_all_empty = False
        if not may_be_blank.any():
            return self._bounds[:0]
        first, end = self._firsts[[0, -1]]
        cells: _Indices = first + np.flatnonzero(may_be_blank.take(self._bounds[first:end]))
        return cells if are_all_empty else cells[self._spans(cells)[1] == 0]

    def _texts(self, cells: _Indices) -> list[str]:
        starts, lengths = self._spans(cells)
        spans = zip(starts.tolist(), (starts + lengths).tolist(), strict=True)
        return [decoded(self.data[start:end]) for start, end in spans]

    def _spans(self, cells: _Indices) -> tuple[_Indices, _Indices]:
        return self._trimmed(self._bounds.take(cells), self._bounds.take(cells + 1))

    def _trimmed(self, before: _Indices, after: _Indices) -> tuple[_Indices, _Indices]:
        """The starts and lengths of the cells between delimiters, less padding and quotes."""
        starts, lasts = before + 1, after - 1
        if _RETURN in self._padding:
            lasts -= self._letters.take(lasts) == _RETURN
        if _SPACE in self._padding:
            for edges, step in ((starts, 1), (lasts, -1)):
                cells = np.flatnonzero(self._letters.take(edges) == _SPACE)
                while cells.size and (cells := cells[starts[cells] <= lasts[cells]]).size:
                    edges[cells] += step
                    cells = cells[self._letters[edges[cells]] == _SPACE]
        if self.has_quotes:
            wrapped = (self._letters.take(starts) == _QUOTE) & (self._letters.take(lasts) == _QUOTE)
            wrapped &= starts < lasts
            starts += wrapped
            lasts -= wrapped
        lasts -= starts
        lasts += 1
        return starts, lasts


@cache
def _masks(words: int) -> NDArray[np.uint64]:
    """Row `n` keeps the first `n` bytes of a window."""
    return (np.tri(8 * words + 1, 8 * words, -1, dtype=np.uint8) * np.uint8(0xFF)).view("<u8")


def _inside_quotes(data: bytes, letters: NDArray[np.uint8], is_bound: Mask, separator: int) -> Mask:
    is_quote = letters == _QUOTE
    quotes = np.flatnonzero(is_quote)
    may_touch = is_quote | is_bound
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
