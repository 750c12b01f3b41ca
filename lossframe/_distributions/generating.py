"""The probability generating function of counts that have no formula for it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lossframe._errors import InputError

_NEGLIGIBLE = 1e-17
_WIDTH = 64
_MOST_COUNTS = 2**24
_MOST_AT_ONCE = 2**21  # complex numbers


def summed_pgf(pdf: Callable[[Any], Any], sf: Callable[[Any], Any], name: str, z: Any) -> Any:
    """Each z needs terms only until its powers or the masses die out, and most need few."""
    total = np.zeros(z.size, dtype=complex)
    rows, start = np.flatnonzero(z != 1), 0
    total[z == 1] = 1.0
    lead = np.ones(rows.size, dtype=complex)  # z to the power of `start`
    while rows.size:
        size = max(start, _WIDTH)
        mass = pdf(np.arange(start, start + size)).reshape(-1, max(_WIDTH, _side(size)))
        step = max(_MOST_AT_ONCE // max(mass.shape), 1)
        for first in range(0, rows.size, step):
            some = slice(first, first + step)
            inner = _powers(z[rows[some]], mass.shape[1] + 1)
            outer = _powers(inner[:, -1], mass.shape[0] + 1)
            total[rows[some]] += lead[some] * (inner[:, :-1] @ mass.T * outer[:, :-1]).sum(axis=1)
            lead[some] *= outer[:, -1]
        start += size
        is_open = np.abs(lead) * float(sf(start - 1)) > _NEGLIGIBLE
        rows, lead = rows[is_open], lead[is_open]
        if rows.size and start >= _MOST_COUNTS:
            raise InputError(
                f"The tail of {name} is too heavy to resolve: more than {start:,} claims "
                "matter. Use a frequency with a lighter tail, such as the negative binomial."
            )
    return total


def _side(size: int) -> int:
    return int(2 ** math.ceil(math.log2(size) / 2))


def _powers(z: Any, count: int) -> Any:
    powers = np.ones((z.size, count), dtype=complex)
    powers[:, 1:] = z[:, None]
    return np.cumprod(powers, axis=1, out=powers)
