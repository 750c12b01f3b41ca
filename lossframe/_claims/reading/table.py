"""What every kind of source looks like to the rest of the reader."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lossframe._numbers import as_in_a_sheet
from lossframe._typing import Array, Mask

Cell: TypeAlias = str | float  # a float only where the source itself stores a number
Text: TypeAlias = NDArray[np.bytes_]  # UTF-8, padded with zero bytes to a multiple of eight

PERCENT = "%"
DITTOS = frozenset({'"', "''", "”", "“", "„", "〃", "″", '-"-', "ditto", "do.", "dito"})
HEAD_ROWS = 300  # the layout is decided from these
LONGEST_CELL = 256  # bytes; one long remark must not widen a whole column


class Middles(NamedTuple):
    """The days at the middle of some periods, such as weeks or fiscal years."""

    text: Text
    months_known: bool  # False where a period is longer than a month


class Cells(NamedTuple):
    """Part of a column: text, and the stored numbers (NaN elsewhere) if the source has any."""

    text: Text
    numbers: Array | None = None
    units: list[str] | None = None  # the currency or per cent sign that each cell's format shows
    middles: Middles | None = None  # what to read in place of the text, if the cells are dates


class TotalLabel(NamedTuple):
    """A cell that may label its row as a total."""

    row: int
    column: int
    label: str
    leads: bool  # whether all cells to its left are blank


@dataclass
class Block:
    """Consecutive rows. Row numbers count from the start of the block."""

    cells: dict[int, Cells]
    filled: NDArray[np.uint16]  # cells that are not blank, in all columns of each row
    marks: list[TotalLabel] = field(default_factory=list)
    overlong: list[int] = field(default_factory=list)  # rows whose cells may have shifted right
    short: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    rows: Callable[[list[int]], Sequence[Sequence[Cell]]] | None = None  # with all their cells


@dataclass(frozen=True)
class Layout:
    """Where the data sit in a table."""

    names: list[str]
    start: int  # the first row below the header, from zero
    has_header: bool
    width: int  # the cells that an ordinary row has
    units: str = ""  # what a row below the header says
    aliases: tuple[tuple[int, str], ...] = ()  # other names of columns, under a header of two rows
    amount: int | None = None  # the column of amounts, once it is chosen


class SourceTable:
    """Rows of cells, which can be walked more than once without being held in memory."""

    name = ""  # of a sheet
    head: list[list[Cell]]
    declared: range | None = None  # the header and the data, where a workbook has them in a table
    layout: Layout | None = None  # known in advance only for sources with named columns
    separator: str | None = None
    quotes_numbers_first = False  # whether its rows start with a quoted number, as R's do
    epoch: str | None = None  # "1900" or "1904", where the source says
    skimmed = False  # whether the last walk searched only some rows for every word for a total

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def blocks(self, layout: Layout, columns: Collection[int], thorough: bool) -> Iterator[Block]:
        """The rows below the header, with the cells of `columns`."""
        raise NotImplementedError

    def cells(self, layout: Layout, columns: Collection[int]) -> Iterator[dict[int, Cells]]:
        """The cells of these columns alone, for a second look."""
        return (block.cells for block in self.blocks(layout, columns, thorough=False))

    def declared_totals(self, layout: Layout) -> list[int]:
        """The rows below the header that the source itself shows to sum up others."""
        return []

    def categories(self, column: int) -> tuple[Cells, NDArray[np.integer]] | None:
        """The different cells of a column and each row's place among them, where the source holds
        it so, or holds it as text. Even numbers are then categories."""
        return None

    def unit(self, row: int, column: int) -> str:
        """What a cell's format shows beside its number. Rows count from the top of the table."""
        return ""


def cells_of(values: Sequence[Cell]) -> Cells:
    """Cells from a list of text and stored numbers."""
    numbers = np.array([np.nan if isinstance(value, str) else value for value in values])
    encoded = [
        value.encode(errors="replace")[:LONGEST_CELL] if isinstance(value, str) else b""
        for value in values
    ]
    return Cells(padded(np.array(encoded, dtype=np.bytes_)), numbers)


def padded(text: Text) -> Text:
    return text.astype(f"S{-(-text.itemsize // 8) * 8}")


def decoded(text: bytes) -> str:
    return text.decode(errors="replace").replace('""', '"').strip()


def shown(cell: Cell) -> str:
    """A cell as a spreadsheet would show it."""
    return cell if isinstance(cell, str) else as_in_a_sheet(cell)


def cell_at(row: list[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else ""


def above_dittos(is_ditto: Mask) -> NDArray[np.intp]:
    """For each row, the nearest at or above it that is no ditto mark; or else the first."""
    return np.maximum.accumulate(np.where(is_ditto, 0, np.arange(is_ditto.size)))


def digests(text: Text) -> NDArray[np.uint64]:
    """A hash of each cell, which does not depend on the padding, and is zero for a blank."""
    words = text.view("<u8").reshape(text.size, text.itemsize // 8)
    mixer = np.uint64(0x9E3779B97F4A7C15)
    digest: NDArray[np.uint64] = words[:, -1] * mixer
    for word in words.T[-2::-1]:
        digest = ((digest >> np.uint64(29)) ^ digest ^ word) * mixer
    return digest


def factorise(text: Text) -> tuple[list[bytes], NDArray[np.intp]]:
    """The distinct cells, and each row's place among them. Hashing is far faster than sorting."""
    words, digest = text.view("<u8").reshape(text.size, text.itemsize // 8), digests(text)
    bucket = (digest >> np.uint64(52)).view(np.intp)
    owner = np.full(1 << 12, -1)
    owner[bucket] = np.arange(text.size)
    taken = np.flatnonzero(owner >= 0)
    owners = owner[taken]
    owner[taken] = np.arange(taken.size)
    codes = owner[bucket]
    found: list[bytes] = text[owners].tolist()
    differs = words[owners].take(codes, axis=0) != words
    if differs.any():
        collided = np.flatnonzero(differs.any(axis=1))
        others, other_codes = np.unique(text[collided], return_inverse=True)
        codes[collided] = other_codes + len(found)
        found += others.tolist()
    return found, codes
