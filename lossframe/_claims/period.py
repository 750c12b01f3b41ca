"""The years of experience, and their volumes."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

SURELY_MISSED = 15  # So many claims are never absent from empty years by chance.

Days: TypeAlias = NDArray[np.datetime64]


class YearStart(NamedTuple):
    """The day on which each year of experience starts. A year is named by that day's year."""

    month: int = 1
    day: int = 1

    @classmethod
    def of(cls, text: str | None) -> YearStart:
        """Reads text that ends in a month and a day, such as 07-01. None is the calendar year."""
        return cls(*map(int, text.split("-")[-2:])) if text else cls()

    def __str__(self) -> str:
        return f"{self.month:02}-{self.day:02}"

    def first_day(self, year: int, months_later: int = 0) -> np.datetime64:
        month = np.datetime64(12 * (year - 1970) + self.month - 1 + months_later, "M")
        return np.datetime64(f"{month}-{self.day:02}")

    def middle(self, year: int) -> np.datetime64:
        return self.first_day(year, 6)

    def years_of(self, dates: Days) -> NDArray[np.int16]:
        """0 where there is no date. The year is worked out once for each day in the span."""
        found = np.zeros(dates.size, dtype=np.int16)
        if (days := dates[(dated := ~np.isnat(dates))].view(np.int64)).size:
            span = np.arange(days.min(), days.max() + 1).view("datetime64[D]")
            months = (span - np.timedelta64(self.day - 1, "D")).astype("datetime64[M]")
            years = (months.astype(np.int64) - (self.month - 1)) // 12 + 1970
            found[dated] = years.astype(np.int16)[days - days.min()]
        return found


CALENDAR_YEAR = YearStart()


class Period(NamedTuple):
    years: range
    volume: Mapping[int, float] = {}
    """Each year's volume, as a share of the volume of the year being priced."""
    reported: Mapping[int, float] = {}
    covered: Mapping[int, float] = {}
    """The share of each year that its volume, and so the file, covers."""
    priced: int | None = None
    indexed_to: str | None = None
    """The day that an index brought the amounts to, or its year, as the output names it."""
    indexed_day: np.datetime64 | None = None
    per_undated_row: float = 0.0
    """How many of the period's rows a row is worth, if it was dropped for having no date."""

    def of_segment(self, labels: Collection[str], years: NDArray[np.int16]) -> Period:
        """A segment has all the years of its file, unless it is one of them."""
        if years.size and (year := int(years[0])) == years.min() == years.max():
            return self._replace(years=range(year, year + 1)) if str(year) in labels else self
        return self
