"""One risk figure with its interval, for each model or for each segment."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

from lossframe._exhibits.plots.axes import NothingToDraw, end_row, finite, frame, name_rows, scale
from lossframe._exhibits.plots.palette import INK, NEUTRAL, RECOMMENDED_LOOK, Look
from lossframe._exhibits.plots.scene import Scene
from lossframe._exhibits.tables.recommended_tables import booked
from lossframe._exhibits.tables.risk_tables import priced, segment_label
from lossframe._records.risk import Asked, Estimated

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_SEGMENTS = 25
_HUGE = 1e30  # a figure beyond it is drawn as running off the plot
_FURTHEST = 10  # times beyond the estimates that the axis follows an interval


class Row(NamedTuple):
    name: str
    cell: Estimated
    look: Look


def risk(ax: Axes, scene: Scene, asked: Asked) -> None:
    if not scene.fits:
        raise NothingToDraw("No model was fitted.")
    rows = [
        Row(name.strip(), cell, scene.looks.get(name, NEUTRAL))
        for name, cell in priced(scene.document, scene.fits, asked)
    ]
    draw_rows(ax, rows, asked.label, asked.of(scene.document.empirical), "empirical")


def segments(ax: Axes, scene: Scene, asked: Asked) -> None:
    """The largest segments, each by its own recommended distribution."""
    document = scene.document
    fitted = [findings for findings in document.segments if findings.fits and findings.fits[0].rank]
    if not fitted:
        raise NothingToDraw("No segment was fitted. Segments come from --by.")
    largest = sorted(range(len(fitted)), key=lambda i: -fitted[i].data.n)[:MOST_SEGMENTS]
    rows = [
        Row(segment_label(findings), asked.of(risk), RECOMMENDED_LOOK)
        for findings in (fitted[i] for i in sorted(largest))
        if (risk := booked(findings))
    ]
    whole = booked(document)
    draw_rows(ax, rows, asked.label, asked.of(whole).value if whole else None, "whole file")


def draw_rows(
    ax: Axes,
    rows: list[Row],
    label: str,
    reference: float | None,
    of: str,
    least_reach: float = 0.0,
) -> None:
    """The axis runs at least `least_reach` to either side of the reference."""
    left, right, log = _extent(rows, reference)
    if least_reach and reference is not None:
        left, right = min(left, reference - least_reach), max(right, reference + least_reach)
    if reference is not None and math.isfinite(reference):
        ax.axvline(reference, color=INK, linewidth=0.9, linestyle=(0, (3, 2)), label=of)
    for place, row in enumerate(rows):
        _draw_row(ax, place, row, left, right)
    scale(ax, "x", left, right, log=log, room=4)
    name_rows(ax, [row.name for row in rows])
    frame(ax, label + (", log scale" if log else ""), "", "x")


def _extent(rows: list[Row], reference: Any) -> tuple[float, float, bool]:
    values = finite([row.cell.value for row in rows], [reference])
    values = values[values < _HUGE]
    ends = finite(values, [(row.cell.low, row.cell.high) for row in rows])
    if not values.size:
        return 0.0, 1.0, False
    low, high = float(ends.min()), float(ends.max())
    # A row without a dot has a word at the right, which the reference line must not cross.
    spare = 1 if finite([row.cell.value for row in rows]).size == len(rows) else 5
    if values.min() > 0:
        low, high = max(low, values.min() / _FURTHEST), min(high, values.max() * _FURTHEST)
        if high > 8 * low:
            margin = (high / low) ** 0.08
            return low / margin, high * margin**spare, True
    margin = 0.08 * (high - low or abs(high) or 1.0)
    return low - margin, high + margin * spare, False


def _draw_row(ax: Axes, place: int, row: Row, left: float, right: float) -> None:
    value, low, high = row.cell.value, row.cell.low, row.cell.high
    colour = row.look.colour
    mark: dict[str, Any] = {"color": colour, "linestyle": "none", "markersize": 5, "clip_on": False}
    if value is None or math.isinf(value):
        end_row(ax, place, "unknown" if value is None else "infinite")
        if value is not None:
            ax.plot([right], [place], marker=">", **mark)
        return
    if low is not None and high is not None:
        span = [min(max(end, left), right) for end in (low, high)]
        ax.plot(span, [place] * 2, color=colour, linewidth=1.6, linestyle="-")
        for end, arrow, runs_on in ((left, "<", low < left), (right, ">", high > right)):
            if runs_on:
                ax.plot([end], [place], marker=arrow, **mark)
    # Arrowheads are triangles, so every estimate is a dot.
    marker = "o" if value <= right else ">"
    ax.plot([min(value, right)], [place], marker=marker, **mark)
