"""What kind of thing a cell holds, and what a row's cells say of it."""

from __future__ import annotations

import re
from functools import lru_cache

from lossframe._claims.reading.band_labels import band_of
from lossframe._claims.reading.currencies import currencies
from lossframe._claims.reading.dates import looks_like_date
from lossframe._claims.reading.money import CellKind, spelling
from lossframe._claims.reading.table import Cell, shown

BLANK, VALUE, TEXT = " ", "9", "a"
_UNIT = re.compile(
    r"[(\[].*[)\]]|[-=_+ :]+|%|(in )?\W?000s?|units?|text|[dmy]+([-./][dmy]+)+", re.I
)
_ZEROED = str.maketrans("123456789", "0" * 9)


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or spelling(cell.translate(_ZEROED)).is_number


def is_date(cell: Cell) -> bool:
    return not is_number(cell) and looks_like_date(shown(cell).translate(_ZEROED))


def is_value(cell: Cell) -> bool:
    return kind_of(cell) == VALUE


def is_blank(cell: Cell) -> bool:
    return kind_of(cell) == BLANK


def is_whole(cell: Cell) -> bool:
    return re.fullmatch(r"\d+(\.0)?", shown(cell)) is not None


def is_year(cell: Cell) -> bool:
    return re.fullmatch(r"(19|20)\d\d", shown(cell)) is not None


def heading(cell: Cell) -> str:
    """A cell as a column's name. One that a program wrote as 12.0 is still 12."""
    text = " ".join(shown(cell).split())
    return shown(float(text)) if re.fullmatch(r"\d+(\.0|(\.\d+)?[eE]\+?\d\d?)", text) else text


def kind_of(cell: Cell) -> str:
    return _kind_of_shape(cell.translate(_ZEROED)) if isinstance(cell, str) else VALUE


@lru_cache(maxsize=4096)
def _kind_of_shape(shape: str) -> str:
    if is_number(shape) or looks_like_date(shape) or band_of(shape):
        return VALUE
    return BLANK if spelling(shape).form.kind in (CellKind.MISSING, CellKind.DASH) else TEXT


def kinds_of(row: list[Cell]) -> str:
    return "".join(map(kind_of, row)).rstrip()


def filled(kinds: str) -> int:
    return len(kinds) - kinds.count(BLANK)


def shape_of(cell: Cell) -> str:
    return re.sub(r"\d+", "0", shown(cell))


def is_units(row: list[Cell]) -> bool:
    """Whether a row only gives units, or rules a line under the names."""
    cells = [shown(cell) for cell in row if cell != ""]
    if any(map(is_value, cells)) or not cells:
        return False
    return all(_UNIT.fullmatch(cell) or _is_currency_unit(cell) for cell in cells)


def _is_currency_unit(cell: str) -> bool:
    return currencies(re.sub(r"^in |\W?000s?$", "", cell), before=False) is not None
