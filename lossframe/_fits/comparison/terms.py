"""A warning where the terms of the policies go with the size of the claims.

Beyond its factors, every fit takes the claims to be alike whatever their terms. If the large
risks have the high limits, only they are seen in the tail, and the book is priced as they are.
"""

from __future__ import annotations

import math
from typing import Literal

import numpy as np

from lossframe._claims.bands import edges_of
from lossframe._claims.claims import Claims, subset
from lossframe._claims.points import within
from lossframe._claims.spacing import even_rows
from lossframe._claims.summary import mid_ranks
from lossframe._claims.terms import differing_terms, windows_of
from lossframe._records.notice import Notice, coded
from lossframe._typing import Array, Mask

_MOST_ROWS, _FEWEST_ROWS = 20_000, 30
_UNLIKELY = 2.8  # Standard errors
_MATTERS = 0.1  # The log of the ratio of hazards, between terms two standard deviations apart


def about_the_terms(claims: Claims, residuals: Claims, has_factors: bool) -> list[Notice]:
    """`residuals` are the same rows over their relativities, or as they stand."""
    if not (differing := differing_terms(claims)):
        return []
    for name, terms in differing.items():
        score, effect = goes_with_size(residuals, terms)
        if abs(score) > _UNLIKELY and abs(effect) > _MATTERS:
            causes = f"the factors and the {name}" if has_factors else f"the {name} itself"
            return coded(
                "terms_go_with_size",
                f"Claims with a higher {name} are {'smaller' if effect > 0 else 'larger'} than "
                f"{causes} can explain. The fits take them to be like the rest, so figures for "
                f"the whole book may be well off. Name what sets those risks apart, or the {name} "
                "itself, in --factors."
                + " A price with --basis policy allows for it."
                * (name == "limit" and not has_factors),
            )
    return []


def goes_with_size(claims: Claims, terms: Array) -> tuple[float, float]:
    """How much smaller the claims with a higher term are: in standard errors, and as an effect."""
    rows = even_rows(len(claims), _MOST_ROWS)
    lower, upper = edges_of(sample := subset(claims, rows, ids=None))
    # Up to this amount, no row's window hides a loss for being too large.
    top = windows_of(sample).narrowest.high
    kept = np.flatnonzero((upper <= top) & ((upper < np.inf) | (lower > 0)))
    if kept.size < _FEWEST_ROWS:
        return 0.0, 0.0
    sample, lower, upper = subset(sample, kept), lower[kept], upper[kept]
    has_ended = upper < np.inf
    upper = np.where(has_ended, upper, lower)
    x = np.where(upper > lower, within(lower, upper, 0.5), lower)
    return _log_rank(sample, x, has_ended, terms[rows[kept]])


def _log_rank(claims: Claims, x: Array, has_ended: Mask, terms: Array) -> tuple[float, float]:
    """Cox's score test of the rank of a term, in standard errors, and the size of its effect.

    At each amount, the claims that end there are held against all that were at risk there.
    """
    weight = np.ones(x.size) if claims.weight is None else claims.weight
    entry = np.minimum(windows_of(claims).low, x)
    rank = mid_ranks(terms, weight)
    if not (spread := math.sqrt(np.average(rank**2, weights=weight))) > 1e-9:
        return 0.0, 0.0
    powers = weight * np.array([np.ones(x.size), rank, rank**2])

    def total_from(starts: Array, side: Literal["left", "right"]) -> Array:
        order = np.argsort(starts)
        sums = np.column_stack([np.cumsum(powers[:, order[::-1]], axis=1)[:, ::-1], np.zeros(3)])
        return np.asarray(sums[:, starts[order].searchsorted(x[has_ended], side)])

    at_risk, first, second = total_from(x, "left") - total_from(entry, "right")
    mean, ended = first / at_risk, weight[has_ended]
    score = float(ended @ (rank[has_ended] - mean))
    variance = float(ended @ np.maximum(second / at_risk - mean**2, 0.0))
    return (
        (score / math.sqrt(variance), 2 * spread * score / variance)
        if variance > 1e-9
        else (0.0, 0.0)
    )
