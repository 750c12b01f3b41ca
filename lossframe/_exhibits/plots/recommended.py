"""The recommended distribution: its survival curve, and its tail index by threshold."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from lossframe._exhibits.plots.axes import NothingToDraw, curve, finite, frame, guide, scale
from lossframe._exhibits.plots.palette import BAND, INK, MUTED, RECOMMENDED_LOOK, Look
from lossframe._exhibits.plots.scene import Scene
from lossframe._fits.recommended.ensemble import ranged
from lossframe._numbers import percent
from lossframe._records.recommended import Tails
from lossframe._results.models import RECOMMENDED

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS, _DOTS = 100, 160
_FROM = 0.5  # the level at which the picture starts
_BEYOND = 10  # times rarer than the largest claim, at which it ends
_LIGHTEST = 30.0


def survival(ax: Axes, scene: Scene) -> None:
    _tail(scene)
    central, draws = scene.models.ensemble
    least = 1 / (_BEYOND * max(scene.data.n, 5))
    amounts = levels = np.empty(0)
    if scene.document.steps is not None and len(scene.document.steps.x) > 1:
        amounts, levels = scene.staircase.positions(_DOTS)
        # The curve is of all losses, so those that were too large for the file are added.
        levels = levels + (1 - levels) * central.sf(scene.data.window.high)
        least = levels.min(initial=2 * least) / 2
    left = 0.9 * central.ppf(_FROM * (scene.data.n > 100))
    right = max([float(central.isf(least)), *(1.2 * amounts[-1:])])
    x = np.geomspace(left, right, _POINTS)
    middle = central.sf(x)
    drawn = np.array([draw.sf(x) for draw in draws]).T
    band = [ranged(*pair, scene.confidence) for pair in zip(middle, drawn, strict=True)]
    low, high = np.maximum(np.array([(one.low, one.high) for one in band], float).T, least / 10)
    label = f"its {percent(scene.confidence)} interval"
    curve(ax, x, middle, RECOMMENDED_LOOK, RECOMMENDED, linewidth=2, zorder=3)
    ax.fill_between(x, low, high, color=BAND, linewidth=0, label=label)
    for name, look, values in scene.traces(lambda law: law.sf(x), scene.whole_law):
        curve(ax, x, np.maximum(values, least / 10), look, f"{name} (best family)", linewidth=1.2)
        break
    if amounts.size:
        dots: dict[str, Any] = {"linestyle": "none", "marker": "o", "markersize": 2.4, "zorder": 4}
        curve(
            ax, amounts[amounts >= left], levels[amounts >= left], Look(INK), scene.claims, **dots
        )
    scale(ax, "x", left, right, log=True)
    scale(ax, "y", least, 1.2, log=True, shares=True)
    frame(ax, f"{scene.amount}, log scale", "share of claims above it, log scale")


def tail_index(ax: Axes, scene: Scene) -> None:
    tail = _tail(scene)
    at, index, low, high = np.array(
        [
            (t.amount, t.tail_index.value, t.tail_index.low, t.tail_index.high)
            for t in tail.thresholds
        ],
        dtype=float,
    ).T
    rows = scene.document.tail.hill if scene.document.tail else []
    hill = [(r.threshold, 1 / r.shape) for r in rows if r.shape and r.claims <= 0.7 * scene.data.n]
    starts, estimates = np.array(hill, dtype=float).reshape(-1, 2).T
    ends = finite(at, starts).min() / 1.1, finite(at, starts).max() * 1.1
    pooled = np.array([tail.index.low, tail.index.value, tail.index.high], dtype=float)
    bottom = 0.8 * min(finite(low, estimates).min(), 1.0)
    top = 1.2 * max(min(finite(high, estimates).max(), _LIGHTEST), *index)
    label = f"its {percent(scene.confidence)} interval"
    curve(ax, ends, [pooled[1]] * 2, RECOMMENDED_LOOK, RECOMMENDED, linewidth=2)
    ax.fill_between(ends, pooled[0], min(pooled[2], top), color=BAND, linewidth=0, label=label)
    guide(ax, ends, [1, 1])
    bars = np.column_stack([low, np.minimum(high, top), math.nan * at]).ravel()
    curve(ax, np.repeat(at, 3), bars, Look(INK), "", linewidth=0.8, zorder=3)
    dots: dict[str, Any] = {"linestyle": "none", "marker": "s", "markersize": 3.4, "zorder": 3}
    curve(ax, at, index, Look(INK), "at each threshold", **dots)
    if hill:
        curve(ax, starts, estimates, Look(MUTED), "Hill estimate", linewidth=1)
    scale(ax, "x", *ends, log=True)
    scale(ax, "y", bottom, top, log=True, room=7)
    frame(ax, "threshold, log scale", "tail index, log scale")


def _tail(scene: Scene) -> Tails:
    if scene.data.counts:
        raise NothingToDraw("This plot is for amounts. For counts, use the rootogram.")
    if (tail := scene.models.recommended.tail) is None:
        raise NothingToDraw("The result has no recommended tail. Run the claims again.")
    return tail
