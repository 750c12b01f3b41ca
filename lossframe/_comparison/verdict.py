"""The findings of a run in a few plain sentences."""

from __future__ import annotations

import math

import numpy as np

from lossframe._claims.cautions import tied_at_deductible
from lossframe._claims.claims import Claims
from lossframe._distributions.base import Distribution
from lossframe._families.family import Family
from lossframe._numbers import chance, exact, figure, first_few, listed, share
from lossframe._ranking.order import distinct_models
from lossframe._ranking.plan import HOLDOUT_NLL, Plan
from lossframe._ranking.risk import Figure, cell_of
from lossframe._settings import LABELS, TAIL_CRITERION
from lossframe._typing import Entry

NEAR_TIE = 6.0  # in BIC or AIC: odds of 20 to 1
_MOST_NAMED = 4
_CHUNK = 1 << 16
_FAR = 0.5  # a share of an empirical figure
_SIGNIFICANCE = 0.05
_TAIL_LEVELS = (0.95, 0.99, 0.999)
_TAIL_DEVIANCE = 5.73  # chi-square's 5% point, shared among the three levels


def verdict(entries: list[Entry], plan: Plan, family: Family, claims: Claims) -> list[str]:
    """`family` is that of the best entry."""
    models = distinct_models(entries)
    best = models[0][0]
    sentences = [
        _choice(models, plan),
        _disagreement(models, plan),
        _boundary(best),
        no_mean(family, best),
        _near_ties(models, plan),
        _with_cause(_rejection(best, plan, alone=len(models) == 1), claims),
        None
        if claims.counts
        else _tail(models, plan, family.distribution(*best["params"].values()), claims),
    ]
    return [sentence for sentence in sentences if sentence]


def near_ties(models: list[tuple[Entry, float]]) -> list[Entry]:
    """The models, other than the first, that the weights cannot set aside."""
    floor = models[0][1] * math.exp(-NEAR_TIE / 2)
    return [entry for entry, weight in models[1:] if weight > floor]


def criterion_label(name: str) -> str:
    return "held-out NLL" if name == HOLDOUT_NLL else LABELS.get(name, name.upper())


def _choice(models: list[tuple[Entry, float]], plan: Plan) -> str:
    (best, weight), label = models[0], criterion_label(plan.rank_by)
    if len(models) == 1:
        return f"{best['family']} is the only model that was fitted."
    second = models[1][0]
    scores = best["criteria"].get(plan.rank_by), second["criteria"].get(plan.rank_by)
    if scores[0] is None or scores[0] == math.inf:
        return (
            f"No model has a finite {label}, so the order means nothing. Rank by another criterion."
        )
    lead = (
        f", {figure(scores[1] - scores[0], digits=2)} ahead of {second['family']}"
        if scores[1]
        else ""
    )
    wins = (
        f" and wins {share(best['bootstrap']['wins'])} of the resamples" if plan.bootstrap else ""
    )
    return (
        f"{best['family']} is the best of {len(models)} different models by {label}{lead}. "
        f"It holds {share(weight)} of the model weight{wins}."
    )


def _disagreement(models: list[tuple[Entry, float]], plan: Plan) -> str | None:
    heaviest, weight = max(models, key=lambda model: model[1])
    if heaviest is models[0][0]:
        return None
    return f"{criterion_label(plan.weight_by)} prefers {heaviest['family']}, with {share(weight)}."


def _boundary(best: Entry) -> str | None:
    if best["status"] == "ok":
        return None
    return f"It is a boundary fit, so its parameters are not estimates: {best['note']}."


def no_mean(family: Family, entry: Entry) -> str | None:
    if (index := entry["tail_index"]) > 1:
        return None
    advice = "" if family.counts else " Price only limited layers from it."
    nudged = [
        value if parameter.held else 0.9 * value
        for parameter, value in zip(family.parameters, entry["params"].values(), strict=True)
    ]
    if family.distribution(*nudged).tail_index == index:
        return (
            f"Its mean is infinite, and so is every CTE, by assumption and not as a finding: the "
            f"tail index of {family.name} is {index:g} whatever the claims.{advice}"
        )
    return f"Its mean is infinite (tail index {index:.2f}), and so is every CTE.{advice}"


def _with_cause(rejection: str, claims: Claims) -> str:
    if " is rejected" in rejection and (tied := tied_at_deductible(claims)):
        return (
            f"{rejection} The {exact(tied)} claims that equal the deductible count against every "
            "model in these tests."
        )
    return rejection


def _near_ties(models: list[tuple[Entry, float]], plan: Plan) -> str | None:
    ceiling = models[0][1] * math.exp(NEAR_TIE / 2)
    if not (ties := [entry for entry in near_ties(models) if entry["weight"] < ceiling]):
        return None
    names = first_few([entry["family"] for entry in ties], _MOST_NAMED)
    sentence = f"The claims cannot tell it apart from {names}"
    if not plan.figures:
        return sentence + "."
    leaders = [models[0][0], *ties]
    highest = {f.measure.name: f for f in sorted(plan.figures, key=lambda f: f.argument)}
    spreads = [_spread(leaders, chosen) for chosen in list(highest.values())[:2]]
    return (
        f"{sentence}: among them, {', and '.join(filter(None, spreads))}."
        if any(spreads)
        else sentence + "."
    )


def _spread(leaders: list[Entry], chosen: Figure) -> str | None:
    cells = [(cell_of(entry["risk"], chosen)["value"], entry["family"]) for entry in leaders]
    if not (values := [cell for cell in cells if cell[0] is not None]):
        return None
    (low, lowest), (high, highest) = min(values), max(values)
    ends = ["infinite" if value == math.inf else figure(value, digits=3) for value in (low, high)]
    if ends[0] == ends[1]:
        return f"{chosen.label} is {ends[0]} throughout"
    return f"{chosen.label} runs from {ends[0]} ({lowest}) to {ends[1]} ({highest})"


def _rejection(best: Entry, plan: Plan, alone: bool) -> str:
    subject = "It" if alone else "Even the best model"
    pvalues = {name: p for name, p in best["pvalues"].items() if p is not None}
    if failing := [
        f"{criterion_label(n)} p {_is(p)}" for n, p in pvalues.items() if p <= _SIGNIFICANCE
    ]:
        return f"{subject} is rejected at the 5% level ({', '.join(failing)})."
    if pvalues:
        return f"No fit test rejects it (the smallest p {_is(min(pvalues.values()))})."
    beyond = [
        criterion_label(name)
        for name, bound in best["_bounds"].items()
        if bound is not None and (best["criteria"][name] or 0) > bound
    ]
    if beyond:
        return (
            f"{subject} is rejected at the 5% level: by {listed(beyond)} it misses the claims by "
            "more than chance allows even a model that was not fitted to them."
        )
    if all(best["criteria"][name] is None for name in best["pvalues"]):
        return "There are too few different values for its fit to be tested."
    if plan.bootstrap:
        return "Too many refits failed for its fit to be tested."
    return "Whether it fits in absolute terms is untested; --bootstrap 999 gives p-values."


def _is(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"= {chance(p)}"


def _tail(
    models: list[tuple[Entry, float]], plan: Plan, fitted: Distribution, claims: Claims
) -> str | None:
    """Counts the claims above its high quantiles, by Poisson's deviance."""
    misses = []
    for level in _TAIL_LEVELS:
        seen, expected = _exceedances(fitted, claims, level)
        if expected >= 1:
            deviance = 2 * ((seen * math.log(seen / expected) if seen else 0) - seen + expected)
            misses.append((deviance, level, seen, expected))
    if not misses:
        return "There are too few large claims to check its tail."
    deviance, level, seen, expected = max(misses)
    if deviance < _TAIL_DEVIANCE:
        return f"The number of large claims agrees with its tail{_far_figure(models[0][0], plan)}."
    scored = [e for e, _ in models if e["criteria"].get(TAIL_CRITERION) is not None]
    better = min(scored, key=lambda e: e["criteria"][TAIL_CRITERION], default=models[0][0])
    return (
        f"It is a poor fit in the tail, which it {'under' if seen > expected else 'over'}states: "
        f"{seen:,.0f} claims exceed its "
        f"{100 * level:g}% quantile, where {figure(expected, digits=2)} should."
        + ("" if better is models[0][0] else f" {better['family']} follows the tail best.")
    )


def _far_figure(best: Entry, plan: Plan) -> str:
    """The right number of large claims can still be of the wrong size."""
    errors = [(cell_of(best["risk"], chosen)["arp"] or 0, chosen.label) for chosen in plan.figures]
    error, label = max((pair for pair in errors if pair[0] < math.inf), default=(0, ""))
    return f", but its {label} is {share(error)} off the empirical one" if error > _FAR else ""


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
