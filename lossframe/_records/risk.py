"""Risk figures, which every table keys by measure and then by argument."""

from __future__ import annotations

from typing import Protocol, TypeAlias, TypeVar

from msgspec import UNSET, UnsetType

from lossframe._records.record import NotNegative, Numeral, Record, Share

T = TypeVar("T")
RiskTable: TypeAlias = dict[str, dict[str, T]]


class Asked(Record, frozen=True):
    """One figure that a run was asked for."""

    measure: str
    argument: Numeral
    label: str

    def of(self, table: RiskTable[T]) -> T:
        return table[self.measure][self.argument]


class Ends(Protocol):
    @property
    def low(self) -> float | None: ...
    @property
    def high(self) -> float | None: ...


class Interval(Record, frozen=True):
    low: float | None
    high: float | None


class Spread(Record, frozen=True):
    se: NotNegative | None
    low: float | None
    high: float | None


NO_SPREAD = Spread(None, None, None)


class Ranged(Record, frozen=True):
    """A figure with its interval."""

    value: float | None
    low: float | None
    high: float | None


class Compared(Ranged, frozen=True):
    arp: float | None


class FitFigure(Record, frozen=True):
    value: float | None
    se: NotNegative | None
    low: float | None
    high: float | None
    arp: float | None
    delta: Spread | None = None


class FiniteFigure(Ranged, frozen=True):
    weight: Share


class AverageFigure(Compared, frozen=True):
    finite: FiniteFigure | UnsetType | None = UNSET


class ReferenceFigure(Record, frozen=True):
    value: float | None
    arp: float | None


Estimated = Ranged | FitFigure
