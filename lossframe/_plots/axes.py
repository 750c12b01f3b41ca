"""Scales, ticks and labels that the plots share."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from matplotlib import ticker

from lossframe._plots.palette import GRID, MUTED, Look
from lossframe._tables.escaping import printable
from lossframe._typing import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike

Side = Literal["x", "y"]
_LONGEST_NAME = 30
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class NothingToDraw(Exception):
    """The result does not hold what a plot needs. The message says why."""


def frame(ax: Axes, xlabel: str, ylabel: str, grid: Literal["x", "y", "both"] = "both") -> None:
    ax.set_xlabel(printable(xlabel), parse_math=False, usetex=False)
    ax.set_ylabel(printable(ylabel), parse_math=False, usetex=False)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(False)
    ax.grid(True, axis=grid, color=GRID, linewidth=0.7, linestyle="-")
    ax.set_axisbelow(True)


def scale(
    ax: Axes,
    side: Side,
    low: float,
    high: float,
    *,
    log: bool = False,
    shares: bool = False,
    room: int = 5,
) -> None:
    """With `room` for about that many ticks. They are plain text, since mathtext is slow and its
    parser is not safe across threads."""
    if not high > low:
        low, high = (low / 2, low * 2) if low > 0 else (low, low + 1)
    axis = ax.xaxis if side == "x" else ax.yaxis
    if log:
        (ax.set_xscale if side == "x" else ax.set_yscale)("log")
        decades = math.log10(high) - math.log10(low)
        steps = (1.0,) if decades > 2.4 else (1.0, 3.0) if decades > 1.5 else (1.0, 2.0, 5.0)
        axis.set_major_locator(ticker.LogLocator(subs=steps, numticks=room + 1))
    else:
        axis.set_major_locator(ticker.MaxNLocator(room, steps=[1, 2, 5, 10], min_n_ticks=3))
    axis.set_minor_locator(ticker.NullLocator())
    text = _share_text if shares else tick_text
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


def name_ticks(ax: Axes, side: Side, places: ArrayLike, names: list[str]) -> None:
    axis = ax.xaxis if side == "x" else ax.yaxis
    axis.set_ticks(places, [_shortened(name) for name in names], parse_math=False, usetex=False)
    axis.set_minor_locator(ticker.NullLocator())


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
