"""Risk figures by model, and by segment."""

from __future__ import annotations

from dataclasses import replace

from lossframe._exhibits.tables.recommended_tables import booked
from lossframe._exhibits.tables.table import Table, estimate, its_range
from lossframe._fits.ranking.order import criterion_label, distinct_models, near_ties
from lossframe._numbers import UNKNOWN, counted, exact, figure, first_few, percent, share
from lossframe._records.claims import SHARES
from lossframe._records.fits import BOUNDARY, FitRecord
from lossframe._records.risk import Asked, Compared, Estimated, FitFigure
from lossframe._records.run import Document, Findings
from lossframe._results.models import RECOMMENDED

_FEWEST_LEADERS, _MOST_LEADERS = 3, 6
_MOST_EXCUSED = 10  # segments whose reason for having no fit is spelled out


def leaders(findings: Findings) -> list[FitRecord]:
    """The best few different models, including those too close to the best to set aside."""
    models = distinct_models(findings.fits)
    if not models:
        return []
    chosen = [fit for fit, _ in models[:_FEWEST_LEADERS]] + near_ties(models)
    return list({fit.family: fit for fit in chosen}.values())[:_MOST_LEADERS]


def priced(findings: Findings, fits: list[FitRecord], asked: Asked) -> list[tuple[str, Estimated]]:
    """One figure as recommended, and by these models, the density estimate and the average."""
    cells: list[tuple[str, Estimated]] = [(fit.family, asked.of(fit.risk)) for fit in fits]
    if findings.recommended:
        cells.insert(0, (RECOMMENDED, asked.of(findings.recommended.risk)))
    for name, reference in findings.references.items():
        seen = asked.of(reference.risk)
        cells += [(name, Compared(seen.value, None, None, seen.arp))] * (name != "empirical")
    if findings.average and len(findings.average.models) > 1:
        cells.append(("model average", cell := asked.of(findings.average.risk)))
        cells += [("  finite ones only", cell.finite)] if cell.finite else []
    return cells


def risk_table(
    findings: Findings, figures: list[Asked], confidence: float, fits: list[FitRecord]
) -> Table:
    rows = []
    for asked in figures:
        rows.append([asked.label, "empirical", figure(asked.of(findings.empirical)), "", ""])
        rows += [_row(name, cell) for name, cell in priced(findings, fits, asked)]
    columns = ["", "model", "value", f"{percent(confidence)} interval", "ARP"]
    return Table("Risk", columns, rows, risk_notes(findings), (0, 1))


def risk_notes(findings: Findings) -> list[str]:
    data, average = findings.data, findings.average
    notes = ["ARP is the distance from the empirical figure, as a share of it."]
    is_averaged = average and len(average.models) > 1
    if findings.bootstrap is not None:
        but = ", but the average's are from the delta method" if is_averaged else ""
        notes.append(f"The families' intervals are from the bootstrap{but}.")
    if findings.factors:
        notes.append(
            "Figures are for the file's own mix of risks. `lossframe price --for` takes one."
        )
    if data.deductible:
        notes.append(
            "Figures are for a claim that reaches the file, above the smallest deductible of "
            f"{exact(data.deductible)}. They are ground-up and uncapped."
        )
    elif data.censored:
        notes.append("Figures are ground-up and uncapped.")
    if average and is_averaged:
        if heavy := average.infinite_mean.models:
            names = first_few(heavy)
            weight = figure(100 * average.infinite_mean.weight, digits=2)
            notes.append(
                f"The average has an infinite mean, or one finite only in name, from {names}, "
                f"with {weight}% of the weight."
            )
        if average.left_out:
            left_out = counted(average.left_out, "model")
            notes.append(f"The average leaves out {left_out} with next to no weight.")
    return notes


def segment_label(segment: Findings) -> str:
    return ", ".join(segment.key.values())


def segments_table(document: Document, most_figures: int | None = None) -> Table | None:
    """Where not every figure has room, each measure is shown at its highest level."""
    if not (segments := document.segments):
        return None
    figures = document.settings.figures
    if most_figures is not None and len(figures) > most_figures:
        ordered = sorted(figures, key=lambda asked: float(asked.argument))
        figures = list({asked.measure: asked for asked in ordered}.values())[:most_figures]
    rows, notes = [], []
    keys: list[list[float | None]] = []
    for label, findings in [*((segment_label(s), s) for s in segments), ("(whole file)", document)]:
        row = [label, exact(findings.data.n)]
        keys.append([None, findings.data.n, None])
        if (risk := booked(findings)) is not None:
            best = findings.fits[0]
            row.append(best.family + (" *" if best.status == BOUNDARY else ""))
            row += [estimate(asked.of(risk)) for asked in figures]
            keys[-1] += [asked.of(risk).value for asked in figures]
        else:
            keys[-1] += [None] * len(figures)
            row += ["not fitted", *[UNKNOWN] * len(figures)]
            reason = findings.fits[0].note if findings.fits else findings.warnings[0]
            notes.append(f"{label}: {reason}")
        rows.append(row)
    if len(notes) > _MOST_EXCUSED:
        notes[_MOST_EXCUSED:] = [f"{len(notes) - _MOST_EXCUSED:,} more were not fitted."]
    if document.holdout and (unsplit := [s for s in segments if s.fits and not s.holdout]):
        notes.append(
            f"There is no holdout for {first_few(list(map(segment_label, unsplit)))}, whose claims "
            "are too few or cannot be split. Fits there are ranked by "
            f"{criterion_label(unsplit[0].ranked_by(document.settings))}."
        )
    if any(row[2].endswith("*") for row in rows):
        notes.append("* boundary: the likelihood keeps rising towards a limit.")
    if document.recommended:
        notes.append("Figures are the recommended ones. A thin segment borrows the file's tail.")
    columns = [
        ", ".join(segments[0].key),
        "rows" if document.data.counts else "claims",
        "best model",
        *(f.label for f in figures),
    ]
    return Table("Segments", columns, rows, notes, (0, 2), keys)


def segment_ranges_table(document: Document) -> Table | None:
    """Where there is room for little: one figure of each segment, with its interval."""
    if not (table := segments_table(document, most_figures=1)) or len(table.columns) < 4:
        return table
    [asked] = [one for one in document.settings.figures if one.label == table.columns[-1]]
    risks = [booked(findings) for findings in (*document.segments, document)]
    rows = [
        [*row, its_range(asked.of(risk)) if risk else UNKNOWN]
        for row, risk in zip(table.rows, risks, strict=True)
    ]
    columns = [*table.columns, f"{percent(document.settings.confidence)} interval"]
    return replace(table, columns=columns, rows=rows, sort_keys=())


def _row(name: str, cell: Estimated) -> list[str]:
    arp = share(cell.arp) if isinstance(cell, Compared | FitFigure) else ""
    return ["", name, estimate(cell), its_range(cell), arp]


def exposure_curves_table(document: Document) -> Table | None:
    if not (curves := document.exposure_curves):
        return None
    rows = [
        [
            "the claims' own" if name == "empirical" else name,
            *(figure(cell, digits=3) for cell in (curve.mean, curve.total_loss, *curve.below)),
        ]
        for name, curve in curves.items()
    ]
    columns = ["curve", "mean", "total loss", *(f"G({share:.0%})" for share in SHARES)]
    note = "G is the share of the mean that lies under that share of the sum insured."
    return Table("Exposure curves", columns, rows, [note])
