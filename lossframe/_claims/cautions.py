"""Signs in the amounts that a smooth, uncut distribution is the wrong picture."""

from __future__ import annotations

import math

import numpy as np

from lossframe._claims.bands import edges_of
from lossframe._claims.claims import Claims, details_of
from lossframe._claims.cleaning import Reason
from lossframe._claims.points import distinct
from lossframe._claims.rounding import off_grid
from lossframe._claims.terms import censored_rows
from lossframe._numbers import exact
from lossframe._records.notice import Notice, coded
from lossframe._typing import Array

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
_ROUND_SHARE, _FEWEST_ROUND = 0.9, 3
_TIED_SHARE = 0.9  # rounding that matters leaves fewer different amounts than claims
_COARSE = 0.1  # a step, as a share of the lower quartile, that moves a fit by a few per cent
_FULL_BAND = 0.2


def cautions(claims: Claims, has_atoms: bool = False) -> list[Notice]:
    """Warnings about heaps, and about rounding, a floor or a cap that was not declared."""
    if claims.counts:
        return []
    tied = coded("tied_at_deductible", _ties_at_deductible(claims))
    found = tied + coded("undeclared_deductible", _first_band(claims))
    values, weights = _as_recorded(claims)
    if weights.sum() >= _FEWEST_CLAIMS and claims.rounded is None:
        found += coded("undeclared_rounding", _rounding(values, weights, claims))
    if claims.n >= _FEWEST_CLAIMS and values.size >= _FEWEST_VALUES:
        is_capped = claims.limit is not None and (claims.amounts >= claims.limit).any()
        cap = None if is_capped else _cap(values, weights, claims)
        # A cap and ties at the deductible have their own warnings, and are not named as heaps.
        skipped = [0] * bool(tied) + [values.size - 1] * bool(cap)
        floor = _floor(values, weights, claims) if claims.upper is None else None
        found += coded("heaps", _heaps(values, weights, skipped, has_atoms))
        found += coded("undeclared_deductible", floor) + coded("undeclared_limit", cap)
    return found


def heaped_amounts(claims: Claims) -> list[float]:
    """The heaps as the file shows them. A pile on the largest amount is a cap, and no heap."""
    values, weights = _as_recorded(claims)
    if claims.n < _FEWEST_CLAIMS:
        return []
    return [float(values[i]) for i in heaps_among(values, weights) if 0 < values[i] < values[-1]]


def tied_at_deductible(claims: Claims) -> float:
    """How many claims equal their deductible, where they are enough to sway a test."""
    if claims.deductible is None:
        return 0.0
    rows = claims.amounts == claims.deductible
    if rows.any():
        rows &= np.equal(*edges_of(claims))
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


def _as_recorded(claims: Claims) -> tuple[Array, Array]:
    """Distinct amounts as the file showed them, since a trend blurs heaps. Those that are capped,
    open or the start of a band are left out."""
    left_out = censored_rows(claims)
    if claims.upper is not None:
        left_out = left_out | (claims.upper > claims.amounts)
    if (recorded := details_of(claims).recorded) is None and not left_out.any():
        return claims._distinct
    amounts, rows = claims.amounts if recorded is None else recorded, ~left_out
    return distinct(amounts[rows], None if claims.weight is None else claims.weight[rows])


def _rounding(values: Array, weights: Array, claims: Claims) -> str | None:
    """Nearly all amounts are multiples of a step that is large beside the smaller ones."""
    n = float(weights.sum())
    if values.size < _FEWEST_ROUND or values.size > _TIED_SHARE * n:
        return None
    quartile, median = values[np.cumsum(weights).searchsorted([n / 4, n / 2])]
    least = min(_COARSE * quartile, _COARSE / 2 * median)
    powers = range(math.floor(math.log10(median)), math.floor(math.log10(least)) - 1, -1)
    for step in (figure * 10.0**power for power in powers for figure in (5, 2.5, 2, 1)):
        is_round = ~off_grid(values, step)
        share = float(weights[is_round].sum()) / n
        if step >= least and share >= _ROUND_SHARE and np.count_nonzero(is_round) >= _FEWEST_ROUND:
            typed = f"{step:.12g}"
            zeros = " That also keeps the zeros." if Reason.ZERO in claims.dropped else ""
            return (
                f"{'All' if is_round.all() else f'{min(share, 0.99):.0%} of the'} amounts are "
                f"multiples of {_shown(step)}, as if they were rounded. Taken as exact, they bias "
                f"the fits and fail the fit tests. Add --rounded {typed} if they were rounded to "
                f"the nearest.{zeros} Otherwise add --rounded up:{typed} or down:{typed}."
            )
    return None


def _first_band(claims: Claims) -> str | None:
    """A table that starts above zero says, unless told otherwise, that no loss was smaller."""
    if claims.upper is None or not len(claims) or details_of(claims).recorded is not None:
        return None
    lowest = float(claims.amounts.min())
    rows = (claims.amounts == lowest) & (claims.upper > lowest)
    held = rows.sum() if claims.weight is None else claims.weight[rows].sum()
    declared = 0.0 if claims.deductible is None else claims.deductible.max()
    # A table of whole amounts often starts at 1.
    if lowest <= max(declared, 1.0) or held < max(_FULL_BAND * claims.n, _HEAP_CLAIMS):
        return None
    return (
        f"The first band starts at {_shown(lowest)} and holds {held / claims.n:.0%} of the claims, "
        "so the fits take it that no loss was smaller. If smaller ones never reached the file, "
        f"add --deductible {lowest:.12g}."
    )


def heaps_among(values: Array, weights: Array) -> list[int]:
    """The places of the heaps among distinct, ascending amounts, with the largest first."""
    if values.size < _FEWEST_VALUES:
        return []
    heavy = np.flatnonzero(weights >= max(_HEAP_SHARE * weights.sum(), _HEAP_CLAIMS)).tolist()
    return sorted((i for i in heavy if _stands_out(weights, i)), key=lambda i: -weights[i])


def _heaps(values: Array, weights: Array, skipped: list[int], has_atoms: bool) -> str | None:
    n = float(weights.sum())
    if not (heaps := [i for i in heaps_among(values, weights) if i not in skipped]):
        return None
    named = ", ".join(f"{_shown(values[i])} ({weights[i] / n:.1%})" for i in heaps[:5])
    more = f" and {len(heaps) - 5} more" if len(heaps) > 5 else ""
    return (
        f"Amounts are heaped: {weights[heaps].sum() / n:.0%} of claims sit on {named}{more}. "
        "No continuous family can match a heap, so the fit tests (KS, CvM, AD) will reject "
        "every family and their p-values mean little. If these are fixed amounts, add "
        f"{'them to the list in --atoms' if has_atoms else '--atoms auto'}: each then gets its own "
        "probability, and the families are fitted to the rest."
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
        if details_of(claims).recorded is not None or declared > claims.deductible.min():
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
