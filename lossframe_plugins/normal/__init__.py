"""The two families that are built on the normal law."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from lossframe.plugin import (
    ClosedForm,
    Family,
    Kernel,
    Means,
    Parameter,
    Register,
    Sample,
    hookimpl,
)
from lossframe_plugins.normal._kernels import INVERSE_GAUSSIAN, LOGNORMAL


class Lognormal(Family):
    name = "lognormal"
    aliases = ("lnorm", "lognorm", "LN")
    parameters = (Parameter("meanlog", "log_scale"), Parameter("sdlog"))
    formula = "F(x) = NORM.S.DIST((LN(x) - meanlog) / sdlog, TRUE)"
    limits = {"meanlog- sdlog+": "a Pareto tail"}

    def make_kernel(self) -> Kernel:
        return Kernel(LOGNORMAL, 2)

    def starts(self, sample: Sample) -> list[Sequence[float]]:
        return [(sample.log_mean, sample.log_sd)]

    def closed_form(self, means: Means) -> ClosedForm:
        n, variance = means.n, means.log_variance
        nll = n * (means.log + (1 + math.log(math.tau * variance)) / 2)
        return (means.log, math.sqrt(variance)), nll, [[variance / n, 0], [0, variance / (2 * n)]]

    def tail_index(self, meanlog: float, sdlog: float) -> float:
        return math.inf

    def moment(self, order: float, meanlog: float, sdlog: float) -> float:
        return math.exp(order * meanlog + (order * sdlog) ** 2 / 2)


class InverseGaussian(Family):
    name = "inverse_gaussian"
    aliases = ("invgauss",)
    parameters = (Parameter("mean", "scale"), Parameter("shape", "scale"))
    formula = (
        "F(x) = NORM.S.DIST(SQRT(shape/x) * (x/mean - 1), TRUE)"
        " + EXP(2*shape/mean) * NORM.S.DIST(-SQRT(shape/x) * (x/mean + 1), TRUE)"
    )
    limits = {
        "mean+": "the Lévy distribution",
        "shape-": "a power law with an exponential cut-off",
    }

    def make_kernel(self) -> Kernel:
        return Kernel(INVERSE_GAUSSIAN, 2)

    def starts(self, sample: Sample) -> Iterator[Sequence[float]]:
        """The first is the estimate for complete claims."""
        mean = sample.mean()
        shape = mean / max(sample.mean(lambda x: (x / mean - 1) ** 2 * (mean / x)), 1e-24)
        yield mean, shape
        if sample.truncated:
            yield mean / 2, mean / 10

    def closed_form(self, means: Means) -> ClosedForm | None:
        n, mean, shape = means.n, means.amount, 1 / (means.inverse - 1 / means.amount)
        if mean > 0.1 * n * shape:  # the search tells whether the mean has a finite best value
            return None
        nll = n * (1.5 * means.log + (1 + math.log(math.tau / shape)) / 2)
        return (mean, shape), nll, [[mean**3 / (n * shape), 0], [0, 2 * shape**2 / n]]

    def tail_index(self, mean: float, shape: float) -> float:
        return math.inf

    def moment(self, order: float, mean: float, shape: float) -> float | None:
        if not order.is_integer() or not 0 < order < 50:
            return None
        k, step = int(order), mean / (2 * shape)
        return mean**k * sum(
            math.comb(k - 1, i) * math.perm(k - 1 + i, i) * step**i for i in range(k)
        )


FAMILIES = {family.name: family for family in (Lognormal(), InverseGaussian())}


@hookimpl
def register_families(register: Register) -> None:
    for family in FAMILIES.values():
        register(family)
