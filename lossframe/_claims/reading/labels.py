"""A column of labels or dates, kept as one small code for each row."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.reading.table import (
    DITTOS,
    Cells,
    Text,
    above_dittos,
    decoded,
    factorise,
    shown,
)
from lossframe._claims.segments import Labels, label_key
from lossframe._typing import Mask


class LabelColumn:
    """Collects blocks of cells into `labels`."""

    labels: Labels
    has_dittos = False
    months_known = True

    def __init__(self, name: str, is_date: bool = False) -> None:
        self.name = name
        self._is_date = is_date
        self._code_of: dict[bytes, int] = {}
        self._codes: list[NDArray[np.int32]] = [np.empty(0, dtype=np.int32)]

    @property
    def distinct(self) -> int:
        """How many different cells have been added so far."""
        return len(self._code_of)

    def add(self, cells: Cells) -> None:
        if self._is_date and cells.middles:
            self.months_known = cells.middles.months_known
            cells = cells._replace(text=cells.middles.text)
        found, places = factorise(_without_times(cells.text) if self._is_date else cells.text)
        codes = self._coded(found)[places]
        if cells.numbers is not None:
            stored = ~np.isnan(cells.numbers)
            numbers = np.floor(cells.numbers[stored]) if self._is_date else cells.numbers[stored]
            numbers, places = np.unique(numbers, return_inverse=True)
            codes[stored] = self._coded([shown(n).encode() for n in numbers.tolist()])[places]
        self._codes.append(codes)

    def finish(self) -> None:
        self.labels = Labels(list(map(decoded, self._code_of)), np.concatenate(self._codes))
        self._code_of, self._codes = {}, []
        names, codes = self.labels
        if dittos := [code for code, name in enumerate(names) if name.casefold() in DITTOS]:
            self.has_dittos = True
            self.labels = Labels(names, codes[above_dittos(np.isin(codes, dittos))])

    def matching(self, wanted: str) -> Mask:
        """The rows that read `wanted`, whatever the case and spacing."""
        key = label_key(wanted)
        matches = np.array([label_key(name) == key for name in self.labels.names], dtype=bool)
        return matches[self.labels.codes]

    def names_among(self, rows: Mask) -> list[str]:
        in_use = np.flatnonzero(np.bincount(self.labels.codes[rows]))
        return [self.labels.names[code] for code in in_use]

    def _coded(self, cells: list[bytes]) -> NDArray[np.int32]:
        codes = [self._code_of.setdefault(cell, len(self._code_of)) for cell in cells]
        return np.array(codes, dtype=np.int32)


def _without_times(text: Text) -> Text:
    """Cut "2023-01-13 09:30" to its date, so that there are few distinct cells to parse."""
    letters = text.view(np.uint8).reshape(text.size, text.itemsize)
    colon = (letters == ord(":")).argmax(axis=1)
    if not colon.any():
        return text
    rows = np.arange(text.size)
    gap = np.where(letters[rows, colon - 2] == ord(" "), colon - 2, colon - 3)
    timed = np.isin(letters[rows, gap], list(b" T")) & (gap >= 8) & (letters[:, 0] <= ord("9"))
    kept = np.arange(text.itemsize) < np.where(timed, gap, text.itemsize)[:, None]
    cut: Text = (letters * kept).view(text.dtype).ravel()
    return cut
