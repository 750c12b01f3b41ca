"""Which column each option means."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from lossframe._claims.reading import words
from lossframe._claims.reading.band_columns import BandFinder
from lossframe._claims.reading.band_labels import Side
from lossframe._claims.reading.choice import listed, only_amounts
from lossframe._claims.reading.factor_terms import parse_terms, part_name
from lossframe._claims.reading.history.across import Across, across_of
from lossframe._claims.reading.kinds import heading, is_value
from lossframe._claims.reading.layout import layout_of
from lossframe._claims.reading.options import ReaderOptions, figure
from lossframe._claims.reading.roles import Role
from lossframe._claims.reading.table import HEAD_ROWS, Layout, SourceTable
from lossframe._errors import InputError, suggestion
from lossframe._records import factors

_SHEET = "sheet"


@dataclass(frozen=True)
class PlannedTable:
    """A table, and where it has each column of the plan."""

    table: SourceTable
    layout: Layout
    places: dict[int, int]
    heading: str | None = None
    """Where each valuation has a column, the table is walked once for each, under its heading."""

    def own(self, columns: Collection[int]) -> set[int]:
        return {self.places.get(column, 0) for column in columns}


@dataclass
class ColumnPlan:
    """The columns to read, by their position in the first table."""

    layout: Layout
    names: list[str]
    parts: list[PlannedTable] = field(default_factory=list)
    numbers: dict[Role, int] = field(default_factory=dict)
    constants: dict[Role, float] = field(default_factory=dict)
    where: dict[int, list[str]] = field(default_factory=dict)
    open: dict[int, list[str]] = field(default_factory=dict)
    by: list[int | None] = field(default_factory=list)  # None is the year of the date
    factors: list[list[tuple[factors.Part, int]]] = field(default_factory=list)
    date: int | None = None
    claim_id: int | None = None
    valued: int | None = None
    reported: int | None = None
    status: int | None = None
    reserve: int | None = None
    currency: int | None = None
    has_bands: bool = False
    lone_edge: Side | None = None  # the one edge of each band that the column of amounts gives
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def labels(self) -> set[int]:
        columns = (*self.where, *self.open, *self.by, self.currency, self.claim_id, self.status)
        return {column for column in (*columns, *self.times()) if column is not None}

    def times(self) -> set[int | None]:
        """The labels that are dates, besides that of the accident."""
        return {self.valued, self.reported}

    def in_use(self) -> set[int | None]:
        return {*self.numbers.values(), *self.labels(), *self.rated(), self.date, self.reserve}

    def rated(self) -> set[int]:
        return {column for term in self.factors for _, column in term}

    def matches(self, name: str) -> list[int]:
        exact = [i for i, other in enumerate(self.names) if other == name]
        key = words.name_key(heading(name))
        alike = [i for i, other in enumerate(self.names) if words.name_key(other) == key]
        aliased = {i for i, other in self.layout.aliases if words.name_key(other) == key}
        return exact or alike or sorted(aliased)

    def position(self, name: str, flag: str, takes_figures: bool = False) -> int:
        """The column called `name`, or else the one with that number, as "3" or "column3"."""
        found = self.matches(name)
        if len(found) > 1:
            numbers = [str(i + 1) for i in found]
            if takes_figures or any(map(self.matches, numbers)):
                numbers = [f"column{number}" for number in numbers]
            raise InputError(
                f"{len(found)} columns are called {name!r}. Give {flag} the number of one: "
                f"{' or '.join(numbers)}."
            )
        if found:
            return found[0]
        number = re.fullmatch(r"(?:column ?)?(\d+)", name.strip(), re.I)
        if number and 1 <= int(number[1]) <= len(self.layout.names):
            return int(number[1]) - 1
        raise InputError(
            f"There is no column {name!r} for {flag}.{suggestion(name, self.names)} "
            f"{listed(self.names)}"
        )


def plan_for(tables: Sequence[SourceTable], options: ReaderOptions) -> ColumnPlan:
    layouts = [layout_of(table, options.column_names()) for table in tables]
    if all(map(_is_header_alone, tables, layouts)):
        raise InputError("There are no claims: the table has no rows below its header.")
    table, layout = tables[0], layouts[0]
    plan = ColumnPlan(layout, list(layout.names), notes=_notes(layout))
    if len(tables) > 1 and not plan.matches(_SHEET):
        plan.names.append(_SHEET)
    names = plan.names
    for term, given in options.terms().items():
        is_name = isinstance(given, str) and plan.matches(given)
        constant = None if is_name else figure(given, f"--{term}", options.decimal)
        if constant is None:
            plan.numbers[Role(term)] = plan.position(str(given), f"--{term}", takes_figures=True)
        else:
            plan.constants[Role(term)] = constant
    for name, values in options.where.items():
        plan.where.setdefault(plan.position(name, "--where"), []).extend(values)
    for name, values in options.open.items():
        plan.open.setdefault(plan.position(name, "--open"), []).extend(values)
    if options.upper is not None:
        plan.numbers[Role.UPPER] = plan.position(options.upper, "--upper")
    if options.date is not None:
        plan.date = plan.position(options.date, "--date")
    for name in options.by:
        if words.name_key(name) != "year" or plan.matches(name):
            plan.by.append(plan.position(name, "--by"))
        elif plan.date is None:
            raise InputError(f"--by year needs --date, or a column of that name. {listed(names)}")
        else:
            plan.by.append(None)
    for parts in parse_terms(options.factors, lambda name: bool(plan.matches(name))):
        plan.factors.append([_rated(part, plan) for part in parts])
    across = across_of(tables, layout, options) if options.is_across else None
    _place_history(plan, options, across)
    amount = across.amounts[0] if across else _amounts(table, plan, options)
    if amount in plan.rated():
        raise InputError(f"--factors and --column both name {names[amount]!r}.")
    for term, column in plan.numbers.items():
        if column == amount and not (term == Role.UPPER and plan.lone_edge):
            raise InputError(f"--{term} and --column both name {names[amount]!r}.")
    plan.numbers = {Role.AMOUNT: amount} | plan.numbers
    if not options.counts:
        is_currency = (set(words.words(name)) - {"code"} for name in names)
        plan.currency = next(
            (i for i, w in enumerate(is_currency) if w and w <= words.CURRENCY), None
        )
    plan.parts = [_part(*sheet, plan) for sheet in zip(tables, layouts, strict=True)]
    if across:
        plan.parts = _by_valuation(plan, across)
    if plan.has_bands and options.develops:
        raise InputError("Claims in bands cannot be developed. Give each claim's own amount.")
    return plan


def _place_history(plan: ColumnPlan, options: ReaderOptions, across: Across | None) -> None:
    def place(name: str | None, flag: str, by_valuation: Sequence[int] = ()) -> int | None:
        if name is None:
            return None
        return by_valuation[0] if by_valuation else plan.position(name, flag)

    plan.claim_id = place(options.claim_id, "--claim-id")
    plan.reported = place(options.reported, "--reported")
    plan.status = place(options.status, "--status", across.statuses if across else ())
    plan.reserve = place(options.reserve, "--reserve", across.reserves if across else ())
    if across:
        plan.valued = len(plan.names)
        plan.names.append("valuation")
    else:
        plan.valued = place(options.valued, "--valued")


def _by_valuation(plan: ColumnPlan, across: Across) -> list[PlannedTable]:
    [whole], parts = plan.parts, []
    for i, time in enumerate(across.times):
        groups = filter(None, (across.amounts, across.statuses, across.reserves))
        places = whole.places | {group[0]: group[i] for group in groups}
        layout = replace(whole.layout, amount=across.amounts[i])
        parts.append(PlannedTable(whole.table, layout, places, time))
    plan.names[across.amounts[0]] = across.name
    return parts


def _is_header_alone(table: SourceTable, layout: Layout) -> bool:
    is_blank = all(cell == "" for row in table.head[layout.start :] for cell in row)
    return is_blank and len(table.head) < HEAD_ROWS


def _rated(part: factors.Part, plan: ColumnPlan) -> tuple[factors.Part, int]:
    """A factor's part, named as the file spells its column unless others share that name."""
    place = plan.position(part.column, "--factors")
    name = plan.names[place] if plan.matches(plan.names[place]) == [place] else part.column
    return factors.Part(part_name(part.form, name, part.edges), name, part.form, part.edges), place


def _amounts(table: SourceTable, plan: ColumnPlan, options: ReaderOptions) -> int:
    """The column of amounts, counts or bands. What goes with bands is added to the plan."""
    layout, names = plan.layout, plan.names
    amount = None if options.column is None else plan.position(options.column, "--column")
    taken = plan.in_use()
    finder, bands = BandFinder(table, layout, taken, plan.numbers.get(Role.WEIGHT)), None
    if not options.counts:
        bands = finder.named(amount, plan.numbers.get(Role.UPPER))
        if amount is None and options.upper is None:
            bands = finder.unnamed()
        elif amount is not None and bands is None:
            plan.warnings += finder.check_amounts(amount)
    if amount is None:
        amount = bands.lower if bands else only_amounts(table, layout, taken, options.counts)
        if not bands and not options.counts:
            finder.check_not_counts(amount)
        if len(names) > 1 or layout.start > 1:
            what = "Counts" if options.counts else "Amounts"
            plan.notes.append(f"{what} were read from {names[amount]!r}; --column picks another.")
        bands = bands or (finder.named(amount, plan.numbers[Role.UPPER]) if options.upper else None)
    plan.has_bands = bands is not None
    if bands and bands.lone_edge:
        plan.numbers[Role.UPPER], plan.lone_edge = amount, bands.lone_edge
    if bands and bands.upper is not None and options.upper is None:
        plan.numbers[Role.UPPER] = bands.upper
        plan.notes.append(f"Each row is a band that ends at {names[bands.upper]!r}.")
    if bands and options.weight is None and (counts := finder.counts(bands)) is not None:
        plan.numbers[Role.WEIGHT] = counts
        plan.notes.append(
            f"The claims in each band were counted from {names[counts]!r}; --weight picks another."
        )
    return amount


def _notes(layout: Layout) -> list[str]:
    notes = []
    if not layout.has_header:
        notes.append(f"There is no header: row {layout.start + 1} is the first claim.")
    if layout.start > layout.has_header:
        notes.append(f"Skipped titles and headings: the data start at row {layout.start + 1}.")
    if layout.has_header and all(map(is_value, layout.names)):
        notes.append(f"{layout.names[0]!r} was taken as a heading, not as an amount.")
    if layout.units:
        notes.append(f"The file gives its units as {layout.units}; nothing was rescaled.")
    return notes


def _part(table: SourceTable, layout: Layout, plan: ColumnPlan) -> PlannedTable:
    """Sheets may order their columns differently, so each is found by its name."""
    keys, first = ([words.name_key(name) for name in one.names] for one in (layout, plan.layout))
    is_same = keys == first
    places = {
        column: column if is_same else keys.index(key)
        for column, key in enumerate(first)
        if is_same or keys.count(key) == 1
    }
    for column in plan.in_use() - {None, len(first)}:
        if column is not None and column not in places:
            raise InputError(
                f"Sheet {table.name!r} has no column {plan.names[column]!r}, so it cannot be "
                f"joined to the others. {listed(layout.names)}"
            )
    if layout.units != plan.layout.units:
        raise InputError(
            f"The sheets give different units ({plan.layout.units or 'none'}, and on sheet "
            f"{table.name!r} {layout.units or 'none'}). Convert them, or read one with --sheet."
        )
    return PlannedTable(table, replace(layout, amount=places[plan.numbers[Role.AMOUNT]]), places)
