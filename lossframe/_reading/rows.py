"""Account for every row: is it a claim, and if not, why not?"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from lossframe._errors import InputError, suggestion
from lossframe._reading.bands import read_bands
from lossframe._reading.encoding import ASSUMED_CODE_PAGE
from lossframe._reading.footers import MOST_FOOTER_ROWS, footers
from lossframe._reading.money import Kind
from lossframe._reading.notation import check_one_currency, settle_decimal_mark
from lossframe._reading.options import Options
from lossframe._reading.scan import Scan
from lossframe._reading.totals import Totals
from lossframe._reading.words import is_bare_label, is_sum_label
from lossframe._typing import Mask


class Rows:
    """`kept` marks the rows that are offered as claims; `dropped` counts the rest."""

    def __init__(self, scan: Scan, options: Options) -> None:
        self._scan = scan
        self._amounts = scan.numbers["amount"]
        self.kept = np.ones(scan.size, dtype=bool)
        self.dropped: dict[str, int] = {}
        self.notes: list[str] = []
        self.warnings: list[str] = []

        self._drop_blanks()
        self._drop_repeated_headers()
        wanted = self.matching(scan.plan.where)
        # A total is often formatted on its own, so it has no say in the decimal mark.
        voters = self.kept & wanted
        if scan.marks and (last := scan.marks[-1]).leads and is_sum_label(last.label):
            voters[last.row] &= not (is_bare_label(last.label) and last.row > scan.size - 10)
        self._refuse_overlong(self.kept & (scan.filled > 0), early=True)
        self.warnings += settle_decimal_mark(scan, options.decimal, voters, self.kept)
        if not options.counts:
            self.notes += read_bands(scan, self.kept, options.decimal)
        totals = Totals(scan, self.kept, options.counts)
        self.has_totals = bool(totals.rows)
        self.warnings += totals.warnings
        self._skip("total_row", totals.rows, "totals")
        self._skip("footer", footers(scan, self.kept, totals.rows), "notes below the table")
        self._warn_of_late_rows(totals.rows)
        if "upper" in scan.numbers and (counts := scan.numbers.get("weight")):
            counts.values[counts.rows(Kind.MISSING)] = 0.0  # an empty band is often left blank
        self._refuse_overlong(self.kept, early=False)
        self._refuse_unmatched(scan.plan.where, "--where")
        self._refuse_unmatched(scan.plan.open, "--open")
        self._drop("filtered", ~wanted)
        self._refuse_text()
        check_one_currency(scan, self.kept)
        self._warn_of_doubts()

    def _drop(self, reason: str, rows: Mask | NDArray[np.intp]) -> None:
        if count := int(np.count_nonzero(self.kept[rows])):
            self.dropped[reason] = count
            self.kept[rows] = False

    def _skip(self, reason: str, rows: list[int], what: str) -> None:
        if rows:
            self._drop(reason, np.array(rows))
            self.notes.append(f"Skipped as {what}: {self._scan.listed(rows)}.")

    def _drop_blanks(self) -> None:
        blank = self._scan.filled == 0
        if not blank.any():
            return
        end = 0 if blank.all() else blank.size - int(blank[::-1].argmin())
        if self._scan.table.layout is None:
            self.kept[end:] = False  # nobody sees blank lines at the end as rows
            if len(self._scan.plan.layout.names) > 1:  # in one column, a blank is a missing amount
                self._drop("blank_row", blank)

    def _drop_repeated_headers(self) -> None:
        """Where a second extract orders its columns otherwise, the name is left to be refused."""
        if not self._amounts.has(Kind.HEADER):
            return
        scan = self._scan
        repeats = np.logical_and.reduce([c.rows(Kind.HEADER) for c in scan.numbers.values()])
        for column in (*scan.labels.values(), scan.dates):
            if column is not None:
                repeats &= column.matching(column.name)
        self._drop("repeated_header", repeats)

    def matching(self, conditions: dict[int, list[str]]) -> Mask:
        """The rows that hold one of the values in each of these columns."""
        wanted = np.ones(self._scan.size, dtype=bool)
        for column, values in conditions.items():
            matching = np.zeros(self._scan.size, dtype=bool)
            for value in values:
                matching |= self._scan.labels[column].matching(value)
            wanted &= matching
        return wanted

    def _refuse_unmatched(self, conditions: dict[int, list[str]], flag: str) -> None:
        """A misspelt value would quietly leave out a whole class."""
        for column, values in conditions.items():
            labels = self._scan.labels[column]
            for value in values:
                if self.kept.any() and not (labels.matching(value) & self.kept).any():
                    names = labels.names_among(self.kept)[:1000]
                    listed = ", ".join(map(repr, sorted(names)[:12])) + ", ..." * (len(names) > 12)
                    hint = f" {ASSUMED_CODE_PAGE}" * (ASSUMED_CODE_PAGE in self._scan.table.notes)
                    raise InputError(
                        f"No row has {labels.name}={value} for {flag}.{suggestion(value, names)} "
                        f"The column holds {listed}.{hint}"
                    )

    def _warn_of_late_rows(self, totals: list[int]) -> None:
        """They may be claims that were added later, or a recap of those above."""
        if totals and totals[-1] >= self._scan.size // 3:
            below = slice(totals[-1], None)
            priced = self.kept[below] & ~np.isnan(self._amounts.values[below])
            if late := (totals[-1] + np.flatnonzero(priced)).tolist():
                self.warnings.append(
                    f"Kept as claims, though below the last total: {self._scan.listed(late)}. "
                    "Remove any that are not claims."
                )

    def _refuse_overlong(self, rows: Mask, early: bool) -> None:
        """Early, only rows far from the end: shifted cells would muddle the later checks."""
        end = self._scan.size - (MOST_FOOTER_ROWS if early else 0)
        if (row := next((r for r in self._scan.overlong if rows[r] and r < end), None)) is not None:
            raise InputError(
                f"Row {self._scan.row_number(row)} has more cells than the header or the other "
                "rows, so they may have shifted. Put "
                f"quotation marks around any amount or text that holds "
                f"{self._scan.table.separator!r}, or save the file with another separator."
            )

    def _refuse_text(self) -> None:
        for role, column in self._scan.numbers.items():
            rows = self.kept & column.rows(Kind.TEXT, Kind.HEADER, Kind.BAND)
            if role != "amount" and rows.any():
                rows &= ~np.isnan(self._amounts.values)
            if rows.any():
                row, count = int(rows.argmax()), int(np.count_nonzero(rows))
                text = self._scan.texts(self._scan.plan.numbers[role], [row])[row]
                more = f" (nor are {count - 1:,} more cells)" if count > 1 else ""
                is_guessed = ASSUMED_CODE_PAGE in self._scan.table.notes and not text.isascii()
                raise InputError(
                    f"In row {self._scan.row_number(row)}, {text[:80]!r} in column "
                    f"{column.name!r} is not a number{more}. Correct it, or leave it blank."
                    + f" {ASSUMED_CODE_PAGE}"
                    * is_guessed
                )

    def _warn_of_doubts(self) -> None:
        scan = self._scan
        short = scan.short[self.kept[scan.short] & ~np.isnan(self._amounts.values[scan.short])]
        if short.size:
            self.warnings.append(
                f"Fewer cells than the header in {scan.listed(short.tolist())}. The last cells "
                "were taken as blank; check that none has shifted or been cut off."
            )
        if scan.table.hides_errors and (self._amounts.rows(Kind.MISSING) & self.kept).any():
            self.warnings.append(
                "In this format an error cell such as #DIV/0! reads as a missing amount. Save the "
                "workbook as xlsx to have them found."
            )
        if scan.plan.currency is not None:
            column = scan.labels[scan.plan.currency]
            names = column.names_among(self.kept & ~np.isnan(self._amounts.values))
            if len(found := sorted({name.upper() for name in names if name})) > 1:
                self.warnings.append(
                    f"Column {column.name!r} holds {', '.join(found[:6])}. Unless the amounts "
                    f"are in one currency, keep one with --where '{column.name}={found[0]}'."
                )
