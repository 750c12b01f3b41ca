"""All the futures as one set of weighted claims, each future with an equal share of the weight."""

from __future__ import annotations

import numpy as np

from lossframe._claims.claims import Claims, subset
from lossframe._claims.development.futures import Futures
from lossframe._typing import Codes

_FINEST = 0.02  # A run of outcomes is at most this share of the larger ones in its year.


def pooled(futures: Futures) -> Claims:
    """A claim that may end as it starts is one row, with that chance as its weight. Of the other
    outcomes, the middle one of each short run stands for the run, which is never over one claim."""
    starts, row, amount = futures.starts, futures.row, futures.amount
    start, real = starts.claims.amounts, starts.real
    has_moved = amount != start[row]
    times = np.bincount(row[~has_moved], minlength=start.size)
    times[:real] += futures.number - np.bincount(row, minlength=start.size)[:real]
    unmoved = np.flatnonzero((times > 0) & (start >= starts.deductible) & (start > 0))
    rows, amounts, counts = [unmoved], [start[unmoved]], [times[unmoved]]

    moved = np.flatnonzero(has_moved & (amount >= starts.deductible[row]) & (amount > 0))
    years = starts.year[row[moved]]
    for year in np.flatnonzero(np.bincount(years)):
        own = moved[years == year]
        own = own[np.argsort(-amount[own].astype(np.float32), kind="stable")]
        edges = _runs(own.size, futures.number)
        middles = own[(edges[:-1] + edges[1:]) // 2]
        rows.append(row[middles].astype(np.intp))
        amounts.append(amount[middles])
        counts.append(np.diff(edges))
    weight = np.concatenate(counts) / futures.number
    return subset(
        starts.claims,
        np.concatenate(rows),
        amounts=np.concatenate(amounts),
        weight=None if np.all(weight == 1) else weight,
    )


def _runs(size: int, longest: int) -> Codes:
    edges = [0]
    while (length := max(int(_FINEST * edges[-1]), 1)) < longest and edges[-1] + length < size:
        edges.append(edges[-1] + length)
    return np.concatenate([edges[:-1], np.arange(edges[-1], size, longest), [size]]).astype(np.intp)
