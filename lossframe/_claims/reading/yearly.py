"""The period of experience, and the volume of each of its years."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lossframe._claims.inflation import DAYS_PER_YEAR
from lossframe._claims.period import SURELY_MISSED, Days, Period, YearStart
from lossframe._claims.reading.side_tables.volume import Volumes
from lossframe._errors import InputError
from lossframe._numbers import first_few
from lossframe._settings import LONGEST_PERIOD
from lossframe._typing import Mask

_MOST_STRAYS, _STRAY_SHARE = 3, 0.01  # Strays number at most the larger of the two.
_NEAREST_YEARS, _MOST_YEARS_APART = 3, 20
_FAR = 10  # Empty years, beyond which any number of claims may share a placeholder such as 1970


def years_in(span: str) -> range:
    first, last = map(int, span.split("-"))
    return range(first, last + 1)


def stray_dates(dates: Days, rows: Mask, start: YearStart, volumes: Volumes | None) -> Mask:
    """The `rows` that are cut off from the rest by empty years which chance cannot explain.

    One mistyped year would otherwise stretch the period, and dilute the frequency.
    """
    years = np.where(rows, start.years_of(dates), 0)
    counts = np.bincount(years)[1:]
    held = np.flatnonzero(counts) + 1
    few, is_stray = max(_MOST_STRAYS, _STRAY_SHARE * counts.sum()), np.zeros(counts.size + 1, bool)
    for inwards in (held, held[::-1]):
        own = counts[inwards - 1]
        for place in np.flatnonzero(np.cumsum(own) < counts.sum() / 2).tolist():
            outer, near = own[: place + 1], inwards[place + 1 :][:_NEAREST_YEARS]
            rate = counts[near - 1].sum() / (abs(near[-1] - near[0]) + 1)
            empty_years = abs(inwards[place + 1] - inwards[place]) - 1
            is_slip = outer.sum() <= min(few, counts.sum() / 5) and outer.max() < rate / 2 + 1
            is_placeholder = empty_years >= _FAR and outer.size <= _MOST_STRAYS
            if rate * empty_years > SURELY_MISSED and (is_slip or is_placeholder):
                is_stray[inwards[: place + 1]] = True
    if volumes is not None:
        is_stray[[year for year in volumes.years if year < is_stray.size]] = False
    return np.asarray(is_stray[years])


def refuse_placeholders(dates: Days, rows: Mask, row_number: Callable[[int], str]) -> None:
    """A date such as 2099-12-31 for "unknown" would multiply amounts many times over."""
    if not (days := dates[rows & ~np.isnat(dates)].astype(np.int64)).size:
        return
    held = np.flatnonzero(np.bincount(days - days.min())) + days.min()
    gaps = np.diff(held)
    if gaps.size and gaps.max() > _MOST_YEARS_APART * DAYS_PER_YEAR:
        before, after = held[gaps.argmax() :][:2]
        odd = np.datetime64(int(before if 2 * np.sum(days <= before) < days.size else after), "D")
        raise InputError(
            f"Row {row_number(int((rows & (dates == odd)).argmax()))}: {odd} is over "
            f"{_MOST_YEARS_APART} years from the other claims, so it looks like a placeholder, and "
            "--trend would blow amounts up. Correct it, or leave it blank."
        )


def period_of(
    dates: Days, start: YearStart, span: str | None, volumes: Volumes | None
) -> Period | None:
    years = start.years_of(dates)
    if not years.any():
        return None
    period = years_in(span) if span else range(int(years[years > 0].min()), int(years.max()) + 1)
    if volumes is None:
        return Period(period) if len(period) <= LONGEST_PERIOD else None
    if missing := [str(year) for year in period if year not in volumes.years]:
        raise InputError(
            f"--volume has no row for {first_few(missing, 5)}, or one of zero. Add one, or narrow "
            "the period with --years."
        )
    if empty := [str(year) for year in period if not volumes.years[year].reported]:
        raise InputError(
            f"--volume says that no claim of {first_few(empty)} is reported yet. Leave that out "
            "with --years."
        )
    for year in period:
        if covered := volumes.years[year].covered:
            own = dates[years == year]
            if np.any((own < covered[0]) | (own >= covered[1])):
                raise InputError(
                    f"--volume covers {year} only from {covered[0]} to {covered[1] - 1}, and that "
                    "year has other claims. Complete it, or leave it out with --years."
                )
    priced = max(volumes.years)
    return Period(
        period,
        {year: own.volume / volumes.years[priced].volume for year, own in volumes.years.items()},
        {year: own.reported for year, own in volumes.years.items()},
        {year: own.share_covered for year, own in volumes.years.items()},
        priced,
    )
