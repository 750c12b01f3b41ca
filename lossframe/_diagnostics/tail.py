"""What the largest claims say with no model of the rest: mean excess, Hill and GPD estimates."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import numpy as np

from lossframe._claims.observed import Points
from lossframe._families.sample import Sample
from lossframe._fitting.estimate import OK, estimate
from lossframe._fitting.experience import Book
from lossframe._native import core
from lossframe._ranking.risk import known
from lossframe._registry.loading import registry
from lossframe._settings import TAIL_FAMILY
from lossframe._typing import Array

_THRESHOLDS, _FEWEST_ABOVE = 60, 5
_GPD_THRESHOLDS, _GPD_FEWEST_ABOVE = 10, 25


def tail_section(book: Book) -> dict[str, list[dict[str, Any]]]:
    thresholds, above = _thresholds(book)
    rows = [{"threshold": u, "claims": k} for u, k in zip(thresholds.tolist(), above, strict=True)]
    excesses = _mean_excesses(book, thresholds)
    shapes = _hill_shapes(book, thresholds)
    return {
        "mean_excess": [{**row, "value": known(v)} for row, v in zip(rows, excesses, strict=True)],
        "hill": [
            {**row, "shape": shape, "se": shape / math.sqrt(row["claims"])}
            for row, shape in zip(rows, shapes.tolist(), strict=True)
        ],
        "gpd": _gpd_shapes(book, rows),
    }


def _thresholds(book: Book) -> tuple[Array, list[float]]:
    """Claims with ever fewer exact claims above them, and how many that is."""
    exact = book.observed.exact
    if 0.9 * exact.total < _FEWEST_ABOVE:
        return np.empty(0), []
    wanted = np.geomspace(0.9 * exact.total, _FEWEST_ABOVE, _THRESHOLDS).round()
    if exact.weight is None:
        kept = np.unique(exact.size - 1 - wanted.astype(np.intp))
        kept = kept[kept >= 0]
        return exact.x[kept], (exact.size - 1.0 - kept).tolist()
    above = exact.weight_above()[1:]
    kept = np.unique(exact.size - 1 - np.searchsorted(above[::-1], wanted))
    kept = kept[kept >= 0]
    return exact.x[kept], above[kept].tolist()


def _mean_excesses(book: Book, thresholds: Array) -> Array:
    steps = book.empirical
    ends = [*thresholds.tolist(), math.inf]
    slices = [steps.layer(high - low, low) for low, high in pairwise(ends)]
    with np.errstate(invalid="ignore", divide="ignore"):
        excesses: Array = np.cumsum(slices[::-1])[::-1] / steps.sf(thresholds)
    return excesses


def _hill_shapes(book: Book, thresholds: Array) -> Array:
    """Hill's estimate is the Pareto's maximum likelihood, which allows deductibles and limits."""
    exact, censored, entries = (_log_excesses(points, thresholds) for points in book.observed[:3])
    shapes: Array = (exact[0] + censored[0] - entries[0]) / exact[1]
    return shapes


def _log_excesses(points: Points, thresholds: Array) -> tuple[Array, Array]:
    """Above each threshold u: the sum of log(x / u), and the weight."""
    cuts = [*points.x.searchsorted(thresholds, side="right"), points.size]
    pieces = [points.where(slice(a, b)) for a, b in pairwise(cuts)]
    sums = np.cumsum([np.sum(piece.weights * core.log(piece.x)) for piece in pieces][::-1])[::-1]
    weights = np.cumsum([piece.total for piece in pieces][::-1])[::-1]
    return sums - weights * np.log(thresholds), weights


def _gpd_shapes(book: Book, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    usable = [row for row in rows if _GPD_FEWEST_ABOVE <= row["claims"] <= book.observed.n / 2]
    shapes = []
    for row in usable[:: max(math.ceil(len(usable) / _GPD_THRESHOLDS), 1)]:
        above = Sample(book.observed.above(row["threshold"]))
        found = estimate(registry().families[TAIL_FAMILY], above)
        shape, se = None, None
        if found.status == OK:
            shape, se = found.params[0], math.sqrt(found.covariance()[0, 0])
        shapes.append({**row, "shape": shape, "se": se})
    return shapes
