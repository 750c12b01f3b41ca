"""Bring amounts, deductibles and limits to one date."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.claims import Claims
from lossframe._errors import InputError

_DAYS_PER_YEAR = 365.25
_MOST_YEARS_APART = 20


def apply_trend(claims: Claims, rate: float, to: str | None) -> str:
    """Trend freshly read claims in place, and return the date that they are brought to."""
    assert claims._dates is not None
    _refuse_placeholders(claims._dates)
    target = claims._dates.max() if to is None else _day(to)
    factor = (1 + rate) ** ((target - claims._dates).astype(np.float64) / _DAYS_PER_YEAR)
    claims._rescale(factor)
    return str(target)


def _refuse_placeholders(dates: NDArray[np.datetime64]) -> None:
    """A date such as 2099-12-31 for "unknown" would multiply amounts many times over."""
    days = dates.astype(np.int64)
    held = np.flatnonzero(np.bincount(days - days.min())) + days.min()
    gaps = np.diff(held)
    if gaps.size and gaps.max() > _MOST_YEARS_APART * _DAYS_PER_YEAR:
        before, after = held[gaps.argmax() :][:2].astype("datetime64[D]")
        raise InputError(
            f"No claim lies between {before} and {after}, so one of them looks like a placeholder, "
            "and --trend would blow amounts up. Correct it, or leave it blank."
        )


def _day(text: str) -> np.datetime64:
    refusal = InputError(f"--trend-to must be a date such as 2025-07-01, not {text!r}.")
    if not re.match(r"(19|2[01])\d\d-\d\d-\d\d([ T]|$)", text):
        raise refusal
    try:
        return np.datetime64(text[:10], "D")
    except ValueError:
        raise refusal from None
