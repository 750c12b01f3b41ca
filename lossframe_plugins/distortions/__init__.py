"""Risk measures that are the mean of a capped or distorted distribution."""

from __future__ import annotations

import math
from typing import Any

from lossframe.plugin import Distribution, InputError, Register, RiskMeasure, hookimpl


class LimitedExpectedValue(RiskMeasure):
    name = "lev"
    label = "LEV"
    takes_level = False

    def check(self, argument: float) -> None:
        if not 0 < argument < math.inf:
            raise InputError(f"lev takes a finite limit above 0, as in lev(1e6), not {argument:g}.")

    def value(self, distribution: Distribution, argument: float) -> float:
        return float(distribution.lev(argument))


class Wang(RiskMeasure):
    """The mean under the survival function Φ(Φ⁻¹(S) + λ). It loads a normal by λ deviations."""

    name = "wang"
    label = "Wang"
    takes_level = False

    def check(self, argument: float) -> None:
        if not 0 <= argument <= 10:
            raise InputError(
                f"wang takes a price of risk from 0 to 10, as in wang(0.25), not {argument:g}."
            )

    def infinite_up_to(self, argument: float) -> float:
        return 1.0

    def value(self, distribution: Distribution, argument: float) -> float:
        from scipy.special import log_ndtr, ndtri_exp

        def distort(log_sf: Any) -> Any:
            return log_ndtr(ndtri_exp(log_sf.clip(max=0.0)) + argument)

        return distribution.distorted_mean(distort) if argument else distribution.mean()


class ProportionalHazard(RiskMeasure):
    """The mean under the survival function S^r."""

    name = "ph"
    label = "PH"
    takes_level = False

    def check(self, argument: float) -> None:
        if not 0 < argument <= 1:
            hint = f" For S^(1/{argument:g}), write ph({1 / argument:g})." if argument > 1 else ""
            raise InputError(
                "ph takes the power of the survival function, above 0 and at most 1, as in "
                f"ph(0.8), not {argument:g}.{hint}"
            )

    def infinite_up_to(self, argument: float) -> float:
        return (1 + 1e-15) / argument

    def value(self, distribution: Distribution, argument: float) -> float:
        return distribution.distorted_mean(lambda log_sf: argument * log_sf)


@hookimpl
def register_risk_measures(register: Register) -> None:
    for measure in (LimitedExpectedValue, Wang, ProportionalHazard):
        register(measure)
