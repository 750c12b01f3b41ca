"""Draws a matplotlib figure as small inline SVG.

matplotlib's own backend keeps text as text only through a global setting, which is not safe across
threads, and gives its elements random names. Here the same figure always gives the same bytes, and
the browser sets the text, so it can be searched and needs no font of ours for any script.
"""

from __future__ import annotations

import math
import unicodedata
from html import escape
from typing import Any

from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from lossframe._tables.escaping import printable

DPI = 72  # so that a point is a unit of the drawing
_COMMANDS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}
_ANCHORS = {"left": ("start", 0.0), "center": ("middle", 0.5), "right": ("end", 1.0)}


def svg_of(figure: Figure, name: str, description: str) -> str:
    """`name` must be unique in the page."""
    width, height = figure.bbox.size
    renderer = _Renderer(width, height, name)
    figure.draw(renderer)
    left, right = renderer.left, renderer.right
    return (
        f'<svg viewBox="{left:.0f} 0 {right - left:.0f} {height:.0f}" role="img" '
        f'aria-label="{escape(printable(description))}" fill="none" stroke-linejoin="round">'
        f"{''.join(renderer.elements)}</svg>"
    )


def text_width(text: str, size: float) -> float:
    """Near enough for any sans-serif font, since text is placed by its anchor."""
    return size * sum(
        1.0 if unicodedata.east_asian_width(c) in "WF" else 0.33 if c in " ,.il()'" else 0.62
        for c in text
    )


class _Renderer(RendererBase):
    def __init__(self, width: float, height: float, name: str) -> None:
        super().__init__()
        self._size, self._name = (width, height), name
        self._flip = Affine2D().scale(1, -1).translate(0, height)
        self._clips: dict[tuple[float, ...], str] = {}
        self.elements: list[str] = []
        self.left, self.right = 0.0, width  # grow where a label would be cut off

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._size

    def get_text_width_height_descent(
        self, s: str, prop: Any, ismath: Any
    ) -> tuple[float, float, float]:
        size = prop.get_size_in_points()
        return text_width(s, size), 0.96 * size, 0.2 * size

    def draw_path(self, gc: Any, path: Any, transform: Any, rgbFace: Any = None) -> None:
        is_line = rgbFace is None
        segments = path.iter_segments(
            transform + self._flip,
            clip=(0, 0, *self._size) if is_line else None,
            simplify=is_line and path.should_simplify,
        )
        outline = [
            _COMMANDS[code] + _numbers(points.tolist()) if code in _COMMANDS else "Z"
            for points, code in segments
        ]
        self._add("".join(outline), gc, rgbFace)

    def draw_markers(
        self,
        gc: Any,
        marker_path: Any,
        marker_trans: Any,
        path: Any,
        trans: Any,
        rgbFace: Any = None,
    ) -> None:
        # In relative commands, one outline serves every point.
        outline, pen = "", [0.0, 0.0]
        for points, code in marker_path.iter_segments(marker_trans + Affine2D().scale(1, -1)):
            if code not in _COMMANDS:
                outline += "z"
                continue
            rounded = points.round(1).tolist()
            outline += _COMMANDS[code].lower()
            outline += _numbers([value - pen[i % 2] for i, value in enumerate(rounded)])
            pen = rounded[-2:]
        places = (trans + self._flip).transform(path.vertices).tolist()
        marks = [f"M{_numbers(p)}{outline}" for p in places if math.isfinite(p[0] + p[1])]
        self._add("".join(marks), gc, rgbFace)

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        size = prop.get_size_in_points()
        width, turn = text_width(s, size), math.radians(angle)
        self.left = min(self.left, x - (size if angle else 0))
        self.right = max(self.right, x + width * math.cos(turn))
        anchor, share = _ANCHORS[mtext.get_horizontalalignment() if mtext else "left"]
        x, y = x + share * width * math.cos(turn), y + share * width * math.sin(turn)
        y = self._size[1] - y
        rotation = f' transform="rotate({-angle:g} {x:.1f} {y:.1f})"' if angle else ""
        self.elements.append(
            f'<text x="{x:.1f}" y="{y:.1f}" font-size="{size:g}" text-anchor="{anchor}" '
            f'fill="{to_hex(gc.get_rgb())}"{rotation}>{escape(printable(s))}</text>'
        )

    def draw_tex(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, *, mtext: Any = None
    ) -> None:
        """A caller's `text.usetex` must not send names to LaTeX."""
        self.draw_text(gc, x, y, s, prop, angle, mtext=mtext)

    def _add(self, outline: str, gc: Any, face: Any) -> None:
        paint = ""
        if face is not None and (len(face) < 4 or face[3]):
            paint += f' fill="{to_hex(face)}"'
        if gc.get_linewidth() and gc.get_rgb()[3]:
            paint += f' stroke="{to_hex(gc.get_rgb())}" stroke-width="{gc.get_linewidth():g}"'
            if (dashes := gc.get_dashes()[1]) is not None and len(dashes):
                paint += f' stroke-dasharray="{_numbers(dashes)}"'
        if outline and paint:
            clip = self._clip(gc.get_clip_rectangle())
            self.elements.append(f'<path d="{outline}"{paint}{clip}/>')

    def _clip(self, box: Any) -> str:
        if box is None:
            return ""
        x, y, width, height = bounds = tuple(box.bounds)
        if bounds not in self._clips:
            self._clips[bounds] = f"{self._name}-clip{len(self._clips)}"
            self.elements.append(
                f'<clipPath id="{self._clips[bounds]}"><rect x="{x:.1f}" '
                f'y="{self._size[1] - y - height:.1f}" width="{width:.1f}" '
                f'height="{height:.1f}"/></clipPath>'
            )
        return f' clip-path="url(#{self._clips[bounds]})"'


def _numbers(values: list[float]) -> str:
    return " ".join([f"{value:.1f}" for value in values])
