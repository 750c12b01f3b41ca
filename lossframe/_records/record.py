"""The base of every record, and the ranges that its numbers are checked against on loading."""

from __future__ import annotations

import math
from typing import Annotated

from msgspec import Meta, Struct


class Record(Struct, frozen=True, omit_defaults=True):
    """A field with a default is a key that may be absent. Unknown keys are ignored."""

    def _always_written(self) -> tuple[str, ...]:
        """The fields that readers of the JSON count on, even where they equal their defaults.

        Released versions wrote these fields always, and a program may look them up.
        """
        return ()


_LARGEST = 1.79e308

Finite = Annotated[float, Meta(ge=-_LARGEST, le=_LARGEST)]
Size = Annotated[float, Meta(ge=0, le=_LARGEST)]
Share = Annotated[float, Meta(ge=0, le=1 + 1e-9)]
NotNegative = Annotated[float, Meta(ge=0)]
Whole = Annotated[int, Meta(ge=0)]
Tally = Whole | Size  # of claims, which weights can make fractional
Numeral = Annotated[str, Meta(pattern=r"^-?\d+(\.\d+)?(e[-+]?\d{1,3})?$")]


def known(value: float | None) -> float | None:
    """A record holds an unknown figure as None, never as NaN."""
    return None if value is None or math.isnan(value) else float(value)


def tally(count: float) -> float:
    return int(count) if float(count).is_integer() else float(count)
