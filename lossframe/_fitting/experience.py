"""A body of claims, with what every family's fit to it shares."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from lossframe._claims.claims import Claims
from lossframe._claims.observed import Observed
from lossframe._claims.sketches import Sketches
from lossframe._distributions.empirical import Empirical, empirical_of
from lossframe._errors import InputError
from lossframe._families.sample import Sample
from lossframe._lazy import lazy


class Experience:
    def __init__(self, observed: Observed, cuts: Sequence[float] = ()) -> None:
        self.observed = observed
        self.sketches = Sketches(observed, cuts)
        self.sample = Sample(self.sketches)
        self._cut: dict[tuple[float, ...], Experience] = {}

    @lazy
    def empirical(self) -> Empirical:
        return empirical_of(self.sketches.ordered)

    @lazy
    def tested(self) -> Empirical:
        """What fits are tested against: all the claims, unless a gap in cover parts them."""
        unbroken = self.sketches.ordered.longest_unbroken()
        return self.empirical if unbroken is self.sketches.ordered else empirical_of(unbroken)

    def cut_at(self, *cuts: float) -> Experience:
        """The same claims in order, in sketches whose bins straddle none of the cuts."""
        if cuts not in self._cut:
            self._cut.setdefault(cuts, Experience(self.sketches.ordered, cuts))
        return self._cut[cuts]

    def __reduce__(self) -> Any:
        return Experience, (self.observed,)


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
