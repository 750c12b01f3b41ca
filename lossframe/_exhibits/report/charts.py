"""A plot as the page holds it: SVG, and a key that can wrap on a narrow screen."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from markupsafe import Markup

from lossframe._errors import LossframeError
from lossframe._exhibits.plots.axes import NothingToDraw
from lossframe._exhibits.plots.canvas import Canvas, Mark
from lossframe._exhibits.plots.scene import Scene
from lossframe._exhibits.report.svg import svg_of

_WIDTH, _WIDER = 400, 560
_GLYPHS = {"o": "●", "s": "■", "^": "▲", "D": "◆", "v": "▼", "P": "✚"}


class Key(NamedTuple):
    label: str
    colour: str
    dashes: str | None = None
    """Of a line; empty for a solid one."""
    glyph: str | None = None
    """Of a marker. With neither, the key is of an area."""


class Chart(NamedTuple):
    title: str
    svg: Markup | None = None
    keys: tuple[Key, ...] = ()
    excuse: str = ""


class Charts:
    """Draws the plots of one page."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._drawn = 0

    def draw(
        self,
        title: str,
        plot: Callable[..., None],
        *options: Any,
        by_row: bool = False,
        wide: bool = False,
    ) -> Chart:
        """`by_row` is for a plot with a name on each row, whose height follows their number."""
        canvas = Canvas()
        try:
            plot(canvas, self._scene, *options)
        except (NothingToDraw, LossframeError) as reason:
            return Chart(title, excuse=str(reason))
        self._drawn += 1
        svg = svg_of(canvas, f"plot{self._drawn}", title, _WIDER if wide else _WIDTH, by_row)
        # As in matplotlib, a label that starts with an underscore has no key.
        keys = [_key(mark) for mark in canvas.marks if mark.label[:1] not in ("", "_")]
        return Chart(title, Markup(svg), tuple(keys))


def _key(mark: Mark) -> Key:
    if mark.fill and not mark.marker:
        return Key(mark.label, mark.fill)
    colour = str(mark.stroke)
    if mark.marker:
        return Key(mark.label, colour, glyph=_GLYPHS[mark.marker])
    return Key(mark.label, colour, " ".join(f"{2 * length:g}" for length in mark.dashes))
