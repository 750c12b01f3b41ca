"""What xls and xlsb share: the codes of errors, and the tokens of formulas."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import NamedTuple

from lossframe._claims.reading.books.markings import Area, Markings

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_TEXT, _ATTRIBUTE = 0x17, 0x19
_CELL, _AREA, _NEAR_CELL, _NEAR_AREA = 0x24, 0x25, 0x2C, 0x2D
# The bytes that follow a token. Those that hold addresses are in `Dialect.size`.
_SIZES = (
    dict.fromkeys(range(0x03, 0x17), 0)
    | {_ATTRIBUTE: 3, 0x1C: 1, 0x1D: 1, 0x1E: 2, 0x1F: 8, 0x21: 2, 0x22: 3, 0x23: 4}
    | {0x26: 6, 0x27: 6, 0x28: 6, 0x29: 2, 0x39: 6}
)


class Dialect(NamedTuple):
    row: str  # the struct code of a row number
    rows: int
    columns: int

    def size(self, token: int, following: bytes) -> int | None:
        cell = struct.calcsize(f"<{self.row}H")
        if token == _TEXT and self.row == "H":
            return 2 + following[0] * (1 + (following[1] & 1))
        if token == _TEXT:
            return 2 + 2 * int.from_bytes(following[:2], "little")
        if token in (_CELL, _NEAR_CELL, 0x2A, 0x3A):
            return cell + 2 * (token == 0x3A)
        if token in (_AREA, _NEAR_AREA, 0x2B, 0x3B):
            return 2 * cell + 2 * (token == 0x3B)
        return _SIZES.get(token)


XLS, XLSB = Dialect("H", 1 << 16, 1 << 8), Dialect("I", 1 << 20, 1 << 14)


def error_text(code: int) -> str:
    return _ERRORS.get(code, "#N/A")


def add_formula(markings: Markings, cells: Area, formula: bytes, dialect: Dialect) -> None:
    """`cells` share the formula. One that was dragged down a column is no total, and is left."""
    for column in range(cells.left, cells.right + 1) if cells.top == cells.bottom else ():
        markings.add_formula(cells.top, column, _areas(formula, cells.top, column, dialect))


def tokens(formula: bytes, dialect: Dialect) -> Iterator[tuple[int, bytes]]:
    """Each token and its bytes, up to the first of a rare kind."""
    at = 0
    while at < len(formula):
        token = formula[at] if formula[at] < 0x20 else formula[at] & 0x1F | 0x20
        size = dialect.size(token, formula[at + 1 : at + 3])
        if size is None:
            return
        yield token, formula[at + 1 : at + 1 + size]
        at += 1 + size


def _areas(formula: bytes, row: int, column: int, dialect: Dialect) -> Iterator[Area]:
    for token, data in tokens(formula, dialect):
        if token in (_CELL, _NEAR_CELL):
            corners = [struct.unpack(f"<{dialect.row}H", data)] * 2
        elif token in (_AREA, _NEAR_AREA):
            top, bottom, left, right = struct.unpack(f"<2{dialect.row}2H", data)
            corners = [(top, left), (bottom, right)]
        else:
            continue
        # In a shared formula, the top bits of the column say which parts are offsets.
        is_near = token >= _NEAR_CELL
        yield Area(
            *(
                edge
                for down, across in corners
                for edge in (
                    (down + row * (is_near and across & 0x8000 > 0)) % dialect.rows,
                    (across + column * (is_near and across & 0x4000 > 0)) % dialect.columns,
                )
            )
        )
