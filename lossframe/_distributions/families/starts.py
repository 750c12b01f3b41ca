"""Starting values for a family that proposes none, from the kinds of its parameters."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from lossframe._distributions.families.kinds import Extent

if TYPE_CHECKING:
    from lossframe._distributions.families.family import Family
    from lossframe._distributions.families.sample import Sample

_MOST_TRIED = 300
_SHAPES, _SIZES = 4, 3
_ROOM = 1.2  # between the claims and an end of the support


def automatic_starts(
    family: Family, sample: Sample, fixed: Mapping[str, float] | None = None
) -> list[Sequence[float]]:
    """The likeliest points of a grid: a few that differ in shape, and one at each size."""
    fixed = {**family.given(sample), **(fixed or {})}
    extent = Extent(sample.log_mean, sample.log_sd, sample.minimum, sample.maximum)
    choices = [[fixed[p.name]] if p.name in fixed else p._starts(extent) for p in family.parameters]
    if math.prod(map(len, choices)) <= _MOST_TRIED:
        grid = list(itertools.product(*choices))
    else:
        rng = np.random.default_rng(0)
        grid = list(zip(*(rng.choice(values, _MOST_TRIED) for values in choices), strict=True))
    in_money = [p._in_money and p.name not in fixed for p in family.parameters]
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
    return tuple(
        p._kind.rescaled(value, math.log(factor)) if money else value
        for p, value, money in zip(family.parameters, start, in_money, strict=True)
    )
