"""One likelihood for every family, and the search that maximises it."""

import math

import numpy as np
import pytest
from cases import BUILT, PLAIN, UNIMODAL
from scipy import optimize, stats

import lossframe as lf


def incomplete(losses, rng, weights=False):
    """The claims that three deductibles and two limits let through."""
    deductible = rng.choice([0, *np.quantile(losses, [0.05, 0.2])], losses.size)
    limit = rng.choice([np.quantile(losses, 0.93), np.inf], losses.size)
    weight = rng.integers(1, 4, losses.size) if weights else None
    return lf.Claims(losses, deductible=deductible, limit=limit, weight=weight)


def plain_nll(d, claims):
    limit = np.inf if claims.limit is None else claims.limit
    x = np.minimum(claims.amounts, limit)
    terms = np.where(claims.amounts < limit, d.logpdf(x), d.logsf(x))
    terms -= 0 if claims.deductible is None else d.logsf(claims.deductible)
    return -math.fsum(terms * (1 if claims.weight is None else claims.weight))


@pytest.mark.parametrize("size", [60, 3000, 120_000])
def test_optimum_and_covariance_against_scipy(size):
    rng = np.random.default_rng(size)
    claims = incomplete(stats.fisk(1.7, scale=900).rvs(size, rng), rng, weights=True)
    fit = lf.fit(claims, "loglogistic")

    def nll(p):
        return plain_nll(stats.fisk(p[0], scale=p[1]), claims)

    best = np.array(list(fit.params.values()))
    assert fit.nll == pytest.approx(nll(best), abs=1e-6)
    steps = np.diag(best * 1e-3)
    hessian = [
        [sum(a * b * nll(best + a * u + b * v) for a in (1, -1) for b in (1, -1)) for v in steps]
        for u in steps
    ] / (4e-6 * np.outer(best, best))
    np.testing.assert_allclose(fit.cov, np.linalg.inv(hessian), rtol=1e-3)
    slope = [(nll(best + u / 10) - nll(best - u / 10)) / (u.sum() / 5) for u in steps]
    assert slope @ fit.cov @ slope < 1e-6


RECOVERED = [
    *{case.name: case for case in reversed(PLAIN) if case.name not in ("pareto1", "gpd")}.values(),
    *UNIMODAL,
    *BUILT,
]


@pytest.mark.parametrize("case", RECOVERED, ids=str)
@pytest.mark.parametrize("whole", [True, False], ids=["complete", "incomplete"])
def test_a_family_recovers_its_own_parameters(case, whole):
    truth, rng = case.distribution, np.random.default_rng(7)
    losses = truth.rvs(4000, rng)
    claims = lf.Claims(losses) if whole else incomplete(losses, rng)
    fit = lf.fit(claims, case.name)
    if "at=50" in case.name:  # one claim in a million lies in this splice's tail
        assert fit.status == "failed" and "on each side of 50" in fit.note
        return
    assert fit.nll == pytest.approx(plain_nll(fit.distribution, claims), abs=1e-6)
    # A searched threshold lies on a grid, which need not hold the true one.
    assert (
        -12 * ("splice" in case.name) - 1e-6 < plain_nll(truth, claims) - fit.nll < 6 + 1.5 * fit.k
    )
    if fit.status == "ok" and not case.name.startswith(("splice", "mixture")):
        for name, true in truth.params.items():
            assert abs(fit.params[name] - true) < 5 * fit.se[name] * max(
                true / fit.params[name], 1
            ), name


def test_weights_are_repeated_rows():
    rng = np.random.default_rng(0)
    x, weight = rng.lognormal(5, 1, 80), rng.integers(1, 6, 80)
    weighted = lf.compare(lf.Claims(x, weight=weight, deductible=20, limit=900), "burr,gamma")
    repeated = lf.compare(lf.Claims(np.repeat(x, weight), deductible=20, limit=900), "burr,gamma")
    for a, b in zip(weighted, repeated, strict=True):
        assert (a.params, a.criteria) == (pytest.approx(b.params), pytest.approx(b.criteria))


def test_paid_amounts_are_net_of_the_deductible():
    x = np.random.default_rng(0).lognormal(7, 1, 300) + 100
    net = lf.fit(lf.Claims(x - 100, deductible=100, limit=4900, paid=True), "weibull")
    assert net.params == pytest.approx(
        lf.fit(lf.Claims(x, deductible=100, limit=5000), "weibull").params
    )


def test_fixed_parameters_are_not_counted():
    x = np.random.default_rng(0).lognormal(7, 1, 300)
    fit, nested = lf.fit(x, "burr", fixed={"shape1": 1}), lf.fit(x, "loglogistic")
    assert (fit.k, fit.params["shape1"], fit.se["shape1"]) == (2, 1, None)
    assert (fit.nll, fit.se["shape2"]) == pytest.approx((nested.nll, nested.se["shape"]), rel=1e-4)
    whole = lf.fit(x, "gamma", fixed={"shape": 2, "scale": 500})
    assert (whole.k, whole.status) == (0, "ok")
    assert whole.nll == pytest.approx(-stats.gamma(2, scale=500).logpdf(x).sum())


def test_large_unsorted_claims_give_the_same_fit_as_a_run():
    x = lf.distribution("burr", shape1=2, shape2=1.5, scale=1000).rvs(200_000, 0)
    before = x.copy()
    fit, in_run = lf.fit(x, "burr"), lf.compare(x, "burr").best
    assert fit.nll == pytest.approx(
        -stats.burr12(*map(fit.params.get, ("shape2", "shape1")), scale=fit.params["scale"])
        .logpdf(x)
        .sum(),
        abs=1e-6,
    )
    assert (fit.nll, fit.params) == (
        pytest.approx(in_run.nll, abs=1e-6),
        pytest.approx(in_run.params, rel=1e-6),
    )
    np.testing.assert_array_equal(x, before)


def test_pareto1_counts_its_threshold_only_when_it_is_estimated():
    x = 500 * (1 + np.random.default_rng(0).pareto(1.5, 200))
    free, given = lf.fit(x, "pareto1"), lf.fit(lf.Claims(x, deductible=500), "pareto1")
    assert (free.k, free.params["threshold"], given.k, given.params["threshold"]) == (
        2,
        x.min(),
        1,
        500,
    )
    assert given.params["shape"] == pytest.approx(1 / np.log(x / 500).mean(), rel=1e-8)


@pytest.mark.parametrize("shape", [-0.4, 0.0, 0.6])
def test_gpd_of_either_sign(shape):
    x = stats.genpareto(shape, 100, 30).rvs(3000, 1)
    fit = lf.fit(lf.Claims(x, deductible=100), "gpd")
    peer = stats.genpareto(*stats.genpareto.fit(x, shape, floc=100, scale=30))
    assert fit.status == "ok"
    assert -1e-3 < fit.nll + peer.logpdf(x).sum() < 1e-8


def test_gpd_stops_at_the_uniform_and_is_no_spike():
    uniform = lf.fit(np.arange(1.0, 21), "gpd")
    assert (uniform.status, uniform.params["shape"]) == ("boundary", -1)
    assert uniform.nll == pytest.approx(20 * math.log(20))
    x = np.append([100.0] * 30, 100 + np.random.default_rng(0).exponential(50, 170))
    assert lf.fit(lf.Claims(x, deductible=100), "gpd").params["scale"] > 10


@pytest.mark.parametrize(
    "name",
    [
        "burr",
        "transformed_beta",
        "inverse_transformed_gamma",
        "E-IW",
        "E-PL",
        "E-IPL",
        "weibull_pareto",
    ],
)
def test_a_sharp_edge_at_the_smallest_claim_is_found(name):
    """Rounded claims have a heap at the bottom, where these families can become a Pareto."""
    x = np.ceil(np.random.default_rng(3).lognormal(6.5, 1.3, 400) / 250) * 250
    fit = lf.fit(x, name)
    assert fit.status == "boundary"
    assert not any(se for key, se in fit.se.items() if key.endswith("scale"))
    assert fit.nll < lf.fit(x, "pareto1").nll + 0.02


def test_claims_that_barely_vary():
    x = 1e6 + np.arange(100, 1001, 100)
    fit = lf.fit(x, "gamma")
    assert fit.status == "ok"
    assert fit.nll == pytest.approx(-stats.norm(x.mean(), x.std()).logpdf(x).sum(), abs=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_no_other_optimiser_improves_a_fit(seed):
    rng = np.random.default_rng(seed)
    claims = incomplete(
        rng.lognormal(8, rng.uniform(0.5, 2), 150) + rng.pareto(1.2, 150) * 1e3, rng
    )
    name = ("burr", "inverse_burr", "E-IP", "beta_prime")[seed % 4]
    fit = lf.fit(claims, name)

    def nll(logs):
        params = dict(zip(fit.params, np.exp(np.clip(logs, -14, 30)), strict=True))
        return plain_nll(lf.distribution(name, **params), claims)

    starts = [np.log(list(fit.params.values())), [0, 0, 8]]
    assert all(optimize.minimize(nll, s, method="Nelder-Mead").fun > fit.nll - 1e-5 for s in starts)


@pytest.mark.parametrize(
    ("claims", "message"),
    [
        ([], "Too few"),
        ([1, 2, 3], "at least 4"),
        (lf.Claims([5, 6, 7, 8], limit=5), "at its limit"),
    ],
)
def test_claims_that_cannot_be_fitted_are_refused(claims, message):
    with pytest.raises(lf.InputError, match=message):
        lf.fit(claims, "burr")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [4, 10])
def test_a_transformed_beta_is_no_worse_than_its_pareto_limit(seed):
    x = 1000 + 2500 * np.random.default_rng(seed).pareto(3, 30_000)
    shape = 1 / np.log(x / x.min()).mean()
    limit = -stats.pareto.logpdf(x, shape, scale=x.min()).sum()
    assert lf.fit(x, "transformed_beta").nll < limit + 0.01
