"""The histogram, under a density estimate or under the models."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from lossframe._exhibits.plots.axes import curve, finite, frame, scale
from lossframe._exhibits.plots.palette import BARS, INK, Look
from lossframe._exhibits.plots.scene import Scene, Trace
from lossframe._exhibits.plots.ticks import round_steps
from lossframe._typing import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BODY = 0.95  # on the money scale, the rest would leave the body a single bar
_POINTS = 300


def histogram(ax: Axes, scene: Scene, log: bool = True) -> None:
    edges = bin_edges(scene, log)
    x = _grid(edges, log)
    estimate = Trace("kernel density estimate", Look(INK), scene.law("kde").pdf(x))
    _draw(ax, scene, edges, [estimate], log)


def density(ax: Axes, scene: Scene, log: bool = True) -> None:
    edges = bin_edges(scene, log)
    x = _grid(edges, log)
    _draw(ax, scene, edges, list(scene.traces(lambda law: law.pdf(x))), log)


def bin_edges(scene: Scene, log: bool) -> Array:
    """No bin cuts through a band."""
    even, known = _even_edges(scene, log), scene.staircase.edges
    if not known.size:
        return even
    if not log and scene.staircase.low < scene.staircase.x[0]:
        known, even = np.append(0.0, known[1:]), even - even[0]
    moved = np.unique(known[np.minimum(known.searchsorted(even * (1 - 1e-9)), known.size - 1)])
    every = known[: max(known.searchsorted(moved[-1]) + 1, 2)]
    return every if every.size <= even.size or moved.size < 2 else moved


def _even_edges(scene: Scene, log: bool) -> Array:
    steps, data = scene.staircase, scene.data
    bins = int(np.clip(2.5 * data.n ** (1 / 3), 6, 60))
    if log:
        return np.geomspace(steps.low, steps.high, bins + 1)
    top = body if (body := steps.quantile(_BODY)) > steps.low else steps.high
    start = data.deductible if steps.low - data.deductible < top - steps.low else steps.low
    # A round width gives each bin the same number of round amounts, on which claims heap.
    span = top - start or top
    width = round_steps(span, bins, (1, 2, 2.5, 5))[0]
    edges = start + width * np.arange(math.ceil(span / width - 1e-9) + 1.0)
    return np.unique(np.minimum(edges, steps.high)) if steps.unplaced else edges


def _grid(edges: Array, log: bool) -> Array:
    # The ends are left out, since a density may be infinite at one.
    return (np.geomspace if log else np.linspace)(edges[0], edges[-1], _POINTS + 2)[1:-1]


def _draw(ax: Axes, scene: Scene, edges: Array, traces: list[Trace], log: bool) -> None:
    """Heights are shares of claims in a bin's width, so that bars and curves are alike."""
    widths = np.diff(np.log(edges) if log else edges)
    usual = float(np.median(widths)) if scene.staircase.edges.size else widths[0]
    heights = scene.staircase.shares(edges) * usual / widths
    ax.stairs(heights, edges, fill=True, color=BARS, linewidth=0, label=scene.claims)
    gaps = np.column_stack([0 * heights, heights, math.nan * heights]).ravel()
    ax.plot(np.repeat(edges[1:], 3), gaps, color="white", linewidth=0.6, linestyle="-", zorder=1.2)
    x, top = _grid(edges, log), heights.max()
    for name, look, values in traces:
        shares = values * usual * (x if log else 1.0)
        curve(ax, x, shares, look, name)
        top = max(top, min(finite(shares).max(initial=0), 1.4 * heights.max()))
    scale(ax, "x", edges[0], edges[-1], log=log)
    scale(ax, "y", 0, 1.05 * top, shares=True)
    height = "per usual bin width" if scene.staircase.edges.size else "per bin"
    frame(ax, scene.amount + (", log scale" if log else ""), f"share of claims {height}", "y")
