"""Risk figures of a distribution, and their intervals by the delta method."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

from lossframe._distributions.base import Distribution, exp_or_inf
from lossframe._distributions.empirical import Empirical
from lossframe._document.record import known
from lossframe._document.risk import NO_SPREAD, Asked, RiskTable, Spread
from lossframe._errors import InputError
from lossframe._families.measures import RiskMeasure
from lossframe._fitting.estimate import Estimate
from lossframe._fitting.experience import Experience
from lossframe._registry.loading import registry
from lossframe._registry.parsing import number_text, parse
from lossframe._typing import Array

T = TypeVar("T")

_JUMP = 1e-2
_RIDGE_STEP = 1e-5
_DRIFT = 0.05  # the change in a figure, over one step along a ridge, that leaves it no interval


class Figure(NamedTuple):
    """A risk measure at one argument."""

    measure: RiskMeasure
    argument: float

    @property
    def key(self) -> str:
        return number_text(self.argument)

    @property
    def label(self) -> str:
        name = self.measure.label or self.measure.name
        if self.measure.takes_level:
            return f"{name} {100 * self.argument:.10g}%"
        return f"{name}({self.argument:,.10g})"

    def cell(self, table: RiskTable[T]) -> T:
        return table[self.measure.name][self.key]

    @property
    def asked(self) -> Asked:
        return Asked(self.measure.name, self.key, self.label)

    def of(self, distribution: Distribution) -> float:
        # A measure written for exact claims would take the ends of bands for amounts.
        if isinstance(distribution, Empirical) and not distribution.banded:
            return float(self.measure.empirical(distribution, self.argument))
        return self.of_each([distribution])[0]

    def of_each(self, models: Iterable[Distribution]) -> list[float]:
        argument, value = self.argument, self.measure.value
        critical = self.measure.infinite_up_to(argument)
        return [math.inf if d.tail_index <= critical else float(value(d, argument)) for d in models]


def risk(distribution: Distribution, measure: str, argument: float) -> float:
    """A risk measure of a distribution, at a level such as 0.99 or at its own argument."""
    if not isinstance(distribution, Distribution):
        raise InputError(
            "lossframe.risk takes a distribution, such as fit.distribution or "
            f"lossframe.empirical(claims), not a {type(distribution).__name__}."
        )
    return _figure(registry().risk_measures[str(measure)], argument).of(distribution)


def figures_of(measures: str | Iterable[str], levels: Any) -> list[Figure]:
    """What `--risk` and `--levels` ask for."""
    if isinstance(levels, str):
        levels = levels.split(",")
    numbers = [_number(level) for level in (levels if isinstance(levels, Iterable) else [levels])]
    for level in numbers:
        RiskMeasure().check(level)
    found: list[Figure] = []
    for text in [measures] if isinstance(measures, str) else measures:
        for term in parse(str(text)):
            if term.name is None or term.number is not None:
                term.refuse("Expected a risk measure here.")
            measure = registry().risk_measures[term.name]
            if term.arguments is None and not measure.takes_level:
                term.refuse(f"{measure.name} takes its own argument: {measure.name}(NUMBER).")
            for argument in term.arguments or ():
                if argument.name is not None:
                    argument.refuse("Expected a number here.")
            own = [argument.number for argument in term.arguments or ()]
            found += [_figure(measure, argument) for argument in own or numbers]
    return list(dict.fromkeys(found))


def tabled(figures: Sequence[Figure], cell: Callable[[Figure], T]) -> RiskTable[T]:
    table: RiskTable[T] = {}
    for figure in figures:
        table.setdefault(figure.measure.name, {})[figure.key] = cell(figure)
    return table


def relative_error(
    figure: Figure, value: float | None, empirical: RiskTable[float | None] | None
) -> float | None:
    seen = figure.cell(empirical) if empirical else None
    return known(abs(value - seen) / seen) if value is not None and seen else None


class Delta:
    """Intervals that are symmetric in the log of a figure, from a small move along each of the
    independent directions of the estimate."""

    def __init__(self, estimate: Estimate, claims: Experience, z: float) -> None:
        peak, fitted = estimate.peak, estimate.distribution
        assert peak is not None
        self._z = z
        self._step = 1e-6 * math.sqrt(claims.observed.n)  # standard errors
        self._index = fitted.tail_index
        optimum = peak.optimum

        def moved(move: Array) -> Distribution:
            params = optimum.params_at(optimum.position + move)
            return claims.reaching(estimate.family.distribution(*params))

        self._moved = [moved(move) for move in self._step * peak.spread]
        for atoms in claims.atoms.moved(self._step) if claims.atoms else ():
            self._moved.append(atoms.added_to(fitted).above(atoms.deductible))
        self._has_atoms = claims.atoms is not None
        self._along_ridges = [moved(-_RIDGE_STEP * ridge) for ridge in peak.ridges]
        self._usable = peak.settled
        self._counts = fitted.counts

    def interval(self, figure: Figure, value: float) -> Spread:
        if not self._usable or not 0 < value < math.inf or self._drifts(figure, value):
            return NO_SPREAD
        spread = self._log_spread(value, [figure.of(moved) for moved in self._moved])
        if self._along_ridges and spread < _RIDGE_STEP:  # a limit with nothing left to estimate
            return NO_SPREAD
        if (self._counts or self._has_atoms) and not 0 < spread * self._step < _JUMP:
            return NO_SPREAD  # a quantile, which moves only in jumps
        factor = exp_or_inf(self._z * spread)
        high = math.inf if self._may_be_infinite(figure) else value * factor
        return Spread(known(value * spread), known(value / factor), known(high))

    def _drifts(self, figure: Figure, value: float) -> bool:
        """Whether the figure depends on where along a level ridge the search stopped."""
        changes = (abs(figure.of(moved) / value - 1) for moved in self._along_ridges)
        return any(not change < _DRIFT * _RIDGE_STEP for change in changes)

    def _may_be_infinite(self, figure: Figure) -> bool:
        """Whether the tail index's own interval reaches where the figure has no finite value."""
        critical = figure.measure.infinite_up_to(figure.argument)
        if critical <= 0 or self._index == math.inf:
            return False
        spread = self._log_spread(self._index, [moved.tail_index for moved in self._moved])
        # The reciprocal of the index is the nearer to normal, and stays so for a light tail.
        return (1 + self._z * spread) / self._index >= 1 / critical

    def _log_spread(self, value: float, moved: list[float]) -> float:
        return math.hypot(*(other / value - 1 for other in moved)) / self._step


def _figure(measure: RiskMeasure, argument: Any) -> Figure:
    number = _number(argument)
    measure.check(number)
    return Figure(measure, number)


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise InputError(f"{value!r} is not a number. Write levels as in 0.95,0.99.") from None
