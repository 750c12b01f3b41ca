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
from lossframe._claims.observed import Kind, Rows
from lossframe._factors.design import Design
from lossframe._families.family import Family
from lossframe._native import core
from lossframe._typing import Array

_CHUNK = 1 << 14  # rows whose temporary arrays stay in the cache
_GRID = 1024
_WALL = 1e3  # a second difference that no smooth density gives


class Piece(NamedTuple):
    """Some rows that have one kind of term in the likelihood."""

    kind: Kind
    rows: slice | NDArray[np.intp]
    x: Array
    upper: Array | None
    exposure: Array | float | None


class Slopes(NamedTuple):
    """Of the negative log-likelihood, for every column of the design."""

    gradient: Array
    hessian: Array
    cross: Array
    """A row for each of the family's parameters."""


def pieces_of(kinds: Mapping[Kind, Rows], claims: Claims) -> list[Piece]:
    found = []
    for kind, (chosen, x, upper) in kinds.items():
        places = None if chosen is None else np.flatnonzero(chosen)
        size = len(claims) if places is None else places.size
        chunk = max(size, 1) if kind is not Kind.EXACT and upper is None else _CHUNK
        for start in range(0, size, chunk):
            span = slice(start, start + chunk)
            rows = span if places is None else places[span]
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
    for piece in pieces:
        own, sign = np.ascontiguousarray(logs[piece.rows]), piece.kind.sign
        is_tail = piece.kind is not Kind.EXACT and piece.upper is None
        above, bend = (_of_tail if is_tail else _differences)(family, params, piece, own, step)
        above *= sign / (2 * step)
        if piece.kind is Kind.EXACT and piece.exposure is None:
            above[0] += 1  # the Jacobian
        firsts[:, piece.rows] += above
        second[piece.rows] += bend * (sign / step**2)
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


def _of_tail(
    family: Family, params: Sequence[float], piece: Piece, logs: Array, step: float
) -> tuple[Array, Array]:
    """Tails cost far more than densities. They are taken at the different amounts where those are
    few, and otherwise read from a grid, between whose points they are all but straight."""
    at = core.log(piece.x) - logs
    is_few = np.unique(at[: 4 * _GRID]).size <= _GRID and (grid := np.unique(at)).size <= _GRID
    if is_few:
        left, share = grid.searchsorted(at), None
    else:
        grid, spacing = np.linspace(at.min(), at.max(), _GRID, retstep=True)
        share = (at - grid[0]) / spacing
        left = np.minimum(share.astype(np.intp), _GRID - 2)
        share -= left
    table = np.vstack(
        _differences(family, params, piece._replace(x=np.ones(grid.size)), -grid, step)
    )
    found = table[:, left]
    if share is not None:
        found += np.diff(table)[:, left] * share
    return found[:-1], found[-1]


def _at(family: Family, params: Sequence[float], piece: Piece, logs: Array, slopes: bool) -> Array:
    kernel, function = family.kernel, piece.kind.function
    if piece.exposure is not None:
        exposure = piece.exposure * core.exp(logs)
        return core.evaluate(kernel, params, function, piece.x, exposure=exposure, gradient=slopes)
    factor = core.exp(-logs)
    upper = None if piece.upper is None else piece.upper * factor
    return core.evaluate(kernel, params, function, piece.x * factor, upper=upper, gradient=slopes)
