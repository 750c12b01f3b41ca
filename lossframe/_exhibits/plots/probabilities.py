"""The models against the claims' own distribution: CDF, survival, PP and QQ plots."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from lossframe._exhibits.plots.axes import curve, finite, frame, guide, scale
from lossframe._exhibits.plots.palette import BAND, INK, Look
from lossframe._exhibits.plots.scene import Scene
from lossframe._typing import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 250
_DOTS = 70
_FURTHEST = 100  # times beyond the claims that an axis follows a model's quantiles


def cdf(ax: Axes, scene: Scene) -> None:
    steps = scene.staircase
    x = np.geomspace(steps.low, steps.high, _POINTS)
    _claims(ax, scene, 1 - steps.survival)
    for name, look, values in scene.traces(lambda law: law.cdf(x)):
        curve(ax, x, values, look, name)
    scale(ax, "x", steps.low, steps.high, log=True)
    scale(ax, "y", -0.01, 1.02, shares=True)
    frame(ax, f"{scene.amount}, log scale", "share of claims at or under it")


def survival(ax: Axes, scene: Scene) -> None:
    steps = scene.staircase
    x = np.geomspace(steps.low, steps.high * (steps.high / steps.low) ** 0.04, _POINTS)
    _claims(ax, scene, np.where(steps.survival > 0, steps.survival, np.nan))
    for name, look, values in scene.traces(lambda law: law.sf(x)):
        curve(ax, x, np.where(values > 0, values, np.nan), look, name)
    least = steps.survival[steps.survival > 0].min()
    scale(ax, "x", x[0], x[-1], log=True)
    scale(ax, "y", least**1.25, least**-0.03, log=True, shares=True)
    frame(ax, f"{scene.amount}, log scale", "share of claims above it, log scale")


def pp(ax: Axes, scene: Scene, detrended: bool = False) -> None:
    steps, tilt = scene.staircase, float(detrended)
    levels, low, high = steps.band(scene.confidence)
    x, y = 1 - np.append(low, high[::-1]), 1 - np.append(levels, levels[::-1])
    _band(ax, x, y - tilt * x, f"{100 * scene.confidence:g}% pointwise band")
    guide(ax, [0, 1], [0, 1 - tilt])
    reach = np.abs(y - x).max()
    # The foot of a step lies just under its amount, which matters where a model has an atom.
    at = np.where(np.append(np.diff(steps.x) == 0, False), np.nextafter(steps.x, 0), steps.x)
    at[-2:] = steps.x[-2:]
    for name, look, values in scene.traces(lambda law: law.cdf(at)):
        curve(ax, values, 1 - steps.survival - tilt * values, look, name, linewidth=1.1)
        reach = np.abs(finite(1 - steps.survival - values)).max(initial=reach)
    bottom, top = (-1.1 * reach, 1.1 * reach) if detrended else (0, 1)
    scale(ax, "x", 0, 1, shares=True)
    scale(ax, "y", bottom, top, shares=True)
    ylabel = "claims' less model's probability" if detrended else "claims' probability"
    frame(ax, "model's probability", ylabel)


def qq(ax: Axes, scene: Scene) -> None:
    steps = scene.staircase
    amounts, levels = steps.positions(_DOTS)
    banded = np.array(steps.band(scene.confidence))
    for name, _, (middle, high, low) in scene.traces(lambda law: law.isf(banded)):
        x, y = np.append(middle, middle[::-1]), np.append(low, high[::-1])
        x, y = (np.clip(side, steps.low * 1e-9, steps.high * 1e9) for side in (x, y))
        _band(ax, x, y, f"{100 * scene.confidence:g}% pointwise band of {name}")
        break
    traces = list(scene.traces(lambda law: law.isf(levels)))
    for place, (name, look, values) in enumerate(traces):
        ax.plot(
            np.where(np.isfinite(values) & (values > 0), values, np.nan),
            amounts,
            linestyle="none",
            marker=look.marker,
            markersize=3.4,
            color=look.colour,
            markerfacecolor="none" if place else look.colour,
            markeredgewidth=0.7,
            label=name,
            zorder=3 - place / len(traces),
        )
    shown = finite(amounts, *(trace.values for trace in traces))
    shown = np.clip(shown, amounts[0] / _FURTHEST, amounts[-1] * _FURTHEST)
    margin = (shown.max() / shown.min()) ** 0.04
    ends = shown.min() / margin, shown.max() * margin
    guide(ax, ends, ends)
    scale(ax, "x", *ends, log=True)
    scale(ax, "y", *ends, log=True)
    frame(ax, "model's quantile, log scale", f"{scene.amount}, log scale")


def _claims(ax: Axes, scene: Scene, y: Array) -> None:
    steps = scene.staircase
    if steps.edges.size:
        dots: dict[str, Any] = {"linestyle": "none", "marker": "o", "markersize": 3}
        look = dots if steps.edges.size <= _DOTS else {"linewidth": 1.1}
        curve(ax, steps.x, y, Look(INK), "claims (Turnbull)", zorder=3, **look)
        return
    label = scene.claims + " (product-limit)" * (not steps.complete)
    curve(ax, steps.x, y, Look(INK), label, linewidth=1.1, zorder=3)


def _band(ax: Axes, x: Array, y: Array, label: str) -> None:
    known = np.isfinite(x) & np.isfinite(y)
    ax.fill(x[known], y[known], color=BAND, linewidth=0, label=label)
