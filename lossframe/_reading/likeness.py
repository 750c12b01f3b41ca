"""What every claim of a table has, and whether another row has it too."""

from __future__ import annotations

import re
from enum import Enum, auto

from lossframe._reading import words
from lossframe._reading.choice import are_codes, are_numbered
from lossframe._reading.kinds import (
    TEXT,
    is_blank,
    is_date,
    is_number,
    is_whole,
    is_year,
    kind_of,
    shape_of,
)
from lossframe._reading.table import DITTOS, Cell, Layout, cell_at, shown


class Standing(Enum):
    CLAIM = auto()  # has the identifier, or else the date, that claims have
    UNCLEAR = auto()
    BARE = auto()  # lacks what claims have
    LABELLED = auto()  # has words in its place


class Likeness:
    def __init__(self, layout: Layout, claims: list[list[Cell]]) -> None:
        self._shapes: dict[int, set[str]] = {}  # of each column of identifiers
        self._dates: list[int] = []
        self._categories: dict[int, set[Cell]] = {}
        self._filled: list[int] = []
        for column, name in enumerate(layout.names):
            cells = [cell_at(row, column) for row in claims]
            cells = [cell for cell in cells if shown(cell) not in DITTOS]
            if column == layout.amount or not _nearly_all([not is_blank(cell) for cell in cells]):
                continue
            self._filled.append(column)
            if _nearly_all([is_date(cell) or is_year(cell) for cell in cells]):
                self._dates.append(column)
            elif _are_identifiers(name, cells):
                self._shapes[column] = set(map(shape_of, cells))
            elif 3 * len(set(cells)) <= len(cells):
                self._categories[column] = set(cells)
        self._claims = len(claims)
        self.has_keys = bool(self._shapes or self._dates)

    def standing(self, row: list[Cell]) -> Standing:
        is_alike = False
        for column, shapes in self._shapes.items():
            shape = shape_of(cell_at(row, column))
            is_like = _outline(shape) in set(map(_outline, shapes))
            # Where the letters of identifiers vary, as in a hash, new ones are to be expected.
            if shape in shapes or (
                "0" in shape and " " not in shape and 2 * len(shapes) > self._claims
            ):
                return Standing.CLAIM
            is_alike |= is_like
        dates = [cell_at(row, column) for column in self._dates]
        is_dated = any(is_date(cell) or is_year(cell) for cell in dates)
        if is_dated and not self._shapes:
            return Standing.CLAIM
        if is_alike or (is_dated and not self.is_sparse(row)):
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
        blanks = sum(is_blank(cell_at(row, column)) for column in self._filled)
        return blanks > 0 and 2 * blanks >= len(self._filled)

    def is_empty(self, row: list[Cell]) -> bool:
        """Whether it lacks several of the cells that claims have, and most of them."""
        blanks = sum(is_blank(cell_at(row, column)) for column in self._filled)
        return blanks > 1 and 3 * blanks > 2 * len(self._filled)


def _are_identifiers(name: str, cells: list[Cell]) -> bool:
    texts = list(map(shown, cells))
    if 4 * len(set(texts)) < len(texts) or not _nearly_all(
        [re.search(r"\d", t) is not None for t in texts]
    ):
        return False
    if not any(map(is_number, cells)) or are_codes(texts, counts=False):
        return True
    is_named = not (words.IDENTIFIER | {"claim"}).isdisjoint(words.words(name))
    is_named = is_named and not words.names_an_amount(name)
    return (is_named and all(is_whole(c) or isinstance(c, str) for c in cells)) or are_numbered(
        cells
    )


def _nearly_all(signs: list[bool]) -> bool:
    return bool(signs) and sum(signs) >= 0.95 * len(signs)


def _outline(shape: str) -> str:
    return re.sub(r"[^\W\d]+", "a", shape)
