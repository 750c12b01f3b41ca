"""Which risks have which deductibles, limits and ceilings, summed up in a few cells."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.factors import Column
from lossframe._claims.segments import Labels
from lossframe._distributions.base import Distribution
from lossframe._document.factors import Cell, ClassTerms, Part, Terms
from lossframe._factors.design import codes_in
from lossframe._factors.portfolio import Portfolio
from lossframe._factors.residuals import log_survival
from lossframe._typing import Array

Codes = NDArray[np.intp]

_MOST_RISKS, _MOST_CELLS, _MOST_TERMS = 24, 200, 12
_FINEST = 0.02  # The width of a cell's terms, in logs
_FEWEST_CLASSES, _MOST_CLASSES = 4, 50  # Of a number
_MOST_HIDDEN = 30.0  # In logs, the most claims that one row may stand for
_SLIGHT = 0.02  # A bias in the log survival that is not worth correcting
_AMOUNTS = 100


class RatedTerms:
    """The terms of a portfolio's claims, with the law of the `base` risk and each row's log
    relativity."""

    def __init__(self, portfolio: Portfolio, base: Distribution, logs: Array) -> None:
        self._claims = claims = portfolio.claims
        self._base, self._logs, self._weight = base, logs, portfolio.weight
        size = len(claims)
        self._deductible = np.zeros(size) if claims.deductible is None else claims.deductible
        self._ceiling = np.full(size, np.inf) if claims.ceiling is None else claims.ceiling
        self.hide_claims = bool(np.ptp(self._deductible) or self._ceiling.min() < np.inf)
        self._risks = self._weight
        if self.hide_claims:
            # A row stands for more risks the less likely its terms were to let a claim through.
            reached, passed = (
                log_survival(base, x * np.exp(-logs)) for x in (self._deductible, self._ceiling)
            )
            with np.errstate(divide="ignore", invalid="ignore"):
                seen = reached + np.log(-np.expm1(np.fmin(passed - reached, 0.0)))
            seen = np.fmax(seen - np.max(seen, initial=-1e300), -_MOST_HIDDEN)
            self._risks = self._weight * np.exp(-seen)

    def go_with_the_risk(self) -> bool:
        """Whether the claims, pooled as they stand, would give a survival curve that is biased.

        At each amount only the rows whose terms leave it in view say what the hazard is. If those
        are mostly the large risks, or the small, their hazard is not that of the whole book.
        """
        claims, top = self._claims, self._ceiling
        top = top if claims.limit is None else np.minimum(top, claims.limit)
        top = top if claims.open is None else np.where(claims.open, claims.amounts, top)
        if not (self.hide_claims or top.min() < top.max()):
            return False
        cells = _cells(self._logs, self._deductible, top, self._risks)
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
        """With the share of the file's claims in each."""
        return _cells(self._logs, self._deductible, self._ceiling, self._weight)

    def of_all_risks(self) -> list[Terms]:
        return self._mixes(np.zeros(len(self._claims), dtype=np.intp), 1)[0]

    def by_class(self, parts: list[Part], columns: Mapping[str, Column]) -> list[ClassTerms]:
        """For each factor that says something of a risk's terms, the most telling first."""
        codes = _joint([_bins(self._deductible, _FINEST), _bins(self._ceiling, _FINEST)])
        shares = np.bincount(codes, self._risks) / self._risks.sum()
        ranks = (np.cumsum(shares) - shares / 2)[codes] - 0.5
        n = self._risks.sum() ** 2 / (self._risks**2 / self._weight).sum()  # As many equal claims
        found = []
        for part in parts if shares.size > 1 else ():
            edges = [] if part.has_levels else _edges(np.asarray(columns[part.name]))
            classes = classes_in(part, columns[part.name], edges)
            count = len(part.levels) or len(edges) + 1
            weights, sums = (np.bincount(classes, self._risks * v, count) for v in (1.0, ranks))
            explained = (sums**2 / np.maximum(weights, 1e-300)).sum() / (self._risks @ ranks**2)
            # Many levels explain something by chance alone.
            if (beyond_chance := explained - 2 * (count - 1) / n) > 0:
                found.append(
                    (beyond_chance, ClassTerms(part.name, edges, self._mixes(classes, count)))
                )
        return [terms for _, terms in sorted(found, key=lambda pair: -pair[0])]

    def _mixes(self, classes: Codes, count: int) -> list[list[Terms]]:
        order = np.argsort(classes, kind="stable")
        found = []
        for rows in np.split(order, classes[order].searchsorted(np.arange(1, count))):
            terms = self._deductible[rows], self._ceiling[rows], self._risks[rows]
            cells = _cells(np.zeros(rows.size), *terms, _MOST_TERMS) if rows.size else []
            found.append([Terms(cell.deductible, cell.ceiling, cell.share) for cell in cells])
        return found


def classes_in(part: Part, column: Column, edges: list[float]) -> Codes:
    """Each row's level, or the stretch between `edges` that holds its number."""
    if isinstance(column, Labels):
        return codes_in(part, column).astype(np.intp)
    return np.searchsorted(edges, column)


def _edges(numbers: Array) -> list[float]:
    count = int(np.clip(math.sqrt(numbers.size) / 3, _FEWEST_CLASSES, _MOST_CLASSES))
    shares = np.arange(1, count) / count
    # An edge lies midway between two numbers, so that a new number joins the nearer class.
    distinct = np.unique(numbers)
    below = np.unique(distinct.searchsorted(np.quantile(numbers, shares, method="lower")))
    below = below[below < distinct.size - 1]
    return list(((distinct[below] + distinct[below + 1]) / 2).tolist())


def _cells(
    logs: Array, deductible: Array, ceiling: Array, weight: Array, most: int = _MOST_CELLS
) -> list[Cell]:
    """Rows that are alike become one cell, at their means. Cells widen until they are few."""
    risks = np.rint((logs - logs.min()) / (np.ptp(logs) or 1.0) * (_MOST_RISKS - 1)).astype(np.intp)
    risk_logs = _means(risks, logs, weight)
    width = _FINEST
    while (codes := _joint([risks, _bins(deductible, width), _bins(ceiling, width)])).max() >= most:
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


def _joint(columns: list[Codes]) -> Codes:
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
