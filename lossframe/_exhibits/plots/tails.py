"""The mean excess and Hill plots."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._exhibits.plots.axes import NothingToDraw, curve, finite, frame, guide, scale
from lossframe._exhibits.plots.palette import BAND, INK, MUTED, Look
from lossframe._exhibits.plots.scene import Scene
from lossframe._records.claims import Tail, TailShape
from lossframe._typing import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 30


def mean_excess(ax: Axes, scene: Scene) -> None:
    """Where limits hide the end of the tail, claims and models alike are capped there."""
    steps = scene.staircase
    rows = [row for row in _tail(scene).mean_excess if row.threshold < steps.high]
    if len(rows) < 2:
        raise NothingToDraw("There are too few different claims to study their tail.")
    thresholds, seen = np.array([(row.threshold, row.value) for row in rows], dtype=float).T
    cap = steps.high if steps.unplaced else math.inf
    if steps.is_coarse:
        raise NothingToDraw("The bands are too wide to fix a mean excess.")
    if steps.unplaced or np.isnan(seen).any():
        seen = np.array([steps.area_above(u) for u in thresholds]) / steps.sf(thresholds)
    dots: dict[str, Any] = {"linestyle": "none", "marker": "o", "markersize": 2.6, "zorder": 3}
    curve(ax, thresholds, seen, Look(INK), scene.claims, **dots)
    x = thresholds[0] + (thresholds[-1] - thresholds[0]) * np.linspace(0, 1, _POINTS) ** 2

    def excess(law: Distribution) -> Any:
        return law.layer(cap - x, x) / law.sf(x)

    top = highest = finite(seen).max(initial=0)
    for name, look, values in scene.traces(excess):
        label = f"{name} (infinite, so not drawn)" if np.isinf(values).all() else name
        curve(ax, x, values, look, label)
        top = max(top, min(finite(values).max(initial=0), 2.5 * highest))
    scale(ax, "x", 0, 1.03 * thresholds[-1])
    scale(ax, "y", 0, 1.05 * top)
    frame(ax, "threshold", "mean excess" + (", capped" if steps.unplaced else ""))


def hill(ax: Axes, scene: Scene) -> None:
    z = NormalDist().inv_cdf((1 + scene.confidence) / 2)
    claims, shapes, errors = _columns(_tail(scene).hill)
    # In logs, the interval stays positive and is nearer the estimate's gamma law.
    factor = np.exp(z * errors / shapes)
    band = f"{100 * scene.confidence:g}% pointwise band"
    ax.fill_between(claims, shapes / factor, shapes * factor, color=BAND, linewidth=0, label=band)
    curve(ax, claims, shapes, Look(INK), "Hill estimate", linewidth=1.2, zorder=3)
    ends = claims.min(), claims.max()
    guide(ax, ends, [1, 1])
    gpd = [row for row in _tail(scene).gpd if row.shape is not None]
    at, shape, error = _columns(gpd)
    if gpd:
        bars = np.column_stack([shape - z * error, shape + z * error, math.nan * at]).ravel()
        curve(ax, np.repeat(at, 3), bars, Look(MUTED), "", linewidth=0.7)
        dots: dict[str, Any] = {"linestyle": "none", "marker": "s", "markersize": 3}
        curve(ax, at, shape, Look(MUTED), "GPD shape, with its interval", **dots)
    limits = []
    for fit in scene.fits:
        if 0 < fit.moments_end < math.inf:
            limits.append(1 / fit.moments_end)
            curve(ax, ends, limits[-1:] * 2, scene.looks[fit.family], fit.family)
    # One wild estimate, as at a heap, must not flatten the rest.
    highest = finite(shapes, [1.0]).max()
    top = 1.1 * min(finite([highest], shape, limits).max(), 1.5 * highest)
    scale(ax, "x", *ends, log=True)
    scale(ax, "y", finite(shape - 0.1).min(initial=0), top)
    frame(ax, "claims above the threshold, log scale", "tail shape")


def _tail(scene: Scene) -> Tail:
    scene.staircase  # noqa: B018 - raises for counts and segments, which have no tail
    if not (tail := scene.document.tail) or len(tail.hill) < 2:
        raise NothingToDraw("There are too few different claims to study their tail.")
    return tail


def _columns(rows: Sequence[TailShape]) -> Array:
    return np.array([(row.claims, row.shape, row.se) for row in rows], dtype=float).reshape(-1, 3).T
