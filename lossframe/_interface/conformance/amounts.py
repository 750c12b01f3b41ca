"""Checks of a family of amounts. Each takes its density as given, and integrates it."""

from __future__ import annotations

import math

import numpy as np

from lossframe._distributions.families.far_tails import LAST_LOG
from lossframe._distributions.tail_index import estimate_tail_index
from lossframe._interface.conformance.failure import Skipped, worst_mismatch
from lossframe._interface.conformance.specimens import Specimen
from lossframe._native.core import LOGCDF, LOGPDF, LOGSF
from lossframe._typing import Array

_ORDERS = (0.5, 1.0, 2.0, 3.0)
_NAMES = {LOGPDF: "logpdf", LOGSF: "logsf", LOGCDF: "logcdf"}


def normalisation(s: Specimen) -> None:
    if np.isnan(values := s.log(LOGPDF, s.body)).any():
        s.fail(f"logpdf is NaN at x = {s.body[np.isnan(values)][0]:.8g}.")
    ends = np.array([-LAST_LOG, LAST_LOG])
    total = float(np.exp(s.log_masses(ends)[0]))
    # Some laws keep mass beyond the floats, where only their tails can vouch for it.
    if s.far.size < 20 and total < 1:
        total += s.distribution.cdf(math.exp(-LAST_LOG)) + s.distribution.sf(math.exp(LAST_LOG))
    if not abs(total - 1) <= s.tolerance:
        s.fail(f"the density integrates to {total:.9g}, not 1. Check the constants in logpdf.")


def tails(s: Specimen) -> None:
    x = s.body
    sf, cdf = np.exp(s.log(LOGSF, x)), np.exp(s.log(LOGCDF, x))
    if (i := worst_mismatch(sf + cdf, 1.0, s.tolerance)) is not None:
        s.fail(f"at x = {x[i]:.8g}, logcdf and logsf give {cdf[i]:.9g} + {sf[i]:.9g}, not 1.")
    _compare_with_density(s, x, "")


def quantiles(s: Specimen) -> None:
    levels = np.array([1e-12, 1e-6, 0.01, 0.25, 0.5])
    for method, what in (("ppf", LOGCDF), ("isf", LOGSF)):
        x = getattr(s.distribution, method)(levels)
        for level, amount in zip(levels, x, strict=True):
            if amount in (0, math.inf) and _tail_at_the_last_float(s, amount) > 1e-13:
                continue
            # Near an end of the support, the nearest floats may straddle the level widely.
            near = np.exp(s.log(what, amount * np.array([1 - 1e-12, 1, 1 + 1e-12])))
            if not near.min() * (1 - s.tolerance) <= level <= near.max() * (1 + s.tolerance):
                s.fail(
                    f"{method}({level:g}) is {amount:.9g}, but {_NAMES[what]} there gives "
                    f"{near[1]:.9g}."
                )


def moments(s: Specimen) -> None:
    _limited_means(s)
    index = s.distribution.tail_index
    seen = math.inf
    if s.distribution.support()[1] == math.inf:
        seen = estimate_tail_index(s.distribution, overflows=not s.family._is_compiled)
    if not (min(index, seen) > 50 or abs(index - seen) <= 0.02 * max(min(index, seen), 1)):
        s.fail(
            f"tail_index is {index:.6g}, but far out the density falls as if it were {seen:.6g}. "
            "It decides whether the mean and the CTE are infinite."
        )
    orders = [order for order in _ORDERS if order < index - 0.05]
    if not orders and s.family.tail_index(*s.params) is None:
        raise Skipped("it has no moment of order 0.5, and declares no tail_index")
    for order in orders:
        expected = float(np.exp(s.log_masses(np.array([-1e6, 1e6]), order)[0]))
        found = s.distribution.moment(order)
        if worst_mismatch(found, expected, 10 * s.tolerance * expected) is not None:
            s.fail(
                f"the moment of order {order:g} is {found:.9g}, but the density gives "
                f"{expected:.9g}."
            )


def _limited_means(s: Specimen) -> None:
    if (found := s.family.lev(s.body, *s.params)) is None:
        return
    expected = np.array([s.distribution.lev(x) for x in s.body.tolist()])
    if (i := worst_mismatch(found, expected, s.tolerance * expected)) is not None:
        s.fail(f"lev({s.body[i]:.8g}) is {found[i]:.9g}, but logsf gives {expected[i]:.9g}.")


def far_tails(s: Specimen) -> None:
    x: Array = np.logspace(-295, 295, 119)
    for what, name in _NAMES.items():
        values = s.log(what, x)
        if (bad := np.flatnonzero(~(values < (math.inf if what == LOGPDF else 1e-12)))).size:
            i = bad[np.abs(np.log(x[bad] / s.body[0])).argmin()]
            s.fail(f"{name} is {values[i]} at x = {x[i]:g}. Work in logs, so that none overflows.")
        rising = values if what == LOGCDF else values[::-1]
        wrong = np.flatnonzero(rising[1:] < rising[:-1] * (1 + s.tolerance) - 1e-14)
        if what != LOGPDF and wrong.size:
            i = wrong[0] if what == LOGCDF else x.size - 2 - wrong[0]
            s.fail(
                f"{name} moves the wrong way, from {values[i]:.9g} at x = {x[i]:g} to "
                f"{values[i + 1]:.9g} at x = {x[i + 1]:g}."
            )
    # The far quantiles rest on the tails that are in doubt, so fixed steps are taken too.
    low, high = s.distribution.support()
    steps = np.exp(2.0 ** np.arange(-1, 7))
    x = np.concatenate([s.body[0] / steps, s.body[[0, -1]], s.body[-1] * steps, s.far])
    x = np.unique(x[(x > low) & (x < high) & (np.abs(np.log(x)) < LAST_LOG)])
    x = x[s.density_of_logs(np.log(x)) > -690]
    _compare_with_density(s, x, " Stay in logs, and put no floor under a probability.")


def units(s: Specimen) -> None:
    """The kinds of the parameters say how they change with the currency."""
    factor = 1000.0
    if not any(p._kind.money for p in s.family.parameters):
        raise Skipped("no parameter is a scale, rate, log_scale or threshold")
    if s.family.parts:
        raise Skipped("a built family need not follow the currency, though each part must")
    kinds = [p.kind for p in s.family.parameters]
    pairs = zip(s.family.parameters, s.params, strict=True)
    params = [p._kind.rescaled(value, math.log(factor)) for p, value in pairs]
    before, after = s.log(LOGSF, s.body), Specimen(s.family, params).log(LOGSF, s.body * factor)
    if (i := worst_mismatch(after, before, s.tolerance * np.maximum(-before, 1))) is not None:
        s.fail(
            f"in a currency {factor:g} times smaller, logsf at x = {s.body[i]:.8g} changes from "
            f"{before[i]:.9g} to {after[i]:.9g}. Check the kinds of the parameters, which are "
            f"{', '.join(kinds)}."
        )


def _tail_at_the_last_float(s: Specimen, end: float) -> float:
    return float(s.distribution.sf(1e308) if end else s.distribution.cdf(1e-308))


def _compare_with_density(s: Specimen, x: Array, advice: str) -> None:
    """At each amount, the smaller tail is the one at the next amount plus the mass between."""
    if x.size < 2:
        return
    masses, log_sf, log_cdf = s.log_masses(np.log(x)), s.log(LOGSF, x), s.log(LOGCDF, x)
    upper = log_sf[1:] < math.log(0.5)
    found = np.where(upper, log_sf[:-1], log_cdf[1:])
    expected = np.logaddexp(np.where(upper, log_sf[1:], log_cdf[:-1]), masses)
    allowed = s.tolerance * np.maximum(np.abs(expected) / 10, 1)
    # A tail that is stuck on a floor passes that test, so its fall is compared too.
    stuck = (np.where(upper, np.diff(log_sf), np.diff(log_cdf)) == 0) & (masses > -math.inf)
    stuck &= np.diff(np.log(x)) > 0.1
    i = int(stuck.argmax()) if stuck.any() else worst_mismatch(found, expected, allowed)
    if i is not None:
        name, values = ("logsf", log_sf) if upper[i] else ("logcdf", log_cdf)
        s.fail(
            f"between x = {x[i]:.8g} and {x[i + 1]:.8g} the density holds a probability of "
            f"{math.exp(masses[i]):.9g}, but {name} gives "
            f"{abs(math.exp(values[i]) - math.exp(values[i + 1])):.9g}.{advice}"
        )


CHECKS = (normalisation, tails, quantiles, moments, far_tails, units)
