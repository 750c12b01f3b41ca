"""Checks of a family of counts. Each takes its masses as given, and sums them."""

from __future__ import annotations

import math

import numpy as np

from lossframe._interface.conformance.failure import Skipped, worst_mismatch
from lossframe._interface.conformance.specimens import Specimen
from lossframe._native.core import LOGCDF, LOGPDF, LOGSF
from lossframe._typing import Array

_MOST_SUMMED = 100_000


def normalisation(s: Specimen) -> None:
    counts = _first_counts(s)
    masses = np.exp(s.log(LOGPDF, counts))
    if np.isnan(masses).any():
        s.fail(f"logpdf is NaN at the count {counts[np.isnan(masses)][0]:g}.")
    total = masses.sum() + math.exp(s.log(LOGSF, counts[-1:])[0])
    if not abs(total - 1) <= s.tolerance:
        s.fail(f"the masses sum to {total:.9g}, not 1. Check the constants in logpdf.")


def tails(s: Specimen) -> None:
    counts = np.union1d(np.arange(20.0), s.body)
    sf, cdf = np.exp(s.log(LOGSF, counts)), np.exp(s.log(LOGCDF, counts))
    if (i := worst_mismatch(sf + cdf, 1.0, s.tolerance)) is not None:
        s.fail(f"at {counts[i]:g}, logcdf and logsf give {cdf[i]:.9g} + {sf[i]:.9g}, not 1.")
    _compare_with_masses(s, counts, " logsf is the log of P(X > x), without x itself.")


def quantiles(s: Specimen) -> None:
    for level in (1e-6, 0.013, 0.31, 0.77, 0.987, 1 - 1e-6):
        count = float(s.distribution.ppf(level))
        under, at = s.distribution.cdf([count - 1, count])
        if not (count > 1e15 or under - 1e-12 <= level <= at + 1e-12):
            s.fail(f"ppf({level:g}) is {count:g}, where the CDF goes from {under:.9g} to {at:.9g}.")


def moments(s: Specimen) -> None:
    counts, index = _first_counts(s), s.distribution.tail_index
    far = np.array([1e8, 1e9, 1e10])
    slopes = -np.diff(s.log(LOGPDF, far)) / math.log(10) - 1
    is_power = abs(slopes[1] - slopes[0]) < 1e-3 * abs(slopes[1]) and slopes[1] < 50
    if is_power and not abs(index - slopes[1]) < 0.02 * max(slopes[1], 1):
        s.fail(f"tail_index is {index:.6g}, but the masses fall as if it were {slopes[1]:.6g}.")
    if not is_power and index < 50 and not slopes[1] < 2 * index + 1:
        s.fail(f"tail_index is {index:.6g}, but the masses fall far faster than that power.")
    if not is_power and index <= 1:
        raise Skipped("it has no mean, and its masses do not fall as a power")
    masses = np.exp(s.log(LOGPDF, counts))
    for order in (order for order in (1, 2) if order < index):
        terms, found = masses * counts**order, s.distribution.moment(order)
        summed, allowed = terms.sum(), 10 * s.tolerance
        # Where the terms have not died out, their sum is only a lower bound.
        complete = terms[-1] * counts[-1] < 1e-2 * allowed * summed
        if not found >= summed * (1 - allowed) or (complete and found > summed * (1 + allowed)):
            s.fail(f"the moment of order {order} is {found:.9g}, but the masses give {summed:.9g}.")


def far_tails(s: Specimen) -> None:
    counts: Array = np.logspace(2, 12, 11).round()
    for what, name in ((LOGPDF, "logpdf"), (LOGSF, "logsf"), (LOGCDF, "logcdf")):
        values = s.log(what, counts)
        if (bad := np.flatnonzero(~(values < 1e-12))).size:
            s.fail(f"{name} is {values[bad[0]]} at {counts[bad[0]]:g}. Work in logs.")
    counts = np.unique(np.ceil(max(s.body[-1], 1) * 1.5 ** np.arange(12)))
    counts = counts[(counts < 1e12) & (s.log(LOGPDF, counts) > -690)]
    _compare_with_masses(s, counts, " Stay in logs: never 1 - CDF, and no floor.")


def _first_counts(s: Specimen) -> Array:
    return np.arange(min(20 * s.body[-1] + 200, _MOST_SUMMED))


def _compare_with_masses(s: Specimen, counts: Array, advice: str) -> None:
    if not counts.size:
        return
    masses, at = s.log(LOGPDF, counts), s.log(LOGSF, counts)
    before = np.where(counts > 0, s.log(LOGSF, np.maximum(counts - 1, 0)), 0.0)
    expected = np.logaddexp(at, masses)
    allowed = s.tolerance * np.maximum(np.abs(expected) / 10, 1)
    stuck = (before == at) & (at < -20) & (masses > -math.inf)
    i = int(stuck.argmax()) if stuck.any() else worst_mismatch(before, expected, allowed)
    if i is not None:
        s.fail(
            f"the mass at {counts[i]:g} is {math.exp(masses[i]):.9g}, but logsf falls there by "
            f"{math.exp(before[i]) - math.exp(at[i]):.9g}.{advice}"
        )


CHECKS = (normalisation, tails, quantiles, moments, far_tails)
