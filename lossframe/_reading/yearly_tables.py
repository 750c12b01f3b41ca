"""The small tables of `--volume` and `--index`, in whatever order their columns and rows come."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.segments import Labels
from lossframe._errors import InputError
from lossframe._numbers import listed
from lossframe._reading import money
from lossframe._reading.dates import ORDERS, looks_like_date, read_dates
from lossframe._reading.layout import layout_of
from lossframe._reading.opening import opened
from lossframe._reading.options import Options
from lossframe._reading.source import Source
from lossframe._reading.table import Cell, Table, decoded, shown
from lossframe._reading.words import TIME, is_summary_label, words
from lossframe._typing import Array

Days = NDArray[np.datetime64]

# As in 2025, FY2025, 2025e, "2025 (est.)" and 2025/26
_YEAR = re.compile(
    r"\D{0,12}?((?:19|2[01])\d\d)(?:\.0+|/\d\d(?:\d\d)?)?(?:\s?[^\W\d]\D*|\s*[*(]\D*)?"
)
_FIGURE = {
    "--volume": re.compile(
        r"prem|prämie|prime|expos|volum|\b(g?n[pe]i|epi|gwp|gep)\b|payroll|turnover", re.I
    ),
    "--index": re.compile(r"ind(ex|ice)|\b[cr]pi\b|wage|price|earning", re.I),
}
_REPORTED = re.compile(r"report|complet|emerg|known|gemeldet|^share$", re.I)
_RATE = re.compile(r"%|\b(rates?|change|growth|increase)\b", re.I)
_FACTOR = re.compile(r"factor|faktor|multiplier", re.I)


class Series(NamedTuple):
    """Figures by date, in rising order."""

    column: str
    days: Days
    values: Array
    reported: Array | None = None
    """Shares, which are 1 where they were left blank."""


class _Column(NamedTuple):
    name: str
    cells: list[Cell]

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


def series_of(source: Any, flag: str, options: Options) -> Series:
    try:
        columns, has_header, epoch = _columns(source, options)
        when = _when(columns)
        rows = [i for i, cell in enumerate(when.cells) if _is_entry(cell, columns, i, when)]
        numeric = [
            _Column(one.name, [one.cells[i] for i in rows]) for one in columns if one is not when
        ]
        figures, shares = _roles([c for c in numeric if _is_numeric(c)], flag, has_header)
        days = _days([shown(when.cells[i]) for i in rows], flag, epoch)
        values = _numbers(figures)
        return _in_order(
            Series(figures.name, days, values, _shares(shares) if shares else None), flag
        )
    except InputError as error:
        raise InputError(f"In the table of {flag}: {error}") from None


def _columns(source: Any, options: Options) -> tuple[list[_Column], bool, str | None]:
    if isinstance(source, Mapping) or (hasattr(source, "items") and not hasattr(source, "columns")):
        pairs = [
            (str(key), "" if value is None else value if isinstance(value, str) else float(value))
            for key, value in source.items()
        ]
        return (
            [_Column(n, [pair[i] for pair in pairs]) for i, n in enumerate(("year", "figure"))],
            True,
            None,
        )
    if hasattr(source, "columns"):
        from lossframe._reading.frames import frame_of

        return _whole(frame_of(source))
    plain = replace(options, column=None, sheet=None, encoding=None, by=[], where={}, date=None)
    with opened(Source(source), plain) as tables:
        return _whole(tables[0])


def _whole(table: Table) -> tuple[list[_Column], bool, str | None]:
    layout = layout_of(table, [])
    columns = [_Column(name, []) for name in layout.names]
    for block in table.cells(layout, set(range(len(columns)))):
        for place, part in block.items():
            text, numbers = part.text, part.numbers
            stored = [math.nan] * text.size if numbers is None else numbers.tolist()
            cells = zip(text.tolist(), stored, strict=True)
            columns[place].cells.extend(decoded(t) if math.isnan(n) else n for t, n in cells)
    return columns, layout.has_header, table.epoch


def _is_when(cell: Cell) -> bool:
    return bool(_YEAR.fullmatch(shown(cell))) or looks_like_date(shown(cell))


def _when(columns: list[_Column]) -> _Column:
    dated = [c for c in columns if sum(map(_is_when, c.filled)) > len(c.filled) / 2]
    if not dated:
        raise InputError("No column holds years or dates. Give one, and a figure beside it.")
    return next((c for c in dated if TIME.intersection(words(c.name))), dated[0])


def _is_entry(cell: Cell, columns: list[_Column], row: int, when: _Column) -> bool:
    """Notes and totals are passed over. A figure whose year cannot be read is not."""
    if _is_when(cell):
        return True
    has_figure = any(_number(c.cells[row]) is not None for c in columns if c is not when)
    if has_figure and cell != "" and not is_summary_label(shown(cell)):
        raise InputError(f"{shown(cell)!r} in column {when.name!r} is no year. Write it as one.")
    return False


def _number(cell: Cell) -> float | None:
    if not isinstance(cell, str):
        return cell
    text = cell.removesuffix("%")
    return money.value(text) if money.spelling(text).is_number else None


def _is_numeric(column: _Column) -> bool:
    numbers = [_number(cell) for cell in column.filled]
    is_unnamed = re.fullmatch(r"(column \d+|unnamed.*)?", column.name, re.I)
    if (
        is_unnamed
        and len(numbers) > 2
        and numbers[0] in (0, 1)
        and set(np.diff(np.array(numbers, float))) == {1}
    ):
        return False  # the numbers of the rows
    return sum(number is not None for number in numbers) > len(numbers) / 2


def _roles(numeric: list[_Column], flag: str, has_header: bool) -> tuple[_Column, _Column | None]:
    """The column of figures, and that of the shares reported."""
    shares = None
    if flag == "--volume" and not has_header:
        shares = numeric[1] if len(numeric) == 2 else None
    elif flag == "--volume":
        named = [
            c for c in numeric if _REPORTED.search(c.name) and not _FIGURE[flag].search(c.name)
        ]
        shares = named[0] if named else None
    rest = [column for column in numeric if column is not shares]
    levels = [c for c in rest if not _RATE.search(c.name) and not _FACTOR.search(c.name)]
    chosen = [c for c in levels if _FIGURE[flag].search(c.name)] or levels
    if len(chosen) == 1:
        return chosen[0], shares
    wanted = "the level of the index" if flag == "--index" else "the premium or exposure"
    if chosen:
        names = listed([repr(column.name) for column in chosen])
        raise InputError(f"Each of {names} may be {wanted}. Keep only one of them.")
    found = f"{rest[0].name!r} looks like a rate or a factor" if rest else "There are no figures"
    raise InputError(f"{found}. Give {wanted} in each year, as in 100, 103.5 and 106.1.")


def _days(texts: list[str], flag: str, epoch: str | None) -> Days:
    years = [
        match[1] for text in texts if (match := _YEAR.fullmatch(text)) and not looks_like_date(text)
    ]
    if len(years) == len(texts):
        return np.array([f"{year}-07-01" for year in years], dtype="datetime64[D]")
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
                row_number=lambda row: f"{row + 1} of its figures",
            )
        except InputError as error:
            refusal = refusal or error
        else:
            readings.append(found.days)
    if not readings:
        raise refusal or InputError("Its dates cannot be read.")
    # Day and month the wrong way round crowd each year's dates into its January.
    days = min(readings, key=lambda days: np.diff(np.sort(days)).astype(int).max(initial=0))
    if flag == "--volume":
        days = days.astype("datetime64[Y]").astype("datetime64[D]") + np.timedelta64(182, "D")
    return np.asarray(days, dtype="datetime64[D]")


def _numbers(column: _Column) -> Array:
    """NaN where a cell is blank. Only ratios matter, so 1.250 is read as suits the other cells."""
    if wrong := [cell for cell in column.filled if _number(cell) is None or "%" in shown(cell)]:
        raise InputError(f"{shown(wrong[0])!r} in column {column.name!r} is not a plain figure.")
    values = np.array([math.nan if cell == "" else _number(cell) for cell in column.cells], float)
    is_doubtful = [
        isinstance(cell, str) and money.spelling(cell).form.kind is money.Kind.DOUBTFUL
        for cell in column.cells
    ]
    if np.any(values <= 0):
        raise InputError(f"{column.name!r} has a figure that is zero or less. Correct it.")
    readings = values, np.where(is_doubtful & (values >= 1), 1000 * values, values)
    return min(readings, key=lambda reading: float(np.nanmax(reading) / np.nanmin(reading)))


def _shares(column: _Column) -> Array:
    values = np.array([math.nan if cell == "" else _number(cell) for cell in column.cells], float)
    if any("%" in shown(cell) for cell in column.cells) or np.nanmax(values) > 10:
        values /= 100
    if np.nanmax(values) > 1 or np.nanmin(values) < 0:
        raise InputError(
            f"{column.name!r} is taken as the share of each year's claims reported so far, such as "
            "0.8 or 80%, and has one over 100% or under 0. Correct or remove it."
        )
    return np.where(np.isnan(values), 1.0, values)


def _in_order(series: Series, flag: str) -> Series:
    order = np.argsort(series.days)
    if flag == "--volume" and order[-1] != order.size - 1 and np.any(np.diff(order) > 0):
        raise InputError("Its last row is the year to price, and is not its latest. Sort its rows.")
    if flag == "--volume" and math.isnan(series.values[order[-1]]):
        year = str(series.days[order[-1]])[:4]
        raise InputError(f"{year} is the year to price, and has no figure. Give an estimate.")
    order = order[~np.isnan(series.values[order])]
    if np.any(np.diff(series.days[order]) == np.timedelta64(0, "D")):
        raise InputError("It has two rows for one date. Give one row for each.")
    reported = None if series.reported is None else series.reported[order]
    return Series(series.column, series.days[order], series.values[order], reported)
