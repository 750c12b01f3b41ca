"""What was known of each claim at the end of each of its development years."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lossframe._typing import Array, Mask


@dataclass(frozen=True)
class History:
    """A row for each claim, and a column for each age.

    An age is the year of a valuation less that of the accident. The valuations are those on the
    anniversaries of `as_at`, so each is a whole year after the last.
    """

    amounts: Array
    """Ground-up, and never over the limit. NaN before the claim was listed, and after `as_at`."""
    is_open: Mask
    """Where the status is not known, every claim counts as open."""
    as_at: np.datetime64
    first_valued: int
    """The year of the earliest of those valuations."""
    has_status: bool
    shows_growth: bool
    """False for a single valuation, whose amounts only repeat from the age at which they came."""
    youngest: int = 0
    """Of a single valuation: the file's latest accident year, even if `--years` leaves it out."""

    def subset(self, rows: Any) -> History:
        return replace(self, amounts=self.amounts[rows], is_open=self.is_open[rows])

    def __mul__(self, factors: Array) -> History:
        """Indexing gives all of a claim's amounts the factor of its accident date.

        Inflation after the accident is part of the claim's growth, and so is counted only there.
        """
        return replace(self, amounts=self.amounts * factors[:, None])
