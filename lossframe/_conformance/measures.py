"""Checks of criteria and risk measures, on two small families that are defined here."""

from __future__ import annotations

import math
import pickle
from collections.abc import Iterator
from numbers import Real
from typing import Any

import numpy as np

from lossframe._claims.claims import Claims
from lossframe._claims.observed import observe
from lossframe._conformance.failure import ConformanceError
from lossframe._distributions.base import Distribution
from lossframe._errors import InputError, described
from lossframe._families.family import Family
from lossframe._families.measures import Criterion, Evidence, RiskMeasure
from lossframe._families.parameter import Parameter
from lossframe._fitting.experience import Experience
from lossframe._ranking.risk import Figure
from lossframe._typing import Array


class _Amounts(Family):
    name = "a Pareto law"
    parameters = (Parameter("shape"), Parameter("scale", "scale"))

    def logpdf(self, x: Array, shape: float, scale: float) -> Array:
        return math.log(shape / scale) - (shape + 1) * np.log1p(x / scale)

    def logsf(self, x: Array, shape: float, scale: float) -> Array:
        return -shape * np.log1p(x / scale)

    def tail_index(self, shape: float, scale: float) -> float:
        return shape


class _Counts(Family):
    name = "a geometric law"
    counts = True
    parameters = (Parameter("mean"),)

    def logpdf(self, x: Array, mean: float) -> Array:
        return -x * math.log1p(1 / mean) - math.log1p(mean)

    def logsf(self, x: Array, mean: float) -> Array:
        return -(x + 1) * math.log1p(1 / mean)

    def tail_index(self, mean: float) -> float:
        return math.inf


def _even(distribution: Distribution, size: int) -> Array:
    return np.asarray(distribution.ppf((np.arange(size) + 0.5) / size))


def _light() -> Distribution:
    return _Amounts().distribution(12.0, 1e4)


def _evidence(claims: Claims, distribution: Distribution) -> Evidence:
    book = Experience(observe(claims, ordered=True))
    fitted = distribution.above(book.observed.deductible)
    exact, censored = book.observed.exact, book.observed.censored
    nll = -exact.weights @ fitted.logpdf(exact.x) - censored.weights @ fitted.logsf(censored.x)
    return Evidence(float(nll), 2, book.observed.n, fitted, book.empirical)


def _books(criterion: Criterion) -> Iterator[tuple[str, Claims, Distribution, Distribution]]:
    """Claims, each with the law that they follow and with one that they do not."""
    if criterion.for_amounts:
        right, wrong = _light(), _Amounts().distribution(12.0, 4e4)
        x = _even(right, 400)
        yield "complete claims", Claims(x), right, wrong
        cut = Claims(np.minimum(x[x > 200], 3000), deductible=200, limit=3000)
        yield "claims under a deductible and a limit", cut, right, wrong
    if criterion.for_counts:
        right, wrong = _Counts().distribution(3.0), _Counts().distribution(9.0)
        yield "counts", Claims(np.rint(_even(right, 400)), counts=True), right, wrong


def _number(item: Any, value: Any, where: str) -> float:
    if not isinstance(value, Real) or math.isnan(value):
        raise ConformanceError(f"{item.name} gives {value!r} for {where}. Return a number.")
    return float(value)


def ordering(criterion: Criterion) -> None:
    defined = False
    for where, claims, right, wrong in _books(criterion):
        values = [criterion.value(_evidence(claims, law)) for law in (right, wrong)]
        if None in values:
            continue
        good, bad = (_number(criterion, value, where) for value in values)
        if not good < bad:
            raise ConformanceError(
                f"{criterion.name} gives {good:.6g} to the true law of {where}, and {bad:.6g} to "
                "one that is far too large. Smaller must be better."
            )
        defined = True
    if not defined:
        raise ConformanceError(f"{criterion.name} gives None for every trial book of claims.")


def repeatability(criterion: Criterion) -> None:
    for where, claims, right, _ in _books(criterion):
        evidence = _evidence(claims, right)
        before = evidence.empirical.x.copy(), evidence.empirical.survival.copy()
        first = criterion.value(evidence)
        if not np.array_equal(before, (evidence.empirical.x, evidence.empirical.survival)):
            raise ConformanceError(f"{criterion.name} changes the {where}, which all fits share.")
        if (second := criterion.value(_evidence(claims, right))) != first:
            raise ConformanceError(
                f"{criterion.name} gives {first!r} and then {second!r} for the same {where}."
            )


def _figures(measure: RiskMeasure) -> list[Figure]:
    found = []
    for argument in (0.5, 0.9, 0.99) if measure.takes_level else (0.5, 0.8, 2.0, 1000.0):
        try:
            measure.check(argument)
        except InputError:
            continue
        found.append(Figure(measure, argument))
    if not found:
        raise ConformanceError(f"{measure.name}.check refuses every trial argument.")
    return found if measure.takes_level else found[:2]


def _of_claims(figure: Figure, distribution: Distribution, size: int) -> float:
    return figure.of(Experience(observe(Claims(_even(distribution, size)), ordered=True)).empirical)


def values(measure: RiskMeasure) -> None:
    laws = _light(), _light().above(500.0), _Counts().distribution(3.0)
    for figure in _figures(measure):
        for law in laws:
            _number(measure, figure.of(law), f"{figure.key} on {law!r}")


def agreement(measure: RiskMeasure) -> None:
    """Many claims from a law have nearly its figure."""
    law = _light()
    for figure in _figures(measure):
        found, seen = figure.of(law), _of_claims(figure, law, 20_000)
        if math.isfinite(found) and abs(found - seen) > 0.05 * max(abs(found), abs(seen)) + 1e-4:
            raise ConformanceError(
                f"{figure.label} is {found:.6g} for {law!r}, but {seen:.6g} for 20,000 claims "
                "that follow it. Check value and empirical."
            )


def infinite_tails(measure: RiskMeasure) -> None:
    """A figure that keeps growing with the number of claims must be given as infinite."""
    law = _Amounts().distribution(0.5, 1000.0)
    for figure in _figures(measure):
        found = _number(measure, figure.of(law), f"{figure.key} on {law!r}")
        few, many = (abs(_of_claims(figure, law, size)) for size in (1000, 30_000))
        if math.isfinite(found) and many > 10 * few > 0:
            raise ConformanceError(
                f"{figure.label} is {found:.6g} for {law!r}, but for its claims it grows without "
                f"end, from {few:.3g} for 1,000 to {many:.3g} for 30,000. Define infinite_up_to."
            )


def pickling(item: Any) -> None:
    try:
        pickle.loads(pickle.dumps(item))
    except Exception as error:
        raise ConformanceError(
            f"{item.name} cannot be pickled ({described(error)}), which processes and clusters "
            "need. Define the class at the top of a module."
        ) from None


CRITERION_CHECKS = (ordering, repeatability, pickling)
RISK_CHECKS = (values, agreement, infinite_tails, pickling)
