"""Which column of the table of `--index` to use, and whether it holds levels, rates or links."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from lossframe._claims.reading.side_tables.column import Column
from lossframe._claims.reading.side_tables.table import SideTable
from lossframe._claims.reading.side_tables.times import Time
from lossframe._errors import InputError
from lossframe._numbers import first_few, listed
from lossframe._typing import Array

LEVEL, RATE, LINK = KINDS = ("level", "rate", "link")
_MEANINGS = {LEVEL: "levels", RATE: "rates of change", LINK: "links (the year before is 100)"}
_INDEX = re.compile(r"ind(ex|ice)|\b[cr]pi|wage|price|earning|inflation|^(obs_)?value$", re.I)
_LINK = re.compile(
    r"(previous|prior|preceding|last) (year|month|quarter|period)\W*(=|as|is)\W*1|\bp\.?y\.? ?= ?1"
    r"|vor(jahr|monat)\w*\W*=\W*1|year before\W*(=|as|is)\W*1|\blinks?\b|chain factor",
    re.I,
)
_CHANGE = re.compile(
    r"%|per ?cent(age)?\b|\b(change|growth|increase|yoy|pct)\b|nderung|variation", re.I
)
_MAY_BE_CHANGE = re.compile(r"\brates?\b|inflation", re.I)
_FACTOR = re.compile(r"factor|faktor|multiplier", re.I)
_BASED = re.compile(r"(19|20)\d\d\S*\s*=\s*1")
_CUMULATIVE = re.compile(r"cumul|\bsince\b|uplift|\bto (19|20)\d\d", re.I)
_FEWEST_STEPS = 7  # No rate of inflation moves the same way for so many years.
_LARGEST_RATE = 30  # Per cent a year


class IndexColumn(NamedTuple):
    kind: str
    column: Column
    figures: Array
    """The levels, or else each row's level over the one that it is compared with."""


def index_column(table: SideTable, times: list[Time], since: int) -> IndexColumn:
    given = [(kind, column) for kind in KINDS if (column := table.given(kind))]
    asked = [pair for pair in given if pair[0] in table.reference.roles]
    if len(asked) > 1:
        raise InputError(f"Give only one of {listed(list(KINDS))}.")
    # A column that is merely called "rate" may be a wage rate, so its figures are still checked.
    named = [pair for pair in given if pair[0] != RATE]
    kind, column = (asked or named or [_guessed(table, times, since)])[0]
    column.check()
    if kind == RATE:
        return IndexColumn(kind, column, 1 + column.rates())
    if column.has_percent_signs and kind == LEVEL and np.nanmin(column.figures()) < _LARGEST_RATE:
        raise InputError(f"{column.name!r} holds percentages, which are no levels. Use rate=.")
    figures = column.levels()
    is_of_hundred = kind == LINK and np.nanmedian(figures) > 10
    return IndexColumn(kind, column, figures / 100 if is_of_hundred else figures)


def _guessed(table: SideTable, times: list[Time], since: int) -> tuple[str, Column]:
    """Among several columns, a level is taken if it is named like an index, or if the changes
    that are printed beside it are its own."""
    varying = [one for one in table.columns if len(set(one.cells) - {""}) > 1] or table.columns
    titles = table.titles if len(varying) == 1 else ""
    kinds_of = {one: _kinds(one, times, since, titles) for one in varying}
    levels = [
        one for one, kinds in kinds_of.items() if LEVEL in kinds and not _FACTOR.search(one.name)
    ]
    levels = [one for one in levels if RATE not in kinds_of[one]] or levels
    changes = [one for one in varying if one not in levels and RATE in kinds_of[one]]
    chosen = [one for one in levels if _INDEX.search(one.name)]
    chosen = chosen or [one for one in levels if any(_is_change_of(one, c, times) for c in changes)]
    column, *rivals = chosen or varying
    kinds, settled_by = kinds_of[column], table.reference.settled_by
    if rivals:
        names = first_few([repr(one.name) for one in (column, *rivals)], 6)
        advice = settled_by(*((kinds_of[one][0], one.name) for one in (column, *rivals[:5])))
        raise InputError(f"Each of {names} may be the index. {advice}")
    if len(kinds) > 1:
        meanings = " or ".join(_MEANINGS[kind] for kind in kinds)
        advice = settled_by(*((kind, column.name) for kind in kinds))
        if _FACTOR.search(column.name):
            advice += " For a rate or a factor to today's money, give 1 over it as the level."
        raise InputError(f"{column.name!r} may hold {meanings}. {advice}")
    if kinds == [RATE] and _is_cumulative(column, _by_year(column, times, 0)):
        raise InputError(
            f"{column.name!r} looks like the change since one date, or up to one. Give the level "
            f"in each year. If it is each year's own change: {settled_by((RATE, column.name))}"
        )
    return kinds[0], column


def _is_change_of(level: Column, change: Column, times: list[Time]) -> bool:
    """Whether one column is the other's change, to half a point in most years."""
    levels, changes = _by_year(level, times, 0), _by_year(change, times, 0)
    size = min(levels.size - 1, changes.size)
    own, printed = (levels[1:] / levels[:-1] - 1)[-size:], changes[-size:]
    return size > 0 and any(np.median(np.abs(own - printed / unit)) < 0.005 for unit in (1, 100))


def _is_cumulative(column: Column, yearly: Array) -> bool:
    steps = np.diff(yearly)
    is_one_way = steps.size >= _FEWEST_STEPS and (np.all(steps > 0) or np.all(steps < 0))
    return bool(is_one_way or _CUMULATIVE.search(column.name))


def _by_year(column: Column, times: list[Time], since: int) -> Array:
    """The mean of each year, which has no seasons."""
    figures, years = column.levels(), np.array([time.year for time in times])
    is_known = ~np.isnan(figures)
    is_recent = is_known & (years >= since)
    rows = is_recent if np.unique(years[is_recent]).size > 3 else is_known
    return np.array([figures[rows & (years == year)].mean() for year in np.unique(years[rows])])


def _kinds(column: Column, times: list[Time], since: int, titles: str) -> list[str]:
    """What the column may hold, the likeliest first. Its heading and its figures must agree."""
    heading = column.description
    yearly, history = _by_year(column, times, since), _by_year(column, times, 0)
    is_small = bool(np.median(np.abs(yearly)) < _LARGEST_RATE)
    unit = 100 if np.median(yearly) > 10 else 1
    fits_links = bool(np.all((yearly > 0.85 * unit) & (yearly < (1 + _LARGEST_RATE / 100) * unit)))
    if np.any(yearly <= 0) or (column.has_percent_signs and is_small):
        return [RATE]
    if _LINK.search(heading) or (_LINK.search(titles) and fits_links):
        return [LINK]
    if _FACTOR.search(column.name):
        return [LINK, LEVEL]
    if is_small and _CHANGE.search(heading):
        return [LINK, RATE] if fits_links else [RATE]
    if fits_links:
        is_level = _BASED.search(heading + titles) or not _may_be_links(
            yearly / unit, history / unit
        )
        return [LEVEL] if is_level and not _CHANGE.search(column.name) else [LINK, LEVEL]
    is_called_index = _BASED.search(heading) or "index" in column.name.lower()
    if is_small and _MAY_BE_CHANGE.search(heading + titles) and not is_called_index:
        climbs_from_one = np.all(np.diff(history) > 0) and np.any(np.abs(history - 1) < 5e-4)
        return [RATE] if _may_be_rates(yearly) else [LEVEL] if climbs_from_one else [LEVEL, RATE]
    return [RATE, LEVEL] if is_small and _may_be_rates(yearly) else [LEVEL]


def _rise_and_fall(yearly: Array) -> tuple[float, float]:
    steps = np.diff(np.log(yearly))
    return float(steps[steps > 0].sum()), float(-steps[steps < 0].sum())


def _may_be_links(recent: Array, history: Array) -> bool:
    """Links wander a little over 1. Levels climb, and at some time pass through their base."""
    rise, fall = _rise_and_fall(recent)
    has_base = bool(np.any((np.abs(history - 1) < 5e-4) | (history < 0.9)))
    is_flat = rise - fall < 0.01 * (recent.size - 1) or fall > 0.005
    is_over_one = recent.mean() > 1.01 and recent.size > 1
    return bool(
        is_over_one
        and (min(rise, fall) > max(rise, fall) / 4 or (is_flat and rise >= fall and not has_base))
    )


def _may_be_rates(yearly: Array) -> bool:
    """Rates wander, leap or stand still, where levels move smoothly in one direction."""
    rise, fall = _rise_and_fall(yearly)
    leaps = np.abs(np.diff(np.log(yearly))).max(initial=0) > 0.3 and yearly.max() < _LARGEST_RATE
    return yearly.size > 1 and bool(leaps or min(rise, fall) >= max(rise, fall) / 4)
