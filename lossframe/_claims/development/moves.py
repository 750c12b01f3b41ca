"""How claims change in a year, after Murphy and McLennan (2006).

A move is one claim's change, in amount and in status, from one age to the next. A young claim
repeats the moves of claims that were like it: in the same state, and near it in size and in age.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lossframe._claims.development.triangle import Triangle
from lossframe._lazy import lazy
from lossframe._native.core import Walker
from lossframe._typing import Array, Codes

_SIZES = 96  # Claims of one size share a pool. The sizes are evenly spaced in logs.
_NEAREST = 36  # The moves in a pool, of which the nearer half count twice
_AGE_WEIGHT = 2.2  # Twice the age is as far off as 4.6 times the size.
# This share of the median is added to amounts, so that a token reserve grows no thousandfold.
_OFFSET = 0.1
_STATES = 4  # Closed or open, and under or at the limit
_UNLIKELY = 2.5  # Standard errors


class Shift(NamedTuple):
    """A calendar year in which open claims grew more or less than at the same ages in others."""

    year: int
    change: float
    """In logs, less what chance could explain."""


class Moves:
    def __init__(self, triangle: Triangle) -> None:
        amounts, is_open = triangle.amounts, triangle.history.is_open
        claim, self._age = np.nonzero(~np.isnan(amounts[:, :-1]) & ~np.isnan(amounts[:, 1:]))
        before, after = amounts[claim, self._age], amounts[claim, self._age + 1]
        self._offset = _OFFSET * float(np.median(triangle.claims.amounts))
        self._ratio = (after + self._offset) / (before + self._offset)
        # A fall is kept as a plain share, so that a claim can fall to nothing but no further.
        np.divide(after, before, out=self._ratio, where=after < before)
        self._size = np.log1p(before / self._offset)
        self._per_log = _SIZES / math.log1p(1.001 * np.nanmax(amounts) / self._offset)
        limit, self._ends_open = triangle.limit[claim], is_open[claim, self._age + 1]
        self._state = is_open[claim, self._age] + 2 * (before >= limit)
        self._tag = 4 * claim + 2 * ((after >= limit) & (before < limit)) + self._ends_open
        self._calendar = triangle.period.years[0] + triangle.year[claim] + self._age + 1
        self._ages = triangle.oldest
        self.of_open_claims = int(np.count_nonzero(self._state % 2))
        self.seen_at = np.bincount(self._age, minlength=self._ages) > 0

    @lazy
    def walker(self) -> Walker:
        pools = [pool for state in range(_STATES) for pool in self._pools(state)]
        moves = np.concatenate(pools)
        bounds = np.cumsum([0, *map(len, pools)]).astype(np.int32)
        pool = np.repeat(np.arange(len(pools)), np.diff(bounds))
        is_still = ((self._ratio == 1) & (self._ends_open == self._state % 2))[moves]
        moves = moves[np.argsort(2 * pool + is_still, kind="stable")]
        changes = np.bincount(pool[~is_still], minlength=len(pools)).astype(np.int32)
        ratios, tags = self._ratio[moves], self._tag[moves].astype(np.int32)
        scale = self._ages, _SIZES, self._offset, self._per_log
        return Walker(bounds, changes, ratios, tags, *scale)

    @lazy
    def shift(self) -> Shift:
        """The largest, as a change in how reserves are set would cause."""
        stays_open = (self._state == 1) & self._ends_open
        growth = np.log(np.clip(self._ratio[stays_open], 1 / math.e, math.e))
        if growth.size < _NEAREST:
            return Shift(0, 0.0)
        age, calendar = self._age[stays_open], self._calendar[stays_open]
        growth -= (np.bincount(age, growth) / np.maximum(np.bincount(age), 1))[age]
        years, year, counts = np.unique(calendar, return_inverse=True, return_counts=True)
        # Each year is held against the others, since it is itself a part of the mean.
        others = np.maximum(1 - counts / growth.size, 0.1)
        means = np.bincount(year, growth) / counts / others
        beyond = np.maximum(means**2 - _UNLIKELY**2 * growth.var() / counts / others, 0.0)
        most = int(beyond.argmax())
        return Shift(int(years[most]), math.copysign(math.sqrt(beyond[most]), means[most]))

    def _pools(self, state: int) -> list[Codes]:
        """For each age and size: its own moves where they are enough, and otherwise the nearest."""
        moves = np.flatnonzero(self._state == state)
        if not moves.size:
            return [moves] * (self._ages * _SIZES)
        moves = moves[np.lexsort((self._size[moves].round(9), self._age[moves]))]
        by_age = np.split(moves, self._age[moves].searchsorted(np.arange(1, self._ages)))
        middles = (np.arange(_SIZES) + 0.5) / self._per_log
        rivals = np.hstack([self._around(middles, own) for own in by_age])
        apart, rival_ages = (
            (self._size[rivals] - middles[:, None]) ** 2,
            np.log1p(self._age[rivals]),
        )
        pools = []
        for age, own in enumerate(by_age):
            distance = apart + (_AGE_WEIGHT * (rival_ages - math.log1p(age))) ** 2
            nearest = np.take_along_axis(rivals, _smallest(distance), axis=1)
            nearest = np.hstack([nearest, nearest[:, : _NEAREST // 2]])
            cuts = self._size[own].searchsorted(np.arange(_SIZES + 1) / self._per_log).tolist()
            for size, (first, last) in enumerate(pairwise(cuts)):
                pools.append(own[first:last] if last - first >= _NEAREST else nearest[size])
        return pools

    def _around(self, sizes: Array, moves: Codes) -> Codes:
        """For each size, the run of these moves, which are in order, that holds its nearest."""
        width = min(2 * _NEAREST, moves.size)
        first = np.clip(self._size[moves].searchsorted(sizes) - _NEAREST, 0, moves.size - width)
        return np.asarray(moves[first[:, None] + np.arange(width)])


def _smallest(distance: Array) -> Codes:
    """The columns of each row's nearest, in order. Ties go by place, on every processor."""
    columns = distance.shape[1]
    keys = np.rint(distance * 1e6).astype(np.int64) * columns + np.arange(columns)
    count = min(_NEAREST, columns)
    return np.asarray(np.sort(np.partition(keys, count - 1, axis=1)[:, :count]) % columns)
