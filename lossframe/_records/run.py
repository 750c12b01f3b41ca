"""A whole result: how it was asked for, and what was found for the file and for each segment."""

from __future__ import annotations

from typing import Self

from msgspec import UNSET, UnsetType
from msgspec.structs import replace

from lossframe._records.book import Book
from lossframe._records.claims import Data, ExposureCurve, Frequencies, Steps, Tail
from lossframe._records.development import Development
from lossframe._records.factors import Rating
from lossframe._records.fits import Average, Bootstrap, FitRecord, Holdout, NestedTest, Reference
from lossframe._records.notice import Notice, from_the_run, or_uncoded, texts_of
from lossframe._records.policies import PolicyTerms
from lossframe._records.pricing import Pricing
from lossframe._records.recommended import Recommended
from lossframe._records.record import Record
from lossframe._records.risk import RiskTable
from lossframe._records.settings import Settings
from lossframe._settings import HOLDOUT_NLL

FORMAT = 1


class Environment(Record, frozen=True):
    python: str
    numpy: str
    instruction_set: str
    plugins: dict[str, str]


class Findings(Record, frozen=True, kw_only=True):
    """The findings on the whole file or a segment. If none was fitted, `warnings` says why."""

    key: dict[str, str] = {}
    data: Data
    warnings: list[str]
    notices: list[Notice] = []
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
    policies: PolicyTerms | None = None
    exposure_curves: dict[str, ExposureCurve] = {}
    """Where the claims have an end: those of the claims themselves, and of the leading models."""
    development: Development | None = None
    as_reported: Findings | None = None
    """Where the claims were developed: the findings on them as they stand."""

    def with_notices(self, notices: list[Notice]) -> Self:
        return replace(self, notices=notices, warnings=texts_of(notices))

    @property
    def run_notices(self) -> list[Notice]:
        return or_uncoded(self.notices, self.warnings)

    @property
    def recommended_notices(self) -> list[Notice]:
        own = self.recommended
        return or_uncoded(own.notices, own.doubts) if own else []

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

    @property
    def price_notices(self) -> list[Notice]:
        """The price's own notices, without those that it only repeats from the run."""
        repeated = texts_of([*self.recommended_notices, *from_the_run(self.run_notices)])
        own = or_uncoded(self.pricing.notices, self.pricing.warnings) if self.pricing else []
        return [notice for notice in own if notice.text not in repeated]

    @property
    def file(self) -> str | None:
        """The name of the claims file, or None if the claims were given in memory."""
        source = self.data.source
        return source if source and self.data.sha256 and source[0] != "<" else None
