"""The binomial, for counts whose variance is under their mean."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from lossframe.plugin import Family, Kernel, Parameter, Sample
from lossframe_plugins.counts._kernels import BINOMIAL
from lossframe_plugins.counts.mixed_poisson import complex_log1p

# Here it is the Poisson to about 1e-9 a count, which is still far above rounding error.
_MOST_TRIALS = 1e9


class Binomial(Family):
    name = "binomial"
    aliases = ("binom",)
    counts = True
    parameters = (
        Parameter("trials", "integer", bounds=(1.0, _MOST_TRIALS)),
        Parameter("prob", "probability"),
    )
    formula = "P(x) = COMBIN(trials, x) * prob^x * (1 - prob)^(trials - x)"
    limits = {"trials+ prob-": "the Poisson", "prob+": "a count that never varies"}

    def make_kernel(self) -> Kernel:
        return Kernel(BINOMIAL, 2)

    def starts(self, sample: Sample) -> list[Sequence[float]]:
        """The best number of trials is finite only if the variance is under the mean."""
        mean = max(sample.mean(), 1e-12)
        shortfall = mean - sample.mean(lambda x: (x - mean) ** 2)
        trials = _MOST_TRIALS
        if shortfall > mean * mean / _MOST_TRIALS:
            trials = max(float(round(mean * mean / shortfall)), sample.maximum, 1.0)
        return [(trials, min(mean / trials, 1 - 1e-6))]

    def support(self, trials: float, prob: float) -> tuple[float, float]:
        return trials * (prob == 1), trials * (prob > 0)

    def tail_index(self, trials: float, prob: float) -> float:
        return math.inf

    def moment(self, order: float, trials: float, prob: float) -> float | None:
        mean = trials * prob
        return {1.0: mean, 2.0: mean * (1 - prob + mean)}.get(order)

    def pgf(self, z: Any, trials: float, prob: float) -> Any:
        return np.exp(trials * complex_log1p(prob * (z - 1)))
