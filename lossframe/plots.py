"""The plots of the report, each drawn from a `Result` on a matplotlib Axes.

Every function returns its Axes. Without `ax` it opens a pyplot figure; with one it touches no
global state, so it is safe in threads. `models` is a family or a list of them, and by default the
leading ones. A model keeps its colour from plot to plot, and a fit that failed is left out.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from lossframe._distributions.registry.loading import registry
from lossframe._errors import InputError
from lossframe._exhibits.plots import (
    counts,
    densities,
    factors,
    intervals,
    prices,
    probabilities,
    tails,
    timeline,
)
from lossframe._exhibits.plots import development as ultimate
from lossframe._exhibits.plots import recommended as pooled
from lossframe._exhibits.plots.axes import NothingToDraw
from lossframe._exhibits.plots.scene import Scene
from lossframe._exhibits.tables.escaping import printable
from lossframe._interface.python.result import Result
from lossframe._numbers import listed
from lossframe._records.risk import Asked

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = [
    "balance",
    "cdf",
    "density",
    "development",
    "hill",
    "histogram",
    "mean_excess",
    "methods",
    "months",
    "pp",
    "qq",
    "recommended",
    "relativities",
    "residuals",
    "risk",
    "rootogram",
    "segments",
    "survival",
    "tail_index",
    "years",
]

_Models = str | Iterable[str] | None


def recommended(result: Result, *, ax: Axes | None = None) -> Axes:
    """The recommended survival curve with its band, the large claims and the best family."""
    return _drawn(pooled.survival, _scene(result), ax)


def tail_index(result: Result, *, ax: Axes | None = None) -> Axes:
    """The recommended tail index, and the estimates at each threshold."""
    return _drawn(pooled.tail_index, _scene(result), ax)


def histogram(result: Result, *, log: bool = True, ax: Axes | None = None) -> Axes:
    """Amounts with a kernel density estimate; without `log`, up to about their 95% quantile.

    For counts it shows their frequencies, and `log` is the scale of those.
    """
    scene = _scene(result)
    draw = counts.histogram if scene.data.counts else densities.histogram
    return _drawn(draw, scene, ax, log)


def months(result: Result, *, ax: Axes | None = None) -> Axes:
    """Claims per month. It needs dates."""
    return _drawn(timeline.months, _scene(result), ax)


def years(result: Result, *, ax: Axes | None = None) -> Axes:
    """A box plot for each year, with whiskers to the extremes. It needs dates."""
    return _drawn(timeline.years, _scene(result), ax)


def development(result: Result, *, ax: Axes | None = None) -> Axes:
    """Each accident year's amount as reported, and at ultimate with its interval."""
    return _drawn(ultimate.by_year, _scene(result), ax)


def methods(result: Result, *, ax: Axes | None = None) -> Axes:
    """Experience, the exposure rate, their blend and the burning cost, against attachment."""
    scene = _scene(result)
    return _drawn(prices.by_method, scene, ax, scene.document.pricing)


def density(
    result: Result, *, models: _Models = None, log: bool = True, ax: Axes | None = None
) -> Axes:
    """The models' densities over the histogram."""
    return _drawn(densities.density, _scene(result, models), ax, log)


def cdf(result: Result, *, models: _Models = None, ax: Axes | None = None) -> Axes:
    """The models' distribution functions against the empirical one."""
    return _drawn(probabilities.cdf, _scene(result, models), ax)


def survival(result: Result, *, models: _Models = None, ax: Axes | None = None) -> Axes:
    """The models' survival functions against the empirical one, on log scales."""
    return _drawn(probabilities.survival, _scene(result, models), ax)


def pp(
    result: Result, *, models: _Models = None, detrended: bool = False, ax: Axes | None = None
) -> Axes:
    """The PP plot with a pointwise band; if `detrended`, its distance from the diagonal."""
    return _drawn(probabilities.pp, _scene(result, models), ax, detrended)


def qq(result: Result, *, models: _Models = None, ax: Axes | None = None) -> Axes:
    """The QQ plot on log scales, with the pointwise band of the first model."""
    return _drawn(probabilities.qq, _scene(result, models), ax)


def mean_excess(result: Result, *, models: _Models = None, ax: Axes | None = None) -> Axes:
    """The mean excess over each threshold; capped, where limits hide the end of the tail."""
    return _drawn(tails.mean_excess, _scene(result, models), ax)


def hill(result: Result, *, models: _Models = None, ax: Axes | None = None) -> Axes:
    """Hill and GPD estimates of the tail's shape, and the shape that each model tends to."""
    return _drawn(tails.hill, _scene(result, models), ax)


def rootogram(result: Result, *, model: str | None = None, ax: Axes | None = None) -> Axes:
    """Observed counts hanging from those that one model expects, by default the best."""
    return _drawn(counts.rootogram, _scene(result, model), ax)


def risk(
    result: Result, measure: str, argument: float, *, models: _Models = None, ax: Axes | None = None
) -> Axes:
    """A risk figure of the run by model, with intervals: `risk(result, "cte", 0.99)`."""
    scene = _scene(result, models)
    return _drawn(intervals.risk, scene, ax, _asked(scene, measure, argument))


def segments(result: Result, measure: str, argument: float, *, ax: Axes | None = None) -> Axes:
    """A risk figure of the run for the 25 largest segments, as recommended for each."""
    scene = _scene(result)
    return _drawn(intervals.segments, scene, ax, _asked(scene, measure, argument))


def relativities(result: Result, factor: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The relativities with their intervals, of every rating factor or of one."""
    return _drawn(factors.relativities, _scene(result), ax, factor)


def balance(result: Result, factor: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Observed over expected in each level, of every rating factor or of one."""
    return _drawn(factors.balance, _scene(result), ax, factor)


def residuals(result: Result, *, ax: Axes | None = None) -> Axes:
    """A normal QQ plot of the quantile residuals of a fit with rating factors."""
    return _drawn(factors.residuals, _scene(result), ax)


def _scene(result: Result, models: _Models = None) -> Scene:
    if not isinstance(result, Result):
        raise InputError(
            f"A plot takes the Result of lossframe.compare, not a {type(result).__name__}."
        )
    asked = [models] if isinstance(models, str) else models
    names = None if asked is None else [result[name].family for name in asked]
    return Scene(result._models, names)


def _asked(scene: Scene, measure: str, argument: float) -> Asked:
    figures = scene.document.settings.figures
    if all(asked.measure != measure for asked in figures):
        measure = registry().risk_measures[measure].name
    for asked in figures:
        if asked.measure == measure and float(asked.argument) == argument:
            return asked
    held = listed([f"{asked.measure} at {asked.argument}" for asked in figures])
    raise InputError(
        f"The result has no {measure} at {argument!r}, only {held}. Give risk= and levels= to "
        "lossframe.compare."
    )


def _drawn(draw: Callable[..., None], scene: Scene, ax: Axes | None, *options: Any) -> Axes:
    opened = None
    if ax is None:
        from matplotlib import pyplot

        opened, ax = pyplot.subplots(layout="constrained")
    try:
        draw(ax, scene, *options)
    except NothingToDraw as reason:
        if opened is not None:
            pyplot.close(opened)
        raise InputError(*reason.args) from None
    for name, fault in scene.faults.items():
        warnings.warn(printable(f"{name} could not be drawn: {fault}"), stacklevel=3)
    if ax.get_legend_handles_labels()[0]:
        for text in ax.legend(edgecolor="none", fontsize="small").get_texts():
            text.set(text=printable(text.get_text()), parse_math=False, usetex=False)
    return ax
