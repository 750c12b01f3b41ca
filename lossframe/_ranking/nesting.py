"""Likelihood-ratio tests between the nested families of a run."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Sequence
from typing import Any

from lossframe._errors import LossframeError
from lossframe._families.family import Family
from lossframe._fitting.estimate import FAILED
from lossframe._registry.expansion import one_family
from lossframe._typing import Entry

_MOST_DEPTH = 6  # stops a plugin's circular declarations


def likelihood_ratio_tests(
    entries: list[Entry], families: Sequence[Family]
) -> list[dict[str, Any]]:
    fitted = {entry["family"]: entry for entry in entries if entry["status"] != FAILED}
    by_name = {family.name: family for family in families}
    tests = []
    for larger in fitted.values():
        for name, edges in dict(_smaller(by_name[larger["family"]], fitted)).items():
            df = larger["k"] - fitted[name]["k"]
            if df < 1 or edges > 1:
                continue
            statistic = max(2 * (fitted[name]["nll"] - larger["nll"]), 0.0)
            p = chi_square_sf(statistic, df)
            if edges:
                p = (p + chi_square_sf(statistic, df - 1)) / 2
            pair = {"smaller": name, "larger": larger["family"]}
            tests.append({**pair, "statistic": statistic, "df": df, "p": p, "edge": edges > 0})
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
    kinds = {parameter.name: parameter.kind for parameter in family.parameters}
    for name, values in family.nests.items():
        edges = sum(
            math.isinf(value) or (value == 0 and kinds.get(key) not in ("real", "log_scale"))
            for key, value in values.items()
        )
        if name in fitted:
            yield name, edges
        elif depth < _MOST_DEPTH:
            try:
                between = one_family(name)
            except LossframeError:
                continue
            yield from ((n, edges + more) for n, more in _smaller(between, fitted, depth + 1))
