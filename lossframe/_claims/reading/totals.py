"""Tell totals from claims, by their labels, their blank cells and their arithmetic.

No one sign is enough: "Total loss" is a kind of claim, and a total may have no label.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from lossframe._claims.reading.roles import Role
from lossframe._claims.reading.scan import Scan, Section
from lossframe._claims.reading.table import TotalLabel
from lossframe._claims.reading.words import is_bare_label, is_certain_label, is_sum_label
from lossframe._lazy import lazy
from lossframe._typing import Array, Mask

_MOST_LEVELS = 1000  # earlier totals that a higher total is tried against
_MOST_RECAP_ROWS = 40
_TOO_FEW_FOR_PROOF = 6  # among so few round amounts, one may be the sum of the rest by chance


class Totals:
    """`rows` are the totals and statistics among the `data` rows."""

    def __init__(
        self, scan: Scan, section: Section, data: Mask, marks: list[TotalLabel], counts: bool
    ) -> None:
        self._section, self._claims, self._counts = section, data, counts
        self._numbers = {role: column.values[section.rows] for role, column in scan.numbers.items()}
        self._amounts, self._filled = self._numbers[Role.AMOUNT], scan.filled[section.rows]
        self._priced = data & np.isfinite(self._amounts)
        self.rows: list[int] = []
        self.warnings: list[str] = []
        self._marks = {mark.row: mark for mark in reversed(marks) if data[mark.row]}
        self._ordinary = self._priced.copy()
        self._ordinary[list(self._marks)] = False
        if scan.is_banded:
            self._judge_bands()
            return
        if not self._ordinary.any():
            return
        self._last = self._ordinary.size - 1 - int(self._ordinary[::-1].argmax())
        filled = self._filled[self._ordinary]
        sample = np.sort(filled[:: max(1, filled.size // 9973)])
        # How many cells claims fill: nearly all fill the first number, and many the second.
        self._least, self._full = int(sample[sample.size // 50]), int(sample[sample.size * 3 // 4])
        self._leave_out_categories()
        self._marked_rows = np.array(sorted(self._marks), dtype=np.intp)
        self._judge_in_order(self._unlabelled_candidates())
        self._undo_chance_sums()
        if not counts and (not self.rows or self.rows[-1] < self._last):
            self._ordinary[self.rows] = False
            if not self._skip_recap():
                self._judge_ends()
        self.rows.sort()

    def _judge_bands(self) -> None:
        """Edges add up to nothing, so labels and counts must tell."""
        counts = self._numbers.get(Role.WEIGHT)
        for row, mark in self._marks.items():
            is_plain = is_bare_label(mark.label) or is_certain_label(mark.label)
            if (is_sum_label(mark.label) or is_plain) and not self._priced[row]:
                self.rows.append(row)
        if counts is not None:
            counted = self._claims & (counts > 0)
            counted[self.rows] = False
            for last in np.flatnonzero(counted)[-1:].tolist():
                adds_up = 2 * counts[last] == counts[counted].sum()
                if adds_up and (last in self._marks or not self._amounts[last] > 0):
                    end = self._numbers[Role.UPPER][last]
                    self.rows += [last] * bool(last in self._marks or not end < np.inf)
        self.rows.sort()

    def _is_sparse(self, row: int) -> bool:
        return bool(self._filled[row] < self._least)

    def _is_sum(self, row: int, start: int, end: int, fewest: int) -> bool:
        """Whether `row` is the sum of at least `fewest` ordinary rows from `start` to `end`."""
        parts, among = self._amounts[start:end], self._ordinary[start:end]
        total = float(np.add.reduce(parts if among.all() else parts[among]))
        return _agree(float(self._amounts[row]), total, parts.size) and bool(
            np.count_nonzero(among & (parts != 0)) >= fewest
        )

    def _leave_out_categories(self) -> None:
        """A label on several rows that add nothing up is a kind of claim, or a client."""
        alike: dict[tuple[int, str], list[int]] = defaultdict(list)
        for row, mark in sorted(self._marks.items()):
            alike[mark.column, mark.label.casefold()].append(row)
        totals_found = np.array([-1, *sorted(self._marks)])
        categories: list[int] = []
        for rows in alike.values():
            label = self._marks[rows[0]].label
            if len(rows) < 2 or not is_sum_label(label) or is_certain_label(label):
                continue
            sample = rows[:50]
            previous = totals_found[np.searchsorted(totals_found, sample) - 1].tolist()
            signs = sum(
                (self._marks[row].leads and self._is_sparse(row))
                or self._is_sum(row, start + 1, row, 1)
                for row, start in zip(sample, previous, strict=True)
            )
            if 2 * signs < len(sample):
                categories += rows
        for row in categories:
            # The grand total of a column of "Partial" and "Total" is still judged.
            if row != self._section.size - 1 or not self._is_sum_of_all(row):
                del self._marks[row]
                self._ordinary[row] = self._priced[row]
                self._last = max(self._last, row) if self._priced[row] else self._last

    def _is_sum_of_all(self, row: int) -> bool:
        return _agree(float(self._amounts[row]), float(self._running[row]), row)

    @lazy
    def _running(self) -> Array:
        """The sum of all amounts above each row."""
        running = np.zeros(self._amounts.size + 1)
        np.copyto(running[1:], self._amounts, where=self._priced)
        return np.cumsum(running, out=running)

    @lazy
    def _sum_of_claims(self) -> float:
        return float(self._amounts.sum(where=self._ordinary))

    def _unlabelled_candidates(self) -> list[int]:
        rows = np.flatnonzero(self._ordinary & (self._filled < self._full))
        if self._counts:
            return [self._last] if self._last in rows and self._is_sparse(self._last) else []
        if rows.size and not self._marks:
            # The first subtotal is the sum of all above it. Without one, spare the slow loop.
            above = self._running[rows]
            if not (np.abs(self._amounts[rows] - above) <= 1e-3 * np.abs(above)).any():
                return []
        return list(rows.tolist())

    def _judge_in_order(self, unlabelled: list[int]) -> None:
        self.rows, self.warnings = [], []
        # Where a sum may start: the row, and the sum of the claims above it.
        starts: list[tuple[int, float]] = [(0, 0.0)]
        in_totals = 0.0
        for row in sorted({*self._marks, *unlabelled}):
            mark, amount = self._marks.get(row), float(self._amounts[row])
            above = float(self._running[row]) - in_totals
            is_higher = mark is not None or starts[-1][0] >= row - 2
            tried = [*reversed(starts[-_MOST_LEVELS if is_higher else -1 :]), starts[0]]
            # A claim may well equal the one claim above it.
            is_likely = not self._marks if mark is None else mark.leads or is_bare_label(mark.label)
            fewest = 1 if is_likely or self._is_sparse(row) else 2
            adds_up = amount != 0 and any(
                row - start >= fewest and _agree(amount, above - before, row - start)
                for start, before in tried
            )
            if adds_up if mark is None else self._judge_labelled(mark, adds_up):
                self.rows.append(row)
                starts.append((row + 1, above))
                in_totals += amount if self._priced[row] else 0.0

    def _undo_chance_sums(self) -> None:
        """Subtotals without labels run to the end of the table. Others are chance, or ties."""
        unlabelled = [row for row in self.rows if row not in self._marks]
        sums = [row for row in unlabelled if self._amounts[row] != self._amounts[row - 1]]
        if not unlabelled or (sums and unlabelled[-1] == self._last):
            return
        self._judge_in_order([])
        if sums and sums[0] > 2:
            self._warn(sums[0], "is the sum of the rows above. If it is a total, remove it.")

    def _judge_labelled(self, mark: TotalLabel, adds_up: bool) -> bool:
        row, label = mark.row, mark.label
        is_bare, is_last, is_sparse = is_bare_label(label), row > self._last, self._is_sparse(row)
        if mark.column == self._section.part.layout.amount:
            return is_bare or is_last
        if not self._priced[row]:
            return is_bare and mark.leads
        if not is_sum_label(label):
            if is_certain_label(label):
                return mark.leads or adds_up
            # "Average" below a total, but not a claimant called Max.
            is_set_off = self.rows[-1:] == [row - 1] or (is_last and not self._claims[row - 1])
            is_plain = is_bare and is_last and label.casefold() not in ("max", "min")
            is_alone = is_sparse and (is_bare or is_last)
            if mark.leads and (is_plain or is_alone) and not is_set_off:
                self._warn(
                    row, f"({label!r}) was skipped as a statistic. If it is a claim, rename it."
                )
            return mark.leads and (is_plain or is_alone or (is_set_off and (is_bare or is_last)))
        if adds_up or self._heads_its_rows(row):
            return True
        # A total that is out of date is still near the sum; the largest claim seldom is.
        is_near = is_last and 0.8 < self._amounts[row] / (self._sum_of_claims or np.inf) < 1.25
        is_total = mark.leads and (is_sparse or (is_last and is_bare) or is_near)
        is_total = is_total or (is_bare and is_near) or is_certain_label(label)
        if is_total and not self._counts:
            self._warn(
                row,
                f"({label!r}) was skipped as a total, but is not the sum of the rows above it. "
                "Check that the file is complete.",
            )
        elif not is_total and (is_bare or mark.leads):
            self._warn(row, f"({label!r}) was kept as a claim. If it is a total, remove it.")
        return bool(is_total)

    def _heads_its_rows(self, row: int) -> bool:
        """Pivot tables put a total above its rows."""
        following = np.searchsorted(self._marked_rows, row, side="right")
        ends = self._marked_rows[following : following + 1].tolist()
        if not ends or following == 1:
            ends.append(self._amounts.size)
        return any(self._is_sum(row, row + 1, end, 2) for end in ends)

    def _skip_recap(self) -> bool:
        """A few rows set off below the claims that add up to them all, as sums by class do."""
        start = max(self._last - _MOST_RECAP_ROWS, 0)
        for gap in start + np.flatnonzero(~self._ordinary[start : self._last]):
            recap = gap + np.flatnonzero(self._ordinary[gap:])
            above = self._amounts[:gap][self._ordinary[:gap]]
            stated = float(self._amounts[recap].sum())
            if above.size > max(recap.size, 2) and _agree(stated, above.sum(), above.size):
                self.rows += recap.tolist()
                self._warn(recap[0], "and any below it repeat the sum above, and were skipped.")
                return True
        return False

    def _judge_ends(self) -> None:
        """A first or last row that is the sum of all the others, whatever it is called."""
        first, size = int(self._ordinary.argmax()), self._ordinary.size
        for row, start, end in ((self._last, 0, self._last), (first, first + 1, size)):
            if self._is_sum(row, start, end, 3):
                is_apart = row > 0 and not self._claims[row - 1]
                if is_apart or np.count_nonzero(self._ordinary) > _TOO_FEW_FOR_PROOF:
                    self.rows.append(row)
                    self._warn(row, "is the sum of all the other rows, and was skipped as a total.")
                else:
                    self._warn(row, "is the sum of the other rows. If it is a total, remove it.")
                return

    def _warn(self, row: int, message: str) -> None:
        if len(self.warnings) < 3:
            self.warnings.append(f"Row {self._section.row_number(row)} {message}")


def _agree(stated: float, total: float, terms: int) -> bool:
    """Whether a total is a sum, allowing for the rounding of each as it was written out."""
    slack = (0.6 if stated.is_integer() else 0.01) * terms**0.5
    return bool(abs(stated - total) <= min(slack, 2e-4 * abs(total)) + 1e-12 * abs(total))
