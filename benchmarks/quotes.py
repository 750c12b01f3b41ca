"""Does the 95% interval for a layer's expected annual loss hold the truth?

Each simulated book has ten years of growing volume, 5% inflation and a fixed reporting threshold.
It is priced from its claims, volumes and index, as a user would.
"""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from scipy import integrate, stats

import lossframe as lf

BOOKS = 100
YEARS = np.arange(2015, 2026)  # the last is the one to price
THRESHOLD, CLAIMS = 1.0, 25  # claims a year above it, in the last year
INDEX, VOLUME = 1.05 ** (YEARS - YEARS[-1]), 1.04 ** (YEARS - YEARS[-1])
TRUTHS = {  # a severity in the money of the last year, and how much the mean count varies
    "Pareto 1.5, Poisson": (stats.pareto(1.5), 0.0),
    "Pareto 2.5, negative binomial": (stats.pareto(2.5), 0.25),
    "lognormal, Poisson": (stats.lognorm(1.3, scale=0.4), 0.0),
    "Weibull, negative binomial": (stats.weibull_min(0.6, scale=0.5), 0.25),
}


def one_book(truth: str, seed: int) -> list[float]:
    """For a working layer and one above the largest claim: whether it is held, and the error."""
    (law, variation), rng = TRUTHS[truth], np.random.default_rng(seed)
    rows = []
    for year, index, volume in zip(YEARS[:-1], INDEX, VOLUME, strict=False):
        luck = rng.gamma(variation**-2, variation**2) if variation else 1.0
        sizes = law.isf(law.sf(THRESHOLD) * rng.random(rng.poisson(CLAIMS * volume * luck)))
        rows += [(year, size * index, size) for size in sizes if size * index >= THRESHOLD]
    frame = pd.DataFrame(rows, columns=["year", "loss", "today"])
    tables = {
        "index": dict(zip(YEARS, INDEX, strict=True)),
        "volume": dict(zip(YEARS, VOLUME, strict=True)),
    }
    result = lf.compare(
        frame, column="loss", deductible=THRESHOLD, date="year", risk=[], jobs=1, **tables
    )
    found = []
    for attachment in (2.5, 1.2 * frame["today"].max()):
        true = CLAIMS * integrate.quad(law.sf, attachment, 2 * attachment)[0] / law.sf(THRESHOLD)
        loss = result.price(lf.Layer(attachment, attachment)).expected_loss
        found += [loss.low <= true <= loss.high, abs(np.log(loss.value / true))]
    return found


def lines() -> Iterator[str]:
    layers = "working layer", "above the largest claim"
    yield f"| {BOOKS} books of |" + "".join(f" {name}: held | median error |" for name in layers)
    yield "| --- | --: | --: | --: | --: |"
    with ProcessPoolExecutor() as pool:
        for truth in TRUTHS:
            rows = np.array(list(pool.map(partial(one_book, truth), range(BOOKS), chunksize=5)))
            cells = [f"{rows[:, i].mean():.0%} | {np.median(rows[:, i + 1]):.2f}" for i in (0, 2)]
            yield f"| {truth} | {' | '.join(cells)} |"
