"""The tables of `lossframe price`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from lossframe._numbers import exact, figure
from lossframe._ranking.risk import Figure
from lossframe._tables.table import Table

Quote = dict[str, Any]

_FINITE = "  finite ones only"
_DIGITS = 5


def price_sections(quote: Quote, figures: Sequence[Figure]) -> list[Table | str | None]:
    return [
        quote["basis"]["text"],
        _layers_table(quote),
        _limits_table(quote),
        *(_aggregate_tables(quote, figures) if quote["frequency"] else [_HOW_TO_AGGREGATE]),
    ]


_HOW_TO_AGGREGATE = (
    "For the pure premium and aggregate VaR and CTE, add --claims N or --frequency COUNTS.json."
)


def _covers(quote: Quote) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each cover, followed by the same without the models whose mean is infinite."""
    finite = quote["finite_average"]
    for i, row in enumerate([quote["cover"], *quote["layers"]]):
        yield row["label"], row
        if finite:
            yield _FINITE, [finite["cover"], *finite["layers"]][i]


def _money(value: float | None) -> str:
    return figure(value, digits=_DIGITS)


def _range(ends: dict[str, float]) -> str:
    return f"{_money(ends['low'])} to {_money(ends['high'])}"


def _percent(value: float | None) -> str:
    return figure(value) if value is None else f"{figure(100 * value, digits=3)}%"


def _layers_table(quote: Quote) -> Table:
    ties = quote["near_ties"]
    rows = [
        [label, _percent(row["probability"]), _money(row["expected_loss"])]
        + [_range(row["range"]) if row.get("range") else ""] * bool(ties)
        for label, row in _covers(quote)
    ]
    notes = ["Figures take the parameters as known; `lossframe run --risk` gives intervals."]
    if ties:
        notes.append(f"The range is over the {len(ties)} models that the claims cannot tell apart.")
    columns = ["layer", "claims reaching it", "expected loss", *["range"] * bool(ties)]
    return Table("Per claim", columns, rows, notes)


def _limits_table(quote: Quote) -> Table:
    cells: dict[str, Callable[[dict[str, Any]], str]] = {
        "limited mean": lambda row: _money(row["lev"]),
        "ILF": lambda row: figure(row["ilf"]),
        "LER": lambda row: _percent(row["ler"]),
    }
    columns = ["limit", *cells]
    rows = [[exact(row["limit"]), *(f(row) for f in cells.values())] for row in quote["limits"]]
    if finite := quote["finite_average"]:
        columns += ["finite ILF", "finite LER"]
        for line, row in zip(rows, finite["limits"], strict=True):
            line += [cells["ILF"](row), cells["LER"](row)]
    notes = [
        f"ILF is the limited mean over that at {exact(quote['basic_limit'])}. LER is the share of "
        "the mean that a deductible of that size would take away."
    ]
    return Table("Limits", columns, rows, notes, ())


def _aggregate_tables(quote: Quote, figures: Sequence[Figure]) -> list[Table]:
    frequency, above = quote["frequency"], quote["basis"]["above"]
    priced = [(label, row) for label, row in _covers(quote) if row["aggregate"]]
    policies = frequency["policies"]
    book = f" on {policies:,} independent policies" if policies > 1 else ""
    notes = [
        f"{frequency['text']} Expected claims{book}: {figure(frequency['mean'], digits=6)}."
        + (f" These are claims above {exact(above)}." if above else "")
    ]
    premiums = [
        [
            label,
            _money(row["pure_premium"]),
            _money(row["aggregate"]["std"]),
            f"{row['aggregate']['lost_mass']:.0e}" if row["aggregate"]["lost_mass"] else "0",
        ]
        for label, row in priced
    ]
    notes.append("Lost mass is the probability of a total beyond the grid.")
    measures = list(dict.fromkeys(f.measure for f in figures))
    risks = [
        [
            label * (i == 0),
            f"{100 * level:.10g}%",
            *(figure(Figure(m, level).cell(row["aggregate"]["risk"])) for m in measures),
        ]
        for label, row in priced
        for i, level in enumerate(dict.fromkeys(f.argument for f in figures))
    ]
    return [
        Table("Premium", ["layer", "pure premium", "std. dev.", "lost mass"], premiums, notes),
        Table("Aggregate risk", ["layer", "level", *(m.label for m in measures)], risks),
    ]
