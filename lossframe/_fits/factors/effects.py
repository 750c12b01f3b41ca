"""The record of a fit with factors: its coefficients, their errors, and the file's mix of risks."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from lossframe._claims.claims import Claims
from lossframe._claims.points import Points
from lossframe._claims.terms import windows_of
from lossframe._distributions.base import Distribution
from lossframe._distributions.families.rated import powers
from lossframe._fits.factors.design import levels_of
from lossframe._fits.factors.regression import Regression
from lossframe._fits.factors.residuals import log_survival
from lossframe._native import core
from lossframe._records.factors import Effects, Mix, Term
from lossframe._records.fits import FitRecord
from lossframe._typing import Array, Mask

_FEWEST_BINS, _MOST_BINS = 4, 100
_KEPT_WHOLE = 16  # different risks
_BINS_PER_SD = 4  # of a risk's own log amounts
_POWERS = 4
_LEAST_WEIGHT = 1e-4
_ALIKE = 0.5  # A width of log relativities
MOST_HIDDEN = 30.0  # in logs, of the claims that one row may stand for


def slimmed(fits: Sequence[FitRecord]) -> list[FitRecord]:
    """The covariances of every family would be most of a saved result."""
    lead = leading([fit for fit in fits if fit.rank] or fits)
    return [
        fit
        if not fit.factors or fit is lead or fit.rank == 1 or (fit.weight or 0) >= _LEAST_WEIGHT
        else replace(fit, factors=replace(fit.factors, cov=[]))
        for fit in fits
    ]


def leading(fitted: Sequence[FitRecord]) -> FitRecord:
    """The fit whose relativities a run shows: the best of those that leave the fewest unfixed."""
    return min(fitted, key=lambda fit: fit.factors.se.count(None) if fit.factors else 0)


def finite_coefficients(fit: FitRecord) -> Array:
    """The coefficients, with 0 for those that run to infinity."""
    assert fit.factors is not None
    return np.nan_to_num(fit.factors.coefficients, posinf=0.0, neginf=0.0)


def free_columns(terms: Sequence[Term]) -> Mask:
    return np.array([level.role == "free" for _, level in levels_of(terms)])


def covariances(fit: FitRecord) -> tuple[Array, Array] | None:
    """The free coefficients' covariances with the parameters and with each other, if kept."""
    if fit.factors is None or not (rows := fit.factors.cov):
        return None
    size, among = len(fit.params), np.zeros((len(rows), len(rows)))
    among[np.tril_indices(len(rows))] = [cell for row in rows for cell in row[size:]]
    return np.array([row[:size] for row in rows]), among + np.tril(among, -1).T


def mix_of(base: Distribution, claims: Claims, logs: Array) -> tuple[Mix, Array]:
    """The file's mix of risks, without its `moves`, and the weight that each row has in it."""
    weight = np.ones(len(claims)) if claims.weight is None else claims.weight
    lowest, reaching = 0.0 if claims.deductible is None else float(claims.deductible.min()), 1.0
    over_ceilings = None if claims.counts else 0.0
    if claims.counts:
        weight, spread = weight if claims.exposure is None else weight * claims.exposure, 1.0
    else:
        low, high = base.ppf([0.16, 0.84])
        spread = math.log(high / low) / 2 if 0 < low < high < math.inf else 1.0
        weight, reaching = unhidden(base, claims, logs, weight, lowest)
        if windows_of(claims).hide_large_losses:
            over_ceilings = max(float(weight.sum()) / claims.n - reaching, 0.0)
    bins = np.clip(_BINS_PER_SD * np.ptp(logs) / spread, _FEWEST_BINS, _MOST_BINS)
    risks = Points(core.exp(logs), np.ascontiguousarray(weight), ascending=False)
    most = max(2 * bins, _KEPT_WHOLE)
    if np.unique(logs[: 10 * _MOST_BINS]).size <= most:
        risks = risks.ordered()
    if risks.size > most:
        risks = Points(*core.sketch(risks.x, risks.weight, risks.x.min(), risks.x.max(), int(bins)))
    shares = risks.weights / risks.total
    mix = Mix(np.log(risks.x).tolist(), shares.tolist(), lowest, reaching, [], over_ceilings)
    return mix, weight


def unhidden(
    base: Distribution, claims: Claims, logs: Array, weight: Array, lowest: float
) -> tuple[Array, float]:
    """Each row also stands for the claims above the `lowest` deductible that its own terms hid."""
    floor = lowest if claims.deductible is None else claims.deductible
    if claims.ceiling is None and np.all(floor == lowest):
        return weight, 1.0
    factor = core.exp(-logs)
    seen = log_survival(base, floor * factor)
    hidden = log_survival(base, lowest * factor) - seen
    reaching = float(weight @ np.exp(np.fmin(hidden, MOST_HIDDEN)) / weight.sum())
    if claims.ceiling is not None:
        under = core.log1mexp(np.fmin(log_survival(base, claims.ceiling * factor) - seen, 0.0))
        alike = np.rint((logs - logs.min()) / _ALIKE).astype(np.intp)
        hidden += over_ceiling(under, np.bincount(alike, weight)[alike])
    return weight * np.exp(np.fmin(hidden, MOST_HIDDEN)), reaching


def over_ceiling(log_under: Array, claims_alike: Array) -> Array:
    """The log of the losses that a claim stands for, from the log chance of one under its ceiling.

    A few claims just under a ceiling fit any large relativity, and would stand for countless
    losses. So a claim stands for no more others than there are claims of a like relativity.
    """
    return np.asarray(np.fmin(-log_under, np.log1p(claims_alike)))


def effects_of(found: Regression, mix: Mix, weight: Array, with_moves: bool) -> Effects:
    """`mix` and `weight` are what `mix_of` gives."""
    portfolio, size = found.portfolio, len(found.estimate.params)
    free, logs = portfolio.free, portfolio.design.times(found.coefficients)
    of_params, of_free = found.moves[:, :size], found.moves[:, size:]
    if found.estimate.peak is None:  # as under another estimator
        of_params = np.zeros_like(of_params)
    elif with_moves:
        # A figure of the mix feels the coefficients almost wholly through a few smooth changes in
        # the relativities, so it needs as many moves whether they are five or five hundred.
        basis = powers(logs, mix, min(_POWERS, len(mix.shares)))
        weighted = basis * weight
        sums = portfolio.design.sums(weighted)[:, free]
        through = np.linalg.lstsq(weighted @ basis.T, sums, rcond=1e-10)[0]
        moves = np.linalg.qr(np.hstack([of_params, of_free @ through.T]), mode="r")
        mix = replace(mix, moves=np.asarray(moves).tolist())
    cov = of_free.T @ np.hstack([of_params, of_free])
    se: list[float | None] = [None] * free.size
    for row, j in enumerate(np.flatnonzero(free).tolist()):
        se[j] = None if j in found.loose else math.sqrt(cov[row, size + row])
    sides = portfolio.sides
    return Effects(
        coefficients=np.where(sides, np.copysign(np.inf, sides), found.coefficients).tolist(),
        se=se,
        mix=mix,
        cov=[row[: size + j + 1].tolist() for j, row in enumerate(cov)],
    )
