"""One family's estimate, with an honest status."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._distributions.families.estimator import Method
from lossframe._distributions.families.family import Family
from lossframe._distributions.families.kinds import KINDS
from lossframe._distributions.families.measures import Evidence
from lossframe._errors import Unsuitable, described
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.fitting.integers import settle
from lossframe._fits.fitting.matching import Matching
from lossframe._fits.fitting.peak import Peak
from lossframe._fits.fitting.search import FamilySearch
from lossframe._lazy import lazy
from lossframe._native.core import Likelihood
from lossframe._numbers import listed
from lossframe._records.fits import BOUNDARY, FAILED, OK, SKIPPED, Status
from lossframe._typing import Array

_CUSP = 0.02  # of the standard error that a scale usually has


@dataclass
class Estimate:
    family: Family
    status: Status
    note: str
    k: int
    nll: float = math.nan
    params: Sequence[float] = ()
    fixed: Mapping[str, float] = field(default_factory=dict)
    search: FamilySearch | None = None
    peak: Peak | None = None
    """Only a maximum of the likelihood has a search and a peak."""

    @lazy
    def distribution(self) -> Distribution:
        return self.family.distribution(*self.params)

    def evidence(self, claims: Experience) -> Evidence:
        tested = claims.as_tested(self.distribution)
        return Evidence(self.nll, self.k, claims.observed.n, tested, claims.tested_against(tested))

    def covariance(self) -> Array:
        """The inverse of the observed information. NaN marks a parameter with no error."""
        if self.peak is None:
            return np.full((len(self.params),) * 2, np.nan)
        moves = self.peak.spread * self.peak.optimum.slopes
        with np.errstate(over="ignore", invalid="ignore"):
            covariance: Array = moves.T @ moves
        unknown = [
            j
            for j, p in enumerate(self.family.parameters)
            if p.name not in self.fixed
            and (p.held or j in self.peak.runaway or not self.peak.settled)
        ]
        if self.peak.runaway:
            unknown += self._at_cusps(covariance)
        if unknown:
            covariance[unknown, :] = covariance[:, unknown] = np.nan
        return covariance

    def _at_cusps(self, covariance: Array) -> list[int]:
        """A scale that a limit pins to an edge or a cusp has a curvature that means nothing."""
        assert self.search is not None
        least = _CUSP * self.search.claims.sample.log_sd / math.sqrt(self.search.claims.sample.n)
        return [
            j
            for j, p in enumerate(self.family.parameters)
            if p._kind is KINDS["scale"]
            and 0 < math.sqrt(covariance[j, j]) < least * self.params[j]
        ]


def estimate(
    family: Family,
    claims: Experience,
    fixed: Mapping[str, float] | None = None,
    starts: Sequence[Sequence[float]] | None = None,
    method: Method | None = None,
) -> Estimate:
    """Never raises for a fault of the family: that is a failed estimate, with the cause."""
    k, sample = len(family.parameters), claims.sample
    try:
        if family.counts != sample.counts:
            raise Unsuitable(_WRONG_KIND[family.counts])
        if claims.observed.exact.exposure is not None and not family.takes_exposure:
            raise Unsuitable(SKIPPED + "it has no form in which exposure multiplies the mean")
        if sample.maximum > family._fixed_end:
            raise Unsuitable(
                f"it ends at {family._fixed_end:g}, and these claims reach {sample.maximum:,.6g}; "
                "if it is for shares, divide each claim by its sum insured"
            )
        pinned = {**family.given(sample), **(fixed or {})}
        k -= len(pinned) + len(family._constraints)
        if sample.n <= k:
            raise Unsuitable(f"its {k} parameters need more than {sample.n:g} claims")
        if (most := claims.observed.most_parameters()) < k:
            raise Unsuitable(f"it has {k} parameters, and these bands can fix only {most}")
        if method is not None:
            return _matched(family, claims, method, pinned, max(k, 0), starts)
        search, peak = settle(FamilySearch(family, claims, fixed or {}, starts))
    except Exception as error:
        return Estimate(family, FAILED, described(error), k)
    note = _note(family, peak)
    found = peak.optimum
    status: Status = BOUNDARY if note else OK
    return Estimate(
        family, status, note, max(k, 0), found.value, found.params, pinned, search, peak
    )


def _matched(
    family: Family,
    claims: Experience,
    method: Method,
    pinned: Mapping[str, float],
    k: int,
    starts: Sequence[Sequence[float]] | None,
) -> Estimate:
    matching = Matching(family, claims, method, pinned)
    params, runaway = matching.best(estimate(family, claims, pinned, starts).params or None)
    nll = float(Likelihood(family.kernel, claims.sketches.full)([params])[0])
    if not math.isfinite(nll):
        raise Unsuitable(f"its fit by {method.text} gives some of these claims no probability")
    note = _running_away(family, runaway, "no minimum: the distance") if runaway else ""
    return Estimate(family, BOUNDARY if note else OK, note, k, nll, params, pinned)


_WRONG_KIND = {
    True: "it describes claim counts, and these are amounts; add --counts if they are counts",
    False: "it describes amounts, and these are counts; try it inside discretized()",
}


def _note(family: Family, peak: Peak) -> str:
    if not peak.runaway:
        return "" if peak.settled else "the likelihood still rises where the search had to stop"
    return _running_away(family, peak.runaway, "no maximum: the likelihood")


def _running_away(family: Family, runaway: Mapping[int, int], what: str) -> str:
    signs, words = set(), []
    for j, side in sorted(runaway.items()):
        name = family.parameters[j].name
        signs.add(name + ("+" if side > 0 else "-"))
        words.append(f"{name} {'rises' if side > 0 else 'falls'}")
    return f"{family._limit(signs) or what + ' levels off'} as {listed(words)}"
