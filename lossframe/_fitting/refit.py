"""Refits of one family to many samples that resemble the one it was fitted to."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lossframe._document.fits import OK
from lossframe._families.estimator import Method
from lossframe._families.family import Family
from lossframe._fitting.estimate import Estimate, estimate
from lossframe._fitting.experience import Experience
from lossframe._fitting.peak import least_firm_curvature
from lossframe._fitting.search import THOROUGH, agrees
from lossframe._lazy import lazy
from lossframe._native.core import Likelihood, Search

_STEPS = 25


class Refitter:
    """Searches from the first fit alone where that is safe, and otherwise from the beginning.

    Its estimates have parameters and an NLL, but no covariance.
    """

    def __init__(
        self,
        family: Family,
        status: str,
        k: int,
        params: Sequence[float],
        method: Method | None = None,
    ) -> None:
        self._method = method
        self.family, self._status, self.k, self.params = family, status, k, params
        self.distribution = family.distribution(*params)
        held = sum(parameter.held for parameter in family.parameters)
        self.is_continuous = k == len(params) - held - len(family._constraints)
        """Whether the optimiser moves all that is estimated, as it does not a threshold."""
        self.is_simple = status == OK and not family.parts and self.is_continuous
        """Built families have rival optima."""

    def __reduce__(self) -> Any:
        return Refitter, (self.family, self._status, self.k, self.params, self._method)

    def __call__(self, claims: Experience) -> Estimate:
        if self._method is not None:
            return estimate(self.family, claims, method=self._method)
        return (self.is_simple and self._nearby(claims)) or estimate(self.family, claims)

    @lazy
    def _search(self) -> Search:
        return self.family._search([self.params])

    def _nearby(self, claims: Experience) -> Estimate | None:
        """None unless the search ends at once in a firm maximum."""
        sample, sketches, kernel = claims.sample, claims.sketches, self.family.kernel
        [found] = [sketched] = self._search.minimise(
            Likelihood(kernel, sketches.fine), [self.params], THOROUGH.tolerance, _STEPS
        )
        if not sketched.converged or any(sketched.bounds_reached):
            return None
        if sketches.fine is not sketches.full:
            found = self._search.polish(
                Likelihood(kernel, sketches.full), sketched, THOROUGH.tolerance
            )
        curvatures, params = sketched.eigen()[0], found.params
        is_firm = min(curvatures, default=0.0) > least_firm_curvature(curvatures, sample.n)
        if not (is_firm and agrees(found, sketched)) or self.family.objection(sample, *params):
            return None
        return Estimate(self.family, OK, "", self.k, found.value, params)
