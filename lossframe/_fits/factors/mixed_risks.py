"""The recommended distribution of a file whose terms go with its risks.

Pooled as they stand, such claims mislead: if only the large risks have high limits, then only they
are seen in the tail. Over their relativities, all claims have one law whatever their terms. So the
curve of those residuals is put back at each risk's relativity, and the risks are mixed, each with
the number of claims that its own deductible and ceiling imply.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from lossframe._distributions.atoms import Atoms
from lossframe._distributions.base import Distribution
from lossframe._distributions.curve import Curve, Curves
from lossframe._distributions.families.rated import powers
from lossframe._fits.factors.effects import MOST_HIDDEN, finite_coefficients, over_ceiling
from lossframe._fits.factors.one_risk import curve_at
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.ranking.plan import Plan
from lossframe._fits.recommended.draws import curve_ensemble, generator, paired_normals
from lossframe._fits.recommended.ensemble import Ensemble
from lossframe._fits.recommended.figures import of_amounts
from lossframe._records.factors import Rating
from lossframe._records.fits import FitRecord
from lossframe._records.notice import coded, texts_of
from lossframe._records.recommended import Recommended, Tails
from lossframe._records.risk import RiskTable
from lossframe._typing import Array

_MOST_KNOTS = 500
_STREAM = 5


class MixedRisks(NamedTuple):
    ensemble: Ensemble
    stands_for: list[float]
    """The claims above the smallest deductible for each one in the file: by the central curve, and
    then by each draw."""


def mixed_risks(
    rating: Rating, lead: FitRecord, base: Distribution, deductible: float, atoms: Atoms | None
) -> MixedRisks:
    """`base` is the law of the base risk by the `lead` fit, whose relativities the cells have."""
    assert rating.recommended and rating.recommended.tail
    own, starts, ends, shares = np.array(
        [(c.log_relativity, c.deductible, c.ceiling, c.share) for c in rating.cells]
    ).T
    logs, risk_of_cell = np.unique(own, return_inverse=True)
    central, draws = curve_ensemble(rating.recommended.tail)
    of_risks = np.bincount(risk_of_cell, shares).astype(float)
    moved = logs + _errors(lead, logs, of_risks, len(draws))
    lowest = deductible * math.exp(-float(moved.max()))
    residuals = _Residuals([central, *draws], lowest, rating.lowest, base)

    reached, passed = (residuals.hazards(x, moved[:, risk_of_cell]) for x in (starts, ends))
    from_lowest = residuals.hazards(np.array([deductible]), moved[:, risk_of_cell])
    with np.errstate(divide="ignore"):
        under = np.log(-np.expm1(np.fmin(reached - passed, 0.0)))
    claims = sum(level.claims for level in rating.terms[0].levels)
    hidden = reached - from_lowest + over_ceiling(under, claims * of_risks[risk_of_cell])
    # Which risks the claims came from is a matter of chance too.
    luck = generator(_STREAM + 1).standard_gamma(claims * shares, (len(draws), shares.size)) + 1e-9
    drawn = np.vstack([shares, luck / luck.sum(axis=1, keepdims=True)])
    counts = drawn * np.exp(np.fmin(hidden, MOST_HIDDEN))

    x = np.unique(np.outer(np.exp(logs), residuals.x))
    x = x[x > deductible]
    x = np.unique([*x[:: -(-x.size // _MOST_KNOTS)], x[-1], deductible or x[0]])
    log_sf = np.full((len(moved), x.size), -np.inf)
    for risk in range(logs.size):
        hazards = residuals.hazards(x, moved[:, [risk]])
        log_count = np.log(counts[:, risk_of_cell == risk].sum(axis=1, keepdims=True))
        log_sf = np.logaddexp(log_sf, log_count + hazards[:, :1] - hazards)
    mixed = np.maximum.accumulate(log_sf[:, :1] - log_sf, axis=1)
    indices = residuals.indices
    ensemble = Ensemble(Curve(x, mixed[0], float(indices[0])), Curves(x, mixed[1:], indices[1:]))
    if atoms is not None:
        ensemble = Ensemble(
            atoms.added_to(ensemble.central), list(map(atoms.added_to, ensemble.draws))
        )
    return MixedRisks(ensemble, counts.sum(axis=1).tolist())


def recommended_mix(
    rating: Rating,
    lead: FitRecord,
    experience: Experience,
    plan: Plan,
    empirical: RiskTable[float | None] | None,
) -> tuple[Recommended, Distribution]:
    """The file's recommended figures and law, where its terms go with its risks."""
    assert rating.recommended and rating.recommended.tail
    base, atoms = plan.family(lead.family).distribution(*lead.params.values()), experience.atoms
    deductible = atoms.deductible if atoms else experience.observed.deductible
    ensemble = mixed_risks(rating, lead, base, deductible, atoms).ensemble
    typical = math.exp(np.dot(rating.centre, finite_coefficients(lead)))
    tail = _of_one_risk(rating.recommended.tail, typical)
    found = of_amounts(ensemble, tail, experience.observed, plan, empirical)
    how = (
        "Terms differ with the risk, so it is one curve at the relativities of "
        f"{lead.family}, mixed over the file's risks. For the mean risk, "
    )
    description = how + found.description[0].lower() + found.description[1:]
    notices = found.notices + coded(
        "terms_go_with_risk",
        "The claims' own figures and curve ignore that the terms differ with the risk, and so are "
        "no check on these. These rest on every risk having the same shape of claims.",
    )
    found = replace(found, description=description, doubts=texts_of(notices), notices=notices)
    return found, ensemble.central


def _of_one_risk(tail: Tails, relativity: float) -> Tails:
    """The tail of the residuals in the money of one risk, which is how a reader knows amounts."""
    return replace(
        tail,
        thresholds=[replace(one, amount=one.amount * relativity) for one in tail.thresholds],
        knots=replace(tail.knots, x=[x * relativity for x in tail.knots.x]),
        ceiling=tail.ceiling and tail.ceiling * relativity,
    )


class _Residuals:
    """Curves on the same knots, all carried down to `start` by the base risk's fitted law."""

    def __init__(
        self, curves: list[Distribution], start: float, lowest: float, base: Distribution
    ) -> None:
        own = [curve for curve in curves if isinstance(curve, Curve)]
        longer = curve_at(own[0], 0.0, start, lowest, base) if start < lowest else own[0]
        assert isinstance(longer, Curve)
        added = longer.x.size - own[0].x.size
        self.x, self.indices = longer.x, np.array([curve.tail_index for curve in own])
        self._hazards = np.tile(longer.hazard, (len(own), 1))
        self._hazards[:, added:] += np.array([curve.hazard for curve in own]) - own[0].hazard
        self._logx = np.log(self.x)
        slopes = np.diff(self._hazards) / np.maximum(np.diff(self._logx), 1e-300)
        self._slopes = np.column_stack([slopes, self.indices])

    def hazards(self, x: Array, logs: Array) -> Array:
        """A row for each curve, at amounts over that row's log relativities."""
        with np.errstate(divide="ignore"):
            at = np.maximum(np.log(x) - logs, self._logx[0])
        knots = self._logx.searchsorted(at, side="right") - 1
        start, slope = (np.take_along_axis(v, knots, 1) for v in (self._hazards, self._slopes))
        return np.asarray(start + slope * (at - self._logx[knots]))


def _errors(lead: FitRecord, logs: Array, shares: Array, count: int) -> Array:
    """A row of zeros, and then draws of the errors in the log relativities. The curve of the
    residuals holds the doubt about their mean, so that is taken out."""
    assert lead.factors is not None
    found, mix = np.zeros((count + 1, logs.size)), lead.factors.mix
    if mix.moves:
        moves = np.array(mix.moves)[:, len(lead.params) :]
        normals = paired_normals(count // 2, len(moves), generator(_STREAM))
        found[1 : len(normals) + 1] = normals @ moves @ powers(logs, mix, moves.shape[1])
    return np.asarray(found - (found @ shares)[:, None])
