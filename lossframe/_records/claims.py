"""What a result keeps of the claims themselves."""

from __future__ import annotations

import math

from msgspec import UNSET, UnsetType
from msgspec.structs import replace

from lossframe._records.record import Record, Share, Size, Tally
from lossframe._window import Window


class Statistics(Record, frozen=True):
    count: Tally
    sum: float | None
    mean: float | None
    se: float | None
    sd: float | None
    min: float | None
    q1: float | None
    median: float | None
    q3: float | None
    max: float | None
    skewness: float | None
    kurtosis: float | None


class Summary(Statistics, frozen=True):
    log: Statistics | None = None


class Year(Record, frozen=True):
    n: Tally
    sum: float | None
    mean: float | None
    min: float | None
    q1: float | None
    median: float | None
    q3: float | None
    max: float | None


class Timeline(Record, frozen=True):
    months: dict[str, Tally]
    years: dict[str, Year]


class DeductibleMix(Record, frozen=True):
    """A sketch of the deductibles above 0, with the share of claims under each."""

    x: list[Size]
    share: list[Size]


class WindowShare(Record, frozen=True):
    """The terms of a share of the claims that have a ceiling."""

    deductible: Size
    ceiling: Size
    share: Size


class Atom(Record, frozen=True):
    """`share` is its probability, among the claims that the file's widest terms let in."""

    amount: Size
    share: Share


class Data(Record, frozen=True):
    source: str | None
    sha256: str | None
    column: str | None
    counts: bool
    n: Tally
    rows: Tally
    dropped: dict[str, Tally]
    deductible: Size
    censored: Tally
    summary: Summary
    notes: list[str]
    deductibles: DeductibleMix | None = None
    timeline: Timeline | UnsetType | None = UNSET
    banded: Tally = 0
    open: Tally = 0
    ceiling: Size | None = None
    """The largest ceiling, where every claim has one."""
    windows: list[WindowShare] = []
    """A sketch of the terms of the claims that have a ceiling."""
    indexed_to: str | None = None
    atoms: list[Atom] = []
    fitted: Tally | None = None
    """How many claims the families are fitted to, where some are atoms or all were developed."""
    developed: bool = False
    """Whether these are ultimate claims. `rows` then counts those that are reported."""
    end: Size | None = None
    """No claim can pass this, as a share of the sum insured cannot pass 1."""

    @property
    def window(self) -> Window:
        """The amounts that could be seen, from the smallest deductible to the largest ceiling."""
        return Window(self.deductible, self.ceiling or math.inf)

    def within(self, window: Window) -> Data:
        top = window.high if window.hides_large_losses else None
        return replace(self, deductible=window.low, ceiling=top)


class Steps(Record, frozen=True):
    x: list[Size]
    survival: list[Share]
    mean: list[Size] | None
    greenwood: list[float | None] | None
    known_until: float | None
    complete: bool
    lower: list[Size] | None = None
    """Of claims in bands: where each step starts. For a group, this and `mean` are the means of
    its bands' two ends."""


class MeanExcess(Record, frozen=True):
    threshold: Size
    claims: Size
    value: float | None


class TailShape(Record, frozen=True):
    threshold: Size
    claims: Size
    shape: float | None
    se: float | None


class Tail(Record, frozen=True):
    mean_excess: list[MeanExcess]
    hill: list[TailShape]
    gpd: list[TailShape]


class ExposureCurve(Record, frozen=True):
    """`below` is the share of the mean that lies under each of the `SHARES` of the claims' end."""

    below: list[float | None]
    mean: float | None
    total_loss: float | None


SHARES = (0.05, 0.1, 0.25, 0.5)


class Frequencies(Record, frozen=True):
    """`counts` is where each cell starts. It runs up to the next, and the last has no end."""

    counts: list[Tally]
    labels: list[str]
    observed: list[Size]
    exposure: Size | None
