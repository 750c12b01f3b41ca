"""Amounts, layers and rates as underwriters write them."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from typing import NamedTuple

from lossframe._errors import InputError

_AMOUNT = re.compile(
    r"((?:[1-9]\d{0,2}(?:,\d{3})+|\d[\d_]*|(?=\.\d))(?:\.\d*)?(?:e[+-]?\d{1,3})?) ?(k|m|mn|b|bn|)"
)
_POWERS = {"": 0, "k": 3, "m": 6, "mn": 6, "b": 9, "bn": 9}
_UNLIMITED = ("unlimited", "unl", "inf")


class Layer(NamedTuple):
    limit: float
    attachment: float

    @property
    def label(self) -> str:
        if self == (math.inf, 0):
            return "whole claim"
        return f"{short(self.limit)} xs {short(self.attachment)}"


def short(value: float) -> str:
    """4m for 4,000,000, where that loses nothing."""
    if value == math.inf:
        return _UNLIMITED[0]
    for suffix in ("bn", "m", "k"):
        scaled = value / 10 ** _POWERS[suffix]
        if 1 <= scaled < 1000 and float(f"{scaled:.3g}") == scaled and value >= 10_000:
            return f"{scaled:g}{suffix}"
    return f"{value:,.12g}"


def amount(text: str, flag: str, *, is_limit: bool = False) -> float:
    """A limit must be above 0, and may be unlimited."""
    cleaned = text.strip().casefold()
    if is_limit and cleaned in _UNLIMITED:
        return math.inf
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cleaned):
        readings = f"{cleaned.replace('.', '')} or {float(cleaned):g}"
        raise InputError(f"{flag} {cleaned} may be {readings}. Leave out the point, or add a 0.")
    match = _AMOUNT.fullmatch(cleaned)
    # Decimal, so that 1.1m is exactly 1,100,000.
    value = (
        float(Decimal(re.sub("[,_]", "", match[1])).scaleb(_POWERS[match[2]])) if match else -1.0
    )
    if not 0 <= value < math.inf or (is_limit and not value):
        rule = "above 0" if is_limit else "of 0 or more"
        raise InputError(
            f"{flag} takes an amount {rule}, such as 2500, 500k or 1.5m, not {text!r}."
        )
    return value


def limits(text: str, flag: str) -> list[float]:
    found = [amount(piece, flag, is_limit=True) for piece in text.split(",") if piece.strip("0")]
    if re.search(r"\d,0\d", text) or (re.search(r"\d,\d{3}\b", text) and found != sorted(found)):
        raise InputError(f"Commas separate the amounts in {flag}. Write them as in 250k,1m,5m.")
    return sorted({amount(piece, flag, is_limit=True) for piece in text.split(",")})


def layer(text: str) -> Layer:
    pieces = re.split(r"xs|x/s|(?<![a-z])x(?![a-z])|in excess of|excess of", text.casefold())
    if len(pieces) != 2:
        raise InputError(
            f"Write a layer as LIMIT xs ATTACHMENT, in quotes, such as '4m xs 1m' or "
            f"'unlimited xs 500k', not {text!r}. Repeat --layer for each."
        )
    limit = amount(pieces[0].strip(), "A layer's limit", is_limit=True)
    return Layer(limit, amount(pieces[1].strip(), "A layer's attachment"))


def rate(text: str) -> float:
    """A bare 5 could mean 5% or 500%, so it is refused."""
    number, is_percent = text.strip().removesuffix("%"), text.strip().endswith("%")
    try:
        value = float(number) / (100 if is_percent else 1)
    except ValueError:
        value = math.nan
    if not -1 < value < (1e6 if is_percent else 1):
        raise InputError(f"--inflation takes a rate above -100%, such as 5% or 0.05, not {text!r}.")
    return value
