"""Risk figures of a distribution, and their intervals by the delta method."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from lossframe._distributions.base import Distribution
from lossframe._distributions.empirical import Empirical
from lossframe._distributions.families.laws import Foreseen
from lossframe._distributions.families.measures import RiskMeasure
from lossframe._distributions.many import Many
from lossframe._distributions.registry.loading import registry
from lossframe._distributions.registry.parsing import number_text, parse
from lossframe._errors import InputError
from lossframe._lazy import lazy
from lossframe._records.record import known
from lossframe._records.risk import Asked, RiskTable

T = TypeVar("T")


@dataclass(frozen=True)
class Figure:
    """A risk measure at one argument."""

    measure: RiskMeasure
    argument: float

    @lazy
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
        measure, argument = self.measure, self.argument
        if distribution.tail_index <= measure.infinite_up_to(argument):
            return math.inf
        return float(measure.value(distribution, argument))

    def of_each(self, models: Sequence[Distribution]) -> list[float]:
        measure, argument = self.measure, self.argument
        critical = measure.infinite_up_to(argument)
        statistic = measure._in_core
        if (
            isinstance(models, Many)
            and statistic
            and (found := models.at_once(statistic, argument))
        ):
            if not math.isnan(sum(found)) and min(models.tail_indices) > critical:
                return found
            return [
                math.inf if index <= critical else self.of(models[i]) if math.isnan(x) else x
                for i, (x, index) in enumerate(zip(found, models.tail_indices, strict=True))
            ]
        value = measure.value
        return [math.inf if d.tail_index <= critical else float(value(d, argument)) for d in models]


def foreseen_of(figures: Sequence[Figure]) -> Foreseen:
    asked = [figure for figure in figures if figure.measure._in_core]
    has_tail_means = any(figure.measure._in_core == "tail mean" for figure in asked)
    return Foreseen(sorted({figure.argument for figure in asked}), has_tail_means)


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


def _figure(measure: RiskMeasure, argument: Any) -> Figure:
    number = _number(argument)
    measure.check(number)
    return Figure(measure, number)


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise InputError(f"{value!r} is not a number. Write levels as in 0.95,0.99.") from None
