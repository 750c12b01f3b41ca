"""The level of wages or prices on any day, from the table of `--index`."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from lossframe._claims.inflation import DAYS_PER_YEAR, Index
from lossframe._claims.period import CALENDAR_YEAR, Days, YearStart
from lossframe._claims.reading.side_tables.column import Column
from lossframe._claims.reading.side_tables.index_columns import KINDS, index_column
from lossframe._claims.reading.side_tables.table import SideTable, side_table
from lossframe._claims.reading.side_tables.times import YEAR, Time
from lossframe._errors import InputError
from lossframe._typing import Array

_USES = {
    "level": "the level",
    "rate": "the change on the {} before",
    "link": "links to the {} before",
}
_ON_THE_YEAR = re.compile(
    r"(previous|prior|preceding|last|\b1)[ -]year|year[ -](on|over|ago|earlier|before)|annual"
    r"|yearly|(\b12|twelve)[ -]month|\by[/-]?o?-?y\b|vorjahr|annuel|\bp\.?a\b|_pc1\b",
    re.I,
)
_WITHIN_THE_YEAR = re.compile(r"\bdec(ember)?\b|year.to.date|\bytd\b", re.I)
_ON_THE_ROW = re.compile(
    r"(previous|prior|preceding|last|\b1)[ -](month|quarter|period)"
    r"|(monthly|quarterly) (change|rate)|(month|quarter)[ -]on[ -]"
    r"|\b[mq][/-]?o?-?[mq]\b|vormonat|vorquartal|_pch\b",
    re.I,
)


def index_of(source: Any, start: YearStart | None, decimal: str | None, since: int) -> Index:
    """Rows before the year `since` play no part in telling levels from rates."""
    with side_table(source, "--index", ("date", *KINDS), decimal) as table:
        times = table.times()
        kind, column, figures = index_column(table, times, since)
        rows = _finest([row for row, figure in enumerate(figures) if not np.isnan(figure)], times)
        own, figures = [times[row] for row in rows], figures[rows]
        is_split = any(time.is_split for time in own)
        years = (start if is_split else None) or CALENDAR_YEAR
        days = np.array([years.middle(t.year) if t.months == YEAR else t.middle for t in own])
        if (repeats := np.flatnonzero(days[1:] == days[:-1])).size:
            raise InputError(
                f"It has two rows for {table.labels[rows[repeats[0]]]!r}. Keep one series, with "
                "one row for each date."
            )
        if np.any(figures <= 0):
            raise InputError(f"{column.name!r} has a figure that is zero or less. Correct it.")
        is_yearly = len({time.year for time in own}) == len(own)
        if is_yearly:
            days = np.array([years.middle(time.year) for time in own])
        logs, is_of_year = np.log(figures), True
        if kind != "level":
            is_of_year = is_yearly or _is_on_the_year(column, table, kind in table.reference.roles)
            days, logs = _chained(days, logs, is_of_year)
    doubt = f"has years such as {table.labels[-1]!r}, and does not say when they start"
    return Index(
        column.name,
        days,
        logs,
        years if is_yearly else None,
        table.account("--index", {_USES[kind].format("year" if is_of_year else "row"): column}),
        doubt if is_split and start is None else None,
    )


def _finest(rows: list[int], times: list[Time]) -> list[int]:
    """The rows to use, in order of time. Where years, quarters and months are mixed, the longer
    periods serve only before and after the shorter."""
    kept: list[int] = []
    for months in sorted({times[row].months for row in rows}):
        days = [times[row].middle for row in kept]
        own = [row for row in rows if times[row].months == months]
        if days:
            first, last = min(days), max(days)
            own = [row for row in own if not first <= times[row].middle <= last]
        kept += own
    return sorted(kept, key=lambda row: times[row].middle)


def _is_on_the_year(column: Column, table: SideTable, is_stated: bool) -> bool:
    """A change in a row for a month may be on the month before, or on that month a year before.

    The roles mean the second, unless the heading says otherwise.
    """
    heading = " ".join(column.above)
    for text in (heading or column.name, table.titles):
        on_the_row, on_the_year = _ON_THE_ROW.search(text), _ON_THE_YEAR.search(text)
        if (on_the_row and on_the_year) or _WITHIN_THE_YEAR.search(heading):
            break
        if on_the_row or on_the_year:
            return not on_the_row
    else:
        if is_stated:
            return True
    raise InputError(
        "It has changes for parts of a year, and does not say clearly since when. Give the levels, "
        "or changes that are headed 'Change on previous year' or 'Change on previous period'."
    )


def _chained(days: Days, changes: Array, is_of_year: bool) -> tuple[Days, Array]:
    """Log levels, from each row's log change on the row before it or on a year before."""
    at = days.astype(np.int64)
    gaps = np.diff(at)
    if is_of_year:
        logs = changes[0] * (at - at[0]) / DAYS_PER_YEAR
        for row in np.flatnonzero(at - at[0] >= 365).tolist():
            if gaps[row - 1] > 370:
                raise InputError(_missing_link(days[row - 1], days[row]))
            before = at[row] - DAYS_PER_YEAR
            nearest = int(np.abs(at[:row] - before).argmin())
            is_there = abs(at[nearest] - before) < 3
            base = logs[nearest] if is_there else np.interp(before, at[:row], logs[:row])
            logs[row] = base + changes[row]
        return days, logs
    if gaps.size and gaps.max() > 1.5 * gaps.min():
        raise InputError(_missing_link(days[gaps.argmax()], days[gaps.argmax() + 1]))
    return days, np.cumsum(changes) - changes[0]


def _missing_link(before: np.datetime64, after: np.datetime64) -> str:
    return f"Its changes have a gap between {before} and {after}. Fill it, or give the levels."
