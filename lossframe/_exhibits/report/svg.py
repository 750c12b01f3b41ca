"""Writes a canvas as small inline SVG.

The same plot always gives the same bytes, and the browser sets the text, so it can be searched and
needs no font of ours for any script.
"""

from __future__ import annotations

import math
import unicodedata
from html import escape

import numpy as np
from numpy.typing import ArrayLike

from lossframe._exhibits.plots.canvas import Axis, Canvas, Mark
from lossframe._exhibits.plots.palette import GRID, INK, MUTED
from lossframe._exhibits.tables.escaping import printable
from lossframe._typing import Array

_HEIGHT = 250
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 14, 8, 38
_ROW = 19
_FONT, _TICK_FONT, _TICK = 10, 9.5, 3.5
_FAR = 10.0  # widths of the plot, beyond which a point is brought nearer
_ARM = 1 / 3
# Corners, in halves of a marker's size
_OUTLINES = {
    "s": [(-1, -1), (1, -1), (1, 1), (-1, 1)],
    "^": [(0, -1), (1, 1), (-1, 1)],
    "v": [(0, 1), (1, -1), (-1, -1)],
    "<": [(-1, 0), (1, 1), (1, -1)],
    ">": [(1, 0), (-1, 1), (-1, -1)],
    "D": [(0, -1.41), (1.41, 0), (0, 1.41), (-1.41, 0)],
    "P": [
        turned
        for x, y in ((1, 0), (0, 1), (-1, 0), (0, -1))
        for turned in (
            (x + _ARM * y, y - _ARM * x),
            (x - _ARM * y, y + _ARM * x),
            (_ARM * (x - y), _ARM * (x + y)),
        )
    ],
}


def svg_of(canvas: Canvas, name: str, description: str, width: float, by_row: bool) -> str:
    """`name` must be unique in the page. With `by_row`, the height follows the number of rows."""
    drawing = _Drawing(canvas, width, by_row)
    marks = sorted(canvas.marks, key=lambda mark: mark.zorder)
    body = [
        f'<clipPath id="{name}-clip"><rect x="{drawing.left:.1f}" y="{_TOP}" '
        f'width="{drawing.wide:.1f}" height="{drawing.tall:.1f}"/></clipPath>',
        drawing.grid(),
        *(drawing.mark(mark, f"{name}-clip") for mark in marks),
        *drawing.axes(),
    ]
    left, right = drawing.extent
    return (
        f'<svg viewBox="{left:.0f} 0 {right - left:.0f} {drawing.bottom + _BOTTOM:.0f}" role="img" '
        f'aria-label="{escape(printable(description))}" fill="none" stroke-linejoin="round">'
        f"{''.join(body)}</svg>"
    )


def _text_width(text: str, size: float) -> float:
    """Near enough for any sans-serif font, since text is placed by its anchor."""
    return size * sum(
        1.0 if unicodedata.east_asian_width(c) in "WF" else 0.33 if c in " ,.il()'" else 0.62
        for c in text
    )


def _shares(axis: Axis, values: ArrayLike) -> Array:
    """How far along an axis. On a log scale, 0 is far beyond its end."""
    values, low, high = np.asarray(values, dtype=float), axis.low, axis.high
    with np.errstate(all="ignore"):
        values = np.where(np.isfinite(values), values, np.nan)
        if axis.log:
            values, low, high = np.log(np.maximum(values, 0.0)), math.log(low), math.log(high)
        return np.clip((values - low) / (high - low), -_FAR, _FAR)


def _ticks(axis: Axis) -> list[tuple[float, str]]:
    shares = _shares(axis, [place for place, _ in axis.ticks]).tolist()
    return [(s, t) for s, (_, t) in zip(shares, axis.ticks, strict=True) if abs(s - 0.5) < 0.5001]


class _Drawing:
    def __init__(self, canvas: Canvas, width: float, by_row: bool) -> None:
        self._canvas, ticks = canvas, _ticks(canvas.y)
        widest = max((_text_width(text, _TICK_FONT) for _, text in ticks), default=0.0)
        self.left = min(1.06 * widest + 10, 0.55 * width) if by_row else max(_LEFT, widest + 29)
        self.tall = _ROW * (len(ticks) + 0.2) if by_row else _HEIGHT - _TOP - _BOTTOM
        self.wide, self.bottom = width - self.left - _RIGHT, _TOP + self.tall
        self.extent = 0.0, width  # grows where a label would be cut off
        self._across = [(self.left + s * self.wide, text) for s, text in _ticks(canvas.x)]
        self._down = [(self.bottom - s * self.tall, text) for s, text in ticks]

    def grid(self) -> str:
        canvas = self._canvas
        lines = [f"M{x:.1f} {_TOP}v{self.tall:.1f}" for x, _ in self._across if canvas.x.has_grid]
        if canvas.y.has_grid:
            lines += [f"M{self.left:.1f} {y:.1f}h{self.wide:.1f}" for y, _ in self._down]
        return _rules(lines, GRID, 0.7)

    def axes(self) -> list[str]:
        canvas, left, bottom = self._canvas, self.left, self.bottom
        lines = [f"M{left:.1f} {bottom:.1f}h{self.wide:.1f}"]
        lines += [f"M{x:.1f} {bottom:.1f}v{_TICK}" for x, _ in self._across]
        if canvas.y.has_line:
            lines.append(f"M{left:.1f} {_TOP}v{self.tall:.1f}")
            lines += [f"M{left:.1f} {y:.1f}h-{_TICK}" for y, _ in self._down]
        end = left - _TICK * (1 + canvas.y.has_line)
        found = [
            _rules(lines, MUTED, 0.6),
            *(self._text(x, bottom + 14.2, text, _TICK_FONT, INK) for x, text in self._across),
            *(self._text(end, y + 3.3, text, _TICK_FONT, INK, "end") for y, text in self._down),
            self._text(left + self.wide / 2, bottom + 31.6, canvas.x.label, _FONT, MUTED),
            self._text(11, bottom - self.tall / 2, canvas.y.label, _FONT, MUTED, upright=True),
        ]
        for share, place, text, colour, size in canvas.words:
            y = bottom - float(_shares(canvas.y, place)) * self.tall + 0.3 * size
            found.append(self._text(left + share * self.wide, y, text, size, colour, "end"))
        return found

    def mark(self, mark: Mark, clip: str) -> str:
        x = (self.left + _shares(self._canvas.x, mark.x) * self.wide).round(1)
        y = (self.bottom - _shares(self._canvas.y, mark.y) * self.tall).round(1)
        is_known = np.isfinite(x + y)
        is_first = np.append(True, ~is_known[:-1])[: x.size]
        has_moved = np.append(True, (x[1:] != x[:-1]) | (y[1:] != y[:-1]))[: x.size]
        kept = is_known & has_moved
        points = zip(is_first[kept].tolist(), x[kept].tolist(), y[kept].tolist(), strict=True)
        if mark.marker:
            offset, outline = _marker(mark.marker, mark.size / 2)
            path = "".join([f"M{x} {y}{offset}{outline}" for _, x, y in points])
        else:
            path = "".join([f"{'M' if is_new else 'L'}{x} {y}" for is_new, x, y in points])
            path = path.replace("M", "ZM")[1:] + "Z" if mark.fill and path else path
        paint = f' fill="{mark.fill}"' if mark.fill else ""
        if mark.stroke:
            paint += f' stroke="{mark.stroke}" stroke-width="{mark.width:g}"'
        if mark.dashes:
            dashes = " ".join(f"{length * mark.width:.1f}" for length in mark.dashes)
            paint += f' stroke-dasharray="{dashes}"'
        paint += f' clip-path="url(#{clip})"' if mark.is_clipped else ""
        return f'<path d="{path}"{paint}/>' if path else ""

    def _text(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        colour: str,
        anchor: str = "middle",
        upright: bool = False,
    ) -> str:
        if not text:
            return ""
        width = 0.0 if upright else _text_width(text, size)
        start = x - (width if anchor == "end" else width / 2)
        self.extent = min(self.extent[0], start), max(self.extent[1], start + width)
        rotation = f' transform="rotate(-90 {x:.1f} {y:.1f})"' if upright else ""
        return (
            f'<text x="{x:.1f}" y="{y:.1f}" font-size="{size:g}" text-anchor="{anchor}" '
            f'fill="{colour}"{rotation}>{escape(printable(text))}</text>'
        )


def _rules(lines: list[str], colour: str, width: float) -> str:
    path = "".join(lines)
    return f'<path d="{path}" stroke="{colour}" stroke-width="{width}"/>' if path else ""


def _marker(shape: str, half: float) -> tuple[str, str]:
    """A marker's outline in relative commands, so that it serves every point."""
    if shape == "o":
        arc = f"a{half:g} {half:g} 0 1 0 "
        return f"m-{half:g} 0", f"{arc}{2 * half:g} 0{arc}-{2 * half:g} 0z"
    corners = (np.array(_OUTLINES[shape]) * half).round(1)
    sides = "".join(f"l{x:.1f} {y:.1f}" for x, y in np.diff(corners, axis=0).tolist())
    return f"m{corners[0, 0]:g} {corners[0, 1]:g}", sides + "z"
