"""What a run says of its factors once the families are ranked."""

from __future__ import annotations

import dataclasses
import math
from functools import partial

from msgspec.structs import replace

from lossframe._claims.observed import observe
from lossframe._distributions.base import Distribution
from lossframe._distributions.families.rated import Rated
from lossframe._fits.factors.balance import balance_of
from lossframe._fits.factors.cells import RatedRows
from lossframe._fits.factors.design import parts_of
from lossframe._fits.factors.effects import finite_coefficients, leading
from lossframe._fits.factors.inference import factor_test
from lossframe._fits.factors.portfolio import Portfolio, factors_of
from lossframe._fits.factors.residuals import qq_points
from lossframe._fits.factors.truncation import truncation_table
from lossframe._fits.ranking.plan import Plan
from lossframe._fits.recommended.figures import Whole, recommend
from lossframe._job.running.runner import Runner
from lossframe._records.factors import Rating
from lossframe._records.fits import FitRecord
from lossframe._records.notice import Notice, coded


def plain_rating(portfolio: Portfolio) -> Rating:
    return Rating(portfolio.terms, portfolio.centre.tolist())


def lead_notice(fitted: list[FitRecord]) -> list[Notice]:
    if not fitted or (lead := leading(fitted)) is fitted[0]:
        return []
    return coded(
        "unfixed_relativity",
        f"The claims do not fix all the relativities of {fitted[0].family}, so those shown, and "
        f"those behind the recommended distribution of a risk, are of {lead.family} (rank "
        f"{lead.rank}).",
    )


def reviewed(
    portfolio: Portfolio,
    fitted: list[FitRecord],
    plan: Plan,
    runner: Runner,
    whole: Whole | None,
) -> Rating:
    rating = plain_rating(portfolio)
    if not fitted:
        return rating
    best = leading(fitted)
    coefficients = finite_coefficients(best)
    family = plan.family(best.family)
    base, residuals = family.distribution(*best.params.values()), portfolio.residuals(coefficients)
    test = partial(factor_test, family, portfolio, best, {})
    balance, cap = balance_of(base, portfolio, coefficients)
    rating = replace(
        rating,
        family=best.family,
        tests=runner.map("factors", test, portfolio.terms) if plan.method is None else [],
        balance=balance,
        cap=cap,
        residuals=qq_points(base, residuals, plan.options.seed),
    )
    if residuals.counts:
        return rating
    observed, typical = observe(residuals, ordered=True), float(portfolio.centre @ coefficients)

    def reaching(fit: FitRecord) -> Distribution:
        """Each family's law of the leading one's residuals."""
        shift = float(portfolio.centre @ finite_coefficients(fit)) - typical
        law = Rated(plan.family(fit.family), [*fit.params.values()])(shift)
        return law.above(observed.deductible)

    threshold = plan.options.threshold and plan.options.threshold / math.exp(typical)
    own = dataclasses.replace(plan, options=plan.options.overruled(threshold=threshold), figures=[])
    recommended = recommend(observed, fitted, reaching, own, None, whole)
    rating = replace(rating, recommended=recommended, lowest=observed.deductible)
    rows = RatedRows(portfolio, base, portfolio.design.times(coefficients))
    if rows.terms_go_with_the_risk():
        rating = replace(rating, cells=rows.cells())
    if not rows.hide_claims:
        return rating
    columns = factors_of(portfolio.claims).columns
    return replace(rating, truncation=truncation_table(rows, parts_of(rating.terms), columns))
