"""Checks of a risk measure.

Nothing here knows what the measure means. Each check is a rule that any measure keeps, or a
comparison of two things that its author wrote.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from lossframe._claims.claims import Claims
from lossframe._claims.observed import observe
from lossframe._distributions.base import Distribution
from lossframe._distributions.empirical import Empirical
from lossframe._distributions.families.measures import RiskMeasure
from lossframe._distributions.stepped import Stepped
from lossframe._errors import InputError
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.ranking.risk import Figure
from lossframe._interface.conformance.failure import ConformanceError, Skipped
from lossframe._interface.conformance.trials import (
    GEOMETRIC,
    PARETO,
    WEIBULL,
    even,
    number,
    pickling,
)

_LEVELS = (0.5, 0.9, 0.99)
_ARGUMENTS = (0.5, 0.8, 2.0, 3.0, 10.0, 200.0, 1000.0, 1e6, -0.5)
# Tail indices, each with the first depth at which it is cut off. The shallow one sees through a
# huge limit that stands in for infinity.
_TAILS = ((0.5, 5), *((index, 20) for index in (0.3, 0.7, 0.9, 1.1, 1.4, 1.8, 2.3, 2.8, 3.5, 4.5)))
_CLAIMS = 20_000


def values(measure: RiskMeasure) -> None:
    """A figure is asked of fits, of averages and totals, and of the claims themselves."""
    for figure in _figures(measure):
        law = _law(figure)
        counts = GEOMETRIC.distribution(3.0)
        for other in (law, law.above(law.ppf(0.3)), counts, _steps(law, 40)):
            _value(figure, other)


def argument(measure: RiskMeasure) -> None:
    figures = _figures(measure)
    if len(figures) < 2:
        raise Skipped("its check accepts only one of the trial arguments")
    laws = _law(figures[0]), PARETO.distribution(12.0, 10 * _size(figures[-1]))
    found = np.array([[_value(figure, law) for figure in figures] for law in laws])
    if np.allclose(found, found[:, :1], rtol=1e-9, atol=0):
        # Every measure is given a level, though some, such as the mean, have no use for it.
        if measure.takes_level and not _asks_for_a_tail_quantile(figures[0]):
            raise Skipped("it is the same at every level")
        raise ConformanceError(
            f"{measure.name} is {found[0, 0]:.6g} for {laws[0]!r} at each of "
            f"{', '.join(figure.key for figure in figures)}. It must use its argument."
        )
    # An amount of loss moves one for one with the losses. An excess over one may rightly fall.
    steps = _steps(laws[0], 40)
    moved = _value(figures[0], Stepped(steps.x + 1, steps.survival)) - _value(figures[0], steps)
    if measure.takes_level and abs(moved - 1) < 1e-6 and found[0, -1] < found[0, 0]:
        raise ConformanceError(
            f"{figures[0].label} is {found[0, 0]:.6g} for {laws[0]!r}, but {figures[-1].label} "
            f"only {found[0, -1]:.6g}. A level of 0.99 has 1% of claims above it, not 99%."
        )


def units(measure: RiskMeasure) -> None:
    """In another currency a figure is the same, or is in a power or the log of that currency."""
    if measure.fixed_amounts:
        raise Skipped("it declares fixed_amounts")
    for figure in _figures(measure):
        # Its argument is a pure number, an amount, or the inverse of an amount.
        trials = list(_in_currencies(figure, (0,) if measure.takes_level else (0, 1, -1)))
        if not any(map(_follows_the_currency, trials)):
            raise ConformanceError(
                f"{figure.label} is {', '.join(f'{value:.6g}' for value in trials[0])} for one "
                "law in currencies that are each 1,000 times smaller. Take any amount as the "
                "argument, or declare fixed_amounts = True."
            )


def agreement(measure: RiskMeasure) -> None:
    """Many claims from a law have nearly its figure."""
    compared = False
    for figure in _figures(measure):
        law = _law(figure)
        found = _value(figure, law)
        for where, few, many in _books(_size(figure)):
            seen = figure.of(many)
            if math.isnan(seen):
                continue
            # What ten times as many claims still changed is allowed for.
            allowed = 2e-3 * abs(found) + 2 * np.nan_to_num(abs(seen - figure.of(few))) + 1e-9
            if not (found == seen or abs(found - seen) <= allowed < math.inf):
                raise ConformanceError(
                    f"{figure.label} is {found:.6g} for {law!r}, but {seen:.6g} for {where} "
                    "that follow it. Check value and empirical."
                )
            compared = compared or not _uses_value(figure, many)
    if not compared:
        raise Skipped(
            "value has nothing to be compared with. Define empirical, from the claims' x and mass"
        )


def infinite_tails(measure: RiskMeasure) -> None:
    """`infinite_up_to` parts the tails on which a figure grows without end from the others."""
    for figure in _figures(measure):
        declared = number(measure, measure.infinite_up_to(figure.argument), "infinite_up_to")
        for index, first in _TAILS:
            law = PARETO.distribution(index, _size(figure))
            near, far, farthest = (
                abs(_at_an_extreme(figure, _steps(law, first * times))) for times in (1, 2, 4)
            )
            evidence = (
                f"{figure.label} is {near:.6g}, {far:.6g} and {farthest:.6g} for {law!r}, cut off "
                f"at chances of e^-{first}, e^-{2 * first} and e^-{4 * first}."
            )
            # It grows as a power of the cut-off. What rises more slowly may yet settle.
            rises = np.diff(np.log([near, far, farthest]))
            grows = farthest == math.inf or rises[1] > 1.7 * rises[0] > 0.5
            if grows and index > declared:
                raise ConformanceError(
                    f"{evidence} It has no finite value there. Define infinite_up_to, to give the "
                    f"largest tail index at which that is so: {index:g} or more, not {declared:g}."
                )
            settles = abs(farthest - far) <= 0.5 * abs(far - near)
            # A ratio of two infinite figures may settle too.
            if settles and index <= declared and math.isfinite(_at_an_extreme(figure, law)):
                raise ConformanceError(
                    f"{evidence} It settles, but would be shown as infinite, since infinite_up_to "
                    f"gives {declared:g}. Give less than {index:g}."
                )


def repeatability(measure: RiskMeasure) -> None:
    for figure in _figures(measure):
        law = _law(figure)
        claims = _empirical(Claims(even(law, 500)))
        before = claims.x.copy(), claims.survival.copy()
        for of in (law, claims):
            first = figure.of(of)
            if not np.array_equal(before, (claims.x, claims.survival)):
                raise ConformanceError(f"{measure.name} changes the claims, which all fits share.")
            if not np.array_equal(first, second := figure.of(of), equal_nan=True):
                raise ConformanceError(
                    f"{figure.label} is {first!r} and then {second!r} for {of!r}. Intervals are "
                    "found from tiny changes in it, so it cannot be random."
                )
        others = _steps(law, 40), PARETO.distribution(12.0, 70 * _size(figure)), claims
        if len({figure.of(of) for of in (law, *others)}) == 1 and figure.of(law) < math.inf:
            raise ConformanceError(
                f"{figure.label} is {figure.of(law):.6g} for every law. Keep no state: one "
                "instance serves all the fits."
            )


def _figures(measure: RiskMeasure) -> list[Figure]:
    arguments = _LEVELS if measure.takes_level else _ARGUMENTS
    found = [Figure(measure, value) for value in arguments if _accepts(measure, value)]
    if not found:
        raise ConformanceError(f"{measure.name}.check refuses every one of {arguments}.")
    return found[:3]


def _accepts(measure: RiskMeasure, value: float) -> bool:
    try:
        measure.check(value)
    except InputError:
        return False
    return True


def _value(figure: Figure, law: Distribution) -> float:
    if law.tail_index <= figure.measure.infinite_up_to(figure.argument):
        return math.inf
    found: Any = figure.measure.value(law, figure.argument)
    if isinstance(found, np.ndarray):
        found = found[()]  # a number, if it has no dimension
    return number(figure.measure, found, f"{figure.key} on {law!r}")


def _at_an_extreme(figure: Figure, law: Distribution) -> float:
    """A figure that no user would ask for, so a formula may fairly overflow or give up."""
    try:
        return float(figure.measure.value(law, figure.argument))
    except OverflowError:
        return math.inf
    except (ArithmeticError, ValueError):
        return math.nan


def _size(figure: Figure) -> float:
    """The scale of the trial claims, chosen so that an amount as argument lies among them."""
    return max(figure.argument / 2, 1.0)


def _law(figure: Figure) -> Distribution:
    """A law whose tail is so light that every measure is finite."""
    return WEIBULL.distribution(2.0, _size(figure))


def _steps(law: Distribution, depth: int) -> Stepped:
    """A law on fine steps, which ends where its survival is e^-depth."""
    survival = np.exp(-np.arange(1, 10 * depth + 1) / 10)
    return Stepped(law.isf(survival), np.append(survival[:-1], 0.0))


def _empirical(claims: Claims) -> Empirical:
    return Experience(observe(claims, ordered=True)).empirical


@cache
def _books(size: float) -> list[tuple[str, Empirical, Empirical]]:
    """Claims that follow the trial law in each way, and a tenth as many before them."""

    def books(n: int) -> Iterator[Empirical]:
        x = even(WEIBULL.distribution(2.0, size), n)
        yield _empirical(Claims(x))
        # Of the smaller half, one claim in five stands for them all.
        place = np.arange(n)
        weights = np.where(place < n // 2, 5.0 * (place % 5 == 2), 1.0)
        yield _empirical(Claims(x[weights > 0], weight=weights[weights > 0]))
        limit = np.where(place % 2, math.inf, 0.8 * size)
        yield _empirical(Claims(np.minimum(x, limit), limit=limit))

    kinds = (f"{_CLAIMS:,} claims{how}" for how in ("", " with weights", ", half with a limit,"))
    return list(zip(kinds, books(_CLAIMS // 10), books(_CLAIMS), strict=True))


def _watch(subject: Any, method: str) -> list[tuple[Any, ...]]:
    """A list that gathers the arguments of each call."""
    calls, original = [], getattr(subject, method)

    def watched(*arguments: Any, **named: Any) -> Any:
        calls.append(arguments)
        return original(*arguments, **named)

    vars(subject)[method] = watched
    return calls


def _uses_value(figure: Figure, claims: Empirical) -> bool:
    """Whether the claims' figure comes from `value`, and so would share any mistake in it."""
    calls = _watch(measure := copy.copy(figure.measure), "value")
    measure.empirical(claims, figure.argument)
    return bool(calls)


def _asks_for_a_tail_quantile(figure: Figure) -> bool:
    law = _law(figure)
    watched = _watch(law, "_quantile"), _watch(law, "_one_quantile")
    figure.of(law)
    asked = [np.ravel(log_sf) for calls in watched for _, log_sf in calls]
    return any(log_sf.size == 1 and log_sf[0] < math.log(0.2) for log_sf in asked)


def _in_currencies(figure: Figure, powers: tuple[int, ...]) -> Iterator[list[float]]:
    for power in powers:
        pairs = [(figure.argument * f**power, _size(figure) * f) for f in (1.0, 1e3, 1e6, 1e9)]
        if all(_accepts(figure.measure, value) for value, _ in pairs):
            yield [
                _at_an_extreme(Figure(figure.measure, value), WEIBULL.distribution(2.0, size))
                for value, size in pairs
            ]


def _follows_the_currency(found: list[float]) -> bool:
    if len(set(found)) == 1 and math.isfinite(found[0]):
        return True
    changes = np.diff(found), np.divide(found[1:], found[:-1])
    return any(np.isfinite(c).all() and np.allclose(c, c[0], rtol=1e-4, atol=0) for c in changes)


CHECKS = (values, argument, units, agreement, infinite_tails, repeatability, pickling)
