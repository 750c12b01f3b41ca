"""Quarters, half years and years that straddle two, each as the day at its middle."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import date

_KIND = r"(?P<kind>quarter|quartal|qtr|trimestre|trim|half|halbjahr|semestre|sem|hy|hj|[qtkhs])\.?"
_YEAR = r"(?:[acfpu]y ?)?(?P<year>\d{4}|\d\d)"
_PART, _GAP = r"(?P<part>\d)", r"[ ,./_'-]"
_PARTS_OF_YEARS = [
    re.compile(form, re.I)
    for form in (
        rf"{_YEAR}{_GAP}*{_KIND}{_GAP}?0?{_PART}",
        rf"{_KIND} ?{_PART}(?:{_GAP}+| of |(?=\d{{4}}|fy)){_YEAR}",
        rf"{_PART}(?:st|nd|rd|th|er|e|\.)? ?{_KIND}(?:{_GAP}*| of ){_YEAR}",
        rf"{_YEAR}{_GAP}+{_PART}{_KIND}",
    )
]
_SPLIT_YEAR = re.compile(
    r"(?P<name>[acfpu]y|uwy?|yoa)? ?(?P<first>\d{4}|\d\d) ?(?P<mark>[/–-]) ?(?P<next>\d{4}|\d\d?)",
    re.I,
)


def part_of_year(text: str, is_shape: bool = False) -> date | None:
    """Reads 2019Q1, Q1 2019, 1Q19 or H2-2019. A shape is such text with zeros for digits."""
    for form in _PARTS_OF_YEARS if len(text) < 30 else ():
        if found := form.fullmatch(text):
            if is_shape:
                return date.min
            year, part = whole_year(found["year"]), int(found["part"])
            is_half = found["kind"][0].lower() in "hs"
            if 1900 <= year < 2200 and 1 <= part <= (2 if is_half else 4):
                return date(year, 6 * part - 2, 1) if is_half else date(year, 3 * part - 1, 15)
    return None


def split_years(texts: Mapping[int, str]) -> dict[int, date]:
    """The cells such as 2004/05, unless others such as 2004/07 show the column to be of months."""
    found = {code: year for code, text in texts.items() if (year := _SPLIT_YEAR.fullmatch(text))}
    follow = {
        code: year
        for code, year in found.items()
        if len(year["first"]) >= len(year["next"])  # 12/2013 is a month.
        and int(year["next"]) == (whole_year(year["first"]) + 1) % 10 ** max(len(year["next"]), 2)
    }
    months = [
        year for code, year in found.items() if code not in follow and int(year["next"]) <= 12
    ]
    firsts = {year["first"] for year in follow.values()}
    # On its own, 2004-05 is how programs write a month.
    is_lone_month = len(firsts) == 1 and all(
        year["mark"] == "-" and not year["name"] and int(year["next"]) <= 12
        for year in follow.values()
    )
    if months or is_lone_month:
        return {}
    years = {code: whole_year(year["first"]) for code, year in follow.items()}
    return {code: date(year, 12, 31) for code, year in years.items() if 1900 <= year < 2200}


def whole_year(digits: str) -> int:
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 50 else 1900)
