"""`--threshold` and `--tail-index`, by which a reviewer overrules the tail."""

from __future__ import annotations

from lossframe._claims.observed import Observed
from lossframe._errors import InputError
from lossframe._fits.ranking.plan import Plan
from lossframe._numbers import exact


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
