"""`lossframe.aggregate`"""

from __future__ import annotations

import math
from numbers import Integral, Real
from typing import Any

from lossframe._distributions.base import Distribution
from lossframe._distributions.registry.expansion import one_family
from lossframe._errors import InputError
from lossframe._pricing.frequency import Frequency
from lossframe._pricing.payment import payment_of
from lossframe._pricing.total import Total
from lossframe._settings import PLAIN_COUNTS

_MOST_CLAIMS = 1e18


def aggregate(
    frequency: Distribution | float,
    severity: Distribution,
    *,
    deductible: float | None = None,
    limit: float | None = None,
    counted_above: float | None = None,
    policies: int = 1,
) -> Total:
    """The distribution of the total paid on a random number of independent claims.

    `frequency` is a distribution of counts, or the mean of a Poisson. Each claim pays what exceeds
    `deductible`, up to a payment of `limit`. Where the counts are only of claims above some amount
    and the severity is ground-up, as a fit under a deductible is, give it as `counted_above`.
    `policies` adds up that many independent copies.

    See `lost_mass`, `lost_mean` and `warnings` on the result for what the grids could not resolve.
    """
    counts = counts_of(frequency)
    check_severity(severity)
    if isinstance(policies, bool) or not isinstance(policies, Integral) or int(policies) < 1:
        raise InputError(f"policies must be a whole number, 1 or more, not {policies!r}.")
    if limit is not None and not (isinstance(limit, Real) and float(limit) > 0):
        raise InputError(f"The limit must be a number above 0, or None for none, not {limit!r}.")
    counted = severity.above(_amount("counted_above", counted_above))
    payment = payment_of(counted, _amount("The deductible", deductible), float(limit or math.inf))
    return Total(Frequency(counts, int(policies)), payment)


def check_severity(severity: Any) -> None:
    if not isinstance(severity, Distribution):
        raise InputError(
            f"The severity must be a distribution, like fit.distribution, not {_named(severity)}."
        )


def counts_of(frequency: Any) -> Distribution:
    if isinstance(frequency, Real) and not isinstance(frequency, bool):
        if not 0 < float(frequency) <= _MOST_CLAIMS:
            raise InputError(
                "The expected number of claims must be finite and above 0, and at most "
                f"{_MOST_CLAIMS:.0e}, not {frequency!r}."
            )
        return one_family(PLAIN_COUNTS).distribution(float(frequency))
    if not isinstance(frequency, Distribution):
        raise InputError(
            "The frequency must be a distribution of counts, such as fit.distribution, or an "
            f"expected number of claims, not {_named(frequency)}."
        )
    if not frequency.counts:
        raise InputError(
            f"The frequency must describe counts, and {frequency!r} describes amounts. "
            "Give the frequency first, and then the severity."
        )
    return frequency


def _amount(name: str, value: Any) -> float:
    if value is not None and not (isinstance(value, Real) and 0 <= float(value) < math.inf):
        raise InputError(f"{name} must be a finite number, 0 or more, not {value!r}.")
    return float(value or 0.0)


def _named(value: Any) -> str:
    return repr(value) if isinstance(value, str | None) else f"a {type(value).__name__}"
