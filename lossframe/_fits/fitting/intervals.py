"""What an estimate alone gives: its record, and Wald's intervals for its parameters."""

from __future__ import annotations

import math

from lossframe._distributions.families.family import Family
from lossframe._distributions.families.kinds import SHAPE
from lossframe._errors import described
from lossframe._fits.fitting.estimate import Estimate
from lossframe._fits.fitting.experience import Experience
from lossframe._records.fits import FAILED, FitRecord, Wald
from lossframe._records.record import known


def record_of(found: Estimate, claims: Experience | None = None) -> FitRecord:
    """A fault in the family's own code makes it the record of a failed fit."""
    params, se, cov, derived = {}, {}, [], {}
    if found.status != FAILED:
        try:
            names, cov = found.family._names, found.covariance().tolist()
            params = dict(zip(names, found.params, strict=True))
            se = {name: known(math.sqrt(cov[j][j])) or None for j, name in enumerate(names)}
            if seen := found.search.claims if found.search else claims:
                derived = dict(found.family.derived(seen.sample, found.nll, *found.params))
        except Exception as error:
            return failure(found, error)
    return FitRecord(
        family=found.family.name,
        rank=None,
        status=found.status,
        note=found.note,
        k=found.k,
        nll=known(found.nll),
        params=params,
        se=se,
        cov=[list(map(known, row)) for row in cov],
        fixed=list(found.fixed),
        derived={name: known(value) for name, value in derived.items()},
        weight=None,
        criteria={},
        pvalues={},
        risk={},
    )


def failure(found: Estimate, error: Exception) -> FitRecord:
    return record_of(Estimate(found.family, FAILED, described(error), found.k))


def wald(family: Family, fit: FitRecord, z: float) -> dict[str, Wald]:
    """Intervals are symmetric on the scale of the search, so they keep in the parameter's range.

    `p` tests a value of 0, as is usual. For a shape, `p_one` tests 1, which simplifies a family.
    """
    table = {}
    for parameter in family.parameters:
        value, se, kind = fit.params[parameter.name], fit.se[parameter.name], parameter._kind
        if se is not None:
            p_one = _two_sided(math.log(value) * value / se) if kind is SHAPE else None
            low, high = kind.shifted(value, -z * se), kind.shifted(value, z * se)
            table[parameter.name] = Wald(low, high, _two_sided(value / se), p_one)
    return table


def _two_sided(z: float) -> float:
    return math.erfc(abs(z) / math.sqrt(2))
