"""The tables that only a page has room for. Their cells are worded as the terminal's are."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

from lossframe._exhibits.tables import data_tables, risk_tables
from lossframe._exhibits.tables.fit_tables import criterion_text, score_text
from lossframe._exhibits.tables.recommended_tables import booked
from lossframe._exhibits.tables.table import Table, estimate, its_range
from lossframe._fits.ranking.order import criterion_label, distinct_models
from lossframe._numbers import UNKNOWN, chance, figure, percent, share
from lossframe._records.claims import Data
from lossframe._records.fits import FitRecord
from lossframe._records.run import Document, Findings


class _Column(NamedTuple):
    heading: str
    value: Callable[[FitRecord], Any]
    text: Callable[[Any], str] = str


def ranking(findings: Findings, rank_by: str, most: int | None = None) -> Table | None:
    if not (fitted := findings.ranked[:most]):
        return None
    best = fitted[0]
    names = sorted(best.criteria, key=lambda name: name in best.pvalues)
    names = names if most is None else list(dict.fromkeys(["nll", rank_by]))
    least = best.criteria.get(rank_by)

    def behind(fit: FitRecord) -> float | None:
        score = fit.criteria.get(rank_by)
        return (
            None if score is None or least is None or math.isinf(least) else round(score - least, 9)
        )

    lead = _Column(
        f"Δ {criterion_label(rank_by)}",
        behind,
        (lambda value: figure(value, digits=3)) if rank_by in best.pvalues else _difference,
    )
    columns = [_Column("weight", lambda e: e.weight or 1e-300, share)] * (best.weight is not None)
    columns += [lead, _Column("k", lambda e: e.k)]
    table = _by_model("", fitted, columns)
    return replace(
        table,
        columns=[*table.columns, *map(criterion_label, names)],
        rows=[
            [*row, *(criterion_text(fit, name) for name in names)]
            for row, fit in zip(table.rows, fitted, strict=True)
        ],
        sort_keys=[
            [*keys, *map(fit.criteria.get, names)]
            for keys, fit in zip(table.sort_keys, fitted, strict=True)
        ],
        row_notes=[status_note(fit) for fit in fitted],
    )


def status_note(fit: FitRecord) -> str:
    flags = ["BOUNDARY"] if fit.status == "boundary" else []
    flags += ["infinite mean"] if fit.moments_end <= 1 else []
    return " · ".join(filter(None, [*flags, fit.note]))


def failures(findings: Findings) -> Table | None:
    rows = [[e.family, e.note] for e in findings.fits if not e.rank]
    return Table("Not fitted", ["model", "why"], rows, (), (0, 1)) if rows else None


def bootstrap(findings: Findings) -> Table | None:
    if findings.bootstrap is None:
        return None
    fitted = findings.ranked
    own = {fit.family: fit.bootstrap for fit in fitted if fit.bootstrap}
    columns = [
        _Column("wins", lambda fit: own[fit.family].wins, share),
        *map(_pvalue_column, fitted[0].pvalues),
        _Column("at a boundary", lambda fit: own[fit.family].boundary, "{:,}".format),
        _Column(
            "failed refits",
            lambda fit: own[fit.family].failed + own[fit.family].failed_simulations,
            "{:,}".format,
        ),
    ]
    return _by_model("", fitted, columns)


def risk_by_figure(findings: Document, fits: list[FitRecord]) -> list[Table]:
    """The terminal's risk table, cut into one table for each figure."""
    settings = findings.settings
    return [
        Table(asked.label, table.columns[1:], [row[1:] for row in table.rows])
        for asked in settings.figures
        for table in [risk_tables.risk_table(findings, [asked], settings.confidence, fits)]
    ]


def risk_of_every_model(findings: Document) -> Table:
    fitted = findings.ranked
    figures = findings.settings.figures
    rows, keys = [], []
    for fit in fitted:
        cells = [asked.of(fit.risk) for asked in figures]
        texts = [text for cell in cells for text in (estimate(cell), share(cell.arp))]
        rows.append([str(fit.rank), fit.family, *texts])
        keys.append([fit.rank, None, *(key for c in cells for key in (c.value, c.arp))])
    columns = ["#", "model", *(text for asked in figures for text in (asked.label, "ARP"))]
    seen = [f"{f.label} {figure(f.of(findings.empirical))}" for f in figures]
    return Table("", columns, rows, [f"Empirical: {'; '.join(seen)}."], (1,), keys)


def correlations(fit: FitRecord) -> Table | None:
    """The lower triangle, among the parameters that have a standard error."""
    free = [(i, name, se) for i, (name, se) in enumerate(fit.se.items()) if se]
    rows = []
    for place, (i, name, se) in enumerate(free[1:], 1):
        cells = [_correlation(fit.cov[i][j], se, other) for j, _, other in free[:place]]
        rows.append([name, *cells, *[""] * (len(free) - 1 - place)])
    return Table("", ["correlation", *(name for _, name, _ in free[:-1])], rows) if rows else None


def summary(data: Data) -> list[Table]:
    """The terminal's two halves, apart, so that a phone can stack them."""
    whole = data_tables.summary_table(data)
    half = len(whole.columns) // 2
    return [
        Table("", whole.columns[side], [row[side] for row in whole.rows])
        for side in (slice(half), slice(half, None))
    ]


def segments(document: Document) -> Table | None:
    """The terminal's table, with an interval beside each figure."""
    if (table := risk_tables.segments_table(document)) is None:
        return None
    settings = document.settings
    first = len(table.columns) - len(settings.figures)

    def woven(cells: Sequence[Any], between: Sequence[Any]) -> list[Any]:
        return [*cells[:first], *chain(*zip(cells[first:], between, strict=False))]

    rows, keys = [], []
    parts = [*document.segments, document]
    for findings, row, own in zip(parts, table.rows, table.sort_keys, strict=True):
        risk = booked(findings)
        cells = [asked.of(risk) for asked in settings.figures] if risk else []
        blanks = len(settings.figures) - len(cells)
        rows.append(woven(row, [*map(its_range, cells), *[UNKNOWN] * blanks]))
        keys.append(woven(own, [*(cell.high for cell in cells), *[None] * blanks]))
    columns = woven(
        table.columns, [f"{percent(settings.confidence)} interval"] * len(settings.figures)
    )
    return replace(table, title="", columns=columns, rows=rows, sort_keys=keys)


def segment_fits(document: Document) -> Table | None:
    """The best model of each segment, beside the segment's own empirical figures."""
    figures, rows = document.settings.figures, []
    for segment in document.segments:
        for best, weight in distinct_models(segment.fits)[:1]:
            params = [f"{n} {figure(v, best.se[n])}" for n, v in best.params.items()]
            seen = [figure(asked.of(segment.empirical)) for asked in figures]
            label = risk_tables.segment_label(segment)
            rows.append([label, best.family, ", ".join(params), share(weight or None), *seen])
    columns = ["segment", "best model", "parameters", "weight"]
    columns += [f"empirical {asked.label}" for asked in figures]
    return Table("", columns, rows, (), (0, 1, 2)) if rows else None


def _by_model(title: str, fits: list[FitRecord], columns: list[_Column]) -> Table:
    keys = [[fit.rank, None, *(c.value(fit) for c in columns)] for fit in fits]
    rows = [
        [str(fit.rank), fit.family]
        + [column.text(value) for column, value in zip(columns, own[2:], strict=True)]
        for fit, own in zip(fits, keys, strict=True)
    ]
    return Table(title, ["#", "model", *(c.heading for c in columns)], rows, (), (1,), keys)


def _pvalue_column(name: str) -> _Column:
    return _Column(f"p {criterion_label(name)}", lambda fit: fit.pvalues.get(name), chance)


def _difference(value: float | None) -> str:
    return score_text(value and round(value, 2) + 0.0)


def _correlation(covariance: float | None, one: float, other: float) -> str:
    return UNKNOWN if covariance is None else f"{covariance / one / other:.3f}"
