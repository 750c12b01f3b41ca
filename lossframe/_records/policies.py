"""The terms of a book's policies: as its claims show them, and as a limit profile gives them."""

from __future__ import annotations

from lossframe._records.book import Book
from lossframe._records.recommended import Positive, Tails
from lossframe._records.record import NotNegative, Record, Share, Size, Whole
from lossframe._records.risk import Ranged


class PolicyTerms(Record, frozen=True):
    """Each list has a figure for each group of policies with like terms."""

    deductibles: list[Size]
    """What is taken off each claim, which is nothing unless the amounts were `--paid`."""
    limits: list[NotNegative]
    """The most that is paid."""
    scales: list[Positive]
    shares: list[Size]
    """Of the claims above the file's smallest deductible. With a `tail`, for each in the file."""
    claims: list[Size]
    """In the file."""
    words: str = ""
    tail: Tails | None = None
    """Where claims grow with their limits: the recommended distribution of one over its scale."""
    book: Book | None = None
    """The years of payments, where those differ from the ground-up amounts."""


class Band(Record, frozen=True):
    label: str
    risks: Size | None
    premium: Size


class Profile(Record, frozen=True):
    """A row for each group of like risks. A large profile is pooled into such groups."""

    limits: list[NotNegative]
    attachments: list[Size]
    values: list[NotNegative]
    """The sums insured, of which a curve on (0, 1] gives the shares."""
    premiums: list[Positive]
    places: list[Whole]
    """Each group's place among the `bands`."""
    bands: list[Band]
    note: str
    doubts: list[str] = []


class ByMethod(Record, frozen=True):
    """Each method's expected annual loss. `weight` is that of experience in the blend."""

    experience: Ranged
    exposure: Ranged
    blend: Ranged
    weight: Share


class MethodRates(Record, frozen=True):
    """The claims a year over an amount, by each method."""

    attachment: Size
    experience: Size
    exposure: Size
    blend: Size
    weight: Share


class Benchmark(Record, frozen=True):
    profile: Profile
    curve: str
    loss_ratio: Positive
    text: str
    rates: list[MethodRates] = []
