"""A body of claims, with what every family's fit to it shares."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from lossframe._claims.atoms import rows_at
from lossframe._claims.claims import Claims, details_of, subset
from lossframe._claims.development.ultimate import at_their_worth
from lossframe._claims.observed import Observed, observe
from lossframe._claims.origin import Intake
from lossframe._claims.sketches import Sketches
from lossframe._claims.terms import censored_rows, windows_of
from lossframe._claims.turnbull import Sharing
from lossframe._distributions.atoms import Atoms
from lossframe._distributions.base import Distribution
from lossframe._distributions.capped import capped
from lossframe._distributions.empirical import Empirical, empirical_from_cells, empirical_of
from lossframe._distributions.families.family import Family
from lossframe._distributions.families.laws import Foreseen, Laws
from lossframe._distributions.families.sample import Sample
from lossframe._errors import InputError
from lossframe._lazy import lazy
from lossframe._typing import Array


class Experience:
    """Any `atoms` have been set apart, and `observed` are the other claims. No claim can
    pass the `end`."""

    def __init__(
        self,
        observed: Observed,
        cuts: Sequence[float] = (),
        atoms: Atoms | None = None,
        end: float | None = None,
    ) -> None:
        self.observed, self.atoms, self.end = observed, atoms, end
        self.sketches = Sketches(observed, cuts)
        self.sample = Sample(self.sketches)
        self._cut: dict[tuple[float, ...], Experience] = {}

    @lazy
    def empirical(self) -> Empirical:
        return empirical_of(self.sketches.ordered)

    @lazy
    def unbroken(self) -> Observed:
        """What fits are tested on: all the claims, unless a gap in cover parts them."""
        return self.sketches.ordered.longest_unbroken()

    @lazy
    def tested(self) -> Empirical:
        is_whole = self.unbroken is self.sketches.ordered
        return self.empirical if is_whole else empirical_of(self.unbroken)

    def as_tested(self, fitted: Distribution) -> Distribution:
        return fitted._within(self.unbroken.window)

    def tested_against(self, law: Distribution) -> Empirical:
        """What a law from `as_tested` is to be compared with."""
        if (sharing := self._sharing) is None:
            return self.tested
        cells = sharing.cells(law._sorted_tails(sharing.edges)[2])
        return empirical_from_cells(cells, self.unbroken)

    @lazy
    def _sharing(self) -> Sharing | None:
        seen = self.unbroken
        return Sharing(seen) if seen.bands.size and not seen.is_partitioned else None

    def reaching(self, fitted: Distribution) -> Distribution:
        """The law of a claim above the smallest deductible, with atoms, from a family's own."""
        whole = fitted if self.atoms is None else self.atoms.added_to(fitted)
        return capped(whole.above(self.observed.deductible), self.end)

    def laws(
        self,
        family: Family,
        rows: Sequence[Sequence[float]],
        foreseen: Foreseen,
        are_near: bool = False,
    ) -> Laws:
        """The same for a family at each row of parameters."""
        plain = self.observed.deductible if self.atoms is None and self.end is None else None
        return Laws(family, rows, self.reaching, plain, foreseen, are_near)

    def cut_at(self, *cuts: float) -> Experience:
        """The same claims in order, in sketches whose bins straddle none of the cuts."""
        if cuts not in self._cut:
            self._cut.setdefault(cuts, Experience(self.sketches.ordered, cuts))
        return self._cut[cuts]

    def __reduce__(self) -> Any:
        return Experience, (self.observed, (), self.atoms, self.end)


def without_atoms(
    claims: Claims, amounts: Sequence[float], ordered: bool = False
) -> tuple[Claims, Experience]:
    """The claims that families are fitted to. An amount that no claim has is no atom."""
    if details_of(claims).development:
        claims = at_their_worth(claims)
    pairs = zip(amounts, rows_at(claims, amounts), strict=True) if amounts else ()
    if not (found := {amount: rows for amount, rows in pairs if rows.any()}):
        return claims, Experience(observe(claims, ordered), end=details_of(claims).end)
    intake = Intake(details_of(claims).intake.dropped)
    rest = subset(claims, ~np.any(list(found.values()), axis=0), intake=intake)
    if not len(rest):
        raise InputError("Every claim is one of the --atoms, so there is nothing left to fit.")
    weight = np.ones(len(claims)) if claims.weight is None else claims.weight
    x, held = np.array(list(found)), np.array([weight[rows].sum() for rows in found.values()])
    others = Experience(observe(rest, ordered), end=details_of(claims).end)
    odds, seen = held / _able_to_show(x, rest, others), others.observed
    others.atoms = Atoms(x, odds / (1 + odds.sum()), claims.n, seen.window)
    return rest, others


def _able_to_show(atoms: Array, rest: Claims, others: Experience) -> Array:
    """For each atom, how many other claims there were, seen or not, on terms that admit it."""
    weight = np.ones(len(rest)) if rest.weight is None else rest.weight
    low, high = windows_of(rest)
    if np.ptp(low) or high.min() < high.max():
        steps = others.empirical._pointwise()
        beyond = np.where(high < others.observed.window.high, steps.sf(high), 0.0)
        with np.errstate(divide="ignore"):
            weight = weight / (steps.sf(np.nextafter(low, 0)) - beyond)
    found = np.array([weight[(low <= x) & (x <= high)].sum() for x in atoms])
    if not (usable := np.isfinite(found) & (found > 0)).all():
        raise InputError(
            f"--atoms: these terms leave the share of {atoms[usable.argmin()]:g} "
            "unknown. Fit claims on the same terms, with --where."
        )
    return found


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
    if censored_rows(claims).all() if observed.bands.size else not x.size:
        if claims.open is None and claims.upper is None:
            raise InputError(
                "Every claim is at its limit, so there is nothing to fit. Check --limit."
            )
        raise InputError(
            "Every claim is open, so there is nothing to fit. Check --open and --upper."
        )
    if observed.bands.size:
        if not x.size and not observed.censored.size and observed.bands.size == 1:
            raise InputError(
                "All claims lie in one band, so there is nothing to fit. Give narrower ones."
            )
        return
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
