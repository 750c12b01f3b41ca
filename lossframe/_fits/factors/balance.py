"""Observed against expected totals, for each level of each factor."""

from __future__ import annotations

import itertools
import math

import numpy as np

from lossframe._claims.bands import edges_of
from lossframe._claims.claims import Claims
from lossframe._claims.segments import Labels
from lossframe._claims.terms import windows_of
from lossframe._distributions.base import Distribution
from lossframe._fits.factors.design import spans_of
from lossframe._fits.factors.portfolio import Portfolio, factors_of, rescaled
from lossframe._fits.factors.residuals import log_survival
from lossframe._fits.ranking.averaging import has_mean
from lossframe._records.factors import Balance, Part
from lossframe._records.record import known, tally
from lossframe._typing import Array

_RANGES = 5  # of a number
_GRID = 6000
_CAP_LEVEL = 0.995


def balance_of(
    base: Distribution, portfolio: Portfolio, coefficients: Array
) -> tuple[list[Balance], float | None]:
    """Actual against fitted cost by level, and any cap that the model needs to have a mean."""
    claims, design, cap = portfolio.whole, portfolio.whole_design, None
    logs = design.times(coefficients)
    weight = np.ones(len(claims)) if claims.weight is None else claims.weight
    runs_away = design.flags(portfolio.sides != 0)
    if claims.counts:
        exposure = rescaled(claims, logs).exposure
        assert exposure is not None
        figures = claims.amounts, np.where(runs_away, 0.0, exposure * base.mean())
    else:
        if not has_mean(base):
            cap = float(f"{np.quantile(claims.amounts, _CAP_LEVEL):.2g}") or None
        seen, due = _amounts(base, claims, logs, cap or math.inf)
        figures = np.where(runs_away, 0.0, seen), np.where(runs_away, 0.0, due)
    columns = np.array([weight, weight * figures[0], weight * figures[1]])
    totals, found = design.tallies(columns), []
    for term, span in zip(portfolio.terms, spans_of(portfolio.terms), strict=True):
        if not term.is_numeric:
            labels, own = [level.label for level in term.levels], totals[:, span]
        elif len(term.parts) == 1:
            labels, codes = _ranges(
                term.parts[0], np.asarray(factors_of(claims).columns[term.name])
            )
            own = np.array([np.bincount(codes, column, len(labels)) for column in columns])
        else:
            continue
        found += [
            Balance(term.name, label, tally(round(rows, 6)), known(observed), known(expected))
            for label, (rows, observed, expected) in zip(labels, own.T.tolist(), strict=True)
            if rows
        ]
    return found, cap


def _ranges(part: Part, column: Array) -> Labels:
    levels = np.linspace(0, 1, _RANGES + 1)[1:-1]
    edges = np.unique(np.quantile(column, levels, method="lower"))
    shown = [f"{edge:.10g}" for edge in (np.exp(edges) if part.form == "log" else edges)]
    between = [f"over {a} to {b}" for a, b in itertools.pairwise(shown)]
    labels = [f"up to {shown[0]}", *between, f"over {shown[-1]}"]
    return Labels(labels, edges.searchsorted(column).astype(np.int32))


def _amounts(base: Distribution, claims: Claims, logs: Array, cap: float) -> tuple[Array, Array]:
    """What each claim came to, and what one on its terms is expected to, both up to its limit.

    A band or an open claim counts as the model's mean within it.
    """
    factor = np.exp(-logs)
    lower, upper = (edge * factor for edge in edges_of(claims))
    floor, end = (edge * factor for edge in windows_of(claims))
    top = (cap if claims.limit is None else np.minimum(claims.limit, cap)) * factor
    means = _Means(base.above(float(floor.min())), np.concatenate([lower, upper, top, end]))
    seen = np.minimum(lower, top)
    if (partial := (lower < upper) & (lower < top)).any():
        seen[partial] = means.within(lower[partial], upper[partial], top[partial])
    return seen / factor, means.within(floor, end, top) / factor


class _Means:
    """Limited means at many amounts, from one table of the area under the survival function."""

    def __init__(self, law: Distribution, amounts: Array) -> None:
        self._law = law
        inside = amounts[(amounts > 0) & (amounts < np.inf)]
        start = law.support()[0] or float(inside.min()) / 1e3
        self._x = np.append(0.0, np.geomspace(start, max(inside.max(), 2 * start), _GRID))
        halfway = self._x[:-1] / 2 + self._x[1:] / 2
        heights, middles = (np.exp(log_survival(law, x)) for x in (self._x, halfway))
        areas = np.diff(self._x) * (heights[:-1] + 4 * middles + heights[1:]) / 6
        self._beyond = np.append(np.cumsum(areas[::-1])[::-1], 0.0)

    def within(self, low: Array, high: Array, top: Array) -> Array:
        """The mean of min(X, top), given that X is over `low` and at most `high`."""
        low, end = np.minimum(low, top), np.minimum(high, top)
        area = np.interp(low, self._x, self._beyond) - np.interp(end, self._x, self._beyond)
        if (is_endless := end == np.inf).any():
            area[is_endless] += self._law.layer(math.inf, float(self._x[-1]))
        passed, lost = (np.exp(log_survival(self._law, x)) for x in (low, high))
        with np.errstate(all="ignore"):
            excess = (area - lost * np.where(is_endless, 0.0, end - low)) / (passed - lost)
        return np.asarray(np.fmax(np.fmin(low + np.nan_to_num(excess, posinf=0.0), end), low))
