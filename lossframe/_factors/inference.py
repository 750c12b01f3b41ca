"""What takes further fits: the test of dropping each factor, and profile intervals."""

from __future__ import annotations

import math
from collections.abc import Mapping

from lossframe._document.factors import FactorTest, Term
from lossframe._document.fits import FAILED, FitRecord
from lossframe._errors import InputError
from lossframe._factors.effects import finite_coefficients
from lossframe._factors.portfolio import Portfolio
from lossframe._factors.regression import regress
from lossframe._factors.terms import holds
from lossframe._families.family import Family
from lossframe._ranking.nesting import chi_square_sf

_DOUBLINGS = 6


def factor_test(
    family: Family, portfolio: Portfolio, fit: FitRecord, fixed: Mapping[str, float], term: Term
) -> FactorTest:
    """By the likelihood ratio, with everything else fitted again."""
    smaller = portfolio.without([other for other in portfolio.terms if holds(other, term)])
    df, found = portfolio.k - smaller.k, regress(family, smaller, fixed).estimate
    if found.status == FAILED or fit.nll is None or not df:
        return FactorTest(term.name, None, df, None)
    statistic = max(2 * (found.nll - fit.nll), 0.0)
    return FactorTest(term.name, statistic, df, chi_square_sf(statistic, df))


def check_profile_of_mix(target: str) -> None:
    if target[0].isdigit():
        raise InputError(
            "With --factors, a quantile is that of a mix of risks, and has no profile. Use "
            "--bootstrap, or profile a parameter."
        )


def parameter_profile(
    family: Family,
    portfolio: Portfolio,
    fit: FitRecord,
    fixed: Mapping[str, float],
    name: str,
    z: float,
) -> tuple[float, float] | None:
    """With the coefficients fitted again at each value. None if the parameter is not searched."""
    from scipy.optimize import brentq

    parameter = next((p for p in family.parameters if p.name == name), None)
    if parameter is None or parameter.held or name in fit.fixed:
        return None
    kind, value, coefficients = parameter._kind, fit.params[name], finite_coefficients(fit)
    centre, stride = kind.to_axis(value), min((fit.se[name] or math.inf) / kind.slope(value), 1.0)
    lowest, highest = parameter.bounds or (kind.floor, kind.cap)

    def excess(position: float) -> float:
        pinned = {**fixed, name: min(max(kind.from_axis(position), lowest), highest)}
        start = [pinned.get(key, own) for key, own in fit.params.items()]
        nll = regress(family, portfolio, pinned, near=(start, coefficients)).estimate.nll
        return 1e3 if math.isnan(nll) else math.sqrt(2 * max(nll - (fit.nll or 0), 0)) - z

    def end(side: float) -> float:
        inside = centre
        for doubling in range(_DOUBLINGS):
            outside = centre + side * stride * z * 1.2 * 2**doubling
            if excess(outside) > 0:
                return kind.from_axis(brentq(excess, inside, outside, xtol=1e-5 * stride))
            inside = outside
        return highest if side > 0 else lowest

    return end(-1), end(1)
