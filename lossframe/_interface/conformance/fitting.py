"""Checks of what a fit relies on, for families of amounts and of counts alike."""

from __future__ import annotations

import pickle

import numpy as np

from lossframe._claims.claims import Claims
from lossframe._claims.observed import observe
from lossframe._distributions.families.kinds import INTEGER
from lossframe._errors import described
from lossframe._fits.fitting.estimate import estimate
from lossframe._fits.fitting.experience import Experience
from lossframe._interface.conformance.failure import Skipped, worst_mismatch
from lossframe._interface.conformance.specimens import Specimen
from lossframe._native import core
from lossframe._records.fits import FAILED
from lossframe._typing import Array

_NAMES = {core.LOGPDF: "logpdf", core.LOGSF: "logsf", core.LOGCDF: "logcdf"}
_CLAIMS = 1000
_SHORTFALL = 0.01  # of a fit's log-likelihood from that of the true parameters
_MOST_GAIN = 15.0  # plus one a parameter: far beyond what chance gives half a chi-square


def gradients(s: Specimen) -> None:
    if all(parameter.held for parameter in s.family.parameters):
        raise Skipped("no parameter is searched along a gradient")
    x = s.body
    if not s.family.counts:
        x = x[~(np.abs(np.log(x[:, None] / s.joins)) < 0.01).any(axis=1)]
    for what, name in _NAMES.items():
        rows = core.evaluate(s.family.kernel, s.params, what, x, gradient=True)
        usable = np.isfinite(rows[0])
        for j, parameter in enumerate(s.family.parameters):
            if parameter.held:
                continue
            size = parameter._kind.natural_size(s.params[j])
            found = rows[j + 1, usable]
            # Whichever step suits each point: short ones round, and long ones bend.
            trials = np.array([_difference(s, what, x[usable], j, size * h) for h in (1e-4, 1e-6)])
            nearest = np.nan_to_num(np.abs(trials - found), nan=np.inf).argmin(axis=0)
            expected = trials[nearest, np.arange(found.size)]
            expected = np.where(np.isfinite(expected), expected, np.nan_to_num(found))
            allowed = 100 * s.tolerance * (np.abs(expected) + 0.01 / size)
            if (i := worst_mismatch(found, expected, allowed)) is not None:
                s.fail(
                    f"the derivative of {name} by {parameter.name} is {found[i]:.8g} at "
                    f"x = {x[usable][i]:.8g}, but differences give {expected[i]:.8g}."
                )


def batches(s: Specimen) -> None:
    """A point's answer depends on nothing but the point: not on its neighbours, nor on the call."""
    x = np.random.default_rng(0).choice(s.body, 700)
    for what, name in _NAMES.items():
        alone = np.concatenate([s.log(what, s.body[i : i + 1]) for i in range(s.body.size)])
        expected = alone[np.searchsorted(s.body, x)]
        allowed = s.tolerance * np.maximum(np.abs(expected), 1e-3)
        with_gradient = core.evaluate(s.family.kernel, s.params, what, x[:40], gradient=True)[0]
        for how, found in (("among others", s.log(what, x)), ("with its gradient", with_gradient)):
            size = found.size
            if (i := worst_mismatch(found, expected[:size], allowed[:size])) is not None:
                s.fail(
                    f"{name} at x = {x[i]:.8g} is {expected[i]:.9g} alone, but {found[i]:.9g} "
                    f"{how}. Keep no state, and treat each point by itself."
                )


def pickling(s: Specimen) -> None:
    try:
        copy = pickle.loads(pickle.dumps(s.distribution))
    except Exception as error:
        s.fail(
            f"it cannot be pickled ({described(error)}), which processes and clusters need. "
            "Define the class at the top of a module."
        )
    if not np.array_equal(copy.logpdf(s.body), s.distribution.logpdf(s.body), equal_nan=True):
        s.fail("its density changes when it is pickled.")


def recovery(s: Specimen) -> None:
    """Judged by the likelihood, which also serves where other parameters give the same law."""
    x = _draws(s)
    _recover(s, Claims(x, counts=s.family.counts), s.log(core.LOGPDF, x).sum(), "")


def truncation(s: Specimen) -> None:
    """Recovery under a deductible and a limit."""
    if any(p.held for p in s.family.parameters):
        raise Skipped("a deductible would move, or cut off, its threshold")
    x = _draws(s)
    low, high = np.quantile(x, [0.1, 0.98])
    kept = np.minimum(x[x > low], high)
    terms = np.where(kept < high, s.log(core.LOGPDF, kept), s.log(core.LOGSF, kept))
    truth = (terms - s.distribution.logsf(low)).sum()
    _recover(s, Claims(kept, deductible=low, limit=high), truth, " under a deductible and a limit")


def _draws(s: Specimen) -> Array:
    x: Array = s.distribution.rvs(_CLAIMS, random_state=1).astype(float)
    if np.isnan(x).any():
        s.fail("some of its draws are NaN. Check logsf.")
    if not np.isfinite(x).all() or not (s.family.counts or x.min() > 0):
        raise Skipped("some of its own draws are too large or too small for a float")
    return x


def _recover(s: Specimen, claims: Claims, truth: float, how: str) -> None:
    # A threshold that is chosen from a grid cannot be expected to land on the true one.
    pairs = zip(s.family.parameters, s.params, strict=True)
    held = {p.name: v for p, v in pairs if p.held and not (p._kind is INTEGER and p.bounds)}
    found = estimate(s.family, Experience(observe(claims)), held)
    subject = f"the fit to {len(claims)} of its own draws{how}"
    if found.status == FAILED:
        s.fail(f"{subject} failed: {found.note}.")
    gain = -found.nll - truth
    ended = ", ".join(f"{n}={v:.6g}" for n, v in zip(s.family._names, found.params, strict=True))
    if not gain >= -_SHORTFALL:
        s.fail(
            f"{subject} stopped at {ended}, {-gain:.4g} short of the true parameters in "
            "log-likelihood. Give it better starts, or check the kinds of its parameters."
        )
    if gain > _MOST_GAIN + len(s.params):
        s.fail(
            f"{subject} ended at {ended}, {gain:.4g} ahead of the true parameters in "
            "log-likelihood. Its draws, which come from its tails, do not follow its density."
        )


def _difference(s: Specimen, what: int, x: Array, j: int, step: float) -> Array:
    def at(steps: int) -> Array:
        params = [*s.params[:j], s.params[j] + steps * step, *s.params[j + 1 :]]
        return core.evaluate(s.family.kernel, params, what, x)

    return (8 * (at(1) - at(-1)) - (at(2) - at(-2))) / (12 * step)


CHECKS = (gradients, batches, pickling, recovery)
