"""A loss model, which is all that a price depends on besides the contract."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from lossframe._distributions.base import Distribution
from lossframe._errors import InputError
from lossframe._job.options import Job
from lossframe._pricing.aggregate import check_severity, counts_of
from lossframe._pricing.frequency import Frequency
from lossframe._pricing.layer import Layer, layer_of
from lossframe._pricing.loading import loading_of
from lossframe._settings import CONFIDENCE

if TYPE_CHECKING:
    from lossframe._pricing.quote import Quote

Counts = Distribution | float | Frequency


class Pair(NamedTuple):
    frequency: Frequency
    severity: Distribution


class LossModel:
    """A frequency and a severity, with any `draws` that carry the doubt about them.

    A frequency is a distribution of counts, or the mean of a Poisson. Each draw is a pair of a
    frequency and a severity that the evidence would also allow, and all are equally likely. An
    interval is read from their percentiles, and widened where there are too few to show its ends.
    """

    def __init__(
        self,
        frequency: Counts,
        severity: Distribution,
        draws: Iterable[tuple[Counts, Distribution]] | None = None,
        *,
        confidence: float = CONFIDENCE,
    ) -> None:
        self._central = _pair((frequency, severity))
        self._confidence = Job(confidence=confidence).confidence
        draws = () if draws is None else draws
        self._draws = tuple(map(_pair, draws if isinstance(draws, Iterable) else [draws]))

    def price(self, layer: Layer | str, *, loading: str | float | None = None) -> Quote[Any]:
        """A quote, whose figures have `value`, `low` and `high` if there are draws.

        `loading` is as in "20%", "sd(0.15)" or "wang(0.3)", and gives the `loaded_premium`.
        """
        from lossframe._pricing.quote import Quote, as_number, as_range

        rule = None if loading is None else loading_of(str(loading))
        return Quote(layer_of(layer), self, as_range if self._draws else as_number, rule)

    def __repr__(self) -> str:
        claims, severity = self._central.frequency.mean, self._central.severity
        return f"<loss model: {claims:.6g} claims of {severity!r}, with {len(self._draws):,} draws>"


def _pair(given: Any) -> Pair:
    if not (isinstance(given, tuple | list) and len(given) == 2):
        raise InputError(f"Each draw is a pair of a frequency and a severity, not {given!r}.")
    counts, severity = given
    frequency = counts if isinstance(counts, Frequency) else Frequency(counts_of(counts), 1)
    check_severity(severity)
    return Pair(frequency, severity)
