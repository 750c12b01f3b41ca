"""Round numbers along an axis."""

from __future__ import annotations

import math
from collections.abc import Sequence

_SLACK = 1e-9
_FEWEST = 3


def round_steps(span: float, most: int, steps: Sequence[float]) -> list[float]:
    """The least of `steps` times a power of ten that cuts a span into at most `most` pieces, and
    then the smaller ones."""
    power = math.floor(math.log10(span / most))
    sizes = [step * 10.0**k for k in (power + 1, power, power - 1) for step in reversed(steps)]
    return sizes[sum(size * most >= span * (1 - _SLACK) for size in sizes) - 1 :]


def even_ticks(low: float, high: float, room: int) -> list[float]:
    for step in round_steps(high - low, room, (1, 2, 5)):
        first, last = math.ceil(low / step - _SLACK), math.floor(high / step + _SLACK)
        if last - first + 1 >= _FEWEST:
            break
    return [float(f"{i * step:.15g}") for i in range(first, last + 1)]


def in_each_decade(low: float, high: float) -> tuple[float, ...]:
    decades = math.log10(high) - math.log10(low)
    return (1.0,) if decades > 2.4 else (1.0, 3.0) if decades > 1.5 else (1.0, 2.0, 5.0)


def log_ticks(low: float, high: float, room: int) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high) + _SLACK) + 1)
    ticks = [float(f"{step}e{k}") for k in powers for step in in_each_decade(low, high)]
    ticks = [tick for tick in ticks if low * (1 - _SLACK) <= tick <= high * (1 + _SLACK)]
    if len(ticks) < 2:
        return even_ticks(low, high, room)
    return ticks[:: -math.ceil(len(ticks) / (room + 1))][::-1]
