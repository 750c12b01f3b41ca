"""Starting values for a family that proposes none, from the kinds of its parameters."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from lossframe._fitting.sample import Sample
    from lossframe._specs.family import Family
    from lossframe._specs.parameter import Parameter

_MOST_TRIED = 300
_KEPT = 5


def automatic_starts(
    family: Family, sample: Sample, fixed: Mapping[str, float] | None = None
) -> list[Sequence[float]]:
    """The likeliest few points of a grid, no two of them alike in shape."""
    fixed = {**family.given(sample), **(fixed or {})}
    choices = [[fixed[p.name]] if p.name in fixed else _grid(p, sample) for p in family.parameters]
    if math.prod(map(len, choices)) <= _MOST_TRIED:
        grid = list(itertools.product(*choices))
    else:
        rng = np.random.default_rng(0)
        grid = list(zip(*(rng.choice(values, _MOST_TRIED) for values in choices), strict=True))
    in_money = [p.kind in ("scale", "rate", "log_scale") for p in family.parameters]
    best_by_shape: dict[tuple[float, ...], Sequence[float]] = {}
    for start in sample.likeliest(family, grid):
        shape = tuple(value for value, money in zip(start, in_money, strict=True) if not money)
        best_by_shape.setdefault(shape, start)
    return list(best_by_shape.values())[:_KEPT]


def _grid(parameter: Parameter, sample: Sample) -> list[float]:
    centre, spread = sample.log_mean, sample.log_sd
    logs = [centre + spread * step for step in (-1.5, 0.0, 1.5)]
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
    return [value for value in values if low < value < high] or [(low + min(high, low + 2)) / 2]
