"""A layer's ultimate loss over a file's years, and the usual methods as checks on it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lossframe._fits.recommended.ensemble import ranged
from lossframe._pricing.burning_cost import as_if_years
from lossframe._pricing.layer import Layer
from lossframe._records.development import (
    Development,
    Hindsight,
    LargeClaims,
    LayerDevelopment,
    ThinLayers,
)
from lossframe._records.record import known
from lossframe._records.risk import Ranged
from lossframe._records.run import Findings
from lossframe._typing import Array, Codes, Mask


class Triangles(NamedTuple):
    """A layer's loss by accident year and age, and the part from claims that were new to it."""

    loss: Array
    new: Array
    is_known: Mask


def ultimate_loss(findings: Findings, layer: Layer, inflation: float, confidence: float) -> Ranged:
    """The value is that of all the futures together, and each future moves it in proportion."""
    assert findings.development is not None
    value = _loss(findings, layer, inflation)
    drawn = _to_layer(findings.development.futures.losses, layer, inflation)
    return ranged(value, value * drawn / drawn.mean() if drawn.any() else 0 * drawn, confidence)


def layer_development(
    findings: Findings, layer: Layer, inflation: float, confidence: float
) -> LayerDevelopment | None:
    if (development := findings.development) is None or findings.book is None:
        return None
    ultimate, large = (
        ultimate_loss(findings, layer, inflation, confidence),
        development.large_claims,
    )
    if large is None or layer.attachment < large.above * (1 + inflation):
        reported = _loss(findings.as_reported, layer, inflation)
        return LayerDevelopment(reported=reported, ultimate=ultimate)
    triangles = _triangles(development, large, layer, inflation)
    ages = np.array([year.age for year in development.years])
    volume = np.array([year.volume for year in findings.book.years])
    shown = np.where(triangles.is_known, triangles.loss, np.nan).tolist()
    # A segment that is one year has no older ones to take a factor from.
    has_checks = ages.size > 1
    return LayerDevelopment(
        reported=float(triangles.loss[np.arange(ages.size), ages].sum()),
        ultimate=ultimate,
        triangle={
            str(year.year): list(map(known, row[: year.age + 1]))
            for year, row in zip(development.years, shown, strict=True)
        },
        chain_ladder=known(chain_ladder(triangles, ages)) if has_checks else None,
        schnieper=known(schnieper(triangles, ages, volume)) if has_checks else None,
        last_year=_hindsight(development, triangles, layer, inflation, confidence),
    )


def chain_ladder(triangles: Triangles, ages: Codes) -> float:
    """NaN where a year has a loss at an age from which no older year had one."""
    loss = triangles.loss[np.arange(ages.size), ages]
    for age in range(1, triangles.loss.shape[1]):
        seen = triangles.is_known[:, age - 1] & triangles.is_known[:, age]
        before, after = triangles.loss[seen, age - 1 : age + 1].sum(axis=0)
        loss[(ages < age) & (loss > 0)] *= after / before if before else np.nan if after else 1.0
    return float(loss.sum())


def schnieper(triangles: Triangles, ages: Codes, volume: Array) -> float:
    """Claims in the layer change by a factor, and new ones come by volume (Schnieper, 1991)."""
    loss = triangles.loss[np.arange(ages.size), ages]
    for age in range(1, triangles.loss.shape[1]):
        if (seen := triangles.is_known[:, age - 1] & triangles.is_known[:, age]).any():
            before, after = triangles.loss[seen, age - 1 : age + 1].sum(axis=0)
            new, young = triangles.new[seen, age].sum(), ages < age
            loss[young] *= (after - new) / before if before else 1.0
            loss[young] += volume[young] * new / volume[seen].sum()
    return float(loss.sum())


def _loss(findings: Findings | None, layer: Layer, inflation: float) -> float:
    book = findings and findings.book
    return sum(year.gross for year in as_if_years(book, layer, 0.0, inflation)) if book else 0.0


def _to_layer(thin: ThinLayers, layer: Layer, inflation: float) -> Array:
    """Each future's figure. A thin layer counts by the share of it that the layer covers."""
    edges = np.array([0.0, *thin.x]) * (1 + inflation)
    covered = np.diff(layer._on_a_claim.paid_on(edges)) / np.diff(edges)
    return np.asarray(np.array(thin.multiples) @ (covered * thin.units) * (1 + inflation))


def _triangles(
    development: Development, large: LargeClaims, layer: Layer, inflation: float
) -> Triangles:
    years, ages = np.array([(year.year, year.age) for year in development.years]).T
    size = int(ages.max()) + 1
    amounts = np.array([own + [0.0] * (size - len(own)) for own in large.amounts]).reshape(-1, size)
    paid = layer._on_a_claim.paid_on(amounts * (1 + inflation))
    is_new = np.column_stack([np.ones(len(paid), dtype=bool), paid[:, :-1] == 0])
    loss, new = np.zeros((2, years.size, size))
    np.add.at(loss, places := years.searchsorted(large.years), paid)
    np.add.at(new, places, paid * is_new)
    first = np.minimum(large.first_valued - years, ages)
    is_known = (np.arange(size) >= first[:, None]) & (np.arange(size) <= ages[:, None])
    return Triangles(loss, new, is_known)


def _hindsight(
    development: Development,
    triangles: Triangles,
    layer: Layer,
    inflation: float,
    confidence: float,
) -> Hindsight | None:
    if (last := development.last_year) is None:
        return None
    actual = sum(
        triangles.loss[i, year.age] - triangles.loss[i, year.age - 1]
        for i, year in enumerate(development.years)
        if year.year in last.years
    )
    drawn = _to_layer(last.changes, layer, inflation)
    return Hindsight(ranged(float(drawn.mean()), drawn, confidence), float(actual))
