"""Thresholds, and the posterior of a generalised Pareto tail above each."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from lossframe._claims.observed import Known, Observed
from lossframe._claims.points import Points, joined
from lossframe._claims.sketches import sketched
from lossframe._native import core
from lossframe._records.recommended import Prior
from lossframe._typing import Array

DEFAULT_PRIOR = Prior("default", 0.5, 0.4)
_ROOTS = np.array([6, 4, 3, 2, 1, 0.5])  # claims above each threshold, in square roots of all
_MOST_ABOVE = 0.6
_OWN_TAIL = 0.2  # the prior chance that a segment's tail is unlike that of its file
_USUAL_SCALE = math.log(0.5)  # over the threshold, as in a Pareto tail of the prior's usual shape
_CELLS, _BINS, _MOST_PASSES = 20, 16, 40
_NEGLIGIBLE = 10.0  # in log posterior
_LIGHTEST = 1e-4
_GOLDEN = (math.sqrt(5) - 1) / 2

Span = tuple[float, float]


class Posterior(NamedTuple):
    """Chances on a grid, by the shape and by the log of (1 + shape) scale / threshold.

    Those two are nearly independent, so a small square grid holds them.
    """

    shapes: Array
    spreads: Array
    chances: Array

    def draws(self, count: int, offset: float) -> tuple[Array, Array]:
        """Shapes and log scales over the threshold, spread evenly and not at random."""
        order = np.arange(count)
        reached = np.append(0.0, np.cumsum(self.chances.sum(axis=1)))
        levels = (order + offset) / count
        shapes = np.interp(levels * reached[-1], reached, self.shapes)
        rows = self.chances[np.clip(self.shapes.searchsorted(shapes) - 1, 0, _CELLS - 1)]
        reached = np.cumsum(rows, axis=1)
        wanted = ((order + offset) * _GOLDEN + offset) % 1 * reached[:, -1]
        cells = np.minimum((reached < wanted[:, None]).sum(axis=1), _CELLS - 1)
        short = (reached[order, cells] - wanted) / np.maximum(rows[order, cells], 1e-300)
        spreads = self.spreads[cells + 1] - short * (self.spreads[1] - self.spreads[0])
        return np.maximum(shapes, _LIGHTEST), spreads - np.log1p(shapes)


def thresholds_of(exact: Points) -> Array:
    """Ascending, with repeats where claims are few or heaped."""
    wanted = np.minimum(_ROOTS * math.sqrt(exact.total), _MOST_ABOVE * exact.total)
    above = wanted.astype(np.intp)
    if exact.weight is not None:
        above = np.cumsum(exact.weight[::-1]).searchsorted(wanted, side="right")
    return np.asarray(exact.x[np.maximum(exact.size - 1 - above, 0)])


def prior_variance(prior: Prior) -> float:
    shapes = np.linspace(max(prior.mean - 5 * prior.sd, 0), prior.mean + 5 * prior.sd, 200)
    chances = np.exp(-(((shapes - prior.mean) / prior.sd) ** 2) / 2)
    return float(np.cov(shapes, aweights=chances, ddof=0))


def posterior_above(observed: Observed, threshold: float, prior: Prior) -> Posterior:
    """The grid closes in on where the chances are, and moves if they reach its edge."""
    excesses = _excesses(observed, threshold)
    exact = joined(excesses[Known.EXACT], excesses[Known.BETWEEN].spread(1))
    centre = math.log(exact.x[exact.size // 2]) if exact.size else _USUAL_SCALE
    box = (0.0, max(2.5, prior.mean + 4 * prior.sd)), (centre - 5, centre + 5)
    for _ in range(_MOST_PASSES):
        shapes, spreads = (np.linspace(*span, _CELLS + 1) for span in box)
        shape = (shapes[1:, None] + shapes[:-1, None]) / 2
        log_scale = (spreads[1:] + spreads[:-1]) / 2 - np.log1p(shape)
        logs = _log_prior(prior, shape, log_scale) + _log_likelihood(excesses, shape, log_scale)
        logs -= logs.max()
        likely = logs > -_NEGLIGIBLE
        moved = _closer(shapes, likely.any(axis=1), 0.0), _closer(spreads, likely.any(axis=0), -600)
        if all(_is_settled(*pair) for pair in zip(box, moved, strict=True)):
            break
        box = moved
    return Posterior(shapes, spreads, np.exp(logs))


def _excesses(observed: Observed, threshold: float) -> dict[Known, Points]:
    """The claims over the threshold as multiples of it, so that the currency cannot matter."""
    if observed.bands.size or observed.windows.size:
        over = observed.above(threshold)
    else:  # the same but for the deductible at the threshold, which is dropped below
        over = observed.mapped(lambda points: points.split(threshold)[1])

    def moved(points: Points) -> Points:
        if not points.size:
            return points
        upper = None if points.upper is None else (points.upper - threshold) / threshold
        found = points._replace(x=(points.x - threshold) / threshold, upper=upper)
        # A deductible at the threshold adds nothing.
        return sketched(found if upper is not None else found.split(0.0)[1], _BINS)

    return {kind: moved(over.of(kind)) for kind in Known}


def _log_likelihood(excesses: dict[Known, Points], shape: Array, log_scale: Array) -> Array:
    total, rate = np.zeros(log_scale.shape), (shape * np.exp(-log_scale)).ravel()
    for kind, points in excesses.items():
        if points.size:
            logs = core.log1p(np.outer(rate, points.x).ravel()).reshape(rate.size, -1)
            growth = np.einsum("ij,j->i", logs, points.weights).reshape(total.shape)
            total += kind.sign * growth / shape
            if points.upper is not None:
                scaled = rate[:, None] / (1 + np.outer(rate, points.x))
                across = np.log1p(scaled * (points.upper - points.x)).reshape(*total.shape, -1)
                inside = core.log1mexp((-across / shape[..., None]).ravel()).reshape(across.shape)
                total -= kind.sign * (inside @ points.weights)
            if kind is Known.EXACT:
                total -= growth + points.total * log_scale
    return total


def _log_prior(prior: Prior, shape: Array, log_scale: Array) -> Array:
    def normal(law: Prior) -> Array:
        return -(((shape - law.mean) / law.sd) ** 2) / 2 - math.log(law.sd)

    logs = normal(prior)
    if prior.source == "whole file":
        logs = np.logaddexp(logs, normal(DEFAULT_PRIOR) + math.log(_OWN_TAIL / (1 - _OWN_TAIL)))
    # Student's law, so that a handful of claims overrules it
    return np.asarray(logs - 2 * np.log1p((log_scale - _USUAL_SCALE) ** 2))


def _closer(edges: Array, likely: Any, floor: float) -> Span:
    first, last = np.flatnonzero(likely)[[0, -1]]
    step, width = edges[1] - edges[0], edges[-1] - edges[0]
    low = edges[first] - (step if first else width / 2)
    high = edges[last + 1] + (step if last < _CELLS - 1 else width / 2)
    return max(float(low), floor), float(high)


def _is_settled(span: Span, moved: Span) -> bool:
    slack = (span[1] - span[0]) / 4
    is_held = moved[0] > span[0] - slack and moved[1] < span[1] + slack
    return is_held and moved[1] - moved[0] > 2 * slack
