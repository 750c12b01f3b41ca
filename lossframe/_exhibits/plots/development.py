"""Each accident year as it stands, and as it will end."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from lossframe._exhibits.plots.axes import NothingToDraw, curve, finite, frame, name_ticks, scale
from lossframe._exhibits.plots.palette import BARS, MUTED, RECOMMENDED_LOOK
from lossframe._exhibits.plots.scene import Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_YEARS_NAMED = 7


def by_year(ax: Axes, scene: Scene) -> None:
    if (development := scene.document.development) is None:
        raise NothingToDraw("These claims were not developed. Add --valued, --reported or --ldf.")
    rows = [
        (one.year, one.reported, one.ultimate.value, one.ultimate.low, one.ultimate.high)
        for one in development.years
    ]
    years, reported, ultimate, low, high = np.array(rows, dtype=float).T
    bars = {"color": BARS, "edgecolor": MUTED, "linewidth": 0.6, "label": "reported", "zorder": 2}
    ax.bar(years, reported, 0.6, 0 * years, **bars)  # type: ignore[arg-type]
    ax.vlines(years, low, high, color=RECOMMENDED_LOOK.colour, linewidth=1.2, zorder=3)
    label = "ultimate, with its interval"
    curve(ax, years, ultimate, RECOMMENDED_LOOK, label, linestyle="none", marker="o", zorder=4)
    scale(ax, "x", years[0] - 0.7, years[-1] + 0.7)
    named = years[:: math.ceil(years.size / _MOST_YEARS_NAMED)]
    name_ticks(ax, "x", named, [f"{year:.0f}" for year in named])
    scale(ax, "y", 0, 1.25 * finite(reported, ultimate, high).max())
    frame(ax, "accident year", scene.amount, "y")
