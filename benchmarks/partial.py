"""A million rounded or open claims against the same claims taken exactly, from raw arrays."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import lossframe as lf
from benchmarks.timing import BURR, Row, best_times, row

_CLAIMS = 10**6


def run() -> Iterator[Row]:
    x = BURR.rvs(_CLAIMS, random_state=1)
    cut = 2 * BURR.rvs(_CLAIMS, random_state=2)
    kinds: dict[str, tuple[Any, dict[str, Any]]] = {
        "rounded to 100": (x.round(-2), {"rounded": 100}),
        "rounded to 1": (x.round(), {"rounded": 1}),
        "rounded to 0.01": (x.round(2), {"rounded": 0.01}),
        f"{np.mean(x > cut):.0%} open": (np.minimum(x, cut), {"open": x > cut}),
    }
    for family in ("burr", "gamma"):  # one with a closed survival function, and one without
        calls = [partial(_fit, family, amounts, **terms) for amounts, terms in kinds.values()]
        (exact_s, _), *others = best_times(partial(_fit, family, x), *calls)
        for name, (seconds, fit) in zip(kinds, others, strict=True):
            job = f"fit {family}, 10^6 claims, {name}"
            yield row(job, seconds, "ours, exact", exact_s, 1 / 2, fit.status)


def _fit(family: str, amounts: Any, **terms: Any) -> lf.Fit:
    return lf.fit(lf.Claims(amounts, **terms), family)
