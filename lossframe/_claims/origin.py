"""Where claims came from, and which of the rows there they are."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.cleaning import Reason
from lossframe._job.options import ReadingOptions
from lossframe._records.notice import Notice
from lossframe._typing import Codes, Mask


@dataclass(frozen=True)
class Origin:
    """The source of the claims, and what reading and adjusting them had to say."""

    source: str | None = None
    sha256: str | None = None
    column: str | None = None
    options: ReadingOptions = field(default_factory=ReadingOptions)
    """In their saved form, so that they hold no frame."""
    notes: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    path: str | None = None  # absolute, where the source can be read again

    def noting(self, notes: Iterable[str] = (), notices: Iterable[Notice] = ()) -> Origin:
        return replace(self, notes=(*self.notes, *notes), notices=(*self.notices, *notices))


class Intake(NamedTuple):
    """What became of the rows that were given. Headings and totals of a file are not such rows."""

    dropped: Mapping[Reason, int] = {}
    left_out: Mapping[Reason, Codes] = {}
    index: Any = None
    """The index of the pandas Series or frame which held the rows."""
    in_file: NDArray[np.uint8] | None = None
    """One bit for each row of the file, headings included, which is set where it is a claim."""

    def used(self, size: int) -> Mask:
        """Which of the rows given are the `size` claims."""
        used = np.ones(size + sum(rows.size for rows in self.left_out.values()), dtype=bool)
        for rows in self.left_out.values():
            used[rows] = False
        return used

    def row_numbers(self, size: int) -> Codes:
        """The row of each of the `size` claims, counted from 1 as in messages."""
        used = self.used(size) if self.in_file is None else np.unpackbits(self.in_file).view(bool)
        return np.flatnonzero(used) + 1
