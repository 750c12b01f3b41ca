"""Reads the columns of rating factors, as numbers or as levels."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from lossframe._claims.factors import Column
from lossframe._claims.reading import money, words
from lossframe._claims.reading.failures import NOT_AVAILABLE
from lossframe._claims.reading.labels import LabelColumn
from lossframe._claims.reading.money import CellKind
from lossframe._claims.reading.notation import marks_shown
from lossframe._claims.reading.numbers import NumberColumn
from lossframe._claims.reading.roles import Role
from lossframe._claims.reading.table import Cell, Cells, SourceTable, decoded
from lossframe._claims.segments import Labels, label_key, ranked_labels
from lossframe._errors import InputError
from lossframe._records.factors import Part
from lossframe._typing import Array, Mask

MOST_LEVELS, _SURELY_TOO_MANY = 2000, 50_000
# "None" is left out: it is a usual level, as of an alarm.
_MISSING = re.compile(rf"|n/a|na|nan|nat|null|\(null\)|\\n|<na>|\(blank\)|{NOT_AVAILABLE}")
# As amounts, "R1" would be a rand, "4 DR" a debit and "3+" a plain 3.
_CODE = re.compile(r"L-?0+|0+L|L\.? 0{1,3}|0{1,3} L|0+ ?\+".replace("L", r"[^\W\d]+"))
_STRAY = 0.02  # a share of text among numbers that is a fault, and not a set of levels
_FEW_NUMBERS = 20  # different ones, which with some text are levels such as 1, 2 and "3+"
_MANY_ROWS = 50
_SERIAL = words.vocabulary("id no nr num number ref reference key policy claim index row")

Walk = Callable[[Collection[int]], Iterator[dict[int, Cells]]]


@dataclass(frozen=True)
class FactorReader:
    """`used` marks the rows that matter. The others may hold anything."""

    table: SourceTable
    walk: Walk
    used: Mask
    decimal: str | None
    row_number: Callable[[int], str]

    def read(self, parts: Sequence[tuple[Part, int]]) -> list[tuple[Part, Column]]:
        """Reads each part from the column at its place. A `plain` part is settled by its cells."""
        labels: dict[int, LabelColumn] = {}
        unread: dict[int, LabelColumn] = {}
        for part, place in parts:
            if part.form not in ("levels", "plain"):
                continue
            if coded := self.table.categories(place):
                labels[place] = _from_categories(part.column, *coded)
            elif part.form == "levels" or looks_like_text(self._head(place)):
                labels[place] = unread[place] = LabelColumn(part.column)
        numbers = {
            place: NumberColumn(part.column, Role.FACTOR)
            for part, place in parts
            if part.form not in ("levels", "plain") or place not in labels
        }
        self._fill([*unread.items(), *numbers.items()])
        late = {
            place: LabelColumn(part.column)
            for part, place in parts
            if part.form == "plain" and place not in labels and self._is_text(numbers[place])
        }
        self._fill(list(late.items()))
        labels |= late
        found: list[tuple[Part, Column]] = []
        for part, place in parts:
            if part.form in ("levels", "plain") and place in labels:
                found.append((replace(part, form="levels"), self._levels(labels[place])))
            else:
                part = replace(part, form="number") if part.form == "plain" else part
                found.append((part, _transformed(part, self._numbers(numbers[place], place))))
        return found

    def _fill(self, readers: Sequence[tuple[int, LabelColumn | NumberColumn]]) -> None:
        for cells in self.walk({place for place, _ in readers}) if readers else ():
            for place, reader in readers:
                reader.add(cells[place])
                if isinstance(reader, LabelColumn):
                    _check_distinct(reader.name, reader.distinct)
        for _, reader in readers:
            reader.finish()

    def _head(self, place: int) -> list[Cell]:
        return [row[place] for row in self.table.head if place < len(row)]

    def _is_text(self, column: NumberColumn) -> bool:
        if any(map(_CODE.fullmatch, column.number_shapes())):
            return True
        text = np.count_nonzero(column.rows(CellKind.TEXT, CellKind.HEADER) & self.used)
        if not text or text > _STRAY * np.count_nonzero(self.used):
            return bool(text) or bool(np.isnan(column.values[self.used]).all())
        return np.unique(column.values[self.used]).size <= _FEW_NUMBERS

    def _levels(self, column: LabelColumn) -> Labels:
        names, codes = column.labels
        is_missing = np.array([bool(_MISSING.fullmatch(label_key(n))) for n in names], dtype=bool)
        rows = self.used.copy()
        for code in np.flatnonzero(is_missing):
            rows &= codes != code
        if rows.all():
            return Labels(*ranked_labels(names, codes))
        ranks = np.full(codes.size, -1, dtype=np.int32)
        levels, ranks[rows] = ranked_labels(names, codes[rows])
        return Labels(levels, ranks)

    def _numbers(self, column: NumberColumn, place: int) -> Array:
        if (text := column.rows(CellKind.TEXT, CellKind.HEADER) & self.used).any():
            raise InputError(
                f"{self._cite(place, text)} in column {column.name!r} is not a number. Correct it "
                f"or leave it blank; or, if these are categories, give levels({column.name})."
            )
        if not (column.rows(CellKind.DOUBTFUL) & self.used).any():
            return column.values
        shown = list(marks_shown(column, self.used))
        usual = "." if self.table.separator in (",", None) else None
        if (mark := self.decimal or (shown[0] if len(shown) == 1 else usual)) is None:
            raise InputError(
                f"{self._cite(place, column.rows(CellKind.DOUBTFUL) & self.used)} in column "
                f"{column.name!r} may have decimals or thousands. Give the mark with --decimal."
            )
        thousands = column.rows(CellKind.DOUBTFUL, mark="," if mark == "." else ".")
        return np.where(thousands, np.rint(column.values * 1000), column.values)

    def _cite(self, place: int, rows: Mask) -> str:
        row = left = int(rows.argmax())
        for cells in self.walk({place}):
            if left < (text := cells[place].text).size:
                break
            left -= text.size
        return f"In row {self.row_number(row)}, {decoded(text[left])[:80]!r}"


def looks_like_text(head: Sequence[Cell]) -> bool:
    """Only the first cells are tried, which spares reading a column of text as numbers."""
    cells = [cell for cell in head if cell != ""]
    is_text = (isinstance(c, str) and money.spelling(c).form.kind is CellKind.TEXT for c in cells)
    return len(cells) > _MANY_ROWS and all(is_text)


def _from_categories(name: str, cells: Cells, places: NDArray[np.integer]) -> LabelColumn:
    _check_distinct(name, cells.text.size)
    column = LabelColumn(name)
    column.add(cells)
    column.finish()
    column.labels = Labels(column.labels.names, column.labels.codes[places])
    return column


def _check_distinct(name: str, count: int) -> None:
    """Long before a large file has been read to its end."""
    if count > _SURELY_TOO_MANY:
        _refuse_identifier(name, f"over {_SURELY_TOO_MANY:,} different values")


def check_not_identifier(part: Part, column: Column, n: float) -> None:
    """Refuses a factor with nearly a level for each of the `n` claims that are fitted."""
    if isinstance(column, Labels):
        count = len(column.names)
        if part.form == "levels" and count > min(MOST_LEVELS, max(n / 2, _FEW_NUMBERS)):
            what = f"{count:,} different values in {column.codes.size:,} rows"
            _refuse_identifier(part.column, what)
        return
    first = column[: 100 * _MANY_ROWS]
    if part.form != "number" or first.size < _MANY_ROWS or np.any(first != np.rint(first)):
        return
    if np.unique(first).size < first.size or np.unique(column).size < column.size:
        return
    is_run = column.size >= 4 * _MANY_ROWS and np.ptp(column) < 1.5 * column.size
    if is_run or set(words.words(part.column)[-1:]) & _SERIAL:
        _refuse_identifier(part.column, "a different whole number in every row")


def _refuse_identifier(column: str, what: str) -> NoReturn:
    raise InputError(
        f"--factors: {column!r} has {what}, so it looks like an identifier and not a rating "
        "factor. Leave it out, or group its values into fewer levels."
    )


def _transformed(part: Part, numbers: Array) -> Column:
    """The log of a number that is not above zero is -inf, and a missing one stays NaN."""
    if part.form == "log":
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(numbers, 0.0))
    if part.form != "bands":
        return numbers
    edges = [f"{edge:,.12g}" for edge in part.edges]
    between = [f"over {a} to {b}" for a, b in itertools.pairwise(edges)]
    codes = np.where(np.isnan(numbers), -1, np.searchsorted(part.edges, numbers))
    return Labels([f"up to {edges[0]}", *between, f"over {edges[-1]}"], codes.astype(np.int32))
