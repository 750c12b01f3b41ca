"""The years of experience, and their volumes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Period(NamedTuple):
    years: range
    volume: Mapping[int, float] = {}
    """As a share of that of the year being priced."""
    reported: Mapping[int, float] = {}
    priced: int | None = None
    indexed_to: str | None = None


def years_of(dates: NDArray[np.datetime64]) -> NDArray[np.int16]:
    """0 where there is no date. The calendar is worked out once for each day in the span."""
    found = np.zeros(dates.size, dtype=np.int16)
    if (days := dates[(dated := ~np.isnat(dates))].view(np.int64)).size:
        span = np.arange(days.min(), days.max() + 1).view("datetime64[D]")
        found[dated] = (span.astype("datetime64[Y]").astype(np.int16) + 1970)[days - days.min()]
    return found
