"""Pearson's chi-square for counts, with sparse cells pooled."""

from __future__ import annotations

import math

import numpy as np

from lossframe.plugin import Criterion, Evidence, Register, hookimpl

_FEWEST_EXPECTED = 5.0
_MOST_SINGLE = 200  # counts with a cell each; beyond them, cells start out wider


def _cells(evidence: Evidence) -> list[tuple[float, float]]:
    """Observed and expected rows. Cells are pooled upwards, and a sparse end joins the last."""
    claims = evidence.empirical
    least, most = float(claims.x[0]), float(claims.x[-1]) + 1
    starts = np.arange(min(most + 1, _MOST_SINGLE))
    if most >= _MOST_SINGLE:
        wider = np.geomspace(max(least, _MOST_SINGLE), most, _MOST_SINGLE).round()
        starts = np.union1d(starts, wider)
    observed, expected = (claims.frequencies(starts, of) for of in (None, evidence.distribution))
    cells, seen, due = [], 0.0, 0.0
    for rows, share in zip(observed.tolist(), expected.tolist(), strict=True):
        seen, due = seen + rows, due + share
        if due >= _FEWEST_EXPECTED:
            cells.append((seen, due))
            seen = due = 0.0
    if cells:
        cells[-1] = cells[-1][0] + seen, cells[-1][1] + due
    return cells


def _is_testable(evidence: Evidence) -> bool:
    """With no degree of freedom left, a fit can match every cell whatever the truth."""
    return len(evidence.shared(_cells)) - 1 - evidence.k >= 1


class ChiSquare(Criterion):
    name = "chisq"
    aliases = ("chi2",)
    for_amounts = False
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
        count = len(evidence.shared(_cells))
        if not _is_testable(evidence):
            return (
                f"No chi-square: it needs {evidence.k + 2} cells that expect "
                f"{_FEWEST_EXPECTED:g} rows, and these counts fill {count}."
            )
        return (
            f"Chi-square is over {count} cells, each expecting {_FEWEST_EXPECTED:g} rows or more."
        )


@hookimpl
def register_criteria(register: Register) -> None:
    register(ChiSquare)
