"""The band that each claim lies in, once its terms are allowed for."""

from __future__ import annotations

import numpy as np

from lossframe._claims.arrays import is_shared
from lossframe._claims.claims import Claims, details_of, subset
from lossframe._claims.terms import differing_terms, windows_of
from lossframe._typing import Array

CLOSE = 0.01  # bounds on a figure that are within this share of each other fix it
_WORTH_TALLYING = 2000


def agreed(least: Array, most: Array) -> Array:
    """Midway between bounds that all but agree, and otherwise NaN."""
    return np.where(most <= least * (1 + CLOSE), least / 2 + most / 2, np.nan)


def stated_edges(claims: Claims) -> tuple[Array, Array]:
    """What the file says that each amount lies between, before any of its terms."""
    lower, upper = claims.amounts, claims.amounts if claims.upper is None else claims.upper
    if claims.rounded is None or (steps := details_of(claims).step) is None:
        return lower, upper
    net_of = claims.deductible if details_of(claims).paid else None
    return claims.rounded.edges(lower, upper, steps, net_of)


def edges_of(claims: Claims) -> tuple[Array, Array]:
    """Each row's lower and upper edge. Both are the amount where that is exact."""
    lower, upper = stated_edges(claims)
    if claims.open is not None:
        lower = np.where(claims.open, claims.amounts, lower)
        upper = np.where(claims.open, np.inf, upper)
    if (limit := claims.limit) is not None:
        # An amount that was rounded up to its limit is known only to exceed the start of its band.
        is_endless = (claims.amounts >= limit) | (upper == np.inf)
        lower = np.minimum(lower, limit)
        upper = np.where(is_endless, np.inf, np.minimum(upper, limit))
    if claims.deductible is not None:
        lower = np.maximum(lower, claims.deductible)
    if (windows := windows_of(claims)).hide_large_losses:
        lower, upper = np.minimum(lower, windows.high), np.minimum(upper, windows.high)
    return lower, upper


def tallied(claims: Claims) -> list[Claims]:
    """The same claims in parts, with the rounded ones as a row for each amount where that can be.

    A large rounded file has few different amounts, so its bands then cost next to nothing.
    """
    step = details_of(claims).step
    if step is None or len(claims) < _WORTH_TALLYING or differing_terms(claims):
        return [claims]
    if claims.open is None and is_shared(step):
        return [_tally(claims)] if step[0] else [claims]
    rows = step > 0 if claims.open is None else (step > 0) & ~claims.open
    if not (rows.any() and is_shared(step[rows])):
        return [claims]
    rounded, others = (subset(claims, np.flatnonzero(own), ids=None) for own in (rows, ~rows))
    return [_tally(rounded), others]


def _tally(claims: Claims) -> Claims:
    amounts, weight = claims._distinct
    return subset(claims, slice(amounts.size), amounts=amounts, weight=weight, upper=None, ids=None)
