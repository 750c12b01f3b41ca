"""One layer's price on each basis, by each method, and from each band of a limit profile."""

from __future__ import annotations

from collections.abc import Sequence

from lossframe._exhibits.tables.table import Table, by_columns, estimate, its_range
from lossframe._numbers import UNKNOWN, exact, figure, percent
from lossframe._records.policies import Benchmark
from lossframe._records.pricing import LayerPrice, Pricing, on_a_claim
from lossframe._records.risk import Ranged

_NONE = Ranged(None, None, None)
_SIDE_BY_SIDE = 3  # Layers


def bases_table(pricing: Pricing) -> Table | None:
    rows = pricing.layers or [pricing.cover]
    if not any(row.bases_differ for row in rows):
        return None
    columns = {"layer": [row.label for row in rows]}
    if not any(row.on_policy_terms for row in rows):
        each = [[*(row.per_claim_by_basis or {}).values()] for row in rows]
        columns["ground-up"], columns["on policy terms"] = (
            [figure(own[i]) for own in each] for i in (0, 1)
        )
        return by_columns("Per ground-up claim, on each basis", columns, [])
    whole, paid = (
        [row.ground_up or _NONE for row in rows],
        [row.on_policy_terms or _NONE for row in rows],
    )
    other = whole if pricing.basis.terms == "policy" else paid
    for name, own in (("ground-up", whole), ("on policy terms", paid)):
        columns[name] = list(map(estimate, own))
        if own is other:
            columns[f"its {percent(pricing.confidence)} interval"] = list(map(its_range, own))
    title = "Experience" if pricing.benchmark else "Quote"
    return by_columns(f"{title}: the loss in a year, on each basis", columns, [])


def methods_table(pricing: Pricing) -> Table | None:
    if not (
        rows := [(row, row.methods) for row in pricing.layers or [pricing.cover] if row.methods]
    ):
        return None
    burning = [
        row.burning_cost_at_volume if row.burning_cost_at_volume is not None else row.burning_cost
        for row, _ in rows
    ]
    columns = {
        "layer": [row.label for row, _ in rows],
        "burning cost": [figure(cost, digits=3) for cost in burning],
        "experience": [estimate(own.experience) for _, own in rows],
        "exposure": [estimate(own.exposure) for _, own in rows],
        "blend": [estimate(own.blend) for _, own in rows],
        "weight": [f"{own.weight:.0%}" for _, own in rows],
    }
    note = "The quote is the blend, and the weight is that of experience."
    return by_columns("Quote: the loss in a year, by each method", columns, [note])


def benchmark_tables(pricing: Pricing) -> list[Table]:
    if pricing.benchmark is None:
        return []
    rows = [(row, row.methods) for row in pricing.layers or [pricing.cover] if row.methods]
    ranges = {
        "layer": [row.label for row, _ in rows],
        "experience": [its_range(own.experience) for _, own in rows],
        "exposure": [its_range(own.exposure) for _, own in rows],
    }
    title = f"The {percent(pricing.confidence)} interval of each method"
    return [
        by_columns(title, ranges, []),
        *band_tables(pricing.benchmark, [row for row, _ in rows]),
    ]


def band_tables(benchmark: Benchmark, layers: Sequence[LayerPrice]) -> list[Table]:
    """Layers that differ only in their annual terms cost the same before them."""
    bands = benchmark.profile.bands
    risks = [band.risks for band in bands]
    costs = {on_a_claim(row.label): row.by_band or [] for row in layers}
    columns = {
        "band": [*(band.label for band in bands), "all"],
        "risks": [
            *map(exact, risks),
            UNKNOWN if None in risks else exact(sum(filter(None, risks))),
        ],
        "premium": _with_total([band.premium for band in bands]),
    }
    notes, tables = [f"These are before annual terms. {benchmark.profile.note}"], []
    for first in range(0, len(costs), _SIDE_BY_SIDE):
        own = {name: _with_total(costs[name]) for name in list(costs)[first:][:_SIDE_BY_SIDE]}
        tables.append(by_columns("Exposure rate by band", columns | own, notes * (first == 0)))
    return tables


def _with_total(figures: list[float]) -> list[str]:
    return [figure(one) for one in (*figures, sum(figures))]
