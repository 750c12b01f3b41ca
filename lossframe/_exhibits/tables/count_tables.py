"""Observed against expected frequencies of counts."""

from __future__ import annotations

from lossframe._exhibits.tables.table import Table
from lossframe._fits.diagnostics.frequencies import MOST_CELLS
from lossframe._numbers import exact, figure
from lossframe._records.fits import FitRecord
from lossframe._records.run import Findings

_ROOM = 80


def frequency_table(findings: Findings, fits: list[FitRecord]) -> Table | None:
    """Observed and expected frequencies, for as many fits as a line has room for."""
    if not (section := findings.frequencies):
        return None
    columns = [["count", *section.labels], ["observed", *map(exact, section.observed)]]
    for fit in fits:
        column = [fit.family, *map(_expected, fit.expected or ())]
        width = sum(max(map(len, cells)) + 2 for cells in [*columns, column])
        if width <= _ROOM or len(columns) == 2:
            columns.append(column)
    notes = []
    if section.exposure is not None:
        total = exact(round(section.exposure, 2))
        notes.append(f"Each row is taken at its own exposure; they add up to {total}.")
    if section.counts[-1] >= MOST_CELLS:
        notes.append("Large counts are grouped.")
    heading, *rows = zip(*columns, strict=True)
    return Table("Observed and expected frequencies", heading, rows, notes, ())


def _expected(rows: float) -> str:
    return f"{rows:,.1f}" if rows >= 0.95 else figure(rows, digits=1) if rows >= 0.01 else "<0.01"
