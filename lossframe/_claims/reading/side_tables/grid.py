"""Every cell of a side table, before anything is known of its layout."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

from lossframe._claims.reading.layout import splits_a_number
from lossframe._claims.reading.opening import contents_of, sheet_named
from lossframe._claims.reading.side_tables.reference import SHEET, TableReference
from lossframe._claims.reading.source import Source
from lossframe._claims.reading.table import (
    PERCENT,
    Cell,
    Cells,
    Layout,
    SourceTable,
    decoded,
    shown,
)
from lossframe._errors import InputError

Grid: TypeAlias = list[list[Cell]]

_MOST_CELLS = 2_000_000


def grids_of(reference: TableReference, decimal: str | None) -> dict[str, Grid]:
    """A grid for each sheet that may be meant, by name. All its rows have one length."""
    source, sheet = reference.source, reference.roles.get(SHEET)
    if hasattr(source, "columns"):
        from lossframe._claims.reading.frames import frame_of

        return {"": _grid(frame_of(source))}
    if isinstance(source, Mapping) or hasattr(source, "items"):
        return {"": _of_mapping(source)}
    with contents_of(Source(source), None, decimal) as contents:
        if not isinstance(contents, SourceTable):
            names = [sheet_named(sheet, contents.names)] if sheet else contents.visible
            return {name: _grid(contents.sheet(name)) for name in names or contents.names}
        if sheet:
            raise InputError(f"{source} is not a workbook. Leave out {SHEET}=.")
        return {"": _grid(contents)}


def _of_mapping(figures: Any) -> Grid:
    from lossframe._claims.reading.series import cell_of

    rows: Grid = [[str(key), cell_of(value)] for key, value in figures.items()]
    return [["year", "figure"], *rows]


def _grid(table: SourceTable) -> Grid:
    width = table.layout.width if table.layout else max(map(len, table.head), default=0)
    rows: Grid = [list(table.layout.names)] if table.layout else []
    for block in table.cells(Layout([""] * width, 0, False, width), range(width)) if width else ():
        rows += map(list, zip(*(_cells(block[i]) for i in range(width)), strict=True))
        if len(rows) * width > _MOST_CELLS:
            raise InputError(f"It has over {_MOST_CELLS:,} cells. Keep only the series to use.")
    if table.separator and rows:
        _line_up(rows, table)
    return rows


def _cells(cells: Cells) -> list[Cell]:
    """A number that its format shows as a percentage becomes text with that sign."""
    found: list[Cell] = list(map(decoded, cells.text.tolist()))
    for row, number in enumerate([] if cells.numbers is None else cells.numbers.tolist()):
        if not math.isnan(number):
            is_percent = cells.units is not None and cells.units[row] == PERCENT
            found[row] = f"{100 * number:.10f}".rstrip("0") + "0%" if is_percent else number
    return found


def _line_up(rows: Grid, table: SourceTable) -> None:
    """R writes no heading over its row names. A row that is too long for another reason may have a
    figure that was split at its commas."""
    heading, *below = table.head
    if all(len(row) == len(heading) + 1 and row[0] == str(i) for i, row in enumerate(below, 1)):
        rows[0] = ["", *rows[0][:-1]] if below else rows[0]
        return
    worded = [len(row) for row in table.head if any(map(str.isalpha, "".join(map(shown, row))))]
    for number, row in enumerate(table.head if table.separator == "," and worded else (), 1):
        if 1 < max(worded) < len(row) and row[-1] and splits_a_number(list(map(shown, row))):
            raise InputError(
                f"Row {number} has more cells than the headings, so a figure may be split at its "
                "commas. Put quotation marks around it, or leave them out."
            )
