"""`--threshold` and `--tail-index`, by which a reviewer overrules the tail."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any

from lossframe._amounts import written_amount
from lossframe._claims.observed import Observed
from lossframe._errors import InputError
from lossframe._numbers import exact
from lossframe._ranking.plan import Plan

_HEAVIEST = 0.05


def threshold_of(given: Any) -> float | None:
    if given is None:
        return None
    value = written_amount(given) if isinstance(given, str) else given
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"--threshold takes an amount above 0, such as 500k, not {given!r}.")
    return float(value)


def tail_index_of(given: Any) -> tuple[float, float] | None:
    if given is None:
        return None
    try:
        low, high = map(float, given.split("..") if isinstance(given, str) else given)
    except (TypeError, ValueError):
        low = high = math.nan
    if not _HEAVIEST <= low < high:
        raise InputError(
            f"--tail-index takes a 95% range for the Pareto index, from {_HEAVIEST} up and with "
            f"its lower end first, such as 1.5..2.5, not {given!r}."
        )
    return low, high


def check_overruling(observed: Observed, plan: Plan) -> None:
    """Of the whole file's ordered claims."""
    if observed.counts and (plan.threshold is not None or plan.tail_index is not None):
        raise InputError(
            "--threshold and --tail-index apply to amounts, and these are counts. Leave them out."
        )
    if plan.threshold is None:
        return
    if plan.threshold < observed.deductible:
        raise InputError(
            f"--threshold {exact(plan.threshold)} is under the deductible of "
            f"{exact(observed.deductible)}, where the claims show nothing. Raise it."
        )
    if plan.threshold >= (largest := float(observed.closed_ends().x[-1])):
        raise InputError(
            f"No claim is known exactly above --threshold {exact(plan.threshold)}: the largest is "
            f"{exact(largest)}. Lower it."
        )
