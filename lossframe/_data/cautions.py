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
# Set by simulation, so that at most about 1% of lognormal and gamma samples raise a floor.
_FLOOR_FEWEST = 100
_FLOOR_CLAIMS = 50  # that would lie below the floor, were they as dense as just above it
_FLOOR_DENSITY = 0.75  # at the floor, against that further in
_FEWEST_VALUES = 12  # on a coarser grid, the mode itself looks like a heap


def cautions(claims: Claims) -> list[str]:
    """Warnings about heaps, and about a floor or a cap that was not declared."""
    if claims.counts or claims.n < _FEWEST_CLAIMS:
        return []
    values, weights = _as_recorded(claims)
    if values.size < _FEWEST_VALUES:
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
    reached = np.cumsum(weights)
    batch = 2 * math.sqrt(reached[-1])
    edge = int(np.searchsorted(reached, batch)) + 1
    if edge >= reached.size or reached[edge - 1] > reached[-1] / 3 or reached[-1] < _FLOOR_FEWEST:
        return None
    inner = int(np.searchsorted(reached, reached[edge - 1] + 2 * batch)) + 1
    if inner >= reached.size:
        return None
    lowest = float(values[0])
    # Claims per unit of money, among the lowest claims and among those next above.
    at_edge = reached[edge - 1] / (values[edge] - lowest)
    further_in = (reached[inner - 1] - reached[edge - 1]) / (values[inner] - values[edge])
    # Rounding hides all below half a step, so the gap must span several steps.
    is_coarse = lowest < 4 * (values[1] - lowest)
    if is_coarse or at_edge * lowest < _FLOOR_CLAIMS or at_edge < _FLOOR_DENSITY * further_in:
        return None
    threshold = _round_figure(lowest - 5 / at_edge, lowest)
    return (
        f"Claims start abruptly at {_shown(lowest)}, as if smaller losses never reached the "
        f"file. If that is a deductible or a reporting threshold, add --deductible "
        f"{threshold:.12g}; without it every fit is biased."
    )


def _cap(values: Array, weights: Array, declared: bool) -> str | None:
    top = float(weights[-1])
    # Where rounding ties other large amounts too, a few equal claims prove little.
    if declared or top < 3 * np.median(weights[-6:-1]) + (2 if weights[-11:-1].max() > 1 else 0):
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
