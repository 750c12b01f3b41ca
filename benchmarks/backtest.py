"""Would the figure have been right? A large population stands for the truth, the product gets a
small draw from it, and four of its figures are scored against the population's own.

docs/methods.md gives the method. The real populations are skipped where their files are absent.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

import lossframe as lf
from benchmarks.timing import DATA

REAL = {
    "us_auto": ("paid", 0),
    "norwegian_fire": ("loss", 500),
    "french_motor": ("amount", 0),
    "soa_medical": ("loss", 25_000),
}
LAWS = {
    "gamma": stats.gamma(2),
    "weibull": stats.weibull_min(0.6),
    "lognormal": stats.lognorm(1.5),
    "burr": stats.burr12(1.4, 1.3),
    "lomax": stats.lomax(0.9),
}
MODELS = ("recommended", "best", "average", "empirical")
_MOST_OFF = 20.0


class Trial(NamedTuple):
    population: str
    n: int
    repeat: int
    has_terms: bool = False


class Score(NamedTuple):
    errors: list[float]
    """Of each of the models."""
    coverage: float
    interval_score: float


@cache
def population(name: str) -> np.ndarray:
    if name in LAWS:
        return LAWS[name].ppf((np.arange(10**6) + 0.5) / 10**6)
    return pd.read_csv(DATA / f"{name}.csv")[REAL[name][0]].to_numpy(float)


@cache
def figures(name: str) -> tuple[list[Callable[[lf.Distribution], float]], np.ndarray]:
    """The four functions of a distribution, and their true values."""
    claims = population(name)
    low, middle, high = np.quantile(claims, [0.95, 0.99, 0.999]).tolist()
    means = [np.minimum(claims, limit).mean() for limit in (low, middle, high)]
    functions = [
        lambda d: d.ppf(0.99),
        lambda d: d.lev(high),
        lambda d: d.layer(middle - low, low),
        lambda d: d.layer(high - middle, middle),
    ]
    return functions, np.array([middle, means[2], means[1] - means[0], means[2] - means[1]])


def drawn(trial: Trial) -> lf.Claims:
    """With terms, a third of the policies have each of three deductibles and three limits."""
    claims = population(trial.population)
    floor = REAL.get(trial.population, ("", 0))[1]
    rng = np.random.default_rng([trial.n, trial.repeat])
    if not trial.has_terms:
        return lf.Claims(rng.choice(claims, trial.n), deductible=floor or None)
    losses = rng.choice(claims, 4 * trial.n)
    deductibles = rng.choice([floor, *np.quantile(claims, [0.25, 0.5])], losses.size)
    limits = rng.choice([*np.quantile(claims, [0.97, 0.995]), np.inf], losses.size)
    seen = np.flatnonzero(losses >= deductibles)[: trial.n]
    capped = np.minimum(losses, limits)
    return lf.Claims(capped[seen], deductible=deductibles[seen], limit=limits[seen])


def score(trial: Trial) -> Score:
    functions, truth = figures(trial.population)
    result = lf.compare(drawn(trial), risk=[], jobs=1)

    def off(values: list[float]) -> np.ndarray:
        ratios = np.nan_to_num(np.array(values, dtype=float) / truth, nan=0.0)
        return np.log(np.clip(ratios, 1 / _MOST_OFF, _MOST_OFF))

    laws = [result.distribution(model) for model in MODELS]
    errors = [np.abs(off([function(law) for function in functions])).mean() for law in laws]
    ranges = [result.figure(function) for function in functions]
    low, high = off([one.low for one in ranges]), off([one.high for one in ranges])
    miss = np.maximum(low, 0) + np.maximum(-high, 0)
    return Score(errors, np.mean(miss == 0), np.mean(high - low + 40 * miss))


def _row(label: str, cells: list[list[Score]]) -> str:
    """Each cell is one population at one size."""
    scores = [one for cell in cells for one in cell]
    errors = " | ".join(f"{e:.3f}" for e in np.mean([one.errors for one in scores], axis=0))
    least = min(np.mean([one.coverage for one in cell]) for cell in cells)
    coverage, width = np.mean([one[1:] for one in scores], axis=0)
    return f"| {label} | {errors} | {coverage:.1%} | {least:.0%} | {width:.2f} |"


def lines() -> Iterator[str]:
    groups = {"real files": (list(REAL), 30)} if DATA.is_dir() else {}
    groups["known laws"] = (list(LAWS), 20)
    yield f"| draws | error: {' | '.join(MODELS)} | coverage | its least | interval score |"
    yield "| --- |" + " --: |" * (len(MODELS) + 3)
    with ProcessPoolExecutor() as pool:
        for label, sizes, has_terms in (
            ("300 and 3,000 claims", (300, 3000), False),
            ("30 claims", (30,), False),
            ("1,000 claims with deductibles and limits", (1000,), True),
        ):
            for group, (names, repeats) in groups.items():
                cells = [
                    pool.map(score, [Trial(name, n, r, has_terms) for r in range(repeats)])
                    for name in names
                    for n in sizes
                ]
                yield _row(f"{group}, {label}", [list(cell) for cell in cells])
