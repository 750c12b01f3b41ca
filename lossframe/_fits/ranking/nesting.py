"""Likelihood-ratio tests between the nested families of a run."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator

from lossframe._distributions.families.family import Family
from lossframe._distributions.registry.expansion import one_family
from lossframe._errors import LossframeError
from lossframe._fits.ranking.plan import Plan
from lossframe._records.fits import FitRecord, NestedTest

_MOST_DEPTH = 6  # stops a plugin's circular declarations


def likelihood_ratio_tests(fits: list[FitRecord], plan: Plan) -> list[NestedTest]:
    fitted = {fit.family: (fit.k, fit.nll) for fit in fits if fit.nll is not None}
    tests = []
    for larger, (k, nll) in fitted.items():
        for name, edges in dict(_smaller(plan.family(larger), fitted)).items():
            df, statistic = k - fitted[name][0], max(2 * (fitted[name][1] - nll), 0.0)
            if df < 1 or edges > 1:
                continue
            p = chi_square_sf(statistic, df)
            if edges:
                p = (p + chi_square_sf(statistic, df - 1)) / 2
            tests.append(NestedTest(name, larger, statistic, df, p, edges > 0))
    return tests


def chi_square_sf(statistic: float, df: int) -> float:
    """The finite series for whole degrees of freedom, which spares every run SciPy's import."""
    half = statistic / 2
    if half < 1e-6:  # as near 0 as a search towards an edge comes
        return 1.0
    total = math.erfc(math.sqrt(half)) if df % 2 else 0.0
    for twice in range(df % 2, df, 2):
        total += math.exp(twice / 2 * math.log(half) - half - math.lgamma(twice / 2 + 1))
    return min(total, 1.0)


def _smaller(family: Family, fitted: Container[str], depth: int = 0) -> Iterator[tuple[str, int]]:
    """The nearest fitted families inside this one, with how many edges lie on the way to each."""
    floors = {parameter.name: parameter._kind.floor for parameter in family.parameters}
    for name, values in family.nests.items():
        edges = sum(math.isinf(v) or v == floors.get(key, 0) for key, v in values.items())
        if name in fitted:
            yield name, edges
        elif depth < _MOST_DEPTH:
            try:
                between = one_family(name)
            except LossframeError:
                continue
            yield from ((n, edges + more) for n, more in _smaller(between, fitted, depth + 1))
