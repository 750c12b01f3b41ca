"""The record of how a run's claims were developed."""

from __future__ import annotations

import numpy as np

from lossframe._claims.claims import Claims, details_of, years_of
from lossframe._claims.development.triangle import Triangle
from lossframe._claims.development.ultimate import Developed
from lossframe._fits.recommended.ensemble import ranged
from lossframe._records.development import (
    DevelopedYear,
    Development,
    FutureDraws,
    LargeClaims,
    LastYear,
    ThinLayers,
)
from lossframe._records.record import tally
from lossframe._typing import Array

_KEPT, _FEWEST_KEPT = 30_000, 3000  # Amounts of large claims: in a file, and in a small segment
_DECIMALS = 3


def development_record(
    claims: Claims, developed: Developed, confidence: float, share: float
) -> Development:
    """A segment keeps its `share` of the large claims that a file may keep."""
    triangle, sums, forecast = developed.triangle, developed.tallies.at_end, developed.forecast
    period, size = details_of(claims).period, triangle.ages.size
    assert period is not None
    listed = triangle.is_listed
    counts, opened, reported = (
        np.bincount(triangle.year, own, size)
        for own in (listed, listed & triangle.is_open, listed * triangle.latest)
    )
    year = years_of(claims).astype(np.intp) - triangle.period.years[0]
    weight = np.ones(len(claims)) if claims.weight is None else claims.weight
    to_come, ultimate = (np.bincount(year, own, size) for own in (weight, weight * claims.amounts))
    years = [
        DevelopedYear(
            year=number,
            age=int(triangle.ages[i]),
            claims=tally(counts[i]),
            open=tally(opened[i]) if triangle.history.has_status else None,
            reported=float(reported[i]),
            ultimate_claims=float(to_come[i]),
            ultimate=ranged(float(ultimate[i]), sums.amounts[:, i], confidence),
        )
        for i, number in enumerate(triangle.period.years)
        if number in period.years
    ]
    totals, hazards = sums.claims.sum(axis=1), developed.hazards
    futures = FutureDraws(
        claims=(totals / totals.mean()).round(_DECIMALS + 1).tolist(),
        edges=hazards.edges.tolist(),
        hazards=np.maximum(hazards.ratios.round(_DECIMALS), 10.0**-_DECIMALS).tolist(),
        losses=_thin_layers(developed.tallies.x, sums.losses),
    )
    # The user's own factors leave no history to set beside them.
    has_history = not details_of(claims).origin.options.ldf
    return Development(
        as_at=str(triangle.history.as_at),
        description=developed.description,
        years=years,
        ultimate=ranged(float(ultimate.sum()), sums.amounts.sum(axis=1), confidence),
        futures=futures,
        large_claims=_large_claims(triangle, share) if has_history else None,
        last_year=forecast
        and LastYear(
            forecast.years, _thin_layers(forecast.tallies.x, forecast.tallies.added.losses)
        ),
    )


def _thin_layers(x: Array, figures: Array) -> ThinLayers:
    units = np.abs(figures).mean(axis=0)
    multiples = (figures / np.where(units > 0, units, 1.0)).round(_DECIMALS) + 0.0
    return ThinLayers(x.tolist(), units.tolist(), multiples.tolist())


def _large_claims(triangle: Triangle, share: float) -> LargeClaims:
    amounts = np.where(triangle.amounts >= triangle.deductible[:, None], triangle.amounts, 0.0)
    peaks = amounts.max(axis=1)
    order = np.argsort(-peaks, kind="stable")
    count = np.cumsum(triangle.age[order] + 1).searchsorted(max(_KEPT * share, _FEWEST_KEPT))
    kept, ages = order[:count], triangle.age[order[:count]].tolist()
    return LargeClaims(
        above=float(peaks[order[count:]].max(initial=0.0)),
        first_valued=triangle.history.first_valued,
        years=(triangle.year[kept] + triangle.period.years[0]).tolist(),
        amounts=[own[: age + 1] for own, age in zip(amounts[kept].tolist(), ages, strict=True)],
    )
