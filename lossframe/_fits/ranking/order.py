"""Ranks fits, finds those that are one distribution, and shares out the model weights."""

from __future__ import annotations

import math
from typing import NamedTuple

from msgspec.structs import replace

from lossframe._fits.ranking.assessment import Assessment
from lossframe._fits.ranking.plan import Plan
from lossframe._records.fits import FAILED, OK, FitRecord
from lossframe._settings import HOLDOUT_NLL, LABELS

NEAR_TIE = 6.0  # in BIC or AIC: odds of 20 to 1
_SAME_NLL = 1e-3
_SAME_RIDGE = 0.1  # two searches of one family may stop at different places on a ridge
_SAME_QUANTILE = 2e-3


class Model(NamedTuple):
    """One distribution under its plainest name, with the weight of all its names."""

    fit: FitRecord
    weight: float


def ranked(assessments: list[Assessment], plan: Plan) -> list[FitRecord]:
    """The fits in order, with `rank`, `weight` and `same_as`, and with failures last."""
    groups = _equivalents([a for a in assessments if a.fit.status != FAILED], plan)
    groups.sort(key=lambda group: _sort_key(group[0], plan.rank_by))
    scores = [_sort_key(group[0], plan.weight_by)[1] for group in groups]
    least = min(scores, default=0.0)
    shares = [math.exp((least - score) / 2) if least < math.inf else 1.0 for score in scores]
    total = math.fsum(shares)
    order: list[FitRecord] = []
    for (first, *others), share in zip(groups, shares, strict=True):
        weight = share / total / (1 + len(others)) if plan.method is None else None
        same = f"the same distribution as {first.family}"
        order.append(replace(first, rank=len(order) + 1, weight=weight))
        for fit in others:
            placed = replace(fit, rank=len(order) + 1, weight=weight, same_as=first.family)
            order.append(replace(placed, note=f"{same}; {fit.note}" if fit.note else same))
    return order + [a.fit for a in assessments if a.fit.status == FAILED]


def distinct_models(fits: list[FitRecord]) -> list[Model]:
    """Fits that are not by maximum likelihood have a weight of 0."""
    models: list[Model] = []
    for fit in fits:
        if fit.rank:
            first, weight = models.pop() if fit.same_as else (fit, 0.0)
            models.append(Model(first, weight + (fit.weight or 0.0)))
    return models


def near_ties(models: list[Model]) -> list[FitRecord]:
    """The models, other than the first, that the weights cannot set aside."""
    floor = models[0].weight * math.exp(-NEAR_TIE / 2)
    return [fit for fit, weight in models[1:] if weight > floor]


def criterion_label(name: str) -> str:
    return "held-out NLL" if name == HOLDOUT_NLL else LABELS.get(name, name.upper())


def _sort_key(fit: FitRecord, criterion: str) -> tuple[bool, float]:
    value = fit.criteria.get(criterion)
    return value is None, math.inf if value is None else value


def _nll(one: Assessment) -> float:
    return math.inf if one.fit.nll is None else one.fit.nll


def _equivalents(assessments: list[Assessment], plan: Plan) -> list[list[FitRecord]]:
    """Groups in which the plainest name comes first."""
    groups: list[list[Assessment]] = []
    by_root: dict[str, list[Assessment]] = {}
    for one in sorted(assessments, key=_nll):
        root = plan.family(one.fit.family).same_as or one.fit.family
        group = by_root.get(root)
        if group is None or _nll(one) - _nll(group[0]) > _SAME_RIDGE:
            group = _numerically_same(one, groups)
        if group is None:
            groups.append(group := [])
        group.append(one)
        by_root.setdefault(root, group)
    places = {family.name: place for place, family in enumerate(plan.families)}

    def plainness(fit: FitRecord) -> tuple[bool, bool, int, int]:
        family = plan.family(fit.family)
        return fit.status != OK, not family.plain, len(family.parameters), places[family.name]

    return [sorted((one.fit for one in group), key=plainness) for group in groups]


def _numerically_same(one: Assessment, groups: list[list[Assessment]]) -> list[Assessment] | None:
    for group in reversed(groups):
        other = group[0]
        if _nll(one) - _nll(other) > _SAME_NLL:
            return None
        if one.fit.k == other.fit.k and all(
            math.isclose(*pair, rel_tol=_SAME_QUANTILE)
            for pair in zip(one.signature, other.signature, strict=True)
        ):
            return group
    return None
