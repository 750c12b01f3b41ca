"""The time that each row of a side table stands for: a year, a part of one, or a day."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lossframe._claims.period import CALENDAR_YEAR
from lossframe._claims.reading.dates import ORDERS, looks_like_date, month_named, read_dates
from lossframe._claims.reading.money import spelling
from lossframe._claims.reading.periods import part_of_year, split_years, whole_year
from lossframe._claims.reading.words import words
from lossframe._claims.segments import Labels
from lossframe._errors import InputError

_FOUR_DIGITS = r"(?P<year>(?:19|2[01])\d\d)"
# As in 2025, FY2025, 2025e, "2025 (est.)" and 2025/26
_YEAR = re.compile(
    rf"\D{{0,18}}?{_FOUR_DIGITS}(?:\.0+|(?P<split>/\d\d(?:\d\d)?))?(?:\s?[^\W\d]\D*|\s*[*(]\D*)?"
)
# As in 2025-01, 2025M01, 202501, 2025 JAN, January 2025 and Jan-25
_MONTHS = [
    re.compile(form, re.I)
    for form in (
        rf"{_FOUR_DIGITS}(?:[-/. ]?m|[-/.]|(?=\d\d))(?P<month>0?[1-9]|1[0-2])",
        rf"{_FOUR_DIGITS}[-/ ]?(?P<month>[^\W\d]{{3,}})\.?",
        rf"(?P<month>[^\W\d]{{3,}}|\d\d?)\.?[-/. ]{_FOUR_DIGITS}",
        r"(?P<month>[^\W\d]{3,})\.?[- ](?P<year>\d\d)",
    )
]
_REST = re.compile(r" (?:to|[-–]) | \[")
_PLAIN_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_WHOLE_YEAR = re.compile(r"m13|q05|s03|a0?1?|year|total|(annual )?(average|avg)|ann(ual)?|jahr")
_PART = re.compile(r"(m|q|t|s|h|half|quarter|qtr) ?0?(\d\d?)|(\d)\w* (quarter|quartal|half)")
YEAR, DAY = 12, 0


class Time(NamedTuple):
    middle: np.datetime64
    """Of a year, 1 July of the year that names it."""
    months: int
    """How long it lasts. A `DAY` may stand for a longer time, which only its neighbours show."""
    is_split: bool = False
    """Whether it is a year that runs over two calendar years, as 2019/20 does."""

    @property
    def year(self) -> int:
        return int(self.middle.astype("datetime64[Y]").astype(int)) + 1970


@lru_cache(maxsize=4096)
def is_time(text: str) -> bool:
    text = _first_of(text)
    is_year = _YEAR.fullmatch(text) or split_years({0: text.replace("-", "/")})
    return bool(is_year or _month_of(text)) or _is_date(text)


def _is_date(text: str) -> bool:
    return bool(_PLAIN_DATE.fullmatch(text)) if spelling(text).is_number else looks_like_date(text)


def _first_of(text: str) -> str:
    """A label without the end of its range of dates, or its code in square brackets."""
    return _REST.split(text)[0]


def period_code(text: str, unit: str = "") -> str | None:
    """What to write after a year for a code beside it, such as M03, Q1, March or Annual.

    A bare number needs its `unit`, which is "m", "q" or "h".
    """
    plain = " ".join(words(text))
    plain = f"{unit} {plain}".strip() if plain.isdecimal() else plain
    if _WHOLE_YEAR.fullmatch(re.sub(r" (?=\d)", "", plain)):
        return ""
    if part := _PART.fullmatch(plain):
        return f" {(part[1] or part[4])[0]}{part[2] or part[3]}"
    return f" m{month}" if (month := month_named(plain)) else None


def times_of(texts: Sequence[str], epoch: str | None = None) -> list[Time]:
    """A range of dates stands for its first."""
    texts = list(map(_first_of, texts))
    found = {
        row: Time(CALENDAR_YEAR.middle(day.year), YEAR, is_split=True)
        for row, day in split_years(dict(enumerate(texts))).items()
    }
    for row, text in enumerate(texts):
        if row not in found and (time := _labelled(text)):
            found[row] = time
    rest = [row for row in range(len(texts)) if row not in found]
    days = _days([texts[row] for row in rest], epoch) if rest else []
    found |= {row: Time(day, DAY) for row, day in zip(rest, days, strict=True)}
    return [found[row] for row in range(len(texts))]


def _labelled(text: str) -> Time | None:
    if part := part_of_year(text):
        return Time(np.datetime64(part), 6 if part.day == 1 else 3)
    if month := _month_of(text):
        return Time(np.datetime64(f"{month}-15"), 1)
    if (year := _YEAR.fullmatch(text)) and (year["split"] or not _is_date(text)):
        return Time(CALENDAR_YEAR.middle(int(year["year"])), YEAR, bool(year["split"]))
    return None


def _month_of(text: str) -> str | None:
    for form in _MONTHS:
        if found := form.fullmatch(text):
            name = found["month"]
            month = int(name) if name.isdecimal() else month_named(" ".join(words(name)))
            if 1 <= month <= 12:
                return f"{whole_year(found['year'])}-{month:02}"
    return None


def _days(texts: list[str], epoch: str | None) -> list[np.datetime64]:
    labels, every = Labels(texts, np.arange(len(texts), dtype=np.int32)), np.ones(len(texts), bool)
    readings, refusal = [], None
    for order in (None, *ORDERS):
        try:
            found = read_dates(
                labels,
                every,
                date_format=order,
                epoch=epoch,
                only_years_matter=False,
                row_number=lambda row: f"{row + 1} of its dates",
            )
        except InputError as error:
            refusal = refusal or error
        else:
            readings.append(found.days)
    if not readings:
        raise refusal or InputError("Its dates cannot be read.")
    # Day and month the wrong way round crowd each year's dates into its January.
    return list(min(readings, key=lambda days: np.diff(np.sort(days)).astype(int).max(initial=0)))
