"""Which column each option means."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from lossframe._errors import InputError, suggestion
from lossframe._reading import words
from lossframe._reading.band_columns import BandFinder
from lossframe._reading.choice import listed, only_amounts
from lossframe._reading.layout import find_layout
from lossframe._reading.options import Options, figure
from lossframe._reading.table import Layout, Table


@dataclass
class Plan:
    """The columns to read, by position."""

    layout: Layout
    numbers: dict[str, int] = field(default_factory=dict)  # "amount", "limit", ...
    constants: dict[str, float] = field(default_factory=dict)
    where: dict[int, list[str]] = field(default_factory=dict)
    open: dict[int, list[str]] = field(default_factory=dict)
    by: list[int | None] = field(default_factory=list)  # None is the year of the date
    date: int | None = None
    currency: int | None = None
    notes: list[str] = field(default_factory=list)

    def labels(self) -> set[int]:
        columns = (*self.where, *self.open, *self.by, self.currency)
        return {column for column in columns if column is not None}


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
    for name, values in options.open.items():
        plan.open.setdefault(position(name, names, "--open"), []).extend(values)
    if options.upper is not None:
        plan.numbers["upper"] = position(options.upper, names, "--upper")
    if options.date is not None:
        plan.date = position(options.date, names, "--date")
    for name in options.by:
        if words.name_key(name) != "year" or _matches(name, names):
            plan.by.append(position(name, names, "--by"))
        elif plan.date is None:
            raise InputError(f"--by year needs --date, or a column of that name. {listed(names)}")
        else:
            plan.by.append(None)
    amount = _amounts(table, plan, options)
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


def _amounts(table: Table, plan: Plan, options: Options) -> int:
    """The column of amounts, counts or bands. What goes with bands is added to the plan."""
    layout, names = plan.layout, plan.layout.names
    amount = None if options.column is None else position(options.column, names, "--column")
    taken = {*plan.numbers.values(), *plan.labels(), plan.date}
    finder, bands = BandFinder(table, layout, taken), None
    if not options.counts:
        bands = finder.named(amount, plan.numbers.get("upper"))
        if amount is None and options.upper is None:
            bands = finder.unnamed(plan.numbers.get("weight"))
        elif amount is not None and bands is None:
            finder.check_amounts(amount)
    if amount is None:
        amount = bands.lower if bands else only_amounts(table, layout, taken, options.counts)
        if len(names) > 1 or layout.start > 1:
            what = "Counts" if options.counts else "Amounts"
            plan.notes.append(f"{what} were read from {names[amount]!r}; --column picks another.")
        bands = bands or (finder.named(amount, plan.numbers["upper"]) if options.upper else None)
    if bands and bands.upper is not None and options.upper is None:
        plan.numbers["upper"] = bands.upper
        plan.notes.append(f"Each row is a band that ends at {names[bands.upper]!r}.")
    if bands and options.weight is None and (counts := finder.counts(bands)) is not None:
        plan.numbers["weight"] = counts
        plan.notes.append(
            f"The claims in each band were counted from {names[counts]!r}; --weight picks another."
        )
    return amount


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
        f"There is no column {name!r} for {flag}.{suggestion(name, names)} {listed(names)}"
    )


def _matches(name: str, names: list[str]) -> list[int]:
    exact = [i for i, other in enumerate(names) if other == name]
    key = words.name_key(name)
    return exact or [i for i, other in enumerate(names) if words.name_key(other) == key]
