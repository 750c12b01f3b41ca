"""The years of experience, and their volumes."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

LONGEST = 300  # years


class Period(NamedTuple):
    years: range
    volume: Mapping[int, float] = {}
    """As a share of that of the year being priced."""
    reported: Mapping[int, float] = {}
    priced: int | None = None
    indexed_to: str | None = None

    def of_segment(self, labels: Collection[str], dates: NDArray[np.datetime64] | None) -> Period:
        """A segment has all the years of its file, unless it is one of them."""
        years = years_of(dates) if dates is not None and dates.size else np.zeros(1, np.int16)
        if (year := int(years[0])) == years.min() == years.max() and str(year) in labels:
            return self._replace(years=range(year, year + 1))
        return self


def years_of(dates: NDArray[np.datetime64]) -> NDArray[np.int16]:
    """0 where there is no date. The calendar is worked out once for each day in the span."""
    found = np.zeros(dates.size, dtype=np.int16)
    if (days := dates[(dated := ~np.isnat(dates))].view(np.int64)).size:
        span = np.arange(days.min(), days.max() + 1).view("datetime64[D]")
        found[dated] = (span.astype("datetime64[Y]").astype(np.int16) + 1970)[days - days.min()]
    return found
