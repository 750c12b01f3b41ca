"""The parameters at which a family is checked: those it takes on a few typical books of claims.

Nothing else is known to be valid for every family. Parameters may constrain one another, and a
threshold means nothing apart from claims.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import NoReturn

import numpy as np

from lossframe._claims.claims import Claims
from lossframe._claims.observed import observe
from lossframe._distributions.families.family import Family
from lossframe._distributions.families.far_tails import LAST_LOG
from lossframe._errors import Unsuitable
from lossframe._fits.fitting.experience import Experience
from lossframe._interface.conformance.failure import ConformanceError
from lossframe._interface.conformance.quadrature import log_integrals
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._typing import Array

TOLERANCE = 1e-6
_SIZE = 200
_LEVELS = np.array([1e-6, 1e-4, 1e-3, 0.01, 0.05, 0.13, 0.27, 0.42])
_FAR_LEVELS = 10.0 ** -np.array([8, 10, 13, 16, 20, 30, 50, 100, 200, 300, 305])


class Specimen:
    """A family at one set of parameters."""

    def __init__(self, family: Family, params: Sequence[float]) -> None:
        self.family = family
        self.params = tuple(params)
        self.distribution = family.distribution(*params)
        self.tolerance = declared_tolerance(family)

    def fail(self, problem: str) -> NoReturn:
        names = self.family._names
        shown = ", ".join(f"{n}={v:.8g}" for n, v in zip(names, self.params, strict=True))
        raise ConformanceError(f"{self.family.name} at {shown}: {problem}")

    def log(self, what: int, x: Array) -> Array:
        return core.evaluate(self.family.kernel, self.params, what, x)

    def density_of_logs(self, t: Array) -> Array:
        return self.distribution._log(core.LOGPDF, core.exp(t), t) + t

    def log_masses(self, t: Array, order: float = 0.0) -> Array:
        """The log of the mean of x^order between neighbours of log x, with any atom."""
        edges = np.union1d(t, self.landmarks[(self.landmarks > t[0]) & (self.landmarks < t[-1])])
        pieces = log_integrals(lambda u: self.density_of_logs(u) + order * u, edges)
        masses = np.logaddexp.reduceat(pieces, np.searchsorted(edges, t[:-1]))
        if (atom := getattr(self.distribution, "_log_atom", -math.inf)) > -math.inf:
            end = math.log(self.distribution.support()[1])
            holds_it = (t[:-1] < end) & (end <= t[1:])
            masses[holds_it] = np.logaddexp(masses[holds_it], atom + order * end)
        return np.asarray(masses)

    def quantiles(self, levels: Array) -> Array:
        """Ascending amounts at these chances in each tail, as far as they are safely floats."""
        x = np.concatenate([self.distribution.ppf(levels), self.distribution.isf(levels)])
        if self.family.counts:
            return np.unique(x[(x >= 0) & (x < 1e15)])
        low, high = self.distribution.support()
        inside = (x > low * (1 + 1e-6)) & (x < high * (1 - 1e-6))
        return np.unique(x[inside & (np.abs(np.log(x)) < LAST_LOG - 50)])

    @lazy
    def body(self) -> Array:
        x = self.quantiles(_LEVELS)
        if x.size < (1 if self.family.counts else 3):
            self.fail(
                "it has no quantiles, so logsf does not fall from 0 to -inf. "
                f"At 0.001, 1 and 1e9 it is {self.log(core.LOGSF, np.array([1e-3, 1, 1e9]))}."
            )
        return x

    @lazy
    def far(self) -> Array:
        return self.quantiles(_FAR_LEVELS)

    @lazy
    def joins(self) -> Array:
        """The amounts at which the density may have a kink or a jump."""
        pairs = zip(self.family.parameters, self.params, strict=True)
        marks = [v for p, v in pairs if p.kind == "threshold" or p.name.endswith("threshold")]
        return np.array([x for x in (*marks, *self.distribution.support()) if 0 < x < math.inf])

    @lazy
    def landmarks(self) -> Array:
        """Log amounts between which an integral cannot step over the density."""
        # A density with jumps may have a narrow step, which only its own quantiles can find.
        finer = self.quantiles(np.linspace(0.005, 0.5, 100 if self.family.discontinuous else 1))
        known = np.log(np.concatenate([self.body, self.far, self.joins, finer]))
        steps = 2.0 ** np.arange(-6, 21)
        return np.unique(np.concatenate([known, known.min() - steps, known.max() + steps]))


def declared_tolerance(family: Family) -> float:
    """The loosest that the family or any of its parts declares, as (number, reason)."""
    own = family.tolerance
    match own:
        case None:
            allowed = TOLERANCE
        case (float(allowed), str(reason)) if 0 < allowed <= 0.01 and reason.strip():
            pass
        case _:
            raise ConformanceError(
                f"{family.name}.tolerance is {own!r}. Give a number up to 0.01 and its reason, as "
                'in (1e-4, "the density is a quadrature").'
            )
    return max([allowed, *(declared_tolerance(part) for _, part in family.parts)])


def specimens_of(family: Family) -> list[Specimen]:
    found: list[Specimen] = []
    reason = "logpdf is NaN or -inf for some of the claims, from every start"
    for claims in typical_claims(family.counts, family._fixed_end):
        try:
            params = Experience(observe(claims)).sample.fit(family)
        except Unsuitable as error:
            params, reason = None, str(error)
        if params is not None:
            found.append(Specimen(family, params))
    if not found:
        raise ConformanceError(f"{family.name} fits none of the trial books of claims: {reason}.")
    return found


def typical_claims(counts: bool, end: float = math.inf) -> list[Claims]:
    """Evenly spaced quantiles, so that nothing depends on chance."""
    p = (np.arange(_SIZE) + 0.5) / _SIZE
    z = np.array([NormalDist().inv_cdf(level) for level in p])
    if counts:
        books = [np.floor(np.exp(0.9 * z)), np.floor(np.exp(2.5 + 0.8 * z)), np.rint(5 + 1.3 * z)]
        return [Claims(book, counts=True) for book in books]
    if end < math.inf:  # These are shares of it, with no total loss, which not every law can have.
        odds = np.exp([1.1 * z - 1, 1.6 * z - 3, 0.7 * z + 0.3])
        return [Claims(end * own / (1 + own)) for own in odds]
    heavy = 2e4 * ((1 - p) ** -1.1 - 1) ** 0.7
    return [Claims(np.exp(7 + 1.1 * z)), Claims(heavy), Claims(40 * (-np.log1p(-p)) ** 0.6)]
