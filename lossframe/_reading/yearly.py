"""`--years`, and the small tables of `--volume` and `--index`."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.claims import Claims
from lossframe._claims.period import Period, years_of
from lossframe._claims.segments import BLANK
from lossframe._errors import InputError
from lossframe._numbers import first_few
from lossframe._typing import Array

Days = NDArray[np.datetime64]
Reader = Callable[..., Claims]

_SPAN = re.compile(r"(\d{4})(?:\s*(?:-|–|\.\.|:|to)\s*(\d{4}))?")
_SHARE = re.compile(r"(\d+(?:[.,]\d*)?|[.,]\d+) ?(%?)")
_LONGEST = 300  # years


class Series(NamedTuple):
    """Figures by date, in the order of their rows."""

    days: Days
    values: Array

    @property
    def years(self) -> list[int]:
        return [int(year) for year in years_of(self.days)]


class Yearly(NamedTuple):
    volume: Series | None = None
    reported: Mapping[int, float] = {}
    inflation: Series | None = None


def span_of(given: Any) -> str | None:
    """As "1988-2000"."""
    if given is None:
        return None
    if isinstance(given, tuple | list | range) and len(given):
        given = f"{given[0]}-{given[-1]}"
    match = _SPAN.fullmatch(str(given).strip())
    if not match or not 0 <= int(match[2] or match[1]) - int(match[1]) < _LONGEST:
        raise InputError(f"--years takes a first and a last year, as in 2015-2024, not {given!r}.")
    return f"{match[1]}-{match[2] or match[1]}"


def years_in(span: str) -> range:
    first, last = map(int, span.split("-"))
    return range(first, last + 1)


def yearly_tables(volume: Any, index: Any, read: Reader) -> Yearly:
    """The first column has the year or date, and the second the figure."""
    volume, index = _as_table(volume), _as_table(index)
    found = Yearly(inflation=None if index is None else _series(index, "--index", 2, read))
    if volume is None:
        return found
    volumes = _series(volume, "--volume", 2, read)
    if len(set(volumes.years)) < len(volumes.years):
        raise InputError("--volume has two rows for one year. Give one row for each year.")
    return found._replace(volume=volumes, reported=_reported(volume, read))


def period_of(dates: Days, span: str | None, tables: Yearly) -> Period | None:
    years = years_of(dates)
    if not years.any():
        return None
    period = years_in(span) if span else range(int(years[years > 0].min()), int(years.max()) + 1)
    if tables.volume is None:
        return Period(period) if len(period) <= _LONGEST else None
    priced, last = tables.volume.years[-1], float(tables.volume.values[-1])
    volume = dict(zip(tables.volume.years, (tables.volume.values / last).tolist(), strict=True))
    _require(period, volume, "--volume")
    if priced < max(volume):
        raise InputError(
            f"The last row of --volume is the year to price, and {priced} is not its latest year. "
            "Put the rows in rising order."
        )
    if empty := [str(year) for year in period if tables.reported.get(year) == 0]:
        raise InputError(
            f"--volume says that no claim of {first_few(empty)} is reported yet. Leave that out "
            "with --years."
        )
    return Period(period, volume, tables.reported, priced)


def apply_index(claims: Claims, index: Series, priced: int | None) -> str:
    """Indexes freshly read claims in place, and returns the year or date they are brought to."""
    assert claims._dates is not None
    order = np.argsort(index.days)
    days, logs = index.days[order], np.log(index.values[order])
    if np.any(days[1:] == days[:-1]):
        raise InputError("--index has two rows for one date. Give one row for each.")
    known, years = years_of(days), years_of(claims._dates)
    _require(
        [*np.flatnonzero(np.bincount(years)).tolist(), *filter(None, [priced])], known, "--index"
    )
    if np.all(known[1:] > known[:-1]):
        year = priced or int(known[-1])
        claims._rescale(np.exp(np.interp(year, known, logs) - np.interp(years, known, logs)))
        return str(year)
    day = np.datetime64(f"{priced}-07-01") if priced else days[-1]
    now, then = (
        np.interp(when.astype(np.int64), days.view(np.int64), logs) for when in (day, claims._dates)
    )
    claims._rescale(np.exp(now - then))
    return str(day)


def _require(years: Any, known: Any, flag: str) -> None:
    if missing := [str(year) for year in dict.fromkeys(years) if year not in known]:
        raise InputError(
            f"{flag} has no row for {first_few(missing, 5)}. Add one, or narrow the period with "
            "--years."
        )


def _as_table(given: Any) -> Any:
    if isinstance(given, Mapping) or (hasattr(given, "items") and not hasattr(given, "columns")):
        import pandas as pd

        return pd.DataFrame(list(given.items()), columns=["year", "figure"])
    return given


def _series(source: Any, flag: str, column: int, read: Reader) -> Series:
    advice = "It needs the year in its first column, and a figure above 0 in its second."
    try:
        rows = read(source, column=column, date="1")
    except InputError as error:
        raise InputError(f"In the table of {flag}: {error} {advice}") from None
    assert rows._dates is not None
    faults = [why for why in ("zero", "negative") if why in rows.dropped]
    if faults or np.isnat(rows._dates).any():
        fault = f"a figure that is {faults[0]}" if faults else "a row with no year"
        raise InputError(f"The table of {flag} has {fault}. {advice}")
    return Series(rows._dates, rows.amounts)


def _reported(source: Any, read: Reader) -> dict[int, float]:
    """From the third column, if there is one. A year that it leaves blank is complete."""
    try:
        rows = read(source, column=2, date="1", by="3")
    except InputError:  # the other two columns have been read already
        return {}
    found: dict[int, float] = {}
    for key, part in rows._segments():
        [(column, text)] = key.items()
        if text == BLANK or part._dates is None:
            continue
        if (
            not (match := _SHARE.fullmatch(text))
            or (value := float(match[1].replace(",", "."))) > 100
        ):
            raise InputError(
                "A third column of --volume is the share of each year's claims reported so far, "
                f"such as 0.8 or 80%, and {column!r} has {text!r}. Correct or remove it."
            )
        share = value / 100 if match[2] or value > 1 else value
        found |= dict.fromkeys(years_of(part._dates).tolist(), share)
    return found
