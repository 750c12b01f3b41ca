"""The test of dropping each factor."""

from __future__ import annotations

from collections.abc import Mapping

from lossframe._distributions.families.family import Family
from lossframe._fits.factors.portfolio import Portfolio
from lossframe._fits.factors.regression import regress
from lossframe._fits.factors.terms import holds
from lossframe._fits.ranking.nesting import chi_square_sf
from lossframe._records.factors import FactorTest, Term
from lossframe._records.fits import FAILED, FitRecord


def factor_test(
    family: Family, portfolio: Portfolio, fit: FitRecord, fixed: Mapping[str, float], term: Term
) -> FactorTest:
    """Tests a term by the likelihood ratio, with everything else fitted again."""
    smaller = portfolio.without([other for other in portfolio.terms if holds(other, term)])
    df, found = portfolio.k - smaller.k, regress(family, smaller, fixed).estimate
    if found.status == FAILED or fit.nll is None or not df:
        return FactorTest(term.name, None, df, None)
    statistic = max(2 * (found.nll - fit.nll), 0.0)
    return FactorTest(term.name, statistic, df, chi_square_sf(statistic, df))
