"""Warnings about how far the claims reach, and about what went wrong on the way."""

from __future__ import annotations

import math

from lossframe._distributions.base import Distribution
from lossframe._document.claims import Data
from lossframe._document.fits import FitRecord
from lossframe._document.risk import RiskTable
from lossframe._fitting.experience import Experience
from lossframe._numbers import counted, exact, first_few, listed, share
from lossframe._ranking.assessment import Assessment
from lossframe._ranking.plan import Plan


def faults(assessments: list[Assessment]) -> list[str]:
    """Each error of a criterion or risk measure once, with the families that met it."""
    names: dict[str, list[str]] = {}
    for one in assessments:
        for message in dict.fromkeys(one.faults):
            names.setdefault(message, []).append(one.fit.family)
    return [f"{message} (for {first_few(who)})" for message, who in names.items()]


def beyond_the_data(
    claims: Experience, plan: Plan, empirical: RiskTable[float | None]
) -> list[str]:
    n, warnings = claims.observed.n, []
    levels = {figure.argument for figure in plan.figures if figure.measure.takes_level}
    for level in sorted(level for level in levels if n * (1 - level) < 1 - 1e-9):
        warnings.append(
            f"The level {level:.10g} lies beyond the data: it takes "
            f"{exact(math.ceil(1 / (1 - level) - 1e-6))} claims to expect one above it, and there "
            f"are {exact(n)}. Figures there rest on the model alone."
        )
    if claims.tested is not claims.empirical:
        warnings.append(
            f"No claim is at risk just under the deductible of {exact(claims.tested.deductible)}, "
            f"so the fits are tested above {exact(claims.tested.deductible)}, on "
            f"{exact(claims.tested.n)} of the {exact(n)} claims."
        )
    unknown = [figure.label for figure in plan.figures if figure.cell(empirical) is None]
    if (
        unknown
        and claims.empirical.unplaced
        and not claims.empirical.banded
        and not claims.observed.window.hides_large_losses
    ):
        warnings.append(
            f"Under these limits and deductibles the claims say nothing beyond "
            f"{exact(claims.empirical.known_until)}, so there is no empirical {listed(unknown)}."
        )
    return warnings


def partly_known(data: Data, best: Distribution | None) -> list[str]:
    """What open claims and ceilings do to the figures. `best` is of a claim over the deductible."""
    warnings = []
    if data.open:
        warnings.append(
            f"{exact(data.open)} open claims ({share(data.open / data.n)}) are taken to be at "
            "least their amounts. If those are case estimates, this is not claims development: it "
            "assumes that none settles for less, and overstates the tail."
        )
    if count := data.dropped.get("above_ceiling"):
        warnings.append(f"Left out for being over the ceiling: {counted(count, 'row')}.")
    if data.ceiling is not None and best is not None:
        warnings.append(
            f"No loss over {exact(data.ceiling)} reaches the file. The risk figures include such "
            f"losses, which are {share(float(best.sf(data.ceiling)))} of all by the best model. "
            "That part rests on the models alone, and there are no empirical figures to check it."
        )
    return warnings


def failed_refits(fits: list[FitRecord]) -> list[str]:
    failures = [
        f"{fit.family} ({count:,})"
        for fit in fits
        if fit.bootstrap and (count := fit.bootstrap.failed + fit.bootstrap.failed_simulations)
    ]
    if not failures:
        return []
    return [f"Some bootstrap refits failed and were left out: {first_few(failures)}."]
