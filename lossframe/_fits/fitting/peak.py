"""Tells a true maximum from a likelihood that keeps rising, or stays level, towards a limit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lossframe._fits.fitting.search import FamilySearch
from lossframe._native.core import Optimum
from lossframe._typing import Array

_LEVEL = 1e-4  # a change in NLL, over a whole step, that counts as none
_CARRIED = 0.01  # the share of a step by which a ridge must move a parameter to carry it off
_NARROW = 1e-6  # a ratio of curvatures
_MOST_RESTARTS = 3


@dataclass
class Peak:
    """The likelihood around an optimum."""

    optimum: Optimum
    runaway: dict[int, int]
    """The places of the parameters that have no finite best value, each with its direction."""
    spread: Array
    """Rows that are independent moves of one standard error, along the axes of the search."""
    ridges: list[Array]
    """Moves of one step along the directions in which the claims fix nothing."""
    settled: bool


def survey(search: FamilySearch, optimum: Optimum, restarts: int = _MOST_RESTARTS) -> Peak:
    at_bounds = optimum.bounds_reached
    curvatures, directions = optimum.eigen(at_bounds if any(at_bounds) else None)
    steps, firm = np.array(optimum.steps), []
    ridges = [_ridge_through(optimum, at_bounds, j) for j, side in enumerate(at_bounds) if side]
    runaway = {j: side for j, side in enumerate(at_bounds) if side}
    for ridge in ridges:
        for j in map(int, np.flatnonzero(np.abs(ridge) > _CARRIED)):
            runaway.setdefault(j, 1 if ridge[j] > 0 else -1)
    narrow = _NARROW * max(curvatures, default=0.0)
    # The differences behind a softer curvature are not to be trusted, so its profile is tried.
    doubtful = 0.5 + 1e-5 * search.claims.sample.n + narrow
    # Where the search was stuck on a narrow ridge, so was the profile, which proves nothing.
    least = narrow if optimum.gain > 1e-6 + 10 * optimum.rounding else 0.0
    for k, curvature in enumerate(curvatures):
        if curvature > doubtful:
            firm.append(k)
            continue
        rise, probe = _profile_step(search, optimum, directions[k])
        if rise < -_LEVEL and restarts and (better := _restart(search, probe, optimum)) is not None:
            return survey(search, better, restarts - 1)
        if rise > _LEVEL and curvature > least:
            firm.append(k)
            continue
        ridges.append(directions[k])
        for j in map(int, np.flatnonzero(np.abs(directions[k]) > _CARRIED)):
            runaway.setdefault(j, 1 if optimum.params[j] > search.starts[0][j] else -1)
    spread = directions[firm] * steps / np.sqrt(np.array(curvatures)[firm])[:, None]
    return Peak(optimum, runaway, spread, [ridge * steps for ridge in ridges], optimum.gain < 1e-3)


def _ridge_through(optimum: Optimum, at_bounds: list[int], j: int) -> Array:
    """How all the parameters would move, in steps, if one went a step past its bound."""
    others = [bound if i != j else 0 for i, bound in enumerate(at_bounds)]
    curvatures, directions = optimum.eigen(others if any(others) else None)
    follow: Array = (directions[:, j] / np.maximum(np.abs(curvatures), 1e-12)) @ directions
    return at_bounds[j] * follow / follow[j] if follow[j] > 0 else follow * 0


def _profile_step(
    search: FamilySearch, optimum: Optimum, direction: Array
) -> tuple[float, Optimum]:
    """The smaller rise in NLL from a step each way along a direction, and where that step ends."""
    axis = int(np.abs(direction).argmax())
    move = direction / abs(direction[axis]) * optimum.steps
    effort = max(search.effort[0], 1e-6), min(search.effort[1], 30)
    probes = [
        search.optimiser.pinned_at(
            search.likelihood(), optimum, optimum.position + side * move, axis, *effort
        )
        for side in (1, -1)
    ]
    lower = min(probes, key=lambda probe: probe.value + probe.rounding)
    here = search.likelihood()([optimum.params])[0]
    return lower.value + lower.rounding - here - optimum.rounding, lower


def _restart(search: FamilySearch, probe: Optimum, optimum: Optimum) -> Optimum | None:
    [sketched] = search.minimise(search.sketches.fine, [probe.params], search.effort)
    found, terms = search.on_claims(sketched)
    if not found.value < optimum.value - _LEVEL / 2 or search.objection(found, terms):
        return None
    search.terms = terms
    return found
