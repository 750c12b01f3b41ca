"""Scales, ticks and labels that the plots share, on a matplotlib Axes or the report's canvas."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from lossframe._exhibits.plots.canvas import Canvas, Word
from lossframe._exhibits.plots.palette import GRID, MUTED, Look
from lossframe._exhibits.plots.ticks import even_ticks, in_each_decade, log_ticks
from lossframe._exhibits.tables.escaping import printable
from lossframe._typing import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike

Side = Literal["x", "y"]
_LONGEST_NAME = 30
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class NothingToDraw(Exception):
    """The result does not hold what a plot needs. The message says why."""


def frame(
    ax: Axes | Canvas, xlabel: str, ylabel: str, grid: Literal["x", "y", "both"] = "both"
) -> None:
    if isinstance(ax, Canvas):
        ax.x.label, ax.x.has_grid, ax.y.label, ax.y.has_grid = (
            xlabel,
            grid != "y",
            ylabel,
            grid != "x",
        )
        return
    ax.set_xlabel(printable(xlabel), parse_math=False, usetex=False)
    ax.set_ylabel(printable(ylabel), parse_math=False, usetex=False)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(False)
    ax.grid(True, axis=grid, color=GRID, linewidth=0.7, linestyle="-")
    ax.set_axisbelow(True)


def scale(
    ax: Axes | Canvas,
    side: Side,
    low: float,
    high: float,
    *,
    log: bool = False,
    shares: bool = False,
    room: int = 5,
) -> None:
    """Sets an axis with `room` for about that many ticks. They are plain text, since mathtext is
    slow and its parser is not safe across threads."""
    if not high > low:
        low, high = (low / 2, low * 2) if low > 0 else (low, low + 1)
    text = _share_text if shares else tick_text
    if isinstance(ax, Canvas):
        own = ax.x if side == "x" else ax.y
        if log and not low > 0:
            low = high * 1e-6
        own.low, own.high, own.log = low, high, log
        own.ticks = [(at, text(at)) for at in (log_ticks if log else even_ticks)(low, high, room)]
        return
    from matplotlib import ticker

    axis = ax.xaxis if side == "x" else ax.yaxis
    if log:
        (ax.set_xscale if side == "x" else ax.set_yscale)("log")
        axis.set_major_locator(ticker.LogLocator(subs=in_each_decade(low, high), numticks=room + 1))
    else:
        axis.set_major_locator(ticker.MaxNLocator(room, steps=[1, 2, 5, 10], min_n_ticks=3))
    axis.set_minor_locator(ticker.NullLocator())
    axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: text(value)))
    (ax.set_xlim if side == "x" else ax.set_ylim)(low, high)


def tick_text(value: float) -> str:
    size = abs(value)
    if size >= 1e13 or 0 < size < 1e-5:
        mantissa, exponent = f"{value:.2e}".split("e")
        power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
        return power if mantissa == "1.00" else f"{float(mantissa):g}×{power}"
    for unit, suffix in ((1e9, "bn"), (1e6, "m")):
        if size >= unit:
            return f"{value / unit:,.10g}{suffix}"
    return f"{value + 0.0:,.10f}".rstrip("0").rstrip(".").replace("-", "−")


def _share_text(value: float) -> str:
    return tick_text(round(100 * value, 12)) + "%"


def name_ticks(ax: Axes | Canvas, side: Side, places: ArrayLike, names: list[str]) -> None:
    names = [_shortened(name) for name in names]
    if isinstance(ax, Canvas):
        ticks = zip(np.asarray(places, dtype=float).tolist(), names, strict=True)
        (ax.x if side == "x" else ax.y).ticks = list(ticks)
        return
    from matplotlib import ticker

    axis = ax.xaxis if side == "x" else ax.yaxis
    axis.set_ticks(places, names, parse_math=False, usetex=False)
    axis.set_minor_locator(ticker.NullLocator())


def name_rows(ax: Axes | Canvas, names: list[str]) -> None:
    """Labels the rows from the top down, with no line beside them."""
    name_ticks(ax, "y", range(len(names)), names)
    ax.set_ylim(len(names) - 0.4, -0.6)
    if isinstance(ax, Canvas):
        ax.y.has_line = False
    else:
        ax.tick_params(axis="y", length=0)
        ax.spines.left.set_visible(False)


def end_row(ax: Axes | Canvas, place: int, word: str) -> None:
    """A word at the right of a row."""
    if isinstance(ax, Canvas):
        ax.words.append(Word(0.96, place, word, MUTED, 9))
    else:
        style: dict[str, Any] = {"color": MUTED, "size": 9, "usetex": False, "va": "center"}
        ax.text(0.96, place, word, transform=ax.get_yaxis_transform(), ha="right", **style)


def _shortened(name: str) -> str:
    name, half = printable(name), _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"


def curve(ax: Axes, x: ArrayLike, y: ArrayLike, look: Look, label: str, **more: Any) -> None:
    """Leaves a gap wherever a figure is infinite or unknown."""
    dashes = (0, look.dashes) if look.dashes else "-"
    style: dict[str, Any] = {"linewidth": 1.5, "linestyle": dashes, **more}
    ax.plot(x, np.where(np.isfinite(y), y, np.nan), color=look.colour, label=label, **style)


def guide(ax: Axes, x: ArrayLike, y: ArrayLike) -> None:
    """A line that a perfect model would follow."""
    ax.plot(x, y, color=MUTED, linewidth=0.7, linestyle="-", zorder=1.5)


def finite(*arrays: Any) -> Array:
    """The finite figures among these, in which None is unknown."""
    values: Array = np.concatenate([np.asarray(array, dtype=float).ravel() for array in arrays])
    return values[np.isfinite(values)]
