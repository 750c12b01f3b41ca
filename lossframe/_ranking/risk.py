"""Risk figures of a distribution, and their intervals by the delta method."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from lossframe._distributions.base import Distribution, exp_or_inf
from lossframe._distributions.empirical import Empirical
from lossframe._errors import InputError
from lossframe._families.measures import RiskMeasure
from lossframe._fitting.estimate import Estimate
from lossframe._registry.loading import registry
from lossframe._registry.parsing import number_text, parse
from lossframe._typing import Array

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

    def of(self, distribution: Distribution) -> float:
        if isinstance(distribution, Empirical):
            return float(self.measure.empirical(distribution, self.argument))
        if distribution.tail_index <= self.measure.infinite_up_to(self.argument):
            return math.inf
        return float(self.measure.value(distribution, self.argument))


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


def tabled(figures: Sequence[Figure], cells: Iterable[Any]) -> dict[str, dict[str, Any]]:
    """Cells keyed as the result document keys them: by measure, then by argument."""
    table: dict[str, dict[str, Any]] = {}
    for figure, cell in zip(figures, cells, strict=True):
        table.setdefault(figure.measure.name, {})[figure.key] = cell
    return table


def cell_of(table: dict[str, dict[str, Any]], figure: Figure) -> Any:
    return table.get(figure.measure.name, {}).get(figure.key)


def known(value: float | None) -> float | None:
    return None if value is None or math.isnan(value) else float(value)


def relative_error(value: float | None, empirical: float | None) -> float | None:
    return abs(value - empirical) / empirical if value is not None and empirical else None


class Delta:
    """Intervals that are symmetric in the log of a figure, from a small move along each of the
    independent directions of the estimate."""

    def __init__(self, estimate: Estimate, fitted: Distribution, z: float) -> None:
        terrain, hunt = estimate.terrain, estimate.hunt
        assert terrain is not None and hunt is not None
        self._z = z
        self._step = 1e-6 * math.sqrt(hunt.sample.n)  # standard errors
        self._index = fitted.tail_index
        optimum = terrain.optimum

        def moved(move: Array) -> Distribution:
            params = optimum.params_at(optimum.position + move)
            return estimate.family.distribution(*params).above(hunt.sample.deductible)

        self._moved = [moved(move) for move in self._step * terrain.spread]
        self._along_ridges = [moved(-_RIDGE_STEP * ridge) for ridge in terrain.ridges]
        self._usable = terrain.settled
        self._counts = fitted.counts

    def interval(self, figure: Figure, value: float) -> dict[str, float | None]:
        if not self._usable or not 0 < value < math.inf or self._drifts(figure, value):
            return {"se": None, "low": None, "high": None}
        spread = self._log_spread(value, [figure.of(moved) for moved in self._moved])
        if self._along_ridges and spread < _RIDGE_STEP:  # a limit with nothing left to estimate
            return {"se": None, "low": None, "high": None}
        if self._counts and not 0 < spread * self._step < _JUMP:
            return {"se": None, "low": None, "high": None}  # a quantile, which moves only in jumps
        factor = exp_or_inf(self._z * spread)
        high = math.inf if self._may_be_infinite(figure) else value * factor
        return {"se": known(value * spread), "low": known(value / factor), "high": known(high)}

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
