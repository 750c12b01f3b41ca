"""What a notebook shows of a fit and of a result. It draws nothing, so it is quick."""

from __future__ import annotations

from dataclasses import replace

from lossframe._exhibits.report import tables
from lossframe._exhibits.report.templating import rendered
from lossframe._exhibits.tables import factor_tables, fit_tables, recommended_tables, risk_tables
from lossframe._exhibits.tables.table import Table
from lossframe._keywords import in_keywords
from lossframe._numbers import counted
from lossframe._records.fits import FitRecord
from lossframe._records.run import Document

_MOST_RANKED = 10
_MOST_SEGMENTS = 30


def fit_html(fit: FitRecord, n: float, relativities: Table | None = None) -> str:
    shown = []
    if fit.nll is not None:
        parameters = fit_tables.parameter_table(fit)
        shown = [replace(parameters, title=""), tables.correlations(fit), relativities]
    return rendered(
        "notebook.html", fit=fit, n=n, answer=None, sentences=[], warnings=[], tables=shown
    )


def result_html(document: Document) -> str:
    settings, leaders = document.settings, risk_tables.leaders(document)
    ranking = tables.ranking(document, document.ranked_by(settings), _MOST_RANKED)
    if ranking and (more := len(document.fits) - len(ranking.rows)):
        ranking = replace(ranking, notes=[f".table holds {counted(more, 'more fit')}."])
    segments = risk_tables.segments_table(document)
    if segments and (more := len(segments.rows) - 1 - _MOST_SEGMENTS) > 0:
        note = f".segments holds {counted(more, 'more segment')}."
        segments = replace(segments, rows=segments.rows[:_MOST_SEGMENTS], notes=[note])
    answer = recommended_tables.figures_table(document)
    shown = [
        ranking or tables.failures(document),
        risk_tables.risk_table(document, settings.figures, settings.confidence, leaders[:3])
        if leaders
        else None,
        factor_tables.tests_table(document),
        segments,
    ]
    return rendered(
        "notebook.html",
        fit=None,
        answer=answer and answer.for_python(),
        sentences=[*map(in_keywords, document.verdict)] or ["No family could be fitted."],
        warnings=map(in_keywords, document.warnings),
        tables=[replace(table.for_python(), sort_keys=()) for table in shown if table],
    )
