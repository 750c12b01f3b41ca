"""Fixed amounts, such as a tariff's, that are set apart before a family is fitted."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from lossframe._claims.bands import CLOSE, edges_of
from lossframe._claims.cautions import heaped_amounts
from lossframe._claims.claims import Claims, details_of
from lossframe._claims.rounding import SINGLE_PRECISION
from lossframe._claims.terms import windows_of
from lossframe._errors import InputError
from lossframe._settings import AUTO
from lossframe._typing import Array, Mask


def atoms_of(claims: Claims, asked: str | None) -> tuple[float, ...]:
    """The ascending, ground-up amounts that `asked` means, which are as the file shows them."""
    if asked is None:
        return ()
    if claims.counts:
        raise InputError("--atoms applies to amounts. For counts, try zero_modified().")
    if details_of(claims).development:
        raise InputError(
            "--atoms does not work with development, which moves the amounts. Leave it out."
        )
    shift = _shift(claims)
    named = heaped_amounts(claims) if asked == AUTO else map(float, asked.split(","))
    candidates, found = np.unique(claims.amounts[_settled(claims)]), set()
    for amount in named:
        nearest = candidates[np.abs(candidates - amount - shift).argmin()] if candidates.size else 0
        if _equal(nearest, amount + shift):
            found.add(amount + shift)
        elif asked != AUTO:
            hint = f" The nearest is {nearest - shift:.12g}." if nearest else ""
            raise InputError(
                f"--atoms: no claim is known to be exactly {amount:.12g}.{hint} Part amounts with "
                "commas, and write them with no thousands separator."
            )
    return tuple(sorted(found))


def rows_at(claims: Claims, amounts: Iterable[float]) -> list[Mask]:
    settled = _settled(claims)
    return [settled & _equal(claims.amounts, amount) for amount in amounts]


def _settled(claims: Claims) -> Mask:
    """The rows whose amount is final, and as good as exact."""
    lower, upper = edges_of(claims)
    return upper <= lower * (1 + CLOSE) if claims.upper is None else upper == lower


def _equal(amounts: Array | float, amount: float) -> Any:
    return np.abs(amounts - amount) <= SINGLE_PRECISION * amount


def _shift(claims: Claims) -> float:
    """What takes an amount of the file to its ground-up figure, which must be one for all rows."""
    if (recorded := details_of(claims).recorded) is None or not len(claims):
        return 0.0
    shift = claims.amounts - recorded
    if np.ptp(shift) > SINGLE_PRECISION * claims.amounts.min():
        raise InputError(
            "--atoms needs amounts that stay fixed, and --trend, or --paid with differing "
            "deductibles, spreads them out. Leave one of them out, or fit one year or one "
            "deductible at a time with --where."
        )
    return float(windows_of(claims).low[0]) if details_of(claims).paid else 0.0
