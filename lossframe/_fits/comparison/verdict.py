"""The findings of a run in a few plain sentences."""

from __future__ import annotations

import math

import numpy as np

from lossframe._claims.cautions import tied_at_deductible
from lossframe._claims.claims import ORDINARY, Claims, is_plain
from lossframe._claims.observed import Observed, observe
from lossframe._claims.sketches import sketched
from lossframe._distributions.base import Distribution
from lossframe._fits.ranking.averaging import no_mean
from lossframe._fits.ranking.order import (
    NEAR_TIE,
    Model,
    criterion_label,
    distinct_models,
    near_ties,
)
from lossframe._fits.ranking.plan import Plan
from lossframe._fits.ranking.risk import Figure
from lossframe._numbers import chance, exact, figure, first_few, listed, share
from lossframe._records.fits import OK, FitRecord
from lossframe._settings import TAIL_CRITERION
from lossframe._typing import Array

Bounds = dict[str, float | None]

_MOST_NAMED = 4
_CHUNK, _BINS = 1 << 16, 512
_FAR = 0.5  # a share of an empirical figure
_SIGNIFICANCE = 0.05
_TAIL_LEVELS = (0.95, 0.99, 0.999)
_TELLING = 10  # claims expected above a quantile, from which a tail twice too light would show
_TAIL_DEVIANCE = 5.73  # chi-square's 5% point, shared among the three levels


def verdict(fits: list[FitRecord], plan: Plan, bounds: Bounds, claims: Claims) -> list[str]:
    """`bounds` are the best fit's lenient critical values."""
    models = distinct_models(fits)
    best = models[0].fit
    family = plan.family(best.family)
    sentences = [
        _choice(models, plan),
        _disagreement(models, plan),
        _boundary(best),
        no_mean(family, best),
        _near_ties(models, plan),
        _with_cause(_rejection(best, plan, bounds, alone=len(models) == 1), claims),
        None
        if claims.counts
        else _tail(models, plan, family.distribution(*best.params.values()), claims),
    ]
    return [sentence for sentence in sentences if sentence]


def _choice(models: list[Model], plan: Plan) -> str:
    (best, weight), label = models[0], criterion_label(plan.rank_by)
    if len(models) == 1:
        return f"{best.family} is the only model that was fitted."
    second = models[1].fit
    scores = best.criteria.get(plan.rank_by), second.criteria.get(plan.rank_by)
    if scores[0] is None or scores[0] == math.inf:
        return (
            f"No model has a finite {label}, so the order means nothing. Rank by another criterion."
        )
    lead = (
        f", {figure(scores[1] - scores[0], digits=2)} ahead of {second.family}" if scores[1] else ""
    )
    wins = f" and wins {share(best.bootstrap.wins)} of the resamples" if best.bootstrap else ""
    choice = f"{best.family} is the best of {len(models)} different models by {label}{lead}. "
    if plan.method is not None:
        return f"{choice}It was fitted by {plan.method.text}{wins}."
    return f"{choice}It holds {share(weight)} of the model weight{wins}."


def _disagreement(models: list[Model], plan: Plan) -> str | None:
    heaviest, weight = max(models, key=lambda model: model[1])
    if heaviest is models[0].fit:
        return None
    return f"{criterion_label(plan.weight_by)} prefers {heaviest.family}, with {share(weight)}."


def _boundary(best: FitRecord) -> str | None:
    if best.status == OK:
        return None
    return f"It is a boundary fit, so its parameters are not estimates: {best.note}."


def _with_cause(rejection: str, claims: Claims) -> str:
    if " is rejected" in rejection and (tied := tied_at_deductible(claims)):
        return (
            f"{rejection} The {exact(tied)} claims that equal the deductible count against every "
            "model in these tests."
        )
    return rejection


def _near_ties(models: list[Model], plan: Plan) -> str | None:
    most = models[0].weight * math.exp(NEAR_TIE / 2)
    if not (ties := [fit for fit in near_ties(models) if (fit.weight or 0) < most]):
        return None
    names = first_few([fit.family for fit in ties], _MOST_NAMED)
    sentence = f"The claims cannot tell it apart from {names}"
    if not plan.figures:
        return sentence + "."
    leaders = [models[0].fit, *ties]
    highest = {f.measure.name: f for f in sorted(plan.figures, key=lambda f: f.argument)}
    spreads = [_spread(leaders, chosen) for chosen in list(highest.values())[:2]]
    return (
        f"{sentence}: among them, {', and '.join(filter(None, spreads))}."
        if any(spreads)
        else sentence + "."
    )


def _spread(leaders: list[FitRecord], chosen: Figure) -> str | None:
    cells = [(chosen.cell(fit.risk).value, fit.family) for fit in leaders]
    if not (values := [(value, name) for value, name in cells if value is not None]):
        return None
    (low, lowest), (high, highest) = min(values), max(values)
    ends = ["infinite" if value == math.inf else figure(value, digits=3) for value in (low, high)]
    if ends[0] == ends[1]:
        return f"{chosen.label} is {ends[0]} throughout"
    return f"{chosen.label} runs from {ends[0]} ({lowest}) to {ends[1]} ({highest})"


def _rejection(best: FitRecord, plan: Plan, bounds: Bounds, alone: bool) -> str:
    subject = "It" if alone else "Even the best model"
    pvalues = {name: p for name, p in best.pvalues.items() if p is not None}
    if failing := [
        f"{criterion_label(n)} p {_is(p)}" for n, p in pvalues.items() if p <= _SIGNIFICANCE
    ]:
        return f"{subject} is rejected at the 5% level ({', '.join(failing)})."
    if pvalues:
        return f"No fit test rejects it (the smallest p {_is(min(pvalues.values()))})."
    beyond = [
        criterion_label(name)
        for name, bound in bounds.items()
        if bound is not None and (best.criteria[name] or 0) > bound
    ]
    if beyond:
        return (
            f"{subject} is rejected at the 5% level: by {listed(beyond)} it misses the claims by "
            "more than chance allows even a model that was not fitted to them."
        )
    if all(best.criteria[name] is None for name in best.pvalues):
        return "There are too few different values for its fit to be tested."
    if plan.options.bootstrap:
        return "Too many refits failed for its fit to be tested."
    return "Its p-values would be slow to find, and are left to --bootstrap 999."


def _is(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"= {chance(p)}"


def _tail(models: list[Model], plan: Plan, fitted: Distribution, claims: Claims) -> str | None:
    """Counts the claims above its high quantiles, by Poisson's deviance."""
    misses = []
    observed = None if is_plain(claims, *ORDINARY) else observe(claims, ordered=True)
    for level in _TAIL_LEVELS:
        if observed is None:
            seen, expected = _exceedances(fitted, claims, level)
        else:
            seen, expected = _likely_exceedances(fitted, observed, level)
        if expected >= 1:
            deviance = 2 * ((seen * math.log(seen / expected) if seen else 0) - seen + expected)
            misses.append((deviance, level, seen, expected))
    deviance, level, seen, expected = max(misses, default=(0.0, 0.0, 0.0, 0.0))
    if deviance < _TAIL_DEVIANCE:
        far = _far_figure(models[0].fit, plan)
        if not (telling := [miss[1] for miss in misses if miss[3] >= _TELLING and miss[1] > 0.95]):
            return f"There are too few large claims to check its tail{far and f', and {far}'}."
        return (
            f"The number of large claims agrees with its tail as far as its "
            f"{100 * max(telling):g}% quantile{far and f', but {far}'}."
        )
    scored = [e for e, _ in models if e.criteria.get(TAIL_CRITERION) is not None]
    better = min(scored, key=lambda e: e.criteria[TAIL_CRITERION] or 0, default=models[0].fit)
    return (
        f"It is a poor fit in the tail, which it {'under' if seen > expected else 'over'}states: "
        f"{seen:,.0f} claims exceed its "
        f"{100 * level:g}% quantile, where {figure(expected, digits=2)} should."
        + ("" if better is models[0].fit else f" {better.family} follows the tail best.")
    )


def _far_figure(best: FitRecord, plan: Plan) -> str:
    """The right number of large claims can still be of the wrong size."""
    errors = [(chosen.cell(best.risk).arp or 0, chosen.label) for chosen in plan.figures]
    error, label = max((pair for pair in errors if pair[0] < math.inf), default=(0, ""))
    return f"its {label} is {share(error)} off the empirical one" if error > _FAR else ""


def _exceedances(fitted: Distribution, claims: Claims, level: float) -> tuple[float, float]:
    """How many claims exceed a quantile and how many should, of those whose terms could show it."""
    deductibles = np.zeros(1) if claims.deductible is None else claims.deductible
    lowest = float(deductibles.min())
    amount = float(fitted.above(lowest).ppf(level))
    is_shared = lowest == deductibles.max()
    seen = expected = 0.0
    for start in range(0, len(claims), _CHUNK):
        rows = slice(start, start + _CHUNK)
        weight = (
            np.ones(claims.amounts[rows].size) if claims.weight is None else claims.weight[rows]
        )
        if claims.limit is not None:
            weight = weight * (claims.limit[rows] > amount)
        if is_shared:
            expected += float(weight.sum()) * (1 - level)
        else:
            weight = weight * (deductibles[rows] < amount)
            log_chances = fitted.logsf(amount) - fitted.logsf(np.minimum(deductibles[rows], amount))
            expected += float(np.sum(weight * np.exp(log_chances)))
        seen += float(weight[claims.amounts[rows] > amount].sum())
    return seen, expected


def _likely_exceedances(fitted: Distribution, seen: Observed, level: float) -> tuple[float, float]:
    """The same, where a claim that may lie on either side counts by the model's chance.

    Both are 0 if that would leave the model to mark most of its own work.
    """
    law = fitted._within(seen.window)
    amount = float(law.ppf(level))

    def above(x: Array, upper: Array | None, weight: Array) -> float:
        start = law.sf(x)
        end = 0.0 if upper is None else law.sf(upper)
        over = np.where(x >= amount, start, 1 - level) - end
        return float(weight @ np.clip(over / np.maximum(start - end, 1e-300), 0.0, 1.0))

    known = seen.exact.split(amount)[1].total
    guessed, expected = 0.0, (seen.n - seen.deductibles.total - seen.windows.total) * (1 - level)
    for points in (seen.censored, seen.bands):
        known += points.where(points.x >= amount).total
        ends = np.inf if points.upper is None else points.upper
        across = sketched(points.where((points.x < amount) & (ends > amount)), _BINS)
        guessed += above(across.x, across.upper, across.weights)
    for points in (sketched(seen.deductibles, _BINS), sketched(seen.windows, _BINS)):
        expected += above(points.x, points.upper, points.weights)
    return (known + guessed, expected) if guessed < expected / 2 else (0.0, 0.0)
