"""Find the header among title rows, or notice that there is none."""

from __future__ import annotations

import re
from collections import Counter
from itertools import pairwise

from lossframe._claims.reading.band_labels import band_of
from lossframe._claims.reading.kinds import (
    TEXT,
    VALUE,
    filled,
    heading,
    is_blank,
    is_date,
    is_units,
    is_whole,
    is_year,
    kind_of,
    kinds_of,
    shape_of,
)
from lossframe._claims.reading.table import Cell, cell_at, shown
from lossframe._claims.reading.words import familiarity, is_summary_label, name_key, names_an_amount

_MOST_DETAIL_ROWS = 12  # such as "Records: 120", above a header
_LONGEST_STEP = 12  # between headings that are months or years of development


class Survey:
    """The kinds of cell in the first rows, and what an ordinary row of data looks like."""

    def __init__(self, head: list[list[Cell]], wanted: list[str]) -> None:
        self.head = head
        self.wanted = {name_key(name) for name in wanted}
        self.kinds = [kinds_of(row) for row in head]
        self.data = [i for i, kinds in enumerate(self.kinds) if VALUE in kinds]
        # Details above a header may outnumber the claims of a small file, but are narrower.
        votes: Counter[str] = Counter()
        for i in self.data:
            votes[self.kinds[i]] += filled(self.kinds[i])
        self.usual = max(votes, key=votes.__getitem__, default="")
        self.value_columns = [i for i, kind in enumerate(self.usual) if kind == VALUE]

    def header(self) -> int | None:
        if not self.data:
            return max(range(len(self.head)), key=self._merit)
        candidates: list[int] = []
        above: list[int] = []
        for i in range(self.data[-1]):
            if self._may_be_header(i, is_first=not above):
                if not above:
                    candidates.append(i)
                elif self._ends_details(i, above, candidates):
                    candidates, above = [i], []
            elif self._is_data(i):
                above.append(i)
                if len(above) > _MOST_DETAIL_ROWS:
                    break
        best = max(reversed(candidates), key=self._merit, default=None)
        if best is None or best >= candidates[-1] - 1:
            return best
        # Headings of groups leave columns unnamed, which a row further down names.
        is_above_names = self._spans_columns(best) and not self._spans_columns(candidates[-1])
        return candidates[-1] if is_above_names else best

    def first_data_row(self) -> int:
        """Without a header, only rows too sparse to be claims count as titles."""
        return next(
            i
            for i, kinds in enumerate(self.kinds)
            if self._is_data(i) or filled(kinds) >= min(2, filled(self.usual))
        )

    def _is_data(self, i: int) -> bool:
        kinds = self.kinds[i]
        has_value = any(kinds[c : c + 1] == VALUE for c in self.value_columns)
        return has_value and 2 * filled(kinds) > filled(self.usual) - 1

    def _may_be_header(self, i: int, is_first: bool) -> bool:
        row = self.head[i]
        if is_first and self._is_times_over_names(i):
            return True
        above_values = [self.kinds[i][c : c + 1] for c in self.value_columns]
        if VALUE in above_values:
            return is_first and self._has_values_as_names(i)
        if is_first and i + 1 in self.data and len(row) + 1 == len(self.head[i + 1]) == 2:
            return row == ["x"] or any(self._merit(i)[:2])  # R's name for one column, by row names
        if TEXT not in above_values or re.match(r"sep=|```", shown(row[0])):
            return False
        if filled(self.kinds[i]) == 1 and filled(self.usual) > 2:
            return False
        if self._merit(i)[0]:
            return True
        cells = [cell_at(row, c) for c in self.value_columns]
        is_named = any(familiarity(shown(cell)) > 1 for cell in cells)
        is_mistyped = any(map(_is_mostly_digits, cells)) and not is_named
        return not is_mistyped and not self.resembles_claims(i)

    def is_lower_tier(self, i: int) -> bool:
        """Whether row `i` carries on the header above it, as "Paid, Incurred" below "Gross"."""
        if not self.data or i >= self.data[-1] or is_units(self.head[i]):
            return False
        if self._is_times_over_names(i - 1):
            return True
        kinds = self.kinds[i]
        above_values = [kinds[c : c + 1] for c in self.value_columns]
        if VALUE in above_values:
            # In a triangle, the first column under a merged heading may be blank in most rows.
            unnamed = sum(cell_at(self.head[i - 1], c) == "" for c in self.value_columns)
            return (self._spans_columns(i - 1) or unnamed > 1) and self._has_values_as_names(i)
        if TEXT not in above_values or self.resembles_claims(i):
            return False
        names = [shown(cell) for cell in self.head[i] if cell != ""]
        has_no_labels = all(kinds[c : c + 1] != TEXT for c, k in enumerate(self.usual) if k == TEXT)
        is_wrapped = has_no_labels or all(map(familiarity, names))
        return self._spans_columns(i - 1) or (len(names) > 1 and is_wrapped)

    def _spans_columns(self, i: int) -> bool:
        """Whether a heading stands over several columns: it is repeated, or a blank follows it."""
        row = self.head[i]
        return any(
            cell_at(row, c - 1) != "" and cell_at(row, c) in ("", cell_at(row, c - 1))
            for c in self.value_columns
            if c - 1 in self.value_columns
        )

    def _is_times_over_names(self, i: int) -> bool:
        """Whether dates or ages each head the same names, such as "Incurred, Status"."""
        times = [c for c, kind in enumerate(self.kinds[i]) if kind == VALUE]
        if len({self.head[i][c] for c in times}) < 2 or i + 1 in (*self.data, len(self.head)):
            return False
        names = [cell_at(self.head[i + 1], c) for c in times]
        are_times = all(_is_period(self.head[i][c]) or is_whole(self.head[i][c]) for c in times)
        return are_times and all(kind_of(name) == TEXT and names.count(name) > 1 for name in names)

    def _has_values_as_names(self, i: int) -> bool:
        """Whether a row is a header such as "Ref, 2023, 2024" or "Claim, Year, 12, 24, 36"."""
        row, kinds = self.head[i], self.kinds[i]
        below = [self.head[j] for j in self.data if j > i]
        columns = [c for c in self.value_columns if kinds[c : c + 1] == VALUE]
        periods = [c for c in columns if _is_period(row[c])]
        if self.resembles_claims(i):
            return False
        if any(2 * sum(_is_period(cell_at(r, c)) for r in below) > len(below) for c in periods):
            return False
        if next((j for j in range(i + 1, len(self.head)) if self.kinds[j]), None) not in self.data:
            is_tier = self._spans_columns(i) or (i > 0 and self._spans_columns(i - 1))
            return periods == columns and is_tier and self.is_lower_tier(i + 1)
        if filled(kinds) == 1:  # a year could be a claim, unless all the others have cents
            cents = sum(not is_whole(cell_at(r, columns[0])) for r in below)
            is_odd = cents > max(10, 0.9 * len(below)) or not is_year(row[columns[0]])
            is_odd = is_odd and not band_of(shown(row[columns[0]]))
            return periods == columns and filled(self.usual) == 1 and (is_odd or self._merit(i)[0])
        if periods == columns:
            return len(columns) > 1 or any(self._merit(i)[:2]) or self._has_odd_labels(i, below)
        figures = list(dict.fromkeys(heading(row[c]) for c in columns if c not in periods))
        if not all(map(is_whole, figures)):
            return False
        steps = [float(after) - float(before) for before, after in pairwise(figures)]
        if not (all(step > 0 for step in steps) or all(step < 0 for step in steps)):
            return False
        texts = [shown(cell) for cell in row if kind_of(cell) == TEXT]
        known = [familiarity(t) > 1 and not is_summary_label(t) for t in texts]
        is_named = bool(texts) and all(known) and not any(t in r for t in texts for r in below)
        # A number that is too high to be a column's place can only be its name.
        is_asked_for = any(text in self.wanted and float(text) > len(row) for text in figures)
        is_ladder = len(steps) > 1 and set(steps) in ({1}, {3}, {6}, {_LONGEST_STEP})
        is_ladder = is_ladder and float(figures[0]) in (0, steps[0])
        has_cents = any(not is_whole(cell_at(r, columns[0])) for r in below)
        is_odd = bool(steps) and self._has_odd_labels(i, below)
        return is_named or is_asked_for or is_odd or (is_ladder and has_cents)

    def _has_odd_labels(self, i: int, below: list[list[Cell]]) -> bool:
        """Whether row `i` has words where other rows have figures, or nothing in the corner."""
        for column, cell in enumerate(self.head[i]):
            others = [cell_at(row, column) for row in below[:20]]
            if kind_of(cell) == TEXT and not re.search(r"\d", shown(cell)):
                if len(others) > 2 and all(re.search(r"\d", shown(other)) for other in others):
                    return True
            elif column == 0 and cell == "" and not any(map(is_blank, others)):
                return True
        return False

    def resembles_claims(self, i: int) -> bool:
        """Whether a row such as "C0, pending" is a claim with text for its amount."""
        for column, kind in enumerate(self.usual):
            if kind == TEXT and (shape := shape_of(cell_at(self.head[i], column))):
                others = (cell_at(self.head[j], column) for j in self.data if j != i)
                if shape in map(shape_of, others):
                    return True
        return False

    def _ends_details(self, i: int, above: list[int], candidates: list[int]) -> bool:
        """Whether the numbers above row `i` are details of the export, and not claims."""
        if any(self.head[i] == self.head[j] for j in candidates):
            return False
        labels = [shown(next(cell for cell in self.head[j] if cell != "")) for j in above]
        if any(re.search(r"\d", label) for label in labels) or len(set(labels)) < len(labels):
            return False
        is_asked_for, known, _ = merit = self._merit(i)
        names = (shown(cell_at(self.head[j], c)) for j in candidates for c in self.value_columns)
        if any(names_an_amount(name) and familiarity(name) > 1 for name in names):
            return False
        if any(self._merit(j)[0] for j in candidates) and len(above) > 1:
            return False
        if candidates and merit[:2] < max(map(self._merit, candidates))[:2]:
            return False
        return is_asked_for or known > 2 or not self.kinds[i - 1] or (known > 0 and not candidates)

    def _merit(self, i: int) -> tuple[bool, int, int]:
        cells = {shown(cell) for cell in self.head[i] if cell != ""}
        if is_units(self.head[i]):
            return any(name_key(cell) in self.wanted for cell in cells), -1, 0
        known = sum(map(familiarity, cells))
        is_full = filled(self.kinds[i]) >= filled(self.usual)
        asked_for = any(name_key(cell) in self.wanted for cell in cells)
        return asked_for, known if is_full else known // 2, len(cells)


def _is_mostly_digits(cell: Cell) -> bool:
    """ "12O0" is mostly digits, but "AY2023" and "2023 paid" are not."""
    text = shown(cell)
    return 2 * sum(map(str.isdigit, text)) > len(text) and not re.search(r"(19|20)\d\d", text)


def _is_period(cell: Cell) -> bool:
    """A year, a date or a band: what may head a column of amounts."""
    return is_year(cell) or is_date(cell) or band_of(shown(cell)) is not None
