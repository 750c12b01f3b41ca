"""The record of the claims that a run was given."""

from __future__ import annotations

from msgspec.structs import replace

from lossframe._claims.claims import Claims
from lossframe._claims.summary import summarise
from lossframe._document.claims import Data, DeductibleMix
from lossframe._document.record import tally
from lossframe._fitting.experience import Experience

_TIED = (
    "An empirical CTE is the mean of the counts above VaR. A model's also takes in some of those "
    "equal to it, so where many counts are tied it is the lower of the two."
)
_PER_UNIT = (
    "A model's parameters, quantiles and risk figures are for one unit of exposure. The empirical "
    "ones are for a row, whatever its exposure, so there is no ARP."
)


def describe(claims: Claims) -> Data:
    origin, censored = claims._origin, 0.0
    if claims.limit is not None:
        at_limit = claims.amounts >= claims.limit
        censored = at_limit.sum() if claims.weight is None else claims.weight[at_limit].sum()
    has_deductible = claims.deductible is not None and len(claims)
    return Data(
        source=origin.source,
        sha256=origin.sha256,
        column=origin.column,
        counts=bool(claims.counts),
        n=claims.n,
        rows=len(claims),
        dropped=dict(claims.dropped),
        deductible=float(claims.deductible.min()) if has_deductible else 0.0,  # type: ignore[union-attr]
        censored=tally(censored),
        summary=summarise(claims),
        notes=[_TIED if claims.exposure is None else _PER_UNIT] if claims.counts else [],
    )


def with_deductibles(data: Data, claims: Experience) -> Data:
    if not claims.observed.deductibles_differ:
        return data
    mix = claims.sketches.coarse_points.deductibles
    return replace(data, deductibles=DeductibleMix(mix.x.tolist(), (mix.weights / data.n).tolist()))
