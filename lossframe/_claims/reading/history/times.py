"""Valuation dates as files give them: as days, as periods, or as ages of the accident year."""

from __future__ import annotations

import re

import numpy as np

from lossframe._claims.period import Days, YearStart
from lossframe._claims.reading.dates import month_named, read_dates
from lossframe._claims.reading.history.across import time_in
from lossframe._claims.reading.periods import part_of_year, whole_year
from lossframe._claims.reading.scan import Scan
from lossframe._claims.segments import Labels
from lossframe._errors import InputError
from lossframe._job.options import ReadingOptions
from lossframe._typing import Codes, Mask

_A_DAY = np.timedelta64(1, "D")
_YEAR = re.compile(r"(?:([a-z]{2,3})[ -]?)?(\d{4})(?:\.0+|/(\d\d))?", re.I)
_NAMED_MONTH = re.compile(r"([^\W\d]{3,})\.?[ '-]*(\d\d|\d{4})")
_MONTH = re.compile(r"\d{4}[-/.]?\d\d|\d\d?[-/.]\d{4}")
_AGE = re.compile(r"\d{1,3}(\.0+)?")


def days_of(
    scan: Scan, column: int, rows: Mask, flag: str, options: ReadingOptions, accidents: Days
) -> Days:
    """The day that each of the `rows` gives in a column. A period stands for its last day."""
    labels, start = scan.labels[column].labels, YearStart.of(options.year_start)
    texts = [_cleaned(name, scan, column) for name in labels.names]
    used = [texts[code] for code in np.flatnonzero(np.bincount(labels.codes[rows])) if texts[code]]
    if not used:
        raise InputError(f"The column for {flag} is blank in every row. Name another.")
    if all(map(_AGE.fullmatch, used)):
        ages = np.array([int(float(text)) if _AGE.fullmatch(text) else -1 for text in texts])
        days = _at_ages(ages[labels.codes], rows, start.years_of(accidents).astype(int), start)
    else:
        ends = Labels([_last_day(text, start) for text in texts], labels.codes)
        days = read_dates(
            ends,
            rows,
            date_format=options.date_format,
            epoch=scan.table.epoch,
            only_years_matter=False,
            row_number=scan.row_number,
        ).days
    if (blank := rows & np.isnat(days) & ~np.isnat(accidents)).any():
        raise InputError(
            f"Row {scan.row_number(int(blank.argmax()))} has no date for {flag}. Fill it in, or "
            "leave such rows out with --where."
        )
    return days


def _cleaned(name: str, scan: Scan, column: int) -> str:
    """The name of a sheet, such as "As at Dec 2019", has words around its date."""
    is_sheet = column >= len(scan.plan.layout.names)
    return found.time if is_sheet and (found := time_in(name)) else name


def _last_day(text: str, start: YearStart) -> str:
    """The end of a year, a quarter or a month. Any other text is left as it is."""
    if found := _YEAR.fullmatch(text):  # As in "FY 2023" or "2023/24", but not "Jun 2023"
        word, year, second = found[1] or "", int(found[2]), found[3]
        if not month_named(word.lower()) and (not second or int(second) == (year + 1) % 100):
            return str(start.first_day(year + 1) - _A_DAY)
    if middle := part_of_year(text):
        month = np.datetime64(middle, "M") + (1 if middle.day == 15 else 2)
    elif (named := _NAMED_MONTH.fullmatch(text)) and (number := month_named(named[1].lower())):
        month = np.datetime64(f"{whole_year(named[2])}-{number:02}")
    elif _MONTH.fullmatch(text):
        figures = sorted(re.findall(r"\d{4}|\d\d?", text), key=len)
        if not 1 <= int(figures[0]) <= 12:
            return text
        month = np.datetime64(f"{figures[1]}-{int(figures[0]):02}")
    else:
        return text
    return str((month + 1).astype("datetime64[D]") - _A_DAY)


def _at_ages(ages: Codes, rows: Mask, years: Codes, start: YearStart) -> Days:
    """Ages count from the start of the accident year, in years, quarters or months."""
    known = rows & (ages >= 0) & (years > 0)
    if not known.any():
        return np.full(ages.size, "NaT", dtype="datetime64[D]")
    per_year = _ages_in_a_year(ages[known], years[known])
    from_zero = per_year < 12 and ages[known].min() == 0  # Development year 0 is the first.
    months = 12 * (years - 1970) + start.month - 1 + (ages + from_zero) * (12 // per_year)
    days = months.astype("datetime64[M]").astype("datetime64[D]") + (start.day - 2) * _A_DAY
    return np.where(known, days, np.datetime64("NaT"))


def _ages_in_a_year(ages: Codes, years: Codes) -> int:
    """At the latest valuation, each accident year is one year older than the next."""
    oldest = np.full(np.ptp(years) + 1, -1)
    np.maximum.at(oldest, years - years.min(), ages)
    steps = -np.diff(oldest)[(oldest[1:] >= 0) & (oldest[:-1] >= 0)]
    if (steps := steps[steps > 0]).size and np.median(steps) in (1, 4, 12):
        return int(np.median(steps))
    return 12 if np.gcd.reduce(ages - ages.min()) % 3 == 0 else 1
