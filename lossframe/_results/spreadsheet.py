"""Fits as rows: the DataFrame of a result, and fits.csv."""

from __future__ import annotations

import csv
import io
from typing import Any

from lossframe._typing import Block, Entry

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "＝", "＋", "－", "＠")


def table_rows(block: Block) -> list[dict[str, Any]]:
    return [_row(entry) for entry in block["fits"]]


def fits_csv(document: Block) -> str:
    """The whole file's fits, then each segment's under its key."""
    rows = []
    for block in (document, *document["segments"]):
        label = ", ".join(f"{name}={value}" for name, value in block.get("key", {}).items())
        segment = {"segment": label} if document["segments"] else {}
        rows += [{**segment, **row} for row in table_rows(block)]
    columns = list(dict.fromkeys(column for row in rows for column in row))
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerows(
        map(_inert, cells) for cells in [columns, *(map(r.get, columns) for r in rows)]
    )
    return out.getvalue()


def _row(entry: Entry) -> dict[str, Any]:
    row = {key: entry[key] for key in ("rank", "family", "status", "k", "nll")}
    row |= entry["criteria"]
    row["weight"] = entry["weight"]
    if "bootstrap" in entry:
        row["wins"] = entry["bootstrap"]["wins"]
        row |= {f"p_{name}": p for name, p in entry["pvalues"].items()}
    for measure, cells in entry["risk"].items():
        for argument, cell in cells.items():
            name = f"{measure}_{argument}"
            row[name] = cell["value"]
            row |= {f"{name}_{key}": cell[key] for key in ("low", "high", "arp")}
    row["params"] = " ".join(f"{name}={value!r}" for name, value in entry["params"].items())
    row["note"] = entry["note"]
    return row


def _inert(cell: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(cell, str) and (
        cell.startswith(_FORMULA_STARTS) or cell.lstrip().startswith(_FORMULA_STARTS)
    ):
        return "'" + cell
    return cell
