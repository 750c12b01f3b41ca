"""Pearson's chi-square for counts and for claims in bands, with sparse cells pooled."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lossframe.plugin import Criterion, Evidence, Register, hookimpl

_FEWEST_EXPECTED = 5.0
_MOST_SINGLE = 200  # counts with a cell each; beyond them, cells start out wider
_MOST_BANDS = 100  # more cells than this only dilute the test


def _cells(evidence: Evidence) -> list[tuple[float, float]]:
    """Observed and expected rows. Cells are pooled upwards, and a sparse end joins the last."""
    observed, expected = (_in_bands if evidence.empirical.banded else _by_count)(evidence)
    fewest = _FEWEST_EXPECTED
    if evidence.empirical.banded and observed.size > _MOST_BANDS:
        fewest = max(fewest, evidence.empirical.n / _MOST_BANDS)
    cells, seen, due = [], 0.0, 0.0
    for rows, share in zip(observed.tolist(), expected.tolist(), strict=True):
        seen, due = seen + rows, due + share
        if due >= fewest:
            cells.append((seen, due))
            seen = due = 0.0
    if cells:
        cells[-1] = cells[-1][0] + seen, cells[-1][1] + due
    return cells


def _in_bands(evidence: Evidence) -> tuple[Any, Any]:
    """The stretches between and beyond the bands are cells too, in which nothing was seen."""
    claims = evidence.empirical
    edges = np.union1d(claims.lower, claims.x)
    edges = edges[edges > claims.deductible]
    seen, due = claims.sf(edges), np.exp(evidence.tails(edges)[2])
    observed, expected = (-claims.n * np.diff(sf, prepend=1.0, append=0.0) for sf in (seen, due))
    return observed, expected


def _by_count(evidence: Evidence) -> tuple[Any, Any]:
    claims = evidence.empirical
    least, most = float(claims.x[0]), float(claims.x[-1]) + 1
    starts = np.arange(min(most + 1, _MOST_SINGLE))
    if most >= _MOST_SINGLE:
        wider = np.geomspace(max(least, _MOST_SINGLE), most, _MOST_SINGLE).round()
        starts = np.union1d(starts, wider)
    return claims.frequencies(starts), claims.frequencies(starts, evidence.distribution)


def _is_testable(evidence: Evidence) -> bool:
    """With no degree of freedom left, a fit can match every cell whatever the truth."""
    claims = evidence.empirical
    return (claims.counts or claims.partitioned) and len(evidence.shared(_cells)) - evidence.k >= 2


class ChiSquare(Criterion):
    name = "chisq"
    aliases = ("chi2",)
    for_amounts = False
    for_bands = True
    is_test = True

    def value(self, evidence: Evidence) -> float | None:
        if not _is_testable(evidence):
            return None
        return math.fsum((seen - due) ** 2 / due for seen, due in evidence.shared(_cells))

    def lenient_bound(self, evidence: Evidence) -> float | None:
        """Wilson and Hilferty's quantile, raised by its largest error so that it stays lenient."""
        if not _is_testable(evidence):
            return None
        df = len(evidence.shared(_cells)) - 1
        return df * (1 - 2 / (9 * df) + 1.6449 * math.sqrt(2 / (9 * df))) ** 3 + 0.1

    def remark(self, evidence: Evidence) -> str:
        if not (evidence.empirical.counts or evidence.empirical.partitioned):
            return "No chi-square: it needs every claim in one set of bands, on the same terms."
        count = len(evidence.shared(_cells))
        rows, these = ("rows", "counts") if evidence.empirical.counts else ("claims", "bands")
        if not _is_testable(evidence):
            return (
                f"No chi-square: it needs {evidence.k + 2} cells that expect "
                f"{_FEWEST_EXPECTED:g} {rows}, and these {these} fill {count}."
            )
        return (
            f"Chi-square is over {count} cells, each expecting {_FEWEST_EXPECTED:g} {rows} or more."
        )


@hookimpl
def register_criteria(register: Register) -> None:
    register(ChiSquare)
