"""Integrals that share no code with the core's, so that each checks the other."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lossframe._typing import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_TOLERANCE = 1e-10
_MOST_HALVINGS = 45
_MOST_PIECES = 3000


def log_integrals(log_function: Callable[[Array], Array], edges: Array) -> Array:
    """The log of the integral over each interval, by Gauss's rule on pieces that are halved."""
    low, high, owner = edges[:-1], edges[1:], np.arange(edges.size - 1)
    totals = np.full(low.size, -np.inf)
    rough = _rule(log_function, low, high)
    for halvings in range(_MOST_HALVINGS):
        middle = (low + high) / 2
        halves = _rule(log_function, np.append(low, middle), np.append(middle, high)).reshape(2, -1)
        fine = np.logaddexp(*halves)
        sizes = totals.copy()
        np.logaddexp.at(sizes, owner, fine)
        unit = np.where(np.isfinite(sizes), sizes, 0.0)[owner]
        error = np.abs(np.exp(fine - unit) - np.exp(rough - unit))
        again = error > _TOLERANCE * np.maximum(np.abs(unit) / 10, 1)
        if halvings == _MOST_HALVINGS - 1 or again.sum() > _MOST_PIECES:
            again[:] = False
        np.logaddexp.at(totals, owner[~again], fine[~again])
        if not again.any():
            break
        low, high = np.append(low[again], middle[again]), np.append(middle[again], high[again])
        owner, rough = np.tile(owner[again], 2), halves[:, again].ravel()
    return totals


def _rule(log_function: Callable[[Array], Array], low: Array, high: Array) -> Array:
    radius = (high - low) / 2
    t = (low + radius)[:, None] + radius[:, None] * _NODES
    logs = log_function(t.ravel()).reshape(t.shape) + np.log(_WEIGHTS * radius[:, None])
    return np.asarray(np.logaddexp.reduce(logs, axis=1))
