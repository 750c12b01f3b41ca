"""What a run says of its factors once the families are ranked."""

from __future__ import annotations

import dataclasses
import math
from functools import partial

import numpy as np
from msgspec.structs import replace

from lossframe._claims.claims import Claims
from lossframe._claims.observed import observe
from lossframe._distributions.base import Distribution
from lossframe._document.factors import Rating
from lossframe._document.fits import FitRecord
from lossframe._document.recommended import Recommended
from lossframe._document.risk import RiskTable
from lossframe._factors.balance import balance_of
from lossframe._factors.cells import RatedTerms
from lossframe._factors.effects import finite_coefficients, leading
from lossframe._factors.inference import factor_test
from lossframe._factors.mixed_risks import mixed_risks, of_one_risk
from lossframe._factors.portfolio import Portfolio
from lossframe._factors.residuals import qq_points
from lossframe._families.rated import Rated
from lossframe._fitting.experience import Experience
from lossframe._ranking.plan import Plan
from lossframe._recommended.figures import Whole, of_amounts, recommend
from lossframe._tasks.runner import Runner


def plain_rating(portfolio: Portfolio) -> Rating:
    return Rating(portfolio.terms, portfolio.centre.tolist())


def lead_warning(fitted: list[FitRecord]) -> list[str]:
    if not fitted or (lead := leading(fitted)) is fitted[0]:
        return []
    return [
        f"The claims do not fix all the relativities of {fitted[0].family}, so those shown, and "
        f"those behind the recommended distribution of a risk, are of {lead.family} (rank "
        f"{lead.rank})."
    ]


def reviewed(
    claims: Claims,
    portfolio: Portfolio,
    fitted: list[FitRecord],
    plan: Plan,
    runner: Runner,
    whole: Whole | None,
) -> Rating:
    rating = plain_rating(portfolio)
    if not fitted:
        return rating
    assert claims._factors is not None
    best = leading(fitted)
    coefficients = finite_coefficients(best)
    family = plan.family(best.family)
    base, residuals = family.distribution(*best.params.values()), portfolio.residuals(coefficients)
    test = partial(factor_test, family, portfolio, best, {})
    balance, cap = balance_of(base, portfolio, claims._factors, coefficients)
    rating = replace(
        rating,
        family=best.family,
        tests=runner.map("factors", test, portfolio.terms) if plan.method is None else [],
        balance=balance,
        cap=cap,
        residuals=qq_points(base, residuals, plan.seed),
    )
    if claims.counts:
        return rating
    observed, typical = observe(residuals, ordered=True), float(portfolio.centre @ coefficients)

    def reaching(fit: FitRecord) -> Distribution:
        """Each family's law of the leading one's residuals."""
        shift = float(portfolio.centre @ finite_coefficients(fit)) - typical
        law = Rated(plan.family(fit.family), [*fit.params.values()])(shift)
        return law.above(observed.deductible)

    threshold = plan.threshold and plan.threshold / math.exp(typical)
    own = dataclasses.replace(plan, threshold=threshold, figures=[])
    recommended = recommend(observed, fitted, reaching, own, None, whole)
    rating = replace(rating, recommended=recommended, lowest=observed.deductible)
    return _with_terms(
        rating, claims, portfolio, RatedTerms(portfolio, base, portfolio.design.times(coefficients))
    )


def _with_terms(rating: Rating, claims: Claims, portfolio: Portfolio, terms: RatedTerms) -> Rating:
    # The rows of a level that runs away have no relativity, and are left out of the portfolio.
    assert claims._factors is not None
    if portfolio.sides.any():
        return rating
    if terms.go_with_the_risk():
        rating = replace(rating, cells=terms.cells())
    if not terms.hide_claims:
        return rating
    parts = list({part.name: part for term in rating.terms for part in term.parts}.values())
    by_class = terms.by_class(parts, claims._factors.columns)
    return replace(rating, terms_of_risks=terms.of_all_risks(), terms_by_class=by_class)


def recommended_mix(
    rating: Rating,
    lead: FitRecord,
    experience: Experience,
    plan: Plan,
    empirical: RiskTable[float | None] | None,
) -> tuple[Recommended, Distribution]:
    """The file's recommended figures and law, where its terms go with its risks."""
    assert rating.recommended and rating.recommended.tail
    base, atoms = plan.family(lead.family).distribution(*lead.params.values()), experience.atoms
    deductible = atoms.deductible if atoms else experience.observed.deductible
    ensemble = mixed_risks(rating, lead, base, deductible, atoms).ensemble
    typical = math.exp(np.dot(rating.centre, finite_coefficients(lead)))
    tail = of_one_risk(rating.recommended.tail, typical)
    found = of_amounts(ensemble, tail, experience.observed, plan, empirical)
    how = (
        "Terms differ with the risk, so it is one curve at the relativities of "
        f"{lead.family}, mixed over the file's risks. For the mean risk, "
    )
    description = how + found.description[0].lower() + found.description[1:]
    return replace(found, description=description), ensemble.central
