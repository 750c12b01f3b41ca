"""A table whose cells are already words. It knows nothing of where it will be shown."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from lossframe._keywords import in_keywords
from lossframe._numbers import UNKNOWN, figure
from lossframe._records.risk import Ends, Estimated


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

    def for_python(self) -> Table:
        """The table with keywords in place of the flags that its notes name."""
        notes, row_notes = ([*map(in_keywords, own)] for own in (self.notes, self.row_notes))
        return replace(self, notes=notes, row_notes=row_notes)


def by_columns(title: str, columns: dict[str, list[str]], notes: list[str]) -> Table:
    """A table made from its columns, without those in which nothing is known."""
    kept = {name: cells for name, cells in columns.items() if set(cells) != {UNKNOWN}}
    return Table(title, list(kept), list(zip(*kept.values(), strict=True)), notes)


def interval(ends: Ends | None, error: float | None = None) -> str:
    if ends is None or ends.low is None or ends.high is None:
        return UNKNOWN
    return " to ".join(figure(end, _finite(error), digits=3) for end in (ends.low, ends.high))


def estimate(cell: Estimated) -> str:
    """A value, rounded to what its standard error or its interval supports."""
    return figure(cell.value, _error_of(cell))


def rounded_like(value: float | None, cell: Estimated) -> str:
    """A figure that is to be compared with the cell's, so that equal ones look equal."""
    return figure(value, _error_of(cell))


def its_range(cell: Estimated) -> str:
    return interval(cell, _error_of(cell))


def _error_of(cell: Estimated) -> float | None:
    """The lower half of an interval shows the doubt best, since the upper may be endless."""
    if cell.low is not None and cell.value is not None and cell.value > cell.low:
        return _finite((cell.value - cell.low) / 2)
    return None


def _finite(error: float | None) -> float | None:
    return error if error and error < float("inf") else None
