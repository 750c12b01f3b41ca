"""The rating factors of a table of claims."""

from __future__ import annotations

import numpy as np

from lossframe._claims.cleaning import Reason
from lossframe._claims.factors import Factors, missing_in
from lossframe._claims.reading.factor_columns import FactorReader, check_not_identifier
from lossframe._claims.reading.scan import Scan
from lossframe._claims.segments import Labels
from lossframe._numbers import counted, listed
from lossframe._typing import Mask


class FactorRows:
    """`reasons` has the rows that are left out for their factors, and `warnings` says so."""

    def __init__(self, scan: Scan, used: Mask, decimal: str | None) -> None:
        terms = scan.plan.factors
        places = {part.name: (part, place) for term in terms for part, place in term}
        reader = FactorReader(scan.table, scan.cells, used, decimal, scan.row_number)
        found = reader.read(list(places.values()))
        self._parts = {part.name: part for part, _ in found}
        self._factors = Factors(
            [[self._parts[part.name] for part, _ in term] for term in terms],
            {part.name: column for part, column in found},
        )
        blank: dict[str, Mask] = {}
        unlogged: dict[str, Mask] = {}
        for part, column in found:
            missing = missing_in(column) & used
            if part.form == "log" and not isinstance(column, Labels):
                unlogged[part.column] = missing & (column == -np.inf)
                missing &= ~unlogged[part.column]
            blank[part.column] = missing
        self.reasons: dict[Reason, Mask] = {}
        self.warnings: list[str] = []
        self._leave_out(Reason.MISSING_FACTOR, blank, "for a missing factor", "")
        advice = " To keep such rows, use bands() or the number itself."
        self._leave_out(
            Reason.FACTOR_NOT_POSITIVE, unlogged, "since only a number above 0 has a log", advice
        )

    def of(self, used: Mask, n: float) -> Factors:
        factors = self._factors if used.all() else self._factors.subset(np.flatnonzero(used))
        for name, column in factors.columns.items():
            check_not_identifier(self._parts[name], column, n)
        return factors

    def _leave_out(self, reason: Reason, by_column: dict[str, Mask], why: str, advice: str) -> None:
        counts = {name: int(np.count_nonzero(rows)) for name, rows in by_column.items()}
        if not any(counts.values()):
            return
        rows = self.reasons[reason] = np.logical_or.reduce(list(by_column.values()))
        each = listed([f"{count:,} in {name!r}" for name, count in counts.items() if count])
        total = counted(int(np.count_nonzero(rows)), "row")
        self.warnings.append(f"Left out {why}: {total} ({each}).{advice}")
