"""What a plot draws, kept as plain marks for the report to write.

A `Canvas` answers the few calls of a matplotlib Axes that the plots make. To import matplotlib and
build its objects takes longer than all the rest of a run.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lossframe._typing import Array


@dataclass
class Axis:
    low: float = 0.0
    high: float = 1.0
    log: bool = False
    ticks: list[tuple[float, str]] = field(default_factory=list)
    label: str = ""
    has_grid: bool = False
    has_line: bool = True


class Mark(NamedTuple):
    """A line, an area or markers. NaN parts one piece from the next."""

    x: Array
    y: Array
    zorder: float
    label: str
    stroke: str | None
    width: float
    fill: str | None = None
    dashes: tuple[float, ...] = ()  # in widths of the line
    marker: str | None = None
    size: float = 0.0
    is_clipped: bool = True


class Word(NamedTuple):
    """A label that ends at a share of the width."""

    share: float
    y: float
    text: str
    colour: str
    size: float


class Canvas:
    def __init__(self) -> None:
        self.x, self.y = Axis(), Axis()
        self.marks: list[Mark] = []
        self.words: list[Word] = []

    def set_xlim(self, low: float, high: float) -> None:
        self.x.low, self.x.high = low, high

    def set_ylim(self, low: float, high: float) -> None:
        self.y.low, self.y.high = low, high

    def plot(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        color: str,
        linewidth: float = 1.5,
        linestyle: str | tuple[float, tuple[float, ...]] = "-",
        marker: str | None = None,
        markersize: float = 6,
        markerfacecolor: str | None = None,
        markeredgewidth: float = 1,
        label: str = "",
        zorder: float = 2,
        clip_on: bool = True,
    ) -> None:
        line = Mark(_floats(x), _floats(y), zorder, label, color, linewidth, is_clipped=clip_on)
        if linestyle != "none":
            self.marks.append(line._replace(dashes=() if linestyle == "-" else tuple(linestyle[1])))  # type: ignore[arg-type]
            line = line._replace(label="")
        if marker:
            fill = None if markerfacecolor == "none" else markerfacecolor or color
            self.marks.append(
                line._replace(marker=marker, size=markersize, fill=fill, width=markeredgewidth)
            )

    def fill(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        color: str,
        linewidth: float,
        edgecolor: str | None = None,
        label: str = "",
        zorder: float = 1,
    ) -> None:
        stroke = (edgecolor or color) if linewidth else None
        self.marks.append(Mark(_floats(x), _floats(y), zorder, label, stroke, linewidth, color))

    def fill_between(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, **style: Any) -> None:
        x, low, high = np.broadcast_arrays(*map(_floats, (x, low, high)))
        known = np.flatnonzero(np.isfinite(x) & np.isfinite(low) & np.isfinite(high))
        runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
        across, along = (
            np.concatenate([np.concatenate([out[run], back[run[::-1]], [np.nan]]) for run in runs])
            for out, back in ((x, x), (low, high))
        )
        self.fill(across, along, **style)

    def stairs(
        self, heights: Array, edges: Array, *, fill: bool = False, baseline: Any = 0, **style: Any
    ) -> None:
        x, y = np.repeat(edges, 2), np.concatenate([[baseline], np.repeat(heights, 2), [baseline]])
        (self.fill if fill else self.plot)(x, y, zorder=1, **style)

    def bar(self, x: Array, height: Array, width: float, bottom: Array, **style: Any) -> None:
        left, right, top = x - width / 2, x + width / 2, bottom + height
        self.fill(_pieces(left, left, right, right), _pieces(bottom, top, top, bottom), **style)

    def vlines(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, **style: Any) -> None:
        x, low, high = np.broadcast_arrays(*map(_floats, (x, low, high)))
        self.plot(_pieces(x, x), _pieces(low, high), **style)

    def hlines(self, y: Array, low: Array, high: Array, **style: Any) -> None:
        self.plot(_pieces(low, high), _pieces(y, y), **style)

    def axvline(self, x: float, **style: Any) -> None:
        self.plot([x, x], [-1e300, 1e300], **style)


def _floats(values: ArrayLike) -> Array:
    return np.atleast_1d(np.asarray(values, dtype=float))


def _pieces(*corners: Any) -> Array:
    return np.column_stack([*corners, np.full(len(corners[0]), np.nan)]).ravel()
