"""Derivatives of the likelihood in the coefficients.

A row's likelihood depends on them only through its log relativity, which shifts its log amount or
its log exposure. So differences of a kernel's own values give them, for any family.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.claims import Claims
from lossframe._claims.observed import Known, KnownRows
from lossframe._distributions.families.family import Family
from lossframe._fits.factors.design import Design
from lossframe._native import core
from lossframe._typing import Array

_CHUNK = 1 << 14  # rows whose temporary arrays stay in the cache
_GRID = 1024
_WALL = 1e3  # a second difference that no smooth density gives


class Piece(NamedTuple):
    """Some rows that have one kind of term in the likelihood."""

    kind: Known
    rows: slice | NDArray[np.intp]
    x: Array
    upper: Array | None
    exposure: Array | float | None


class Slopes(NamedTuple):
    """The derivatives of the negative log-likelihood, for every column of the design."""

    gradient: Array
    hessian: Array
    cross: Array
    """A row for each of the family's parameters."""


def pieces_of(kinds: Mapping[Known, KnownRows], claims: Claims) -> list[Piece]:
    found = []
    for kind, (chosen, x, upper) in kinds.items():
        places = None if chosen is None else np.flatnonzero(chosen)
        size = len(claims) if places is None else places.size
        for start in range(0, size, _CHUNK):
            span = slice(start, start + _CHUNK)
            rows = span if places is None or size == len(claims) else places[span]
            exposure = 1.0 if claims.exposure is None else claims.exposure[rows]
            ends = None if upper is None else upper[rows]
            own = np.ascontiguousarray(x[rows])
            found.append(Piece(kind, rows, own, ends, exposure if claims.counts else None))
    return found


def slopes_at(
    family: Family,
    params: Sequence[float],
    pieces: Sequence[Piece],
    design: Design,
    weight: Array,
    logs: Array,
    step: float,
) -> Slopes:
    """`logs` are the rows' log relativities, and `step` the shift to take differences over."""
    firsts, second = np.zeros((1 + len(params), logs.size)), np.zeros(logs.size)
    for kind in Known:
        own = [piece for piece in pieces if piece.kind is kind]
        is_tail = bool(own) and kind is not Known.EXACT and own[0].upper is None
        table = _TailTable(family, params, own, logs, step) if is_tail else None
        for piece in own:
            shifts = np.ascontiguousarray(logs[piece.rows])
            rise, bend = (
                table.read(piece, shifts)
                if table
                else _differences(family, params, piece, shifts, step)
            )
            rise *= kind.sign / (2 * step)
            if kind is Known.EXACT and piece.exposure is None:
                rise[0] += 1  # the Jacobian
            firsts[:, piece.rows] += rise
            second[piece.rows] += bend * (kind.sign / step**2)
    firsts *= weight
    sums = design.sums(firsts)
    return Slopes(sums[0], design.gram(second * weight), sums[1:])


def _differences(
    family: Family, params: Sequence[float], piece: Piece, logs: Array, step: float
) -> tuple[Array, Array]:
    """First differences of the values and of their gradient, and second ones of the values."""
    above, below = (_at(family, params, piece, logs + side, True) for side in (step, -step))
    with np.errstate(all="ignore"):
        bend = above[0] + below[0] - 2 * _at(family, params, piece, logs, False)
        above -= below
    if np.abs(bend).max(initial=0.0) < _WALL and np.isfinite(above).all():
        return above, bend
    # A claim on the very edge of a support has no slope.
    is_smooth = (np.abs(bend) < _WALL) & np.isfinite(above).all(axis=0)
    return np.where(is_smooth, above, 0.0), np.where(is_smooth, bend, 0.0)


class _TailTable:
    """Tails cost far more than densities. They are taken at the different amounts where those are
    few, and otherwise read from a grid, between whose points they are all but straight."""

    def __init__(
        self,
        family: Family,
        params: Sequence[float],
        pieces: Sequence[Piece],
        logs: Array,
        step: float,
    ) -> None:
        at = np.concatenate([core.log(piece.x) - logs[piece.rows] for piece in pieces])
        self._grid = np.unique(at if np.unique(at[: 4 * _GRID]).size <= _GRID else at[:0])
        self._spacing = 0.0
        if not 0 < self._grid.size <= _GRID:
            self._grid = np.linspace(at.min(), at.max(), _GRID)
            self._spacing = float(np.ptp(self._grid)) / (_GRID - 1)
        ones = pieces[0]._replace(x=np.ones(self._grid.size))
        self._table = np.vstack(_differences(family, params, ones, -self._grid, step))
        self._rises = np.diff(self._table)

    def read(self, piece: Piece, logs: Array) -> tuple[Array, Array]:
        at = core.log(piece.x) - logs
        if self._spacing:
            place = (at - self._grid[0]) / self._spacing
            left = np.minimum(place.astype(np.intp), _GRID - 2)
            found = self._table.take(left, axis=1) + self._rises.take(left, axis=1) * (place - left)
        else:
            found = self._table.take(self._grid.searchsorted(at), axis=1)
        return found[:-1], found[-1]


def _at(family: Family, params: Sequence[float], piece: Piece, logs: Array, slopes: bool) -> Array:
    kernel, function = family.kernel, piece.kind.function
    if piece.exposure is not None:
        exposure = piece.exposure * core.exp(logs)
        return core.evaluate(kernel, params, function, piece.x, exposure=exposure, gradient=slopes)
    factor = core.exp(-logs)
    upper = None if piece.upper is None else piece.upper * factor
    return core.evaluate(kernel, params, function, piece.x * factor, upper=upper, gradient=slopes)
