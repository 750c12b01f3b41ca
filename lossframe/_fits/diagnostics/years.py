"""The claims of each year, put on one basis."""

from __future__ import annotations

import math

import numpy as np

from lossframe._claims.claims import Claims, details_of, years_of
from lossframe._claims.cleaning import Reason
from lossframe._claims.points import Points, distinct
from lossframe._claims.sketches import sketched
from lossframe._claims.terms import is_banded, windows_of
from lossframe._distributions.base import Distribution
from lossframe._records.book import Book, BookYear
from lossframe._records.claims import DeductibleMix
from lossframe._records.record import tally
from lossframe._typing import Array

_KEPT, _FEWEST_KEPT = 20_000, 100  # amounts, in all and in one year
_DEDUCTIBLE_BINS = 4


def book_of(claims: Claims, share: float = 1.0) -> Book | None:
    """A segment keeps its `share` of the amounts that a file may keep."""
    if (
        claims.counts
        or details_of(claims).dates is None
        or (period := details_of(claims).period) is None
    ):
        return None
    years, weight = years_of(claims), claims.weight
    deductible = claims.deductible
    if deductible is not None and deductible.min() == deductible.max():
        deductible = None
    most = max(int(_KEPT * share) // len(period.years), _FEWEST_KEPT)
    is_cut = windows_of(claims).hide_large_losses
    is_known = not is_cut and (claims.upper is None or not is_banded(claims))
    found = []
    for year in period.years:
        rows = np.flatnonzero(years == year)
        own = None if weight is None else weight[rows]
        x, weights = _grouped(*distinct(claims.amounts[rows], own), most)
        found.append(
            BookYear(
                year,
                tally(weights.sum()),
                x.tolist() if is_known else None,
                weights.tolist() if is_known and np.any(weights != 1) else None,
                period.volume.get(year, 1.0),
                period.reported.get(year, 1.0) * period.covered.get(year, 1.0),
                None if deductible is None or not rows.size else _mix(deductible[rows], own),
            )
        )
    undated = float(np.sum(years == 0) if weight is None else weight @ (years == 0))
    rows_dropped = claims.dropped.get(Reason.MISSING_DATE, 0)
    undated += period.per_undated_row * rows_dropped * claims.n / len(claims)
    return Book(found, period.priced, tally(round(undated, 6)))


def exposures(book: Book, law: Distribution, deductible: float) -> Array:
    """For each year: the claims that the file should hold, for each that exceeds the smallest
    `deductible` in the year being priced. `law` covers at least those claims."""
    dated = sum(year.claims for year in book.years)
    scale = np.array([year.volume * year.reported for year in book.years])
    scale *= dated / (dated + book.undated) if dated else 1.0
    mixes = {i: year.deductibles for i, year in enumerate(book.years) if year.deductibles}
    if not mixes:
        return scale
    x, share = (
        np.concatenate(c) for c in zip(*((m.x, m.share) for m in mixes.values()), strict=True)
    )
    starts = np.cumsum([0, *(len(mix.x) for mix in mixes.values())])[:-1]
    stands_for = 1 + np.add.reduceat(share * unseen(law, deductible, x), starts)
    # A year with no claims shows no deductibles, and takes those of its neighbours.
    return np.asarray(scale / np.interp(np.arange(scale.size), list(mixes), stands_for))


def unseen(law: Distribution, smallest: float, deductibles: Array) -> Array:
    """The claims above the smallest deductible that each of the others hides, for one that it
    lets through. A claim that equals its deductible is seen."""
    log_sf = law.logsf(np.nextafter(np.append(smallest, deductibles), 0))
    return np.asarray(np.expm1(np.clip(np.nan_to_num(log_sf[0] - log_sf[1:]), 0, 300)))


def _grouped(x: Array, weights: Array, most: int) -> tuple[Array, Array]:
    """The larger half of `most` stay as they are. A group's mean prices every layer exactly,
    unless an end of the layer falls inside the group."""
    if x.size <= most:
        return x, weights
    from_top = np.append(np.arange(1, most // 2), np.geomspace(most // 2, x.size, most // 2))
    starts = np.unique(x.size - from_top.round().astype(np.intp))
    totals = np.add.reduceat(weights, starts)
    return np.add.reduceat(x * weights, starts) / totals, totals


def _mix(deductibles: Array, weight: Array | None) -> DeductibleMix:
    x, weights = distinct(deductibles, weight)
    total, first = math.fsum(weights), int(x[0] == 0 and x.size > 1)
    few = sketched(Points(x[first:], weights[first:].copy()), _DEDUCTIBLE_BINS)
    return DeductibleMix(few.x.tolist(), (few.weights / total).tolist())
