"""A layer's as-if years, and rate on line against attachment."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from msgspec.structs import astuple

from lossframe._exhibits.plots.axes import NothingToDraw, curve, finite, frame, name_ticks, scale
from lossframe._exhibits.plots.palette import BAND, INK, MUTED, RECOMMENDED_LOOK, Look
from lossframe._exhibits.plots.scene import Scene
from lossframe._numbers import percent
from lossframe._records.pricing import LayerPrice, Pricing
from lossframe._typing import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_YEARS_NAMED = 7


def as_if(ax: Axes, scene: Scene, layer: LayerPrice) -> None:
    years = np.array([year.year for year in layer.as_if])
    is_scaled = layer.burning_cost_at_volume is not None
    losses = [year.at_volume if is_scaled else year.loss for year in layer.as_if]
    ends, shown = [years[0] - 0.7, years[-1] + 0.7], [losses]
    label = "as if, at volume" if is_scaled else "as if"
    ax.vlines(
        years,
        0,
        np.array(losses, float),
        color=MUTED,
        linewidth=min(150 / years.size, 14),
        label="",
        zorder=2,
    )
    curve(
        ax,
        years,
        np.array(losses, float),
        Look(INK),
        label,
        linestyle="none",
        marker="o",
        markersize=3,
        clip_on=False,
    )
    if (loss := layer.expected_annual_loss) and loss.value is not None:
        curve(ax, ends, [loss.value] * 2, RECOMMENDED_LOOK, "expected loss", linewidth=2, zorder=3)
        shown.append([loss.value])
        if loss.low is not None and loss.high is not None:
            high = min(loss.high, 5 * finite(*shown).max(initial=0))
            ax.fill_between(ends, loss.low, high, color=BAND, linewidth=0, label="its interval")
            shown.append([high])
    levels = layer.aggregate.risk.get("var", {}) if layer.aggregate else {}
    for level, value in list(levels.items())[:1]:
        curve(
            ax,
            ends,
            np.array([value] * 2, float),
            Look(INK, (2, 1.3)),
            f"VaR {percent(level)}",
            linewidth=1,
        )
        shown.append([value])
    scale(ax, "x", *ends)
    named = years[:: math.ceil(years.size / _MOST_YEARS_NAMED)]
    name_ticks(ax, "x", named, list(map(str, named)))
    scale(ax, "y", 0, 1.06 * finite(*shown).max(initial=0))
    frame(ax, "year", "loss to the layer", "y")


def rate_on_line(ax: Axes, scene: Scene, pricing: Pricing) -> None:
    rows = [(one.attachment, one.rate.value, one.rate.low, one.rate.high) for one in pricing.rates]
    x, rate, low, high = np.array(rows, dtype=float).reshape(-1, 4).T
    if not (rate > 0).any():
        raise NothingToDraw("No claim is expected to reach these layers.")
    layers = [one for one in pricing.layers if one.rate_on_line]
    rates = finite(rate[rate > 0], [one.rate_on_line for one in layers])
    bottom, top = max(rates.min() / 2, rates.max() * 1e-7), 2 * rates.max()
    curve(ax, x, np.maximum(rate, bottom / 10), RECOMMENDED_LOOK, "a thin layer", linewidth=2)
    if np.isfinite(low).all():
        band = np.clip([low, high], bottom / 10, 10 * top)
        ax.fill_between(x, *band, color=BAND, linewidth=0, label="its interval")
    for place, one in enumerate(layers):
        span = max(one.attachment, x[0]), one.attachment + one.limit
        label = "" if place else "the layers, from attachment to top"
        curve(ax, span, [one.rate_on_line or 0.0] * 2, Look(INK), label, linewidth=1.6, zorder=3)
    scale(ax, "x", x[0], x[-1], log=True)
    scale(ax, "y", bottom, top, log=True, shares=True)
    frame(ax, "attachment, log scale", "rate on line, log scale")


def by_method(ax: Axes, scene: Scene, pricing: Pricing | None) -> None:
    """Each method's claims a year over an amount, beside each layer's burning cost."""
    x, experience, exposure, blend, _ = _method_rates(pricing)
    rows = pricing.layers if pricing else []
    layers = [(one, one.burning_cost_at_volume or one.burning_cost) for one in rows]
    burnt = [(one, cost / one.limit) for one, cost in layers if cost and one.limit < math.inf]
    rates = finite(*(own[own > 0] for own in (experience, exposure)), [rate for _, rate in burnt])
    bottom, top = max(rates.min() / 2, rates.max() * 1e-4), 2 * rates.max()
    for label, own, look, width in (
        ("experience", experience, Look("#0072b2", (4, 1.5)), 1.3),
        ("exposure", exposure, Look("#d55e00", (1, 1.3)), 1.6),
        ("blend", blend, RECOMMENDED_LOOK, 2),
    ):
        curve(ax, x, np.maximum(own, bottom / 10), look, label, linewidth=width)
    for place, (one, rate) in enumerate(burnt):
        span = max(one.attachment, x[0]), one.attachment + one.limit
        curve(
            ax,
            span,
            [rate] * 2,
            Look(INK),
            "" if place else "burning cost",
            linewidth=1.6,
            zorder=3,
        )
    scale(ax, "x", x[0], x[-1], log=True)
    scale(ax, "y", bottom, top, log=True, shares=True)
    frame(ax, "attachment, log scale", "rate on line, log scale")


def weight_of_experience(ax: Axes, scene: Scene, pricing: Pricing) -> None:
    x, *_, weight = _method_rates(pricing)
    curve(ax, x, weight, RECOMMENDED_LOOK, "weight of experience", linewidth=2)
    scale(ax, "x", x[0], x[-1], log=True)
    scale(ax, "y", 0, 1.02, shares=True)
    frame(ax, "attachment, log scale", "weight of experience")


def _method_rates(pricing: Pricing | None) -> Array:
    rates = pricing.benchmark.rates if pricing and pricing.benchmark else []
    rows = np.array(list(map(astuple, rates)))
    if not (rows.size and rows[:, 1:3].any()):
        raise NothingToDraw("This needs a --layer that claims can reach, and a --limit-profile.")
    return rows.T
