"""Value at risk, and the conditional tail expectation."""

from __future__ import annotations

import math

from lossframe.plugin import Distribution, Empirical, Register, RiskMeasure, hookimpl


class ValueAtRisk(RiskMeasure):
    name = "var"
    label = "VaR"
    _in_core = "quantile"

    def value(self, distribution: Distribution, argument: float) -> float:
        return float(distribution.ppf(argument))

    def empirical(self, empirical: Empirical, argument: float) -> float:
        return empirical.sample_quantile(argument)


class ConditionalTailExpectation(RiskMeasure):
    """The mean of the quantile function above the level."""

    name = "cte"
    aliases = ("tvar", "es")
    label = "CTE"
    _in_core = "tail mean"

    def infinite_up_to(self, argument: float) -> float:
        return 1.0

    def value(self, distribution: Distribution, argument: float) -> float:
        var = float(distribution.ppf(argument))
        if not math.isfinite(var):
            return var
        return var + float(distribution.layer(math.inf, var)) / (1 - argument)

    def empirical(self, empirical: Empirical, argument: float) -> float:
        """The mean of the claims above their VaR, where the claims are complete."""
        if not empirical.complete:
            return self.value(empirical, argument)
        var = empirical.sample_quantile(argument)
        beyond = float(empirical.sf(var))
        return var + float(empirical.layer(math.inf, var)) / beyond if beyond else var


@hookimpl
def register_risk_measures(register: Register) -> None:
    register(ValueAtRisk)
    register(ConditionalTailExpectation)
