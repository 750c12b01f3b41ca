"""Gathers the rows of each claim, and finds its state on each anniversary of the as-at date."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from lossframe._claims.cleaning import Reason
from lossframe._claims.period import Days, YearStart
from lossframe._claims.reading.history.delays import Delays
from lossframe._claims.reading.history.unasked import cell_keys
from lossframe._claims.reading.scan import Scan
from lossframe._errors import InputError
from lossframe._typing import Array, Codes, Mask

_NEAR = np.timedelta64(10, "D")  # A valuation this close to an anniversary is taken for it.
_GOLDEN = 0.6180339887498949


class Valuations(NamedTuple):
    """Rows of a scan in order of claim and then of date, with one for each claim and date."""

    rows: Codes
    claim: Codes
    """Numbered from 0, with no gaps."""
    time: Codes
    """The place of each row's date in `dates`."""
    dates: Days

    @property
    def is_last(self) -> Mask:
        return np.append(self.claim[1:] != self.claim[:-1], True)

    def count(self, rows: Mask) -> int:
        """The number of claims that have any of these rows."""
        return int(np.count_nonzero(np.bincount(self.claim[rows])))

    def follows(self, values: Array | Mask | Days) -> tuple[Mask, Array]:
        """Whether each row is of the same claim as the one before, and the value of that one."""
        return np.append(False, ~self.is_last[:-1]), np.roll(values, 1)


class ByAge(NamedTuple):
    """For each claim and age, its row among the valuations, or -1 if it had none by then."""

    places: Codes
    is_absent: Mask
    """Where the file was valued without the claim, so that its row is an earlier one."""
    first_valued: int
    widest_gap: int
    """The most days between two valuations that had to stand for an anniversary between them."""


def valuations_of(scan: Scan, rows: Mask, days: Days, reasons: dict[Reason, Mask]) -> Valuations:
    """Rows that repeat another are added to the `reasons` for leaving rows out."""
    at = np.flatnonzero(rows)
    dates, time = np.unique(days[at], return_inverse=True)
    claim = _claim_numbers(scan, at)
    order = np.argsort(claim * dates.size + time, kind="stable")
    at, claim, time = at[order], claim[order], time[order]
    is_repeat = np.append(False, (claim[1:] == claim[:-1]) & (time[1:] == time[:-1]))
    if (repeats := np.flatnonzero(is_repeat)).size:
        _refuse_conflicts(scan, at[repeats - 1], at[repeats], days)
        reasons[Reason.DUPLICATE] = np.bincount(at[repeats], minlength=scan.size) > 0
    claim = np.cumsum(np.append(0, claim[1:] != claim[:-1]))
    return Valuations(at[~is_repeat], claim[~is_repeat], time[~is_repeat], dates)


def by_age(valued: Valuations, accidents: Days, peaks: Array, start: YearStart) -> ByAge:
    """Each claim's row on each anniversary of the latest valuation.

    Where an anniversary falls between two valuations, each claim is taken to have changed on one
    day between them. Those days are spread evenly over the claims, whatever the order of the rows.
    A new claim comes on a day that follows the file's own delays, since most come early.
    """
    dates, size, earliest = valued.dates, peaks.size, earliest_days(accidents, start)
    years, now = start.years_of(accidents).astype(np.intp), int(start.years_of(dates[-1:])[0])
    ages = start.years_of(dates).astype(np.intp)[valued.time] - years[valued.claim]
    oldest = int(ages.max())
    turn = np.empty(size)  # From 0 to 1: how late between two valuations each claim changes
    turn[np.lexsort((peaks, earliest))] = np.arange(size) * _GOLDEN % 1
    came = valued.time[np.roll(valued.is_last, 1)]

    def days_to(day: Days | np.datetime64) -> Array:
        return np.asarray((day - earliest).astype(float))

    @cache
    def delays() -> Delays:
        after = np.where(came > 0, days_to(dates[came - 1]), -1.0)
        only_years = _gives_only_years(accidents, start)
        return Delays(after, days_to(dates[came]), days_to(dates[-1]), only_years)

    keys, claims = valued.claim * dates.size + valued.time, np.arange(size)
    places, is_absent = np.full((size, oldest + 1), -1), np.zeros((size, oldest + 1), dtype=bool)
    first, widest = now, 0
    for year in range(now, int(years.min()) - 1, -1):
        day = anniversary(dates[-1], year - now)
        if (before := int(dates.searchsorted(day + _NEAR, side="right")) - 1) < 0:
            break
        first, time = year, np.full(size, before)
        if dates[before] < day - _NEAR:
            gap, is_new = dates[before + 1] - dates[before], came == before + 1
            time += turn < np.where(
                is_new, delays().chance_by(days_to(day)), (day - dates[before]) / gap
            )
            widest = max(widest, int(gap.astype(int)))
        found = keys.searchsorted(claims * dates.size + time, side="right") - 1
        has_row = (valued.claim[found] == claims) & (found >= 0)
        own = np.flatnonzero(has_row & (years <= year) & (year - years <= oldest))
        places[own, year - years[own]] = found[own]
        is_absent[own, year - years[own]] = valued.time[found[own]] != time[own]
    return ByAge(places, is_absent, first, widest)


def earliest_days(accidents: Days, start: YearStart) -> Days:
    """An accident that gives only its year may have happened on its first day."""
    if not _gives_only_years(accidents, start):
        return accidents
    days, which = np.unique(accidents, return_inverse=True)
    years = start.years_of(days).tolist()
    return np.array([start.first_day(y) if y else "NaT" for y in years], "datetime64[D]")[which]


def _gives_only_years(accidents: Days, start: YearStart) -> bool:
    """A year may also be written as one of its days."""
    days = np.unique(accidents)
    return np.unique(start.years_of(days)).size == days.size


def anniversary(day: np.datetime64, years_later: int) -> np.datetime64:
    """Counted back from the next day, so that the end of February stays the end of February."""
    after = day + np.timedelta64(1, "D")
    month = after.astype("datetime64[M]")
    moved = (month + np.timedelta64(12 * years_later, "M")).astype("datetime64[D]")
    return np.datetime64(moved + (day - month.astype("datetime64[D]")), "D")


def _claim_numbers(scan: Scan, rows: Codes) -> Codes:
    if scan.plan.parts[0].heading is not None:  # Each row of the table is one claim.
        return rows % scan.sections[0].size
    assert scan.plan.claim_id is not None
    column = scan.labels[scan.plan.claim_id]
    names, codes = column.labels
    # One sheet may hold 00123 as text, and the next as a number.
    known: dict[str, int] = {"": 0}
    plain = (name.casefold().removesuffix(".0") for name in names)
    keys = (name.lstrip("0") or "0" if name.isdecimal() else name for name in plain)
    numbers = np.array([known.setdefault(key, len(known)) for key in keys])[codes[rows]]
    if not numbers.all():
        raise InputError(
            f"Row {scan.row_number(int(rows[numbers.argmin()]))} has no {column.name!r}, for "
            "--claim-id. Fill it in on every row."
        )
    return np.asarray(numbers)


def _refuse_conflicts(scan: Scan, rows: Codes, repeats: Codes, days: Days) -> None:
    """Rows that agree in every cell are one row, exported twice."""
    plan = scan.plan
    columns = set.intersection(*(set(part.places) for part in plan.parts))
    blocks = [{c: cell_keys(cells) for c, cells in one.items()} for one in scan.cells(columns)]
    keys = (np.concatenate([block[column] for block in blocks]) for column in columns)
    differs = np.logical_or.reduce([own[rows] != own[repeats] for own in keys])
    if not differs.any():
        return
    pair = [int(rows[differs][0]), int(repeats[differs][0])]
    name = "" if plan.claim_id is None else f" {scan.texts(plan.claim_id, pair)[pair[0]][:40]!r}"
    others = f" So do {differs.sum() - 1:,} more pairs." * bool(differs.sum() > 1)
    raise InputError(
        f"Claim{name} has two different rows for the valuation of {days[pair[0]]}: "
        f"{scan.listed(pair)}.{others} Keep one. If they are parts of one claim, add them up; if "
        "two claims, give each its own number."
    )
