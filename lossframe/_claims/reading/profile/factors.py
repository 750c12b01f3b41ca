"""Reads a table of increased limit factors, as the expression that gives its curve."""

from __future__ import annotations

from lossframe._claims.reading.band_labels import edge_of
from lossframe._claims.reading.profile.headings import unit_of
from lossframe._claims.reading.side_tables.column import number_in
from lossframe._claims.reading.side_tables.grid import grids_of
from lossframe._claims.reading.side_tables.reference import TableReference
from lossframe._claims.reading.table import Cell, shown
from lossframe._errors import InputError
from lossframe._settings import FACTOR_TABLE


def limit_factors_in(reference: TableReference) -> str:
    """The table has a limit and then its factor in each row. Limits may be percentages."""
    grids = list(grids_of(reference, None).values())
    rows = [[cell for cell in row if cell != ""] for row in grids[0]] if len(grids) == 1 else []
    headings = [shown(row[0]) for row in rows if len(row) == 2 and number_in(row[0]) is None]
    unit = (0.01 if "%" in headings[0] else unit_of(headings[0])) if headings else 1.0
    rows = [row for row in rows if row and number_in(row[0])]
    if len(rows) < 2 or any(len(row) != 2 or number_in(row[1]) is None for row in rows):
        raise InputError(
            "A file for --curve is a saved result, or one table with two columns: each limit, and "
            "its factor. In a workbook, end its name with '#sheet=NAME'."
        )
    figures = (f"{_limit(limit, unit)!r},{number_in(factor)!r}" for limit, factor in rows)
    return f"{FACTOR_TABLE}({','.join(figures)})"


def _limit(cell: Cell, unit: float) -> float:
    """A limit of "250,000" or "250.000" is whole, while a factor of "1.250" is not."""
    if (edge := edge_of(cell) if isinstance(cell, str) else None) is None:
        return (
            (number_in(cell) or 0.0) / 100
            if "%" in shown(cell)
            else (number_in(cell) or 0.0) * unit
        )
    return edge.value(None if unit == 1 else ".") * (1 if edge.power else unit)
