"""Finds the times and the columns of figures in a side table, however it is laid out."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from lossframe._claims.reading.side_tables.column import Column, is_blank, number_in
from lossframe._claims.reading.side_tables.grid import Grid, grids_of
from lossframe._claims.reading.side_tables.reference import SHEET, TableReference, reference_to
from lossframe._claims.reading.side_tables.times import Time, is_time, period_code, times_of
from lossframe._claims.reading.table import Cell, shown
from lossframe._claims.reading.words import TIME, is_summary_label, words
from lossframe._errors import InputError, suggestion
from lossframe._numbers import first_few

_FEWEST_ROWS = 4  # A sheet with fewer rivals no other, since a cover sheet has a date or two.
_MOST_NAMED = 6


@dataclass(frozen=True)
class SideTable:
    """Figures by time. Each of `columns` has a cell for each of `times`."""

    reference: TableReference
    time_name: str
    labels: list[str]
    """The times as they are written."""
    columns: list[Column]
    titles: str
    """The notes above the table."""
    sheet: str = ""

    def times(self) -> list[Time]:
        return times_of(self.labels)

    def given(self, role: str) -> Column | None:
        """The column that the user gave a role, after the `#` or by calling it exactly that."""
        if (heading := self.reference.roles.get(role)) is None:
            taken = [self.given(other) for other in self.reference.roles if other != SHEET]
            return next((c for c in self.columns if c.name == role and c not in taken), None)
        is_time_role = role in ("year", "date")
        return _called(self.columns, heading, role) if heading and not is_time_role else None

    def is_open(self, role: str) -> bool:
        """Whether a column may still be sought for a role."""
        return role not in self.reference.roles and self.given(role) is None

    def account(self, subject: str, uses: Mapping[str, Column | None]) -> str:
        """Says what each column was used as, and which were passed over."""
        used = [f"{column.name!r} as {use}" for use, column in uses.items() if column]
        unused = [repr(column.name) for column in self.columns if column not in uses.values()]
        place = f" on sheet {self.sheet!r}" * bool(self.sheet)
        rest = f" It passed over {first_few(unused, _MOST_NAMED)}." if unused else ""
        return (
            f"{subject} used {first_few([f'{self.time_name} as the time', *used], 9)}{place}.{rest}"
        )


@contextmanager
def side_table(
    source: Any, flag: str, roles: Sequence[str], decimal: str | None
) -> Iterator[SideTable]:
    """The first of the `roles` is that of the times. Any error inside is said to be the table's."""
    try:
        reference = reference_to(source, roles)
        yield _on_one_sheet(grids_of(reference, decimal), reference, roles[0])
    except InputError as error:
        raise InputError(f"In the table of {flag}: {error.message}") from None


def _on_one_sheet(
    grids: Mapping[str, Grid], reference: TableReference, time_role: str
) -> SideTable:
    found, refusals = [], []
    for name, grid in grids.items():
        try:
            table = _table_in(grid, reference, time_role)
            for role in reference.roles.keys() - {SHEET}:
                table.given(role)  # A sheet that lacks a heading which was given is not meant.
            found.append(replace(table, sheet=name if len(grids) > 1 else ""))
        except InputError as error:
            refusals.append(error)
    if not found:
        raise refusals[0] if refusals else InputError("It has no sheet of cells.")
    found = [table for table in found if len(table.labels) >= _FEWEST_ROWS] or found
    if len(found) > 1:
        advice = reference.settled_by(*((SHEET, table.sheet) for table in found[:_MOST_NAMED]))
        raise InputError(f"Several sheets have figures by year or date. {advice}")
    return found[0]


def _table_in(grid: Grid, reference: TableReference, time_role: str) -> SideTable:
    across = list(map(list, zip(*grid, strict=True)))
    if max(map(_count_times, grid), default=0) > max(map(_count_times, across), default=0):
        grid, across = across, grid
    place = _time_place(grid, across, reference.roles.get(time_role), time_role)
    first = _first_entry(grid, place)
    columns = _columns(grid[:first], [cells[first:] for cells in across], place)
    time = columns.pop(place)
    notes = ([shown(cell) for cell in row if cell != ""] for row in grid[:first])
    titles = " | ".join(texts[0] for texts in notes if len(texts) == 1)
    labels, name = list(map(shown, time.cells)), repr(time.name)
    if codes := next((one for one in columns if _holds_codes(one, labels)), None):
        columns.remove(codes)
        labels, name = _with_codes(labels, codes), f"{name} and {codes.name!r}"
    rows = [row for row, label in enumerate(labels) if _is_entry(label, columns, row, time)]
    labels = [labels[row] for row in rows]
    columns = [replace(one, cells=[one.cells[row] for row in rows]) for one in columns]
    columns = [one for one in columns if one.is_numeric and not _counts_rows(one)]
    columns = [one for one in columns if not _repeats_the_times(one, labels)]
    if not columns:
        raise InputError(f"There are no figures beside {name}. Give one for each year.")
    return _unfolded(SideTable(reference, name, labels, columns, titles))


def _count_times(cells: Sequence[Cell]) -> int:
    return sum(is_time(shown(cell)) for cell in cells if cell != "")


def _repeats_the_times(column: Column, labels: list[str]) -> bool:
    """Whether a column only says the times again, as years do beside dates."""
    pairs = zip(map(shown, column.cells), labels, strict=True)
    repeats = sum(is_time(text) and text[:4] in label for text, label in pairs)
    return 2 * repeats > len(labels)


def _names_time(name: str) -> bool:
    return not TIME.isdisjoint(words(name))


def _time_place(grid: Grid, across: Grid, heading: str | None, role: str) -> int:
    """A premium of 2000 looks like a year, so a column whose heading speaks of time comes first."""
    most = max(map(_count_times, across), default=0)
    places = [i for i, cells in enumerate(across) if 12 * _count_times(cells) > most]
    dated = []
    for place in places:
        first = _first_entry(grid, place, otherwise=len(grid))
        own = _columns(grid[:first], [cells[first:] for cells in across], place)[place]
        if 2 * _count_times(own.cells) > sum(is_time(shown(c)) or _has_digit(c) for c in own.cells):
            dated.append(own)
    if not dated:
        raise InputError("No column or row holds years or dates. Give one, and figures beside it.")
    if heading:
        return _called(dated, heading, role).place - 1
    named = [one for one in dated if _names_time(one.name)]
    return max(named or dated[:1], key=lambda one: len(set(one.cells) - {""})).place - 1


def _has_digit(cell: Cell) -> bool:
    return any(map(str.isdigit, shown(cell)))


def _first_entry(grid: Grid, place: int, otherwise: int | None = None) -> int:
    """The first row with a time, and a figure or nothing but blanks beside it."""
    for number, row in enumerate(grid):
        others = row[:place] + row[place + 1 :]
        if is_time(shown(row[place])) and any(number_in(cell) is not None for cell in others):
            while number and re.fullmatch(r"[\d\W]+", label := shown(grid[number - 1][place])):
                if not is_time(label):
                    break
                number -= 1
            return number
    if otherwise is None:
        raise InputError("There are no figures beside its years or dates. Give one for each.")
    return otherwise


def _columns(above: Grid, cells: Grid, time_place: int) -> list[Column]:
    """The headings are the lowest row with nothing, or a word for time, over the times. Where
    there are only labelled notes, a column is named by the first of them."""

    def is_heading(row: list[Cell]) -> bool:
        others = [shown(cell) for place, cell in enumerate(row) if place != time_place and cell]
        label = shown(row[time_place])
        has_words = any(number_in(text) is None for text in others)
        return has_words and not any(map(is_time, others)) and (not label or _names_time(label))

    filled = [row for row in above if any(c != "" for i, c in enumerate(row) if i != time_place)]
    headings = [row for row in filled if is_heading(row)][::-1] + filled
    found = []
    for place, own in enumerate(cells):
        names = (shown(row[place]) for row in headings if row[place] != "")
        name = " ".join(next(names, f"column {place + 1}").split())
        texts = [shown(row[place]) for row in filled if row[place] != ""]
        found.append(Column(name, own, place + 1, texts))
    return found


def _called(columns: Sequence[Column], heading: str, role: str) -> Column:
    exact = [one for one in columns if one.name == heading]
    number = re.fullmatch(r"(?:column ?)?(\d+)", heading, re.I)
    found = exact or [one for one in columns if one.is_called(heading)]
    found = found or [one for one in columns if number and one.place == int(number[1])]
    if len(found) > 1:
        numbers = " or ".join(f"{role}={one.place}" for one in found[:_MOST_NAMED])
        raise InputError(f"{len(found)} columns are called {heading!r}. Give {numbers}.")
    if not found:
        names = [one.name for one in columns]
        raise InputError(
            f"It has no column {heading!r} to serve as {role}.{suggestion(heading, names)} It has "
            f"{first_few(list(map(repr, names)), 12)}."
        )
    return found[0]


def _holds_codes(column: Column, labels: list[str]) -> bool:
    """Whether it says which part of its year each row is, where the years alone repeat."""
    unit = _unit_of(column)
    codes = [period_code(shown(cell), unit) for cell in column.cells if cell != ""]
    years = {label for label in labels if re.fullmatch(r"\d{4}", label)}
    return 2 * sum(map(bool, codes)) > len(codes) > len(years) > 0


def _unit_of(column: Column) -> str:
    """Numbers that run from 1 to 12 are months, to 4 quarters, and to 2 halves."""
    numbers = {number_in(cell) for cell in column.cells} - {None}
    units = {12: "m", 13: "m", 4: "q", 2: "h"}
    return units.get(len(numbers), "") if numbers == set(range(1, len(numbers) + 1)) else ""


def _with_codes(labels: list[str], codes: Column) -> list[str]:
    """A year that is written once serves the rows under it."""
    found, year, unit = [], "", _unit_of(codes)
    for label, cell in zip(labels, codes.cells, strict=True):
        year, code = label or year, period_code(shown(cell), unit)
        whole = f"{year}, {shown(cell)}" if code is None else year + code
        found.append(label if cell == "" else whole)
    return found


def _is_entry(label: str, columns: list[Column], row: int, time: Column) -> bool:
    """Notes and totals are passed over. A figure whose time cannot be read is not."""
    if is_time(label):
        return True
    has_figure = any(number_in(one.cells[row]) is not None for one in columns)
    if has_figure and not is_blank(label) and not is_summary_label(label):
        raise InputError(f"{label!r} in {time.name!r} is no year or date. Write it as one.")
    return False


def _counts_rows(column: Column) -> bool:
    is_unnamed = re.fullmatch(r"column \d+|unnamed.*|no\.?|nr\.?|#|row|id", column.name, re.I)
    numbers = list(map(number_in, column.cells))
    counts = (list(range(start, start + len(numbers))) for start in (0, 1))
    return bool(is_unnamed) and len(numbers) > 2 and any(numbers == own for own in counts)


def _unfolded(table: SideTable) -> SideTable:
    """A table with a column for each month or quarter becomes one column."""
    codes = [(period_code(one.name), one) for one in table.columns]
    parts = [(code, one) for code, one in codes if code is not None]
    is_chosen = any(
        one.is_called(name) for _, one in parts for name in table.reference.roles.values()
    )
    if is_chosen or sum(bool(code) for code, _ in parts) < 2:
        return table
    labels = [label + code for code, _ in parts for label in table.labels]
    cells = [cell for _, one in parts for cell in one.cells]
    name = f"{parts[0][1].name} to {parts[-1][1].name}"
    return replace(table, labels=labels, columns=[Column(name, cells, 2, [table.titles])])
