"""Brings amounts, deductibles and limits to one date, by an index, a trend or both."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lossframe._claims.period import CALENDAR_YEAR, Days, YearStart
from lossframe._errors import InputError
from lossframe._numbers import first_few
from lossframe._reading.side_tables.index import DAYS_PER_YEAR, Index
from lossframe._typing import Array, Mask

_MOST_YEARS_APART = 20
_HALF_A_YEAR = np.timedelta64(185, "D")
_A_MONTH = np.timedelta64(31, "D")
_ODD_FALL, _ODD_RISE = 0.9, 1.3  # The changes of an index, between rows, that are worth a warning


class Inflation(NamedTuple):
    factors: Array
    """One for each claim."""
    day: np.datetime64
    target: str
    """That day or its year, as the output names it."""
    note: str
    warnings: list[str]


def by_trend(dates: Days, rate: float, to: str | None, indexed: Inflation | None) -> Inflation:
    """By default to the latest claim's date, or to that of the index which it adds to."""
    day = _day(to) if to else indexed.day if indexed else dates.max()
    factors = (1 + rate) ** ((day - dates).astype(np.float64) / DAYS_PER_YEAR)
    note = f"Amounts, deductibles and limits were brought to {day} at {rate * 100:g}% a year"
    if indexed is None:
        return Inflation(factors, day, str(day), f"{note}.", [])
    apart = (
        f"--trend runs to {day}, but --index to {indexed.day}, so amounts are in the money "
        "of neither. Leave out --trend-to, and name the year to price in --volume."
    )
    is_apart = abs(day - indexed.day) > _A_MONTH
    return Inflation(factors, day, str(day), f"{note}, on top of that.", [apart] * bool(is_apart))


def by_index(dates: Days, index: Index, start: YearStart, priced: int | None) -> Inflation:
    """To the middle of the year being priced, or else to the index's last row."""
    day = start.middle(priced) if priced else index.days[-1]
    is_by_year = index.years == start
    if is_by_year:  # Each claim takes the level of its year.
        years = start.years_of(dates)
        first = int(years.min())
        dates = np.array([start.middle(y) for y in range(first, years.max() + 1)])[years - first]
    _check_covered(index, np.append(np.unique(dates), day))
    factors = np.exp(index.log_on(np.array([day])) - index.log_on(dates))
    target = str(start.years_of(np.array([day]))[0] if is_by_year else day)

    # The rate and the warnings are of the stretch that the claims use, and not of all its history.
    since, until = min(dates.min(), day - np.timedelta64(365, "D")), max(dates.max(), day)
    ends = index.log_on(np.array([since, until]))
    rate = np.expm1((ends[1] - ends[0]) * DAYS_PER_YEAR / (until - since).astype(float))
    note = f"Amounts and terms were brought to {target} by {index.name!r}, about {rate:.1%} a year."
    steps = np.exp(np.diff(index.logs[(index.days >= since) & (index.days <= until)]))
    warnings = []
    if rate < 0 or np.any((steps < _ODD_FALL) | (steps > _ODD_RISE)):
        warnings.append(
            f"The index {index.name!r} {'falls' if rate < 0 else 'jumps'}, which a level of wages "
            "or prices seldom does. If it holds factors to today's money, or changes its base, the "
            "amounts are wrongly indexed: give the level in each year."
        )
    if until > index.days[-1] + _A_MONTH:
        last = index.days[-1] if index.years is None else index.years.years_of(index.days[-1:])[0]
        growth = np.expm1(ends[1] - index.logs[-1])
        warnings.append(
            f"The index ends at {last}. It was carried on to {until} as it moved in its last "
            f"year, which adds {growth:.1%}. To use your own forecast, add rows for it."
        )
    return Inflation(factors, day, target, f"{index.note} {note}", warnings)


def _check_covered(index: Index, days: Days) -> None:
    """Each day needs a row in its own year, or within half a year."""
    after = np.minimum(index.days.searchsorted(days), index.days.size - 1)
    gaps = np.minimum(*(np.abs(index.days[i] - days) for i in (after, np.maximum(after - 1, 0))))
    own = index.years or CALENDAR_YEAR
    years = own.years_of(days)
    is_lacking = (gaps > _HALF_A_YEAR) & ~np.isin(years, own.years_of(index.days))
    if missing := [str(year) for year in np.unique(years[is_lacking])]:
        raise InputError(
            f"--index has no row for {first_few(missing, 5)}. Add one, or narrow the period with "
            "--years."
        )


def refuse_placeholders(dates: Days, rows: Mask, row_number: Callable[[int], str]) -> None:
    """A date such as 2099-12-31 for "unknown" would multiply amounts many times over."""
    if not (days := dates[rows & ~np.isnat(dates)].astype(np.int64)).size:
        return
    held = np.flatnonzero(np.bincount(days - days.min())) + days.min()
    gaps = np.diff(held)
    if gaps.size and gaps.max() > _MOST_YEARS_APART * DAYS_PER_YEAR:
        before, after = held[gaps.argmax() :][:2]
        odd = np.datetime64(int(before if 2 * np.sum(days <= before) < days.size else after), "D")
        raise InputError(
            f"Row {row_number(int((rows & (dates == odd)).argmax()))}: {odd} is over "
            f"{_MOST_YEARS_APART} years from the other claims, so it looks like a placeholder, and "
            "--trend would blow amounts up. Correct it, or leave it blank."
        )


def _day(text: str) -> np.datetime64:
    refusal = InputError(f"--trend-to must be a date such as 2025-07-01, not {text!r}.")
    if not re.match(r"(19|2[01])\d\d-\d\d-\d\d([ T]|$)", text):
        raise refusal
    try:
        return np.datetime64(text[:10], "D")
    except ValueError:
        raise refusal from None
