"""The record of the claims that a run was given."""

from __future__ import annotations

import math

import numpy as np
from msgspec.structs import replace

from lossframe._claims.claims import Claims, details_of
from lossframe._claims.summary import sum_between, summarise
from lossframe._claims.terms import windows_of
from lossframe._fits.fitting.experience import Experience
from lossframe._numbers import counted, figure
from lossframe._records.claims import Atom, Data, DeductibleMix, Summary, WindowShare
from lossframe._records.record import tally
from lossframe._typing import Mask

_TIED = (
    "An empirical CTE is the mean of the counts above VaR. A model's also takes in some of those "
    "equal to it, so where many counts are tied it is the lower of the two."
)
_PER_UNIT = (
    "A model's parameters, quantiles and risk figures are for one unit of exposure. The empirical "
    "ones are for a row, whatever its exposure, so there is no ARP."
)


def describe(claims: Claims) -> Data:
    origin, summary = details_of(claims).origin, summarise(claims)
    period, developed = details_of(claims).period, details_of(claims).development
    return Data(
        source=origin.source,
        sha256=origin.sha256,
        column=origin.column,
        counts=bool(claims.counts),
        n=claims.n,
        rows=len(developed.as_reported if developed else claims),
        dropped=dict(claims.dropped),
        deductible=0.0,
        censored=_total(claims, None if claims.limit is None else claims.amounts >= claims.limit),
        summary=summary,
        notes=[_TIED if claims.exposure is None else _PER_UNIT]
        if claims.counts
        else _about_bands(claims, summary),
        banded=_total(claims, _band_rows(claims)),
        indexed_to=period.indexed_to if period else None,
        open=_total(claims, claims.open),
        developed=bool(developed),
        end=details_of(claims).end,
    ).within(windows_of(claims).widest)


def _total(claims: Claims, rows: Mask | None) -> float:
    if rows is None:
        return 0
    return tally(rows.sum() if claims.weight is None else claims.weight[rows].sum())


def _band_rows(claims: Claims) -> Mask | None:
    step = details_of(claims).step
    if claims.upper is None and step is None:
        return None
    rows = np.zeros(len(claims), dtype=bool) if step is None else step > 0
    if claims.upper is not None:
        rows |= claims.upper > claims.amounts
    return rows if claims.open is None else rows & ~claims.open


def _about_bands(claims: Claims, summary: Summary) -> list[str]:
    notes = []
    if claims.rounded is not None and (step := details_of(claims).step) is not None:
        notes.append(f"Amounts were {claims.rounded.words}.")
        if (others := len(claims) - int(np.count_nonzero(step))) and claims.upper is None:
            notes.append(f"No multiple of that, and so taken as exact: {counted(others, 'row')}.")
    if summary.sum is None and len(claims):
        least, most = (figure(total) for total in sum_between(claims))
        bounds = f"is at least {least}" if most == "inf" else f"lies between {least} and {most}"
        notes.append(f"The sum {bounds}. A dash marks what the bands leave unknown.")
    return notes


def with_terms(data: Data, claims: Experience) -> Data:
    """Adds the atoms, and the mix of deductibles and windows."""
    if atoms := claims.atoms:
        listed = list(map(Atom, atoms.x.tolist(), atoms.share.tolist()))
        data = replace(data, atoms=listed, fitted=tally(claims.observed.n))
        data = data.within(claims.observed.window)
    elif not math.isclose(claims.observed.n, data.n):
        data = replace(data, fitted=tally(claims.observed.n))
    if claims.observed.windows.size:
        cut = claims.sketches.coarse_points.windows
        columns = cut.x, cut.ends, cut.weights / claims.observed.n
        data = replace(data, windows=list(map(WindowShare, *(one.tolist() for one in columns))))
    if not claims.observed.deductibles_differ:
        return data
    mix = claims.sketches.coarse_points.entries
    shares = mix.weights / claims.observed.n
    return replace(data, deductibles=DeductibleMix(mix.x.tolist(), shares.tolist()))
