"""The Poisson, and the Poissons with a random mean. Exposure multiplies the mean of each."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from lossframe.plugin import Family, Kernel, Parameter, Sample
from lossframe_plugins.counts import _kernels


def complex_log1p(w: Any) -> Any:
    """NumPy's loses a small complex argument, which a huge size or number of trials needs."""
    with np.errstate(divide="ignore"):
        size = np.log1p(np.maximum(w.real * (2 + w.real) + w.imag**2, -1.0)) / 2
    return np.maximum(size, -1e200) + 1j * np.arctan2(w.imag, 1 + w.real)


def _rate(sample: Sample) -> float:
    return max(sample.mean() / sample.mean_exposure, 1e-12)


def _dispersions(sample: Sample) -> list[float]:
    """The dispersion by moments, and others in case a few large counts or exposure mislead."""
    mean = max(sample.mean(), 1e-12)
    return [max((sample.mean(lambda x: (x - mean) ** 2) / mean - 1) / mean, 0.01 / mean), 0.05, 2.0]


class _MixedPoisson(Family):
    counts = True
    takes_exposure = True

    def tail_index(self, *params: float) -> float:
        return math.inf

    def moment(self, order: float, *params: float) -> float | None:
        mean, dispersion = self._mean_and_dispersion(*params)
        return {1.0: mean, 2.0: mean + mean * mean * (1 + dispersion)}.get(order)

    def _mean_and_dispersion(self, *params: Any, **_: Any) -> tuple[float, float]:
        raise NotImplementedError


class Poisson(_MixedPoisson):
    name = "poisson"
    aliases = ("pois",)
    parameters = (Parameter("mean", "scale"),)
    formula = "P(x) = EXP(-mean) * mean^x / FACT(x)"

    def make_kernel(self) -> Kernel:
        return Kernel(_kernels.POISSON, 1)

    def starts(self, sample: Sample) -> list[Sequence[float]]:
        return [(_rate(sample),)]

    def pgf(self, z: Any, mean: float) -> Any:
        return np.exp(mean * (z - 1))

    def _mean_and_dispersion(self, mean: float) -> tuple[float, float]:
        return mean, 0.0


class Geometric(_MixedPoisson):
    name = "geometric"
    aliases = ("geom",)
    parameters = (Parameter("mean", "scale"),)
    formula = "P(x) = mean^x / (1 + mean)^(x + 1)"

    def make_kernel(self) -> Kernel:
        return Kernel(_kernels.GEOMETRIC, 1)

    def starts(self, sample: Sample) -> list[Sequence[float]]:
        return [(_rate(sample),)]

    def pgf(self, z: Any, mean: float) -> Any:
        return 1 / (1 + mean * (1 - z))

    def _mean_and_dispersion(self, mean: float) -> tuple[float, float]:
        return mean, 1.0


class NegativeBinomial(_MixedPoisson):
    name = "negative_binomial"
    aliases = ("nbinom", "negbin")
    parameters = (Parameter("size"), Parameter("mean", "scale"))
    formula = (
        "P(x) = GAMMA(size + x) / (GAMMA(size) * FACT(x)) * (size / (size + mean))^size"
        " * (mean / (size + mean))^x"
    )
    nests = {"poisson": {"size": math.inf}, "geometric": {"size": 1}}
    limits = {"size+": "the Poisson", "size- mean-": "the logarithmic distribution"}

    def make_kernel(self) -> Kernel:
        return Kernel(_kernels.NEGATIVE_BINOMIAL, 2)

    def starts(self, sample: Sample) -> list[Sequence[float]]:
        return [(1 / dispersion, _rate(sample)) for dispersion in _dispersions(sample)]

    def pgf(self, z: Any, size: float, mean: float) -> Any:
        return np.exp(-size * complex_log1p(mean / size * (1 - z)))

    def _mean_and_dispersion(self, size: float, mean: float) -> tuple[float, float]:
        return mean, 1 / size


class PoissonInverseGaussian(_MixedPoisson):
    """Its variance is mean + dispersion * mean². In actuar, `dispersion` is ours over the mean."""

    name = "poisson_inverse_gaussian"
    aliases = ("pig", "poisinvgauss")
    parameters = (Parameter("mean", "scale"), Parameter("dispersion"))
    formula = (
        "P(0) = EXP((1 - s) / dispersion), P(1) = P(0) * mean / s, P(x) = ((s^2 - 1) * "
        "(1 - 1.5/x) * P(x - 1) + mean^2 * P(x - 2) / (x * (x - 1))) / s^2, "
        "where s = SQRT(1 + 2 * dispersion * mean)"
    )
    nests = {"poisson": {"dispersion": 0}}
    limits = {"dispersion-": "the Poisson"}

    def make_kernel(self) -> Kernel:
        return Kernel(_kernels.POISSON_INVERSE_GAUSSIAN, 2)

    def starts(self, sample: Sample) -> list[Sequence[float]]:
        return [(_rate(sample), dispersion) for dispersion in _dispersions(sample)]

    def pgf(self, z: Any, mean: float, dispersion: float) -> Any:
        return np.exp(2 * mean * (z - 1) / (1 + np.sqrt(1 + 2 * dispersion * mean * (1 - z))))

    def _mean_and_dispersion(self, mean: float, dispersion: float) -> tuple[float, float]:
        return mean, dispersion
