"""Account for every row: is it a claim, and if not, why not?"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.cleaning import Reason
from lossframe._claims.reading.band_labels import edge_of
from lossframe._claims.reading.band_ladders import complete_bands
from lossframe._claims.reading.bands import read_bands
from lossframe._claims.reading.books.markings import UNSAVED
from lossframe._claims.reading.doubts import doubts
from lossframe._claims.reading.encoding import ASSUMED_CODE_PAGE
from lossframe._claims.reading.footers import MOST_FOOTER_ROWS
from lossframe._claims.reading.money import CellKind
from lossframe._claims.reading.notation import check_one_currency, settle_decimal_mark
from lossframe._claims.reading.options import ReaderOptions
from lossframe._claims.reading.roles import Role
from lossframe._claims.reading.scan import Scan
from lossframe._claims.reading.summaries import Summaries
from lossframe._claims.reading.table import PERCENT
from lossframe._claims.reading.words import is_bare_label, is_sum_label
from lossframe._errors import InputError, suggestion
from lossframe._records.notice import Notice, coded
from lossframe._typing import Mask


class OfferedRows:
    """`kept` marks the rows that are offered as claims; `dropped` counts the rest."""

    def __init__(self, scan: Scan, options: ReaderOptions) -> None:
        self._scan = scan
        self._amounts = scan.amounts
        self.kept = np.ones(scan.size, dtype=bool)
        self.dropped: dict[Reason, int] = {}
        self.notes: list[str] = []
        self.notices: list[Notice] = []

        self._drop_blanks()
        self._drop_repeated_headers()
        wanted = self.matching(scan.plan.where)
        # A total is often formatted on its own, so it has no say in the decimal mark.
        voters = self.kept & wanted
        for section in scan.sections:
            if section.marks and (last := section.marks[-1]).leads and is_sum_label(last.label):
                is_total = is_bare_label(last.label) and last.row > section.size - 10
                voters[section.start + last.row] &= not is_total
        self._refuse_overlong(self.kept & (scan.filled > 0), early=True)
        guesses = settle_decimal_mark(scan, options.decimal, voters, self.kept)
        self.notices += coded("decimal_mark", *guesses)
        if not options.counts:
            self.notes += read_bands(scan, self.kept, options.decimal)
        summaries = Summaries(scan, self.kept, options.counts)
        if (asked := self._asked_for(summaries.totals)).any():
            summaries = Summaries(scan, self.kept & wanted, options.counts, asked)
            self.notes.append("The rows that --where picks are totals, and were taken as claims.")
        self.has_totals = bool(summaries.totals)
        self.notices += coded("possible_total", *summaries.warnings)
        self._skip(Reason.TOTAL_ROW, summaries.totals, "totals")
        self._skip(Reason.FOOTER, summaries.footers, "notes below the table")
        if scan.is_banded and not options.counts:
            totals = [row for row in summaries.totals if wanted[row]]
            self.notes += complete_bands(scan, self.kept & wanted, totals)
        if scan.is_banded and (counts := scan.numbers.get(Role.WEIGHT)):
            blank = counts.rows(CellKind.MISSING) & self.kept & ~np.isnan(self._amounts.values)
            counts.values[blank] = 0.0
            if rows := np.flatnonzero(blank & wanted).tolist():
                text = f"Bands with no count were taken as empty: {scan.listed(rows)}."
                self.notices += coded("uncounted_bands", text)
        self._refuse_overlong(self.kept, early=False)
        self._refuse_unmatched(scan.plan.where, "--where")
        self._refuse_unmatched(scan.plan.open, "--open")
        self._drop(Reason.FILTERED, ~wanted)
        self._refuse_text(options)
        check_one_currency(scan, self.kept)
        self.notices += doubts(scan, self.kept, options)
        if scan.has_dittos:
            self.notes.append("Ditto marks were read as the cell above them.")

    def _drop(self, reason: Reason, rows: Mask | NDArray[np.intp]) -> None:
        if count := int(np.count_nonzero(self.kept[rows])):
            self.dropped[reason] = count
            self.kept[rows] = False

    def _skip(self, reason: Reason, rows: list[int], what: str) -> None:
        if rows:
            self._drop(reason, np.array(rows))
            self.notes.append(f"Skipped as {what}: {self._scan.listed(rows)}.")

    def _drop_blanks(self) -> None:
        blank = self._scan.filled == 0
        if not blank.any() or self._scan.table.layout is not None:
            return
        for section in self._scan.sections:  # nobody sees blank lines at the end as rows
            own = blank[section.rows]
            self.kept[section.rows][0 if own.all() else own.size - int(own[::-1].argmin()) :] = (
                False
            )
        if len(self._scan.plan.layout.names) > 1:  # in one column, a blank is a missing amount
            self._drop(Reason.BLANK_ROW, blank)

    def _drop_repeated_headers(self) -> None:
        """Where a second extract orders its columns otherwise, the name is left to be refused."""
        if not self._amounts.has(CellKind.HEADER):
            return
        scan = self._scan
        repeats = np.logical_and.reduce([c.rows(CellKind.HEADER) for c in scan.numbers.values()])
        for column in (*scan.labels.values(), scan.dates):
            if column is not None:
                repeats &= column.matching(column.name)
        self._drop(Reason.REPEATED_HEADER, repeats)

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

    def _asked_for(self, totals: list[int]) -> Mask:
        """The rows of each value of --where that is mostly a label of totals."""
        asked = np.zeros(self._scan.size, dtype=bool)
        for column, values in self._scan.plan.where.items() if totals else ():
            for value in values:
                rows = self._scan.labels[column].matching(value) & self.kept
                if 2 * np.count_nonzero(rows[totals]) > np.count_nonzero(rows):
                    asked |= rows
        return asked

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

    def _refuse_text(self, options: ReaderOptions) -> None:
        """The terms of a row with no claim do not matter, and may read "No cover"."""
        has_zeros = options.rounded or options.counts or self._scan.is_banded
        for role, column in self._scan.numbers.items():
            kinds = [CellKind.TEXT, CellKind.HEADER, CellKind.BAND, CellKind.DITTO]
            kinds += [CellKind.PERCENT] * (role not in (Role.WEIGHT, Role.EXPOSURE))
            rows = self.kept & column.rows(*kinds)
            if role != Role.AMOUNT and rows.any():
                rows &= ~np.isnan(self._amounts.values) if has_zeros else self._amounts.values > 0
            if rows.any():
                row, count = int(rows.argmax()), int(np.count_nonzero(rows))
                text = self._scan.texts(self._scan.plan.numbers[role], [row])[row]
                more = f" (nor are {count - 1:,} more cells)" if count > 1 else ""
                is_guessed = ASSUMED_CODE_PAGE in self._scan.table.notes and not text.isascii()
                raise InputError(
                    f"In row {self._scan.row_number(row)}, {text[:80]!r} in column "
                    f"{column.name!r} is not a number{more}. {_remedy(text)}"
                    + f" {ASSUMED_CODE_PAGE}"
                    * is_guessed
                )


def _remedy(text: str) -> str:
    if text == UNSAVED:
        return "Open the workbook in a spreadsheet program and save it, so that it is calculated."
    if text.endswith(PERCENT):
        return "It is a percentage: convert the column to amounts of money."
    if (edge := edge_of(text)) and edge.power:
        return f"Write such amounts in full, as {edge.value(None):.15g}."
    return "Correct it, or leave it blank."
