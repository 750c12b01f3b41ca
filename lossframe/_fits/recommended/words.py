"""How the recommended distribution was made, and reasons to doubt it, for a reviewer."""

from __future__ import annotations

import math
from statistics import NormalDist

from lossframe._claims.observed import Observed
from lossframe._fits.ranking.order import Model
from lossframe._fits.ranking.plan import Plan
from lossframe._numbers import counted, exact, figure, first_few, listed, percent
from lossframe._records.notice import Notice, coded
from lossframe._records.recommended import Prior, Tails

_MOSTLY = 0.5
_NOTABLE = 0.05
_WIDE = 1.5  # the end of a band over its start


def of_amounts(tail: Tails, plan: Plan) -> str:
    low, high = tail.thresholds[0], tail.thresholds[-1]
    start = f"a threshold of {exact(low.amount)}, with {counted(low.claims, 'claim')} above it"
    if low is not high:
        start = (
            f"{len(tail.thresholds)} pooled thresholds, from {figure(low.amount)} "
            f"({counted(low.claims, 'claim')} above) to {figure(high.amount)} "
            f"({counted(high.claims, 'claim')})"
        )
    lean = f" It leans up to {tail.lean:.0%} of the way to the model average." * (tail.lean > 0)
    if tail.end:
        return f"It follows the claims, then a tail from {start}, capped at {tail.end:g}.{lean}"
    return (
        f"It follows the claims, then a generalised Pareto tail from {start}. The tail index is "
        f"{_index(tail.index.value)} ({percent(plan.options.confidence)} range "
        f"{_index(tail.index.low)} to {_index(tail.index.high)}), from "
        f"{_prior(tail.prior)}.{lean}"
    )


def doubts(tail: Tails, swayed: list[str], plan: Plan) -> list[Notice]:
    """`swayed` names the figures that another prior would change."""
    found = []
    if tail.end:
        return _prior_doubts(tail, swayed, plan)
    if (tail.index.value or 0) <= 1:
        found += coded(
            "infinite_mean",
            f"The mean is probably infinite ({_chance(tail.infinite_mean)} chance), and so is "
            "every CTE. Price only limited layers.",
        )
    elif (tail.index.low or 0) <= 1:
        found += coded(
            "mean_may_be_infinite",
            f"The mean may be infinite ({_chance(tail.infinite_mean)} chance), so it and the CTEs "
            "have no upper bound. Limited layers have one.",
        )
    return found + _prior_doubts(tail, swayed, plan)


def _prior_doubts(tail: Tails, swayed: list[str], plan: Plan) -> list[Notice]:
    found = []
    decided = ["the tail index"] * (tail.prior_share > _MOSTLY and not tail.end) + swayed
    if decided and tail.prior.source == "user":
        found += coded(
            "prior_decides",
            f"Your --tail-index, more than the claims, decides {first_few(decided, 5)}.",
        )
    elif decided:
        who = "The whole file" if tail.prior.source == "whole file" else "The prior"
        found += coded(
            "prior_decides",
            f"{who}, more than these claims, decides {first_few(decided, 5)}. If you have a market "
            "range for the Pareto index, give it as --tail-index LOW..HIGH.",
        )
    if plan.tail_index and not plan.tail_index[0] <= (tail.index.value or 0) <= plan.tail_index[1]:
        found += coded(
            "prior_contradicted", "The claims pull the tail index outside the range that you gave."
        )
    return found


def band_doubts(observed: Observed) -> list[Notice]:
    bands = observed.bands
    wide = bands.where(bands.ends > _WIDE * bands.x).total / observed.n
    if wide < _MOSTLY:
        return []
    return coded(
        "wide_bands",
        f"{wide:.0%} of the claims lie in wide bands, inside which the curve takes the shape of "
        "the fitted models. The intervals leave out doubt about that shape.",
    )


def of_counts(models: list[Model]) -> str:
    leading = [f"{fit.family} ({weight:.0%})" for fit, weight in models if weight >= _NOTABLE]
    return (
        f"It is the average of the fitted models by their weights, led by "
        f"{first_few(leading or [models[0].fit.family])}. Its intervals allow for doubt about the "
        "model and its parameters."
    )


def count_doubts(models: list[Model]) -> list[Notice]:
    notable = [fit for fit, weight in models if weight >= _NOTABLE]
    if not (fixed := [fit.family for fit in notable if not any(fit.se.values())]):
        return []
    text = f"The intervals leave out doubt about {listed(fixed)}, which has no standard errors."
    return coded("no_standard_errors", text)


def _prior(prior: Prior) -> str:
    law = NormalDist(prior.mean, prior.sd)
    cut = 0.0 if prior.source == "user" else law.cdf(0)
    heavy, light = (law.inv_cdf(cut + (1 - cut) * level) for level in (0.975, 0.025))
    ends = f"{_index(1 / heavy)} to {_index(1 / light if light > 1e-4 else math.inf)}"
    if prior.source == "user":
        return f"the claims and your range of {ends}"
    if prior.source == "whole file":
        return f"these few claims and a prior of {ends} borrowed from the whole file"
    return f"the claims and a prior range of {ends}"


def _index(value: float | None) -> str:
    return figure(value, digits=3 if (value or 0) < 10 else 2)


def _chance(share: float) -> str:
    return f"{min(max(share, 0.01), 0.99):.0%}"
