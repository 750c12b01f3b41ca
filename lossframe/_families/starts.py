"""Starting values for a family that proposes none, from the kinds of its parameters."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from lossframe._families.family import Family
    from lossframe._families.parameter import Parameter
    from lossframe._families.sample import Sample

_MOST_TRIED = 300
_SHAPES, _SIZES = 4, 3
_IN_MONEY = ("scale", "rate", "log_scale")
_ROOM = 1.2  # between the claims and an end of the support


def automatic_starts(
    family: Family, sample: Sample, fixed: Mapping[str, float] | None = None
) -> list[Sequence[float]]:
    """The likeliest points of a grid: a few that differ in shape, and one at each size."""
    fixed = {**family.given(sample), **(fixed or {})}
    choices = [[fixed[p.name]] if p.name in fixed else _grid(p, sample) for p in family.parameters]
    if math.prod(map(len, choices)) <= _MOST_TRIED:
        grid = list(itertools.product(*choices))
    else:
        rng = np.random.default_rng(0)
        grid = list(zip(*(rng.choice(values, _MOST_TRIED) for values in choices), strict=True))
    in_money = [p.kind in _IN_MONEY and p.name not in fixed for p in family.parameters]
    by_shape: dict[tuple[float, ...], Sequence[float]] = {}
    by_size: dict[tuple[float, ...], Sequence[float]] = {}
    points = [_covering(family, sample, start, in_money) for start in grid]
    for start in sample.likeliest(family, dict.fromkeys(points)):
        by_shape.setdefault(tuple(itertools.compress(start, (not m for m in in_money))), start)
        by_size.setdefault(tuple(itertools.compress(start, in_money)), start)
    return list(
        dict.fromkeys([*list(by_shape.values())[:_SHAPES], *list(by_size.values())[:_SIZES]])
    )


def _covering(
    family: Family, sample: Sample, start: tuple[float, ...], in_money: Sequence[bool]
) -> tuple[float, ...]:
    """The start, in a unit of money that brings every claim inside its support."""
    low, high = family.support(*start)
    if 0 < high <= sample.maximum:
        factor = _ROOM * sample.maximum / high
    elif low >= sample.minimum > 0 and math.isfinite(low):
        factor = sample.minimum / (_ROOM * low)
    else:
        return start
    factors = {"scale": factor, "rate": 1 / factor}
    moved = (
        value + math.log(factor) if p.kind == "log_scale" else value * factors.get(p.kind, 1.0)
        for p, value in zip(family.parameters, start, strict=True)
    )
    return tuple(
        new if money else old for new, old, money in zip(moved, start, in_money, strict=True)
    )


def _grid(parameter: Parameter, sample: Sample) -> list[float]:
    centre, spread = sample.log_mean, sample.log_sd
    logs = [centre + spread * step for step in (-1.5, -0.7, 0.0, 1.5)]
    values = {
        "shape": [0.3 / spread, 1 / spread, 3 / spread, spread],
        "scale": [math.exp(log) for log in logs],
        "rate": [math.exp(-log) for log in logs],
        "log_scale": logs,
        "real": [-2.0, -0.3, 0.3, 2.0],
        "probability": [0.15, 0.5, 0.85],
        "threshold": [sample.minimum],
        "integer": [sample.maximum],
    }[parameter.kind]
    if parameter.bounds is None:
        return values
    low, high = parameter.bounds
    if parameter.held:
        return [min(max(values[0], low), high)]
    if math.isfinite(high - low):
        within = [low + (high - low) * share for share in (0.15, 0.5, 0.85)]
    else:
        within = [low + 0.5, low + 3] if math.isfinite(low) else [high - 3, high - 0.5]
    inside = [value for value in values if low < value < high]
    return inside if len(inside) > 1 else inside + within
