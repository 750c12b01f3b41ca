"""The recommended distribution: its figures, how it was made, and all that rebuilds it."""

from __future__ import annotations

import math
from typing import Annotated, Literal

from msgspec import Meta
from msgspec.structs import replace

from lossframe._records.notice import Notice
from lossframe._records.record import Finite, Record, Share, Size
from lossframe._records.risk import FitFigure, Ranged, RiskTable
from lossframe._window import Window

Positive = Annotated[float, Meta(gt=0, le=1.79e308)]


class Prior(Record, frozen=True):
    """A normal law for the tail's shape, which is 1 over its index, cut off at 0."""

    source: Literal["default", "user", "whole file"]
    mean: Finite
    sd: Positive


class Threshold(Record, frozen=True):
    """The generalised Pareto tails that were drawn above one amount."""

    amount: Positive
    claims: Size
    tail_index: Ranged
    shapes: list[Positive]
    log_scales: list[Finite]
    """Of each scale over the amount."""


class Knots(Record, frozen=True):
    """`hazard` is minus the recommended log survival at each `x`. Under a threshold, a draw's
    hazard rises from each knot to the next by a gamma variate with mean `rise` and shape `claims`.
    """

    x: list[Positive]
    hazard: list[Size]
    rise: list[Size]
    claims: list[Positive]


class Tails(Record, frozen=True):
    index: Ranged
    infinite_mean: Share
    prior: Prior
    prior_share: Share
    """The variance of the shape after the claims, over that before them."""
    lean: Share
    """The most that the curve moves towards the model average."""
    thresholds: list[Threshold]
    knots: Knots
    ceiling: Positive | None = None
    """Where there is a ceiling, the `rise` of the knots is that of the claims under it."""
    end: Positive | None = None
    """Where the claims have an upper bound, every curve is capped there."""

    @property
    def window(self) -> Window:
        return Window(0.0, self.ceiling or math.inf)

    def seen_in(self, window: Window) -> Tails:
        return replace(self, ceiling=window.high) if window.hides_large_losses else self


class Recommended(Record, frozen=True):
    risk: RiskTable[FitFigure]
    description: str
    doubts: list[str]
    tail: Tails | None = None
    """Counts have none."""
    notices: list[Notice] = []
    """The `doubts`, with their codes."""
