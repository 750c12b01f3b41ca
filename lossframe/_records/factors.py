"""Rating factors: how a risk is described, and what each fit makes of that."""

from __future__ import annotations

from typing import Literal

from lossframe._records.recommended import Recommended
from lossframe._records.record import Finite, NotNegative, Record, Share, Size, Tally, Whole
from lossframe._records.risk import Interval

Form = Literal["plain", "number", "log", "levels", "bands"]
Role = Literal["free", "base", "aliased", "falls", "rises"]


class Part(Record, frozen=True):
    """One column, as a term takes it. `plain` becomes `number` or `levels` once it is read."""

    name: str
    column: str
    form: Form
    edges: list[Finite] = []
    """Of bands, each of which runs over one edge and up to the next."""
    levels: list[str] = []
    origin: Finite = 0.0
    """The number, or its log, at which the relativity is 1."""
    least: Finite = 0.0
    most: Finite = 0.0

    @property
    def has_levels(self) -> bool:
        return self.form in ("levels", "bands")

    def _always_written(self) -> tuple[str, ...]:
        return () if self.has_levels else ("origin", "least", "most")


class Level(Record, frozen=True):
    """What one coefficient is for. Only one whose `role` is `free` is estimated.

    `aliased` follows from others. `falls` and `rises` have no finite best value.
    """

    label: str
    codes: list[Whole]
    """Its place among the levels of each part that has them."""
    role: Role = "free"
    claims: Tally = 0


class Term(Record, frozen=True):
    """The product of its parts."""

    name: str
    parts: list[Part]
    levels: list[Level]

    @property
    def is_numeric(self) -> bool:
        return not all(part.has_levels for part in self.parts)


class Mix(Record, frozen=True):
    """A sketch of the risks in a file, with the share of each among the claims above the smallest
    deductible, or in the exposure."""

    log_relativities: list[Finite]
    shares: list[Share]
    deductible: Size = 0.0
    reaching: Size = 1.0
    """How many such claims there are for each that its own deductible lets into the file."""
    moves: list[list[Finite]] = []
    """Independent errors of one standard deviation: along the axes of the parameters, and then in
    the terms of a polynomial in the standardised log relativity, which is added to that."""
    over_ceilings: Size | None = None
    """The losses that ceilings kept from the file, for each claim in it. Early results lack it."""

    def _always_written(self) -> tuple[str, ...]:
        return "deductible", "reaching"


class Truncation(Record, frozen=True):
    """A deductible and a ceiling, with the share of the risks that have them."""

    deductible: Size
    ceiling: NotNegative
    share: Share

    @property
    def lets_claims_through(self) -> bool:
        return self.deductible < self.ceiling and self.share > 0


class Cell(Truncation, frozen=True):
    """Claims that are alike in relativity and terms. Its share is of the file's claims."""

    log_relativity: Finite


class ClassTruncation(Truncation, frozen=True):
    classes: list[Whole]
    """For each part of its table: the level, or the stretch between the edges of a number."""


class TruncationTable(Record, frozen=True):
    """Which classes of risk had which terms. The part that says most about them comes first."""

    parts: list[str]
    edges: list[list[Finite]]
    rows: list[ClassTruncation]


class Effects(Record, frozen=True):
    """One fit's coefficients, which are log relativities, for each level of each term."""

    coefficients: list[float]
    se: list[Size | None]
    mix: Mix
    cov: list[list[Finite]] = []
    """A row for each free coefficient: its covariance with the axes of the parameters, and then
    with the free coefficients up to itself. A run keeps it for the models that have any weight."""
    bootstrap: list[Interval] | None = None


class FactorTest(Record, frozen=True):
    """The test of dropping a term, along with any interactions that hold it."""

    factor: str
    statistic: Size | None
    df: Whole
    p: Share | None


class Balance(Record, frozen=True):
    """Totals of claims, or of their amounts, in one level or one range of a factor."""

    factor: str
    level: str
    rows: Tally
    observed: float | None
    expected: float | None


class Residuals(Record, frozen=True):
    """Points of a normal QQ plot of the quantile residuals."""

    normal: list[Finite]
    observed: list[Finite]


class Rating(Record, frozen=True):
    """The factors of a run. What follows `family` is of that fit."""

    terms: list[Term]
    centre: list[Finite]
    """The mean row of the design."""
    family: str | None = None
    """The best fit, unless a later one has relativities that the claims fix better."""
    tests: list[FactorTest] = []
    balance: list[Balance] = []
    cap: Size | None = None
    """On the amounts of `balance`, where the model has no usable mean."""
    residuals: Residuals | None = None
    recommended: Recommended | None = None
    """Of amounts over their relativities."""
    is_filled: bool = False
    """In a result saved before `cells`: whether the file's recommended curve has hidden claims
    filled in from this fit."""
    lowest: Size = 0.0
    """The smallest deductible, over its relativity."""
    cells: list[Cell] = []
    """The file's claims, where their terms go with the risk. The file's recommended distribution
    is then the mix of that of the residuals over these."""
    truncation: TruncationTable | None = None
    """Where deductibles differ, or there are ceilings."""

    def _always_written(self) -> tuple[str, ...]:
        return ("lowest",) if self.recommended and self.recommended.tail else ()
