"""Claims per month, and amounts per year."""

from __future__ import annotations

import numpy as np

from lossframe._claims.claims import Claims, details_of, subset
from lossframe._claims.points import distinct
from lossframe._claims.summary import summarise, weighted_quantile
from lossframe._records.claims import Timeline, Year
from lossframe._records.record import tally
from lossframe._typing import Array


def timeline(claims: Claims) -> Timeline | None:
    """Claims in each month from the first to the last, and a summary of each year with claims.

    None without dates. Rows without a date are left out, and "months" is empty where only the
    year of each date is known.
    """
    if (dates := details_of(claims).dates) is None:
        return None
    amounts, weight = claims.amounts, claims.weight
    if not (dated := ~np.isnat(dates)).all():
        dates, amounts = dates[dated], amounts[dated]
        weight = None if weight is None else weight[dated]
    if not dates.size:
        return None
    # The calendar is worked out once for each day in the span, not once for each claim.
    days = dates.view(np.int64)
    first, last = days.min(), days.max()
    month_of_day = np.arange(first, last + 1).view("datetime64[D]").astype("datetime64[M]")
    day = days - first

    months = {}
    if details_of(claims).months_known:
        # A row of counts stands for as many claims as it counts.
        per_row = weight
        if claims.counts:
            per_row = amounts if weight is None else amounts * weight
        month = (month_of_day - month_of_day[0]).astype(np.intp)
        totals = np.bincount(month, np.bincount(day, per_row))
        names = month_of_day[0] + np.arange(totals.size).astype("timedelta64[M]")
        months = dict(zip(map(str, names), map(tally, totals), strict=True))

    del day
    year = details_of(claims).year_start.years_of(dates)
    years = {}
    for number in np.flatnonzero(np.bincount(year)):
        rows = np.flatnonzero(year == number)
        if claims.upper is None and claims.rounded is None:
            years[str(number)] = _year(amounts[rows], None if weight is None else weight[rows])
        else:
            own = summarise(subset(claims, np.flatnonzero(dated)[rows], ids=None))
            sizes = own.sum, own.mean, own.min, own.q1, own.median, own.q3, own.max
            years[str(number)] = Year(own.count, *sizes)
    return Timeline(months, years)


def _year(amounts: Array, weight: Array | None) -> Year:
    values, weights = distinct(amounts, weight)
    n, total = float(weights.sum()), float((values * weights).sum())
    q1, median, q3 = weighted_quantile(values, weights, (0.25, 0.5, 0.75)).tolist()
    return Year(tally(n), total, total / n, float(values[0]), q1, median, q3, float(values[-1]))
