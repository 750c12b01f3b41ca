"""The findings of a simulation study."""

from __future__ import annotations

from lossframe._records.record import Record
from lossframe._records.risk import RiskTable


class Accuracy(Record, frozen=True):
    """Coverage is among the `intervals` that could be given."""

    true: float
    mean: float | None
    median: float | None
    bias: float | None
    rmse: float | None
    coverage: float | None
    intervals: int


class Statuses(Record, frozen=True):
    ok: int
    boundary: int
    failed: int


class Study(Record, frozen=True):
    family: str
    n: int
    replicates: int
    deductible: float | None
    limit: float | None
    confidence: float
    seed: int
    status: Statuses
    failures: dict[str, int]
    worse_than_truth: int
    params: dict[str, Accuracy]
    risk: RiskTable[Accuracy]
    rounded: str | None = None
    bands: list[float] | None = None
    open: float | None = None
    ceiling: float | None = None
