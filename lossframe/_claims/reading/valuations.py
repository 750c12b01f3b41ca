"""Notice a file that lists each claim once for every date at which it was valued."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.reading import words
from lossframe._claims.reading.kinds import is_date, is_year
from lossframe._claims.reading.scan import Scan
from lossframe._claims.reading.table import Cell, Cells, cell_at, digests, shown
from lossframe._typing import Mask

_MOST_ROWS_UNPROMPTED = 20_000  # a longer file is read again only on a hint
_VALUATION = words.vocabulary(
    """valuation valued val evaluation eval evaluated asof asat as snapshot development dev
    maturity lag extract calendar stichtag bewertung bewertungsdatum inventaire"""
)
# What a claim keeps for life. Where these differ, the number was merely used again.
_LIFELONG = words.vocabulary("accident loss occurrence event underwriting policy ay uy uwy yoa dol")


def repeated_claims(scan: Scan, claims: Mask) -> str | None:
    names = scan.plan.names
    body = scan.table.head[scan.plan.layout.start :]
    free = [column for column in range(len(names)) if column not in scan.plan.numbers.values()]
    number = max(free, key=lambda column: words.names_claim_numbers(names[column]), default=0)
    times = [c for c in free if c != number and _is_time(names[c], body[:20], c)]
    if len(scan.sections) > 1:
        times.append(len(scan.plan.layout.names) if "sheet" in names else number)
    times = [c for c in times if all(c in p.places or names[c] == "sheet" for p in scan.plan.parts)]
    if not times or not words.names_claim_numbers(names[number]):
        return None
    if any(number not in part.places for part in scan.plan.parts):
        return None
    named = [column for column in times if _VALUATION.intersection(words.words(names[column]))]
    first = [cell for row in body if (cell := cell_at(row, number)) != ""]
    if scan.size > _MOST_ROWS_UNPROMPTED and not named and len(set(first)) == len(first):
        return None
    times = named or times
    blocks = [{c: _keys(cells) for c, cells in b.items()} for b in scan.cells({number, *times})]
    keys = {column: np.concatenate([block[column] for block in blocks]) for column in blocks[0]}
    rows = np.flatnonzero(claims & (keys[number][: scan.size] != 0))
    rows = rows[np.argsort(keys[number][rows], kind="stable")]
    is_repeat = keys[number][rows[1:]] == keys[number][rows[:-1]]
    for column in times:
        moved = np.flatnonzero(is_repeat & (keys[column][rows[1:]] != keys[column][rows[:-1]]))
        if moved.size:
            at = moved[rows[moved].argmin()]
            pair = rows[at : at + 2].tolist()
            count = np.unique(keys[number][rows[moved]]).size
            return (
                f"{count:,} of the claim numbers in {names[number]!r} repeat with another "
                f"{names[column]!r}, as {scan.texts(number, pair[:1])[pair[0]][:40]!r} does in "
                f"{scan.listed(pair)}. Each row was taken as a claim. If they are valuations of "
                f"one claim, keep one with --where '{names[column]}=...'; if payments, add them up."
            )
    return None


def _is_time(name: str, rows: list[list[Cell]], column: int) -> bool:
    found = set(words.words(name))
    if found & _VALUATION or found == {"age", "months"}:
        return True
    cells = [cell for row in rows if shown(cell := cell_at(row, column))]
    is_dated = bool(cells) and all(is_date(cell) or is_year(cell) for cell in cells[:3])
    return (is_dated or bool(found & words.TIME)) and not found & _LIFELONG


def _keys(cells: Cells) -> NDArray[np.uint64]:
    """Equal cells get equal keys, and blank ones zero."""
    keys = digests(cells.text)
    if cells.numbers is not None:
        keys = np.where(np.isnan(cells.numbers), keys, ~cells.numbers.view(np.uint64))
    return keys
