"""Observed counts against expected ones."""

from __future__ import annotations

import math
from statistics import NormalDist
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.collections import PolyCollection

from lossframe._plots.axes import NothingToDraw, curve, finite, frame, guide, name_ticks, scale
from lossframe._plots.palette import BAND, BARS, MUTED
from lossframe._plots.subject import Subject

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TICK_LETTERS = 52  # that fit along the axis


def rootogram(ax: Axes, subject: Subject, model: str | None = None) -> None:
    """Tukey's hanging rootogram, of `model` or else the first of the subject's."""
    if not subject.data["counts"]:
        raise NothingToDraw("A rootogram is for counts. For amounts, use the density plot.")
    entry = next((e for e in subject.entries if model in (None, e["family"])), None)
    if entry is None or not entry.get("expected"):
        raise NothingToDraw("A rootogram needs a model that was fitted, and this one failed.")
    cells = subject.document["frequencies"]
    observed, expected = np.sqrt(cells["observed"]), np.sqrt(np.array(entry["expected"], float))
    places, ends = np.arange(observed.size), [-0.7, observed.size - 0.3]
    # The root of a Poisson count has a standard deviation near a half.
    reach = NormalDist().inv_cdf((1 + subject.confidence) / 2) / 2
    band = f"rough {100 * subject.confidence:g}% band"
    ax.fill_between(ends, -reach, reach, color=BAND, linewidth=0, label=band)
    feet = expected - observed
    bars = PolyCollection(
        [
            [(x - 0.38, foot), (x - 0.38, top), (x + 0.38, top), (x + 0.38, foot)]
            for x, foot, top in zip(places, feet, expected, strict=True)
        ],
        facecolor=BARS,
        edgecolor=MUTED,
        linewidth=0.5,
        label="observed",
    )
    ax.add_collection(bars)
    guide(ax, ends, [0, 0])
    look = subject.looks[entry["family"]]
    curve(ax, places, expected, look, entry["family"], marker=look.marker, markersize=3)
    letters = max(map(len, cells["labels"])) + 1
    step = math.ceil(places.size * letters / _TICK_LETTERS)
    name_ticks(ax, "x", places[::step], cells["labels"][::step])
    ax.set_xlim(*ends)
    shown = finite(expected, feet, [-reach, reach])
    margin = 0.04 * np.ptp(shown)
    scale(ax, "y", shown.min() - margin, shown.max() + margin)
    frame(ax, subject.data["column"] or "count", "square root of frequency", "y")
