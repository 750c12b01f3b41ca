"""What the terms of each row do to its claim: truncate it, or censor it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lossframe._claims.arrays import extremes, is_shared, open_ended
from lossframe._claims.claims import Claims
from lossframe._typing import Array, Mask
from lossframe._window import Window


class RowWindows(NamedTuple):
    """Each row's loss is seen only above `low` and up to `high`, which are 0 and infinity for a row
    with no such term. A figure that all rows share takes no memory."""

    low: Array
    high: Array

    @property
    def widest(self) -> Window:
        """The smallest window that holds the window of every row."""
        return Window(extremes(self.low)[0], extremes(self.high)[1]) if self.low.size else Window()

    @property
    def narrowest(self) -> Window:
        """The largest window that lies within the window of every row."""
        return Window(extremes(self.low)[1], extremes(self.high)[0]) if self.low.size else Window()

    @property
    def hide_large_losses(self) -> bool:
        return bool(self.high.size) and extremes(self.high)[0] < math.inf


def windows_of(claims: Claims) -> RowWindows:
    shape = claims.amounts.shape
    return RowWindows(
        np.broadcast_to(0.0, shape) if claims.deductible is None else claims.deductible,
        np.broadcast_to(np.inf, shape) if claims.ceiling is None else claims.ceiling,
    )


def differing_terms(claims: Claims) -> dict[str, Array]:
    """The terms that are not the same for every row, by name."""
    terms = {"deductible": claims.deductible, "limit": claims.limit, "ceiling": claims.ceiling}
    return {name: x for name, x in terms.items() if x is not None and not is_shared(x)}


def censored_rows(claims: Claims) -> Mask:
    """The rows that are open, at a limit, or a band with no end."""
    return open_ended(claims.amounts, claims.upper, claims.open, claims.limit)


def is_banded(claims: Claims) -> bool:
    """Whether any row is a band with two ends, or may be one."""
    upper = claims.upper
    if claims.rounded or (
        upper is not None and ((upper > claims.amounts) & (upper < np.inf)).any()
    ):
        return True
    return windows_of(claims).hide_large_losses and bool(censored_rows(claims).any())
