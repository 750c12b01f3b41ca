"""The pricing section of the report."""

from __future__ import annotations

from typing import NamedTuple

from lossframe._exhibits.plots import prices
from lossframe._exhibits.report.charts import Chart, Charts
from lossframe._exhibits.tables import price_tables
from lossframe._exhibits.tables.table import Table
from lossframe._records.pricing import Pricing

_MOST_DRAWN = 7
_BLEND = (("Each method", prices.by_method), ("The blend", prices.weight_of_experience))


class PricingSection(NamedTuple):
    quote: list[Table]
    basis: str
    warnings: list[str]
    rates: Chart | None
    methods: list[Chart]
    years: list[Chart]
    details: list[Table]


def pricing_section(pricing: Pricing, warnings: list[str], charts: Charts) -> PricingSection:
    dated = [layer for layer in pricing.layers if layer.as_if][:_MOST_DRAWN]
    return PricingSection(
        [one for one in price_tables.answer_sections(pricing) if isinstance(one, Table)],
        price_tables.basis_text(pricing),
        warnings,
        charts.draw("Rate on line", prices.rate_on_line, pricing) if pricing.rates else None,
        [
            charts.draw(title, plot, pricing)
            for title, plot in _BLEND
            if pricing.benchmark and pricing.rates
        ],
        [charts.draw(layer.label, prices.as_if, layer) for layer in dated],
        [one for one in price_tables.detail_sections(pricing) if isinstance(one, Table)],
    )
