"""A whole result: how it was asked for, and what was found for the file and for each segment."""

from __future__ import annotations

from typing import Annotated

from msgspec import UNSET, Meta, UnsetType

from lossframe._document.book import Book
from lossframe._document.claims import Data, Frequencies, Steps, Tail
from lossframe._document.factors import Rating
from lossframe._document.fits import Average, Bootstrap, FitRecord, Holdout, NestedTest, Reference
from lossframe._document.pricing import Pricing, PricingOptions
from lossframe._document.recommended import Recommended
from lossframe._document.record import Record, Share, Whole
from lossframe._document.risk import Asked, RiskTable
from lossframe._settings import HOLDOUT_NLL, METHOD

FORMAT = 1


class ReadingOptions(Record, frozen=True, kw_only=True):
    """The keywords of `read` that were given, in a form that can be passed to it again."""

    column: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    where: dict[str, list[str]] = {}
    deductible: str | float | None = None
    limit: str | float | None = None
    paid: bool = False
    drop_above: float | None = None
    weight: str | float | None = None
    counts: bool = False
    exposure: str | float | None = None
    by: list[str] = []
    date: str | None = None
    date_format: str | None = None
    trend: float | None = None
    trend_to: str | None = None
    upper: str | None = None
    rounded: str | float | None = None
    open: dict[str, list[str]] = {}
    ceiling: str | float | None = None
    years: str | None = None
    year_start: str | None = None
    volume: str | None = None
    index: str | None = None
    factors: list[str] = []


class Settings(ReadingOptions, frozen=True, kw_only=True):
    families: str | None
    rank_by: str
    weight_by: str
    figures: list[Asked]
    confidence: Annotated[float, Meta(gt=0, lt=1)]
    profile: list[str]
    holdout: Share | None
    holdout_latest: bool
    bootstrap: Whole | None
    seed: Whole
    threshold: float | None = None
    tail_index: str | None = None
    method: str = METHOD
    atoms: str | None = None
    pricing: PricingOptions | None = None


class Environment(Record, frozen=True):
    python: str
    numpy: str
    instruction_set: str
    plugins: dict[str, str]


class Findings(Record, frozen=True, kw_only=True):
    """For the whole file or one segment. One that could not be fitted says why in `warnings`."""

    key: dict[str, str] = {}
    data: Data
    warnings: list[str]
    recommended: Recommended | None = None
    factors: Rating | None = None
    empirical: RiskTable[float | None]
    frequencies: Frequencies | None = None
    holdout: Holdout | None = None
    fits: list[FitRecord]
    tests: list[NestedTest] | None = None
    average: Average | UnsetType | None = UNSET
    references: dict[str, Reference] = {}
    bootstrap: Bootstrap | None = None
    verdict: list[str]
    tail: Tail | UnsetType | None = UNSET
    steps: Steps | None = None
    book: Book | None = None

    @property
    def ranked(self) -> list[FitRecord]:
        """The fits that did not fail."""
        return [fit for fit in self.fits if fit.rank]

    def ranked_by(self, settings: Settings) -> str:
        """A segment that is too small for a holdout cannot be ranked by one."""
        lacks_it = settings.rank_by == HOLDOUT_NLL and self.holdout is None
        return settings.weight_by if lacks_it else settings.rank_by

    @property
    def label(self) -> str:
        return ", ".join(f"{column}={value}" for column, value in self.key.items())


class Document(Findings, frozen=True, kw_only=True):
    format: int
    version: str
    settings: Settings
    environment: Environment
    segments: list[Findings]
    pricing: Pricing | None = None
