"""The model-averaged distribution, and its risk figures."""

from __future__ import annotations

import math
from collections.abc import Callable

from lossframe._distributions.base import Distribution, exp_or_inf
from lossframe._distributions.families.family import Family
from lossframe._distributions.mixture import average_of
from lossframe._fits.ranking.order import Model, distinct_models
from lossframe._fits.ranking.plan import Plan
from lossframe._fits.ranking.risk import Figure, relative_error, tabled
from lossframe._records.fits import Average, FitRecord, WithoutMean
from lossframe._records.record import known
from lossframe._records.risk import AverageFigure, FiniteFigure, Ranged, RiskTable

LEAST_WEIGHT = 1e-12
# Some family with a very heavy tail is fitted in every default run. With a low floor, it would
# decide the average's mean or variance however plainly the claims reject it.
LEAST_HEAVY_WEIGHT, _HEAVY = 1e-4, 4.0
_NOTABLE = 0.05  # the weight of models with no upper bound at which the average has none
_REMOTE = 1e-6  # the chance of a claim that no file could vouch for

Fitted = Callable[[FitRecord], Distribution]


def members(fits: list[FitRecord]) -> list[Model]:
    """The models of the average."""
    return [
        Model(fit, weight)
        for fit, weight in distinct_models(fits)
        if weight >= (LEAST_HEAVY_WEIGHT if fit.moments_end <= _HEAVY else LEAST_WEIGHT)
    ]


def has_mean(distribution: Distribution) -> bool:
    """A mean that comes mostly from beyond one claim in a million is finite only in name."""
    if distribution.tail_index <= 1:
        return False
    far = float(distribution.isf(_REMOTE))
    return not far or float(distribution.layer(math.inf, far)) < distribution.mean() / 2


def no_mean(family: Family, fit: FitRecord) -> str | None:
    if (index := fit.moments_end) > 1:
        return None
    advice = "" if family.counts else " Price only limited layers from it."
    nudged = [
        value if parameter.held else 0.9 * value
        for parameter, value in zip(family.parameters, fit.params.values(), strict=True)
    ]
    if family.distribution(*nudged).tail_index == index:
        return (
            f"Its mean is infinite, and so is every CTE, by assumption and not as a finding: the "
            f"tail index of {family.name} is {index:g} whatever the claims.{advice}"
        )
    return f"Its mean is infinite (tail index {index:.2f}), and so is every CTE.{advice}"


def with_mean(models: list[Model], fitted: Fitted) -> list[Model]:
    return [model for model in models if has_mean(fitted(model.fit))]


def averaged(models: list[Model], fitted: Fitted) -> Distribution:
    if len(models) == 1:
        return fitted(models[0][0])
    return average_of([fitted(fit) for fit, _ in models], [weight for _, weight in models])


def average_record(
    fits: list[FitRecord], plan: Plan, fitted: Fitted, empirical: RiskTable[float | None] | None
) -> Average | None:
    if not (models := members(fits)):
        return None
    whole, tame = averaged(models, fitted), with_mean(models, fitted)
    heavy = [model for model in models if model not in tame]

    def cell(figure: Figure) -> AverageFigure:
        """A figure that needs a mean also has, under `finite`, that of the models with one."""
        if any(figure.cell(fit.risk).value is None for fit, _ in models):
            return AverageFigure(None, None, None, None)
        found = _with_interval(figure, figure.of(whole), models, plan.z)
        figures = found.value, found.low, found.high, relative_error(figure, found.value, empirical)
        usable = tame if figure.measure.infinite_up_to(figure.argument) >= 1 else models
        finite = [model for model in usable if figure.cell(model.fit.risk).value != math.inf]
        if len(finite) == len(models) or not finite:
            return AverageFigure(*figures) if finite else AverageFigure(*figures, None)
        rest = _with_interval(figure, figure.of(averaged(finite, fitted)), finite, plan.z)
        return AverageFigure(*figures, FiniteFigure(rest.value, rest.low, rest.high, _sum(finite)))

    return Average(
        {fit.family: weight for fit, weight in models},
        len(distinct_models(fits)) - len(models),
        WithoutMean([fit.family for fit, _ in heavy], _sum(heavy)),
        tabled(plan.figures, cell),
    )


def _sum(models: list[Model]) -> float:
    return math.fsum(model.weight for model in models)


def _with_interval(figure: Figure, value: float, models: list[Model], z: float) -> Ranged:
    """Each model's own error and its distance from the average, combined in logs by weight."""
    spread = covered = unbounded = 0.0
    for fit, weight in models:
        cell = figure.cell(fit.risk)
        if cell.se is not None and cell.value and 0 < value < math.inf:
            spread += weight * math.hypot(cell.se / cell.value, math.log(cell.value / value))
            covered += weight
            unbounded += weight * (cell.high == math.inf)
    if covered < 0.95 * _sum(models):
        return Ranged(known(value), None, None)
    factor = exp_or_inf(z * spread / covered)
    high = math.inf if unbounded > _NOTABLE * covered else value * factor
    return Ranged(value, known(value / factor), known(high))
