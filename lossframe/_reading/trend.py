"""Bring amounts, deductibles and limits to one date."""

from __future__ import annotations

import re

import numpy as np

from lossframe._data.claims import Claims
from lossframe._errors import InputError

_DAYS_PER_YEAR = 365.25


def apply_trend(claims: Claims, rate: float, to: str | None) -> str:
    """Trend freshly read claims in place, and return a note that says how."""
    assert claims._dates is not None
    target = claims._dates.max() if to is None else _day(to)
    factor = (1 + rate) ** ((target - claims._dates).astype(np.float64) / _DAYS_PER_YEAR)
    claims._untrended = claims.amounts
    claims.amounts = claims.amounts * factor
    if claims.deductible is not None:
        claims.deductible = claims.deductible * factor
    if claims.limit is not None:
        claims.limit = claims.limit * factor
    return f"Amounts, deductibles and limits were brought to {target} at {rate * 100:g}% a year."


def _day(text: str) -> np.datetime64:
    refusal = InputError(f"--trend-to must be a date such as 2025-07-01, not {text!r}.")
    if not re.match(r"(19|2[01])\d\d-\d\d-\d\d([ T]|$)", text):
        raise refusal
    try:
        return np.datetime64(text[:10], "D")
    except ValueError:
        raise refusal from None
