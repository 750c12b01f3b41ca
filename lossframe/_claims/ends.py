"""Claims that cannot pass some amount, as a share of the sum insured cannot pass 1."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from lossframe._claims.claims import Claims, changed, details_of
from lossframe._records.notice import coded

_SHARES = (
    "Several claims equal 1 and none passes it, so they were taken as shares of the sum insured, "
    "and every figure is capped at 1. --families mbbefd,swissre fits the usual curves. If they are "
    "money, write them in a smaller unit."
)


def with_end(claims: Claims, of_families: Iterable[float]) -> Claims:
    """The claims, with the lowest of the families' fixed ends that none of them passes.

    Claims that are heaped on 1, and never pass it, are taken for shares whatever the families. A
    total loss is censored at the end, so that every family gives it a probability.
    """
    if claims.counts or not len(claims) or details_of(claims).factors is not None:
        return claims
    top = float(claims.amounts.max() if claims.upper is None else claims.upper.max())
    ends, notices = [end for end in of_families if top <= end < math.inf], []
    if top == 1 and not ends and (claims.limit is None or claims.limit.max() == 1):
        at_end = claims.amounts == 1
        if (at_end if claims.weight is None else claims.weight[at_end]).sum() > 1:
            ends, notices = [1.0], coded("taken_as_shares", _SHARES)
    if not ends:
        return claims
    end, limit = min(ends), claims.limit
    if top == end:
        limit = np.full(len(claims), end) if limit is None else np.minimum(limit, end)
    return changed(
        claims, end=end, limit=limit, origin=details_of(claims).origin.noting([], notices)
    )


def as_they_are(claims: Claims) -> Claims:
    """The same claims, with their total losses as exact amounts."""
    if (end := details_of(claims).end) is None or claims.limit is None:
        return claims
    is_lower = claims.limit < end
    return changed(
        claims, limit=np.where(is_lower, claims.limit, np.inf) if is_lower.any() else None
    )
