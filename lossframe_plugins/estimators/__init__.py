"""Matching moments, matching quantiles, and minimum distance."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lossframe.plugin import (
    Criterion,
    Distribution,
    Estimator,
    InputError,
    Problem,
    Register,
    Unsuitable,
    hookimpl,
)

Misfit = Callable[[Distribution], ArrayLike]


class Moments(Estimator):
    """Matches the first k raw moments."""

    name = "moments"
    aliases = ("mme",)
    solves = True

    def misfit(self, problem: Problem) -> Misfit:
        if problem.has_exposure:
            raise Unsuitable("counts on different exposures share no moments; use --method mle")
        orders = range(1, problem.k + 1)
        seen = np.array([problem.empirical.moment(order) for order in orders])
        if not np.isfinite(seen).all():
            raise Unsuitable(
                "claims that are banded, open or at a limit do not fix their moments; use "
                "--method mle, or a distance"
            )
        return lambda law: np.log([law.moment(order) for order in orders] / seen)


class Quantiles(Estimator):
    """Matches k linearly interpolated quantiles; by default, evenly spaced ones."""

    name = "quantiles"
    aliases = ("qme",)
    solves = True

    def check(self, *levels: Any) -> None:
        are_levels = all(isinstance(level, float) and 0 < level < 1 for level in levels)
        if not are_levels or len(set(levels)) < len(levels):
            raise InputError(
                "quantiles takes different levels between 0 and 1, one for each parameter, as in "
                "quantiles(0.8,0.9)."
            )

    def misfit(self, problem: Problem, *given: float) -> Misfit:
        k = problem.k
        if problem.empirical.counts:
            raise Unsuitable("quantiles of counts move in jumps, and fix no parameters")
        levels = given or tuple(j / (k + 1) for j in range(1, k + 1))
        if len(levels) != k:
            raise Unsuitable(
                f"it needs one quantile for each parameter, which makes {k}, not {len(levels)}"
            )
        seen = np.array([problem.empirical.sample_quantile(level) for level in levels])
        if np.isnan(seen).any():
            raise Unsuitable(
                f"the claims do not fix their {100 * levels[np.isnan(seen).argmax()]:.4g}% "
                "quantile, which lies inside a band or beyond a limit"
            )
        if np.unique(seen).size < k:
            raise Unsuitable("two of the claims' quantiles are equal; choose levels further apart")
        return lambda law: np.log(law.ppf(levels) / seen)


class MinimumDistance(Estimator):
    """Minimises a criterion that measures misfit."""

    name = "distance"
    aliases = ("mge",)
    example = "distance(cvm)"

    def check(self, *arguments: Any) -> None:
        if [isinstance(one, Criterion) and one.is_test for one in arguments] != [True]:
            raise InputError("distance takes one fit test, as in distance(cvm) or distance(ad).")

    def misfit(self, problem: Problem, criterion: Criterion) -> Misfit:
        def distance(law: Distribution) -> float:
            value = problem.score(criterion, law)
            return math.nan if value is None else value

        return distance


@hookimpl
def register_estimators(register: Register) -> None:
    for estimator in (Moments, Quantiles, MinimumDistance):
        register(estimator)
