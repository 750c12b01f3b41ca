"""Which column each option means, and which one holds the amounts."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

from lossframe._errors import InputError, suggestion
from lossframe._reading import words
from lossframe._reading.layout import find_layout, is_number, is_value
from lossframe._reading.money import Kind, spelling
from lossframe._reading.options import Options, figure
from lossframe._reading.table import HEAD_ROWS, Cell, Layout, Table, shown


@dataclass
class Plan:
    """The columns to read, by position."""

    layout: Layout
    numbers: dict[str, int] = field(default_factory=dict)  # "amount", "limit", ...
    constants: dict[str, float] = field(default_factory=dict)
    where: dict[int, list[str]] = field(default_factory=dict)
    by: list[int | None] = field(default_factory=list)  # None is the year of the date
    date: int | None = None
    currency: int | None = None
    notes: list[str] = field(default_factory=list)

    def labels(self) -> set[int]:
        return {column for column in (*self.where, *self.by, self.currency) if column is not None}


def plan_for(table: Table, options: Options) -> Plan:
    layout = table.layout or find_layout(table.head, options.column_names())
    names = layout.names
    plan = Plan(layout)
    if not layout.has_header:
        plan.notes.append(f"There is no header: row {layout.start + 1} is the first claim.")
    if layout.start > layout.has_header:
        plan.notes.append(f"Skipped titles and headings: the data start at row {layout.start + 1}.")
    if layout.units:
        plan.notes.append(f"The file gives its units as {layout.units}; nothing was rescaled.")
    for term, given in options.terms().items():
        is_name = isinstance(given, str) and _matches(given, names)
        constant = None if is_name else figure(given, f"--{term}", options.decimal)
        if constant is None:
            plan.numbers[term] = position(str(given), names, f"--{term}")
        else:
            plan.constants[term] = constant
    for name, values in options.where.items():
        plan.where.setdefault(position(name, names, "--where"), []).extend(values)
    if options.date is not None:
        plan.date = position(options.date, names, "--date")
    for name in options.by:
        if words.name_key(name) != "year" or _matches(name, names):
            plan.by.append(position(name, names, "--by"))
        elif plan.date is None:
            raise InputError(f"--by year needs --date, or a column of that name. {_listed(names)}")
        else:
            plan.by.append(None)
    if options.column is not None:
        amount = position(options.column, names, "--column")
    else:
        taken = {*plan.numbers.values(), *plan.labels(), plan.date}
        amount = _only_amounts(table, layout, taken, options.counts)
        if len(names) > 1 or layout.start > 1:
            what = "Counts" if options.counts else "Amounts"
            plan.notes.append(f"{what} were read from {names[amount]!r}; --column picks another.")
    for term, column in plan.numbers.items():
        if column == amount:
            raise InputError(f"--{term} and --column both name {names[amount]!r}.")
    plan.numbers = {"amount": amount} | plan.numbers
    plan.layout = replace(layout, amount=amount)
    if not options.counts:
        is_currency = (set(words.words(name)) - {"code"} for name in names)
        plan.currency = next(
            (i for i, w in enumerate(is_currency) if w and w <= words.CURRENCY), None
        )
    return plan


def position(name: str, names: list[str], flag: str) -> int:
    """The column called `name`, or else the one with that number."""
    found = _matches(name, names)
    if len(found) > 1:
        raise InputError(
            f"{len(found)} columns are called {name!r}. Give {flag} the number of one: "
            f"{' or '.join(str(i + 1) for i in found)}."
        )
    if found:
        return found[0]
    if name.isdecimal() and 1 <= int(name) <= len(names):
        return int(name) - 1
    raise InputError(
        f"There is no column {name!r} for {flag}.{suggestion(name, names)} {_listed(names)}"
    )


def _matches(name: str, names: list[str]) -> list[int]:
    exact = [i for i, other in enumerate(names) if other == name]
    key = words.name_key(name)
    return exact or [i for i, other in enumerate(names) if words.name_key(other) == key]


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - 30} more" if len(names) > 30 else ""
    return f"The columns are {', '.join(repr(name[:60]) for name in names[:30])}{more}."


def _only_amounts(table: Table, layout: Layout, taken: set[int | None], counts: bool) -> int:
    body = table.head[layout.start :]
    if not any(cell != "" for row in body for cell in row):
        raise InputError("There are no claims: the table has no rows below its header.")
    if len(layout.names) == 1:
        return 0
    candidates: dict[int, list[Cell]] = {}
    for column, name in enumerate(layout.names):
        cells = [row[column] for row in body if column < len(row) and not _is_blank(row[column])]
        more_rows = len(table.head) == HEAD_ROWS
        if column not in taken and _may_hold_claims(name, cells, more_rows, counts):
            candidates[column] = cells
    is_named = {column: words.names_an_amount(layout.names[column]) for column in candidates}
    if any(is_named.values()):
        candidates = {i: c for i, c in candidates.items() if is_named[i] or not _are_numbered(c)}
    if len(candidates) == 1:
        return next(iter(candidates))
    what = "counts" if counts else "amounts"
    if not candidates:
        raise InputError(
            f"No column looks like claim {what}. Name one with --column. {_listed(layout.names)}"
        )
    rivals = " or ".join(repr(layout.names[i]) for i in list(candidates)[:30])
    raise InputError(f"The {what} may be in {rivals}. Choose one with --column.")


def _are_numbered(cells: list[Cell]) -> bool:
    """Whether they are distinct whole numbers alike in length and start, as claim numbers are."""
    figures = [shown(cell) for cell in cells if is_number(cell)]
    alike = len({(len(text), text[:2]) for text in figures}) == 1 and len(figures[0]) > 4
    return alike and all(map(str.isdecimal, figures)) and len(set(figures)) == len(figures) > 2


def _is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and spelling(cell).form.kind in (Kind.MISSING, Kind.DASH)


def _may_hold_claims(name: str, cells: list[Cell], more_rows: bool, counts: bool) -> bool:
    figures = [shown(cell) for cell in cells if is_number(cell)]
    found = set(words.words(name))
    if counts:
        is_named = bool(found & words.COUNT) or {"no", "of"} <= found or {"number", "of"} <= found
        if not is_named and words.names_an_amount(name):
            return False
    else:
        is_named = words.names_an_amount(name) and not words.names_something_else(name)
    if is_named:
        # Even one that starts blank or holds stray text, lest another be taken in its place.
        has_digits = any(re.search(r"\d", shown(cell)) and not is_value(cell) for cell in cells)
        return bool(figures) or has_digits or (more_rows and not cells)
    if words.names_something_else(name) or "count" in found or 2 * len(figures) <= len(cells):
        return False
    figures = [re.sub(r"\.0$", "", text) for text in figures]
    if counts and any(re.search(r"[.,]\d*[1-9]", text) for text in figures):
        return False
    return not _are_codes(figures, counts)


def _are_codes(figures: list[str], counts: bool) -> bool:
    """Whether whole numbers are years, dates, row numbers or references such as R001."""
    if all(re.fullmatch(r"[A-Z]-?\d+", text) for text in figures):
        return len(set(map(len, figures))) == 1 or _count_up([t.lstrip("RKNPQ-") for t in figures])
    if not all(text.isascii() and text.isdigit() for text in figures):
        return False
    calendar = r"(19[5-9]|20[0-5])\d((0[1-9]|1[0-2])([0-2]\d|3[01])?)?"
    if all(re.fullmatch(calendar, text) for text in figures):
        return True
    return not counts and _count_up(figures)


def _count_up(figures: list[str]) -> bool:
    if not all(map(str.isdecimal, figures)):
        return False
    return len(figures) > 2 and all(int(b) - int(a) == 1 for a, b in pairwise(figures))
