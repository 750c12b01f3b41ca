"""The price of one layer under one loss model."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._errors import InputError
from lossframe._fits.ranking.risk import Figure, tabled
from lossframe._fits.recommended.ensemble import ranged
from lossframe._lazy import lazy
from lossframe._numbers import figure
from lossframe._pricing.annual import Ceded, YearOverDraws
from lossframe._pricing.grid import refined
from lossframe._pricing.lattice import Lattice, Scenario, lattice_of, lattice_over, reach_of
from lossframe._pricing.layer import Layer
from lossframe._pricing.loading import Loading
from lossframe._pricing.loss_model import LossModel
from lossframe._pricing.payment import payment_of
from lossframe._pricing.slices import ALL
from lossframe._pricing.total import Total
from lossframe._records.notice import Notice, coded, for_python, texts_of
from lossframe._records.pricing import Annual, Doubt
from lossframe._records.record import known
from lossframe._records.risk import Ranged
from lossframe._typing import Array

F = TypeVar("F")

USUAL_TAIL = 0.005
_PRECISION = 3e-5  # the change on halving the step; what is left is a third of it
_FEWEST_CELLS, _MOST_CELLS = 2**7, 2**20
_NEGLIGIBLE = 1e-10  # the chance of a total beyond the lattice


def as_number(found: Ranged) -> float:
    return math.nan if found.value is None else found.value


def as_range(found: Ranged) -> Ranged:
    return found


class _Figures(NamedTuple):
    loss: float
    premium: float
    exhaustion: float


class Quote(Generic[F]):
    """The price of one layer. `expected_loss` is for a year, after the annual terms. The pure
    `premium` and the expected reinstatement premiums add up to it.

    Those two and `rate_on_line` are plain numbers, or have `value`, `low` and `high`. A value is
    that of the model's own frequency and severity. The ends, `annual` and `exhaustion` come from
    its draws, where it has any.
    """

    kept: tuple[str, ...] = ()
    """The pricing options that were taken from a run, as keywords."""

    def __init__(
        self,
        layer: Layer,
        model: LossModel,
        shown: Callable[[Ranged], F],
        loading: Loading | None = None,
        tail: float = USUAL_TAIL,
        as_known: bool = False,
    ) -> None:
        """`tail` is the smallest chance at which `annual` will be asked for a quantile. The margin
        of a loading leaves out the draws where the model is taken `as_known`."""
        self.layer, self._terms, self._confidence = layer, layer._on_a_year, model._confidence
        self._loading, self._as_known = loading, as_known
        self._tail = min(tail, loading.tail) if loading else tail
        self._explain: Callable[[], list[Notice]] = self._about_the_figures
        self._central, *self._drawn = (
            Scenario(frequency, payment_of(severity, layer.attachment, layer.limit))
            for frequency, severity in (model._central, *model._draws)
        )
        self._severity = model._central.severity
        self._known = self._central_figures()
        losses = premiums = np.array([scenario.mean for scenario in self._drawn])
        if self._terms != ALL:
            losses, premiums = self._recovered(self._lattice) if self._lattice else np.empty((2, 0))
        per_limit = 1 / layer.limit or math.nan

        def with_ends(value: float, drawn: Array) -> F:
            return shown(ranged(value, drawn, self._confidence))

        self.expected_loss = with_ends(self._known.loss, losses)
        self.premium = with_ends(self._known.premium, premiums)
        self.rate_on_line = with_ends(self._known.premium * per_limit, premiums * per_limit)

    @property
    def return_period(self) -> float:
        """The years between claims that reach the layer."""
        rate = self._central.frequency.mean * float(self._severity.sf(self.layer.attachment))
        return 1 / rate if rate else math.inf

    @property
    def exhaustion(self) -> float:
        """The chance of using up the annual cover."""
        if self._terms.most == math.inf or self._lattice is None:
            return self._known.exhaustion
        return self._lattice.reaching(self._terms.end)

    @lazy
    def annual(self) -> Distribution:
        """The distribution of the loss in a year."""
        if self._lattice is None:
            return self._known_year
        index = min(self._central.payment.tail_index, self._central.frequency.counts.tail_index)
        return YearOverDraws(self._lattice, self._terms, index)

    @lazy
    def loaded_premium(self) -> float | None:
        """The loaded loss, times the ratio of the pure premium to the expected loss."""
        if self._loading is None:
            return None
        loss, premium, _ = self._known
        loaded = self._loading.loaded(loss, self._tabled_year)
        return known(loaded * (premium / loss if 0 < loss < math.inf else 1))

    @lazy
    def notices(self) -> list[Notice]:
        """The reasons to doubt these figures."""
        return for_python(self._explain())

    @property
    def warnings(self) -> list[str]:
        """The texts of the `notices`."""
        return texts_of(self.notices)

    def __repr__(self) -> str:
        def words(one: F) -> str:
            if isinstance(one, Ranged):
                return f"{figure(one.value)} ({figure(one.low)} to {figure(one.high)})"
            return figure(one, digits=6)  # type: ignore[arg-type]

        figures = f"expected loss {words(self.expected_loss)}, premium {words(self.premium)}"
        kept = f"; kept from the run: {', '.join(self.kept)}" * bool(self.kept)
        return f"<quote for {self.layer}: {figures}{kept}>"

    def _of_a_run(self, kept: Iterable[str], explain: Callable[[], list[Notice]]) -> Self:
        """A run has more to say of its quote: the options that it lent, and its own doubts."""
        self.kept, self._explain = tuple(kept), explain
        return self

    @lazy
    def _total(self) -> Total:
        return Total(*self._central)

    @lazy
    def _known_year(self) -> Distribution:
        return self._total if self._terms == ALL else Ceded(self._total, self._terms)

    @property
    def _tabled_year(self) -> Distribution:
        return self._known_year if self._as_known else self.annual

    @lazy
    def _lattice(self) -> Lattice | None:
        return lattice_over(self._drawn, self._central, self._terms, self._tail)

    def _central_figures(self) -> _Figures:
        if self._terms == ALL or not self._central.mean:
            return _Figures(self._central.mean, self._central.mean, 0.0)
        end = self._terms.end
        top = reach_of(
            self._central, _NEGLIGIBLE, end if end < math.inf else self._terms.last_start
        )

        def on(cells: int) -> _Figures:
            lattice = lattice_of([self._central], top, cells)
            loss, premium = self._recovered(lattice)
            return _Figures(float(loss[0]), float(premium[0]), lattice.reaching(end))

        def agree(coarse: _Figures, fine: _Figures) -> bool:
            pairs = zip(coarse, fine, (1e-12 * top, 1e-12 * top, 1e-5), strict=True)
            return all(abs(a - b) <= _PRECISION * b + least or a == b for a, b, least in pairs)

        return refined(on, agree, _FEWEST_CELLS, _MOST_CELLS)

    def _recovered(self, lattice: Lattice) -> tuple[Array, Array]:
        """The expected loss and the pure premium of each scenario."""
        if not self._terms.paid_on(lattice.top):
            return 0 * lattice.survival[:, 0], 0 * lattice.survival[:, 0]
        return self.layer._loss_and_premium(lattice.lev)

    def _year_tabled(self, figures: Sequence[Figure]) -> tuple[Annual, list[Notice]]:
        """The figures of a year, and the reasons to doubt them."""

        def value(figure: Figure) -> float | None:
            try:
                return known(figure.of(year))
            except InputError as error:
                notices.extend(coded("unresolved_total", f"{self.layer._label}: {error.message}"))
                return None

        year = self._tabled_year
        notices: list[Notice] = []
        spread, risk = known(year.std()), tabled(figures, value)
        if isinstance(year, YearOverDraws):
            annual = Annual(spread, risk, year.beyond, 0.0, mixed=True, mean=known(year.mean()))
        else:
            annual = Annual(spread, risk, self._total.lost_mass, self._total.lost_mean, mixed=False)
        return annual, notices + self._about_the_figures()

    def _about_the_figures(self) -> list[Notice]:
        if not (self._loading and self.loaded_premium == math.inf > self._known.loss):
            return self._about_the_grids()
        why = self._loading.why_infinite(self._tabled_year.tail_index)
        return self._about_the_grids() + coded("infinite_loading", f"{self.layer}: {why}")

    def _about_the_grids(self) -> list[Notice]:
        if isinstance(self._tabled_year, YearOverDraws):
            return []
        found = coded(
            "unresolved_total", *(f"{self.layer._label}: {w}" for w in self._total.warnings)
        )
        if self._as_known or not (self._drawn and self._known.loss):
            return found
        text = (
            f"{self.layer._label}: there are too many claims to compound each draw, so its annual "
            "VaR and CTE take the severity and frequency as known, and are too low."
        )
        return coded("year_without_doubt", text) + found

    @property
    def _doubt(self) -> Doubt | None:
        """How the doubt divides between frequency and severity, whose product is the loss."""
        widths = []
        for drawn in zip(*((s.frequency.mean, s.payment.mean) for s in self._drawn), strict=True):
            ends = ranged(float(np.median(drawn)), np.array(drawn), self._confidence)
            is_open = not ends.low or ends.high is None or ends.high == math.inf
            widths.append(1e100 if is_open else math.log(ends.high / ends.low) ** 2)  # type: ignore[operator]
        return Doubt(*(width / sum(widths) for width in widths)) if sum(widths) else None


def price(
    layer: Layer | str, frequency: Distribution | float, severity: Distribution
) -> Quote[float]:
    """A layer's expected loss, pure premium and rate on line, and its loss in a year.

    `frequency` is a distribution of counts, or the mean of a Poisson, of the claims that
    `severity` describes.
    """
    return LossModel(frequency, severity).price(layer)
