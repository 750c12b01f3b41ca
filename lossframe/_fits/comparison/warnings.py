"""Warnings about how far the claims reach, and about what went wrong on the way."""

from __future__ import annotations

import math

from lossframe._claims.cleaning import Reason
from lossframe._distributions.base import Distribution
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.ranking.assessment import Assessment
from lossframe._fits.ranking.plan import Plan
from lossframe._numbers import counted, exact, first_few, listed, share
from lossframe._records.claims import Data
from lossframe._records.fits import FitRecord
from lossframe._records.notice import Notice, coded
from lossframe._records.risk import RiskTable


def faults(assessments: list[Assessment]) -> list[Notice]:
    """Each error of a criterion or risk measure once, with the families that met it."""
    names: dict[str, list[str]] = {}
    for one in assessments:
        for message in dict.fromkeys(one.faults):
            names.setdefault(message, []).append(one.fit.family)
    return coded("plugin_fault", *(f"{text} (for {first_few(who)})" for text, who in names.items()))


def beyond_the_data(
    claims: Experience, plan: Plan, empirical: RiskTable[float | None]
) -> list[Notice]:
    n, notices = claims.observed.n, []
    levels = {figure.argument for figure in plan.figures if figure.measure.takes_level}
    for level in sorted(level for level in levels if n * (1 - level) < 1 - 1e-9):
        notices += coded(
            "level_beyond_the_claims",
            f"The level {level:.10g} lies beyond the data: it takes "
            f"{exact(math.ceil(1 / (1 - level) - 1e-6))} claims to expect one above it, and there "
            f"are {exact(n)}. Figures there rest on the model alone.",
        )
    if claims.tested is not claims.empirical:
        notices += coded(
            "gap_in_cover",
            f"No claim is at risk just under the deductible of {exact(claims.tested.deductible)}, "
            f"so the fits are tested above {exact(claims.tested.deductible)}, on "
            f"{exact(claims.tested.n)} of the {exact(n)} claims.",
        )
    unknown = [figure.label for figure in plan.figures if figure.cell(empirical) is None]
    if (
        unknown
        and claims.empirical.unplaced
        and not claims.empirical.banded
        and not claims.observed.window.hides_large_losses
    ):
        notices += coded(
            "no_empirical_figure",
            f"Under these limits and deductibles the claims say nothing beyond "
            f"{exact(claims.empirical.known_until)}, so there is no empirical {listed(unknown)}.",
        )
    return notices


def partly_known(data: Data, best: Distribution | None) -> list[Notice]:
    """What open claims and ceilings do to the figures. `best` is of a claim over the deductible."""
    notices = []
    if data.open:
        notices += coded(
            "open_claims",
            f"{exact(data.open)} open claims ({share(data.open / data.n)}) are taken to be at "
            "least their amounts. If those are case estimates, this is not claims development: it "
            "assumes that none settles for less, and overstates the tail. To develop them, give "
            "--valued or --ldf in place of --open.",
        )
    if count := data.dropped.get(Reason.ABOVE_CEILING):
        notices += coded(
            "rows_over_ceiling", f"Left out for being over the ceiling: {counted(count, 'row')}."
        )
    if data.ceiling is not None and best is not None:
        notices += coded(
            "losses_over_ceiling",
            f"No loss over {exact(data.ceiling)} reaches the file. The risk figures include such "
            f"losses, which are {share(float(best.sf(data.ceiling)))} of all by the best model. "
            "That part rests on the models alone, and there are no empirical figures to check it.",
        )
    return notices


def failed_refits(fits: list[FitRecord]) -> list[Notice]:
    failures = [
        f"{fit.family} ({count:,})"
        for fit in fits
        if fit.bootstrap and (count := fit.bootstrap.failed + fit.bootstrap.failed_simulations)
    ]
    text = f"Some bootstrap refits failed and were left out: {first_few(failures)}."
    return coded("failed_refits", text) if failures else []
