"""Amounts as underwriters write them: 2500, 500k, 1.2m."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from typing import Any

_AMOUNT = re.compile(
    r"((?:[1-9]\d{0,2}(?:,\d{3})+|\d[\d_]*|(?=\.\d))(?:\.\d*)?(?:e[+-]?\d{1,3})?) ?(k|m|mn|b|bn|)"
)
_POWERS = {"": 0, "k": 3, "m": 6, "mn": 6, "b": 9, "bn": 9}
SUFFIX = "(?i:mn?|bn?|k)"  # as a pattern, for the amounts inside an expression
UNLIMITED = ("unlimited", "unl", "inf", "infinity")


def written_amount(text: str) -> float | None:
    """None where the text is no amount. The decimal mark is a point."""
    cleaned = text.strip().casefold()
    if cleaned in UNLIMITED:
        return math.inf
    if not (match := _AMOUNT.fullmatch(cleaned)):
        return None
    # Decimal, so that 1.1m is exactly 1,100,000.
    return float(Decimal(re.sub("[,_]", "", match[1])).scaleb(_POWERS[match[2]]))


def number_of(given: Any) -> float:
    """Whatever `float` takes, and amounts such as 500k; NaN for anything else."""
    try:
        return float(given)
    except (TypeError, ValueError):
        amount = written_amount(given) if isinstance(given, str) else None
        return math.nan if amount is None else amount


def short(value: float) -> str:
    """4m for 4,000,000, where that loses nothing."""
    if value == math.inf:
        return UNLIMITED[0]
    for suffix in ("bn", "m", "k"):
        scaled = value / 10 ** _POWERS[suffix]
        if 1 <= scaled < 1000 and float(f"{scaled:.3g}") == scaled and value >= 10_000:
            return f"{scaled:g}{suffix}"
    text = f"{value:,.12g}"
    # 2.345 would be refused when it is read again, since some write thousands so.
    return text + "0" if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text) else text
