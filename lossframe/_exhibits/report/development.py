"""The section of the report on how the claims were developed."""

from __future__ import annotations

from typing import NamedTuple

from lossframe._exhibits.plots.development import by_year
from lossframe._exhibits.report.charts import Chart, Charts
from lossframe._exhibits.tables import development_tables
from lossframe._exhibits.tables.table import Table
from lossframe._records.run import Document


class DevelopmentSection(NamedTuple):
    headline: str
    method: str
    chart: Chart
    years: Table
    layers: list[Table]


def development_section(document: Document, charts: Charts) -> DevelopmentSection | None:
    if (development := document.development) is None:
        return None
    pricing, confidence = document.pricing, document.settings.confidence
    return DevelopmentSection(
        development_tables.headline(development, confidence),
        development.description,
        charts.draw("Reported and ultimate", by_year),
        development_tables.years_table(development, confidence),
        development_tables.layer_tables(pricing) if pricing else [],
    )
