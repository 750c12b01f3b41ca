"""Amounts that were rounded to a step, each of which stands for a band."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from lossframe._amounts import written_amount
from lossframe._errors import InputError
from lossframe._typing import Array, Mask

SINGLE_PRECISION = 2.0**-23  # databases and Parquet files often hold money as float32
_STEPS_BELOW = {"nearest": 0.5, "up": 1.0, "down": 0.0}
_CHUNK = 1 << 14


class Rounding(NamedTuple):
    step: float
    direction: str = "nearest"

    @property
    def below(self) -> float:
        """How many steps under a rounded amount its band starts."""
        return _STEPS_BELOW[self.direction]

    def __str__(self) -> str:
        """The rounding in the words that `--rounded` takes."""
        return f"{self.direction}:{self.step:.15g}".removeprefix("nearest:")

    @property
    def words(self) -> str:
        way = "to the nearest" if self.direction == "nearest" else f"{self.direction} to"
        return f"rounded {way} {self.step:,.12g}"

    def steps_of(self, amounts: Array, upper: Array | None) -> Array:
        """The step of each row, which is 0 for a band or an amount that is no multiple of it."""
        is_exact = off_grid(amounts, self.step)
        if upper is not None:
            is_exact |= upper > amounts
        if not is_exact.any():
            return np.broadcast_to(self.step, amounts.shape)
        if not (amounts[~is_exact] > 0).any():
            raise InputError(
                f"No amount is a multiple of {self.step:,.12g}, so none was rounded to it. "
                "Check --rounded."
            )
        return np.where(is_exact, 0.0, self.step)

    def edges(
        self, lower: Array, upper: Array, steps: Array, net_of: Array | None
    ) -> tuple[Array, Array]:
        """Widens each row with a step to its band. Amounts may have been rounded `net_of` terms."""
        origin, is_rounded = 0.0 if net_of is None else net_of, steps > 0
        are_all = is_rounded.all()
        step = steps if are_all else np.where(is_rounded, steps, 1.0)
        # Edges come from whole steps, so that neighbouring bands share one to the last bit.
        start = np.rint((lower - origin) / step) - self.below
        low, high = np.maximum(start, 0.0) * step + origin, (start + 1) * step + origin
        if are_all:
            return low, high
        return np.where(is_rounded, low, lower), np.where(is_rounded, high, upper)


def rounding_of(given: Any) -> Rounding:
    """Reads a step, or text such as `1000`, `up:1k` or `down:500`."""
    if isinstance(given, Rounding):
        return given
    direction, step = "", None
    if isinstance(given, str):
        direction, _, text = given.casefold().rpartition(":")
        step = written_amount(text)
    elif isinstance(given, Real) and not isinstance(given, bool):
        step = float(given)
    direction = direction.strip() or "nearest"
    if step is None or not 0 < step < math.inf or direction not in _STEPS_BELOW:
        raise InputError(
            f"--rounded takes a step above zero, as in 1000, up:1000 or down:1k, not {given!r}."
        )
    return Rounding(step, direction)


def off_grid(amounts: Array, step: float) -> Mask:
    """Which amounts are no multiple of the step, and so cannot have been rounded to it."""
    found = np.empty(amounts.size, dtype=bool)
    for start in range(0, amounts.size, _CHUNK):
        steps = amounts[start : start + _CHUNK] * (1 / step)
        miss = np.rint(steps)
        miss -= steps
        steps *= SINGLE_PRECISION
        np.greater(np.abs(miss, out=miss), steps, out=found[start : start + _CHUNK])
    return found
