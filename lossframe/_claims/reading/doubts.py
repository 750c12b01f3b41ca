"""Warnings about rows that were read as claims, but may not mean what they say."""

from __future__ import annotations

import numpy as np

from lossframe._claims.reading.aggregates import aggregates
from lossframe._claims.reading.history.unasked import open_claims, other_valuations, repeated_claims
from lossframe._claims.reading.options import ReaderOptions
from lossframe._claims.reading.roles import Role
from lossframe._claims.reading.scan import Scan
from lossframe._records.notice import Notice, coded
from lossframe._typing import Array, Mask

_FULL_REGISTERS = (2.0**31 - 1, 2.0**32 - 1, 2.0**63, float(np.finfo(np.float32).max))
_MONEY = 25  # a deductible of this size is no share, and in no unit beside one under 1


def doubts(scan: Scan, kept: Mask, options: ReaderOptions) -> list[Notice]:
    claims = kept & ~np.isnan(scan.amounts.values)
    if not claims.any():
        return []
    found = coded("short_rows", _short_rows(scan, claims))
    found += coded("currencies", _currencies(scan, claims))
    if not options.counts and not scan.is_banded:
        found += coded("placeholder", _placeholders(scan, Role.AMOUNT, claims))
        found += coded("rows_of_several_claims", aggregates(scan, claims))
        if not options.valued:
            found += coded("repeated_claims", repeated_claims(scan, claims))
        if not (options.valued or options.ldf or options.open):
            text = open_claims(scan, claims, options.paid) or other_valuations(scan)
            found += coded("not_developed", text)
    if scan.is_banded and Role.WEIGHT not in scan.numbers:
        found += coded("uncounted_bands", _uncounted_bands(scan, claims))
    if Role.DEDUCTIBLE in scan.numbers:
        found += coded("placeholder", _placeholders(scan, Role.DEDUCTIBLE, claims))
        found += coded("deductible_shares", _shares(scan, claims))
    return found


def _short_rows(scan: Scan, claims: Mask) -> str | None:
    if not (short := scan.short[claims[scan.short]]).size:
        return None
    return (
        f"Fewer cells than the header in {scan.listed(short.tolist())}. The last cells "
        "were taken as blank; check that none has shifted or been cut off."
    )


def _currencies(scan: Scan, claims: Mask) -> str | None:
    if scan.plan.currency is None:
        return None
    column = scan.labels[scan.plan.currency]
    if len(found := sorted({name.upper() for name in column.names_among(claims) if name})) < 2:
        return None
    return (
        f"Column {column.name!r} holds {', '.join(found[:6])}. Unless the amounts "
        f"are in one currency, keep one with --where '{column.name}={found[0]}'."
    )


def _uncounted_bands(scan: Scan, claims: Mask) -> str | None:
    lower, upper = (scan.numbers[role].values[claims] for role in (Role.AMOUNT, Role.UPPER))
    if lower.size < 3 or not np.array_equal(lower[1:], upper[:-1]):
        return None
    return (
        "Each band is listed once, with no count beside it, and was taken as one claim. If a "
        "column holds the number of claims in each, name it with --weight."
    )


def _placeholders(scan: Scan, role: Role, claims: Mask) -> str | None:
    """A field filled with one digit, or the largest number that it holds, stands for "unknown"."""
    column = scan.numbers[role]
    top = float(np.fmax.reduce(column.values if claims.all() else column.values[claims], initial=0))
    if not 9999 <= top < np.inf:
        return None
    rows = np.flatnonzero(column.values >= min(top, 999_999))
    rows = rows[claims[rows]]
    large = column.values[rows]
    whole = np.floor(large)
    suspect = whole >= 999_999
    huge = whole[suspect]
    is_full = (huge[:, None] == _FULL_REGISTERS).any(axis=1) | (huge >= 1e30)
    suspect[suspect] = is_full | _repeats_a_digit(huge, nines_only=True)
    # Shorter runs and other digits are met among real amounts, so they must stand out.
    if _repeats_a_digit(np.floor([top]), nines_only=top < 1e6)[0]:
        next_largest = column.values.max(where=claims & (column.values < top), initial=0)
        suspect |= (large == top) & (top >= 99_999 or top > 2 * next_largest)
    cents = np.rint((large[suspect] - whole[suspect]) * 100)
    if not (rows := rows[suspect][(cents == 0) | (cents >= 99) | (cents == 90)]).size:
        return None
    largest = column.values[rows].max()
    advice = f", or add --drop-above {largest - 1:.0f}" * bool(
        role == Role.AMOUNT and largest < 1e15
    )
    return (
        f"{largest:.15g} in {column.name!r} looks like a placeholder for an unknown figure, but "
        f"was taken as it stands: {scan.listed(rows.tolist())}. If it is one, leave it "
        f"blank{advice}."
    )


def _repeats_a_digit(whole: Array, nines_only: bool) -> Mask:
    ones = (10.0 ** np.floor(np.log10(np.minimum(whole, 1e15)) + 1) - 1) / 9
    found: Mask = whole == 9 * ones if nines_only else whole % ones == 0
    return found


def _shares(scan: Scan, claims: Mask) -> str | None:
    column = scan.numbers[Role.DEDUCTIBLE]
    small = claims & (column.values > 0) & (column.values < 1)
    if not small.any():
        return None
    others = column.values[claims & (column.values >= 1)]
    in_money = others if others.size else scan.amounts.values[small] / 10
    if np.median(in_money) < _MONEY:
        return None
    return (
        f"Deductibles under 1 in {column.name!r}, where the rest is in money, may be percentages: "
        f"{scan.listed(np.flatnonzero(small).tolist())}. They were taken as amounts; if they are "
        "shares, convert them."
    )
