"""The axis along which each parameter is searched, and how far.

Bounds on money follow the starts, and the starts follow the claims, so the currency cannot matter.
"""

from __future__ import annotations

import math
from collections.abc import Container, Sequence
from typing import TYPE_CHECKING

from lossframe._families.parameter import Parameter
from lossframe._native.core import Kernel, Search

if TYPE_CHECKING:
    from lossframe._families.family import Family

# floor, ceiling, low, high, centre, reach, stretch: see lf_axis in csrc/core/search.h
Axis = tuple[float, float, float, float, float, float, float]

_PINNED: Axis = (-math.inf, math.inf, 0.0, 0.0, 0.0, 1.0, 0.0)

# How far an axis runs. At a shape of e^16 a family is within about 1e-7 a claim of its limit, and
# kernels still keep their accuracy. On a ridge a scale must move much further than a shape.
_SPAN = {"shape": 16.0, "probability": 20.0, "scale": 200.0, "rate": 200.0}
_SPAN |= {"log_scale": 1e4, "real": 1e4}
_MODERATE_SPAN = 3.5
_BEYOND_STARTS = 4.0


def search_of(
    family: Family,
    starts: Sequence[Sequence[float]],
    fixed: Container[str],
    moderate: bool = False,
    constraints: Sequence[tuple[Kernel, int]] = (),
) -> Search:
    axes = [
        _PINNED if parameter.held or parameter.name in fixed else _axis(parameter, column, moderate)
        for parameter, column in zip(family.parameters, zip(*starts, strict=True), strict=True)
    ]
    return Search(family.kernel, axes, [*family._constraints, *constraints])


def to_axis(kind: str, value: float) -> float:
    if kind in ("real", "log_scale"):
        return value
    if value <= 0 or (kind == "probability" and value >= 1):
        return math.copysign(math.inf, value - 0.5)
    return math.log(value / (1 - value) if kind == "probability" else value)


def _axis(parameter: Parameter, starts: Sequence[float], moderate: bool) -> Axis:
    kind = parameter.kind
    first, last = to_axis(kind, min(starts)), to_axis(kind, max(starts))
    in_money = kind in ("scale", "rate", "log_scale")
    centre = to_axis(kind, starts[0]) if in_money else 0.0
    span = _MODERATE_SPAN if moderate else _SPAN[kind]
    margin = 1.0 if moderate else _BEYOND_STARTS
    low, high = min(centre - span, first - margin), max(centre + span, last + margin)
    if kind == "probability" and not moderate:
        low = min(low, -2 * span)  # a float holds a probability far closer to 0 than to 1
    if kind in ("scale", "rate"):
        low, high = max(low, -700.0), min(high, 700.0)
    if parameter.bounds is not None:
        low = max(low, to_axis(kind, parameter.bounds[0]))
        high = min(high, to_axis(kind, parameter.bounds[1]))
    floor = -math.inf if kind in ("real", "log_scale") else 0.0
    ceiling = 1.0 if kind == "probability" else math.inf
    return floor, ceiling, low, high, centre, 1.0, 0.5 if in_money or kind == "real" else 0.0
