"""How many claims there are to price, for each one that reaches the file.

A count, from dates or from a model, is of the claims that passed their deductibles and stayed under
their ceilings. A price is of all the claims above some amount.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lossframe._claims.reading.words import name_key
from lossframe._distributions.base import Distribution
from lossframe._distributions.mixture import Mixture
from lossframe._fits.factors.cells import joint_codes
from lossframe._fits.factors.design import parts_of
from lossframe._fits.factors.prediction import Placed, needed_columns
from lossframe._fits.factors.truncation import truncations_of
from lossframe._fits.ranking.order import Model
from lossframe._numbers import listed
from lossframe._pricing.selection import Selection
from lossframe._records.factors import Truncation
from lossframe._results.models import Models
from lossframe._results.rated import OneRisk, lead_of
from lossframe._typing import Array, Codes


class CountedUnder(NamedTuple):
    """The deductibles and ceilings under which the claims of some risks were counted."""

    classes: Codes
    """For each risk, its place in `mixes`."""
    mixes: Sequence[Sequence[Truncation] | None]
    """None stands for those of the file's claims as a whole."""
    warnings: list[str]


def per_filed(
    chosen: Selection, draws: Sequence[Distribution], counts: Models | None
) -> list[float]:
    """The priced claims for each filed one, by the central model and then by each draw."""
    result, laws = chosen.result, [chosen.wide, *draws]
    if not (isinstance(result, OneRisk) and (result.data.deductibles or result.data.windows)):
        pairs = zip(_stands_for(chosen, laws), laws, strict=False)
        return [number * chosen.per_reaching(law) for number, law in pairs]
    under = counted_under(result, counts, result.placed)
    return [per_counted(result, under.mixes[under.classes[0]], chosen.floor, law) for law in laws]


def about_one_risk(chosen: Selection, counts: Models | None) -> list[str]:
    """Reasons to doubt `per_filed` for one risk."""
    result, rating = chosen.result, chosen.result.findings.factors
    if not (isinstance(result, OneRisk) and rating and result.data.deductibles):
        return []
    older = (
        "This result does not say which risks had which deductibles, so this risk's count is taken "
        "to be under the file's whole mix of them. Run the claims again to allow for its own."
    )
    return counted_under(result, counts, result.placed).warnings if rating.truncation else [older]


def per_counted(
    amounts: Models, mix: Sequence[Truncation] | None, floor: float, severity: Distribution
) -> float:
    """One risk's claims above a floor, for each that reaches the file under a mix of terms.

    The severity must start at or under the floor and every deductible.
    """

    def reaching(amount: Sequence[float]) -> Array:
        return np.asarray(severity.sf(np.nextafter(amount, 0)))  # A claim may equal its deductible.

    above, lowest = reaching([floor, amounts.data.deductible]).tolist()
    if mix is None:
        return float(above / lowest * amounts.stands_for(severity))
    starts, ends, shares = zip(
        *((one.deductible, one.ceiling, one.share) for one in mix), strict=True
    )
    return float(above / max(np.dot(shares, reaching(starts) - severity.sf(ends)), 1e-300))


def counted_under(amounts: Models, counts: Models | None, placed: Placed) -> CountedUnder:
    """A model of counts pools the risks that its factors do not tell apart, whatever their terms.

    Without a result of `counts`, the count is taken to be of risks just like each one.
    """
    rating, own, risks = amounts.findings.factors, amounts.settings.deductible, placed.risks
    of_amounts = of_counts = needed_columns(rating.terms if rating else [])
    if counts is not None:
        of_counts = needed_columns(counts.findings.factors.terms if counts.findings.factors else [])
    keys = set(map(name_key, of_counts))
    under = CountedUnder(np.zeros(risks.size, dtype=np.intp), [None], [])
    if rating and rating.truncation:
        shared = [part for part in parts_of(rating.terms) if name_key(part.column) in keys]
        under = CountedUnder(
            *truncations_of(rating.truncation, shared, placed.columns, risks.size), []
        )
    if isinstance(own, str) and name_key(own) in keys and risks.has(own):
        return at_their_own(np.nan_to_num(risks.numbers(own)), amounts, under)
    unshared = [name for name in of_counts if name_key(name) not in map(name_key, of_amounts)]
    if unshared and amounts.data.deductibles:
        under.warnings.append(
            f"The counts go by {listed(unshared)}, and the amounts do not, so the mix of "
            "deductibles is taken not to differ by that. If it does, add it to --factors for the "
            "amounts, or add the deductible to --factors for the counts."
        )
    return under


def at_their_own(deductibles: Array, amounts: Models, under: CountedUnder) -> CountedUnder:
    """Each risk's count is of the claims above its own deductible, under its class's ceilings."""
    pooled = [Truncation(one.deductible, one.ceiling, one.share) for one in amounts.data.windows]
    pooled.append(Truncation(0.0, math.inf, max(1 - sum(one.share for one in pooled), 0.0)))
    classes, mixes = (
        joint_codes([under.classes, np.unique(deductibles, return_inverse=True)[1]]),
        [],
    )
    for first in np.unique(classes, return_index=True)[1].tolist():
        start = float(deductibles[first])
        mix = under.mixes[under.classes[first]] or pooled
        ceilings = [(one.ceiling if one.ceiling > start else math.inf, one.share) for one in mix]
        mixes.append([Truncation(start, *ceiling) for ceiling in ceilings])
    return CountedUnder(classes, mixes, under.warnings)


def _stands_for(chosen: Selection, laws: list[Distribution]) -> list[float]:
    """The claims above the smallest deductible for each one in the file, by each law."""
    result = chosen.result
    if chosen.model.is_from_claims:  # These describe only the claims under the ceilings.
        return [1 + result.hidden_by_deductibles(chosen.wide)]
    if chosen.model.is_recommended and result.mixed_risks:
        return _with_atoms(chosen, laws, result.mixed_risks.stands_for)
    pooled = list(map(result.stands_for, laws))
    if (own := _by_own_terms(chosen)) is None:
        return pooled
    [central] = _with_atoms(chosen, laws, [own])
    return [central * number / pooled[0] for number in pooled]


def _by_own_terms(chosen: Selection) -> float | None:
    """The claims that each filed claim stands for, by the fits with factors, which know which
    risks have which terms."""
    result, models, rating = chosen.result, chosen.model.fits, chosen.result.findings.factors
    if chosen.model.is_recommended and rating and rating.is_filled:
        models = [Model(lead_of(result), 1.0)]
    mixes = [(fit.factors.mix, weight) for fit, weight in models if fit.factors]
    if not mixes or result.risk:
        return None
    pooled = result.hidden_by_ceilings(chosen.wide.above(chosen.file_deductible))
    each = [m.reaching + (pooled if m.over_ceilings is None else m.over_ceilings) for m, _ in mixes]
    return float(np.average(each, weights=[weight for _, weight in mixes]))


def _with_atoms(
    chosen: Selection, laws: list[Distribution], stands_for: list[float]
) -> list[float]:
    """Factors describe only the claims that are not at an atom. This turns what each of those
    stands for into what each of all the claims does."""
    if not (fitted := chosen.result.data.fitted):
        return stands_for
    found = []
    for number, wide in zip(stands_for, laws, strict=False):
        law = wide.above(chosen.file_deductible)
        at_atoms = sum(law.atoms.values()) if isinstance(law, Mixture) else 0.0
        found.append(number * fitted / chosen.result.data.n / (1 - at_atoms))
    return found
