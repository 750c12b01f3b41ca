"""A fit from one pass over complete claims, for a family that has a closed form."""

from __future__ import annotations

import math

from lossframe._claims.claims import Claims, is_plain
from lossframe._distributions.families.closed_form import Means
from lossframe._distributions.families.family import Family
from lossframe._records.fits import OK, FitRecord

# Fewer claims, and ones that are all but equal or wildly apart, need the checks of the search.
_FEWEST = 10
_LEAST_GAP, _MOST_GAP = 1e-4, 10.0  # between the log of their mean and the mean of their logs


def closed_record(family: Family, claims: Claims) -> FitRecord | None:
    """None where the search must be run."""
    kind = type(family)
    if kind.closed_form is Family.closed_form or kind.derived is not Family.derived:
        return None
    if not is_plain(claims) or len(claims) < _FEWEST or not claims.amounts.flags.c_contiguous:
        return None
    means = Means(claims.amounts)
    if not (_LEAST_GAP < math.log(means.amount) - means.log < _MOST_GAP and abs(means.log) < 100):
        return None
    try:
        if (found := family.closed_form(means)) is None:
            return None
        params, nll, cov = found
        se = {name: math.sqrt(cov[j][j]) or None for j, name in enumerate(family._names)}
        named = dict(zip(family._names, map(float, params), strict=True))
    except Exception:  # the search gives the fit, or names the fault
        return None
    return FitRecord(
        family=family.name,
        rank=None,
        status=OK,
        note="",
        k=len(named),
        nll=float(nll),
        params=named,
        se=se,
        cov=[list(map(float, row)) for row in cov],
        fixed=[],
        derived={},
        weight=None,
        criteria={},
        pvalues={},
        risk={},
    )
