"""What every claim of a table has, and whether another row has it too."""

from __future__ import annotations

import re
from collections.abc import Iterable
from enum import Enum, auto

from lossframe._claims.reading import words
from lossframe._claims.reading.choice import are_codes, are_numbered
from lossframe._claims.reading.kinds import (
    TEXT,
    is_blank,
    is_date,
    is_number,
    is_whole,
    is_year,
    kind_of,
    shape_of,
)
from lossframe._claims.reading.table import DITTOS, Cell, Layout, cell_at, shown


class Standing(Enum):
    CLAIM = auto()  # has the identifier, or else the date, that claims have
    UNCLEAR = auto()
    BARE = auto()  # lacks what claims have
    LABELLED = auto()  # has words in its place


class Likeness:
    def __init__(self, layout: Layout, claims: list[list[Cell]]) -> None:
        self._identifiers: dict[int, list[str]] = {}
        self._dates: list[int] = []
        self._categories: dict[int, set[Cell]] = {}
        self._filled: list[int] = []
        for column, name in enumerate(layout.names):
            cells = [cell_at(row, column) for row in claims]
            cells = [cell for cell in cells if shown(cell) not in DITTOS]
            if column == layout.amount or not _nearly_all(not is_blank(cell) for cell in cells):
                continue
            self._filled.append(column)
            if _nearly_all(is_date(cell) or is_year(cell) for cell in cells):
                self._dates.append(column)
            elif _are_identifiers(name, cells):
                self._identifiers[column] = list(map(shown, cells))
            elif 3 * len(set(cells)) <= len(cells):
                self._categories[column] = set(cells)
        self._shapes = {c: set(map(shape_of, known)) for c, known in self._identifiers.items()}
        self.has_keys = bool(self._identifiers or self._dates)

    def standing(self, row: list[Cell]) -> Standing:
        if any(self._is_identifier(column, cell_at(row, column)) for column in self._shapes):
            return Standing.CLAIM
        dates = [cell_at(row, column) for column in self._dates]
        if not self._shapes and any(is_date(cell) or is_year(cell) for cell in dates):
            return Standing.CLAIM
        # A new series of identifiers, as D1 after C99.
        for column, shapes in self._shapes.items():
            if _outline(shape_of(cell_at(row, column))) in map(_outline, shapes):
                return Standing.UNCLEAR
        is_dated = any(map(is_date, dates))
        if is_dated and not self.is_sparse(row):
            return Standing.UNCLEAR
        if any(kind_of(cell_at(row, column)) == TEXT for column in (*self._shapes, *self._dates)):
            return Standing.LABELLED
        if is_dated:
            return Standing.UNCLEAR
        cells = ((cell_at(row, column), known) for column, known in self._categories.items())
        if self.has_keys and any(kind_of(c) == TEXT and c not in known for c, known in cells):
            return Standing.LABELLED
        return Standing.BARE if self.has_keys or self.is_sparse(row) else Standing.UNCLEAR

    def is_sparse(self, row: list[Cell]) -> bool:
        """Whether it leaves blank at least half of the cells that claims fill."""
        return 2 * self._blanks(row) >= max(len(self._filled), 1)

    def is_empty(self, row: list[Cell]) -> bool:
        """Whether it lacks several of the cells that claims have, and most of them."""
        return 3 * self._blanks(row) > max(2 * len(self._filled), 3)

    def _blanks(self, row: list[Cell]) -> int:
        return sum(is_blank(cell_at(row, column)) for column in self._filled)

    def _is_identifier(self, column: int, cell: Cell) -> bool:
        known, shapes = self._identifiers[column], self._shapes[column]
        if 2 * len(shapes) > len(known):  # the letters vary, as in a hash
            is_like = len(shown(cell)) in map(len, known) and "0" in shape_of(cell)
            return is_like or shape_of(cell) in shapes
        return shape_of(cell) in shapes


def _are_identifiers(name: str, cells: list[Cell]) -> bool:
    texts = list(map(shown, cells))
    if any(text.count(" ") > 1 and re.search(r"[a-z]{3}", text) for text in texts):  # an address
        return False
    if 4 * len(set(texts)) < len(texts) or not _nearly_all("0" in shape_of(t) for t in texts):
        return False
    if 2 * sum(map(is_number, cells)) < len(cells) or are_codes(texts, counts=False):
        return True
    is_named = not (words.IDENTIFIER | {"claim"}).isdisjoint(words.words(name))
    if is_named and not words.names_an_amount(name):
        return all(is_whole(cell) or isinstance(cell, str) for cell in cells)
    return are_numbered(cells)


def _nearly_all(signs: Iterable[bool]) -> bool:
    found = list(signs)
    return bool(found) and sum(found) >= 0.95 * len(found)


def _outline(shape: str) -> str:
    return re.sub(r"[^\W\d]+", "a", shape)
