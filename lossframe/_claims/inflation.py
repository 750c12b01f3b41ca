"""Steps from claims to claims, which bring amounts and their terms to the money of one date."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lossframe._claims.claims import Claims, changed, details_of, multiplied
from lossframe._claims.period import CALENDAR_YEAR, Days, YearStart
from lossframe._errors import InputError
from lossframe._numbers import first_few
from lossframe._records.notice import coded
from lossframe._typing import Array

DAYS_PER_YEAR = 365.25
_HALF_A_YEAR = np.timedelta64(185, "D")
_A_MONTH = np.timedelta64(31, "D")
_ODD_FALL, _ODD_RISE = 0.9, 1.3  # The changes of an index, between rows, that are worth a warning


class Index(NamedTuple):
    name: str
    days: Days
    """Rising."""
    logs: Array
    years: YearStart | None
    """The kind of year that each row is of, where there is one row a year."""
    note: str
    doubt_about_start: str | None
    """Why its years may not be calendar years, where the user has not said."""

    def log_on(self, days: Days) -> Array:
        """The log of the index on each day. Past either end it grows as in the year there."""
        known, at = self.days.astype(np.int64), days.astype(np.int64)
        inside = np.clip(at, known[0], known[-1])
        year = min(DAYS_PER_YEAR, max(known[-1] - known[0], 1))
        early = np.interp(known[0] + year, known, self.logs) - self.logs[0]
        late = self.logs[-1] - np.interp(known[-1] - year, known, self.logs)
        beyond = (at - inside) / year * np.where(at < inside, early, late)
        return np.asarray(np.interp(inside, known, self.logs) + beyond)


def trended(claims: Claims, rate: float, to: str | None = None) -> Claims:
    """The claims inflated at a yearly rate, by default to their index's date or their latest."""
    dates, period = _dates_of(claims), details_of(claims).period
    indexed_day = period.indexed_day if period else None
    day = _day(to) if to else dates.max() if indexed_day is None else indexed_day
    factors = (1 + rate) ** ((day - dates).astype(np.float64) / DAYS_PER_YEAR)
    note = f"Amounts, deductibles and limits were brought to {day} at {rate * 100:g}% a year"
    note += "." if indexed_day is None else ", on top of that."
    notices = []
    if indexed_day is not None and abs(day - indexed_day) > _A_MONTH:
        notices += coded(
            "two_monies",
            f"--trend runs to {day}, but --index to {indexed_day}, so amounts are in the money "
            "of neither. Leave out --trend-to, and name the year to price in --volume.",
        )
    origin = details_of(claims).origin.noting([note], notices)
    options = origin.options.overruled(trend=rate, trend_to=str(day))
    return changed(multiplied(claims, factors), origin=replace(origin, options=options))


def indexed(claims: Claims, index: Index) -> Claims:
    """The claims indexed to the middle of the year being priced, or to the index's last row."""
    details, dates = details_of(claims), _dates_of(claims)
    start, period = details.year_start, details.period
    assert period is not None
    day = start.middle(period.priced) if period.priced else index.days[-1]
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
    notices = []
    if rate < 0 or np.any((steps < _ODD_FALL) | (steps > _ODD_RISE)):
        notices += coded(
            "odd_index",
            f"The index {index.name!r} {'falls' if rate < 0 else 'jumps'}, which a level of wages "
            "or prices seldom does. If it holds factors to today's money, or changes its base, the "
            "amounts are wrongly indexed: give the level in each year.",
        )
    if until > index.days[-1] + _A_MONTH:
        last = index.days[-1] if index.years is None else index.years.years_of(index.days[-1:])[0]
        growth = np.expm1(ends[1] - index.logs[-1])
        notices += coded(
            "index_carried_on",
            f"The index ends at {last}. It was carried on to {until} as it moved in its last "
            f"year, which adds {growth:.1%}. To use your own forecast, add rows for it.",
        )
    return changed(
        multiplied(claims, factors),
        origin=details.origin.noting([f"{index.note} {note}"], notices),
        period=period._replace(indexed_to=target, indexed_day=day),
    )


def _dates_of(claims: Claims) -> Days:
    if (dates := details_of(claims).dates) is None or np.isnat(dates).any():
        raise InputError("Inflation needs a date for every claim. Add --date.")
    return dates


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


def _day(text: str) -> np.datetime64:
    refusal = InputError(f"--trend-to must be a date such as 2025-07-01, not {text!r}.")
    if not re.match(r"(19|2[01])\d\d-\d\d-\d\d([ T]|$)", text):
        raise refusal
    try:
        return np.datetime64(text[:10], "D")
    except ValueError:
        raise refusal from None
