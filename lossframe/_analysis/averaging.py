"""The model-averaged distribution, and its risk figures."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from lossframe._analysis.plan import Plan
from lossframe._analysis.ranking import distinct_models
from lossframe._analysis.risk import Figure, cell_of, known, tabled
from lossframe._distributions.averaged import average_of
from lossframe._distributions.base import Distribution, exp_or_inf
from lossframe._typing import Entry

# Some family with an infinite mean is fitted in every default run. Without a floor, the average
# would have an infinite mean even where that family's weight is 1e-200.
LEAST_WEIGHT = 1e-12
_NOTABLE = 0.05  # the weight of models with no upper bound at which the average has none

Models = list[tuple[Entry, float]]
Fitted = Callable[[Entry], Distribution]


def members(entries: list[Entry], above_index: float = -1.0) -> Models:
    """The models of the average; only those with a tail index over `above_index`."""
    models = distinct_models(entries)
    return [(e, w) for e, w in models if w >= LEAST_WEIGHT and e["tail_index"] > above_index]


def averaged(models: Models, fitted: Fitted) -> Distribution:
    if len(models) == 1:
        return fitted(models[0][0])
    return average_of([fitted(entry) for entry, _ in models], [weight for _, weight in models])


def average_section(entries: list[Entry], plan: Plan, fitted: Fitted) -> dict[str, Any] | None:
    if not (models := members(entries)):
        return None
    whole = averaged(models, fitted)
    heavy = [(entry, weight) for entry, weight in models if entry["tail_index"] <= 1]
    return {
        "models": {entry["family"]: weight for entry, weight in models},
        "left_out": len(distinct_models(entries)) - len(models),
        "infinite_mean": {
            "models": [entry["family"] for entry, _ in heavy],
            "weight": math.fsum(weight for _, weight in heavy),
        },
        "risk": tabled(plan.figures, (_cell(f, whole, models, plan, fitted) for f in plan.figures)),
    }


def _cell(figure: Figure, whole: Distribution, models: Models, plan: Plan, fitted: Fitted) -> Entry:
    """An infinite figure also has the one that the other models give, under `finite`."""
    cells = [cell_of(entry["risk"], figure) for entry, _ in models]
    if any(cell["value"] is None for cell in cells):
        return dict.fromkeys(("value", "low", "high", "arp"))
    finite = [m for m, cell in zip(models, cells, strict=True) if cell["value"] < math.inf]
    if len(finite) == len(models):
        return {**_with_interval(figure, figure.of(whole), models, plan.z), "arp": None}
    cell: Entry = {"value": math.inf, "low": None, "high": None, "arp": None, "finite": None}
    if finite:
        value = figure.of(averaged(finite, fitted))
        weight = math.fsum(weight for _, weight in finite)
        cell["finite"] = {**_with_interval(figure, value, finite, plan.z), "weight": weight}
    return cell


def _with_interval(figure: Figure, value: float, models: Models, z: float) -> Entry:
    """Each model's own error and its distance from the average, combined in logs by weight."""
    spread = covered = unbounded = 0.0
    for entry, weight in models:
        cell = cell_of(entry["risk"], figure)
        if cell["se"] is not None and cell["value"] > 0 and 0 < value < math.inf:
            spread += weight * math.hypot(
                cell["se"] / cell["value"], math.log(cell["value"] / value)
            )
            covered += weight
            unbounded += weight * (cell["high"] == math.inf)
    if covered < 0.95 * sum(weight for _, weight in models):
        return {"value": known(value), "low": None, "high": None}
    factor = exp_or_inf(z * spread / covered)
    high = math.inf if unbounded > _NOTABLE * covered else value * factor
    return {"value": value, "low": known(value / factor), "high": known(high)}
