"""Risk figures by model, and by segment."""

from __future__ import annotations

from typing import Any

from lossframe._comparison.verdict import near_ties
from lossframe._numbers import UNKNOWN, counted, exact, figure, first_few, percent, share
from lossframe._ranking.order import distinct_models
from lossframe._tables.table import Table, error_of, estimate, interval
from lossframe._typing import Block, Entry

_FEWEST_LEADERS, _MOST_LEADERS = 3, 6
_MOST_EXCUSED = 10  # segments whose reason for having no fit is spelled out


def leaders(block: Block) -> list[Entry]:
    """The best few different models, including those too close to the best to set aside."""
    models = distinct_models(block["fits"])
    if not models:
        return []
    chosen = [entry for entry, _ in models[:_FEWEST_LEADERS]] + near_ties(models)
    return list({entry["family"]: entry for entry in chosen}.values())[:_MOST_LEADERS]


def at(table: dict[str, Any], asked: dict[str, str]) -> Any:
    """The cell of a risk table for one of `settings["figures"]`."""
    return table.get(asked["measure"], {}).get(asked["argument"])


def priced(
    block: Block, entries: list[Entry], asked: dict[str, str]
) -> list[tuple[str, dict[str, Any]]]:
    """One figure by each of these models, by the density estimate, and by the model average."""
    models = [(entry["family"], entry) for entry in entries]
    models += [pair for pair in block.get("references", {}).items() if pair[0] != "empirical"]
    cells = [(name, at(model["risk"], asked)) for name, model in models]
    if block["average"] and len(block["average"]["models"]) > 1:
        cells.append(("model average", cell := at(block["average"]["risk"], asked)))
        cells += [("  finite ones only", cell["finite"])] if cell.get("finite") else []
    return cells


def risk_table(block: Block, settings: dict[str, Any], entries: list[Entry]) -> Table:
    rows = []
    for asked in settings["figures"]:
        rows.append([asked["label"], "empirical", figure(at(block["empirical"], asked)), "", ""])
        rows += [_row(name, cell) for name, cell in priced(block, entries, asked)]
    columns = ["", "model", "value", f"{percent(settings['confidence'])} interval", "ARP"]
    return Table("Risk", columns, rows, risk_notes(block), (0, 1))


def risk_notes(block: Block) -> list[str]:
    data, average = block["data"], block["average"]
    notes = ["ARP is the distance from the empirical figure, as a share of it."]
    is_averaged = average and len(average["models"]) > 1
    if "bootstrap" in block:
        but = ", but the average's are from the delta method" if is_averaged else ""
        notes.append(f"Intervals are from the bootstrap{but}.")
    if data["deductible"]:
        notes.append(
            "Figures are for a claim that reaches the file, above the smallest deductible of "
            f"{exact(data['deductible'])}. They are ground-up and uncapped."
        )
    elif data["censored"]:
        notes.append("Figures are ground-up and uncapped.")
    if is_averaged:
        if heavy := average["infinite_mean"]["models"]:
            names = first_few(heavy)
            weight = figure(100 * average["infinite_mean"]["weight"], digits=2)
            notes.append(
                f"The average has an infinite mean, or one finite only in name, from {names}, "
                f"with {weight}% of the weight."
            )
        if average["left_out"]:
            left_out = counted(average["left_out"], "model")
            notes.append(f"The average leaves out {left_out} with next to no weight.")
    return notes


def segment_label(segment: Block) -> str:
    return ", ".join(segment["key"].values())


def segments_table(document: Block, most_figures: int | None = None) -> Table | None:
    """Where not every figure has room, each measure is shown at its highest level."""
    if not (segments := document["segments"]):
        return None
    figures = document["settings"]["figures"]
    if most_figures is not None and len(figures) > most_figures:
        ordered = sorted(figures, key=lambda asked: float(asked["argument"]))
        figures = list({asked["measure"]: asked for asked in ordered}.values())[:most_figures]
    rows, notes = [], []
    keys: list[list[float | None]] = []
    for label, block in [*((segment_label(s), s) for s in segments), ("(whole file)", document)]:
        row = [label, exact(block["data"]["n"])]
        keys.append([None, block["data"]["n"], None])
        if block["fits"] and (best := block["fits"][0])["rank"]:
            row.append(best["family"] + (" *" if best["status"] == "boundary" else ""))
            row += [estimate(at(best["risk"], asked)) for asked in figures]
            keys[-1] += [at(best["risk"], asked)["value"] for asked in figures]
        else:
            keys[-1] += [None] * len(figures)
            row += ["not fitted", *[UNKNOWN] * len(figures)]
            reason = block["fits"][0]["note"] if block["fits"] else block["warnings"][0]
            notes.append(f"{label}: {reason}")
        rows.append(row)
    if len(notes) > _MOST_EXCUSED:
        notes[_MOST_EXCUSED:] = [f"{len(notes) - _MOST_EXCUSED:,} more were not fitted."]
    if any(row[2].endswith("*") for row in rows):
        notes.append("* boundary: the likelihood keeps rising towards a limit.")
    columns = [
        ", ".join(segments[0]["key"]),
        "rows" if document["data"]["counts"] else "claims",
        "best model",
        *(f["label"] for f in figures),
    ]
    return Table("Segments", columns, rows, notes, (0, 2), keys)


def _row(name: str, cell: dict[str, Any]) -> list[str]:
    arp = share(cell["arp"]) if "arp" in cell else ""
    return ["", name, estimate(cell), interval(cell, error_of(cell)), arp]
