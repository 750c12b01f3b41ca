"""The piecewise power law, against quadrature and the Pareto's own formulas."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, stats

import lossframe as lf
from lossframe._distributions.curve import Curve


def random_curve(seed):
    rng = np.random.default_rng(seed)
    x = np.sort(np.exp(rng.normal(3, 1, 12)))
    rises = rng.exponential(0.4, 12) * (rng.random(12) > 0.15)
    return Curve(np.insert(x, 4, x[4]), np.append(0, np.cumsum(rises)), rng.uniform(2.5, 5))


def area(curve, low, high, weight=lambda x: 1.0):
    ends = np.unique(np.clip([low, *curve.x, high], low, high))
    return sum(
        integrate.quad(lambda x: weight(x) * curve.sf(x), a, b)[0] for a, b in pairwise(ends)
    )


def test_a_straight_curve_is_a_pareto():
    x = np.array([10.0, 17, 300])
    curve, pareto = Curve(x, 2.5 * np.log(x / 10), 2.5), stats.pareto(2.5, scale=10)
    at = np.array([0, 3, 10.5, 17, 120, 1e7])
    for method in ("sf", "cdf", "pdf"):
        assert getattr(curve, method)(at) == pytest.approx(getattr(pareto, method)(at))
    levels = [0, 0.3, 0.99, 1 - 1e-9, 1]
    assert curve.ppf(levels) == pytest.approx(pareto.ppf(levels), rel=1e-6)
    assert (curve.mean(), curve.var()) == pytest.approx(pareto.stats())
    assert curve.moment(-1) == pytest.approx(2.5 / 3.5 / 10)
    assert curve.moment(3) == math.inf
    same = lf.distribution("pareto1", shape=2.5, threshold=10)
    assert lf.risk(curve, "wang", 0.5) == pytest.approx(lf.risk(same, "wang", 0.5), rel=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_areas_agree_with_quadrature(seed):
    curve, rng = random_curve(seed), np.random.default_rng(seed)
    for low, high in np.sort(np.exp(rng.normal(3, 2, (3, 2)))):
        assert curve.layer(high - low, low) == pytest.approx(area(curve, low, high))
    assert curve.mean() == pytest.approx(area(curve, 0, math.inf))
    assert curve.moment(2) == pytest.approx(area(curve, 0, math.inf, lambda x: 2 * x))
    edges = np.unique([*np.linspace(0, 200, 9), curve.x[4]])
    assert curve.cell_areas(edges) == pytest.approx(curve.layer(np.diff(edges), edges[:-1]))


@pytest.mark.parametrize("seed", range(6))
def test_quantiles_invert_the_curve_through_heaps_and_gaps(seed):
    curve, levels = random_curve(seed), np.linspace(0.001, 0.9999, 200)
    x = curve.ppf(levels)
    assert x == pytest.approx([curve.ppf(level) for level in levels.tolist()])
    assert np.all(curve.cdf(x * (1 + 1e-12)) >= levels - 1e-9)
    assert np.all(curve.cdf(x * (1 - 1e-9)) <= levels + 1e-9)
    cut = float(x[100])
    assert curve.above(cut).sf(x[100:]) == pytest.approx(curve.sf(x[100:]) / curve.sf(cut))
    assert curve.inflate(0.1).lev(55) == pytest.approx(1.1 * curve.lev(50))
