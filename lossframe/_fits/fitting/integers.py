"""Searches the parameters that the optimiser holds still: a whole number that has `bounds`, such as
a binomial's trials, and a threshold that lies inside a band."""

from __future__ import annotations

import math

import numpy as np

from lossframe._distributions.families.kinds import INTEGER, THRESHOLD
from lossframe._errors import Unsuitable
from lossframe._fits.fitting.peak import Peak, survey
from lossframe._fits.fitting.search import FamilySearch
from lossframe._native.core import Optimum

_BETTER = 1e-9
_MOST_SLIDES, _FINEST = 100, 1e-5


def settle(search: FamilySearch) -> tuple[FamilySearch, Peak]:
    """The optimum and the peak around it. An integer at its upper bound has run away."""
    best, runaway = search.best(), []
    for j, parameter in enumerate(search.family.parameters):
        if parameter._kind is INTEGER and parameter.bounds and parameter.name not in search.fixed:
            search, best = _climb(search, best, j, *parameter.bounds)
            runaway += [parameter.name] if best.params[j] >= parameter.bounds[1] else []
        elif parameter._kind is THRESHOLD and parameter.name not in search.fixed:
            search, best = _slide(search, best, j)
    peak = survey(search, best)
    for name in runaway:
        # The family's limit says which other parameters go with it.
        limits = [
            *search.family.limits,
            *(k for _, part in search.family.parts for k in part.limits),
        ]
        signs = next((key for key in limits if f"{name}+" in key.split()), f"{name}+")
        for sign in signs.split():
            peak.runaway[search.family._names.index(sign[:-1])] = 1 if sign[-1] == "+" else -1
    return search, peak


def _climb(
    search: FamilySearch, best: Optimum, j: int, low: float, high: float
) -> tuple[FamilySearch, Optimum]:
    """Steps that double while they gain and halve when they do not; the profile has one peak."""
    at_top = best.params[j] >= high
    step = float(max(best.params[j] // 2, 1))
    while step >= 1:
        here = best.params[j]
        for value in (min(here + step, high), max(here - step, low)):
            if value != here and (found := _at(search, best, j, value)) is not None:
                # Where the rise to a limit is lost in the search's tolerance, go on towards it.
                slack = _BETTER if value > here > 1e4 and step >= here // 2 else -_BETTER
                if found[1].value < best.value + slack + best.rounding * (1 if slack > 0 else -1):
                    search, best = found
                    break
        if best.params[j] >= high and (at_top or step >= here // 2):
            break
        at_top = False
        step = min(2 * step, max(best.params[j] // 2, 1)) if best.params[j] != here else step // 2
    return search, best


def _slide(search: FamilySearch, best: Optimum, j: int) -> tuple[FamilySearch, Optimum]:
    """A support starts best at the smallest exact claim, but anywhere inside the lowest band."""
    seen = search.claims.observed
    lowest = seen.bands.where(slice(1))
    if search.family.discontinuous or not lowest.x[:1].sum() < seen.exact.x.min(initial=math.inf):
        return search, best
    step = first = float(np.sum(1 - lowest.x / lowest.ends)) / 2
    for _ in range(_MOST_SLIDES if lowest.size else 0):
        here = best.params[j]
        for value in (here * math.exp(step), here * math.exp(-step)):
            if (found := _at(search, best, j, value)) and found[1].value < best.value - _BETTER:
                search, best = found
                break
        if best.params[j] == here and (step := step / 3) < _FINEST * first:
            break
    return search, best


def _at(
    search: FamilySearch, near: Optimum, j: int, value: float
) -> tuple[FamilySearch, Optimum] | None:
    start = [*near.params[:j], value, *near.params[j + 1 :]]
    try:
        moved = FamilySearch(search.family, search.claims, search.fixed, [start])
        return moved, moved.best()
    except Unsuitable:
        return None
