"""Which column of the table of `--index` to use, and whether it holds levels, rates or links."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from lossframe._errors import InputError
from lossframe._numbers import first_few, listed
from lossframe._reading.side_tables.column import Column
from lossframe._reading.side_tables.table import SideTable
from lossframe._reading.side_tables.times import Time
from lossframe._typing import Array

LEVEL, RATE, LINK = KINDS = ("level", "rate", "link")
_MEANINGS = {LEVEL: "levels", RATE: "rates of change", LINK: "links (the year before is 100)"}
_INDEX = re.compile(r"ind(ex|ice)|\b[cr]pi|wage|price|earning|^(obs_)?value$", re.I)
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
    if kind == RATE:
        return IndexColumn(kind, column, 1 + column.rates())
    if column.has_percent_signs and kind == LEVEL and np.nanmin(column.figures()) < _LARGEST_RATE:
        raise InputError(f"{column.name!r} holds percentages, which are no levels. Use rate=.")
    figures = column.levels()
    is_of_hundred = kind == LINK and np.nanmedian(figures) > 10
    return IndexColumn(kind, column, figures / 100 if is_of_hundred else figures)


def _guessed(table: SideTable, times: list[Time], since: int) -> tuple[str, Column]:
    """A level comes before the changes that are printed beside it."""
    varying = [one for one in table.columns if len(set(one.cells) - {""}) > 1] or table.columns
    titles = table.titles if len(varying) == 1 else ""
    found = [(_kinds(one, times, since, titles), one) for one in varying]
    levels = [(kinds, one) for kinds, one in found if LEVEL in kinds and RATE not in kinds]
    levels = levels or [(kinds, one) for kinds, one in found if LEVEL in kinds]
    found = [pair for pair in levels if _INDEX.search(pair[1].name)] or levels or found
    (kinds, column), settled_by = found[0], table.reference.settled_by
    if len(found) > 1:
        names = first_few([repr(one.name) for _, one in found], 6)
        advice = settled_by(*((own[0], one.name) for own, one in found[:6]))
        raise InputError(f"Each of {names} may be the index. {advice}")
    if len(kinds) > 1:
        meanings = " or ".join(_MEANINGS[kind] for kind in kinds)
        advice = settled_by(*((kind, column.name) for kind in kinds))
        if _FACTOR.search(column.name):
            advice += " For a rate or a factor to today's money, give 1 over it as the level."
        raise InputError(f"{column.name!r} may hold {meanings}. {advice}")
    return kinds[0], column


def _by_year(column: Column, times: list[Time], since: int) -> Array:
    """The mean of each year, which has no seasons."""
    figures, years = column.levels(), np.array([time.year for time in times])
    is_known = ~np.isnan(figures)
    is_recent = is_known & (years >= since)
    rows = is_recent if np.unique(years[is_recent]).size > 3 else is_known
    return np.array([figures[rows & (years == year)].mean() for year in np.unique(years[rows])])


def _kinds(column: Column, times: list[Time], since: int, titles: str) -> list[str]:
    """What the column may hold, the likeliest first. Its heading and its figures must agree."""
    heading, yearly = column.description, _by_year(column, times, since)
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
            yearly / unit, _by_year(column, times, 0) / unit
        )
        return [LEVEL] if is_level and not _CHANGE.search(column.name) else [LINK, LEVEL]
    is_called_index = _BASED.search(heading) or "index" in column.name.lower()
    if is_small and _MAY_BE_CHANGE.search(heading + titles) and not is_called_index:
        return [RATE] if _may_be_rates(yearly) else [LEVEL, RATE]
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
