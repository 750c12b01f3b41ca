"""Signs in the amounts that a smooth, uncut distribution is the wrong picture."""

from __future__ import annotations

import math

import numpy as np

from lossframe._claims.claims import Claims, distinct
from lossframe._numbers import exact
from lossframe._typing import Array, Mask

_FEWEST_CLAIMS = 30
_HEAP_SHARE = 0.02  # of all claims, on one amount
_HEAP_CLAIMS = 8
_HEAP_RATIO = 5  # times the claims on the amounts around it
# Set by simulation, so that at most about 1% of lognormal and gamma samples raise a floor.
_FLOOR_FEWEST = 100
_FLOOR_CLAIMS = 50  # that would lie below the floor, were they as dense as just above it
_FLOOR_DENSITY = 0.75  # at the floor, against that further in
_FEWEST_TIED = 3
_TIED_SWAY = 0.2  # times the root of n: what ties add to a KS statistic that rejects near 0.9
_FEWEST_VALUES = 12  # on a coarser grid, the mode itself looks like a heap


def cautions(claims: Claims) -> list[str]:
    """Warnings about heaps, and about a floor or a cap that was not declared."""
    if claims.counts:
        return []
    found = [_ties_at_deductible(claims)]
    capped = None if claims.limit is None else claims.amounts >= claims.limit
    values, weights = _as_recorded(claims, capped)
    if claims.n >= _FEWEST_CLAIMS and values.size >= _FEWEST_VALUES:
        cap = None if capped is not None and capped.any() else _cap(values, weights, claims)
        # A cap and ties at the deductible have their own warnings, and are not named as heaps.
        skipped = [0] * bool(found[0]) + [values.size - 1] * bool(cap)
        found += [_heaps(values, weights, skipped), _floor(values, weights, claims), cap]
    return [message for message in found if message]


def tied_at_deductible(claims: Claims) -> float:
    """How many claims equal their deductible, where they are enough to sway a test."""
    if claims.deductible is None:
        return 0.0
    rows = claims.amounts == claims.deductible
    tied = float(np.count_nonzero(rows) if claims.weight is None else claims.weight[rows].sum())
    return tied if tied >= max(_FEWEST_TIED, _TIED_SWAY * math.sqrt(claims.n)) else 0.0


def _ties_at_deductible(claims: Claims) -> str | None:
    if not (tied := tied_at_deductible(claims)):
        return None
    return (
        f"{exact(tied)} claims equal the deductible ({tied / claims.n:.1%}). A continuous model "
        "gives that amount no probability, so the fit tests count them against every family (AD "
        "leaves them out), and a rejection may say nothing about larger claims."
    )


def _as_recorded(claims: Claims, capped: Mask | None) -> tuple[Array, Array]:
    """Distinct amounts as the file showed them, since a trend blurs heaps, and without caps."""
    if capped is None and claims._recorded is None:
        return claims._distinct
    amounts = claims.amounts if claims._recorded is None else claims._recorded
    rows = slice(None) if capped is None else ~capped
    return distinct(amounts[rows], None if claims.weight is None else claims.weight[rows])


def heaps_among(values: Array, weights: Array) -> list[int]:
    """Their places among distinct, ascending amounts, with the largest heap first."""
    if values.size < _FEWEST_VALUES:
        return []
    heavy = np.flatnonzero(weights >= max(_HEAP_SHARE * weights.sum(), _HEAP_CLAIMS)).tolist()
    return sorted((i for i in heavy if _stands_out(weights, i)), key=lambda i: -weights[i])


def _heaps(values: Array, weights: Array, skipped: list[int]) -> str | None:
    n = float(weights.sum())
    if not (heaps := [i for i in heaps_among(values, weights) if i not in skipped]):
        return None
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


def _floor(values: Array, weights: Array, claims: Claims) -> str | None:
    """A cut shows as claims that crowd against the lowest amount, with nothing below it.

    An uncut density thins out towards its lowest amount, or else runs on down to zero.
    """
    declared = 0.0
    if claims.deductible is not None:
        declared = float(claims.deductible.max())
        if claims._recorded is not None or declared > claims.deductible.min():
            return None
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
    gap = lowest - declared
    is_coarse = gap < 4 * (values[1] - lowest)
    if is_coarse or at_edge * gap < _FLOOR_CLAIMS or at_edge < _FLOOR_DENSITY * further_in:
        return None
    threshold = _round_figure(lowest - 5 / at_edge, lowest)
    return (
        f"Claims start abruptly at {_shown(lowest)}, as if smaller losses never reached the "
        f"file. If that is a deductible or a reporting threshold, add --deductible "
        f"{threshold:.12g}; without it every fit is biased."
    )


def _cap(values: Array, weights: Array, claims: Claims) -> str | None:
    top = float(weights[-1])
    # Where rounding ties other large amounts too, a few equal claims prove little.
    if top < 3 * np.median(weights[-6:-1]) + (2 if weights[-11:-1].max() > 1 else 0):
        return None
    return (
        f"{top:,.0f} claims equal the largest amount, {_shown(values[-1])}, as if capped there"
        f"{'' if claims.limit is None else ', and none reaches the limit that was given'}. "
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
