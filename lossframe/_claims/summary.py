"""Descriptive statistics of claims, in which a weight counts as that many claims."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lossframe._claims.bands import CLOSE, stated_edges
from lossframe._claims.claims import Claims
from lossframe._claims.points import distinct
from lossframe._records.claims import Statistics, Summary
from lossframe._records.record import tally
from lossframe._typing import Array

_KEYS = ("mean", "se", "sd", "min", "q1", "median", "q3", "max", "skewness", "kurtosis")
_SIZES = ("sum", "mean", "min", "q1", "median", "q3", "max")
_ENDLESS = 1e100  # stands for the end of a band that has none
_BLOCK = 1 << 15  # keeps the temporaries of the moments in cache


def summarise(claims: Claims) -> Summary:
    """Count, sum, moments and quartiles; for amounts, the same of their logs under `log`.

    The standard deviation, skewness and excess kurtosis are the sample forms that Excel's
    STDEV.S, SKEW and KURT give. A figure that the data cannot support is None.
    """
    if claims.upper is not None or claims.rounded is not None:
        return _of_bands(claims)
    values, weights = claims._distinct
    below, above, share = _neighbours(values, weights, (0.25, 0.5, 0.75))
    figures = _describe(values, weights, below + share * (above - below))
    if claims.counts:
        return Summary(**figures)
    below, above = np.log(below), np.log(above)
    logs = _describe(np.log(values), weights, below + share * (above - below))
    return Summary(**figures, log=Statistics(**logs))


def sum_between(claims: Claims) -> tuple[float, float]:
    """The least and the most that the amounts can add up to."""
    weight = np.ones(len(claims)) if claims.weight is None else claims.weight
    lower, upper = stated_edges(claims)
    return float(lower @ weight), float(upper @ weight)


def _of_bands(claims: Claims) -> Summary:
    """A figure is given where the ends of the bands all but agree on it."""
    lower, upper = stated_edges(claims)
    ends = np.minimum(upper, _ENDLESS)
    least, most, middle = (distinct(x, claims.weight) for x in (lower, ends, lower / 2 + ends / 2))

    def figures(values: Array, weights: Array) -> dict[str, Any]:
        return _describe(values, weights, weighted_quantile(values, weights, (0.25, 0.5, 0.75)))

    low, high, found = figures(*least), figures(*most), figures(*middle)
    fixed = {"count"} | {
        key for key in _SIZES if low[key] is not None and high[key] <= low[key] * (1 + CLOSE)
    }
    fixed |= set(_KEYS) - set(_SIZES) if "mean" in fixed else set()
    of_logs = set(fixed)
    if (
        not len(claims)
        or not least[0][0]
        or np.average(np.log(ends / lower), weights=claims.weight) > CLOSE
    ):
        of_logs &= {"count", *_SIZES} - {"sum", "mean"}
    logs = figures(np.log(middle[0]), middle[1])
    return Summary(**_only(found, fixed), log=Statistics(**_only(logs, of_logs)))


def _only(figures: dict[str, Any], known: set[str]) -> dict[str, Any]:
    return {key: value if key in known else None for key, value in figures.items()}


def weighted_quantile(sorted_values: Array, weights: Array, levels: ArrayLike) -> Array:
    """For whole weights, NumPy's linear quantile of the data with each value repeated."""
    below, above, share = _neighbours(sorted_values, weights, levels)
    return below + share * (above - below)


def _neighbours(values: Array, weights: Array, levels: ArrayLike) -> tuple[Array, Array, Array]:
    """The two values that each level lies between, and how far along it lies."""
    levels = np.asarray(levels, dtype=np.float64)
    if not values.size:
        unknown = np.full(levels.shape, np.nan)
        return unknown, unknown, unknown
    reached = np.cumsum(weights)
    # Weights under one are shares of a claim; the lightest then sets the step between ranks.
    step = min(1.0, float(weights.min()))
    position = levels * (reached[-1] - step)
    index = np.minimum(np.searchsorted(reached, position, side="right"), values.size - 1)
    share = np.clip((position - (reached[index] - step)) / step, 0.0, 1.0)
    return values[index], values[np.minimum(index + 1, values.size - 1)], share


def _describe(values: Array, weights: Array, quartiles: Array) -> dict[str, Any]:
    n = float(weights.sum())
    blocks = [slice(start, start + _BLOCK) for start in range(0, values.size, _BLOCK)]
    total = math.fsum((values[block] * weights[block]).sum() for block in blocks)
    figures = {"count": tally(n), "sum": total}
    figures |= dict.fromkeys(_KEYS, math.nan)
    if values.size:
        figures |= zip(("q1", "median", "q3"), quartiles.tolist(), strict=True)
        figures |= {"mean": total / n, "min": float(values[0]), "max": float(values[-1])}
    if n > 1:
        figures |= _spread(values, weights, blocks, n, total / n)
    return {key: value if math.isfinite(value) else None for key, value in figures.items()}


def _spread(
    values: Array, weights: Array, blocks: list[slice], n: float, mean: float
) -> dict[str, float]:
    span = float(values[-1] - values[0])
    if span == 0:
        return {"sd": 0.0, "se": 0.0}
    sums = np.zeros(3)
    for block in blocks:
        deviation = (values[block] - mean) / span  # so that fourth powers cannot overflow
        term = weights[block] * deviation
        for power in range(3):
            term *= deviation
            sums[power] += term.sum()
    m2, m3, m4 = (sums / n).tolist()
    sd = span * math.sqrt(m2 * n / (n - 1))
    figures = {"sd": sd, "se": sd / math.sqrt(n)}
    if n > 2:
        figures["skewness"] = m3 / m2**1.5 * math.sqrt(n * (n - 1)) / (n - 2)
    if n > 3:
        figures["kurtosis"] = ((n + 1) * (m4 / m2**2 - 3) + 6) * (n - 1) / ((n - 2) * (n - 3))
    return figures


def mid_ranks(values: Array, weights: Array) -> Array:
    """Each value's place in the weighted order of them all, from -1/2 to 1/2. Ties share one."""
    _, places = np.unique(values, return_inverse=True)
    shares = np.bincount(places, weights) / weights.sum()
    return np.asarray((np.cumsum(shares) - shares / 2)[places] - 0.5)
