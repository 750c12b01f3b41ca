"""Is the policy price of a property book right, and is a blend better than either of its parts?

Each book has 5,000 lognormal sums insured, and ten years of fires whose shares follow a Swiss Re
curve. The benchmark has the right curve, and a loss ratio that is 30% too high or too low in logs.
The truth is Bernegger's closed form, which is written out here.
"""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd

import lossframe as lf

BOOKS, RISKS, YEARS, LARGEST = 120, 5000, 10, 20e6
# The curve's c, the fires in a year, and the listing's threshold
BUSINESSES = ((1.5, 10, None), (1.5, 100, None), (3.0, 40, 50_000), (3.0, 400, 50_000))
LAYERS = [lf.Layer(5e5, 5e5), lf.Layer(2e6, 1e6), lf.Layer(3e6, 3e6), lf.Layer(6e6, 6e6)]
METHODS = ("experience", "exposure", "blend")


def limited_mean(c: float, shares: np.ndarray) -> np.ndarray:
    g, b = np.exp(c * (0.78 + 0.12 * c)), np.exp(3.1 - 0.15 * c * (1 + c))
    rise = np.log(((g - 1) * b + (1 - g * b) * b ** np.minimum(shares, 1)) / (1 - b))
    return rise * (1 - b) / (np.log(b) * (1 - g * b))


def ratios(c: float, fires: float, threshold: float | None, seed: int) -> np.ndarray:
    """For each layer and method: the value and the two ends, over the truth."""
    rng = np.random.default_rng(seed)
    insured = np.minimum(rng.lognormal(np.log(1e6), 1.1, RISKS), LARGEST)
    struck = rng.choice(insured, rng.poisson(fires * YEARS))
    g, b = np.exp(c * (0.78 + 0.12 * c)), np.exp(3.1 - 0.15 * c * (1 + c))
    chances = np.maximum(rng.random(struck.size), 1 / g)
    shares = 1 - np.log(((1 - b) / chances - 1 + g * b) / (g - 1)) / np.log(b)
    years = rng.integers(2015, 2015 + YEARS, struck.size)
    claims = pd.DataFrame({"year": years, "insured": struck, "loss": struck * shares.round(12)})
    premium = insured * limited_mean(c, np.ones(1)) * fires / RISKS / 0.6
    result = lf.compare(
        claims[claims.insured > (threshold or 0)],
        column="loss",
        date="year",
        limit="insured",
        deductible=threshold,
        layer=LAYERS,
        basis="policy",
        limit_profile=pd.DataFrame({"Sum insured": insured, "Premium": premium}),
        curve=f"swissre({c})",
        loss_ratio=0.6 * np.exp(0.3 * (-1) ** seed),
        jobs=1,
    )
    found = []
    for layer, row in zip(LAYERS, result.to_dict()["pricing"]["layers"], strict=True):
        top, bottom = (limited_mean(c, (layer.attachment + x) / insured) for x in (layer.limit, 0))
        truth = fires * np.mean(insured * (top - bottom))
        found.append([np.array([*row["methods"][name].values()]) / truth for name in METHODS])
    return np.array(found)


def lines() -> Iterator[str]:
    yield (
        "| c, fires a year | policy price: median in each layer | held | error: experience "
        "| exposure | blend | blend held |"
    )
    yield "| --- | --: | --: | --: | --: | --: | --: |"
    with ProcessPoolExecutor() as pool:
        for c, fires, threshold in BUSINESSES:
            books = pool.map(partial(ratios, c, fires, threshold), range(BOOKS))
            value, low, high = np.moveaxis(list(books), -1, 0)
            errors = np.abs(np.log(value.clip(1 / 20, 20))).mean(axis=(0, 1))
            held = ((low <= 1) & (high >= 1)).mean(axis=(0, 1))
            medians = ", ".join(f"{one:.2f}" for one in np.median(value[..., 0], axis=0))
            cells = [medians, f"{held[0]:.0%}", *(f"{e:.2f}" for e in errors), f"{held[2]:.0%}"]
            yield f"| {c:g}, {fires} | {' | '.join(cells)} |"
