"""One fit in a result, and what is found by setting fits side by side."""

from __future__ import annotations

import math
from typing import Annotated, Final, Literal

from msgspec import UNSET, Meta, UnsetType

from lossframe._records.factors import Effects
from lossframe._records.record import (
    Finite,
    NotNegative,
    Numeral,
    Record,
    Share,
    Size,
    Tally,
    Whole,
)
from lossframe._records.risk import (
    AverageFigure,
    FitFigure,
    Interval,
    ReferenceFigure,
    RiskTable,
    Spread,
)

Status = Literal["ok", "boundary", "failed"]
OK: Final = "ok"
BOUNDARY: Final = "boundary"
FAILED: Final = "failed"
SKIPPED = "skipped: "  # starts the note of a family that was not tried


class Wald(Interval, frozen=True):
    p: float | None
    p_one: float | None = None


class HeldOutFit(Record, frozen=True):
    status: Status
    note: str
    nll: float | None
    statistic: float | None
    p: float | None
    quantiles: dict[str, float | None]
    failed_simulations: Whole | None = None


class ResampledFit(Record, frozen=True):
    wins: Share
    failed: Whole
    boundary: Whole
    params: dict[str, Spread]
    failed_simulations: Whole


class FitRecord(Record, frozen=True):
    family: str
    rank: Whole | None
    status: Status
    note: str
    k: int
    nll: Finite | None
    params: dict[str, Finite]
    se: dict[str, Annotated[float, Meta(gt=0)] | None]
    cov: list[list[float | None]]
    fixed: list[str]
    derived: dict[str, float | None]
    weight: Share | None
    criteria: dict[str, float | None]
    pvalues: dict[str, Share | None]
    risk: RiskTable[FitFigure]
    tail_index: NotNegative | UnsetType = UNSET
    remarks: list[str] | None = None
    wald: dict[str, Wald] | None = None
    expected: list[Size] | None = None
    profile: dict[str, Interval] | None = None
    holdout: HeldOutFit | None = None
    same_as: str | None = None
    bootstrap: ResampledFit | None = None
    factors: Effects | None = None

    @property
    def moments_end(self) -> float:
        """The tail index, which a failed fit does not have."""
        return math.inf if self.tail_index is UNSET else self.tail_index


class NestedTest(Record, frozen=True):
    smaller: str
    larger: str
    statistic: Size
    df: Whole
    p: Share
    edge: bool


class WithoutMean(Record, frozen=True):
    models: list[str]
    weight: Share


class Average(Record, frozen=True):
    models: dict[str, Share]
    left_out: Whole
    infinite_mean: WithoutMean
    risk: RiskTable[AverageFigure]


class Reference(Record, frozen=True):
    risk: RiskTable[ReferenceFigure]


class Holdout(Record, frozen=True, rename={"since": "from"}):
    fitted: Tally
    held_out: Tally
    since: str | None
    test: str | None
    quantiles: dict[Numeral, float | None]


class Bootstrap(Record, frozen=True):
    replicates: Whole
    wins_by: str
