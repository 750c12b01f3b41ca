"""Many equally likely futures of a file's claims."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.claims import Claims, changed, details_of, subset
from lossframe._claims.development.late import LateClaims
from lossframe._claims.development.moves import Moves
from lossframe._claims.development.triangle import Triangle
from lossframe._claims.spacing import even_normals
from lossframe._typing import Array, Codes, Mask

_FUTURES, _FEWEST_FUTURES, _MOST_OUTCOMES = 240, 60, 12_000_000
_AT_ONCE = 1 << 19  # Outcomes
# The future may be unlike the past. These are standard deviations, in logs, which all the claims of
# one future share: of a claim that is still to change, and for each unit of a user's own factor.
_UNLIKE_THE_PAST, _DOUBT_OF_FACTOR = 0.06, 0.25


class Starts(NamedTuple):
    """The file's `real` claims as they stand, then each possible late claim as it would come."""

    claims: Claims
    """Their amounts have been raised by any `--ldf`."""
    real: int
    year: Codes
    age: Codes
    is_open: Mask
    deductible: Array
    limit: Array
    stop: Array
    """A claim that grows to this is left out, since a late claim stands for it."""
    ldf: Array


class Futures(NamedTuple):
    """Each outcome is one of the `starts` in one future. A real claim is left out of the futures in
    which it ends just as it stands."""

    number: int
    starts: Starts
    future: NDArray[np.int32]
    row: NDArray[np.int32]
    amount: Array
    shocked: Array
    """The amount, if that future is unlike the past."""
    open_share: float
    """Of the ultimate amount, at the oldest age."""


def starts_of(whole: Triangle, own: Mask, late: LateClaims) -> Starts:
    """The real claims are the triangle's `own` rows."""
    real, rows = int(own.sum()), np.append(np.flatnonzero(own), late.donor)
    age = np.append(whole.age[own], late.age)
    amounts, is_open = np.nan_to_num(whole.amounts[rows, age]), whole.history.is_open[rows, age]
    deductible, limit = whole.deductible[rows], whole.limit[rows]
    # Older years show only which claims passed the threshold, so late claims are of those alone.
    deductible[real:] = np.maximum(deductible[real:], whole.threshold)
    stop = np.full(rows.size, np.inf)
    stop[:real][whole.arrival[own] > whole.oldest] = whole.threshold

    details, year = details_of(whole.claims), np.append(whole.year[own], late.year)
    options = details.origin.options
    factors = np.array([*map(float, options.ldf), options.tail_factor or 1.0])
    ages = whole.history.youngest - whole.period.years[0] - whole.year[rows]
    ldf = np.where(is_open & bool(options.ldf), factors[np.clip(ages, 0, factors.size - 1)], 1.0)
    amounts = _grown(amounts, ldf, deductible * details.paid, limit)
    if not details.paid:  # An open claim that its factor would take past the threshold is unseen.
        deductible = np.minimum(deductible * np.maximum(ldf, 1), limit * (1 - 1e-9))

    first_days = np.array([details.year_start.first_day(y) for y in whole.period.years])
    assert details.dates is not None
    into_year = np.minimum(details.dates[rows] - first_days[whole.year[rows]], np.timedelta64(364))
    dates = np.append(details.dates[rows[:real]], (first_days[year] + into_year)[real:])
    claims = subset(whole.claims, rows, amounts=amounts, dates=dates, recorded=None, segments=None)
    claims = claims if claims.deductible is None else changed(claims, deductible=deductible)
    return Starts(claims, real, year, age, is_open, deductible, limit, stop, ldf)


def futures_of(
    starts: Starts, moves: Moves | None, late: LateClaims, last_ages: Codes, tail_factor: float
) -> Futures:
    """Takes the claims of each accident year to that year's last age. Without `moves`, a claim
    keeps the amount that it comes with."""
    count = _FUTURES
    while count > _FEWEST_FUTURES and count * starts.real > _MOST_OUTCOMES:
        count //= 2
    rng = np.random.RandomState(0)  # NumPy never changes this generator's numbers.
    late_future, late_row = late.drawn(count, rng)
    is_in_time = (
        starts.age[starts.real + late_row] <= last_ages[starts.year[starts.real + late_row]]
    )
    late_future, late_row = late_future[is_in_time], starts.real + late_row[is_in_time]
    shocks = rng.permutation(even_normals(count))
    unlike = math.hypot(_UNLIKE_THE_PAST, moves.shift.change / 2 if moves else 0.0)
    start, base = starts.claims.amounts, starts.deductible * details_of(starts.claims).paid
    states = starts.is_open.astype(np.int32), starts.limit, starts.stop
    ages = starts.age.astype(np.int32), last_ages[starts.year].astype(np.int32)
    doubt_of_ldf = _DOUBT_OF_FACTOR * np.abs(np.log(starts.ldf))

    found, totals = [], np.zeros(2)
    step = max(_AT_ONCE // (starts.real + late_row.size // count), 1)
    for first in range(0, count, step):
        these = np.arange(first, min(first + step, count))
        own = slice(*late_future.searchsorted([first, first + step]))
        future = np.append(np.repeat(these, starts.real), late_future[own]).astype(np.int32)
        row = np.append(np.tile(np.arange(starts.real), these.size), late_row[own]).astype(np.int32)
        amount = before = start[row]
        is_open = starts.is_open[row]
        if moves:
            amount, status = moves.walker.walk(row, future, start, *states, *ages, first)
            is_open = status > 0
        totals += amount[is_open].sum(), amount.sum()
        is_new = (amount != before) | (row >= starts.real)
        kept = np.flatnonzero(is_new | (doubt_of_ldf > 0)[row] | (is_open & (tail_factor != 1)))
        future, row, tail = future[kept], row[kept], np.where(is_open[kept], tail_factor, 1.0)
        limit = starts.limit[row]
        amount = _grown(amount[kept], tail, base[row], limit)
        doubt = unlike * is_new[kept] + doubt_of_ldf[row] + _DOUBT_OF_FACTOR * np.abs(np.log(tail))
        shocked = _grown(amount, np.exp(doubt * shocks[future]), base[row], limit)
        found.append((future, row, amount, shocked))
    future, row, amount, shocked = (np.concatenate(column) for column in zip(*found, strict=True))
    return Futures(count, starts, future, row, amount, shocked, totals[0] / (totals[1] or 1))


def _grown(amounts: Array, factors: Array, base: Array, limit: Array) -> Array:
    """Only the part above `base` grows, and never past the limit. A claim at its limit is known
    only to be at least that, so it stays there."""
    stays = (factors == 1) | (amounts >= limit) | (amounts <= base)
    return np.where(stays, amounts, np.minimum(base + (amounts - base) * factors, limit))
