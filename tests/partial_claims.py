"""Simulated claims of each kind that is known in part, with a likelihood written from scratch."""

import numpy as np
from scipy import stats

import lossframe as lf

TRUTH = stats.lognorm(1.2, scale=np.exp(8))
EDGES = np.array([0, 1000, 2500, 5000, 10_000, 25_000, np.inf])
KINDS = ("bands", "rounded", "open", "ceiling", "ceilings", "small banded", "overlapping")


def table(edges, counts, **terms):
    return lf.Claims(edges[:-1], upper=edges[1:], weight=counts, **terms)


def simulated(kind, n=300, seed=0):
    rng = np.random.default_rng([seed, n])
    x = TRUTH.rvs(n, random_state=rng)
    if kind == "bands":
        return table(EDGES, np.histogram(x, EDGES)[0])
    if kind == "rounded":
        return lf.Claims(np.round(x, -3), rounded=1000)
    if kind == "open":
        cut = rng.lognormal(9, 1, n)
        return lf.Claims(np.minimum(x, cut), open=x > cut)
    if kind == "ceiling":
        return lf.Claims(x, ceiling=20_000)
    if kind == "ceilings":
        terms = rng.choice([0, 500, 1200], n), rng.choice([10_000, 40_000, np.inf], n)
        return lf.Claims(x, deductible=terms[0], ceiling=terms[1])
    if kind == "small banded":
        return lf.Claims(np.where(x < 2000, 0, x), upper=np.maximum(x, 2000))
    step = rng.choice([700, 1000, 2500], n)
    return lf.Claims(np.floor(x / step) * step, upper=np.ceil(x / step) * step)


def plain_nll(law, lower, upper, deductible=0.0, ceiling=np.inf, weight=1.0):
    """Row by row, from any law with `pdf` and `sf`."""
    start, end = np.maximum(lower, deductible), np.minimum(upper, ceiling)
    chance = np.where(lower == upper, law.pdf(np.maximum(lower, 1e-9)), law.sf(start) - law.sf(end))
    return -float(np.sum(weight * np.log(chance / (law.sf(deductible) - law.sf(ceiling)))))
