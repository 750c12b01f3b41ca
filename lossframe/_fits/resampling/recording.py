"""How a file would have recorded simulated losses: rounded, in bands, or still open."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lossframe._claims.claims import Claims, changed, details_of
from lossframe._claims.points import Points, distinct, within
from lossframe._typing import Array, Mask

Censoring = Callable[[Array], Array]
"""From a log chance for each row, the amount past which its claim is still open."""

_NEIGHBOURS = 8  # on each side
_GOLDEN = 0.6180339887498949  # its multiples fill an interval evenly, in any number


class Recorder:
    """`like` has a row for each claim, whose terms and step of rounding it keeps."""

    def __init__(self, like: Claims, banding: Banding | None, censoring: Censoring | None) -> None:
        self._like, self._banding, self.censoring = like, banding, censoring

    def __call__(self, losses: Array, chances: Array) -> Claims:
        like, details, is_open = self._like, details_of(self._like), None
        limit = np.inf if like.limit is None else like.limit
        amounts, upper = np.minimum(losses, limit), None
        is_plain: Mask = losses < limit
        if like.rounded is not None and details.step is not None:
            origin = like.deductible if details.paid and like.deductible is not None else 0.0
            step = np.where(details.step > 0, details.step, 1.0)
            steps = np.maximum((amounts - origin) / step, 1e-9)
            whole = np.ceil(steps - (1 - like.rounded.below))
            rounded = np.where(details.step > 0, origin + whole * step, amounts)
            amounts = np.where(is_plain, rounded, np.maximum(rounded, amounts))
            is_plain &= details.step == 0
        if self._banding is not None:
            lower, upper = (np.where(is_plain, edge, amounts) for edge in self._banding(losses))
            amounts = lower
        if self.censoring is not None:
            times = self.censoring(chances)
            is_open = (losses > times) & (times < limit)
            amounts = np.where(is_open, times, amounts)
        return changed(like, amounts=amounts, upper=upper, open=is_open)


class Banding:
    """Records a loss as a claim of like size in the file was recorded: exactly, or in its band.

    So a file that bands only its small claims, or has two sets of bands, is copied in that too.
    """

    def __init__(self, lower: Array, upper: Array) -> None:
        """The edges of closed claims, equal where one is exact."""
        places = within(
            lower, upper, (np.arange(1, lower.size + 1, dtype=np.float64) * _GOLDEN) % 1
        )
        order = np.argsort(places)
        self._places, self._lower, self._upper = places[order], lower[order], upper[order]
        is_band = lower < upper
        self._has_exact = not is_band.all()
        self._grid = np.unique(np.concatenate([[0.0, np.inf], lower[is_band], upper[is_band]]))
        starts, stops = (np.sort(edges[is_band]) for edges in (lower, upper))
        cells = self._grid[1:]
        self._is_covered = starts.searchsorted(cells) > stops.searchsorted(cells)

    def __call__(self, losses: Array) -> tuple[Array, Array]:
        cell = self._grid.searchsorted(losses) - 1
        start, end = self._grid[cell], self._grid[cell + 1]
        is_exact = ~self._is_covered[cell] & self._has_exact
        lower, upper = np.where(is_exact, losses, start), np.where(is_exact, losses, end)
        right = np.minimum(self._places.searchsorted(losses), self._places.size - 1)
        left = np.maximum(right - 1, 0)
        is_left_nearer = losses - self._places[left] < self._places[right] - losses
        nearest = np.where(is_left_nearer, right, left), np.where(is_left_nearer, left, right)
        # The very nearest alone would tie the kind of band to the size of the loss, and add noise.
        offsets = np.arange(losses.size) % (2 * _NEIGHBOURS) - _NEIGHBOURS
        # Each overrules those before it, where it could have recorded the loss.
        for row in (*nearest, np.clip(right + offsets, 0, self._places.size - 1)):
            a, b = self._lower[row], self._upper[row]
            holds, is_beside = (a < losses) & (losses <= b), (a == b) & (start < a) & (a <= end)
            lower = np.where(holds, a, np.where(is_beside, losses, lower))
            upper = np.where(holds, b, np.where(is_beside, losses, upper))
        return lower, upper


class FileCensoring:
    """An open claim keeps its amount as the point at which it was cut short. A closed one draws a
    point beyond its amount, from the product-limit estimate with open and closed swapped."""

    def __init__(self, amounts: Array, is_open: Mask, deductibles: Array | None) -> None:
        self._amounts, self._is_open = amounts, is_open
        times, count = distinct(amounts[is_open], None)
        closed = np.sort(amounts[~is_open])
        at_risk = Points(times, count).weight_above()[:-1]
        at_risk += closed.size - closed.searchsorted(times, side="right")
        if deductibles is not None:
            at_risk -= deductibles.size - np.sort(deductibles).searchsorted(times, side="right")
        staying = np.maximum(1 - count / np.maximum(at_risk, count), 1e-30)
        self._times, self._hazard = np.append(times, np.inf), -np.cumsum(np.log(staying))
        self._borne = np.append(0.0, self._hazard)[times.searchsorted(amounts, side="right")]

    def __call__(self, chances: Array) -> Array:
        drawn = self._times[self._hazard.searchsorted(self._borne - chances)]
        return np.where(self._is_open, self._amounts, drawn)


def banding_of(claims: Claims) -> Banding | None:
    """How the claims were put into bands. Each claim must have a row of its own."""
    if claims.upper is None:
        return None
    rows = ~_open_rows(claims)
    if (step := details_of(claims).step) is not None:
        rows &= step == 0
    if claims.limit is not None:
        rows &= claims.amounts < claims.limit
    lower, upper = claims.amounts[rows], claims.upper[rows]
    return Banding(lower, upper) if (lower < upper).any() else None


def censoring_of(claims: Claims) -> Censoring | None:
    """How the claims, a row each, were censored. A band with no end is an open claim."""
    if not (is_open := _open_rows(claims)).any():
        return None
    amounts = claims.amounts
    if claims.upper is not None:
        amounts = within(amounts, np.where(is_open, amounts, claims.upper), 0.5)
    if claims.deductible is not None:
        amounts = np.maximum(amounts, claims.deductible)
    return FileCensoring(amounts, is_open, claims.deductible)


def _open_rows(claims: Claims) -> Mask:
    rows = np.zeros(len(claims), dtype=bool) if claims.open is None else claims.open
    return rows if claims.upper is None else rows | (claims.upper == np.inf)
