"""A book of claims, with what every family's fit to it shares."""

from __future__ import annotations

from typing import Any

import numpy as np

from lossframe._claims.claims import Claims
from lossframe._claims.observed import Observed
from lossframe._distributions.base import Distribution
from lossframe._distributions.empirical import Empirical, empirical_of
from lossframe._errors import InputError
from lossframe._families.measures import Evidence
from lossframe._families.sample import Sample
from lossframe._fitting.estimate import Estimate
from lossframe._lazy import lazy


class Book:
    """`observed` must be ordered."""

    def __init__(self, observed: Observed) -> None:
        self.observed = observed
        self.sample = Sample(observed)

    @lazy
    def empirical(self) -> Empirical:
        return empirical_of(self.observed)

    @lazy
    def tested(self) -> Empirical:
        """What fits are tested against: all the claims, unless a gap in cover parts them."""
        unbroken = self.observed.longest_unbroken()
        return self.empirical if unbroken is self.observed else empirical_of(unbroken)

    def reaching(self, estimate: Estimate) -> Distribution:
        return estimate.distribution.above(self.observed.deductible)

    def evidence(self, estimate: Estimate, nll: float | None = None) -> Evidence:
        """`nll` is for an estimate that was made from other claims."""
        fitted = estimate.distribution.above(self.tested.deductible)
        nll = estimate.nll if nll is None else nll
        return Evidence(nll, estimate.k, self.observed.n, fitted, self.tested)

    def __reduce__(self) -> Any:
        return Book, (self.observed,)


def as_claims(claims: Any, counts: bool = False) -> Claims:
    return claims if isinstance(claims, Claims) else Claims(claims, counts=counts)


def check_enough(claims: Claims, observed: Observed, fewest: float) -> None:
    """Refuses claims from which no model can be estimated."""
    noun = "rows" if claims.counts else "claims"
    if observed.n < fewest:
        dropped = ", ".join(f"{n:,} {why.replace('_', ' ')}" for why, n in claims.dropped.items())
        raise InputError(
            f"Too few {noun} to fit: {observed.n:g}, where at least {fewest:g} are needed."
            + (f" Dropped: {dropped}." if dropped else "")
        )
    x = observed.exact.x
    if not x.size:
        raise InputError("Every claim is at its limit, so there is nothing to fit. Check --limit.")
    if (
        claims.deductible is not None
        and x[0] != x[-1]
        and np.all(claims.amounts == claims.deductible)
    ):
        raise InputError("Every claim equals its deductible. Check --deductible, or add --paid.")
    if x[0] != x[-1] or x.min() < x.max():
        return
    if claims.counts and x[0] == 0:
        raise InputError("All counts are equal to 0, so there is nothing to fit. Check --column.")
    if not claims.counts and not np.any(observed.censored.x > x[0]):
        raise InputError(
            f"All amounts are equal ({x[0]:,.10g}), so there is nothing to fit. Check --column."
        )
