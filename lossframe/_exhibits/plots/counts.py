"""Observed counts against expected ones."""

from __future__ import annotations

import math
from statistics import NormalDist
from typing import TYPE_CHECKING

import numpy as np

from lossframe._exhibits.plots.axes import (
    NothingToDraw,
    curve,
    finite,
    frame,
    guide,
    name_ticks,
    scale,
)
from lossframe._exhibits.plots.canvas import Canvas
from lossframe._exhibits.plots.palette import BAND, BARS, MUTED
from lossframe._exhibits.plots.scene import Scene
from lossframe._records.claims import Frequencies
from lossframe._typing import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TICK_LETTERS = 52  # that fit along the axis


def histogram(ax: Axes, scene: Scene, log: bool = True) -> None:
    cells = _cells(scene)
    observed = np.array(cells.observed, dtype=float)
    floor = observed[observed > 0].min() / 2 if log else 0.0
    _bars(ax, np.full(observed.size, floor), np.maximum(observed, floor), BARS, MUTED, "")
    scale(ax, "y", floor, observed.max() * (1.3 if log else 1.05), log=log)
    _label(ax, scene, "frequency, log scale" if log else "frequency")


def rootogram(ax: Axes, scene: Scene, model: str | None = None) -> None:
    """Tukey's hanging rootogram, of `model` or else the first of the scene's."""
    if not scene.data.counts:
        raise NothingToDraw("A rootogram is for counts. For amounts, use the density plot.")
    fit = next((e for e in scene.fits if model in (None, e.family)), None)
    if fit is None or not fit.expected:
        raise NothingToDraw("A rootogram needs a model that was fitted, and this one failed.")
    cells = _cells(scene)
    observed, expected = np.sqrt(cells.observed), np.sqrt(np.array(fit.expected, float))
    places, ends = np.arange(observed.size), [-0.7, observed.size - 0.3]
    # The root of a Poisson count has a standard deviation near a half.
    reach = NormalDist().inv_cdf((1 + scene.confidence) / 2) / 2
    band = f"rough {100 * scene.confidence:g}% band"
    ax.fill_between(ends, -reach, reach, color=BAND, linewidth=0, label=band)
    feet, look = expected - observed, scene.looks[fit.family]
    tint = "#" + bytes(round(191.25 + part / 4) for part in bytes.fromhex(look.colour[1:])).hex()
    _bars(ax, feet, expected, tint, look.colour, "observed")
    guide(ax, ends, [0, 0])
    curve(ax, places, expected, look, fit.family, marker=look.marker, markersize=3)
    shown = finite(expected, feet, [-reach, reach])
    margin = 0.04 * np.ptp(shown)
    scale(ax, "y", shown.min() - margin, shown.max() + margin)
    _label(ax, scene, "square root of frequency")


def _cells(scene: Scene) -> Frequencies:
    if scene.document.frequencies is None:
        raise NothingToDraw("These counts could not be fitted, so their frequencies were not kept.")
    return scene.document.frequencies


def _bars(ax: Axes | Canvas, feet: Array, tops: Array, face: str, edge: str, label: str) -> None:
    if isinstance(ax, Canvas):
        places = np.arange(float(feet.size))
        ax.bar(
            places, tops - feet, 0.76, feet, color=face, edgecolor=edge, linewidth=0.5, label=label
        )
        return
    from matplotlib.collections import PolyCollection

    corners = [
        [(x - 0.38, foot), (x - 0.38, top), (x + 0.38, top), (x + 0.38, foot)]
        for x, (foot, top) in enumerate(zip(feet, tops, strict=True))
    ]
    bars = PolyCollection(corners, facecolor=face, edgecolor=edge, linewidth=0.5, label=label)
    ax.add_collection(bars)


def _label(ax: Axes, scene: Scene, ylabel: str) -> None:
    names = _cells(scene).labels
    step = math.ceil(len(names) * (max(map(len, names)) + 1) / _TICK_LETTERS)
    name_ticks(ax, "x", range(0, len(names), step), names[::step])
    ax.set_xlim(-0.7, len(names) - 0.3)
    grouped = ", large counts grouped" if any("-" in name for name in names) else ""
    frame(ax, (scene.data.column or "count") + grouped, ylabel, "y")
