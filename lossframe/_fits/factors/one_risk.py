"""One risk's share of a result: each fit as if the file held only that risk, and the recommended
curve of the residuals at its relativity."""

from __future__ import annotations

import math

import numpy as np
from msgspec.structs import replace

from lossframe._claims.spacing import even_normals
from lossframe._distributions.base import Distribution
from lossframe._distributions.curve import Curve
from lossframe._errors import InputError
from lossframe._fits.factors.effects import covariances, free_columns
from lossframe._fits.factors.prediction import Placed
from lossframe._fits.recommended.draws import generator
from lossframe._records.factors import Mix, Rating
from lossframe._records.fits import FitRecord
from lossframe._typing import Array

_KNOT_STEP, _MOST_EXTRA_KNOTS = 0.1, 300  # The step is in logs.
_STREAM = 4


def log_relativity(fit: FitRecord, risk: Placed, counts: bool) -> float:
    assert fit.factors is not None
    log = float(risk.logs(fit.factors)[0])
    if not math.isfinite(log) and not (counts and log < 0):
        raise InputError(" ".join(risk.warnings))
    return log


def fit_for(fit: FitRecord, rating: Rating, risk: Placed, counts: bool) -> FitRecord:
    """The fit with a mix of one risk, whose moves hold the doubt about its relativity."""
    if fit.factors is None:
        return fit
    log, whole = max(log_relativity(fit, risk, counts), -600.0), fit.factors.mix
    moves: list[list[float]] = []
    if whole.moves and (kept := covariances(fit)):
        row, own = (
            risk.row()[free_columns(rating.terms)],
            np.array(whole.moves)[:, : len(fit.params)],
        )
        across = row @ kept[0]
        cov = np.block([[own.T @ own, across[:, None]], [across, np.array([row @ kept[1] @ row])]])
        sizes, axes = np.linalg.eigh(cov)
        is_moved = cov.diagonal() > 0
        moves = (axes * np.sqrt(np.maximum(sizes, 0.0)) * is_moved[:, None]).T.tolist()
    mix = Mix([log], [1.0], whole.deductible, 1.0, moves)
    return replace(fit, factors=replace(fit.factors, mix=mix))


def relativity_errors(fit: FitRecord, rating: Rating, risk: Placed, count: int) -> Array:
    """Draws of the error in a risk's log relativity beside the file's mean risk. The curve of the
    residuals already holds the doubt about that mean."""
    if (kept := covariances(fit)) is None:
        return np.zeros(count)
    gap = (risk.row() - rating.centre)[free_columns(rating.terms)]
    normal = even_normals(count)
    error = math.sqrt(max(float(gap @ kept[1] @ gap), 0.0))
    return np.asarray(generator(_STREAM).permutation(normal) * error)


def curve_at(
    curve: Curve, log: float, deductible: float, lowest: float, base: Distribution
) -> Distribution:
    """One risk's severity above a deductible, from the curve of the residuals. They say nothing
    under the `lowest` of their deductibles, so there the `base` risk's law stands in."""
    start = deductible * math.exp(-log)
    if start < lowest:
        # The knots do not depend on the start, so that figures for two deductibles agree.
        first = start or float(base.ppf(1e-6)) or 1e-6 * lowest
        x = lowest * np.exp(-_KNOT_STEP * np.arange(_MOST_EXTRA_KNOTS))[::-1]
        x = np.append(first, x[x > first])
        if x[0] < lowest:
            hazard = np.maximum.accumulate(base.logsf(x[0]) - base.logsf(x))
            own = x < curve.x[0]
            hazards = np.append(hazard[own], hazard[-1] + curve.hazard)
            curve = Curve(np.append(x[own], curve.x), hazards, curve.tail_index)
    return curve._scaled(math.exp(log)).above(deductible)
