"""The rating factors of each claim."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.segments import Labels
from lossframe._records.factors import Part
from lossframe._typing import Array, Mask

Column = Labels | Array
"""Labels in natural order, where a missing one has the code -1; or numbers, after any log."""


@dataclass(frozen=True)
class Factors:
    """The claims' rating factors: each term as its parts, and each part's column by name."""

    terms: Sequence[Sequence[Part]]
    columns: Mapping[str, Column]

    def __post_init__(self) -> None:
        for column in self.columns.values():
            (column.codes if isinstance(column, Labels) else column).setflags(write=False)

    def subset(self, rows: Mask | NDArray[np.intp] | slice) -> Factors:
        return Factors(self.terms, {name: _cut(one, rows) for name, one in self.columns.items()})


def missing_in(column: Column) -> Mask:
    return column.codes < 0 if isinstance(column, Labels) else ~np.isfinite(column)


def _cut(column: Column, rows: Mask | NDArray[np.intp] | slice) -> Column:
    return Labels(column.names, column.codes[rows]) if isinstance(column, Labels) else column[rows]
