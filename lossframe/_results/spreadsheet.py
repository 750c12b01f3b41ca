"""Fits and prices as rows: the DataFrame of a result, and its CSV files."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Mapping
from typing import Any

from lossframe._fits.factors.relativities import COLUMNS, shown_relativities
from lossframe._records.fits import FitRecord
from lossframe._records.pricing import LayerPrice, Pricing
from lossframe._records.risk import Ranged
from lossframe._records.run import Document, Findings

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "＝", "＋", "－", "＠")


def table_rows(findings: Findings) -> list[dict[str, Any]]:
    return [_row(fit) for fit in findings.fits]


def fits_csv(document: Document) -> str:
    """The whole file's fits, then each segment's under its key."""
    return as_csv(
        {"segment": part.label, **row} if document.segments else row
        for part in (document, *document.segments)
        for row in table_rows(part)
    )


def relativities_csv(document: Document) -> str:
    """The whole file's, then each segment's under its key."""
    return as_csv(
        ({"segment": part.label} if document.segments else {})
        | dict(zip(COLUMNS, row, strict=False))
        for part in (document, *document.segments)
        for row in shown_relativities(part, document.settings.confidence)
    )


def prices_csv(pricing: Pricing) -> str:
    return as_csv(_price_row(layer, pricing) for layer in pricing.layers or [pricing.cover])


def as_csv(records: Iterable[Mapping[str, Any]]) -> str:
    rows = list(records)
    columns = list(dict.fromkeys(column for row in rows for column in row))
    out = io.StringIO()
    csv.writer(out).writerows(
        map(inert, cells) for cells in [columns, *(map(r.get, columns) for r in rows)]
    )
    return out.getvalue()


def _row(fit: FitRecord) -> dict[str, Any]:
    row = {key: getattr(fit, key) for key in ("rank", "family", "status", "k", "nll")}
    row |= {**fit.criteria, "weight": fit.weight}
    if fit.bootstrap:
        row |= {"wins": fit.bootstrap.wins, **{f"p_{name}": p for name, p in fit.pvalues.items()}}
    for measure, cells in fit.risk.items():
        for argument, cell in cells.items():
            figures = {"": cell.value, "_low": cell.low, "_high": cell.high, "_arp": cell.arp}
            row |= {f"{measure}_{argument}{end}": value for end, value in figures.items()}
    params = " ".join(f"{name}={value!r}" for name, value in fit.params.items())
    return row | {"params": params, "note": fit.note}


def _price_row(layer: LayerPrice, pricing: Pricing) -> dict[str, Any]:
    row: dict[str, Any] = {"layer": layer.label, "model": pricing.model}
    row |= {key: getattr(layer, key) for key in ("limit", "attachment", "aad", "aal")}
    per_claim = Ranged(layer.expected_loss, layer.interval.low, layer.interval.high)
    others = {
        "ground_up": layer.ground_up or None,
        "on_policy_terms": layer.on_policy_terms or None,
    }
    if layer.methods:
        others |= {"experience": layer.methods.experience, "exposure": layer.methods.exposure}
    for name, cell in (
        ("expected_annual_loss", layer.expected_annual_loss),
        ("premium", layer.premium),
        ("loss_per_claim", per_claim),
        *((name, cell) for name, cell in others.items() if cell),
    ):
        ends = (cell.value, cell.low, cell.high) if cell else (None,) * 3
        row |= dict(zip((name, f"{name}_low", f"{name}_high"), ends, strict=True))
    plain = "loaded_premium", "burning_cost", "rate_on_line", "return_period", "exhaustion"
    row |= {key: getattr(layer, key) for key in plain}
    row["basis"] = pricing.basis.terms
    for measure, cells in layer.aggregate.risk.items() if layer.aggregate else ():
        row |= {f"{measure}_{level}": value for level, value in cells.items()}
    return row


def inert(cell: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(cell, str) and (
        cell.startswith(_FORMULA_STARTS) or cell.lstrip().startswith(_FORMULA_STARTS)
    ):
        return "'" + cell
    return cell
