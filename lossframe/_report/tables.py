"""The tables that only a page has room for. Their cells are worded as the terminal's are."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

from lossframe._comparison.verdict import criterion_label
from lossframe._numbers import UNKNOWN, chance, figure, percent, share
from lossframe._ranking.order import distinct_models
from lossframe._tables import data_tables, risk_tables
from lossframe._tables.fit_tables import criterion_text, score_text
from lossframe._tables.table import Table, error_of, estimate, interval
from lossframe._typing import Block, Entry


class _Column(NamedTuple):
    heading: str
    value: Callable[[Entry], Any]
    text: Callable[[Any], str] = str


def ranking(block: Block, rank_by: str, most: int | None = None) -> Table | None:
    if not (fitted := [entry for entry in block["fits"] if entry["rank"]][:most]):
        return None
    best = fitted[0]
    names = sorted(best["criteria"], key=lambda name: name in best["pvalues"])
    names = names if most is None else list(dict.fromkeys(["nll", rank_by]))
    least = best["criteria"].get(rank_by)

    def behind(entry: Entry) -> float | None:
        score = entry["criteria"].get(rank_by)
        return None if None in (score, least) or math.isinf(least) else round(score - least, 9)

    lead = _Column(
        f"Δ {criterion_label(rank_by)}",
        behind,
        (lambda value: figure(value, digits=3)) if rank_by in best["pvalues"] else _difference,
    )
    columns = [_Column("weight", lambda e: e["weight"] or 1e-300, share), lead]
    columns.append(_Column("k", lambda e: e["k"]))
    table = _by_model("", fitted, columns)
    return replace(
        table,
        columns=[*table.columns, *map(criterion_label, names)],
        rows=[
            [*row, *(criterion_text(entry, name) for name in names)]
            for row, entry in zip(table.rows, fitted, strict=True)
        ],
        sort_keys=[
            [*keys, *map(entry["criteria"].get, names)]
            for keys, entry in zip(table.sort_keys, fitted, strict=True)
        ],
        row_notes=[status_note(entry) for entry in fitted],
    )


def status_note(entry: Entry) -> str:
    flags = ["BOUNDARY"] if entry["status"] == "boundary" else []
    flags += ["infinite mean"] if (entry.get("tail_index") or math.inf) <= 1 else []
    return " · ".join(filter(None, [*flags, entry["note"]]))


def failures(block: Block) -> Table | None:
    rows = [[e["family"], e["note"]] for e in block["fits"] if not e["rank"]]
    return Table("Not fitted", ["model", "why"], rows, (), (0, 1)) if rows else None


def bootstrap(block: Block) -> Table | None:
    if "bootstrap" not in block:
        return None
    fitted = [entry for entry in block["fits"] if "bootstrap" in entry]
    columns = [
        _Column("wins", lambda e: e["bootstrap"]["wins"], share),
        *map(_pvalue_column, fitted[0]["pvalues"]),
        _Column("at a boundary", lambda e: e["bootstrap"]["boundary"], "{:,}".format),
        _Column(
            "failed refits",
            lambda e: e["bootstrap"]["failed"] + e["bootstrap"]["failed_simulations"],
            "{:,}".format,
        ),
    ]
    return _by_model("", fitted, columns)


def risk_by_figure(block: Block, entries: list[Entry]) -> list[Table]:
    """The terminal's risk table, cut into one table for each figure."""
    settings = block["settings"]
    return [
        Table(asked["label"], table.columns[1:], [row[1:] for row in table.rows])
        for asked in settings["figures"]
        for table in [risk_tables.risk_table(block, {**settings, "figures": [asked]}, entries)]
    ]


def risk_of_every_model(block: Block) -> Table:
    fitted = [entry for entry in block["fits"] if entry["rank"]]
    figures = block["settings"]["figures"]
    rows, keys = [], []
    for entry in fitted:
        cells = [risk_tables.at(entry["risk"], asked) for asked in figures]
        texts = [text for cell in cells for text in (estimate(cell), share(cell["arp"]))]
        rows.append([str(entry["rank"]), entry["family"], *texts])
        keys.append([entry["rank"], None, *(c[key] for c in cells for key in ("value", "arp"))])
    columns = ["#", "model", *(text for asked in figures for text in (asked["label"], "ARP"))]
    seen = [f"{f['label']} {figure(risk_tables.at(block['empirical'], f))}" for f in figures]
    return Table("", columns, rows, [f"Empirical: {'; '.join(seen)}."], (1,), keys)


def correlations(entry: Entry) -> Table | None:
    """The lower triangle, among the parameters that have a standard error."""
    free = [(i, name, se) for i, (name, se) in enumerate(entry["se"].items()) if se]
    rows = []
    for place, (i, name, se) in enumerate(free[1:], 1):
        cells = [_correlation(entry["cov"][i][j], se, other) for j, _, other in free[:place]]
        rows.append([name, *cells, *[""] * (len(free) - 1 - place)])
    return Table("", ["correlation", *(name for _, name, _ in free[:-1])], rows) if rows else None


def summary(data: dict[str, Any]) -> list[Table]:
    """The terminal's two halves, apart, so that a phone can stack them."""
    whole = data_tables.summary_table(data)
    half = len(whole.columns) // 2
    return [
        Table("", whole.columns[side], [row[side] for row in whole.rows])
        for side in (slice(half), slice(half, None))
    ]


def segments(document: Block) -> Table | None:
    """The terminal's table, with an interval beside each figure."""
    if (table := risk_tables.segments_table(document)) is None:
        return None
    settings = document["settings"]
    first = len(table.columns) - len(settings["figures"])

    def woven(cells: Sequence[Any], between: Sequence[Any]) -> list[Any]:
        return [*cells[:first], *chain(*zip(cells[first:], between, strict=False))]

    rows, keys = [], []
    blocks = [*document["segments"], document]
    for block, row, own in zip(blocks, table.rows, table.sort_keys, strict=True):
        risk = block["fits"][0]["risk"] if block["fits"] else {}
        cells = [risk_tables.at(risk, asked) for asked in settings["figures"]]
        rows.append(woven(row, [interval(cell, cell and error_of(cell)) for cell in cells]))
        keys.append(woven(own, [cell and cell["high"] for cell in cells]))
    columns = woven(table.columns, [f"{percent(settings['confidence'])} interval"] * len(cells))
    return replace(table, title="", columns=columns, rows=rows, sort_keys=keys)


def segment_fits(document: Block) -> Table | None:
    """The best model of each segment, beside the segment's own empirical figures."""
    figures, rows = document["settings"]["figures"], []
    for segment in document["segments"]:
        for best, weight in distinct_models(segment["fits"])[:1]:
            params = [f"{n} {figure(v, best['se'][n])}" for n, v in best["params"].items()]
            seen = [figure(risk_tables.at(segment["empirical"], asked)) for asked in figures]
            label = risk_tables.segment_label(segment)
            rows.append([label, best["family"], ", ".join(params), share(weight), *seen])
    columns = ["segment", "best model", "parameters", "weight"]
    columns += [f"empirical {asked['label']}" for asked in figures]
    return Table("", columns, rows, (), (0, 1, 2)) if rows else None


def _by_model(title: str, entries: list[Entry], columns: list[_Column]) -> Table:
    keys = [[entry["rank"], None, *(c.value(entry) for c in columns)] for entry in entries]
    rows = [
        [str(entry["rank"]), entry["family"]]
        + [column.text(value) for column, value in zip(columns, own[2:], strict=True)]
        for entry, own in zip(entries, keys, strict=True)
    ]
    return Table(title, ["#", "model", *(c.heading for c in columns)], rows, (), (1,), keys)


def _pvalue_column(name: str) -> _Column:
    return _Column(f"p {criterion_label(name)}", lambda entry: entry["pvalues"].get(name), chance)


def _difference(value: float | None) -> str:
    return score_text(value and round(value, 2) + 0.0)


def _correlation(covariance: float | None, one: float, other: float) -> str:
    return UNKNOWN if covariance is None else f"{covariance / one / other:.3f}"
