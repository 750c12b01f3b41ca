"""How one amount is written. Nothing here depends on which digits it has."""

from __future__ import annotations

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from lossframe._claims.reading.currencies import currencies
from lossframe._claims.reading.failures import NOT_AVAILABLE


class CellKind(Enum):
    MISSING = auto()
    TEXT = auto()
    HEADER = auto()  # the column's own name, met again
    DITTO = auto()  # the same as in the row above
    PERCENT = auto()  # a stored number whose format shows it as a share
    BAND = auto()  # a label such as "0 - 1,000"
    STORED = auto()  # a number that the source stores as one
    DASH = auto()  # the accountant's zero
    WHOLE = auto()  # digits alone
    CLEAR = auto()  # has one reading
    DOUBTFUL = auto()  # "1.250": its mark parts either decimals or thousands


class Form(NamedTuple):
    """What a cell shows about its column."""

    kind: CellKind
    mark: str = ""  # the decimal mark that it implies; if DOUBTFUL, the mark that it has
    currency: frozenset[str] = frozenset()


class Spelling(NamedTuple):
    """A cell is worth `sign` times its digits, over ten to the power of `places`."""

    form: Form
    sign: int = 1
    places: int = 0
    has_exponent: bool = False

    @property
    def is_number(self) -> bool:
        return self.form.kind in (CellKind.WHOLE, CellKind.CLEAR, CellKind.DOUBTFUL)


_TEXT = Spelling(Form(CellKind.TEXT))
_MISSING = re.compile(
    r"|#?n[./]?[ad]\.?|nan|nat|null|\(null\)|\\n|none|<na>|missing|\(blank\)|\.|k\.a\.|"
    + NOT_AVAILABLE,
    re.I,
)
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−‐‑‒–—―▲△", "-")
    | dict.fromkeys("’‘ʼ´`٬", "'")
    | {"٫": ".", "،": ",", "·": "."}
    | dict.fromkeys("\u200b\u200e\u200f\u061c\u202a\u202b\u202c\u2066\u2067\u2069\ufeff", "")
)
_PARTS = re.compile(
    r"(?P<before>\D*?)(?P<body>(?:(?<![^\W\d]|/)[.,])?\d(?:[\d.,' ]*\d)?)"
    r"(?P<exponent>[eE][-+]?\d{1,3})?(?P<after>\D*)"
)
_NO_CENTS = re.compile(r"^(?:(?P<mark>[.,])(?:-{1,2}|=|(?!\S))|:-|/[-=])")
_SIDE = re.compile(r"(?<![^\W\d])(cr|dr|db)\b\.?", re.I)
# Thousands in threes, or the Indian way: twos, then a last three.
_GROUPED = re.compile(r"\d{1,3}([.,' ])\d{3}(?:\1\d{3})*|\d{1,3}([., ])(?:\d\d\2)+\d{3}")
_OTHER_MARK = {".": ",", ",": "."}


def normalised(text: str) -> str:
    """The text with ASCII digits, signs and spaces."""
    if not text.isascii():
        # Raised and circled digits are footnote marks, which NFKC would turn into figures.
        text = "".join("*" if unicodedata.category(c) == "No" else c for c in text)
        text = unicodedata.normalize("NFKC", text.translate(_LOOKALIKES))
        text = "".join(str(unicodedata.decimal(c, c)) for c in text)
    return " ".join(text.split())


@lru_cache(maxsize=4096)
def spelling(cell: str) -> Spelling:
    text = normalised(cell).removeprefix("=").strip("\"' ")
    if _MISSING.fullmatch(text):
        return Spelling(Form(CellKind.MISSING))
    parts = _PARTS.fullmatch(text)
    if parts is None:
        rest = text.replace("-", "").strip()
        if text.casefold() == "nil" or ("-" in text and (not rest or currencies(rest))):
            return Spelling(Form(CellKind.DASH))
        return _TEXT
    no_cents = _NO_CENTS.match(parts["after"])
    affixes = _affixes(parts["before"], parts["after"][no_cents.end() if no_cents else 0 :])
    body = _body(parts["body"])
    if affixes is None or body is None:
        return _TEXT
    (sign, currency), (kind, mark, places) = affixes, body
    if no_cents and no_cents["mark"]:
        if kind is CellKind.DOUBTFUL and mark != no_cents["mark"]:
            kind, mark, places = CellKind.CLEAR, no_cents["mark"], 0
        elif places:
            return _TEXT
    if parts["exponent"]:
        kind = CellKind.CLEAR
    return Spelling(Form(kind, mark, currency), sign, places, bool(parts["exponent"]))


def value(cell: str) -> float:
    """The worth of a cell whose spelling is a number, with a doubtful mark taken as decimal."""
    written = spelling(cell)
    parts = _PARTS.fullmatch(normalised(cell))
    assert parts is not None
    digits = re.sub(r"\D", "", parts["body"])
    exponent = int(parts["exponent"][1:]) if parts["exponent"] else 0
    return written.sign * float(f"{digits}e{exponent - written.places}")


def _body(body: str) -> tuple[CellKind, str, int] | None:
    """The kind, the mark and the decimal places of digits with marks between them."""
    if body.isdigit():
        return CellKind.WHOLE, "", 0
    if re.fullmatch(r"\d{1,3}[.,]\d{3}", body):
        return CellKind.DOUBTFUL, body[-4], 3
    if grouped := _GROUPED.fullmatch(body):
        return CellKind.CLEAR, _OTHER_MARK.get(grouped[1] or grouped[2], ""), 0
    if parts := re.fullmatch(r"(.*)([.,])(\d+)", body):
        whole, mark, decimals = parts.groups()
        if not whole or whole.isdigit() or (mark not in whole and _GROUPED.fullmatch(whole)):
            return CellKind.CLEAR, mark, len(decimals)
    return None


def _affixes(before: str, after: str) -> tuple[int, frozenset[str]] | None:
    """The sign and the currency that surround a number, or None if anything else does."""
    bracketed = "(" in before and ")" in after
    if bracketed:
        before, after = before.replace("(", "", 1), after.replace(")", "", 1)
    sides = [side.lower() for side in _SIDE.findall(f"{before} {after}")]
    minuses = before.count("-") + after.count("-") + sides.count("cr")
    if minuses > 1:
        return None
    currency: frozenset[str] = frozenset()
    for text, is_before in ((before, True), (after, False)):
        if name := _SIDE.sub("", text).strip("-+ "):
            meant = currencies(name, before=is_before)
            currency = meant & currency if meant and currency else meant or frozenset()
            if not currency:
                return None
    return (-1 if bracketed or minuses else 1), currency
