"""Gathers the rows of each claim, and finds its state on each anniversary of the as-at date."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lossframe._claims.cleaning import Reason
from lossframe._claims.period import Days, YearStart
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


def by_age(
    valued: Valuations, accidents: Days, earliest: Days, peaks: Array, start: YearStart
) -> ByAge:
    """`earliest` is the first day on which each claim could have been listed.

    Where an anniversary falls between two valuations, each claim is taken to have changed on one
    day between them. Those days are spread evenly over the claims, whatever the order of the rows.
    """
    dates, size = valued.dates, accidents.size
    years, now = start.years_of(accidents).astype(np.intp), int(start.years_of(dates[-1:])[0])
    ages = start.years_of(dates).astype(np.intp)[valued.time] - years[valued.claim]
    oldest = int(ages.max())
    luck = np.empty(size)
    luck[np.lexsort((peaks, accidents))] = np.arange(size) * _GOLDEN % 1
    keys, claims = valued.claim * dates.size + valued.time, np.arange(size)
    places, is_absent = np.full((size, oldest + 1), -1), np.zeros((size, oldest + 1), dtype=bool)
    first = now
    for year in range(now, int(years.min()) - 1, -1):
        day = anniversary(dates[-1], year - now)
        if (before := int(dates.searchsorted(day + _NEAR, side="right")) - 1) < 0:
            break
        first, time = year, np.full(size, before)
        if dates[before] < day - _NEAR:
            since = np.minimum(np.maximum(earliest, dates[before]), day)
            time += luck < (day - since) / (dates[before + 1] - since)
        found = keys.searchsorted(claims * dates.size + time, side="right") - 1
        has_row = (valued.claim[found] == claims) & (found >= 0)
        own = np.flatnonzero(has_row & (years <= year) & (year - years <= oldest))
        places[own, year - years[own]] = found[own]
        is_absent[own, year - years[own]] = valued.time[found[own]] != time[own]
    return ByAge(places, is_absent, first)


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
