"""A plot as the page holds it: SVG, and a key that can wrap on a narrow screen."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from markupsafe import Markup
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lossframe._errors import LossframeError
from lossframe._plots.axes import NothingToDraw
from lossframe._plots.palette import INK, MUTED
from lossframe._plots.scene import Scene
from lossframe._report.svg import DPI, svg_of, text_width

_WIDTH, _HEIGHT = 400, 250
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 14, 8, 38
_ROW = 19
_WIDER = 1.4
_FONT = 10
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
        figure = Figure(dpi=DPI, frameon=False)
        ax = figure.add_axes((0, 0, 1, 1), facecolor="none")
        try:
            plot(ax, self._scene, *options)
        except (NothingToDraw, LossframeError) as reason:
            return Chart(title, excuse=str(reason))
        _restyle(ax)
        _place(figure, ax, by_row, _WIDER * _WIDTH if wide else _WIDTH)
        self._drawn += 1
        svg = Markup(svg_of(figure, f"plot{self._drawn}", title))
        return Chart(title, svg, tuple(map(self._key, *ax.get_legend_handles_labels())))

    def _key(self, artist: Artist, label: str) -> Key:
        if not isinstance(artist, Line2D):
            face = artist.get_facecolor()  # type: ignore[attr-defined]
            return Key(label, to_hex(to_rgba_array(face)[0]))
        colour = to_hex(artist.get_color())
        if artist.get_linestyle() == "None":
            return Key(label, colour, glyph=_GLYPHS[str(artist.get_marker())])
        look = self._scene.looks.get(label.partition(" ")[0])
        dashes = look.dashes if look else (2, 1.3) if artist.is_dashed() else ()
        return Key(label, colour, " ".join(f"{2 * length:g}" for length in dashes))


def _restyle(ax: Axes) -> None:
    """The page looks the same whatever style the caller has given matplotlib."""
    ax.tick_params(color=MUTED, labelcolor=INK, labelsize=_FONT - 0.5, width=0.6, direction="out")
    ax.tick_params(top=False, right=False)
    for spine in ax.spines.values():
        spine.set(color=MUTED, linewidth=0.6)
    for label in (ax.xaxis.label, ax.yaxis.label):
        label.set(color=MUTED, size=_FONT)


def _place(figure: Figure, ax: Axes, by_row: bool, width: float) -> None:
    """Margins and labels are set outright, since measuring them costs as much as drawing."""
    ticks = ax.yaxis.get_major_formatter().format_ticks(list(ax.yaxis.get_majorticklocs()))
    widest = max((text_width(tick, _FONT - 0.5) for tick in ticks), default=0.0)
    left = min(1.06 * widest + 10, 0.55 * width) if by_row else max(_LEFT, widest + 29)
    tall = _ROW * (len(ticks) + 0.2) if by_row else _HEIGHT - _TOP - _BOTTOM
    wide, height = width - left - _RIGHT, tall + _TOP + _BOTTOM
    figure.set_size_inches(width / DPI, height / DPI)
    ax.set_position((left / width, _BOTTOM / height, wide / width, tall / height))
    ax.xaxis.set_label_coords(0.5, -24 / tall)
    ax.yaxis.set_label_coords((13 - left) / wide, 0.5)
    ax.set_title("", y=1.0)
