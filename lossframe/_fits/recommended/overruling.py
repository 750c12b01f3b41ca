"""`--threshold` and `--tail-index`, by which a reviewer overrules the tail."""

from __future__ import annotations

from lossframe._claims.observed import Observed
from lossframe._errors import InputError
from lossframe._fits.ranking.plan import Plan
from lossframe._numbers import exact


def check_overruling(observed: Observed, plan: Plan) -> None:
    """Refuses a threshold or a tail index that the whole file's ordered claims cannot take."""
    threshold = plan.options.threshold
    if observed.counts and (threshold is not None or plan.tail_index is not None):
        raise InputError(
            "--threshold and --tail-index apply to amounts, and these are counts. Leave them out."
        )
    if threshold is None:
        return
    if threshold < observed.deductible:
        raise InputError(
            f"--threshold {exact(threshold)} is under the deductible of "
            f"{exact(observed.deductible)}, where the claims show nothing. Raise it."
        )
    if threshold >= (largest := float(observed.closed_ends().x[-1])):
        raise InputError(
            f"No claim is known exactly above --threshold {exact(threshold)}: the largest is "
            f"{exact(largest)}. Lower it."
        )
