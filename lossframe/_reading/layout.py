"""Find the header among title rows, or notice that there is none."""

from __future__ import annotations

import re
from collections import Counter
from functools import lru_cache
from statistics import median_low

from lossframe._errors import InputError
from lossframe._reading.band_labels import band_of
from lossframe._reading.currencies import currencies
from lossframe._reading.dates import looks_like_date
from lossframe._reading.money import Kind, spelling
from lossframe._reading.table import Cell, Layout, shown
from lossframe._reading.words import familiarity, name_key, names_an_amount

MOST_COLUMNS = 16_384  # as in Excel
_MOST_DETAIL_ROWS = 12  # such as "Records: 120", above a header
_UNIT = re.compile(
    r"[(\[].*[)\]]|[-=_+ :]+|%|(in )?\W?000s?|units?|text|[dmy]+([-./][dmy]+)+", re.I
)
_BLANK, _VALUE, _TEXT = " ", "9", "a"
_ZEROED = str.maketrans("123456789", "0" * 9)


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or spelling(cell.translate(_ZEROED)).is_number


def is_value(cell: Cell) -> bool:
    shape = shown(cell).translate(_ZEROED)
    return is_number(cell) or looks_like_date(shape) or band_of(shape) is not None


def find_layout(head: list[list[Cell]], wanted: list[str]) -> Layout:
    """The layout of a table, from its first rows and the column names that the user gave."""
    if max(map(len, head), default=0) > MOST_COLUMNS:
        raise InputError(
            f"The table has over the limit of {MOST_COLUMNS:,} columns. Put one claim in each row."
        )
    if not any(cell != "" for row in head for cell in row):
        raise InputError("There are no claims: the file is empty.")
    survey = _Survey(head, wanted)
    header = survey.header()
    if header is None:
        start = survey.first_data_row()
        width = median_low(len(row) for row in head[start:] if any(cell != "" for cell in row))
        return Layout([f"column {i + 1}" for i in range(width)], start, False, width)

    cells = [" ".join(shown(cell).split()) for cell in head[header]]
    start = header + 1
    while start < len(head) and _is_units(head[start]):
        start += 1
    units = [shown(cell) for row in head[header + 1 : start] for cell in row]
    body = [head[i] for i in survey.data if i >= start]
    if body and all(len(r) == len(cells) + 1 and r[0] == str(i) for i, r in enumerate(body, 1)):
        cells.insert(0, "row")  # R writes no name above its row numbers
    elif header and _kinds(head[header - 1]).count(_TEXT) > 1:
        # A name merged down over two rows is stored in the upper one.
        upper = head[header - 1] + [""] * len(cells)
        cells = [cell or shown(above) for cell, above in zip(cells, upper, strict=False)]
    width = median_low(map(len, body)) if body else len(cells)
    if width > len(cells):
        width = min(len(row) for row in body if len(row) >= len(cells))
    # A trailing separator leaves a nameless last column, where a split number would spill.
    while not cells[-1] and 2 * sum(_cell(row, len(cells) - 1) != "" for row in body) <= len(body):
        cells.pop()
    names = [cell or f"column {i + 1}" for i, cell in enumerate(cells)]
    return Layout(names, start, True, width, ", ".join(u for u in units if re.search(r"\w", u)))


class _Survey:
    """The kinds of cell in the first rows, and what an ordinary row of data looks like."""

    def __init__(self, head: list[list[Cell]], wanted: list[str]) -> None:
        self.head = head
        self.wanted = {name_key(name) for name in wanted}
        self.kinds = [_kinds(row) for row in head]
        self.data = [i for i, kinds in enumerate(self.kinds) if _VALUE in kinds]
        # Details above a header may outnumber the claims of a small file, but are narrower.
        votes: Counter[str] = Counter()
        for i in self.data:
            votes[self.kinds[i]] += _filled(self.kinds[i])
        self.usual = max(votes, key=votes.__getitem__, default="")
        self.value_columns = [i for i, kind in enumerate(self.usual) if kind == _VALUE]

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
        return max(reversed(candidates), key=self._merit, default=None)

    def first_data_row(self) -> int:
        """Without a header, only rows too sparse to be claims count as titles."""
        return next(
            i
            for i, kinds in enumerate(self.kinds)
            if self._is_data(i) or _filled(kinds) >= min(2, _filled(self.usual))
        )

    def _is_data(self, i: int) -> bool:
        kinds = self.kinds[i]
        has_value = any(kinds[c : c + 1] == _VALUE for c in self.value_columns)
        return has_value and 2 * _filled(kinds) > _filled(self.usual) - 1

    def _may_be_header(self, i: int, is_first: bool) -> bool:
        row = self.head[i]
        above_values = [self.kinds[i][c : c + 1] for c in self.value_columns]
        if _VALUE in above_values:
            return is_first and self._has_years_as_names(i)
        if _TEXT not in above_values or re.match(r"sep=|```", shown(row[0])):
            return False
        if _filled(self.kinds[i]) == 1 and _filled(self.usual) > 2:
            return False
        if self._merit(i)[0]:
            return True
        is_mistyped = any(_is_mostly_digits(_cell(row, c)) for c in self.value_columns)
        return not is_mistyped and not self._resembles_claims(i)

    def _has_years_as_names(self, i: int) -> bool:
        """As in "Ref, 2023, 2024", above columns that do not hold years."""
        columns = [c for c in self.value_columns if self.kinds[i][c : c + 1] == _VALUE]
        below = [self.head[j] for j in self.data if j > i]
        return (
            _filled(self.kinds[i]) > 1
            and all(_is_year(self.head[i][c]) for c in columns)
            and not any(2 * sum(_is_year(_cell(r, c)) for r in below) > len(below) for c in columns)
            and (len(columns) > 1 or any(self._merit(i)[:2]))
            and i + 1 in self.data
            and not self._resembles_claims(i)
        )

    def _resembles_claims(self, i: int) -> bool:
        """Whether a row such as "C0, pending" is a claim with text for its amount."""
        for column, kind in enumerate(self.usual):
            if kind == _TEXT and (shape := _shape(_cell(self.head[i], column))):
                others = (_cell(self.head[j], column) for j in self.data if j != i)
                if shape in map(_shape, others):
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
        names = (shown(_cell(self.head[j], c)) for j in candidates for c in self.value_columns)
        if any(names_an_amount(name) and familiarity(name) > 1 for name in names):
            return False
        if any(self._merit(j)[0] for j in candidates) and len(above) > 1:
            return False
        if candidates and merit[:2] < max(map(self._merit, candidates))[:2]:
            return False
        return is_asked_for or known > 2 or not self.kinds[i - 1] or (known > 0 and not candidates)

    def _merit(self, i: int) -> tuple[bool, int, int]:
        cells = {shown(cell) for cell in self.head[i] if cell != ""}
        if _is_units(self.head[i]):
            return any(name_key(cell) in self.wanted for cell in cells), -1, 0
        known = sum(map(familiarity, cells))
        is_full = _filled(self.kinds[i]) >= _filled(self.usual)
        asked_for = any(name_key(cell) in self.wanted for cell in cells)
        return asked_for, known if is_full else known // 2, len(cells)


def _kinds(row: list[Cell]) -> str:
    return "".join(map(_kind, row)).rstrip()


def _kind(cell: Cell) -> str:
    return _kind_of_shape(cell.translate(_ZEROED)) if isinstance(cell, str) else _VALUE


@lru_cache(maxsize=4096)
def _kind_of_shape(shape: str) -> str:
    if is_value(shape):
        return _VALUE
    kind = spelling(shape).form.kind
    return _BLANK if kind in (Kind.MISSING, Kind.DASH) else _TEXT


def _filled(kinds: str) -> int:
    return len(kinds) - kinds.count(_BLANK)


def _cell(row: list[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else ""


def _shape(cell: Cell) -> str:
    return re.sub(r"\d+", "0", shown(cell))


def _is_mostly_digits(cell: Cell) -> bool:
    """As "12O0" is, but not "AY2023" or "2023 paid"."""
    text = shown(cell)
    return 2 * sum(map(str.isdigit, text)) > len(text) and not re.search(r"(19|20)\d\d", text)


def _is_year(cell: Cell) -> bool:
    return re.fullmatch(r"(19|20)\d\d", shown(cell)) is not None


def _is_units(row: list[Cell]) -> bool:
    """Whether a row only gives units, or rules a line under the names."""
    cells = [shown(cell) for cell in row if cell != ""]
    if any(map(is_value, cells)) or not cells:
        return False
    return all(_UNIT.fullmatch(cell) or _is_currency_unit(cell) for cell in cells)


def _is_currency_unit(cell: str) -> bool:
    return currencies(re.sub(r"^in |\W?000s?$", "", cell), before=False) is not None
