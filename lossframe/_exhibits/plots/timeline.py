"""Claims per month, and amounts per year."""

from __future__ import annotations

import calendar
import math
from typing import TYPE_CHECKING

import numpy as np

from lossframe._exhibits.plots.axes import NothingToDraw, frame, name_ticks, scale
from lossframe._exhibits.plots.palette import BARS, INK, MUTED
from lossframe._exhibits.plots.scene import Scene
from lossframe._records.claims import Timeline

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TICKS = 7


def months(ax: Axes, scene: Scene) -> None:
    counts = _timeline(scene).months
    if not counts:
        raise NothingToDraw("Only the year of each claim is known.")
    names, heights = list(counts), np.array(list(counts.values()), dtype=float)
    edges = np.arange(len(names) + 1.0)
    ax.stairs(heights, edges, fill=True, color=BARS, linewidth=0)
    ax.stairs(heights, edges, color=MUTED, linewidth=0.8, baseline=None)
    if len(names) > 24:
        ticks = [(float(i), name[:-3]) for i, name in enumerate(names) if name.endswith("-01")]
    else:
        ticks = [
            (i + 0.5, f"{calendar.month_abbr[int(name[-2:])]} {name[:-3]}")
            for i, name in enumerate(names)
        ][:: math.ceil(len(names) / 5)]
    _ticks(ax, ticks)
    ax.set_xlim(0, len(names))
    scale(ax, "y", 0, 1.05 * heights.max())
    frame(ax, "month", "claims", "y")


def years(ax: Axes, scene: Scene) -> None:
    """Boxes span the quartiles, and whiskers the smallest and largest claims."""
    rows = _timeline(scene).years
    at = np.array([int(year) for year in rows], dtype=float)
    low, q1, median, q3, high = (
        np.array([getattr(row, key) for row in rows.values()], dtype=float)
        for key in ("min", "q1", "median", "q3", "max")
    )
    if np.isnan([q1, median, q3]).any():
        raise NothingToDraw("The bands leave the quartiles of a year unknown.")
    low, high = np.fmin(low, q1), np.fmax(high, q3)
    ax.vlines(at, low, high, color=MUTED, linewidth=0.8, zorder=1)
    ax.bar(at, q3 - q1, 0.6, q1, color=BARS, edgecolor=MUTED, linewidth=0.6, zorder=2)
    ax.hlines(median, at - 0.3, at + 0.3, color=INK, linewidth=1.5, zorder=3)
    _ticks(ax, [(year, f"{year:.0f}") for year in np.arange(at[0], at[-1] + 1).tolist()])
    ax.set_xlim(at[0] - 0.7, at[-1] + 0.7)
    if scene.data.counts:
        scale(ax, "y", 0, 1.05 * high.max())
        frame(ax, "year", scene.data.column or "count", "y")
    else:
        scale(ax, "y", low.min() / 1.3, high.max() * 1.3, log=True)
        frame(ax, "year", f"{scene.amount}, log scale", "y")


def _timeline(scene: Scene) -> Timeline:
    if not scene.data.timeline:
        raise NothingToDraw("This plot needs the dates of the claims. Give --date.")
    return scene.data.timeline


def _ticks(ax: Axes, ticks: list[tuple[float, str]]) -> None:
    kept = ticks[:: math.ceil(len(ticks) / _MOST_TICKS)]
    name_ticks(ax, "x", [place for place, _ in kept], [name for _, name in kept])
