"""The drawn distributions, rebuilt from a result so that it prices without the claims."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from lossframe._distributions.curve import Curve, Curves
from lossframe._fits.recommended.ensemble import Ensemble
from lossframe._native import core
from lossframe._records.recommended import Tails, Threshold
from lossframe._typing import Array
from lossframe._window import Window

DRAWS = 480
_NORMAL = NormalDist()


def generator(stream: int) -> np.random.RandomState:
    """NumPy never changes this generator's numbers, so a saved result keeps its intervals."""
    return np.random.RandomState(stream)


def drawn_hazards(
    x: Array, rise: Array, claims: Array, thresholds: Sequence[Threshold], window: Window
) -> Array:
    """A row for each draw: the claims' own up to its threshold, and a Pareto tail beyond."""
    rng, blocks = generator(0), []
    for threshold in thresholds:
        end = int(x.searchsorted(threshold.amount, side="right"))
        shapes = np.array(threshold.shapes)[:, None]
        block = np.zeros((shapes.size, x.size))
        gammas = rng.standard_gamma(claims[: end - 1], (shapes.size, end - 1))
        np.cumsum(gammas * (rise / claims)[: end - 1], axis=1, out=block[:, 1:end])
        rates = shapes[:, 0] * np.exp(-np.array(threshold.log_scales))
        excess = np.outer(rates, (x[end:] - threshold.amount) / threshold.amount)
        growth = core.log1p(excess.ravel()).reshape(excess.shape)
        if window.hides_large_losses:
            passing = np.log1p(rates * (window.high / threshold.amount - 1))[:, None] / shapes
            block[:, :end] = _with_hidden(block[:, :end], passing)
        block[:, end:] = block[:, end - 1 : end] + growth / shapes
        blocks.append(block)
    return np.concatenate(blocks)


def _with_hidden(hazards: Array, passing: Array) -> Array:
    """Turns the hazards of the claims in a file, up to a threshold, into those of all losses.

    `passing` is the hazard of each tail from the threshold to the top of the file's window.
    """
    log_hidden = -hazards[:, -1:] - passing - np.log(-np.expm1(-np.maximum(passing, 1e-300)))
    found: Array = np.logaddexp(0.0, log_hidden) - np.logaddexp(-hazards, log_hidden)
    return np.maximum.accumulate(np.maximum(found, 0.0), axis=1)


def central_curve(tail: Tails) -> Curve:
    curve = Curve(np.array(tail.knots.x), np.array(tail.knots.hazard), tail.index.value or 0.0)
    return curve.capped(tail.end) if tail.end else curve


def curve_ensemble(
    tail: Tails, hazards: Array | None = None, median: Array | None = None
) -> Ensemble:
    """`hazards` and their `median` save finding them again."""
    x, knots = np.array(tail.knots.x), tail.knots
    if hazards is None:
        rise, claims = np.array(knots.rise), np.array(knots.claims)
        hazards = drawn_hazards(x, rise, claims, tail.thresholds, tail.window)
    if tail.lean:
        # Half lean on the families and half do not, so that intervals hold both views.
        median = np.sort(hazards, axis=0)[len(hazards) // 2] if median is None else median
        leaning = hazards[::2] + (knots.hazard - median)
        hazards[::2] = np.maximum.accumulate(leaning, axis=1)
    draws = Curves(x, hazards, 1 / shapes_of(tail.thresholds))
    return Ensemble(central_curve(tail), draws.capped(tail.end or np.inf))


def shapes_of(thresholds: Sequence[Threshold]) -> Array:
    return np.concatenate([threshold.shapes for threshold in thresholds])


def paired_normals(pairs: int, size: int, rng: np.random.RandomState) -> Array:
    """Each variate takes one of equally likely slices of its upper half, and then its opposite."""
    slices = np.array([-_NORMAL.inv_cdf((i + 0.5) / (2 * pairs)) for i in range(pairs)])
    normal = [rng.permutation(slices) * rng.choice([-1, 1], pairs) for _ in range(size)]
    return np.concatenate([normal, np.negative(normal)], axis=1).T
