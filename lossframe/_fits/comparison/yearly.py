"""Warnings about the numbers of claims by year, from which a frequency would be taken."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from lossframe._claims.claims import Claims, details_of
from lossframe._claims.period import CALENDAR_YEAR, SURELY_MISSED
from lossframe._numbers import counted, figure, first_few
from lossframe._records.book import Book
from lossframe._records.notice import Notice, coded
from lossframe._typing import Array

_FEWEST_OTHERS, _LATE_YEARS, _FEWEST_FOR_TREND = 3, 3, 5
_SHORT, _UNLIKELY = 0.7, 2.33  # a share of the usual count, and standard errors under it
_FAR_SHORT = 0.4  # The same share for a first year, which is more often small by right
_MISSED_CLAIMS, _MISSED_DAYS = 5.0, 45
_WORSE = 2.5  # The rise in deviance that shows a volume to be at odds with the counts
_STEEP = 0.2  # the change in logs over the whole period that is worth a word


def about_the_years(book: Book, exposure: Array, claims: Claims) -> list[Notice]:
    """`exposure` puts the counts on one basis."""
    counts = np.array([year.claims for year in book.years], dtype=float)
    parts = _part_years(book, claims) if details_of(claims).months_known else {}
    start, end = int(book.years[0].year in parts), counts.size - (book.years[-1].year in parts)
    found, first, last = (
        coded("part_year", *parts.values()),
        book.years[0].year,
        book.years[-1].year,
    )
    if not (seen := np.flatnonzero(counts)).size:
        return found
    rate = counts.sum() / exposure[seen[0] : seen[-1] + 1].sum()
    empty = []
    if rate * exposure[: seen[0]].sum() > _MISSED_CLAIMS:
        start, empty = int(seen[0]), [f"before {first + seen[0]}"]
    if rate * exposure[seen[-1] + 1 :].sum() > _MISSED_CLAIMS:
        end, empty = int(seen[-1]) + 1, [*empty, f"after {first + seen[-1]}"]
    faults = [
        f"There is no claim {' or '.join(empty)}, though the period is {first} to {last},"
    ] * bool(empty)

    def incomplete(place: int, usual: float) -> str:
        own = f"{counted(counts[place], 'claim')} against {figure(usual, digits=2)} a year"
        return f"{first + place}, with {own}, looks incomplete,"

    for _ in range(min(_LATE_YEARS, end - start - _FEWEST_OTHERS)):
        if (usual := _if_short(counts[start:end], exposure[start:end])) is None:
            break
        faults.append(incomplete(end := end - 1, usual))
    # The first year is held against the next few alone, since a book may have grown since.
    early = np.arange(start, end)[: _FEWEST_OTHERS + 1][::-1]
    usual = _if_short(counts[early], exposure[early]) if early.size > _FEWEST_OTHERS else None
    if usual is not None and counts[start] < _FAR_SHORT * usual:
        faults.append(incomplete(start, usual))
        start += 1
    advice = (
        f"Add --years {first + start}-{first + end - 1}, or give the share reported in --volume."
    )
    for fault in faults:
        found += coded("incomplete_year", f"{fault} which would make a frequency too low. {advice}")
    gaps = []
    for before, after in pairwise(seen.tolist()):
        lacking = exposure[before + 1 : after].sum()
        if counts.sum() * lacking / (exposure.sum() - lacking) > SURELY_MISSED:
            gaps += [str(first + place) for place in range(before + 1, after)]
    if gaps:
        found += coded(
            "empty_years",
            f"There is no claim in {first_few(gaps, 5)}, which chance cannot explain. If the file "
            "lacks those claims, a frequency is too low. Add them, or keep the later years with "
            "--years.",
        )
    level = _about_the_level(book, slice(start, end), counts, exposure, claims)
    return found + coded("changing_frequency", level)


def _about_the_level(
    book: Book, whole_years: slice, counts: Array, exposure: Array, claims: Claims
) -> str | None:
    """Whether the counts stay level once they are on one basis. Advice names only what is new."""
    volume = np.array([year.volume for year in book.years])[whole_years]
    counts, exposure = counts[whole_years], exposure[whole_years]
    slope, has_volume = _trend(counts, exposure), book.priced is not None
    change = f"{'rises' if slope > 0 else 'falls'} by about {abs(math.expm1(slope)):.0%} a year"
    if slope and has_volume:
        fault = f"The volume does not explain the counts: the rate of claims on it {change}"
    elif slope:
        fault = f"The number of claims {change}"
    elif has_volume and _deviance(counts, exposure) > _WORSE * max(
        _deviance(counts, exposure / volume), counts.size
    ):
        fault = "The volume does not explain the counts: they vary more with it than without"
    else:
        return None
    remedies = ["check the volumes" if has_volume else "allow for a changing book with --volume"]
    options = details_of(claims).origin.options
    if options.index is None and options.trend is None:
        remedies.append("allow for inflation with --index")
    remedies.append("or keep the later years with --years")
    advice = ", ".join(remedies).capitalize()
    return f"{fault}, so the average of past years is a poor guide to the next. {advice}."


def _part_years(book: Book, claims: Claims) -> dict[int, str]:
    """The first or last year, if it has a stretch at its edge too long to be empty by chance."""
    dates = details_of(claims).dates
    if dates is None or not (dates := dates[~np.isnat(dates)]).size:
        return {}
    first, last = dates.min(), dates.max()
    # Dates that are only months or quarters leave a gap of their own at each edge.
    seen = np.flatnonzero(np.bincount((dates - first).astype(np.int64)))
    spacing = float(np.diff(seen).mean()) if seen.size > 1 else math.inf
    found = {}
    opening, closing = book.years[0], book.years[-1]
    first_day = details_of(claims).year_start.first_day
    for year, day, edge, verb in (
        (opening, first, first_day(opening.year), "start"),
        (closing, last, first_day(closing.year + 1) - np.timedelta64(1, "D"), "stop"),
    ):
        gap = abs(int((edge - day).astype(np.int64)))
        if year.reported == 1 and max(_MISSED_DAYS, _MISSED_CLAIMS * spacing) < gap < 365:
            found[year.year] = (
                f"The claims {verb} on {day}, so {year.year} looks like a part year, and a "
                "frequency counts it as a whole one. Leave it out with --years, or give its share "
                "in --volume."
            )
    if len(found) == 2 and details_of(claims).year_start == CALENDAR_YEAR:
        found[closing.year] += " For treaty years that start on another day, add --year-start."
    return found


def _if_short(counts: Array, exposure: Array) -> float | None:
    """What the other years lead one to expect of the last, if it has far fewer."""
    expected = exposure * counts[:-1].sum() / exposure[:-1].sum()
    if not counts[-1] < _SHORT * expected[-1]:
        return None
    spread = _dispersion(counts[:-1], expected[:-1], 1) * (1 + exposure[-1] / exposure[:-1].sum())
    gap = 2 * (math.sqrt(expected[-1]) - math.sqrt(counts[-1] + 0.25))
    return float(expected[-1]) if gap > _UNLIKELY * math.sqrt(spread) else None


def _trend(counts: Array, exposure: Array) -> float:
    """The yearly change in logs by Poisson regression, or 0 if chance could explain it."""
    if counts.size < _FEWEST_FOR_TREND or np.count_nonzero(counts) < 2:
        return 0.0
    time, slope = np.arange(counts.size) - (counts.size - 1) / 2, 0.0
    for _ in range(25):
        expected = exposure * np.exp(slope * time)
        expected *= counts.sum() / expected.sum()
        information = expected @ (time - expected @ time / counts.sum()) ** 2
        slope += float(np.clip((counts - expected) @ time / information, -0.2, 0.2))
    freedom = counts.size - 2
    critical = 1.96 + 2.4 / freedom + 3.8 / freedom**2  # Student's 97.5% point, nearly
    error = math.sqrt(_dispersion(counts, expected, 2) / information)
    return slope if abs(slope) > max(critical * error, _STEEP / counts.size) else 0.0


def _deviance(counts: Array, exposure: Array) -> float:
    """Poisson's, about one rate of claims for all the years."""
    expected = exposure * counts.sum() / exposure.sum()
    some = counts > 0
    return 2 * float(counts[some] @ np.log(counts[some] / expected[some]))


def _dispersion(counts: Array, expected: Array, fitted: int) -> float:
    """Pearson's, and never under the Poisson's."""
    squares = (counts - expected) ** 2 / np.maximum(expected, 1e-9)
    return max(float(squares.sum()) / (counts.size - fitted), 1.0)
