"""One family's maximum-likelihood estimate, with an honest status."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._errors import Unsuitable, described
from lossframe._families.family import Family
from lossframe._families.sample import Sample
from lossframe._fitting.integers import settle
from lossframe._fitting.ridges import Terrain
from lossframe._fitting.search import Hunt
from lossframe._lazy import lazy
from lossframe._numbers import listed
from lossframe._typing import Array

OK, BOUNDARY, FAILED = "ok", "boundary", "failed"
SKIPPED = "skipped: "  # starts the note of a family that was not tried
_CUSP = 0.02  # of the standard error that a scale usually has


@dataclass
class Estimate:
    family: Family
    status: str
    note: str
    k: int
    nll: float = math.nan
    params: Sequence[float] = ()
    fixed: Mapping[str, float] = field(default_factory=dict)
    hunt: Hunt | None = None
    terrain: Terrain | None = None

    @lazy
    def distribution(self) -> Distribution:
        return self.family.distribution(*self.params)

    def covariance(self) -> Array:
        """From the observed information. NaN marks a parameter that has no standard error."""
        assert self.terrain is not None
        moves = self.terrain.spread * self.terrain.optimum.slopes
        with np.errstate(over="ignore", invalid="ignore"):
            covariance: Array = moves.T @ moves
        unknown = [
            j
            for j, p in enumerate(self.family.parameters)
            if p.name not in self.fixed
            and (p.held or j in self.terrain.runaway or not self.terrain.settled)
        ]
        if self.terrain.runaway:
            unknown += self._at_cusps(covariance)
        if unknown:
            covariance[unknown, :] = covariance[:, unknown] = np.nan
        return covariance

    def _at_cusps(self, covariance: Array) -> list[int]:
        """A scale that a limit pins to an edge or a cusp has a curvature that means nothing."""
        assert self.hunt is not None
        least = _CUSP * self.hunt.sample.log_sd / math.sqrt(self.hunt.sample.n)
        return [
            j
            for j, p in enumerate(self.family.parameters)
            if p.kind == "scale" and 0 < math.sqrt(covariance[j, j]) < least * self.params[j]
        ]


def estimate(
    family: Family,
    sample: Sample,
    fixed: Mapping[str, float] | None = None,
    starts: Sequence[Sequence[float]] | None = None,
) -> Estimate:
    """Never raises for a fault of the family: that is a failed estimate, with the cause."""
    k = len(family.parameters)
    try:
        if family.counts != sample.counts:
            raise Unsuitable(_WRONG_KIND[family.counts])
        if sample._has_exposure and not family.takes_exposure:
            raise Unsuitable(SKIPPED + "it has no form in which exposure multiplies the mean")
        pinned = {**family.given(sample), **(fixed or {})}
        k -= len(pinned) + len(family._constraints)
        if sample.n <= k:
            raise Unsuitable(f"its {k} parameters need more than {sample.n:g} claims")
        hunt, terrain = settle(Hunt(family, sample, fixed or {}, starts))
    except Exception as error:
        return Estimate(family, FAILED, described(error), k)
    note = _note(family, terrain)
    found = terrain.optimum
    status = BOUNDARY if note else OK
    return Estimate(family, status, note, max(k, 0), found.nll, found.params, pinned, hunt, terrain)


_WRONG_KIND = {
    True: "it describes claim counts, and these are amounts; add --counts if they are counts",
    False: "it describes amounts, and these are counts; try it inside discretized()",
}


def _note(family: Family, terrain: Terrain) -> str:
    if not terrain.runaway:
        return "" if terrain.settled else "the likelihood still rises where the search had to stop"
    signs, words = set(), []
    for j, side in sorted(terrain.runaway.items()):
        name = family.parameters[j].name
        signs.add(name + ("+" if side > 0 else "-"))
        words.append(f"{name} {'rises' if side > 0 else 'falls'}")
    return f"{family._limit(signs) or 'no maximum: the likelihood levels off'} as {listed(words)}"
