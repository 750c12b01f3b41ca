"""One walk through a table, keeping only the columns that are used."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from lossframe._claims.segments import Labels
from lossframe._errors import InputError
from lossframe._numbers import named_rows
from lossframe._reading.columns import Plan
from lossframe._reading.labels import LabelColumn
from lossframe._reading.numbers import NumberColumn
from lossframe._reading.table import Mark, Table, decoded, shown

MOST_ROWS = 200_000_000


class Scan:
    """Rows are numbered from zero at the first one below the header."""

    def __init__(self, table: Table, plan: Plan, thorough: bool) -> None:
        self.table, self.plan = table, plan
        names = plan.layout.names
        self.numbers = {
            role: NumberColumn(names[column], role) for role, column in plan.numbers.items()
        }
        self.labels = {column: LabelColumn(names[column]) for column in plan.labels()}
        self.dates = None if plan.date is None else LabelColumn(names[plan.date], is_date=True)
        readers: list[tuple[int, NumberColumn | LabelColumn]] = [*self.labels.items()]
        readers += [(plan.numbers[role], reader) for role, reader in self.numbers.items()]
        if self.dates is not None and plan.date is not None:
            readers.append((plan.date, self.dates))

        self.size = 0
        self.marks: list[Mark] = []
        self.overlong: list[int] = []
        filled, short = [np.empty(0, dtype=np.uint16)], [np.empty(0, dtype=np.intp)]
        for block in table.blocks(plan.layout, {column for column, _ in readers}, thorough):
            for column, reader in readers:
                reader.add(block.cells[column])
            self.marks += [mark._replace(row=mark.row + self.size) for mark in block.marks]
            self.overlong += [row + self.size for row in block.overlong]
            filled.append(block.filled)
            short.append(block.short + self.size)
            self.size += block.filled.size
            if self.size > MOST_ROWS:
                raise InputError(f"The table has over the limit of {MOST_ROWS:,} rows.")
            if len(self.overlong) > 1000:
                break  # these cannot all be footers, so the file will be refused
        for _, reader in readers:
            reader.finish()
        self.filled, self.short = np.concatenate(filled), np.concatenate(short)

    def row_number(self, row: int) -> int:
        """The number that a spreadsheet would show beside the row."""
        return self.plan.layout.start + int(row) + 1

    def listed(self, rows: Sequence[int]) -> str:
        return named_rows([self.row_number(row) for row in rows[:5]], len(rows))

    def texts(self, column: int, rows: Iterable[int]) -> dict[int, str]:
        """Some cells as written. They are rarely needed, so they are read again, not kept."""
        wanted = sorted(rows)
        found: dict[int, str] = {}
        start = 0
        for block in self.table.blocks(self.plan.layout, {column}, thorough=False):
            text, stored = block.cells[column]
            for row in (row for row in wanted if start <= row < start + text.size):
                found[row] = decoded(text[row - start])
                if stored is not None and not np.isnan(stored[row - start]):
                    found[row] = shown(stored[row - start])
            start += text.size
            if len(found) == len(wanted):
                break
        return found

    def as_labels(self, role: str) -> Labels:
        """A column of numbers, read again as the text of its cells."""
        column, reader = self.plan.numbers[role], LabelColumn(self.numbers[role].name)
        for block in self.table.blocks(self.plan.layout, {column}, thorough=False):
            reader.add(block.cells[column])
        reader.finish()
        return reader.labels

    def cite(self, role: str, row: int) -> str:
        """A cell and its place, for a message."""
        text = self.texts(self.plan.numbers[role], [row])[row]
        return f"{text[:80]!r} in row {self.row_number(row)}"
