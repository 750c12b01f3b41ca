"""The distances where the claims are known only in bands, or are truncated from above.

Fn is known at the edges of the bands. Within one it is taken to rise in step with F, so no model
is blamed or credited for what the claims do not show. Narrow bands give the usual statistics.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from lossframe.plugin import Evidence

_SHORT = 1e-3  # a stretch, relative to its distance from the pole, on which Simpson's rule is exact


def over_cells(evidence: Evidence, top: float) -> dict[str, float]:
    """`top` is the largest loss that could reach the file."""
    claims = evidence.empirical
    if not claims.x.size:
        return {}
    edges = np.column_stack([claims.lower, claims.x]).ravel()
    before = np.append(1.0, claims.survival[:-1])
    seen = np.concatenate([[1.0], np.column_stack([before, claims.survival]).ravel()])
    tails = np.repeat([[0.0], [-np.inf], [0.0]], seen.size, axis=1)
    inside = int(edges.searchsorted(claims.deductible, side="right"))
    if inside < edges.size:
        tails[:, inside + 1 :] = evidence.tails(np.ascontiguousarray(edges[inside:]))
    # A table's last band may have no end. Otherwise the integrals stop where the claims do.
    if claims.partitioned or not claims.unplaced:
        tails, seen = np.column_stack([tails, [1.0, 0.0, -np.inf]]), np.append(seen, 0.0)
    cdf, log_cdf, log_sf = tails
    gap = np.where(cdf < 0.5, 1 - seen - cdf, np.exp(log_sf) - seen)

    # An exact claim at either end of the support would make AD infinite for every model.
    is_exact = claims.lower == claims.x
    at_start = is_exact[0] and claims.x[0] <= evidence.distribution.support()[0] * (1 + 1e-12)
    lower = _over_pole(gap, log_cdf, bool(at_start))
    upper = _over_pole(gap[::-1], log_sf[::-1], bool(claims.x[-1] >= top))
    squares = np.diff(cdf) @ (gap[:-1] ** 2 + gap[:-1] * gap[1:] + gap[1:] ** 2) / 3
    return {
        "ks": float(np.abs(gap).max()),
        "cvm": claims.n * float(squares),
        "ad": claims.n * (lower + upper),
        "ad_tail": claims.n * upper,
    }


def _over_pole(gap: Any, log_u: Any, spares_pole: bool) -> float:
    """The integral of gap² / u, where u rises from node to node and the gap is straight between."""
    first, rise = gap[:-1], np.diff(gap)
    with np.errstate(all="ignore"):
        span = np.diff(log_u)
        near, length = np.exp(-span), -np.expm1(-span)  # as shares of u at the far end
        at_pole = first - rise * near / length
        is_spared = (at_pole == 0) | (np.isinf(span) & spares_pole)
        exact = np.where(is_spared, 0.0, at_pole**2 * span)
        exact += 2 * at_pole * rise + rise**2 * (1 + near) / (2 * length)
        middle = 8 * (first + rise / 2) ** 2 / (1 + near)
        simpson = length * (first**2 / near + middle + gap[1:] ** 2) / 6
        is_empty = log_u[1:] == -np.inf
        missed = 0.0 if spares_pole or not gap[1:][is_empty].any() else np.inf
        return missed + float(np.where(length < _SHORT, simpson, exact)[~is_empty].sum())
