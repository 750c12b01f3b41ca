"""The band that each claim lies in, once its terms are allowed for."""

from __future__ import annotations

import copy

import numpy as np

from lossframe._claims.claims import Claims
from lossframe._typing import Array

CLOSE = 0.01  # bounds on a figure that are within this share of each other fix it
_WORTH_TALLYING = 2000


def agreed(least: Array, most: Array) -> Array:
    """Midway between bounds that all but agree, and otherwise NaN."""
    return np.where(most <= least * (1 + CLOSE), least / 2 + most / 2, np.nan)


def edges_of(claims: Claims) -> tuple[Array, Array]:
    """Each loss is over the first and at most the second, or else both are its exact amount."""
    lower, upper = claims._edges()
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
    if claims.ceiling is not None:
        lower, upper = np.minimum(lower, claims.ceiling), np.minimum(upper, claims.ceiling)
    return lower, upper


def tallied(claims: Claims) -> list[Claims]:
    """The same claims in parts, with the rounded ones as a row for each amount where that can be.

    A large rounded file has few different amounts, so its bands then cost next to nothing.
    """
    if claims._step is None or len(claims) < _WORTH_TALLYING:
        return [claims]
    terms = claims.deductible, claims.limit, claims.ceiling
    if not all(values is None or _is_shared(values) for values in terms):
        return [claims]
    if claims.open is None and _is_shared(claims._step):
        return [_tally(claims)] if claims._step[0] else [claims]
    rows = claims._step > 0 if claims.open is None else (claims._step > 0) & ~claims.open
    rounded = claims._subset(np.flatnonzero(rows))
    if not (len(rounded) and rounded._step is not None and _is_shared(rounded._step)):
        return [claims]
    return [_tally(rounded), claims._subset(np.flatnonzero(~rows))]


def _tally(claims: Claims) -> Claims:
    amounts, weight = claims._distinct
    tally = copy.copy(claims)
    tally._keep(slice(amounts.size))
    tally.amounts, tally.weight, tally.upper = amounts, weight, None
    return tally


def _is_shared(values: Array) -> bool:
    return not values.strides[0] or bool(values.min() == values.max())
