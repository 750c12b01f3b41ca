"""What was read, and what it looks like."""

from __future__ import annotations

from typing import NamedTuple

from lossframe._exhibits.tables.table import Table
from lossframe._numbers import counted, exact, figure, first_few, listed, share
from lossframe._records.claims import Data

_STATISTICS = {
    "count": "count",
    "sum": "sum",
    "mean": "mean",
    "se": "std. error",
    "sd": "std. dev.",
    "skewness": "skewness",
    "min": "minimum",
    "q1": "1st quartile",
    "median": "median",
    "q3": "3rd quartile",
    "max": "maximum",
    "kurtosis": "ex. kurtosis",
}


class WindowWords(NamedTuple):
    """What the terminal and the report say of a file that large losses cannot reach."""

    heading: str
    largest: str
    unseen: str
    in_plots: str
    subject: str


def window_words(data: Data) -> WindowWords | None:
    if not data.window.hides_large_losses:
        return None
    top, floor = exact(data.window.high), f" above {exact(data.deductible)}" * bool(data.deductible)
    return WindowWords(
        heading="Ceiling",
        largest=f"The largest ceiling is {top}.",
        unseen=f"No loss over {top} reaches the file.",
        in_plots=f"Models are cut off at the ceiling of {top}, as the claims are.",
        subject=f"one loss{floor}, under or over the ceiling",
    )


def data_sentences(data: Data) -> list[str]:
    what = counted(data.n, "count" if data.counts else "claim")
    rows = "" if data.rows == data.n else f" in {counted(data.rows, 'row')}"
    if data.developed:
        what, rows = counted(round(data.n), "ultimate claim"), f", for {data.rows:,} reported,"
    column = f", column {data.column}" if data.column else ""
    sentences = [f"{what}{rows}" + (f" from {data.source}{column}." if data.source else ".")]
    if data.developed and data.fitted:
        sentences.append(
            f"Their amounts are uncertain, so fits count them as {data.fitted:,.0f} known claims."
        )
    if data.deductible:
        sentences.append(f"The smallest deductible is {exact(data.deductible)}.")
    if data.censored:
        sentences.append(f"At a limit: {counted(round(data.censored, 1), 'claim')}.")
    if words := window_words(data):
        sentences.append(words.largest)
    if data.open:
        sentences.append(f"Open, and shown as recorded: {counted(data.open, 'claim')}.")
    if data.banded:
        sentences.append(f"Known only within a band: {counted(data.banded, 'claim')}.")
    if data.atoms:
        sentences.append(atoms_sentence(data))
    if dropped := [f"{n:,} {why.replace('_', ' ')}" for why, n in data.dropped.items()]:
        sentences.append(f"Rows dropped: {listed(dropped)}.")
    return sentences + list(data.notes)


def atoms_sentence(data: Data) -> str:
    largest = sorted(data.atoms, key=lambda atom: -atom.share)
    named = first_few([f"{atom.amount:,.12g} ({share(atom.share)})" for atom in largest], 6)
    return (
        f"Atoms, each with its own probability: {named}. Parameters, criteria and tests are of the "
        f"other {exact(data.fitted)} claims. Risk figures and prices include the atoms."
    )


def summary_table(data: Data) -> Table:
    """The claims' summary, in two halves side by side so that it takes six lines."""
    summary, logs = data.summary, data.summary.log
    lines = []
    for key, label in _STATISTICS.items():
        shown = (
            figure
            if key in ("skewness", "kurtosis") or (data.counts and key != "sum" and key != "count")
            else exact
        )
        line = [label, shown(getattr(summary, key))]
        lines.append(
            [*line, (exact if key in ("count", "sum") else figure)(getattr(logs, key))]
            if logs
            else line
        )
    columns = ["", "amounts", "logs"] if logs else ["", "counts"]
    half = len(lines) // 2
    rows = [left + right for left, right in zip(lines[:half], lines[half:], strict=True)]
    return Table("Data", columns * 2, rows, data_sentences(data), (0, len(columns)))


def years_table(data: Data) -> Table | None:
    if not data.timeline:
        return None
    keys = ("n", "sum", "mean", "median", "max")
    rows = [
        [year, *(exact(getattr(row, k), 0) for k in keys)]
        for year, row in data.timeline.years.items()
    ]
    return Table("By year", ["year", "claims", "sum", "mean", "median", "maximum"], rows)
