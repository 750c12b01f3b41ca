import math
import pickle

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

import lossframe as lf
from lossframe.plugin import Family, Parameter

PEERS = {
    "poisson": (lf.distribution("poisson", mean=3.5), stats.poisson(3.5)),
    "large poisson": (lf.distribution("poisson", mean=2e4), stats.poisson(2e4)),
    "geometric": (lf.distribution("geometric", mean=300), stats.geom(1 / 301, loc=-1)),
    "nbinom": (lf.distribution("nbinom", size=0.4, mean=20), stats.nbinom(0.4, 0.4 / 20.4)),
    "binomial": (lf.distribution("binomial", trials=70, prob=0.6), stats.binom(70, 0.6)),
    "discretized": (lf.distribution("discretized(exponential)", scale=4), stats.planck(0.25)),
}
LEVELS = [1e-12, 0.01, 0.3, 0.77, 0.995, 1 - 1e-9]


@pytest.mark.parametrize(("ours", "theirs"), PEERS.values(), ids=PEERS)
def test_agrees_with_scipy(ours, theirs):
    assert ours.ppf(LEVELS).tolist() == theirs.ppf(LEVELS).tolist()
    assert ours.isf(LEVELS[1:-1]).tolist() == theirs.isf(LEVELS[1:-1]).tolist()
    x = np.concatenate([[-1, -0.5, 0, 0.5, 2.5], theirs.ppf(LEVELS)])
    for method in ("pmf", "cdf", "sf"):
        assert getattr(ours, method)(x) == pytest.approx(getattr(theirs, method)(x), rel=1e-8)
    moments = ours.mean(), ours.var(), ours.skewness(), ours.kurtosis()
    assert moments == pytest.approx(theirs.stats("mvsk"), rel=1e-6)


@pytest.mark.parametrize(("ours", "theirs"), PEERS.values(), ids=PEERS)
def test_layers_and_tail_means_are_the_plain_sums(ours, theirs):
    x = np.arange(30_000.0)
    mass, middle = theirs.pmf(x), theirs.median()
    for limit, attachment in [
        (middle, 0),
        (0.25, middle + 0.5),
        (1234.5, 1.25),
        (math.inf, middle),
    ]:
        expected = mass @ np.clip(x - attachment, 0, limit)
        assert ours.layer(limit, attachment) == pytest.approx(expected, rel=1e-9)
    var = theirs.ppf(0.99)
    assert lf.risk(ours, "cte", 0.99) == pytest.approx(var + mass @ np.maximum(x - var, 0) / 0.01)
    assert ours.moment(0.5) == pytest.approx(mass @ np.sqrt(x), rel=1e-9)
    assert ours.above(middle).mean() == pytest.approx(
        mass @ (x * (x > middle)) / theirs.sf(middle), rel=1e-9
    )


@pytest.mark.parametrize("ours", [pair[0] for pair in PEERS.values()], ids=PEERS)
def test_the_quantile_of_a_step_is_its_own_count(ours):
    x = ours.ppf([0.1, 0.5, 0.9])
    assert ours.ppf(ours.cdf(x)).tolist() == ours.isf(ours.sf(x)).tolist() == x.tolist()
    assert ours.ppf([0, 1]).tolist() == list(ours.support())
    assert np.isnan(ours.ppf([-0.1, 1.1, np.nan])).all()


@pytest.mark.parametrize(("ours", "theirs"), PEERS.values(), ids=PEERS)
def test_draws_are_seeded_integers_of_the_right_law(ours, theirs):
    draws = ours.rvs(20_000, 1)
    assert draws.dtype == np.int64
    assert draws.tolist() == pickle.loads(pickle.dumps(ours)).rvs(20_000, 1).tolist()
    x = theirs.ppf([0.1, 0.5, 0.9])
    assert (draws[:, None] <= x).mean(axis=0) == pytest.approx(theirs.cdf(x), abs=0.015)


@pytest.mark.parametrize("shape", [1.001, 1.1, 2.5, 40.0])
@pytest.mark.parametrize("rate", [1e-5, 0.8, 50.0])
def test_a_power_tail_is_summed_to_the_end(shape, rate):
    d = lf.distribution("discrete_lomax", shape=shape, rate=rate)

    def beyond(count):
        with mp.workdps(250):
            return mp.zeta(shape, 1 / mp.mpf(rate) + count + 1) / mp.mpf(rate) ** shape

    assert d.mean() == pytest.approx(float(beyond(0)), rel=1e-9, abs=0)
    assert d.layer(1e9 + 7, 1000) == pytest.approx(
        float(beyond(1000) - beyond(10**9 + 1007)), rel=1e-9, abs=0
    )


def test_moments_are_infinite_from_the_tail_index():
    d = lf.distribution("discrete_gpd", shape=0.9, rate=0.01, location=3)
    assert d.mean() == lf.risk(d, "cte", 0.5) == math.inf
    assert d.ppf(0.999) == 3 + math.ceil((0.001 ** (-1 / 0.9) - 1) / 0.01) - 1
    assert d.isf(1e-200) == pytest.approx(1e-200 ** (-1 / 0.9) * 100, rel=1e-9)
    assert d.isf(1e-300) == math.inf
    assert lf.distribution("discretized(lomax)", shape=1.5, scale=2).var() == math.inf


def test_poisson_inverse_gaussian_agrees_with_actuar():
    """dpoisinvgauss(c(0, 1, 5), mean = 2, dispersion = 1.5), whose dispersion is ours / mean"""
    d = lf.distribution("poisson_inverse_gaussian", mean=2, dispersion=3)
    assert d.pmf([0, 1, 5]) == pytest.approx(
        [0.419573276794985, 0.23273737896904, 0.0277785509880705], rel=1e-12
    )
    x = np.arange(3000.0)
    assert d.pmf(x) @ (x - 2) ** 2 == pytest.approx(d.var()) == 2 + 3 * 4


def test_a_very_long_poisson_inverse_gaussian_tail_sums_to_its_mean():
    d = lf.distribution("pig", mean=1e9, dispersion=1e6)
    assert d.lev(1e30) == pytest.approx(1e9, rel=1e-7)


def test_a_negative_moment_needs_no_zeros():
    d, x = lf.distribution("zero_truncated(poisson)", mean=2), np.arange(1.0, 60)
    assert d.moment(-1) == pytest.approx(d.pmf(x) @ (1 / x), rel=1e-10)
    assert lf.distribution("poisson", mean=2).moment(-1) == math.inf


class Yule(Family):
    name, counts, parameters = "yule", True, (Parameter("shape"),)

    def logpmf(self, x, shape):
        return np.log(shape) + special.betaln(x + 1, shape + 1)

    def logsf(self, x, shape):
        return np.log(x + 1) + special.betaln(x + 1, shape + 1)


def test_a_numpy_family_of_counts_gets_everything():
    d = lf.distribution(Yule(), shape=2.5)
    assert d.tail_index == pytest.approx(2.5, abs=1e-3)
    assert d.mean() == pytest.approx(2.5 / 1.5 - 1, rel=1e-6)
    assert d.ppf(0.999) == stats.yulesimon(2.5).ppf(0.999) - 1
    result = lf.compare(d.rvs(3000, 1), [Yule(), "poisson"])
    assert result.best.family == "yule"
    assert result.best.params["shape"] == pytest.approx(2.5, abs=0.25)


def test_the_average_of_count_models_is_discrete():
    result = lf.compare(lf.distribution("nbinom", size=8, mean=3).rvs(80, 2), counts=True)
    x, average = np.arange(200.0), result.average
    mass = sum(fit.weight * fit.distribution.pmf(x) for fit in result)
    assert average.pmf(x) == pytest.approx(mass, abs=1e-11)
    assert average.ppf(0.95) == np.searchsorted(np.cumsum(mass), 0.95)
    assert average.lev(4.5) == pytest.approx(mass @ np.minimum(x, 4.5))
