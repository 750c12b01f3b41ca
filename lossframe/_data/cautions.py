"""Signs in the amounts that a smooth, uncut distribution is the wrong picture."""

from __future__ import annotations

import math

import numpy as np

from lossframe._data.claims import Claims, distinct
from lossframe._typing import Array

_FEWEST_CLAIMS = 30
_HEAP_SHARE = 0.02  # of all claims, on one amount
_HEAP_CLAIMS = 8
_HEAP_RATIO = 5  # times the claims on the amounts around it
_FLOOR_GAP = 8  # how many widths of the lowest claims fit, empty, between zero and the floor


def cautions(claims: Claims) -> list[str]:
    """Warnings about heaps, and about a floor or a cap that was not declared."""
    if claims.counts or claims.n < _FEWEST_CLAIMS:
        return []
    values, weights = _as_recorded(claims)
    if values.size < 2:
        return []
    cap = _cap(values, weights, declared=claims.limit is not None)
    # A cap has its own warning, and is not named again as a heap.
    heaps = _heaps(values, weights, skip_last=cap is not None)
    floor = _floor(values, weights) if claims.deductible is None else None
    return [message for message in (heaps, floor, cap) if message]


def _as_recorded(claims: Claims) -> tuple[Array, Array]:
    """Distinct amounts before any trend, which blurs heaps, and without declared caps."""
    if claims.limit is None and claims._untrended is None:
        return claims._distinct
    amounts = claims.amounts if claims._untrended is None else claims._untrended
    rows = slice(None) if claims.limit is None else claims.amounts < claims.limit
    return distinct(amounts[rows], None if claims.weight is None else claims.weight[rows])


def _heaps(values: Array, weights: Array, skip_last: bool) -> str | None:
    n = float(weights.sum())
    heavy = np.flatnonzero(weights >= max(_HEAP_SHARE * n, _HEAP_CLAIMS)).tolist()
    heaps = [
        i for i in heavy if _stands_out(weights, i) and not (skip_last and i == values.size - 1)
    ]
    if not heaps:
        return None
    heaps.sort(key=lambda i: -weights[i])
    named = ", ".join(f"{_shown(values[i])} ({weights[i] / n:.1%})" for i in heaps[:5])
    more = f" and {len(heaps) - 5} more" if len(heaps) > 5 else ""
    return (
        f"Amounts are heaped: {weights[heaps].sum() / n:.0%} of claims sit on {named}{more}. "
        "No continuous family can match a heap, so the fit tests (KS, CvM, AD) will reject "
        "every family and their p-values mean little. Compare families by their ranks and "
        "tails, or model the fixed amounts separately."
    )


def _stands_out(weights: Array, i: int) -> bool:
    """Even rounding ties all amounts alike; a heap towers over its neighbours on both sides."""
    sides = weights[max(i - 3, 0) : i], weights[i + 1 : i + 4]
    if i == 0:
        # Rounding a falling density piles its start on the lowest amount.
        return bool(weights[0] >= 2 * _HEAP_RATIO * sides[1].max())
    around = max(float(np.median(side)) for side in sides if side.size)
    return bool(weights[i] >= _HEAP_RATIO * around + 3 * math.sqrt(weights[i]))


def _floor(values: Array, weights: Array) -> str | None:
    """A cut shows as claims that crowd against the lowest amount, with nothing below it.

    An uncut density thins out towards its lowest amount, or else runs on down to zero.
    """
    n = float(weights.sum())
    batch = max(10.0, min(n / 10, 2 * math.sqrt(n)))
    reached = np.cumsum(weights[: max(1000, int(8 * batch))])
    if reached[-1] < n / 2 and values.size > reached.size and reached[-1] < 4 * batch:
        reached = np.cumsum(weights)  # only fractional weights get here
    edge = int(np.searchsorted(reached, batch)) + 1
    if edge >= reached.size:
        return None
    inner = int(np.searchsorted(reached, reached[edge - 1] + 2 * batch)) + 1
    if inner >= reached.size:
        return None
    lowest, width = values[0], values[edge] - values[0]
    at_edge = reached[edge - 1] / width
    further_in = (reached[inner - 1] - reached[edge - 1]) / (values[inner] - values[edge])
    # Few claims give noisy densities, so the gap must then be plainer.
    gap = _FLOOR_GAP if n >= 200 else 2 * _FLOOR_GAP
    if lowest < gap * width or at_edge < 0.7 * further_in:
        return None
    threshold = _round_figure(lowest - 5 / at_edge, lowest)
    return (
        f"Claims start abruptly at {_shown(lowest)}, as if smaller losses never reached the "
        f"file. If that is a deductible or a reporting threshold, add --deductible "
        f"{threshold:.12g}; without it every fit is biased."
    )


def _cap(values: Array, weights: Array, declared: bool) -> str | None:
    top = float(weights[-1])
    if declared or top < 3 or top < 3 * weights[-6:-1].mean():
        return None
    return (
        f"{top:,.0f} claims equal the largest amount, {_shown(values[-1])}, as if capped there. "
        f"If that is a policy limit, add --limit {values[-1]:.12g}; without it the tail is "
        "fitted too thin."
    )


def _round_figure(low: float, high: float) -> float:
    """The figure with the fewest digits from `low` up to `high`."""
    leading = math.floor(math.log10(high))
    for places in range(-leading, 12 - leading):
        figure = round(math.floor(high * 10.0**places) / 10.0**places, places)
        if low <= figure <= high:
            return figure
    return high


def _shown(amount: float) -> str:
    return f"{amount:,.12g}"
