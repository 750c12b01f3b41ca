"""Claims as they stand, beside the claims as they will end."""

from __future__ import annotations

import math

from msgspec.structs import replace

from lossframe._exhibits.tables.table import Table, by_columns, estimate, its_range, rounded_like
from lossframe._numbers import UNKNOWN, exact, figure, percent
from lossframe._records.development import DevelopedYear, Development, LayerDevelopment
from lossframe._records.pricing import Pricing, on_a_claim
from lossframe._records.risk import Ranged

_NONE = Ranged(None, None, None)
_WIDEST = 12  # The ages that one triangle shows
_UNITS = ((1e9, "billions"), (1e6, "millions"), (1e3, "thousands"))


def headline(development: Development, confidence: float) -> str:
    total = _all_years(development)
    reported, ends = rounded_like(total.reported, total.ultimate), _range_if_any(total.ultimate)
    ends = f" ({percent(confidence)} interval {ends})" * bool(ends)
    return (
        f"As at {development.as_at} the claims stand at {reported}. They are expected to end at "
        f"{estimate(total.ultimate)}{ends}, and every figure here is of those ultimate claims."
    )


def years_table(development: Development, confidence: float) -> Table:
    """The youngest years come first, since they change most and a short screen cuts the rest."""
    years = [_all_years(development), *reversed(development.years)]
    columns = {
        "year": ["all", *(str(year.year) for year in years[1:])],
        "claims": [exact(year.claims) for year in years],
        "open": [exact(year.open) for year in years],
        "at end": [f"{year.ultimate_claims:,.0f}" for year in years],
        "reported": [figure(year.reported) for year in years],
        "ultimate": [figure(year.ultimate.value) for year in years],
        f"{percent(confidence)} interval": [_range_if_any(year.ultimate) for year in years],
    }
    note = "The claims at the end include late ones, and leave out those that fall away."
    return by_columns("Reported and ultimate, by accident year", columns, [note])


def _all_years(development: Development) -> DevelopedYear:
    years = development.years
    return replace(
        years[0],
        claims=sum(year.claims for year in years),
        open=None if years[0].open is None else sum(year.open or 0 for year in years),
        reported=sum(year.reported for year in years),
        ultimate_claims=sum(year.ultimate_claims for year in years),
        ultimate=development.ultimate,
    )


def _range_if_any(ultimate: Ranged) -> str:
    """The oldest year is taken to be at its ultimate, and so has no interval."""
    is_fixed = math.isclose(ultimate.low or 0.0, ultimate.high or 0.0)
    return "" if is_fixed else its_range(ultimate)


def side_by_side(pricing: Pricing) -> Table | None:
    """The quote from the claims as they stand, and from the ultimate ones."""
    if not (rows := [row for row in pricing.layers if row.as_reported]):
        return None
    before = [row.as_reported or _NONE for row in rows]
    after = [row.expected_annual_loss or _NONE for row in rows]
    columns = {
        "layer": [row.label for row in rows],
        "as reported": list(map(estimate, before)),
        f"{percent(pricing.confidence)} interval": list(map(its_range, before)),
        "as developed": list(map(estimate, after)),
        "change": [
            f"{new.value / old.value - 1:+.0%}" if old.value and new.value else UNKNOWN
            for old, new in zip(before, after, strict=True)
        ],
    }
    return by_columns("Quote: what development adds to the loss in a year", columns, [])


def layer_tables(pricing: Pricing) -> list[Table]:
    """Each layer beside the usual methods and last year's forecast, and then its triangle."""
    rows = _developed_layers(pricing)
    if not rows:
        return []
    labels, ranged = list(rows), f"{percent(pricing.confidence)} interval"
    ultimate = [estimate(own.ultimate) for own in rows.values()]
    totals = {
        "layer": labels,
        "reported": [figure(own.reported, digits=3) for own in rows.values()],
        "ultimate": ultimate,
        ranged: [its_range(own.ultimate) for own in rows.values()],
    }
    note = "These are totals over the file's years, before annual terms."
    tables = [by_columns("Development of each layer", totals, [note])]
    checks = {
        "layer": labels,
        "ultimate": ultimate,
        "chain ladder": [figure(own.chain_ladder, digits=3) for own in rows.values()],
        "Schnieper": [figure(own.schnieper, digits=3) for own in rows.values()],
    }
    if any(own.schnieper is not None for own in rows.values()):
        note = "The two checks use only the layer's own triangle, and no tail factor."
        tables.append(by_columns("The usual methods, as checks", checks, [note]))
    if checked := {label: own.last_year for label, own in rows.items() if own.last_year}:
        forecasts = {
            "layer": list(checked),
            "forecast": [estimate(own.forecast) for own in checked.values()],
            ranged: [its_range(own.forecast) for own in checked.values()],
            "actual": [figure(own.actual, digits=3) for own in checked.values()],
        }
        note = (
            "The change in the layer's loss over the latest year, as the valuations up to a year "
            "earlier foresaw it. It leaves out the newest accident year, and the oldest."
        )
        tables.append(by_columns("Last year's forecast of this year", forecasts, [note]))
    return tables + [_triangle(label, own) for label, own in rows.items() if own.triangle]


def _developed_layers(pricing: Pricing) -> dict[str, LayerDevelopment]:
    """Layers that differ only in their annual terms develop alike."""
    return {on_a_claim(row.label): row.development for row in pricing.layers if row.development}


def _triangle(label: str, own: LayerDevelopment) -> Table:
    triangle = own.triangle or {}
    largest = max((cell or 0.0 for row in triangle.values() for cell in row), default=0.0)
    unit, name = next((one for one in _UNITS if largest >= 10 * one[0]), (1.0, ""))
    size = max(map(len, triangle.values()))
    ages = [*range(min(size, _WIDEST) - 1), size - 1]
    decimals = 0 if largest >= 100 * unit else 1 if largest >= 10 * unit else 3

    def cell(row: list[float | None], age: int) -> str:
        known = row[age] if age < len(row) else None
        return "" if known is None else f"{known / unit:,.{decimals}f}"

    rows = [[year, *(cell(row, age) for age in ages)] for year, row in triangle.items()]
    title = f"Loss to {label} by accident year and age" + f", in {name}" * bool(name)
    return Table(title, ["year", *map(str, ages)], rows)
