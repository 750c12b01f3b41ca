"""Refits of one family to many samples that resemble the one it was fitted to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from lossframe._distributions.base import Distribution
from lossframe._distributions.families.estimator import Method
from lossframe._distributions.families.family import Family
from lossframe._fits.fitting.estimate import Estimate, estimate
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.fitting.search import FamilySearch
from lossframe._fits.fitting.spikes import spike
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._records.fits import BOUNDARY, OK, FitRecord, Status
from lossframe._typing import Array

Rows = Sequence[Sequence[float]]


@dataclass(frozen=True)
class Refitter:
    """Searches from starts that are known already where that is safe, and otherwise from the
    beginning. Its estimates have parameters and an NLL, but no covariance."""

    family: Family
    status: str
    k: int
    params: Sequence[float]
    method: Method | None = None
    coefficients: Sequence[float] = ()
    """Of any rating factors."""
    rivals: Rows = ()
    """Other starts. With none, only a firm maximum near the first fit is taken."""
    corners: Rows = ()
    """These only widen the bounds of the search."""

    @classmethod
    def of(cls, family: Family, fit: FitRecord, method: Method | None = None) -> Refitter:
        coefficients = fit.factors.coefficients if fit.factors else ()
        return cls(family, fit.status, fit.k, [*fit.params.values()], method, coefficients)

    def __reduce__(self) -> Any:
        own = self.family, self.status, self.k, self.params, self.method
        return Refitter, (*own, self.coefficients, self.rivals, self.corners)

    @lazy
    def distribution(self) -> Distribution:
        return self.family.distribution(*self.params)

    @property
    def is_smooth(self) -> bool:
        """Whether all is compiled, and rival optima are much the same in every sample, as those of
        a composite are and those of a mixture are not."""
        family = self.family
        is_composite = bool(family._constraints) and not any(part.parts for _, part in family.parts)
        is_smooth = family._is_compiled and not family.discontinuous
        return is_smooth and self._is_continuous and (is_composite or not family.parts)

    @property
    def is_warm(self) -> bool:
        return bool(self.rivals) or self._is_simple

    def for_samples_like(self, typical: Experience) -> Refitter:
        if not self.is_smooth:
            return self
        search = FamilySearch(self.family, typical, {})
        return replace(self, rivals=search.rival_starts(self.params), corners=search.corners)

    def compiled(
        self, log_quantiles: Array | None = None, first: float = 0, step: float = 1
    ) -> core.WarmStart:
        """A grid of quantiles lets the core simulate too."""
        starts = [self.params, *self.rivals]
        search = self.family._search([*self.rivals, *self.corners, self.params])
        grid = log_quantiles, first, step
        return core.WarmStart(self.family.kernel, search, starts, self._is_simple, *grid)

    def __call__(self, claims: Experience) -> Estimate:
        found = self._from_starts(claims) if self.is_warm else None
        return found or estimate(self.family, claims, method=self.method)

    @property
    def _is_continuous(self) -> bool:
        """Whether it is a maximum in parameters that the optimiser moves, unlike a threshold."""
        held = sum(parameter.held for parameter in self.family.parameters)
        free = len(self.params) - held - len(self.family._constraints)
        return self.k == free and self.method is None

    @lazy
    def _is_simple(self) -> bool:
        """Built families have rival optima."""
        return self.status == OK and not self.family.parts and self._is_continuous

    @lazy
    def _warm(self) -> core.WarmStart:
        return self.compiled()

    def _from_starts(self, claims: Experience) -> Estimate | None:
        sketches = claims.sketches
        outcome, nll, params = self._warm.refit(sketches.coarse, sketches.full)
        if outcome == core.DECLINED or self.family.objection(claims.sample, *params):
            return None
        if outcome != core.FIRM and spike(self.family, params, claims, exactly=False):
            return None
        status: Status = BOUNDARY if outcome == core.AT_BOUNDARY else OK
        return Estimate(self.family, status, "", self.k, nll, params)
