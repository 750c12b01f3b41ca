"""Relativities, observed over expected by level, and quantile residuals."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from lossframe._errors import suggestion
from lossframe._exhibits.plots.axes import NothingToDraw, frame, guide, scale
from lossframe._exhibits.plots.intervals import Row, draw_rows
from lossframe._exhibits.plots.palette import NEUTRAL
from lossframe._exhibits.plots.scene import Scene
from lossframe._fits.factors.relativities import Relativity, shown_relativities
from lossframe._records.factors import Balance, Rating
from lossframe._records.risk import Ranged

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LEVELS = 40


def relativities(ax: Axes, scene: Scene, factor: str | None = None) -> None:
    look = scene.looks[str(_rating(scene, factor).family)]
    found = shown_relativities(scene.document, scene.confidence)
    own = [one for one in found if factor in (None, one.factor)]
    rows = [
        Row(
            _name(one, factor),
            Ranged(one.relativity, one.low, one.high),
            look if one.role == "free" else NEUTRAL,
        )
        for one in (own[i] for i in _largest([one.claims for one in own]))
    ]
    draw_rows(ax, rows, "relativity", 1.0, "_base")


def balance(ax: Axes, scene: Scene, factor: str | None = None) -> None:
    rating = _rating(scene, factor)
    own = [one for one in rating.balance if factor in (None, one.factor) and one.expected]
    if not own:
        raise NothingToDraw("This term has no levels to set observed against expected in.")
    rows = [
        Row(
            _name(one, factor),
            Ranged((one.observed or 0.0) / (one.expected or 1.0), None, None),
            scene.looks[str(rating.family)],
        )
        for one in (own[i] for i in _largest([one.rows for one in own]))
    ]
    # A model that balances exactly would otherwise have its rounding errors magnified.
    draw_rows(ax, rows, "observed over expected", 1.0, "_balance", least_reach=0.05)


def residuals(ax: Axes, scene: Scene) -> None:
    rating = _rating(scene, None)
    if not (points := rating.residuals) or not points.normal:
        raise NothingToDraw("The result has no residuals.")
    reach = 1.1 * max(map(abs, points.normal))
    shown, look = np.clip(points.observed, -2 * reach, 2 * reach), scene.looks[str(rating.family)]
    guide(ax, [-reach, reach], [-reach, reach])
    ax.plot(
        points.normal,
        shown,
        linestyle="none",
        marker="o",
        markersize=2.6,
        color=look.colour,
        label=rating.family,
    )
    scale(ax, "x", -reach, reach)
    scale(ax, "y", min(-reach, 1.05 * shown.min()), max(reach, 1.05 * shown.max()))
    frame(ax, "normal quantile", "quantile residual")


def _rating(scene: Scene, factor: str | None) -> Rating:
    if not (rating := scene.document.factors) or not rating.family:
        raise NothingToDraw("This plot needs a fit with rating factors, from --factors.")
    names = [term.name for term in rating.terms]
    if factor not in (None, *names):
        hint = suggestion(str(factor), names) or f" It has {', '.join(names)}."
        raise NothingToDraw(f"The result has no factor {factor!r}.{hint}")
    return rating


def _largest(sizes: Sequence[float]) -> list[int]:
    return sorted(sorted(range(len(sizes)), key=lambda i: -sizes[i])[:MOST_LEVELS])


def _name(one: Relativity | Balance, factor: str | None) -> str:
    return one.level if factor else f"{one.factor}: {one.level}"
