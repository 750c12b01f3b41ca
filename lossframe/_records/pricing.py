"""The document of `lossframe price`. docs/pricing.md describes it."""

from __future__ import annotations

import math
from typing import Literal

from msgspec import UNSET, UnsetType

from lossframe._records.development import LayerDevelopment
from lossframe._records.fits import WithoutMean
from lossframe._records.notice import Notice
from lossframe._records.policies import Benchmark, ByMethod
from lossframe._records.record import Record, Share, Size, Tally, Whole
from lossframe._records.risk import Asked, Interval, Ranged, RiskTable


class Stated(Record, frozen=True):
    above: Size
    inflation: float
    text: str
    terms: Literal["ground-up", "policy"] = "ground-up"

    def _always_written(self) -> tuple[str, ...]:
        return ("terms",)


class Counted(Record, frozen=True):
    model: str
    text: str
    policies: Whole
    mean: float
    factor: float
    interval: Interval
    claims_sha256: str | None = None
    """Of the file behind a result of counts, so that another result is not taken for it."""


class Annual(Record, frozen=True):
    std: float | None
    risk: RiskTable[float | None]
    lost_mass: float
    lost_mean: float
    mixed: bool
    """Whether it carries the doubt about severity and frequency, or takes them as known."""
    mean: float | None = None
    """Where it is mixed: the mean over the draws, which the wild ones pull up."""


class AsIfYear(Record, frozen=True):
    year: Whole
    claims: Tally
    """The number of claims that reach the layer."""
    gross: Size
    """Before the annual terms."""
    loss: Size
    at_volume: Size | None
    """The same on the volume of the year being priced, and fully reported."""


class Doubt(Record, frozen=True):
    """Shares of the squared width of an interval, in logs."""

    frequency: Share
    severity: Share


class LayerPrice(Record, frozen=True, kw_only=True, omit_defaults=False):
    label: str
    limit: float
    attachment: Size
    aad: Size
    aal: float | None
    reinstatements: list[Size] | None
    probability: float | None
    expected_loss: float | None
    interval: Interval
    range: Interval | None
    pure_premium: float | None = None
    aggregate: Annual | None = None
    expected_annual_loss: Ranged | None = None
    premium: Ranged | None = None
    loaded_premium: float | None = None
    rate_on_line: float | None = None
    return_period: float | None = None
    exhaustion: float | None = None
    doubt: Doubt | None = None
    burning_cost: float | None = None
    burning_cost_at_volume: float | None = None
    as_if: list[AsIfYear] = []
    as_reported: Ranged | None = None
    """Where the claims were developed: the expected annual loss from them as they stand."""
    development: LayerDevelopment | None = None
    ground_up: Ranged | UnsetType = UNSET
    on_policy_terms: Ranged | UnsetType = UNSET
    """These two are the expected annual loss by experience, where the bases differ."""
    per_claim_by_basis: dict[str, float | None] | UnsetType = UNSET
    """The same for one ground-up claim, which needs no frequency."""
    methods: ByMethod | UnsetType = UNSET
    by_band: list[Size] | UnsetType = UNSET
    """The exposure rate of each band of the profile, before annual terms."""

    @property
    def bases_differ(self) -> bool:
        """Whether policy terms change the price by over 1%, or the ground-up one is unknown."""
        if not self.per_claim_by_basis:
            return False
        whole, paid = self.per_claim_by_basis.values()
        if self.ground_up and self.on_policy_terms:
            whole, paid = self.ground_up.value, self.on_policy_terms.value
        return whole is None or not math.isclose(whole, paid or 0.0, rel_tol=0.01)


def on_a_claim(label: str) -> str:
    """A layer's label without its annual terms."""
    return label.partition(", ")[0]


class LimitPrice(Record, frozen=True):
    limit: float
    lev: float | None
    ilf: float | None
    ler: float | None


class Prices(Record, frozen=True, kw_only=True):
    cover: LayerPrice
    layers: list[LayerPrice]
    basic_limit: float
    limits: list[LimitPrice]


class ThinLayer(Record, frozen=True):
    """The rate on line of a very thin layer, which is the claims a year that exceed it."""

    attachment: Size
    rate: Ranged


class Pricing(Prices, frozen=True, kw_only=True):
    model: str
    segment: dict[str, str]
    basis: Stated
    confidence: Share
    mean: float | None
    tail_index: float
    frequency: Counted | None
    figures: list[Asked]
    loading: str | None
    rates: list[ThinLayer]
    infinite_mean: WithoutMean
    finite_average: Prices | None
    near_ties: list[str]
    warnings: list[str]
    notices: list[Notice] = []
    benchmark: Benchmark | None = None


class ExposureRating(Record, frozen=True):
    """The document of `lossframe exposure`."""

    benchmark: Benchmark
    claims: Size
    layers: list[LayerPrice]
    figures: list[Asked]
    loading: str | None
    warnings: list[str]
    notices: list[Notice]
