"""The empirical distribution in a form whose size does not grow with the file.

Neighbouring steps are grouped. Each group keeps its last amount and the exact survival there, for
plots, and its mean amount, so that layers and means are priced as on the claims themselves.
"""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.points import Points
from lossframe._claims.turnbull import Masses
from lossframe._distributions.empirical import Empirical, empirical_in
from lossframe._records.claims import Data, Steps

_KEPT_WHOLE = 2000
_GROUPS = 500  # by probability, and as many again by amount and by rank from the top


def steps_of(empirical: Empirical, exact: Points) -> Steps:
    x, survival, mean = empirical.x, empirical.survival, None
    lower = empirical.lower if empirical.banded else None
    if empirical._cells is not None:
        exact = Points(x, empirical._cells.claims)
    ends = np.arange(x.size if x.size <= _KEPT_WHOLE or empirical.counts else 0)
    if x.size > _KEPT_WHOLE and not empirical.counts:
        by_chance = x.size - 1 - np.searchsorted(survival[::-1], np.linspace(0, 1, _GROUPS))
        heaps = by_chance[1:][by_chance[1:] == by_chance[:-1]]
        marks = [
            by_chance,
            heaps + 1,
            np.searchsorted(x, np.geomspace(x[0], x[-1], _GROUPS)),
            x.size - np.geomspace(1, x.size, _GROUPS).astype(np.intp),
            np.geomspace(1, x.size, _GROUPS // 5).astype(np.intp) - 1,
        ]
        ends = np.unique(np.clip(np.concatenate(marks), 0, x.size - 1))
        starts, mass = np.append(0, ends[:-1] + 1), empirical.mass
        totals = np.add.reduceat(mass, starts)
        with np.errstate(invalid="ignore"):
            if lower is not None:
                bottoms = np.add.reduceat(mass * lower, starts) / totals
                lower = np.fmax(np.fmin(bottoms, lower[ends]), lower[starts])
            mass *= x
            means = np.add.reduceat(mass, starts) / totals
        mean = np.fmax(np.fmin(means, x[ends]), x[starts]).tolist()
        x, survival = x[ends], survival[ends]
    greenwood = None if empirical.complete else _greenwood(empirical, exact, ends)
    return Steps(
        x.tolist(),
        survival.tolist(),
        mean,
        greenwood,
        empirical.known_until,
        empirical.complete,
        None if lower is None else lower.tolist(),
    )


def _greenwood(empirical: Empirical, exact: Points, ends: NDArray[np.intp]) -> list[float | None]:
    """The variance of log survival at each end: the sum of d / (r (r - d)) up to it."""
    total = 0.0
    sums: list[float | None] = []
    for start, end in pairwise([0, *(ends + 1)]):
        after = empirical.survival[start:end]
        before = np.append(empirical.survival[start - 1] if start else 1.0, after[:-1])
        events = exact.where(slice(start, end)).weights
        with np.errstate(divide="ignore", invalid="ignore"):
            total += float(np.nansum((1 - after / before) * (before / after - 1) / events))
        sums.append(total)
    return sums


def empirical_from(steps: Steps, data: Data) -> Empirical:
    x, survival = (np.array(one, dtype=float) for one in (steps.mean or steps.x, steps.survival))
    known_until = steps.known_until if steps.known_until is not None else math.inf
    censored = data.censored + data.open > 0
    if steps.lower is not None:
        lower = np.minimum(steps.lower, x)
        cells = Masses(x, lower, lower, survival, np.empty(0), known_until, partitioned=False)
        return empirical_in(cells, n=data.n, censored=censored, window=data.window)
    return Empirical(
        x,
        survival,
        known_until,
        n=data.n,
        complete=steps.complete,
        censored=censored,
        window=data.window,
        counts=data.counts,
    )
