"""Moments, limited means and the rest of the distribution interface."""

import math
import pickle

import mpmath as mp
import numpy as np
import pytest
from cases import ALL, BUILT, PLAIN
from oracles import law_of
from scipy import integrate, stats

import lossframe as lf
from lossframe._distributions.base import Distribution
from lossframe._distributions.registry.loading import registry
from lossframe._distributions.tail_index import estimate_tail_index

SCIPY = [
    ("burr", {"shape1": 3, "shape2": 2, "scale": 50}, stats.burr12(2, 3, scale=50)),
    ("inverse_burr", {"shape1": 2, "shape2": 6, "scale": 50}, stats.burr(6, 2, scale=50)),
    ("gengamma", {"shape1": 2, "shape2": 0.7, "scale": 9}, stats.gengamma(2, 0.7, scale=9)),
    ("invgamma", {"shape": 6, "scale": 9}, stats.invgamma(6, scale=9)),
    ("frechet", {"shape": 5, "scale": 9}, stats.invweibull(5, scale=9)),
    ("betaprime", {"shape1": 7, "shape2": 2, "scale": 9}, stats.betaprime(2, 7, scale=9)),
    ("LN", {"meanlog": 1, "sdlog": 0.6}, stats.lognorm(0.6, scale=math.e)),
    ("invgauss", {"mean": 3, "shape": 5}, stats.invgauss(3 / 5, scale=5)),
    ("pareto1", {"shape": 6, "threshold": 2}, stats.pareto(6, scale=2)),
    ("gpd", {"shape": -0.2, "scale": 4, "threshold": 1}, stats.genpareto(-0.2, 1, 4)),
    ("exp", {"scale": 4}, stats.expon(scale=4)),
    ("gamma", {"shape": 1e9, "scale": 4}, stats.gamma(1e9, scale=4)),
]


@pytest.mark.parametrize(("name", "params", "peer"), SCIPY, ids=[row[0] for row in SCIPY])
def test_agrees_with_scipy(name, params, peer):
    d = lf.distribution(name, **params)
    ours = d.mean(), d.var(), d.skewness(), d.kurtosis()
    np.testing.assert_allclose(ours, peer.stats("mvsk"), rtol=1e-7, atol=1e-9)
    x = np.array([[-1.0, 0.0, np.nan], [peer.median(), peer.ppf(0.99), np.inf]])
    for method in ("pdf", "cdf", "sf"):
        with np.errstate(all="ignore"):
            expected = np.where((x == np.inf) & (method == "pdf"), 0, getattr(peer, method)(x))
        np.testing.assert_allclose(getattr(d, method)(x), expected, rtol=1e-5)
    levels = [0, 0.3, 1, -0.1, 1.1, np.nan]
    np.testing.assert_allclose(d.ppf(levels), peer.ppf(levels), rtol=1e-10)
    np.testing.assert_allclose(d.isf(levels), peer.isf(levels), rtol=1e-10)


@pytest.mark.parametrize("case", PLAIN[::2] + BUILT, ids=str)
def test_layers_against_quadrature_of_the_oracle(case):
    d, law = case.distribution, law_of(case.family, case.params)
    low, high = (float(x) for x in d.isf([0.7, 1e-6]))
    low, high = max(low, 1e-30), min(high, 1e30)
    kinks = [math.log(v) for name, v in d.params.items() if "threshold" in name and low < v < high]
    expected, _ = integrate.quad(
        lambda t: float(law.sf(mp.exp(t)) * mp.exp(t)),
        math.log(low),
        math.log(high),
        points=kinks or None,
        epsabs=0,
        epsrel=1e-10,
        limit=200,
    )
    assert d.layer(high - low, low) == pytest.approx(expected, rel=1e-9)
    assert d.lev(high) - d.lev(low) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("case", ALL, ids=str)
def test_closed_moments_match_the_integral_and_end_at_the_tail_index(case):
    d = case.distribution
    if d.support()[1] == math.inf and d.ppf(0.5) > 0:
        assert estimate_tail_index(d) == pytest.approx(d.tail_index, rel=1e-5)
    for order in (0.5, 1, 2, 0.99 * d.tail_index):
        if order < min(d.tail_index, 20) and case.tolerance == 1e-11 and d.moment(order) < 1e300:
            assert d.moment(order) == pytest.approx(Distribution._moment(d, order), rel=1e-9)
    if d.tail_index < math.inf:
        assert d.moment(d.tail_index) == d.moment(d.tail_index + 1) == math.inf
    assert (
        (d.lev(math.inf) == math.inf) == (d.tail_index <= 1) == (lf.risk(d, "cte", 0.9) == math.inf)
    )


@pytest.mark.parametrize(
    ("name", "params", "index"),
    [
        ("log(gamma)", {"shape": 40, "scale": 0.25}, 4),
        ("log(exponential)", {"scale": 1}, 1),
        ("log(weibull)", {"shape": 1.5, "scale": 3}, math.inf),
        ("log(weibull)", {"shape": 0.9, "scale": 0.1}, 0),
        ("log(burr)", {"shape1": 2, "shape2": 9, "scale": 8}, 0),
        ("log(lognormal)", {"meanlog": 1, "sdlog": 0.1}, 0),
        ("sqrt(lomax)", {"shape": 3, "scale": 8}, 1.5),
        (
            "density_hazard(gamma,lomax)",
            {"head_shape": 2, "head_scale": 0.5, "tail_shape": 1.5, "tail_scale": 9},
            3,
        ),
        (
            "density_hazard(lognormal,lomax)",
            {"head_meanlog": 0, "head_sdlog": 0.5, "tail_shape": 3, "tail_scale": 9},
            0,
        ),
        (
            "density_hazard(lomax,weibull)",
            {"head_shape": 2, "head_scale": 1, "tail_shape": 0.5, "tail_scale": 9},
            1,
        ),
    ],
)
def test_tail_indices_of_built_families(name, params, index):
    assert lf.distribution(name, **params).tail_index == pytest.approx(index, rel=1e-6)


def test_the_mean_of_a_log_gamma_is_its_generating_function():
    d = lf.distribution("log(gamma)", shape=3, scale=0.99)
    assert d.mean() == pytest.approx(0.01**-3, rel=1e-9)


def test_negative_moments():
    d = lf.distribution("exp_loglogistic", rate=2, shape=3, scale=5)
    assert d.moment(-1) == pytest.approx(
        lf.distribution("burr", shape1=2, shape2=3, scale=5).moment(-1), rel=1e-9
    )
    assert d.moment(-3) == math.inf


NESTED = [
    (larger.name, smaller, values)
    for larger in registry().families
    for smaller, values in larger.nests.items()
    if not larger.counts and values and all(map(math.isfinite, values.values()))
]


@pytest.mark.parametrize(("larger", "smaller", "values"), NESTED)
def test_a_nested_family_is_its_parent_at_the_declared_values(larger, smaller, values):
    inner, outer = (registry().families[name] for name in (smaller, larger))
    own = [*[1.7, 0.6, 2.4][: len(inner.parameters) - 1], 30.0]
    rest = iter([*own, 0.0])
    big = outer.distribution(*(values[n] if n in values else next(rest) for n in outer._names))
    if (larger, smaller) == ("transformed_beta", "inverse_burr"):
        own[:2] = own[1::-1]  # actuar names their shapes in opposite orders
    small = inner.distribution(*own)
    x = small.ppf([1e-9, 0.2, 0.9, 1 - 1e-9])
    for method in ("logpdf", "logcdf", "logsf"):
        np.testing.assert_allclose(getattr(big, method)(x), getattr(small, method)(x), rtol=1e-11)


def test_two_density_hazard_members_are_burr():
    x, burr = np.geomspace(1e-3, 1e9, 9), lf.distribution("burr", shape1=3, shape2=1.5, scale=7)
    for name, rate in (("ELL", 3), ("E-PL", 2)):
        same = lf.distribution(name, rate=rate, shape=1.5, scale=7)
        np.testing.assert_allclose(same.logpdf(x), burr.logpdf(x), rtol=1e-12)


@pytest.mark.parametrize("case", ALL[::3], ids=str)
def test_draws_follow_the_distribution_and_their_seed(case):
    d = case.distribution
    draws = d.rvs(400, random_state=3)
    uniform = np.random.default_rng(3).random(400)
    np.testing.assert_allclose(draws, d.isf(uniform), rtol=3e-7)
    assert pickle.loads(pickle.dumps(d)).rvs((2, 3), 4).tolist() == d.rvs((2, 3), 4).tolist()


def test_a_claim_above_a_deductible_that_almost_nothing_reaches():
    d = lf.distribution("exponential", scale=550).above(1e6)
    assert d.mean() == pytest.approx(1e6 + 550, rel=1e-12)
    assert d.std() == pytest.approx(550, rel=1e-8)
    assert d.ppf(0.5) == pytest.approx(1e6 + 550 * math.log(2), rel=1e-13)
    assert d.cdf(1e6 + 1e-4) == pytest.approx(1e-4 / 550, rel=1e-5)
    assert (d.pdf(9e5), d.sf(9e5), d.lev(9e5)) == (0, 1, pytest.approx(9e5))


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"shape": -1, "scale": 1}, "shape must be above 0, not -1"),
        ({"shape": "x", "scale": 1}, "shape must be above 0"),
        ({"shape": 1}, "also needs scale"),
        ({"shap": 1, "scale": 1}, "Did you mean 'shape'"),
    ],
)
def test_bad_parameters_are_named(params, message):
    with pytest.raises(lf.LossframeError, match=message):
        lf.distribution("gamma", **params)
