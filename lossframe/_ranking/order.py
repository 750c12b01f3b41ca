"""Ranks fits, finds those that are one distribution, and shares out the model weights."""

from __future__ import annotations

import math
from collections.abc import Mapping

from lossframe._families.family import Family
from lossframe._fitting.estimate import FAILED
from lossframe._ranking.plan import Plan
from lossframe._typing import Entry

_SAME_NLL = 1e-3
_SAME_QUANTILE = 2e-3


def ranked(entries: list[Entry], plan: Plan) -> list[Entry]:
    """Sets `rank`, `weight` and `same_as`, and returns the entries in order, failures last."""
    families = {family.name: family for family in plan.families}
    groups = _equivalents([e for e in entries if e["status"] != FAILED], families)
    groups.sort(key=lambda group: _sort_key(group[0], plan.rank_by))
    scores = [_sort_key(group[0], plan.weight_by)[1] for group in groups]
    least = min(scores, default=0.0)
    shares = [math.exp((least - score) / 2) if least < math.inf else 1.0 for score in scores]
    total, order = math.fsum(shares), []
    for group, share in zip(groups, shares, strict=True):
        for entry in group:
            order.append(entry)
            entry["rank"], entry["weight"] = len(order), share / total / len(group)
        for entry in group[1:]:
            entry["same_as"] = group[0]["family"]
            same = f"the same distribution as {group[0]['family']}"
            entry["note"] = f"{same}; {entry['note']}" if entry["note"] else same
    return order + [entry for entry in entries if entry["status"] == FAILED]


def distinct_models(entries: list[Entry]) -> list[tuple[Entry, float]]:
    """Of ranked entries, the first of each distribution with the weight of all its names."""
    models: list[tuple[Entry, float]] = []
    for entry in entries:
        if "same_as" in entry:
            models[-1] = models[-1][0], models[-1][1] + entry["weight"]
        elif entry["status"] != FAILED:
            models.append((entry, entry["weight"]))
    return models


def _sort_key(entry: Entry, criterion: str) -> tuple[bool, float]:
    value = entry["criteria"].get(criterion)
    return value is None, math.inf if value is None else value


def _equivalents(entries: list[Entry], families: Mapping[str, Family]) -> list[list[Entry]]:
    """Groups in which the plainest name comes first."""
    groups: list[list[Entry]] = []
    by_root: dict[str, list[Entry]] = {}
    for entry in sorted(entries, key=lambda e: e["nll"]):
        root = families[entry["family"]].same_as or entry["family"]
        group = by_root.get(root)
        # Two searches of one family may stop at different places on a ridge.
        if group is None or entry["nll"] - group[0]["nll"] > 0.1:
            group = _numerically_same(entry, groups)
        if group is None:
            groups.append(group := [])
        group.append(entry)
        by_root.setdefault(root, group)
    places = {name: place for place, name in enumerate(families)}

    def plainness(entry: Entry) -> tuple[bool, bool, int, int]:
        family = families[entry["family"]]
        return (
            entry["status"] != "ok",
            not family.plain,
            len(family.parameters),
            places[family.name],
        )

    return [sorted(group, key=plainness) for group in groups]


def _numerically_same(entry: Entry, groups: list[list[Entry]]) -> list[Entry] | None:
    for group in reversed(groups):
        other = group[0]
        if entry["nll"] - other["nll"] > _SAME_NLL:
            return None
        pairs = zip(entry["_signature"], other["_signature"], strict=True)
        if entry["k"] == other["k"] and all(
            math.isclose(*p, rel_tol=_SAME_QUANTILE) for p in pairs
        ):
            return group
    return None
