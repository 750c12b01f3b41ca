"""Which column holds the amounts, where the user named none."""

from __future__ import annotations

import re
from itertools import pairwise

from lossframe._claims.reading import words
from lossframe._claims.reading.band_labels import edge_of
from lossframe._claims.reading.books.markings import UNSAVED
from lossframe._claims.reading.currencies import currencies
from lossframe._claims.reading.kinds import is_blank, is_date, is_number
from lossframe._claims.reading.table import HEAD_ROWS, PERCENT, Cell, Layout, SourceTable, shown
from lossframe._errors import InputError


def listed(names: list[str]) -> str:
    more = f" and {len(names) - 30} more" if len(names) > 30 else ""
    return f"The columns are {', '.join(repr(name[:60]) for name in names[:30])}{more}."


def only_amounts(table: SourceTable, layout: Layout, taken: set[int | None], counts: bool) -> int:
    body = table.head[layout.start :]
    if len(layout.names) == 1:
        return 0
    candidates: dict[int, list[Cell]] = {}
    for column, name in enumerate(layout.names):
        cells = [row[column] for row in body if column < len(row) and not is_blank(row[column])]
        more_rows = len(table.head) == HEAD_ROWS
        is_share = table.unit(layout.start, column) == PERCENT and not words.names_an_amount(name)
        if (
            column not in taken
            and not is_share
            and _may_hold_claims(name, cells, more_rows, counts)
        ):
            candidates[column] = cells
    is_named = {column: words.names_an_amount(layout.names[column]) for column in candidates}
    if any(is_named.values()):
        candidates = {i: c for i, c in candidates.items() if is_named[i] or not are_numbered(c)}
    elif len(candidates) == 1 and not counts:
        # However unreadable its cells, a column that is named like money is not passed over.
        for column, name in enumerate(layout.names):
            if column not in taken and column not in candidates and _names_money(name):
                candidates[column] = []
    if len(candidates) == 1:
        return next(iter(candidates))
    what = "counts" if counts else "amounts"
    if not candidates:
        raise InputError(
            f"No column looks like claim {what}. Name one with --column. {listed(layout.names)}"
        )
    rivals = " or ".join(repr(layout.names[i]) for i in list(candidates)[:30])
    raise InputError(f"The {what} may be in {rivals}. Choose one with --column.")


def _names_money(name: str) -> bool:
    """ "Paid" and "Claim (USD)" name money, and "Loss description" does not."""
    signs = re.findall(r"\b[A-Z]{3}\b|[^\w\s]", name)
    is_plain = words.names_an_amount(name) and words.familiarity(name) > 1
    return (is_plain or any(map(currencies, signs))) and not words.names_something_else(name)


def are_numbered(cells: list[Cell]) -> bool:
    """Whether they are distinct whole numbers alike in length and start, as claim numbers are."""
    figures = [shown(cell) for cell in cells if is_number(cell)]
    alike = len({(len(text), text[:2]) for text in figures}) == 1 and len(figures[0]) > 4
    return alike and all(map(str.isdecimal, figures)) and len(set(figures)) == len(figures) > 2


def _may_hold_claims(name: str, cells: list[Cell], more_rows: bool, counts: bool) -> bool:
    figures = [shown(cell) for cell in cells if is_number(cell)]
    found = set(words.words(name))
    if counts:
        is_named = bool(found & words.COUNT) or {"no", "of"} <= found or {"number", "of"} <= found
        if not is_named and words.names_an_amount(name):
            return False
    else:
        is_named = words.names_an_amount(name) and not words.names_something_else(name)
    if is_named:
        # Even one that starts blank or holds stray text, lest another be taken in its place.
        has_digits = any(re.search(r"\d|^#", shown(cell)) and not is_date(cell) for cell in cells)
        return bool(figures) or has_digits or UNSAVED in cells or (more_rows and not cells)
    # Amounts such as 29.85K will be refused, which is better than to fit some other column.
    is_short = [not is_number(cell) and edge_of(shown(cell)) is not None for cell in cells]
    if any(is_short) and not counts and not words.names_something_else(name):
        return 2 * (len(figures) + sum(is_short)) > len(cells)
    if words.names_something_else(name) or "count" in found or 2 * len(figures) <= len(cells):
        return False
    figures = [re.sub(r"\.0$", "", text) for text in figures]
    if counts and any(re.search(r"[.,]\d*[1-9]", text) for text in figures):
        return False
    return not are_codes(figures, counts)


def are_codes(figures: list[str], counts: bool) -> bool:
    """Whether whole numbers are years, dates, row numbers or references such as R001."""
    if all(re.fullmatch(r"[A-Z]-?\d+", text) for text in figures):
        return len(set(map(len, figures))) == 1 or _count_up([t.lstrip("RKNPQ-") for t in figures])
    if not all(text.isascii() and text.isdigit() for text in figures):
        return False
    calendar = r"(19[5-9]|20[0-5])\d((0[1-9]|1[0-2])([0-2]\d|3[01])?)?"
    if all(re.fullmatch(calendar, text) for text in figures):
        return True
    return not counts and _count_up(figures)


def _count_up(figures: list[str]) -> bool:
    if not all(map(str.isdecimal, figures)):
        return False
    return len(figures) > 2 and all(int(b) - int(a) == 1 for a, b in pairwise(figures))
