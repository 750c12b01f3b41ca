"""Dates in the usual spellings, with the order of day and month decided from the whole column."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.period import CALENDAR_YEAR, YearStart
from lossframe._claims.reading.money import CellKind, normalised, spelling
from lossframe._claims.reading.periods import part_of_year, split_years
from lossframe._claims.reading.words import words
from lossframe._claims.segments import Labels
from lossframe._errors import InputError
from lossframe._settings import DATE_FORMATS
from lossframe._typing import Mask

ORDERS = tuple(form for form in DATE_FORMATS if not form.isdigit())
EPOCHS = {"1900": date(1899, 12, 30), "1904": date(1904, 1, 1)}
# English, German, French, Spanish, Italian, Portuguese and Dutch; any start of three letters or
# more will do, if it fits only one month.
_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_TIME = re.compile(
    r"[T :]\d{1,2}:\d\d(:\d\d([.,]\d+)?)?( ?[ap]\.?m\.?)?( ?(z|utc|gmt))?( ?[+-]\d\d:?\d\d)?", re.I
)
_NOISE = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b", re.I
)
_NAMED_YEAR = re.compile(r"^(?:[acfpu]y|uwy?|yoa)[ -]?(?=\d{4}$)", re.I)
_NO_DATE = re.compile(r"0|0+([-./]0+){2}|0{8}")


class Dates(NamedTuple):
    days: NDArray[np.datetime64]
    months_known: bool
    are_years: bool
    """Whether no row gives more than its year."""
    notes: list[str]
    warnings: list[str]


@lru_cache(maxsize=4096)
def looks_like_date(text: str) -> bool:
    if part_of_year(text, is_shape=True):
        return True
    parts = _parts(text) if len(text) < 60 else None
    return (
        parts is not None and len(parts) > 1 and (len(parts) == 3 or len(max(parts, key=len)) > 3)
    )


def read_dates(
    column: Labels,
    rows: Mask,
    *,
    date_format: str | None,
    epoch: str | None,
    only_years_matter: bool,
    row_number: Callable[[int], str],
    year_start: YearStart = CALENDAR_YEAR,
) -> Dates:
    """The date of each row; NaT where it is blank. Only `rows` must hold dates."""

    def place(code: int) -> str:
        row = row_number(int((rows & (column.codes == code)).argmax()))
        return f"Row {row}: {column.names[code]!r}"

    notes: list[str] = []
    warnings: list[str] = []
    origin = EPOCHS[date_format if date_format in EPOCHS else epoch or "1900"]
    texts = {code: normalised(name) for code, name in enumerate(column.names)}
    in_use = np.flatnonzero(np.bincount(column.codes[rows])).tolist()
    used = {code: texts[code] for code in in_use if not _is_blank(texts[code])}
    if in_use and not used:
        raise InputError("The column for --date is blank in every row. Name another.")
    periods = {code: day for code, text in texts.items() if (day := part_of_year(text))}
    if periods.keys() & used.keys():
        notes.append("Quarters and half years are taken at their middle.")
    years, is_calendar = split_years(texts), year_start == CALENDAR_YEAR
    if is_calendar and years.keys() & used.keys():
        notes.append("A year such as 2004/05 is taken as 31 December of its first year.")
    periods |= years
    texts |= {code: day.isoformat() for code, day in periods.items()}
    texts = {code: _NAMED_YEAR.sub("", text) for code, text in texts.items()}
    used = {code: texts[code] for code in used}
    orders = (date_format,) if date_format in ORDERS else ORDERS
    readings = {o: {code: _date(text, o, origin) for code, text in used.items()} for o in orders}
    possible = [order for order in orders if all(readings[order].values())]
    if not possible:
        best = max(orders, key=lambda order: sum(map(bool, readings[order].values())))
        wrong = np.isin(column.codes, [code for code, day in readings[best].items() if not day])
        code = int(column.codes[(wrong & rows).argmax()])
        clash = " in the order that the other rows use" if _date_in_any_order(used[code]) else ""
        raise InputError(f"{place(code)} is not a date{clash}. Correct it, or leave it blank.")

    # Rows that --where left out still show how the file writes its dates.
    others = [text for code, text in texts.items() if code not in used and _date_in_any_order(text)]
    possible = [o for o in possible if all(_date(text, o, origin) for text in others)] or possible
    possible = _plausible(possible, readings, list(used.values()))
    days = readings[possible[0]]
    bare = {code for code, text in texts.items() if re.fullmatch(r"\d{4}(\.0+)?", text)}
    if is_calendar and not bare.isdisjoint(used):
        notes.append("Dates that give only a year are taken as 1 July.")
    months_known = bare.isdisjoint(used) and periods.keys().isdisjoint(used)
    for order in possible[1:]:
        if differing := [code for code in days if days[code] != readings[order][code]]:
            if not only_years_matter or (
                "ymd" in possible and _years(days) != _years(readings["ymd"])
            ):
                code = differing[0]
                raise InputError(
                    f"{place(code)} may be {days[code]:%d %B %Y} or "
                    f"{readings[order][code]:%d %B %Y}, and no other date settles it. Add "
                    f"--date-format {possible[0]} or --date-format {order}."
                )
            months_known = False
            warnings = [
                "The dates may be day first or month first, so only their years are used. Add "
                "--date-format dmy or --date-format mdy to count claims per month."
            ]
    if not epoch and date_format not in EPOCHS and any(map(_is_serial, used.values())):
        notes.append(
            "Dates are spreadsheet serial numbers, counted from 1900. If they came from a "
            "workbook that counts from 1904, add --date-format 1904."
        )
    every = [days.get(code) or _date(text, possible[0], origin) for code, text in texts.items()]
    of_code = np.array(every, dtype="datetime64[D]")
    named = bare | years.keys()
    if not is_calendar and not named.isdisjoint(used):
        notes.append("A date that gives only a year is taken as the middle of that treaty year.")
        for code in named:
            if day := every[code]:
                of_code[code] = year_start.middle(day.year)
    return Dates(of_code[column.codes], months_known, named >= used.keys(), notes, warnings)


def _plausible(
    orders: list[str], readings: dict[str, dict[int, date | None]], texts: list[str]
) -> list[str]:
    """Leave out the orders that nobody would mean."""
    if "dmy" in orders and not any(re.match(r"\d\d?[^\d.]+\d\d?\D|\d{8}", t) for t in texts):
        orders = [order for order in orders if order != "mdy"]  # dots go with the day first
    if "ymd" in orders and len(orders) > 1:
        # Days mistaken for two-digit years scatter over decades.
        spans = [
            max(years, default=0) - min(years, default=0)
            for years in (_years(readings[orders[0]]), _years(readings["ymd"]))
        ]
        margin = 5 if any("-" in text for text in texts) else 0  # 23-01-31 is a common form
        if spans[1] >= spans[0] + margin:
            return orders[:-1]
    return orders


def _years(days: dict[int, date | None]) -> list[int]:
    return [day.year for day in days.values() if day]


def _is_blank(text: str) -> bool:
    return spelling(text).form.kind in (CellKind.MISSING, CellKind.DASH) or bool(
        _NO_DATE.fullmatch(text)
    )


def _is_serial(text: str) -> bool:
    return re.fullmatch(r"\d{5}([.,]\d+)?", text) is not None


def _date_in_any_order(text: str) -> bool:
    return any(_date(text, order, EPOCHS["1900"]) for order in ORDERS)


def _date(text: str, order: str, origin: date) -> date | None:
    if _is_serial(text):
        return origin + timedelta(days=int(text[:5]))
    if digits := re.fullmatch(r"(\d{4}|\d{6,8}|\d{14})(\.0)?", text):
        return _unpunctuated(digits[1][:8], order)
    parts = _parts(text)
    if parts is None:
        return None
    named = [part for part in parts if not part.isdigit()]
    figures = [part for part in parts if part.isdigit()]
    if len(parts) == 2:  # a month, taken at its middle
        figures.sort(key=len)
        month = month_named(named[0]) if named else int(figures[0])
        return _checked(figures[-1], month, "15") if len(figures[-1]) == 4 else None
    if len(parts) != 3:
        return None
    if named:
        day, year = reversed(figures) if len(figures[0]) == 4 else figures
        return _checked(year, month_named(named[0]), day)
    fields = dict(zip("ymd" if len(parts[0]) == 4 else order, parts, strict=True))
    return _checked(fields["y"], int(fields["m"]), fields["d"])


def _unpunctuated(digits: str, order: str) -> date | None:
    if len(digits) == 4:
        return _checked(digits, 7, "1")
    if len(digits) == 6:
        return _checked(digits[:4], int(digits[4:]), "15")
    if len(digits) == 8 and (day := _checked(digits[:4], int(digits[4:6]), digits[6:])):
        return day
    digits = digits.zfill(8)
    fields = dict(zip(order, (digits[:2], digits[2:4], digits[4:]), strict=True))
    return _checked(fields["y"], int(fields["m"]), fields["d"])


def _parts(text: str) -> list[str] | None:
    """Two or three figures, of which one may be a month's name."""
    if not any(map(str.isdigit, text)):
        return None
    text = re.sub("[年月日년월일]", " ", _NOISE.sub(" ", _TIME.sub("", text)))
    if re.search(r"[^\w\s.,/'-]", text):
        return None
    parts = re.findall(r"[0-9]+|[^\W\d]+", " ".join(words(text)))
    named = [part for part in parts if not part.isdigit()]
    if not 2 <= len(parts) <= 3 or len(named) > 1 or (named and not month_named(named[0])):
        return None
    if not named and "," in text:
        return None
    return parts if all(len(part) in (1, 2, 4) for part in parts if part.isdigit()) else None


@lru_cache(maxsize=256)
def month_named(name: str) -> int:
    """The number of the month, or zero."""
    fits = [n for n, names in enumerate(_MONTHS, 1) if f" {name}" in f" {names}"]
    return fits[0] if len(fits) == 1 and len(name) >= 3 else 0


def _checked(year: str, month: int, day: str) -> date | None:
    if len(year) not in (2, 4):
        return None
    number = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 50 else 1900)
    try:
        return date(number, month, int(day)) if 1900 <= number < 2200 else None
    except ValueError:
        return None
