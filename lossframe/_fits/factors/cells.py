"""Which risks have which deductibles, limits and ceilings, summed up in a few cells."""

from __future__ import annotations

import math

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._fits.factors.effects import unhidden
from lossframe._fits.factors.portfolio import Portfolio
from lossframe._records.factors import Cell
from lossframe._typing import Array, Codes

_MOST_RISKS, _MOST_CELLS = 24, 200
_FINEST = 0.02  # The width of a cell's terms, in logs
_SLIGHT = 0.02  # A bias in the log survival that is not worth correcting
_AMOUNTS = 100


class RatedRows:
    """The terms of a portfolio's claims, with the law of the `base` risk and each row's log
    relativity."""

    def __init__(self, portfolio: Portfolio, base: Distribution, logs: Array) -> None:
        self._claims = claims = portfolio.claims
        self._base, self._logs, self.weight = base, logs, portfolio.weight
        size = len(claims)
        self.deductible = np.zeros(size) if claims.deductible is None else claims.deductible
        self.ceiling = np.full(size, np.inf) if claims.ceiling is None else claims.ceiling
        self.hide_claims = bool(np.ptp(self.deductible) or self.ceiling.min() < np.inf)
        self.risks = unhidden(base, claims, logs, self.weight, float(self.deductible.min()))[0]
        """The weight of each row, with that of the claims which its terms hid."""

    def terms_go_with_the_risk(self) -> bool:
        """Whether the claims, pooled as they stand, would give a survival curve that is biased.

        At each amount only the rows whose terms leave it in view say what the hazard is. If those
        are mostly the large risks, or the small, their hazard is not that of the whole book.
        """
        claims, top = self._claims, self.ceiling
        top = top if claims.limit is None else np.minimum(top, claims.limit)
        top = top if claims.open is None else np.where(claims.open, claims.amounts, top)
        if not (self.hide_claims or top.min() < top.max()):
            return False
        cells = cells_of(self._logs, self.deductible, top, self.risks)
        logs, start, end, share = np.array(
            [(c.log_relativity, c.deductible, c.ceiling, c.share) for c in cells]
        ).T[:, :, None]
        amounts = claims.amounts[claims.amounts > 0]
        x = np.geomspace(amounts.min(), amounts.max(), _AMOUNTS)
        reaching = share * self._base.sf((x * np.exp(-logs)).ravel()).reshape(-1, x.size)
        middles = np.sqrt(x[1:]) * np.sqrt(x[:-1])
        in_view = (start <= middles) & (middles < end)
        with np.errstate(divide="ignore", invalid="ignore"):
            seen, whole = (
                np.log((rows * reaching[:, 1:]).sum(0) / (rows * reaching[:, :-1]).sum(0))
                for rows in (in_view, True)
            )
            gaps = np.nan_to_num(seen - whole, posinf=0.0, neginf=0.0)
        # Under the sampling error, the claims as they stand are the safer guide.
        return float(np.abs(np.cumsum(gaps)).max()) > max(_SLIGHT, 1 / math.sqrt(claims.n))

    def cells(self) -> list[Cell]:
        """Groups the claims by relativity, deductible and ceiling."""
        return cells_of(self._logs, self.deductible, self.ceiling, self.weight)


def cells_of(
    logs: Array, deductible: Array, ceiling: Array, weight: Array, most: int = _MOST_CELLS
) -> list[Cell]:
    """Rows that are alike become one cell, at their means. Cells widen until they are few."""
    width = _FINEST
    while (risks := joint_codes([_bins(np.exp(logs), width)])).max() >= _MOST_RISKS:
        width *= 1.2
    risk_logs = _means(risks, logs, weight)
    width = _FINEST
    while (
        codes := joint_codes([risks, _bins(deductible, width), _bins(ceiling, width)])
    ).max() >= most:
        width *= 1.5
    risk_of_cell = np.zeros(codes.max() + 1, dtype=np.intp)
    risk_of_cell[codes] = risks
    columns = (
        risk_logs[risk_of_cell],
        _means(codes, deductible, weight),
        _means(codes, ceiling, weight),
        np.bincount(codes, weight) / weight.sum(),
    )
    # A mean of equal terms must be that very term, since claims may be heaped on it.
    return [
        Cell(*(float(f"{value:.10g}") for value in (start, end, share, log)))
        for log, start, end, share in zip(*(one.tolist() for one in columns), strict=True)
    ]


def _bins(amounts: Array, width: float) -> Codes:
    """Zero and infinity each have a bin of their own. The currency does not move the others."""
    is_plain = (amounts > 0) & (amounts < np.inf)
    found = np.where(amounts > 0, 1, 0)
    if is_plain.any():
        logs = np.log(amounts[is_plain])
        found[is_plain] = 2 + np.rint((logs - logs.min()) / width)
    return found


def joint_codes(columns: list[Codes]) -> Codes:
    """One code from 0 for each combination that occurs."""
    found = np.zeros(columns[0].size, dtype=np.intp)
    for codes in columns:
        found = found * (codes.max() + 1) + codes
        found = (np.cumsum(np.bincount(found) > 0) - 1)[found]
    return found


def _means(codes: Codes, values: Array, weight: Array) -> Array:
    return np.asarray(
        np.bincount(codes, weight * values) / np.maximum(np.bincount(codes, weight), 1e-300)
    )
