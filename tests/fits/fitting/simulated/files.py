"""Simulated claim files. NumPy promises never to change the draws of a RandomState."""

import numpy as np
import pandas as pd


def _money(amounts):
    return np.maximum(np.round(amounts, 2), 0.01)


def _burr(random, n, shape1, shape2, scale):
    return scale * (random.random_sample(n) ** (-1 / shape1) - 1) ** (1 / shape2)


def motor(random):
    """A light tail, and enough claims for the search to need its sketches."""
    return {"amount": _money(random.gamma(1.8, 900, 2500) * random.lognormal(0, 0.45, 2500))}


def fire(random):
    """No finite variance, in millions."""
    return {"amount": np.round(_burr(random, 500, 0.6, 2.2, 1.5), 5)}


def liability(random):
    """Each policy has its own deductible and limit."""
    loss = _money(random.lognormal(9, 1.7, 900))
    deductible = random.choice([500.0, 1000.0, 5000.0], 900)
    limit = random.choice([5e4, 2.5e5, 1e6], 900)
    columns = {"amount": np.minimum(loss, limit), "deductible": deductible, "limit": limit}
    return {name: column[loss > deductible] for name, column in columns.items()}


def large_losses(random):
    """Only the top tenth is reported, so most families lie on a ridge."""
    loss = _money(_burr(random, 3000, 1.4, 1.2, 2e5))
    return {"amount": loss[loss > 8e5], "deductible": 8e5}


def two_kinds(random):
    """Glass and bodywork, as a table of rounded amounts."""
    loss = np.append(random.lognormal(5.5, 0.35, 700), random.lognormal(7.8, 0.9, 500))
    amount, weight = np.unique(10 * np.ceil(loss / 10), return_counts=True)
    return {"amount": amount, "weight": weight}


def small_book(random):
    return {"amount": _money(4e4 * random.weibull(0.7, 30))}


def policies(random):
    exposure = random.choice([0.25, 0.5, 1.0, 2.0], 3000)
    return {"count": random.poisson(exposure * random.gamma(0.8, 0.5, 3000)), "exposure": exposure}


def fleets(random):
    return {"count": random.poisson(random.lognormal(0.8, 1.0, 600))}


def medical(random):
    """A hump, from a gamma whose spread varies between claims."""
    w = random.gamma(3.0, 0.5, 150)
    return {"amount": _money(random.gamma(2 * w + 1, 400 / w))}


FILES = {
    make.__name__: pd.DataFrame(make(np.random.RandomState(seed)))
    for seed, make in enumerate(
        [motor, fire, liability, large_losses, two_kinds, small_book, policies, fleets, medical]
    )
}
