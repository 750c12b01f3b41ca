"""The model-averaged distribution, and its risk figures."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from lossframe._distributions.averaged import average_of
from lossframe._distributions.base import Distribution, exp_or_inf
from lossframe._ranking.order import distinct_models
from lossframe._ranking.plan import Plan
from lossframe._ranking.risk import Figure, cell_of, known, tabled
from lossframe._typing import Entry

LEAST_WEIGHT = 1e-12
# Some family with a very heavy tail is fitted in every default run. With a low floor, it would
# decide the average's mean or variance however plainly the claims reject it.
LEAST_HEAVY_WEIGHT, _HEAVY = 1e-4, 4.0
_NOTABLE = 0.05  # the weight of models with no upper bound at which the average has none
_REMOTE = 1e-6  # the chance of a claim that no file could vouch for

Models = list[tuple[Entry, float]]
Fitted = Callable[[Entry], Distribution]


def members(entries: list[Entry]) -> Models:
    """The models of the average."""
    return [
        (entry, weight)
        for entry, weight in distinct_models(entries)
        if weight >= (LEAST_HEAVY_WEIGHT if entry["tail_index"] <= _HEAVY else LEAST_WEIGHT)
    ]


def has_mean(distribution: Distribution) -> bool:
    """A mean that comes mostly from beyond one claim in a million is finite only in name."""
    if distribution.tail_index <= 1:
        return False
    far = float(distribution.isf(_REMOTE))
    return not far or float(distribution.layer(math.inf, far)) < distribution.mean() / 2


def with_mean(models: Models, fitted: Fitted) -> Models:
    return [(entry, weight) for entry, weight in models if has_mean(fitted(entry))]


def averaged(models: Models, fitted: Fitted) -> Distribution:
    if len(models) == 1:
        return fitted(models[0][0])
    return average_of([fitted(entry) for entry, _ in models], [weight for _, weight in models])


def average_section(entries: list[Entry], plan: Plan, fitted: Fitted) -> dict[str, Any] | None:
    if not (models := members(entries)):
        return None
    whole = averaged(models, fitted)
    tame = with_mean(models, fitted)
    heavy = [model for model in models if model not in tame]
    cells = (_cell(figure, whole, models, tame, plan, fitted) for figure in plan.figures)
    return {
        "models": {entry["family"]: weight for entry, weight in models},
        "left_out": len(distinct_models(entries)) - len(models),
        "infinite_mean": {
            "models": [entry["family"] for entry, _ in heavy],
            "weight": math.fsum(weight for _, weight in heavy),
        },
        "risk": tabled(plan.figures, cells),
    }


def _cell(
    figure: Figure, whole: Distribution, models: Models, tame: Models, plan: Plan, fitted: Fitted
) -> Entry:
    """A figure that needs a mean also has, under `finite`, that of the models with one."""
    if any(cell_of(entry["risk"], figure)["value"] is None for entry, _ in models):
        return dict.fromkeys(("value", "low", "high", "arp"))
    cell: Entry = {**_with_interval(figure, figure.of(whole), models, plan.z), "arp": None}
    needs_mean = figure.measure.infinite_up_to(figure.argument) >= 1
    finite = [
        (entry, weight)
        for entry, weight in (tame if needs_mean else models)
        if cell_of(entry["risk"], figure)["value"] < math.inf
    ]
    if len(finite) == len(models):
        return cell
    cell["finite"] = None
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
