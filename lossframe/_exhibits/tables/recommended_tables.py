"""The recommended figures, and the tail behind them."""

from __future__ import annotations

from functools import partial

from lossframe._distributions.base import Distribution
from lossframe._exhibits.tables.data_tables import window_words
from lossframe._exhibits.tables.table import Table, estimate, its_range
from lossframe._fits.diagnostics.years import exposures
from lossframe._numbers import exact, figure, percent
from lossframe._records.claims import Data
from lossframe._records.recommended import Tails
from lossframe._records.risk import FitFigure, RiskTable
from lossframe._records.run import Document, Findings
from lossframe._results.models import Models

_PERIODS = (10, 20, 50, 100, 200, 500, 1000, 10_000, 100_000, 1_000_000)
_FURTHEST = 40  # times the claims in the file


def booked(findings: Findings) -> RiskTable[FitFigure] | None:
    """The recommended figures, or the best fit's in a result that was saved without them."""
    if findings.recommended:
        return findings.recommended.risk
    return findings.fits[0].risk if findings.ranked else None


def subject(data: Data) -> str:
    if data.counts:
        return "the count in one row, or on one unit of exposure"
    if words := window_words(data):
        return words.subject
    if data.end:
        above = f" above {exact(data.deductible)}" * bool(data.deductible)
        return f"one claim{above}, up to {data.end:g}"
    claim = "one ultimate claim" if data.developed else "one claim"
    if data.deductible:
        return f"{claim} above {exact(data.deductible)}, ground-up and uncapped"
    return claim + ", uncapped" * bool(data.censored)


def figures_table(document: Document) -> Table | None:
    if not (recommended := document.recommended):
        return None
    best, settings = document.fits[0], document.settings
    rows = [
        [
            asked.label,
            estimate(cell := asked.of(recommended.risk)),
            its_range(cell),
            figure(asked.of(document.empirical)),
            estimate(asked.of(best.risk)),
        ]
        for asked in settings.figures
    ]
    mix = ", over the mix of risks" * bool(document.factors)
    columns = [
        "",
        "recommended",
        f"{percent(settings.confidence)} interval",
        "claims' own",
        "best family",
    ]
    return Table(
        f"Recommended for {subject(document.data)}{mix}", columns, rows, recommended.doubts
    )


def thresholds_table(tail: Tails, confidence: float) -> Table:
    rows = [
        [exact(one.amount), exact(one.claims), estimate(one.tail_index), its_range(one.tail_index)]
        for one in tail.thresholds
    ]
    if len(rows) > 1:
        rows.append(["pooled", "", estimate(tail.index), its_range(tail.index)])
    columns = ["threshold", "claims above", "tail index", f"{percent(confidence)} interval"]
    note = (
        "A smaller index is a heavier tail. At 2 or less the variance is infinite; at 1, the mean."
    )
    return Table("Thresholds", columns, rows, [note], ())


def return_levels_table(models: Models) -> Table:
    data, confidence = models.data, models.settings.confidence
    yearly = None
    if (book := models.findings.book) and len(book.years) > 1 and not data.windows:
        exposure = exposures(book, models.ensemble.central, data.deductible)
        yearly = sum(year.claims for year in book.years) / float(exposure.sum())
    rows = []
    for period in (p for p in _PERIODS if p <= _FURTHEST * data.n):
        found = models.ensemble.figure(partial(_level, period), confidence)
        row = [f"{period:,}", estimate(found), its_range(found)]
        rows.append(row + ([figure(period / yearly, digits=2)] if yearly else []))
    columns = ["one claim in", "exceeds", f"{percent(confidence)} interval"]
    notes = [f"Beyond one in {exact(data.n)}, a level lies past the claims and rests on the tail."]
    if yearly:
        columns.append("years between")
        notes.append(f"Years are at {figure(yearly, digits=3)} such claims a year, as in a quote.")
    return Table("Return levels", columns, rows, notes, ())


def _level(period: int, distribution: Distribution) -> float:
    return float(distribution.ppf(1 - 1 / period))
