"""The period of experience, and amounts brought to one year by an index."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from lossframe._claims.claims import Claims
from lossframe._claims.period import LONGEST, Period, years_of
from lossframe._errors import InputError
from lossframe._numbers import first_few
from lossframe._reading.options import Options
from lossframe._reading.yearly_tables import Days, Series, series_of

_ODD_FALL, _ODD_RISE = 0.9, 1.3  # of an index, from one row to the next


class Yearly(NamedTuple):
    volume: Series | None
    inflation: Series | None


class Indexing(NamedTuple):
    target: str
    note: str
    warnings: list[str]


def yearly_tables(volume: Any, index: Any, options: Options) -> Yearly:
    given = (volume, "--volume"), (index, "--index")
    return Yearly(*(None if one is None else series_of(one, flag, options) for one, flag in given))


def years_in(span: str) -> range:
    first, last = map(int, span.split("-"))
    return range(first, last + 1)


def period_of(dates: Days, span: str | None, volumes: Series | None) -> Period | None:
    years = years_of(dates)
    if not years.any():
        return None
    period = years_in(span) if span else range(int(years[years > 0].min()), int(years.max()) + 1)
    if volumes is None:
        return Period(period) if len(period) <= LONGEST else None
    known = years_of(volumes.days).tolist()
    _require(period, known, "--volume")
    volume = dict(zip(known, (volumes.values / volumes.values[-1]).tolist(), strict=True))
    shares = [] if volumes.reported is None else volumes.reported.tolist()
    reported = dict(zip(known, shares, strict=False))
    if empty := [str(year) for year in period if reported.get(year) == 0]:
        raise InputError(
            f"--volume says that no claim of {first_few(empty)} is reported yet. Leave that out "
            "with --years."
        )
    return Period(period, volume, reported, known[-1])


def apply_index(claims: Claims, index: Series, priced: int | None) -> Indexing:
    """Indexes freshly read claims in place."""
    assert claims._dates is not None
    days, logs = index.days, np.log(index.values)
    known, years = years_of(days), years_of(claims._dates)
    needed = [*np.flatnonzero(np.bincount(years)).tolist(), *filter(None, [priced])]
    _require(needed, known, "--index")
    if np.all(known[1:] > known[:-1]):
        target = str(year := priced or int(known[-1]))
        growth = np.interp(year, known, logs) - np.interp(years, known, logs)
    else:
        target = str(day := np.datetime64(f"{priced}-07-01") if priced else days[-1])
        at = days.view(np.int64)
        now, then = (np.interp(one.astype(np.int64), at, logs) for one in (day, claims._dates))
        growth = np.asarray(now - then)
    claims._rescale(np.exp(growth))
    rate = np.expm1((logs[-1] - logs[0]) * 365.25 / max(int((days[-1] - days[0]).astype(int)), 1))
    note = (
        f"Amounts and terms were brought to {target} by {index.column!r}, about {rate:.1%} a year."
    )
    steps = np.exp(np.diff(logs))
    is_odd = rate < 0 or np.any((steps < _ODD_FALL) | (steps > _ODD_RISE))
    doubt = (
        f"The index {index.column!r} {'falls' if rate < 0 else 'jumps'}, which a level of wages or "
        "prices seldom does. If it holds yearly rates, or factors to today's money, the amounts "
        "are wrongly indexed: give the level in each year."
    )
    return Indexing(target, note, [doubt] * bool(is_odd))


def _require(years: Any, known: Any, flag: str) -> None:
    if missing := [str(year) for year in dict.fromkeys(years) if year not in known]:
        raise InputError(
            f"{flag} has no row for {first_few(missing, 5)}. Add one, or narrow the period with "
            "--years."
        )
