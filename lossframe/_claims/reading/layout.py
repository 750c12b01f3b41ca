"""Where a table's data start, and what its columns are called."""

from __future__ import annotations

import re
from itertools import accumulate, pairwise
from statistics import median_low

from lossframe._claims.reading import words
from lossframe._claims.reading.kinds import (
    TEXT,
    filled,
    heading,
    is_date,
    is_number,
    is_units,
    is_whole,
    is_year,
    kinds_of,
)
from lossframe._claims.reading.survey import Survey
from lossframe._claims.reading.table import Cell, Layout, SourceTable, cell_at, shown
from lossframe._errors import InputError

MOST_COLUMNS = 16_384  # as in Excel
_MOST_TIERS = 3


def layout_of(table: SourceTable, wanted: list[str]) -> Layout:
    """The layout of a table, from its first rows and the column names that the user gave."""
    if table.layout is not None:
        return table.layout
    head = table.head
    if max(map(len, head), default=0) > MOST_COLUMNS:
        raise InputError(
            f"The table has over the limit of {MOST_COLUMNS:,} columns. Put one claim in each row."
        )
    if not any(cell != "" for row in head for cell in row):
        raise InputError("There are no claims: the file is empty.")
    survey = Survey(head, wanted)
    is_declared = table.declared is not None and table.declared[0] < len(head)
    top = table.declared[0] if table.declared and is_declared else survey.header()
    if top is None:
        start = survey.first_data_row()
        width = median_low(len(row) for row in head[start:] if any(cell != "" for cell in row))
        return Layout([f"column {i + 1}" for i in range(width)], start, False, width)

    end = top + 1
    while end - top < _MOST_TIERS and survey.is_lower_tier(end):
        end += 1
    start = end
    while start < len(head) and is_units(head[start]):
        start += 1
    units = [shown(cell) for row in head[end:start] for cell in row]
    body = [head[i] for i in survey.data if i >= start]
    tiers = [list(map(heading, row)) for row in head[top:end]]
    if len(tiers) == 1 and _lacks_first_name(tiers[0], body, table):
        tiers = [["row", *tiers[0]]]
    elif top and _is_upper_tier(head[top - 1]):
        tiers.insert(0, list(map(heading, head[top - 1])))
    cells, aliases = _names(tiers, max(map(len, tiers[top - end :])))
    width = median_low(map(len, body)) if body else len(cells)
    if width > len(cells):
        width = min(len(row) for row in body if len(row) >= len(cells))
    # A trailing separator leaves a nameless last column, where a split number would spill.
    while len(cells) > 1 and not cells[-1] and _is_mostly_blank(body, len(cells) - 1):
        cells.pop()
    names = [cell or f"column {i + 1}" for i, cell in enumerate(cells)]
    units = [unit for unit in units if re.search(r"\w", unit)]
    aliases = [alias for alias in aliases if alias[0] < len(names)]
    return Layout(names, start, True, width, ", ".join(units), tuple(aliases))


def splits_a_number(cells: list[str]) -> bool:
    """Whether a comma between two of these cells may belong inside one number."""
    return any(
        re.search(r"(?<![\w.])\d{1,3}$", left) and re.fullmatch(r"\d{2,3}(\.\d+)?", right)
        for left, right in pairwise(cells)
    )


def _is_mostly_blank(body: list[list[Cell]], column: int) -> bool:
    return 2 * sum(cell_at(row, column) != "" for row in body) <= len(body)


def _is_upper_tier(row: list[Cell]) -> bool:
    """Whether the row above a header groups its columns. A title stands alone on the left."""
    kinds = kinds_of(row)
    return kinds.count(TEXT) > 1 or (filled(kinds) > 0 and row[0] == "")


def _names(tiers: list[list[str]], width: int) -> tuple[list[str], list[tuple[int, str]]]:
    """Each column's lowest heading, or all its headings where those repeat; and its others."""
    tiers = [(tier + [""] * width)[:width] for tier in tiers]
    # A heading merged over two rows is stored in the upper one, and over columns in the first.
    own = [next(filter(None, reversed(column)), "") for column in zip(*tiers, strict=True)]
    if len(tiers) == 1:
        return own, []
    spread = [list(accumulate(tier, _or_left)) for tier in tiers[:-1]]
    paths = [
        list(dict.fromkeys(filter(None, column))) if column[-1] else [name]
        for name, *column in zip(own, *spread, tiers[-1], strict=True)
    ]
    full = [" ".join(path) for path in paths]
    aliases = [(i, name) for i, path in enumerate(paths) for name in (*path, full[i])]
    keys = [words.name_key(name) for name in own if name]
    return (own if len(set(keys)) == len(keys) else full), aliases


def _or_left(left: str, cell: str) -> str:
    return cell or left


def _lacks_first_name(names: list[str], body: list[list[Cell]], table: SourceTable) -> bool:
    """R writes no name above its row names, so its header is one cell short."""
    if not body or any(len(row) != len(names) + 1 for row in body):
        return False
    firsts = [shown(row[0]) for row in body]
    if firsts == [str(i + 1) for i in range(len(body))] and body[0][-1] != "":
        return True
    if len(set(firsts)) < len(firsts) or _is_mostly_blank(body, len(names)):
        return False
    is_key = not (words.IDENTIFIER | {"claim", "name"}).isdisjoint(words.words(names[0]))
    if table.quotes_numbers_first and not (is_key and table.separator == ","):
        return True
    if table.separator == "," and all(_may_have_cents_apart(list(map(shown, r))) for r in body):
        return False
    shifted, unshifted = _fit(names, [row[1:] for row in body]), _fit(names, body)
    if shifted != unshifted:
        return shifted > unshifted
    return not is_key and all(is_whole(cell) or not is_number(cell) for cell in firsts)


def _may_have_cents_apart(cells: list[str]) -> bool:
    return splits_a_number(cells) or any(
        left.isdecimal() and re.fullmatch(r"\d\d?", right) for left, right in pairwise(cells)
    )


def _fit(names: list[str], body: list[list[Cell]]) -> int:
    """How many columns hold what their names promise."""
    found = 0
    for column, name in enumerate(names):
        cells = [row[column] for row in body[:20]]
        if not words.TIME.isdisjoint(words.words(name)[-1:]):
            found += all(is_year(cell) or is_date(cell) for cell in cells)
        elif words.names_an_amount(name):
            found += any(map(is_number, cells)) and not all(map(is_year, cells))
    return found
