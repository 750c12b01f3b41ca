"""The tables of a price."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from lossframe._exhibits.tables import development_tables, method_tables
from lossframe._exhibits.tables.table import (
    Table,
    by_columns,
    estimate,
    interval,
    its_range,
    rounded_like,
)
from lossframe._numbers import UNKNOWN, exact, figure, percent
from lossframe._records.pricing import (
    AsIfYear,
    Counted,
    ExposureRating,
    LayerPrice,
    Pricing,
    on_a_claim,
)
from lossframe._records.risk import Asked, Ranged
from lossframe._results.models import RECOMMENDED

_FINITE = "  finite ones only"
_DIGITS = 5
_NONE = Ranged(None, None, None)
_OVER_DRAWS = (
    "The mean of draws is the annual loss over all the drawn models, of which the wild ones raise "
    "it. Premiums start from the expected loss instead."
)
_HOW_TO_AGGREGATE = (
    "For the pure premium and aggregate VaR and CTE, add --claims N or --frequency COUNTS.json, "
    "or run with --date."
)


def answer_sections(pricing: Pricing) -> list[Table | str | None]:
    per_claim = [per_claim_table(pricing), *filter(None, [method_tables.bases_table(pricing)])]
    return [*(quote_tables(pricing) or per_claim), basis_text(pricing)]


def exposure_sections(rating: ExposureRating) -> tuple[list[Table | str], list[Table]]:
    """What comes before the warnings of `lossframe exposure`, and what comes after."""
    rows, benchmark = rating.layers, rating.benchmark
    losses, *others = _quote_tables(rows, "", rating.loading)
    risks = _annual_risks([(row.label, row) for row in rows], rating.figures)
    details = [*method_tables.band_tables(benchmark, rows), *others[1:], risks]
    return [losses, others[0], benchmark.text], details


def detail_sections(pricing: Pricing) -> list[Table | str | None]:
    return [
        *method_tables.benchmark_tables(pricing),
        *as_if_tables(pricing),
        per_claim_table(pricing) if quote_tables(pricing) else None,
        limits_table(pricing),
        *(aggregate_tables(pricing) if pricing.frequency else [_HOW_TO_AGGREGATE]),
    ]


def basis_text(pricing: Pricing) -> str:
    frequency = pricing.frequency
    return pricing.basis.text + (f" {_frequency_text(frequency, pricing)}" if frequency else "")


def quote_tables(pricing: Pricing) -> list[Table]:
    """What a year costs, how other views of it differ, and then what to charge for it."""
    rows = [row for row in pricing.layers or [pricing.cover] if row.expected_annual_loss]
    if not rows:
        return []
    losses, *rest = _quote_tables(rows, f"{percent(pricing.confidence)} interval", pricing.loading)
    bases = method_tables.bases_table(pricing)
    if bases:
        label = "on policy terms" if pricing.basis.terms == "policy" else "ground-up"
        losses = replace(losses, title=f"{losses.title}, {label}")
    views = method_tables.methods_table(pricing), bases, development_tables.side_by_side(pricing)
    return [losses, *filter(None, views), *rest]


def _quote_tables(rows: list[LayerPrice], ranged: str, loading: str | None) -> list[Table]:
    losses = {
        "layer": [row.label for row in rows],
        "expected loss": [estimate(row.expected_annual_loss or _NONE) for row in rows],
        ranged: [its_range(row.expected_annual_loss or _NONE) for row in rows],
        "burning cost": [figure(row.burning_cost) for row in rows],
        "at volume": [figure(row.burning_cost_at_volume) for row in rows],
    }
    premiums = {
        "layer": losses["layer"],
        "pure premium": [estimate(row.premium or _NONE) for row in rows],
        ranged: [its_range(row.premium or _NONE) for row in rows],
        "on line": [_percent(row.rate_on_line) for row in rows],
        "loaded": [rounded_like(row.loaded_premium, row.premium or _NONE) for row in rows],
    }
    chances = {
        "layer": losses["layer"],
        "return period": [figure(row.return_period, digits=3) for row in rows],
        "exhaustion": [_percent(row.exhaustion if row.aal else None) for row in rows],
        "frequency": [f"{row.doubt.frequency:.0%}" if row.doubt else UNKNOWN for row in rows],
        "severity": [f"{row.doubt.severity:.0%}" if row.doubt else UNKNOWN for row in rows],
    }
    about_premium = [f"The loaded premium covers {loading}."] * bool(loading)
    if any(any(row.reinstatements or ()) for row in rows):
        about_premium.append("Reinstatement premiums pay the rest of the expected loss.")
    about_chances = ["Return periods are in years."]
    if any(row.doubt for row in rows):
        about_chances[0] += " The last two share out the interval's width."
    return [
        by_columns("Quote: the loss in a year", losses, []),
        by_columns("Quote: the premium", premiums, about_premium),
        by_columns("Quote: chances and doubt", chances, about_chances),
    ]


def as_if_tables(pricing: Pricing) -> list[Table]:
    """Each year's loss to the layers as it was and, given volumes, at next year's volume."""
    if not (layers := [row for row in pricing.layers if row.as_if]):
        return []
    columns = ["year", *(on_a_claim(row.label) for row in layers)]

    def table(title: str, cell: Callable[[AsIfYear], str], note: str) -> Table:
        by_year = zip(*(row.as_if for row in layers), strict=True)
        rows = [[str(years[0].year), *map(cell, years)] for years in by_year]
        return Table(f"As if: {title}", columns, rows, [note])

    own = table(
        "the file's own claims" + ", at ultimate" * bool(layers[0].development),
        lambda year: f"{figure(year.loss)} ({exact(year.claims, 1)})",
        "The loss after the annual terms, and in brackets the claims that reach the layer. Its "
        "mean is the burning cost.",
    )
    if layers[0].burning_cost_at_volume is None:
        return [own]
    note = "Each year is scaled to the volume being priced, and to full reporting."
    return [table("at volume", lambda year: figure(year.at_volume), note), own]


def per_claim_table(pricing: Pricing) -> Table:
    ties = [] if pricing.model == RECOMMENDED or not pricing.cover.range else pricing.near_ties
    covers = list(_covers(pricing))
    columns = {
        "layer": [label for label, _ in covers],
        "reach it": [_percent(row.probability) for _, row in covers],
        "expected loss": [_money(row.expected_loss) for _, row in covers],
        f"{percent(pricing.confidence)} interval": [interval(row.interval) for _, row in covers],
        "range": [interval(row.range if ties else None) for _, row in covers],
    }
    notes = []
    if pricing.model != RECOMMENDED:
        notes.append("Intervals take the fitted families to be right, and so are often too narrow.")
    if ties:
        notes.append(f"The range is over the {len(ties)} models that the claims cannot tell apart.")
    return by_columns("Per claim", columns, notes)


def limits_table(pricing: Pricing) -> Table:
    columns = ["limit", "limited mean", "ILF", "LER"]
    rows = [
        [exact(row.limit), _money(row.lev), figure(row.ilf), _percent(row.ler)]
        for row in pricing.limits
    ]
    if finite := pricing.finite_average:
        columns += ["finite ILF", "finite LER"]
        for line, row in zip(rows, finite.limits, strict=True):
            line += [figure(row.ilf), _percent(row.ler)]
    notes = [
        f"ILF is the limited mean over that at {exact(pricing.basic_limit)}. LER is the share of "
        "the mean that a deductible of that size would take away."
    ]
    return Table("Limits", columns, rows, notes, ())


def aggregate_tables(pricing: Pricing) -> list[Table]:
    priced = [(label, row, row.aggregate) for label, row in _covers(pricing) if row.aggregate]
    has_means = any(annual.mean is not None for _, _, annual in priced)
    premiums = [
        [
            label,
            _money(row.pure_premium),
            *([_money(annual.mean)] if has_means else []),
            _money(annual.std),
            f"{annual.lost_mass:.0e}" if annual.lost_mass else "0",
        ]
        for label, row, annual in priced
    ]
    notes = [_OVER_DRAWS] * has_means + ["Lost mass is the probability of a total beyond the grid."]
    columns = ["layer", "pure premium", *["mean of draws"] * has_means, "std. dev.", "lost mass"]
    return [
        Table("Premium", columns, premiums, notes),
        _annual_risks(list(_covers(pricing)), pricing.figures),
    ]


def _annual_risks(rows: list[tuple[str, LayerPrice]], figures: list[Asked]) -> Table:
    priced = [(label, row.aggregate) for label, row in rows if row.aggregate]
    names = {asked.measure: asked.label.partition(" ")[0] for asked in figures}
    risks = [
        [label * (i == 0), percent(level), *(figure(annual.risk[name][level]) for name in names)]
        for label, annual in priced
        for i, level in enumerate(dict.fromkeys(asked.argument for asked in figures))
    ]
    doubt = (
        "Each drawn frequency and severity is compounded first, so these carry the doubt too."
        if any(annual.mixed for _, annual in priced)
        else "These take the frequency and the severity as known."
    )
    return Table("Aggregate risk", ["layer", "level", *names.values()], risks, [doubt])


def _frequency_text(frequency: Counted, pricing: Pricing) -> str:
    book = f" on {frequency.policies:,} independent policies" if frequency.policies > 1 else ""
    above = f" above {exact(pricing.basis.above)}" if pricing.basis.above else ""
    ends = frequency.interval
    if ends.low == ends.high:
        return f"{frequency.text} Expected claims{above}{book}: {figure(frequency.mean, digits=6)}."
    mean = figure(frequency.mean)
    return f"{frequency.text} Expected claims{above}{book}: {mean} ({interval(ends)})."


def _covers(pricing: Pricing) -> Iterator[tuple[str, LayerPrice]]:
    """Each cover, followed by the same without the models whose mean is infinite."""
    finite = pricing.finite_average
    for i, row in enumerate([pricing.cover, *pricing.layers]):
        yield row.label, row
        if finite:
            yield _FINITE, [finite.cover, *finite.layers][i]


def _money(value: float | None) -> str:
    return figure(value, digits=_DIGITS)


def _percent(value: float | None) -> str:
    return figure(value) if value is None else f"{figure(100 * value, digits=3)}%"
