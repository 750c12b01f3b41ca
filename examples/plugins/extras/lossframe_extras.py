"""A criterion, a risk measure and a builder."""

import math

import numpy as np

from lossframe.plugin import Builder, Criterion, Family, Parameter, RiskMeasure, hookimpl


class HannanQuinn(Criterion):
    name = "hqic"

    def value(self, evidence):
        return 2 * evidence.nll + 2 * evidence.k * math.log(math.log(evidence.n))


class MeanExcess(RiskMeasure):
    """The mean amount by which a claim exceeds the quantile at the level, given that it does."""

    name = "mean_excess"

    def infinite_up_to(self, level):
        return 1.0

    def value(self, distribution, level):
        quantile = distribution.ppf(level)
        beyond = distribution.sf(quantile)
        return distribution.layer(math.inf, quantile) / beyond if beyond else 0.0


class Exponentiated(Family):
    """F(x) = G(x)^exponent, for any family G."""

    def __init__(self, inner):
        self.parameters = [*self.slotted([("", inner)]), Parameter("exponent")]

    def logpdf(self, x, *params):
        [inner], exponent = self.split(params), params[-1]
        return np.log(exponent) + inner.logpdf(x) + (exponent - 1) * inner.logcdf(x)

    def logcdf(self, x, *params):
        return params[-1] * self.split(params)[0].logcdf(x)

    def logsf(self, x, *params):
        log_cdf = self.logcdf(x, *params)
        return np.where(log_cdf < -1, np.log1p(-np.exp(log_cdf)), np.log(-np.expm1(log_cdf)))

    def starts(self, sample):
        inner = sample.fit(self.parts[0][1])
        return [(*inner, exponent) for exponent in (0.5, 1.0, 3.0)] if inner else []

    def support(self, *params):
        return self.split(params)[0].support()

    def tail_index(self, *params):
        return self.split(params)[0].tail_index


class ExponentiatedBuilder(Builder):
    name = "exponentiated"
    slots = ("family",)

    def build(self, inner):
        return Exponentiated(inner)


@hookimpl
def register_criteria(register):
    register(HannanQuinn)


@hookimpl
def register_risk_measures(register):
    register(MeanExcess)


@hookimpl
def register_builders(register):
    register(ExponentiatedBuilder)
