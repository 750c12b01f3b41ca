"""Other laws of the fitted families that the claims would allow, from a result's covariances."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from msgspec.structs import replace

from lossframe._distributions.base import Distribution
from lossframe._distributions.curve import Curves
from lossframe._distributions.families.family import Family
from lossframe._distributions.families.rated import mix_law, powers
from lossframe._fits.ranking.order import Model
from lossframe._fits.recommended.draws import generator, paired_normals
from lossframe._fits.recommended.ensemble import Ensemble
from lossframe._records.fits import FitRecord
from lossframe._typing import Array

_HAZARDS = np.geomspace(1e-5, 600, 600)  # Those at the knots of a drawn curve
_STEP = 1e-3  # In standard errors, for a derivative
_WIDEST = 1.0  # The standard error of a log hazard, past which first order means nothing

Moved = Callable[[Array], Distribution]


def family_draws(
    models: Sequence[Model],
    family_of: Callable[[FitRecord], Family],
    count: int,
    starts: Sequence[float] = (),
    claims: float = math.inf,
    variance: float = 1.0,
) -> list[Distribution]:
    """Models in proportion to their weights, each with an error drawn from the normal law of its
    estimate. Opposite draws are paired, which keeps the middle in place.

    A law of amounts is good above the lowest of `starts`, and has knots for claims above each.
    With factors, the number of `claims` says how well they fix the file's mix of risks. The
    draws carry only this share of each estimate's `variance`.
    """
    reached = np.cumsum([model.weight for model in models])
    pairs = np.diff((reached / reached[-1] * (count // 2)).round(), prepend=0).astype(int)
    rng = generator(1)
    found: list[Distribution] = []
    for (fit, _), share in zip(models, pairs, strict=True):
        if not share:
            continue
        errors = math.sqrt(variance) * _errors(fit, claims)
        moved = partial(_moved, family_of(fit), fit)
        normals, law = paired_normals(share, len(errors), rng), moved(0 * errors[0])
        if law.counts or law.support()[1] < math.inf:  # A curve cannot move the end of a law.
            found += map(moved, normals @ errors)
        else:
            found += _curves(law, moved, errors, normals, starts or [0.0])
    return found


def _curves(
    law: Distribution, moved: Moved, errors: Array, normals: Array, starts: Sequence[float]
) -> Curves:
    """The error is taken as normal in the log of the hazard between knots, not in the parameters.

    Above a deductible, the parameters that fit lie along a bent ridge. A straight step in them
    leaves it for laws that the claims rule out, while a straight step in the hazard stays on it.
    """
    x = _knots(law, starts)
    rises = partial(_rises, x)
    with np.errstate(divide="ignore", invalid="ignore"):
        slopes = [np.log(rises(moved(_STEP * e)) / rises(moved(-_STEP * e))) for e in errors]
    changes = np.nan_to_num(slopes, posinf=0.0, neginf=0.0) / (2 * _STEP)
    changes /= np.maximum(np.linalg.norm(changes, axis=0) / _WIDEST, 1.0)
    return _as_curves(x, np.cumsum(rises(law) * np.exp(normals @ changes), axis=1))


def borrowed_draws(law: Distribution, lender: Ensemble, start: float) -> Curves:
    """Draws for a fit on a boundary, which has no standard errors. Each one's cumulative hazard is
    as far off the fit's as one of the lender's draws is off its central curve."""
    x = _knots(law, [start])
    own, central, *drawn = (
        np.cumsum(_rises(x, one)) for one in (law, lender.central, *lender.draws)
    )
    ratios = np.divide(drawn, central, out=np.ones((len(drawn), central.size)), where=central > 0)
    return _as_curves(x, np.maximum.accumulate(own * ratios, axis=1)).capped(law.support()[1])


def _knots(law: Distribution, starts: Sequence[float]) -> Array:
    with np.errstate(over="ignore"):
        x = np.unique([[start, *law.above(start)._draws(-_HAZARDS)] for start in starts])
    x = x[(x > 1e-300) & (x < 1e300)]
    return np.asarray(x[np.append(True, np.diff(np.log(x)) > 1e-9)])


def _rises(x: Array, law: Distribution) -> Array:
    """The rises of the law's cumulative hazard, from each knot to the next."""
    with np.errstate(invalid="ignore"):
        return np.maximum(np.nan_to_num(-np.diff(law._sorted_log_sf(x)), posinf=0.0), 0.0)


def _as_curves(x: Array, hazards: Array) -> Curves:
    """A curve for each row of hazards, which omit the first knot. Each goes on as it ends."""
    hazards = np.column_stack([np.zeros(len(hazards)), hazards])
    indices = (hazards[:, -1] - hazards[:, -2]) / math.log(x[-1] / x[-2])
    return Curves(x, hazards, np.maximum(indices, 1e-6))


def _errors(fit: FitRecord, claims: float) -> Array:
    """Rows of independent errors, each of one standard deviation. A parameter with no standard
    error, as on a boundary, stays where it is. With factors, the last column tilts the mix."""
    if fit.factors:
        moves = np.array(fit.factors.mix.moves or [[0.0] * (len(fit.params) + 1)])
        if claims == math.inf or len(fit.factors.mix.shares) == 1:
            return np.pad(moves, ((0, 0), (0, 1)))
        moves = np.pad(moves, (0, 1))
        moves[-1, -1] = 1 / math.sqrt(claims)
        return moves
    covariance = np.nan_to_num(np.array(fit.cov, dtype=float), posinf=0.0, neginf=0.0)
    errors = np.sqrt(np.maximum(np.diag(covariance), 0.0))
    units = np.where(errors > 0, errors, 1.0)
    sizes, axes = np.linalg.eigh(covariance / np.outer(units, units))
    return np.asarray((axes * np.sqrt(np.maximum(sizes, 0.0))) @ axes.T * errors)


def _moved(family: Family, fit: FitRecord, error: Array) -> Distribution:
    if fit.factors:
        mix = fit.factors.mix
        if tilt := error[-1]:  # Towards the larger risks, or the smaller
            shares = mix.shares * np.exp(tilt * powers(np.array(mix.log_relativities), mix, 2)[1])
            mix = replace(mix, shares=(shares / shares.sum()).tolist())
        return mix_law(family, [*fit.params.values()], mix, error[:-1])
    own = zip(family.parameters, fit.params.values(), error.tolist(), strict=True)
    return family.distribution(*(p._kind.shifted(v, move) if move else v for p, v, move in own))
