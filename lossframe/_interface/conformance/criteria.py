"""Checks of a criterion, on claims whose true law is known."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from lossframe._claims.claims import Claims
from lossframe._claims.observed import observe
from lossframe._distributions.base import Distribution
from lossframe._distributions.families.measures import Criterion, Evidence
from lossframe._fits.fitting.estimate import Estimate
from lossframe._fits.fitting.experience import Experience
from lossframe._interface.conformance.failure import ConformanceError, Skipped
from lossframe._interface.conformance.trials import GEOMETRIC, PARETO, even, number, pickling
from lossframe._native.core import Likelihood
from lossframe._records.fits import OK


def _evidence(claims: Claims, law: Any) -> Evidence:
    book, params = Experience(observe(claims, ordered=True)), law._values
    nll = Likelihood(law._family.kernel, book.sketches.full)([params])[0]
    return Estimate(law._family, OK, "", 2, float(nll), params).evidence(book)


def _books(criterion: Criterion) -> Iterator[tuple[str, Claims, Distribution, Distribution]]:
    """Claims, each with the law that they follow and with one that they do not."""
    if criterion.for_amounts:
        right, wrong = PARETO.distribution(12.0, 1e4), PARETO.distribution(12.0, 4e4)
        x = even(right, 400)
        yield "complete claims", Claims(x), right, wrong
        cut = Claims(np.minimum(x[x > 200], 3000), deductible=200, limit=3000)
        yield "claims under a deductible and a limit", cut, right, wrong
        if criterion._applies(counts=False, banded=True):
            lower = 300 * np.floor(x / 300)
            yield "claims in bands", Claims(lower, upper=lower + 300), right, wrong
    if criterion.for_counts:
        right, wrong = GEOMETRIC.distribution(3.0), GEOMETRIC.distribution(9.0)
        yield "counts", Claims(np.rint(even(right, 400)), counts=True), right, wrong


def ordering(criterion: Criterion) -> None:
    defined = False
    for where, claims, right, wrong in _books(criterion):
        values = [criterion.value(_evidence(claims, law)) for law in (right, wrong)]
        if None in values:
            continue
        good, bad = (number(criterion, value, where) for value in values)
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


def rejection(criterion: Criterion) -> None:
    """A value over the lenient bound is reported as a rejection, with no bootstrap."""
    if not criterion.is_test:
        raise Skipped("it is not a test")
    bounded = False
    for where, claims, right, _ in _books(criterion):
        evidence = _evidence(claims, right)
        value, bound = criterion.value(evidence), criterion.lenient_bound(evidence)
        if value is None or bound is None:
            continue
        if value > number(criterion, bound, f"the lenient_bound of {where}"):
            raise ConformanceError(
                f"{criterion.name} rejects the true law of {where}: its value is {value:.6g}, and "
                f"its lenient_bound only {bound:.6g}."
            )
        bounded = True
    if not bounded:
        raise Skipped("it gives no lenient_bound")


CHECKS = (ordering, repeatability, rejection, pickling)
