"""One survival curve: the claims' own body, pooled tails, and a lean on the families."""

from __future__ import annotations

import math

import numpy as np

from lossframe._claims.observed import Observed
from lossframe._distributions.base import Distribution
from lossframe._distributions.mixture import Mixture
from lossframe._fits.ranking.plan import Plan
from lossframe._fits.recommended.bands import filled_in, lowest_edge, open_to_the_top
from lossframe._fits.recommended.body import Rises, knots_up_to, lowest_amount, rises_of
from lossframe._fits.recommended.draws import DRAWS, curve_ensemble, drawn_hazards, shapes_of
from lossframe._fits.recommended.ensemble import Ensemble, ranged
from lossframe._fits.recommended.tail import posterior_above, prior_variance, thresholds_of
from lossframe._records.recommended import Knots, Prior, Tails, Threshold
from lossframe._typing import Array

_MOST_LEAN = 0.75
_FADE = 1.5  # standard errors between the draws and the families at which the lean is fading
_LEAN_BEYOND = math.log(5)  # in hazard, past the last claim
_STEPS = np.arange(1, 81)
_EXCESSES = np.expm1(0.06 * _STEPS + 16 * (_STEPS / 80) ** 4)  # of knots, in scales of the tail
_DECIMALS = 5
_HIGHEST_THRESHOLD = 0.9  # of the top of the window, so that some of the tail can be seen


def amounts_tail(
    observed: Observed, average: Distribution, prior: Prior, plan: Plan
) -> tuple[Tails, Ensemble]:
    """The tail and draws for ordered claims. `average` is the model average of filed claims."""
    # The body is of the claims in the file's window. Each drawn tail then adds the losses over it.
    whole, observed = observed, open_to_the_top(observed)
    window = observed.window.top_only
    seen, closed = average._within(window), observed.closed_ends()
    start = lowest_amount(observed) if observed.exact.size else math.inf
    amounts = thresholds_of(closed)
    if observed.bands.size:
        start = min(start, lowest_edge(observed, seen))
        amounts = np.minimum(amounts, closed.x[-2:][0])
    if plan.options.threshold is not None:
        # A segment may lie wholly to one side of it.
        amounts = np.array([max(min(plan.options.threshold, closed.x[-1]), observed.deductible)])
        start = min(start, float(amounts[0]))
    amounts = np.minimum(amounts, max(_HIGHEST_THRESHOLD * window.high, (start + window.high) / 2))
    thresholds = _drawn_above(whole, amounts, prior, plan.options.confidence)
    body = knots_up_to(observed, start, amounts)
    scale = math.exp(np.median(thresholds[-1].log_scales))
    with np.errstate(over="ignore"):
        far = np.unique(body[-1] * (1 + scale * _EXCESSES))
    x = np.append(body, far[(far > body[-1]) & (far < 1e300)])

    modelled = _hazard_of(average, x)
    expected = _hazard_of(seen, x) if window.hides_large_losses else modelled
    if observed.bands.size or observed.windows.size:
        smooth = average.smooth if isinstance(average, Mixture) else average
        observed = filled_in(observed, smooth._within(window), x)
    rises = rises_of(observed, x, expected)
    rise, claims = _gamma_laws(rises, body.size - 1)
    hazards = drawn_hazards(x, rise, claims, thresholds, window)
    is_overruled = prior.source != "default" or plan.options.threshold is not None
    lean = 0.0 if is_overruled or plan.method is not None else _lean(rises, expected)
    ranked = np.sort(np.ascontiguousarray(hazards.T)).T  # rows sort faster than columns
    central = _central(ranked, modelled, lean, float(rises.mean.sum()) + _LEAN_BEYOND)

    shapes = shapes_of(thresholds)
    within = float(np.mean([np.var(threshold.shapes) for threshold in thresholds]))
    tail = Tails(
        index=ranged(float(1 / np.median(shapes)), 1 / shapes, plan.options.confidence),
        infinite_mean=float(np.mean(shapes >= 1)),
        prior=prior,
        prior_share=min(within / prior_variance(prior), 1.0),
        lean=lean,
        thresholds=thresholds,
        knots=Knots(x.tolist(), central.tolist(), rise.tolist(), claims.tolist()),
        end=plan.end,
    ).seen_in(window)
    return tail, curve_ensemble(tail, hazards, ranked[len(ranked) // 2])


def _drawn_above(
    observed: Observed, amounts: Array, prior: Prior, confidence: float
) -> list[Threshold]:
    distinct, repeats = np.unique(amounts, return_counts=True)
    found = []
    for place, (amount, times) in enumerate(zip(distinct.tolist(), repeats, strict=True)):
        # Offsets differ, so that the pooled draws reach further out than any one threshold's.
        offset = ((place + 1) * 0.382 + 0.118) % 1
        drawn = posterior_above(observed, amount, prior).draws(
            times * DRAWS // amounts.size, offset
        )
        shapes, log_scales = (values.round(_DECIMALS) for values in drawn)
        claims = sum(p.split(amount)[1].total for p in (observed.exact, observed.censored))
        if observed.bands.size:
            claims = round(
                observed.above(amount).n
                + observed.censored.weights[observed.censored.x == amount].sum(),
                2,
            )
        index = ranged(float(1 / np.median(shapes)), 1 / shapes, confidence)
        found.append(Threshold(amount, claims, index, shapes.tolist(), log_scales.tolist()))
    return found


def _hazard_of(average: Distribution, x: Array) -> Array:
    x = np.where(np.append(x[1:] == x[:-1], False), np.nextafter(x, 0), x)  # just under a heap
    with np.errstate(all="ignore"):
        hazard: Array = np.clip(np.nan_to_num(-average._sorted_log_sf(x), nan=0.0), 0.0, 1e6)
    return hazard


def _gamma_laws(rises: Rises, count: int) -> tuple[Array, Array]:
    """The means and shapes of the first rises. A shape is about the claims in its rise."""
    mean, variance = rises.mean[:count], rises.variance[:count]
    claims = np.divide(mean**2, variance, out=np.ones(count), where=variance > 0)
    return mean, np.maximum(claims.round(_DECIMALS), 10.0**-_DECIMALS)


def _lean(rises: Rises, modelled: Array) -> float:
    """Falls with the mean squared distance of the families from the claims, in standard errors.

    Each tenfold fall in survival counts alike, so the large claims count as much as the small.
    """
    rows = np.flatnonzero(rises.mean > 0)[:-1]
    if not rows.size:
        return 0.0
    seen, variance = np.cumsum(rises.mean)[rows], np.cumsum(rises.variance)[rows]
    expected = np.maximum(modelled[1:][rows], 1e-12)
    squares = (expected - seen) ** 2 / (variance * expected / seen)
    distance = min(float(np.average(squares, weights=rises.mean[rows])), 10.0)
    return round(_MOST_LEAN * math.exp(-(distance**2)), 2)


def _central(ranked: Array, modelled: Array, lean: float, reach: float) -> Array:
    """The median of the draws, moved towards the families wherever they lie among the draws.

    Past the hazard `reach` it runs parallel to the median, so its tail index is theirs.
    """
    places = (np.array([0.16, 0.5, 0.84]) * len(ranked)).astype(int)
    low, median, high = ranked[places]
    gap = modelled - median
    error = np.where(gap > 0, high - median, median - low) + 1e-100
    shift = np.where(median > 0, lean * gap * np.exp(-((gap / error / _FADE) ** 2) / 2), 0.0)
    last = max(int(median.searchsorted(reach)) - 1, 0)
    shift[last:] = shift[last]
    return np.maximum.accumulate(median + shift)
