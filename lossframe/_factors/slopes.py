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
        for start in range(0, len(claims) if places is None else places.size, _CHUNK):
            span = slice(start, start + _CHUNK)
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
        above, below = (_at(family, params, piece, own + side, True) for side in (step, -step))
        with np.errstate(all="ignore"):
            bend = above[0] + below[0] - 2 * _at(family, params, piece, own, False)
            above -= below
        # A claim on the very edge of a support has no slope.
        if not (np.isfinite(bend).all() and np.isfinite(above).all()):
            is_smooth = np.isfinite(bend) & np.isfinite(above).all(axis=0)
            bend, above = np.where(is_smooth, bend, 0.0), np.where(is_smooth, above, 0.0)
        above *= sign / (2 * step)
        if piece.kind is Kind.EXACT and piece.exposure is None:
            above[0] += 1  # the Jacobian
        firsts[:, piece.rows] += above
        second[piece.rows] += bend * (sign / step**2)
    firsts *= weight
    sums = design.sums(firsts)
    return Slopes(sums[0], design.gram(second * weight), sums[1:])


def _at(family: Family, params: Sequence[float], piece: Piece, logs: Array, slopes: bool) -> Array:
    kernel, function = family.kernel, piece.kind.function
    if piece.exposure is not None:
        exposure = piece.exposure * core.exp(logs)
        return core.evaluate(kernel, params, function, piece.x, exposure=exposure, gradient=slopes)
    factor = core.exp(-logs)
    upper = None if piece.upper is None else piece.upper * factor
    return core.evaluate(kernel, params, function, piece.x * factor, upper=upper, gradient=slopes)
