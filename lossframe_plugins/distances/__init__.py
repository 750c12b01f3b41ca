"""Distances between the fitted CDF F and the empirical one, Fn.

    ks       max |Fn − F|
    cvm      n ∫ (Fn − F)² dF
    ad       n ∫ (Fn − F)² / (F (1 − F)) dF
    ad_tail  n ∫ (Fn − F)² / (1 − F) dF

The integrals are exact for any step function, so one set of sums serves ties, weights and the
product-limit estimate. For complete claims they are the usual formulas.
"""

from __future__ import annotations

import math

import numpy as np

from lossframe.plugin import Criterion, Evidence, Register, hookimpl
from lossframe_plugins.distances._sums import add_steps
from lossframe_plugins.distances.cells import over_cells

_CHUNK = 1 << 15  # steps at a time, which stay in cache


def _mass_at_start(evidence: Evidence) -> float:
    """The share of claims at the very start of the support, where F is 0 and AD infinite."""
    steps = evidence.empirical
    at_start = steps.x.size and steps.x[0] <= evidence.distribution.support()[0] * (1 + 1e-12)
    return 1 - float(steps.survival[0]) if at_start else 0.0


def _distances(evidence: Evidence) -> dict[str, float]:
    if evidence.empirical.banded or evidence.empirical.ceiling < math.inf:
        return over_cells(evidence, evidence.empirical.ceiling)
    steps, n, at_start = evidence.empirical, evidence.empirical.n, _mass_at_start(evidence)
    first, kept = int(at_start > 0), 1 - at_start
    if steps.x.size <= first:
        return {}
    sums = np.array([at_start, at_start**3 / 3, 0, 0, 0])
    for start in range(first, steps.x.size, _CHUNK):
        tails = evidence.tails(steps.x[start : start + _CHUNK])
        before = steps.survival[start - 1] if start else 1.0
        add_steps(steps.survival[start : start + _CHUNK], before, at_start, tails, sums)
    largest, squares, mean, upper, lower = map(float, sums)

    # Under limits the integrals stop at the last exact claim.
    left = steps.unplaced
    cdf, log_cdf, log_sf = map(float, tails[:, -1]) if steps.censored or left else (1.0, 0.0, 0.0)
    upper -= left**2 * log_sf if left else 0.0
    return {
        "ks": largest if not math.isnan(squares) else math.nan,
        "cvm": n * (squares + (cdf - 1 + left) ** 3 / 3),
        "ad": n * kept * ((upper + lower + (kept - left) ** 2 * log_cdf) / kept**2 - cdf),
        "ad_tail": n * (cdf * (1 - cdf / 2) - 2 * (mean + left * cdf) + upper),
    }


class Distance(Criterion):
    for_counts = False
    for_bands = True
    is_test = True

    def __init__(self, name: str, *aliases: str) -> None:
        self.name, self.aliases, self._in_core = name, aliases, name

    def value(self, evidence: Evidence) -> float | None:
        return evidence.shared(_distances).get(self.name)

    def lenient_bound(self, evidence: Evidence) -> float | None:
        if not (evidence.empirical.complete or evidence.empirical.partitioned):
            return None
        ks = 1.358 / math.sqrt(evidence.empirical.n)
        return {"ks": ks, "cvm": 0.461, "ad": 2.492}.get(self.name)

    def remark(self, evidence: Evidence) -> str | None:
        if self.name == "ks" and evidence.empirical.banded:
            return "KS, CvM and AD compare the model with the claims at the edges of their bands."
        if self.name != "ad" or not _mass_at_start(evidence):
            return None
        count = evidence.empirical.at_smallest
        return (
            f"AD leaves out {count:,.6g} claim{'' if round(count) == 1 else 's'} at exactly "
            f"{evidence.empirical.x[0]:,.10g}, the lower end of the support."
        )


@hookimpl
def register_criteria(register: Register) -> None:
    for criterion in (Distance("ks"), Distance("cvm"), Distance("ad"), Distance("ad_tail", "adr")):
        register(criterion)
