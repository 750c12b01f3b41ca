"""Gathers what the templates of the report show."""

from __future__ import annotations

import base64
import hashlib
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

from lossframe._exhibits.plots import (
    counts,
    densities,
    intervals,
    probabilities,
    recommended,
    tails,
    timeline,
)
from lossframe._exhibits.plots.axes import NothingToDraw
from lossframe._exhibits.plots.scene import Scene
from lossframe._exhibits.report import command, tables
from lossframe._exhibits.report.charts import Chart, Charts
from lossframe._exhibits.report.development import development_section
from lossframe._exhibits.report.factors import factors_section
from lossframe._exhibits.report.formulas import recipe
from lossframe._exhibits.report.pricing import pricing_section
from lossframe._exhibits.report.templating import asset, rendered
from lossframe._exhibits.tables import (
    count_tables,
    data_tables,
    fit_tables,
    recommended_tables,
    risk_tables,
)
from lossframe._exhibits.tables.table import Table
from lossframe._fits.ranking.order import criterion_label
from lossframe._numbers import share
from lossframe._records.claims import Data
from lossframe._records.fits import FitRecord
from lossframe._records.notice import texts_of
from lossframe._records.run import Document
from lossframe._results.models import RECOMMENDED, Models
from lossframe._settings import METHOD

# These keep a sweep of hundreds of models or segments small. The tables still list every one.
_MOST_DESCRIBED = 40
_MOST_RISK_PLOTS = 8


def report_html(models: Models) -> str:
    scene, document = Scene(models), models.document
    charts, leaders = Charts(scene), scene.fits
    data, settings = document.data, document.settings
    script = asset("report.js")
    return rendered(
        "report.html",
        doc=document,
        data=data,
        settings=settings,
        name=_name(data),
        leaders=leaders,
        colours={n: scene.looks[n].colour for n in (RECOMMENDED, *(e.family for e in leaders))},
        label=criterion_label,
        booked=recommended_tables.booked(document),
        subject=recommended_tables.subject(data),
        window=data_tables.window_words(data),
        pricing=pricing_section(document.pricing, texts_of(document.price_notices), charts)
        if document.pricing
        else None,
        development=development_section(document, charts),
        exposure_curves=risk_tables.exposure_curves_table(document),
        tail=_tail(scene, charts),
        about_data=_about_data(scene, charts),
        ranking=tables.ranking(document, document.ranked_by(settings)),
        method_note=settings.method != METHOD and fit_tables.method_note(settings.method),
        failures=tables.failures(document),
        nesting=_nesting(document, leaders) if leaders else (None, None),
        diagnostics=_diagnostics(scene, charts) if leaders else None,
        faults=scene.faults,
        factors=factors_section(scene, charts),
        risk=_risk(scene, charts) if leaders and settings.figures else None,
        models=[_model(fit, scene) for fit in _described(document, leaders)],
        profiles=fit_tables.profile_table(leaders, scene.confidence),
        holdout=fit_tables.holdout_tables(document, leaders),
        bootstrap=tables.bootstrap(document),
        segments=_segments(document, charts) if document.segments else None,
        shell_command=command.shell_command(document),
        python_call=command.python_call(document),
        settings_rows=command.settings_rows(document),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _name(data: Data) -> str:
    if data.source in (None, "-") or data.source.startswith("<"):
        return "Claim counts" if data.counts else "Claims"
    return PureWindowsPath(data.source).name  # which knows both kinds of slash


class _Tail(NamedTuple):
    survival: Chart
    indices: Chart
    thresholds: Table
    levels: Table


def _tail(scene: Scene, charts: Charts) -> _Tail | None:
    found = scene.document.recommended
    if not (found and found.tail):
        return None
    return _Tail(
        charts.draw("The recommended survival curve", recommended.survival, wide=True),
        charts.draw("Tail index by threshold", recommended.tail_index),
        recommended_tables.thresholds_table(found.tail, scene.confidence),
        recommended_tables.return_levels_table(scene.models),
    )


class _AboutData(NamedTuple):
    summary: list[Table]
    by_year: Table | None
    atoms: str | None
    beyond: str | None
    """The share of claims past the right edge of the `money` chart."""
    frequencies: list[Chart]
    money: Chart | None
    log: Chart | None
    months: Chart | None
    years: Chart | None


def _about_data(scene: Scene, charts: Charts) -> _AboutData:
    data, frequencies = scene.data, []
    money = log = months = years = beyond = None
    if scene.document.frequencies:
        frequencies = [
            charts.draw("Frequencies", counts.histogram, False),
            charts.draw("Frequencies, on a log scale", counts.histogram, True),
        ]
    elif scene.document.steps is not None:
        money = charts.draw("Amounts, on the money scale", densities.histogram, False)
        log = charts.draw("Amounts, on a log scale", densities.histogram, True)
        if money.svg:
            rest = float(scene.staircase.sf(densities.bin_edges(scene, False)[-1:])[0])
            beyond = share(rest) if rest else None
    if data.timeline:
        if data.timeline.months:
            months = charts.draw("Claims per month", timeline.months)
        years = charts.draw(f"{'Counts' if data.counts else 'Amounts'} by year", timeline.years)
    summary, by_year = tables.summary(data), data_tables.years_table(data)
    atoms = data_tables.atoms_sentence(data) if data.atoms else None
    return _AboutData(summary, by_year, atoms, beyond, frequencies, money, log, months, years)


def _nesting(document: Document, leaders: list[FitRecord]) -> tuple[Table | None, Table | None]:
    """The tests that involve a leading model, and then every test if there are more."""
    leading = fit_tables.nesting_table(document, {fit.family for fit in leaders})
    every = fit_tables.nesting_table(document)
    return leading, replace(every, title="") if every and every != leading else None


def _diagnostics(scene: Scene, charts: Charts) -> dict[str, Any]:
    if scene.data.counts:
        names = [fit.family for fit in scene.fits]
        drawn = [charts.draw(f"Rootogram of {name}", counts.rootogram, name) for name in names]
        frequencies = count_tables.frequency_table(scene.document, scene.fits)
        return {"rootograms": drawn, "frequencies": frequencies}
    try:
        steps = scene.staircase
    except NothingToDraw as reason:
        return {"excuse": str(reason)}
    return {
        "complete": steps.complete,
        "banded": steps.edges.size > 0,
        "cap": steps.high if steps.unplaced else None,
        "density": charts.draw("Density", densities.density),
        "cdf": charts.draw("Distribution function", probabilities.cdf),
        "survival": charts.draw("Survival function", probabilities.survival),
        "qq": charts.draw("QQ plot", probabilities.qq),
        "pp": charts.draw("PP plot", probabilities.pp),
        "gap": charts.draw("PP plot, less its diagonal", probabilities.pp, True),
        "mean_excess": charts.draw("Mean excess", tails.mean_excess),
        "hill": charts.draw("Hill plot", tails.hill),
        "tail": fit_tables.tail_table(scene.document),
    }


def _risk(scene: Scene, charts: Charts) -> dict[str, Any]:
    document = scene.document
    figures = document.settings.figures
    drawn: list[Chart | None] = [
        charts.draw(f"{asked.label} by model", intervals.risk, asked, by_row=True)
        if place < _MOST_RISK_PLOTS
        else None
        for place, asked in enumerate(figures)
    ]
    return {
        "figures": list(zip(tables.risk_by_figure(document, scene.fits), drawn, strict=True)),
        "notes": risk_tables.risk_notes(document),
        "every": tables.risk_of_every_model(document),
    }


def _described(document: Document, leaders: list[FitRecord]) -> list[FitRecord]:
    rest = [fit for fit in document.fits if fit.rank and fit not in leaders]
    return [*leaders, *rest][:_MOST_DESCRIBED]


def _model(fit: FitRecord, scene: Scene) -> dict[str, Any]:
    parameters = fit_tables.parameter_table(fit, scene.confidence)
    return {
        "fit": fit,
        "status": tables.status_note(fit),
        "parameters": replace(parameters, title=""),
        "correlations": tables.correlations(fit),
        "recipe": recipe(fit, scene.models),
    }


def _segments(document: Document, charts: Charts) -> dict[str, Any]:
    settings, segments = document.settings, document.segments
    by_measure = {
        asked.measure: asked
        for asked in sorted(settings.figures, key=lambda asked: float(asked.argument))
    }
    largest = sorted(range(len(segments)), key=lambda i: -segments[i].data.n)
    return {
        "table": tables.segments(document),
        "charts": [
            charts.draw(f"{asked.label} by segment", intervals.segments, asked, by_row=True)
            for asked in list(by_measure.values())[:2]
        ],
        "most_drawn": intervals.MOST_SEGMENTS,
        "fits": tables.segment_fits(document),
        "findings": [
            (risk_tables.segment_label(segments[i]), segments[i])
            for i in sorted(largest[:_MOST_DESCRIBED])
        ],
    }
