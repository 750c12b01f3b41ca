"""A table whose cells are already words. It knows nothing of where it will be shown."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from lossframe._numbers import UNKNOWN, figure


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    text_columns: Sequence[int] = (0,)
    """These are set to the left and may wrap. The rest hold figures."""
    sort_keys: Sequence[Sequence[float | None]] = ()
    """The unrounded figure behind each cell, for a table that a reader can sort."""
    row_notes: Sequence[str] = ()
    """What to say under each row, where there is room."""


def interval(cell: dict[str, Any] | None, error: float | None = None) -> str:
    if not cell or cell.get("low") is None or cell.get("high") is None:
        return UNKNOWN
    ends = [figure(cell[end], _finite(error), digits=3) for end in ("low", "high")]
    return " to ".join(ends)


def estimate(cell: dict[str, Any]) -> str:
    """A value, rounded to what its standard error or its interval supports."""
    return figure(cell["value"], error_of(cell))


def error_of(cell: dict[str, Any]) -> float | None:
    """The lower half of an interval shows the doubt best, since the upper may be endless."""
    if cell.get("low") is not None and cell["value"] is not None and cell["value"] > cell["low"]:
        return _finite((cell["value"] - cell["low"]) / 2)
    return None


def _finite(error: float | None) -> float | None:
    return error if error and error < float("inf") else None
