"""The claims year by year, which is what a treaty's frequency and burning cost are made from."""

from __future__ import annotations

from lossframe._records.claims import DeductibleMix
from lossframe._records.recommended import Positive
from lossframe._records.record import Record, Size, Tally, Whole


class BookYear(Record, frozen=True):
    year: Whole
    claims: Tally
    amounts: list[Size] | None
    """None where the costs are not all known. In a large year, small claims are grouped."""
    weights: list[Size] | None = None
    volume: Positive = 1.0
    """The year's volume, as a share of the volume of the year being priced."""
    reported: Positive = 1.0
    deductibles: DeductibleMix | None = None
    """Only where they differ within the file."""

    def _always_written(self) -> tuple[str, ...]:
        return "volume", "reported"


class Book(Record, frozen=True):
    years: list[BookYear]
    priced: Whole | None = None
    """The year being priced, where a table of volumes names it."""
    undated: Tally = 0
