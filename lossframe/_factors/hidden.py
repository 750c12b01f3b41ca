"""The claims that higher deductibles hid, where those deductibles go with certain risks.

The product-limit estimate takes every deductible to meet the same mix of risks. If large risks have
large deductibles, it counts too many hidden claims, and its quantiles are too low.
"""

from __future__ import annotations

import numpy as np

from lossframe._claims.observed import Observed
from lossframe._claims.points import Points, joined
from lossframe._document.fits import FitRecord
from lossframe._factors.effects import finite_coefficients
from lossframe._factors.portfolio import Portfolio
from lossframe._factors.residuals import log_survival
from lossframe._families.family import Family
from lossframe._families.rated import own_law
from lossframe._numbers import share

_GOLDEN = 0.6180339887498949  # its multiples fill an interval evenly, in any number
_MATTERS = 0.01  # a difference between the two counts of claims
_MOST_HIDDEN = 30.0  # in logs


def with_hidden(
    observed: Observed, portfolio: Portfolio, family: Family, fit: FitRecord
) -> Observed | None:
    """All the claims above the smallest deductible, with the hidden ones as a fit expects them.

    None where the usual estimate would do as well, and for claims under ceilings.
    """
    claims, lowest = portfolio.claims, observed.deductible
    if claims.deductible is None or not observed.deductibles_differ or observed.windows.size:
        return None
    assert fit.factors is not None
    mix = own_law(family, fit).above(lowest)
    reach = np.fmax(log_survival(mix, claims.deductible), -_MOST_HIDDEN)
    usual = np.average(np.exp(-reach), weights=portfolio.weight)
    if abs(usual / fit.factors.mix.reaching - 1) < _MATTERS:
        return None
    rows = np.flatnonzero(claims.deductible > lowest)
    base, top = family.distribution(*fit.params.values()), claims.deductible[rows]
    relativities = np.exp(portfolio.design.times(finite_coefficients(fit))[rows])
    start, end = (log_survival(base, x / relativities) for x in (lowest, top))
    hazard = np.clip(np.nan_to_num(start - end), 0.0, _MOST_HIDDEN)
    chances = np.arange(1, rows.size + 1) * _GOLDEN % 1
    x = relativities * base._draws(start + np.log1p(chances * np.expm1(-hazard)))
    hidden = Points(np.clip(x, lowest, top), portfolio.weight[rows] * np.expm1(hazard), False)
    hidden = hidden.where((hidden.weights > 1e-9) & (hidden.x > 0))
    n = observed.n + hidden.total
    entry = Points(np.array([lowest]), np.array([n])).where(np.array([lowest > 0]))
    return observed._replace(n=n, exact=joined(observed.exact, hidden), deductibles=entry)


def hidden_words(observed: Observed, filled: Observed, fit: FitRecord) -> str:
    return (
        f"Deductibles differ with the risk, so the claims that they hid "
        f"({share(1 - observed.n / filled.n)} of all) are filled in from {fit.family}. The "
        "intervals leave out doubt about their number."
    )
