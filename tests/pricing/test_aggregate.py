import math
import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import lossframe as lf

LOGNORMAL = lf.distribution("lognormal", meanlog=7, sdlog=1)
NBINOM = lf.distribution("negative_binomial", size=5, mean=20)


def panjer(mean, mass, size):
    """The compound Poisson of masses at 0, 1, 2, ..."""
    total, weighted = [math.exp(mean * (mass[0] - 1))], np.arange(len(mass)) * mass
    for k in range(1, size):
        terms = weighted[1 : k + 1]
        total.append(mean / k * (terms @ total[: -terms.size - 1 : -1]))
    return np.array(total)


def test_agrees_with_actuar():
    total = lf.aggregate(NBINOM, LOGNORMAL)
    assert total.mean() == pytest.approx(36_160.85, abs=0.005)
    figures = [lf.risk(total, *asked) for asked in [("var", 0.95), ("var", 0.995), ("cte", 0.995)]]
    assert figures == pytest.approx([75_640, 110_740, 125_560], rel=2e-4)
    assert not total.warnings


@pytest.mark.parametrize("shape", [0.3, 4.0])
@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("poisson", {"mean": 0.2}),
        ("poisson", {"mean": 800}),
        ("geometric", {"mean": 6}),
        ("nbinom", {"size": 8e6, "mean": 30}),
        ("binomial", {"trials": 9, "prob": 0.5}),
        ("pig", {"mean": 4, "dispersion": 0.8}),
        ("zero_modified(poisson)", {"mean": 3, "p0": 0.5}),
        ("zero_truncated(poisson)", {"mean": 0.01}),
        ("discretized(weibull)", {"shape": 1.2, "scale": 40}),
    ],
)
def test_gamma_claims_match_the_exact_series(name, params, shape):
    counts = lf.distribution(name, **params)
    total = lf.aggregate(counts, lf.distribution("gamma", shape=shape, scale=1000))
    n = np.arange(1, counts.isf(1e-16) + 2)
    mass = counts.pmf(n)

    def sf(x, more=0):
        return stats.gamma.sf(x, n * shape + more, scale=1000)

    for level in (0.9, 0.995, 0.99999):
        var = optimize.brentq(lambda x, p=level: mass @ sf(x) - (1 - p), 1e-9, 1e8)
        cte = mass @ (1000 * n * shape * sf(var, 1)) / (1 - level)
        assert total.ppf(level) == pytest.approx(var, rel=1e-4)
        assert lf.risk(total, "cte", level) == pytest.approx(cte, rel=1e-4)
    assert total.cdf(0) == pytest.approx(counts.pmf(0), abs=1e-14)
    x = total.ppf(0.95)
    assert total.pdf(x) == pytest.approx(mass @ stats.gamma.pdf(x, n * shape, scale=1000), rel=2e-3)
    raw = [mass @ np.prod([1000 * (n * shape + j) for j in range(k)], axis=0) for k in range(1, 6)]
    assert [total.moment(k) for k in range(1, 6)] == pytest.approx(raw, rel=1e-7)
    assert total.var() == pytest.approx(raw[1] - raw[0] ** 2, rel=1e-6)


def test_geometric_exponential_has_a_closed_form():
    total = lf.aggregate(lf.distribution("geometric", mean=4), lf.distribution("exp", scale=10))
    x = np.array([0, 1e-3, 1, 50, 400, 900])
    assert total.sf(x) == pytest.approx(0.8 * np.exp(-x / 50), rel=1e-3)
    for limit, attachment in [(1e-3, 0), (30, 0), (5, 2), (500, 1), (1e30, 100), (math.inf, 1e-3)]:
        expected = 40 * math.exp(-attachment / 50) * -math.expm1(-limit / 50)
        assert total.layer(limit, attachment) == pytest.approx(expected, rel=1e-4)
    assert total.ler(50) == pytest.approx(1 - math.exp(-1), rel=1e-4)
    assert lf.risk(total, "ph", 0.5) == pytest.approx(math.sqrt(0.8) * 100, rel=1e-4)
    assert total.inflate(0.1).ppf(0.9) == pytest.approx(55 * math.log(8), rel=1e-4)
    assert total.above(20).mean() == pytest.approx(70, rel=1e-4)
    assert pickle.loads(pickle.dumps(total)).rvs(50_000, 1).mean() == pytest.approx(40, rel=0.02)


def test_the_grid_does_not_lose_a_heavy_tail():
    total = lf.aggregate(50, lf.distribution("lognormal", meanlog=8, sdlog=2))
    assert total.mean() == pytest.approx(1_101_323, abs=1)
    assert total.lev(1e12) == pytest.approx(total.mean(), rel=1e-6)
    assert total.lost_mass < 2e-9
    assert total.lost_mean < 1e-5
    assert "lost mass" in repr(total)


def test_a_large_mean_gives_no_negative_probabilities():
    total = lf.aggregate(lf.distribution("poisson", mean=800), LOGNORMAL)
    x = np.linspace(0, 3e6, 5001)
    cdf = total.cdf(x)
    assert np.diff(cdf).min() > -1e-10
    assert min(cdf.min(), total.pdf(x).min()) >= 0
    assert total.cdf(total.mean()) == pytest.approx(0.5 + total.skewness() / 15.04, abs=5e-4)


def test_claims_on_a_lattice_are_exact():
    total = lf.aggregate(3, lf.empirical([100, 200, 200, 500]))
    cdf = np.cumsum(panjer(3, np.array([0, 0.25, 0.5, 0, 0, 0.25]), 40))
    assert total.cdf(100 * np.arange(40)) == pytest.approx(cdf, abs=1e-9)
    assert (
        total.ppf([0.01, 0.5, 0.99]).tolist()
        == (100 * cdf.searchsorted([0.01, 0.5, 0.99])).tolist()
    )


def test_a_layer_has_atoms_at_nothing_and_at_its_limit():
    burr = lf.distribution("burr", shape1=1.2, shape2=1.5, scale=20_000)
    total = lf.aggregate(1000, burr, deductible=1e6, limit=4e6)
    assert total.mean() == pytest.approx(790_396.75)
    edges = 1e6 + 2000 * (np.arange(2000) + 0.5)
    mass = np.diff(burr.cdf(edges), prepend=0, append=1)
    cdf = np.cumsum(panjer(1000, mass, 5000))
    assert total.cdf(2000 * (np.arange(5000) + 0.5))[::7] == pytest.approx(cdf[::7], abs=2e-5)
    nothing = math.exp(-1000 * burr.sf(1e6))
    assert total.cdf(0) == pytest.approx(nothing)
    assert total.ppf([0.3, cdf[2000] - 0.01]).tolist() == [0, 4e6]
    assert total.var() == pytest.approx(1000 * mass @ (2000 * np.arange(2001.0)) ** 2, rel=1e-5)


def test_counts_of_claims_above_a_deductible_are_not_thinned_twice():
    reach = LOGNORMAL.sf(2000)
    seen = lf.distribution("negative_binomial", size=5, mean=20 * reach)
    from_all = lf.aggregate(NBINOM, LOGNORMAL, deductible=3000, limit=1e4)
    from_seen = lf.aggregate(seen, LOGNORMAL, deductible=3000, limit=1e4, counted_above=2000)
    assert from_seen.mean() == pytest.approx(from_all.mean(), rel=1e-9)
    assert from_seen.ppf([0.5, 0.99]) == pytest.approx(from_all.ppf([0.5, 0.99]), rel=2e-4)


def test_independent_policies_add_up():
    book = lf.aggregate(lf.distribution("geometric", mean=4), LOGNORMAL, policies=5)
    whole = lf.aggregate(NBINOM, LOGNORMAL)
    assert book.ppf([0.1, 0.99]) == pytest.approx(whole.ppf([0.1, 0.99]), rel=1e-4)
    assert book.kurtosis() == pytest.approx(whole.kurtosis())


def test_an_infinite_mean_is_said_and_quantiles_still_hold():
    """A sum of n Lévy claims is n² times one."""
    total = lf.aggregate(3, lf.distribution("inverse_gamma", shape=0.5, scale=0.5))
    assert total.mean() == lf.risk(total, "cte", 0.9) == math.inf
    assert "too heavy to resolve" in total.warnings[0]
    n = np.arange(1, 60)
    for chance in (0.5, 1e-2, 1e-6):
        beyond = stats.poisson.pmf(n, 3) @ stats.levy.sf(total.isf(chance) / n**2)
        assert beyond == pytest.approx(chance, rel=1e-4)


def test_a_tail_that_holds_much_of_the_mean_is_reported():
    total = lf.aggregate(10, lf.distribution("lomax", shape=1.1, scale=1000))
    assert total.mean() == pytest.approx(100_000)
    assert total.lost_mean == pytest.approx(1e-10 ** (0.1 / 1.1), rel=1e-2)
    assert "too heavy to resolve" in total.warnings[0]
    with pytest.raises(lf.InputError, match="too far out"):
        total.isf(1e-13)


def test_counts_with_a_power_tail():
    counts = lf.distribution("discrete_lomax", shape=1.6, rate=0.8)
    total, n = lf.aggregate(counts, lf.distribution("exp", scale=1)), np.arange(1, 2000)
    beyond = counts.pmf(n) @ stats.gamma.sf(total.ppf(0.995), n) + counts.sf(1999)
    assert beyond == pytest.approx(0.005, rel=2e-4)
    assert total.var() == math.inf


def test_a_layer_that_nothing_reaches_costs_nothing():
    total = lf.aggregate(3, lf.empirical([1.5, 2.5]), deductible=10)
    assert (total.mean(), total.std(), total.ppf(0.99), total.lost_mass) == (0, 0, 0, 0)


@pytest.mark.parametrize(
    ("frequency", "severity", "options", "words"),
    [
        (LOGNORMAL, NBINOM, {}, "frequency first"),
        (-1, LOGNORMAL, {}, "above 0"),
        ("poisson", LOGNORMAL, {}, "distribution of counts"),
        (3, [1, 2], {}, "must be a distribution"),
        (3, LOGNORMAL, {"limit": 0}, "limit must"),
        (3, LOGNORMAL, {"deductible": math.nan}, "deductible must"),
        (3, LOGNORMAL, {"policies": 1.5}, "whole number"),
        (3, lf.empirical(lf.Claims([1, 2, 9], limit=5)), {}, "beyond their own limits"),
    ],
)
def test_bad_input_is_refused(frequency, severity, options, words):
    with pytest.raises(lf.InputError, match=words):
        lf.aggregate(frequency, severity, **options)
