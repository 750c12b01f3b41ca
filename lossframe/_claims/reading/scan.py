"""One walk through a table, or through sheets that are joined, keeping only the columns used."""

from __future__ import annotations

from bisect import bisect_right
from collections import deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.reading.columns import ColumnPlan, PlannedTable
from lossframe._claims.reading.labels import LabelColumn
from lossframe._claims.reading.numbers import NumberColumn
from lossframe._claims.reading.roles import Role
from lossframe._claims.reading.table import (
    PERCENT,
    Block,
    Cell,
    Cells,
    TotalLabel,
    cells_of,
    decoded,
    shown,
)
from lossframe._claims.segments import Labels
from lossframe._errors import InputError
from lossframe._numbers import named_rows
from lossframe._typing import Array

MOST_ROWS = 200_000_000
TAIL_ROWS = 120


@dataclass
class Section:
    """The rows of one table, which count from zero at the first one below its header."""

    part: PlannedTable
    start: int  # among the rows of all the tables
    is_one_of_many: bool
    size: int = 0
    marks: list[TotalLabel] = field(default_factory=list)
    tail: dict[int, list[Cell]] = field(default_factory=dict)  # the last rows that are not blank

    @property
    def rows(self) -> slice:
        return slice(self.start, self.start + self.size)

    def row(self, row: int) -> list[Cell]:
        """All the cells of any row, at the cost of another walk."""
        for block in self.part.table.blocks(self.part.layout, (), thorough=False):
            if block.rows and row < block.filled.size:
                return list(block.rows([row])[0])
            row -= block.filled.size
        return []

    def row_number(self, row: int) -> str:
        """The number that a spreadsheet would show beside the row."""
        return f"{self.part.layout.start + int(row) + 1}{self._of_sheet}"

    def listed(self, rows: Sequence[int]) -> str:
        numbers = [self.part.layout.start + row + 1 for row in rows[:5]]
        return named_rows(numbers, len(rows)) + self._of_sheet

    @property
    def _of_sheet(self) -> str:
        if self.part.heading is not None:
            return f" under {self.part.heading!r}"
        return f" of sheet {self.part.table.name!r}" * self.is_one_of_many


class Scan:
    """Rows count from zero at the first one below the first header."""

    def __init__(self, plan: ColumnPlan, thorough: bool) -> None:
        self.plan, self.table = plan, plan.parts[0].table
        names = plan.names
        self.numbers = {
            role: NumberColumn(names[column], role) for role, column in plan.numbers.items()
        }
        self.amounts = self.numbers[Role.AMOUNT]
        self.labels = {c: LabelColumn(names[c], c in plan.times()) for c in plan.labels()}
        self.dates = None if plan.date is None else LabelColumn(names[plan.date], is_date=True)
        self._readers: list[tuple[int, NumberColumn | LabelColumn]] = [*self.labels.items()]
        self._readers += [(plan.numbers[role], reader) for role, reader in self.numbers.items()]
        if self.dates is not None and plan.date is not None:
            self._readers.append((plan.date, self.dates))

        self.size = 0
        self.overlong: list[int] = []
        self._filled, self._short = [np.empty(0, dtype=np.uint16)], [np.empty(0, dtype=np.intp)]
        self.sections = [self._walk(part, thorough) for part in plan.parts]
        for _, reader in self._readers:
            reader.finish()
        self.filled: NDArray[np.uint16] = np.concatenate(self._filled)
        self.short: NDArray[np.intp] = np.concatenate(self._short)
        self.has_dittos = any(reader.has_dittos for _, reader in self._readers)
        del self._filled, self._short

    @property
    def is_banded(self) -> bool:
        return Role.UPPER in self.numbers

    def term(self, role: Role, usual: float) -> Array | float:
        """A term of each row, or the one that all share. `usual` stands for none."""
        if role in self.numbers:
            return np.where(np.isnan(own := self.numbers[role].values), usual, own)
        return self.plan.constants.get(role, usual)

    def _walk(self, part: PlannedTable, thorough: bool) -> Section:
        section = Section(part, self.size, len(self.plan.parts) > 1)
        columns = {column for column, _ in self._readers}
        last: deque[tuple[int, Block]] = deque(maxlen=2)
        for block in part.table.blocks(part.layout, part.own(columns), thorough):
            cells = _as_planned(part, block.cells, columns)
            for column, reader in self._readers:
                reader.add(cells[column])
            section.marks += [mark._replace(row=mark.row + section.size) for mark in block.marks]
            self.overlong += [row + self.size for row in block.overlong]
            self._filled.append(block.filled)
            self._short.append(block.short + self.size)
            if block.filled.any():
                last.append((section.size, block))
                block.cells = {}
            section.size += block.filled.size
            self.size += block.filled.size
            if self.size > MOST_ROWS:
                raise InputError(f"The table has over the limit of {MOST_ROWS:,} rows.")
            if len(self.overlong) > 1000:
                break  # these cannot all be footers, so the file will be refused
        for start, block in reversed(last):
            if block.rows and (wanted := TAIL_ROWS - len(section.tail)):
                rows = np.flatnonzero(block.filled)[-wanted:].tolist()
                found = zip(rows, block.rows(rows), strict=True)
                section.tail = {start + row: list(cells) for row, cells in found} | section.tail
        return section

    def row_number(self, row: int) -> str:
        section = self._section_of(row)
        return section.row_number(row - section.start)

    def listed(self, rows: Sequence[int]) -> str:
        if len(self.sections) == 1:
            return self.sections[0].listed(rows)
        return "; ".join(
            section.listed([row - section.start for row in own])
            for section, own in groupby(rows, self._section_of)
        )

    def cells(self, columns: Collection[int]) -> Iterator[dict[int, Cells]]:
        """Another walk. Cells as written are rarely needed, so they are read again, not kept."""
        for part in self.plan.parts:
            for cells in part.table.cells(part.layout, part.own(columns)):
                yield _as_planned(part, cells, columns)

    def texts(self, column: int, rows: Iterable[int]) -> dict[int, str]:
        """Some cells as a spreadsheet would show them."""
        wanted = sorted(rows)
        found: dict[int, str] = {}
        start = 0
        for cells in self.cells({column}):
            text, stored, units, _ = cells[column]
            for row in (row - start for row in wanted if start <= row < start + text.size):
                found[start + row] = decoded(text[row])
                if stored is not None and not np.isnan(stored[row]):
                    unit = units[row] if units else ""
                    number = shown(stored[row] * (100 if unit == PERCENT else 1))
                    found[start + row] = number + unit if unit == PERCENT else unit + number
            start += text.size
            if len(found) == len(wanted):
                break
        return found

    def as_labels(self, role: Role) -> Labels:
        """A column of numbers, as the text of its cells."""
        column, reader = self.plan.numbers[role], LabelColumn(self.numbers[role].name)
        for cells in self.cells({column}):
            reader.add(cells[column])
        reader.finish()
        return reader.labels

    def cite(self, role: Role, row: int) -> str:
        """A cell and its place, for a message."""
        column = self.plan.numbers.get(role, self.plan.numbers[Role.AMOUNT])
        return f"{self.texts(column, [row])[row][:80]!r} in row {self.row_number(row)}"

    def _section_of(self, row: int) -> Section:
        return self.sections[bisect_right([s.start for s in self.sections], row) - 1]


def _as_planned(
    part: PlannedTable, cells: dict[int, Cells], columns: Collection[int]
) -> dict[int, Cells]:
    """A part's cells under the plan's column numbers, with its name as a last column."""
    size = next(iter(cells.values())).text.size
    return {
        column: cells[part.places[column]]
        if column in part.places
        else Cells(np.repeat(cells_of([part.heading or part.table.name]).text, size))
        for column in columns
    }
