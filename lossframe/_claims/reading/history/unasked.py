"""Notices a file whose claims are still developing, where development was not asked for."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.reading import words
from lossframe._claims.reading.history.across import time_in
from lossframe._claims.reading.history.status import is_open_in, open_rows, reserves_in
from lossframe._claims.reading.kinds import is_date, is_year
from lossframe._claims.reading.labels import LabelColumn
from lossframe._claims.reading.roles import Role
from lossframe._claims.reading.scan import Scan
from lossframe._claims.reading.table import Cell, Cells, cell_at, digests, shown
from lossframe._numbers import share
from lossframe._typing import Mask

_MOSTLY, _FEWEST_COLUMNS = 0.8, 3
_MOST_ROWS_UNPROMPTED = 20_000  # a longer file is read again only on a hint
_VALUATION = words.vocabulary(
    """valuation valued val evaluation eval evaluated asof asat as snapshot development dev
    maturity lag extract calendar stichtag bewertung bewertungsdatum inventaire"""
)
# What a claim keeps for life. Where these differ, the number was merely used again.
_LIFELONG = words.vocabulary("accident loss occurrence event underwriting policy ay uy uwy yoa dol")


_STATUS = words.vocabulary(
    "status stat state open closed settled statut etat estado stato situacao situation"
)
_RESERVE = re.compile(r"reserv|outstanding|\bo ?s\b|\boslr\b|provision|ruckstell|riserva")
_REMEDY = (
    "so figures that take the claims as they stand are usually too low. Develop them with "
    "--valued, from a file of past valuations, or with --reported and --ldf."
)


def open_claims(scan: Scan, claims: Mask, is_paid: bool) -> str | None:
    """How much of the file is open, by the columns that were named or else by one that tells."""
    is_open, name = open_rows(scan, claims), None
    if is_open is None:
        is_open, name = _open_by_headings(scan)
    amounts = scan.amounts.values
    claims = claims & (amounts > 0) & (is_paid or amounts >= scan.term(Role.DEDUCTIBLE, 0.0))
    if is_open is None or not (is_open := is_open & claims).any():
        return None
    part = share(amounts[is_open].sum() / amounts[claims].sum())
    return (
        f"{is_open.sum():,} of the {claims.sum():,} claims, with {part} of the amount, are open"
        f"{f' by {name!r}' * bool(name)}. Open claims grow and others are yet to come, {_REMEDY}"
    )


def other_valuations(scan: Scan) -> str | None:
    """Whether the column of amounts is one of several that are headed by rising ages or dates."""
    names, own = scan.plan.layout.names, time_in(scan.amounts.name)
    if own is None or not scan.plan.layout.has_header:
        return None
    others = [found for found in map(time_in, names) if found and found.subject == own.subject]
    is_an_amount = not own.subject or words.names_an_amount(own.subject)
    if len(others) < _FEWEST_COLUMNS or not is_an_amount:
        return None
    return (
        f"{scan.amounts.name!r} is one of {len(others)} columns headed by a date or an age. If "
        "they are valuations of the same claims, --valued across develops them to ultimate."
    )


def _open_by_headings(scan: Scan) -> tuple[Mask | None, str | None]:
    plan = scan.plan
    body = scan.table.head[plan.layout.start :]
    shared = set.intersection(*(set(part.places) for part in plan.parts))
    free = [(c, plan.names[c]) for c in sorted(shared - set(plan.numbers.values()))]
    for column, name in (one for one in free if _STATUS.intersection(words.words(one[1]))):
        cells = [shown(cell) for row in body if (cell := cell_at(row, column)) != ""]
        if sum(is_open_in(cell, name) is not None for cell in cells) > _MOSTLY * len(cells):
            labels = LabelColumn(name)
            for block in scan.cells({column}):
                labels.add(block[column])
            labels.finish()
            states = np.array([bool(is_open_in(one, name)) for one in labels.labels.names])
            return states[labels.labels.codes][: scan.size], name
    for column, name in free:
        if _RESERVE.search(" ".join(words.words(name))) and not words.names_something_else(name):
            return reserves_in(scan, column).values[: scan.size] > 0, name
    return None, None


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
    blocks = [{c: cell_keys(cells) for c, cells in b.items()} for b in scan.cells({number, *times})]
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
                f"one claim, add --claim-id {names[number]!r} --valued {names[column]!r} to "
                f"develop them, or keep one with --where '{names[column]}=...'. If they are "
                "payments, add them up."
            )
    return None


def _is_time(name: str, rows: list[list[Cell]], column: int) -> bool:
    found = set(words.words(name))
    if found & _VALUATION or found == {"age", "months"}:
        return True
    cells = [cell for row in rows if shown(cell := cell_at(row, column))]
    is_dated = bool(cells) and all(is_date(cell) or is_year(cell) for cell in cells[:3])
    return (is_dated or bool(found & words.TIME)) and not found & _LIFELONG


def cell_keys(cells: Cells) -> NDArray[np.uint64]:
    """Equal cells get equal keys, and blank ones zero."""
    keys = digests(cells.text)
    if cells.numbers is not None:
        keys = np.where(np.isnan(cells.numbers), keys, ~cells.numbers.view(np.uint64))
    return keys
