"""The premium or exposure of each year, from the table of `--volume`."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from lossframe._claims.period import CALENDAR_YEAR, Days, YearStart
from lossframe._claims.reading.side_tables.table import SideTable, side_table
from lossframe._claims.reading.side_tables.times import DAY, YEAR, Time
from lossframe._claims.reading.side_tables.volume_columns import volume_columns
from lossframe._errors import InputError
from lossframe._numbers import first_few
from lossframe._typing import Array

_ROLES = ("year", "volume", "reported", "rate_change")
_WHOLE = 0.99  # The share of its days that a whole year's rows cover
_LEAP = 2.0  # The growth into the year being priced that is worth a warning


class VolumeYear(NamedTuple):
    volume: float
    """For the whole year, at the rates of the year being priced."""
    reported: float
    covered: tuple[np.datetime64, np.datetime64] | None = None
    """The first day and the day after the last, where the rows cover only a part of the year."""
    share_covered: float = 1.0


class Volumes(NamedTuple):
    years: dict[int, VolumeYear]
    """In rising order. The last is the year to price."""
    note: str
    warnings: list[str]
    doubt_about_start: str | None
    """Why its years may not be calendar years, where the user has not said."""


class _Rows(NamedTuple):
    starts: Days
    ends: Days
    volume: Array
    reported: Array
    rate_change: Array


def volumes_of(source: Any, start: YearStart | None, decimal: str | None) -> Volumes:
    with side_table(source, "--volume", _ROLES, decimal) as table:
        times = _of_treaty_years(table, start or CALENDAR_YEAR)
        starts, ends = _spans(times, start or CALENDAR_YEAR)
        order = np.lexsort([ends, starts])
        columns = volume_columns(table, order)
        rows = _Rows(starts, ends, columns.volume, columns.reported, columns.rate_change)
        _check_rows(rows, table.labels)
        years, changes = _by_year(rows, start or CALENDAR_YEAR)
    warnings = [*columns.warnings, *_about_the_last_year(years)]
    if not np.isnan(rows.rate_change).all():
        years, unknown = _on_level(years, changes)
        warnings += [
            f"--volume has no rate change for {first_few(unknown)}, which is taken as none."
        ] * bool(unknown)
    note = columns.note
    if any(time.months != YEAR for time in times) and len(times) > len(years):
        note += " Its rows were added up by year."
    doubt = None if start else _doubt_about_start(table, times, len(years))
    return Volumes(years, note, warnings + _about_fiscal_years(table, start), doubt)


def _of_treaty_years(table: SideTable, start: YearStart) -> list[Time]:
    """The table's times, each treaty year named by its start. Other years are refused."""
    times, label = table.times(), table.labels[-1]
    if start == CALENDAR_YEAR or len({time.year for time in times}) < len(times):
        return times
    if times[-1].months == DAY:
        edges = (start.first_day(times[-1].year + later) for later in (0, 1))
        is_other = all(abs(edge - times[-1].middle) > np.timedelta64(31, "D") for edge in edges)
    else:
        is_other = bool(re.search(r"calendar|\bcy", f"{table.time_name} {label}", re.I))
    if is_other:
        raise InputError(
            f"Its years, such as {label!r} in {table.time_name}, do not start on --year-start "
            f"{start}. Give the volume by treaty year, as in 2019/20, or by quarter."
        )
    if not re.search(r"\bend(s|ed|ing)?\b|\by/?e\b", table.time_name, re.I):
        return times
    return [
        t._replace(middle=CALENDAR_YEAR.middle(t.year - 1))
        if t.months == YEAR and not t.is_split
        else t
        for t in times
    ]


def _spans(times: list[Time], start: YearStart) -> tuple[Days, Days]:
    """A date stands for the month, quarter, half or year that holds it, as the gaps show."""
    dates = np.unique(np.array([t.middle for t in times if t.months == DAY], "datetime64[D]"))
    gap = float(np.median(np.diff(dates).astype(int))) / 30.4 if dates.size > 1 else YEAR
    dated_months = min((1, 3, 6, YEAR), key=lambda months: abs(months - gap))
    spans = []
    for time in times:
        months = time.months or dated_months
        # A quarter that is named is the calendar's, and any other row follows the treaty's year.
        own = CALENDAR_YEAR if time.months not in (DAY, YEAR) else start
        year = time.year if time.months == YEAR else int(own.years_of(np.array([time.middle]))[0])
        edges = [own.first_day(year, later) for later in range(0, YEAR + 1, months)]
        place = 0 if months == YEAR else sum(edge <= time.middle for edge in edges) - 1
        spans.append(edges[place : place + 2])
    starts, ends = np.array(spans, dtype="datetime64[D]").T
    return starts, ends


def _check_rows(rows: _Rows, labels: list[str]) -> None:
    seen: dict[tuple[np.datetime64, np.datetime64], str] = {}
    for span, label, volume in zip(
        zip(rows.starts, rows.ends, strict=True), labels, rows.volume, strict=True
    ):
        if not np.isnan(volume) and span in seen:
            raise InputError(
                f"Its rows {seen[span]!r} and {label!r} are for one period. Give one row for each."
            )
        seen |= {} if np.isnan(volume) else {span: label}
    if rows.ends[-1] < rows.ends.max() and rows.ends[0] < rows.ends.max():
        raise InputError("Its last row is the year to price, and is not its latest. Sort its rows.")


def _by_year(rows: _Rows, start: YearStart) -> tuple[dict[int, VolumeYear], dict[int, float]]:
    """Each year's volume, and its rate change. A row for a whole year wins over its parts."""
    last_days = rows.ends - np.timedelta64(1, "D")
    first, last = int(start.years_of(rows.starts).min()), int(start.years_of(last_days).max())
    lengths = (rows.ends - rows.starts).astype(float)
    years, changes = {}, {}
    for year in range(first, last + 1):
        begin, end = start.first_day(year), start.first_day(year + 1)
        starts, ends = np.maximum(rows.starts, begin), np.minimum(rows.ends, end)
        days = np.where(np.isnan(rows.volume), 0.0, np.maximum((ends - starts).astype(float), 0.0))
        longest = lengths[days > 0].max(initial=0)
        days[lengths < 0.8 * longest] = 0.0
        volumes = np.nan_to_num(rows.volume) * days / lengths
        share = float(days.sum() / (end - begin).astype(float))
        if year == last and (share < _WHOLE or not volumes.sum()):
            lack = f"only {share:.0%} of its days have one" if volumes.sum() else "it has no figure"
            raise InputError(
                f"{year} is the year to price, and {lack}. Give an estimate for the whole year."
            )
        if not volumes.sum():
            continue
        part = None if share >= _WHOLE else (starts[days > 0].min(), ends[days > 0].max())
        if part and (part[1] - part[0]).astype(float) > days.sum():
            raise InputError(f"It has a gap between its rows for {year}. Give a row for each part.")
        reported = float(np.average(rows.reported, weights=volumes))
        share = share if part else 1.0
        years[year] = VolumeYear(float(volumes.sum()) / share, reported, part, share)
        if (known := ~np.isnan(rows.rate_change) & (volumes > 0)).any():
            changes[year] = float(np.average(rows.rate_change[known], weights=volumes[known]))
    return years, changes


def _on_level(
    years: dict[int, VolumeYear], changes: dict[int, float]
) -> tuple[dict[int, VolumeYear], list[str]]:
    """Each volume times 1 + the change of each later year, and the years that have no change."""
    later = range(min(years) + 1, max(years) + 1)
    growth = {year: 1 + changes.get(year, 0.0) for year in later}
    found = {
        year: own._replace(
            volume=own.volume * np.prod([growth[y] for y in later if y > year]).item()
        )
        for year, own in years.items()
    }
    return found, [str(year) for year in later if year not in changes]


def _about_the_last_year(years: dict[int, VolumeYear]) -> list[str]:
    if len(years) < 2:
        return []
    (before, earlier), (priced, own) = list(years.items())[-2:]
    if 1 / _LEAP <= (ratio := own.volume / earlier.volume) <= _LEAP:
        return []
    return [
        f"The volume of {priced}, the year being priced, is {ratio:.3g} times that of {before}, "
        "and the frequency follows it. Check that it is for a whole year, in the same unit."
    ]


def _doubt_about_start(table: SideTable, times: list[Time], years: int) -> str | None:
    last, label = times[-1], table.labels[-1]
    if any(time.is_split for time in times):
        return f"has years such as {label!r}, and the claims would be counted by calendar year"
    is_yearly_date = last.months == DAY and years == len(times)
    if is_yearly_date and str(last.middle)[5:] not in ("01-01", "12-31"):
        return (
            f"has one date for each year, such as {label!r}, which may start or end a treaty year"
        )
    return None


def _about_fiscal_years(table: SideTable, start: YearStart | None) -> list[str]:
    if start == CALENDAR_YEAR or not (named := re.fullmatch(r"fy ?(\d{4})", table.labels[0], re.I)):
        return []
    first = (start or CALENDAR_YEAR).first_day(int(named[1]))
    remedy = "write the years as in 2019/20" if start else "add --year-start, such as 07-01"
    return [f"{named[0]} in --volume is taken to start on {first}. If it does not, {remedy}."]
