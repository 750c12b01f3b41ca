"""How claims were taken to ultimate, and all that a price needs of their futures."""

from __future__ import annotations

from lossframe._records.recommended import Positive
from lossframe._records.record import Finite, Record, Size, Tally, Whole
from lossframe._records.risk import Ranged


class DevelopedYear(Record, frozen=True):
    year: Whole
    age: Whole
    claims: Tally
    open: Tally | None
    """None where the status is not known."""
    reported: Size
    ultimate_claims: Size
    ultimate: Ranged


class ThinLayers(Record, frozen=True):
    """A figure for each future and each layer, from 0 to the first of `x`, and on to each other."""

    x: list[Positive]
    units: list[Size]
    multiples: list[list[Finite]]
    """Each figure over its layer's unit, which keeps the numbers short."""


class FutureDraws(Record, frozen=True):
    """How each future differs from the mean of all. Draw i of any model is of future i."""

    claims: list[Size]
    """The number of claims, over its mean."""
    edges: list[Positive]
    hazards: list[list[Positive]]
    """The factor on the hazard: under the first of the `edges`, between them, and over the last."""
    losses: ThinLayers


class LargeClaims(Record, frozen=True):
    """The history of every claim that was ever over `above`, from which a triangle is made."""

    above: Size
    first_valued: Whole
    years: list[Whole]
    amounts: list[list[Size]]
    """At each age from 0. It is 0 where the claim was not listed."""


class LastYear(Record, frozen=True):
    """The change in these accident years that the valuations up to a year earlier foresaw."""

    years: list[Whole]
    changes: ThinLayers


class Development(Record, frozen=True):
    as_at: str
    description: str
    years: list[DevelopedYear]
    ultimate: Ranged
    futures: FutureDraws
    large_claims: LargeClaims | None = None
    last_year: LastYear | None = None


class Hindsight(Record, frozen=True):
    """The change in a layer's loss over the latest year."""

    forecast: Ranged
    actual: float


class LayerDevelopment(Record, frozen=True, kw_only=True, omit_defaults=False):
    """A layer's loss over all the file's years, before any annual terms, and its checks."""

    reported: Size
    ultimate: Ranged
    triangle: dict[str, list[float | None]] | None = None
    """By accident year, a figure for each age that it has reached."""
    chain_ladder: float | None = None
    schnieper: float | None = None
    last_year: Hindsight | None = None
