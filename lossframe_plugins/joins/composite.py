"""Composites: a head and a tail that meet with the same density and the same slope.

The search treats the threshold as a parameter and the smooth join as a constraint. Solving for
the threshold instead would leave holes and folds wherever there are no joins or several.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from lossframe.plugin import Family, InputError, Kernel, Parameter, Sample
from lossframe_plugins.joins._kernels import COMPOSITE
from lossframe_plugins.joins.join import Join, JoinBuilder

_START_LEVELS = (0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97, 0.995)
_EDGE = 1e-3  # the spread in logs of a head that is only an edge
_SMOOTH = 1e-6  # a difference in slope that counts as none
_NEAR = 0.05  # how far, in logs, a rounded threshold may lie from the join that it means


class Composite(Join):
    def __init__(self, head: Family, tail: Family) -> None:
        super().__init__("head_", head, tail, Parameter("threshold", "scale"))
        self.limits = {"threshold+": "its head alone"}

    def make_kernel(self) -> Kernel:
        return Kernel(COMPOSITE, len(self.parameters), parts=[self._head.kernel, self._tail.kernel])

    def starts(self, sample: Sample) -> Iterator[Sequence[float]]:
        for head, tail, threshold in self._sides(sample, map(sample.quantile, _START_LEVELS)):
            yield *head, *tail, threshold

    def corners(self, sample: Sample) -> Iterator[Sequence[float]]:
        """A head so narrow that it only gives the tail an edge at the smallest claim."""
        edge, centre, power = sample.minimum, math.exp(sample.log_mean), _EDGE / sample.log_sd
        narrow = sample.between(0, math.inf).transformed(lambda x: edge * (x / centre) ** power)
        tail = sample.above(edge * (1 - _EDGE)).fit(self._tail)
        for head in islice(self._head.starts(narrow), 1) if tail else ():
            yield (
                *head,
                *(tail or ())[: len(self.parameters) - len(head) - 1],
                edge * (1 + _EDGE / 4),
            )

    def derived(self, sample: Sample, nll: float, *params: float) -> Mapping[str, float]:
        return {"weight": float(self.distribution(*params).cdf(params[-1]))}

    def complete(self, params: Mapping[str, float]) -> Mapping[str, float]:
        params = super().complete(params)
        names = [p.name for p in self.parameters[:-1]]
        if any(name not in params for name in names):
            return {"threshold": math.nan, **params}  # so that only the others are asked for
        rest, wanted = [params[name] for name in names], params.get("threshold")
        if wanted and abs(self.kernel.constraint([*rest, wanted])) < _SMOOTH:
            return params
        joins = self._joins(rest, wanted)
        near = [t for t in joins if wanted is None or abs(math.log(t / wanted)) < _NEAR]
        if len(near) == 1 or (near and wanted):
            return {**params, "threshold": min(near, key=lambda t: abs(t - (wanted or 0)))}
        if not joins:
            raise InputError(
                f"{self.name}: with these parameters the head and tail never have the same slope, "
                "so there is no smooth join. Change them, or use splice()."
            )
        listed = ", ".join(f"{t:.8g}" for t in joins[:6])
        raise InputError(f"{self.name}: the smooth joins are at {listed}. Give one as threshold.")

    def _joins(self, rest: Sequence[float], wanted: float | None) -> list[float]:
        from scipy.optimize import brentq

        def mismatch(log_threshold: float) -> float:
            return self.kernel.constraint([*rest, math.exp(log_threshold)])

        head, tail = self.split([*rest, 1.0])
        levels = np.concatenate([np.geomspace(1e-16, 0.01, 60), np.linspace(0.02, 0.5, 60)])
        marks = [head.ppf(levels), head.isf(levels), tail.ppf(levels), tail.isf(levels)]
        with np.errstate(divide="ignore"):
            logs = np.log(np.concatenate([*marks, [wanted or 1.0]]))
        logs = logs[np.abs(logs) < 600]
        wide = np.linspace(logs.min() - 10, logs.max() + 10, 400)
        grid = np.unique(np.concatenate([logs, wide]))
        values = np.array([mismatch(t) for t in grid])
        clear = np.abs(values) > _SMOOTH / 30  # signs of rounding error are not joins
        grid, signs = grid[clear], np.sign(values[clear])
        crossings = np.flatnonzero(signs[:-1] != signs[1:])
        return [math.exp(brentq(mismatch, grid[i], grid[i + 1], xtol=1e-13)) for i in crossings]


class CompositeBuilder(JoinBuilder):
    name = "composite"
    slots = ("head", "tail")

    def build(self, head: Family, tail: Family) -> Family:
        return Composite(head, tail)
