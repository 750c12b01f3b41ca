"""Tell totals from claims, by their labels, their blank cells and their arithmetic.

No one sign is enough: "Total loss" is a kind of claim, and a total may have no label.
"""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

import numpy as np

from lossframe._reading.scan import Scan
from lossframe._reading.table import Mark
from lossframe._reading.words import is_bare_label, is_sum_label
from lossframe._typing import Array, Mask

_MOST_LEVELS = 1000  # earlier totals that a higher total is tried against


class Totals:
    """`rows` are the totals and statistics among the `data` rows."""

    def __init__(self, scan: Scan, data: Mask, counts: bool) -> None:
        self._scan, self._data, self._counts = scan, data, counts
        self._amounts = scan.numbers["amount"].values
        self._priced = data & np.isfinite(self._amounts)
        self.rows: list[int] = []
        self.warnings: list[str] = []
        self._marks = {m.row: m for m in reversed(scan.marks) if data[m.row]}
        self._ordinary = self._priced.copy()
        self._ordinary[list(self._marks)] = False
        if not self._ordinary.any():
            return
        self._last = self._ordinary.size - 1 - int(self._ordinary[::-1].argmax())
        self._full = _usual_least(scan.filled, self._ordinary)
        self._leave_out_categories()
        self._judge_in_order()
        if not self.rows or self.rows[-1] < self._last:
            self._judge_ends()
        self.rows.sort()

    def _is_sparse(self, row: int) -> bool:
        return bool(self._scan.filled[row] < self._full)

    def _leave_out_categories(self) -> None:
        """A label on many full rows that add nothing up is a kind of claim, or a client."""
        alike: dict[tuple[int, str], list[int]] = defaultdict(list)
        for row, mark in sorted(self._marks.items()):
            alike[mark.column, mark.label.casefold()].append(row)
        starts = np.array([-1, *sorted(self._marks)])
        for rows in alike.values():
            if len(rows) < 2 or not is_sum_label(self._marks[rows[0]].label):
                continue
            sample = rows[:50]
            previous = starts[np.searchsorted(starts, sample) - 1]
            signs = sum(
                self._is_sparse(row) or self._is_sum(row, start + 1, row, self._ordinary)
                for row, start in zip(sample, previous.tolist(), strict=True)
            )
            if 2 * signs < len(sample):
                for row in rows:
                    del self._marks[row]

    def _is_sum(self, row: int, start: int, end: int, among: Mask, fewest: int = 1) -> bool:
        parts = self._amounts[start:end]
        total = float(parts.sum(where=among[start:end]))
        if abs(total - self._amounts[row]) > 1 + 0.005 * parts.size + 1e-9 * abs(total):
            return False
        terms = int(np.count_nonzero(among[start:end] & (parts != 0)))
        return bool(terms >= fewest and _agree(self._amounts[row], total, terms))

    @cached_property
    def _running(self) -> Array:
        """The sum of all amounts above each row."""
        running = np.zeros(self._amounts.size + 1)
        np.copyto(running[1:], self._amounts, where=self._priced)
        return np.cumsum(running, out=running)

    def _judge_in_order(self) -> None:
        sparse = np.flatnonzero(self._ordinary & (self._scan.filled < self._full)).tolist()
        # Where a sum may start: the row, and the sum of the claims above it.
        starts: list[tuple[int, float]] = [(0, 0.0)]
        in_totals = 0.0
        for row in sorted({*self._marks, *sparse}):
            mark, amount = self._marks.get(row), float(self._amounts[row])
            above = float(self._running[row]) - in_totals
            tried = starts[:1] + starts[-_MOST_LEVELS if mark else -1 :]
            fewest = 1 if mark else 2
            adds_up = amount != 0 and any(
                row - start >= fewest and _agree(amount, above - before, row - start)
                for start, before in reversed(tried)
            )
            if mark is None:
                is_total = adds_up and self._is_sum(row, tried[-1][0], row, self._ordinary, 2)
                is_total = is_total or (adds_up and len(starts) > 1)
                is_total = is_total and (not self._counts or row == self._last)
            else:
                is_total = self._judge_labelled(mark, adds_up)
            if is_total:
                self.rows.append(row)
                starts.append((row + 1, above))
                in_totals += amount if self._priced[row] else 0.0

    def _judge_labelled(self, mark: Mark, adds_up: bool) -> bool:
        row, label = mark.row, mark.label
        is_bare, is_sum, is_last = is_bare_label(label), is_sum_label(label), row > self._last
        if mark.column == self._scan.plan.layout.amount:
            return is_bare or is_last
        if not self._priced[row]:
            return is_bare and (is_last or self._is_sparse(row))
        if is_sum and (adds_up or self._heads_its_rows(row)):
            return True
        leads = mark.column <= 0 or self._is_sparse(row)
        if is_bare:
            is_total = self._is_sparse(row) or (leads and (is_last or not is_sum))
        elif is_sum:
            is_largest = is_last and self._amounts[row] > self._amounts.max(
                where=self._ordinary, initial=0
            )
            is_total = bool(leads and is_largest) or 2 * self._scan.filled[row] <= self._full
            is_total = is_total or (is_last and self._is_sparse(row))
        else:
            # "Average claim" below a total, but not a claimant called Max.
            is_total = is_last and (self._is_sparse(row) or self.rows[-1:] > [self._last])
        if is_total and is_sum and not self._counts:
            self._warn(
                row,
                f"({label!r}) was skipped as a total, but is not the sum of the rows above it. "
                "Check that the file is complete.",
            )
        elif not is_total and leads and (is_bare or is_last):
            self._warn(row, f"({label!r}) was kept as a claim. If it is a total, remove it.")
        return bool(is_total)

    def _heads_its_rows(self, row: int) -> bool:
        """Pivot tables put a total above its rows."""
        later = self._marked_rows[np.searchsorted(self._marked_rows, row, side="right") :]
        ends = {*later[:1].tolist(), *([self._amounts.size] if not self.rows else [])}
        ends = ends or {self._amounts.size}
        return any(self._is_sum(row, row + 1, end, self._ordinary, 2) for end in ends)

    @cached_property
    def _marked_rows(self) -> np.ndarray[tuple[int], np.dtype[np.intp]]:
        return np.array(sorted(self._marks), dtype=np.intp)

    def _judge_ends(self) -> None:
        """A first or last row that is the sum of all the others, whatever it is called."""
        if self._counts:
            return
        claims = self._ordinary
        claims[self.rows] = False
        first, size = int(claims.argmax()), claims.size
        for row, start, end in ((self._last, 0, self._last), (first, first + 1, size)):
            if self._amounts[row] >= self._amounts[start:end].max(
                where=claims[start:end], initial=0
            ) and self._is_sum(row, start, end, claims, 3):
                # Among a handful of round amounts, it can be chance.
                is_apart = row > 0 and not self._data[row - 1]
                if is_apart or self._is_sparse(row) or np.count_nonzero(claims) > 6:
                    self.rows.append(row)
                    self._warn(row, "is the sum of all the other rows, and was skipped as a total.")
                else:
                    self._warn(
                        row, "is the sum of all the other rows. If it is a total, remove it."
                    )
                return

    def _warn(self, row: int, message: str) -> None:
        if len(self.warnings) < 3:
            self.warnings.append(f"Row {self._scan.row_number(row)} {message}")


def _agree(stated: float, total: float, terms: int) -> bool:
    """Whether a total is a sum, allowing for the rounding of each as it was written out."""
    if stated.is_integer() and total.is_integer():
        return stated == total
    slack = (0.5 if stated.is_integer() else 0.0) + 0.01 * terms**0.5
    return abs(stated - total) <= min(slack, 1e-4 * abs(total)) + 1e-12 * abs(total)


def _usual_least(filled: np.ndarray[tuple[int, ...], np.dtype[np.uint16]], rows: Mask) -> int:
    """The fewest cells that an ordinary claim fills; up to a third of the rows may be subtotals."""
    step = max(1, filled.size // 10_000)
    sample = filled[::step][rows[::step]]
    return int(np.sort(sample)[sample.size // 3]) if sample.size else 0
