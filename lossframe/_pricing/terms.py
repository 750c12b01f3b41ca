"""Amounts, layers and rates as underwriters write them."""

from __future__ import annotations

import math
import re

from lossframe._amounts import written_amount
from lossframe._errors import InputError


def amount(text: str, flag: str, *, is_limit: bool = False) -> float:
    """A limit must be above 0, and may be unlimited."""
    cleaned = text.strip().casefold()
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cleaned):
        readings = f"{cleaned.replace('.', '')} or {float(cleaned):g}"
        raise InputError(f"{flag} {cleaned} may be {readings}. Leave out the point, or add a 0.")
    value = written_amount(cleaned)
    if value is None or value == (0 if is_limit else math.inf):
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
