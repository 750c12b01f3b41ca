"""What the report shows of rating factors."""

from __future__ import annotations

from typing import NamedTuple

from lossframe._exhibits.plots import factors
from lossframe._exhibits.plots.scene import Scene
from lossframe._exhibits.report.charts import Chart, Charts
from lossframe._exhibits.tables import factor_tables
from lossframe._exhibits.tables.table import Table

_MOST_PLOTTED = 12  # factors


class FactorsSection(NamedTuple):
    tests: Table | None
    relativities: Table | None
    balance: Table | None
    pairs: list[tuple[Chart, Chart]]
    """Each factor's relativities, and its observed over expected."""
    residuals: Chart
    is_cut: bool


def factors_section(scene: Scene, charts: Charts) -> FactorsSection | None:
    document = scene.document
    if not (rating := document.factors) or not rating.family:
        return None
    pairs = [
        (
            charts.draw(f"Relativities: {name}", factors.relativities, name, by_row=True),
            charts.draw(f"Observed over expected: {name}", factors.balance, name, by_row=True),
        )
        for name in (term.name for term in rating.terms[:_MOST_PLOTTED])
    ]
    widest = max(len(term.levels) for term in rating.terms)
    return FactorsSection(
        factor_tables.tests_table(document),
        factor_tables.shown_table(document, scene.confidence),
        factor_tables.balance_table(document),
        pairs,
        charts.draw("Quantile residuals", factors.residuals),
        len(rating.terms) > _MOST_PLOTTED or widest > factors.MOST_LEVELS,
    )
