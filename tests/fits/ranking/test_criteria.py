"""Criteria and empirical figures, against their textbook forms."""

import itertools
import math

import numpy as np
import pytest
from real_files import real_result
from scipy import integrate, stats

import lossframe as lf

rng = np.random.default_rng(0)
X = np.round(rng.lognormal(5, 1, 400)) + 1


def textbook(u):
    u, n = np.sort(u), len(u)
    odd = 2 * np.arange(1, n + 1) - 1
    return {
        "ks": stats.kstest(u, "uniform").statistic,
        "cvm": stats.cramervonmises(u, "uniform").statistic,
        "ad": -n - np.mean(odd * (np.log(u) + np.log1p(-u[::-1]))) if u[0] else None,
        "ad_tail": n / 2 - 2 * u.sum() - np.mean(odd * np.log1p(-u[::-1])),
    }


@pytest.mark.parametrize("x", [X, rng.lognormal(5, 1, 80_000)], ids=["tied", "large"])
def test_complete_claims(x):
    fit = lf.compare(x, "lognormal").best
    n, u = x.size, stats.norm(*fit.params.values()).cdf(np.log(x))
    deviance = 2 * fit.nll
    information = {
        "aic": deviance + 4,
        "aicc": deviance + 4 + 12 / (n - 3),
        "bic": deviance + 2 * math.log(n),
    }
    assert fit.criteria == pytest.approx({"nll": fit.nll, **information, **textbook(u)}, rel=1e-7)


def test_claims_at_the_deductible_leave_only_ad():
    x = np.append(X[X > 100], [100] * 7)
    result = lf.compare(lf.Claims(x, deductible=100), "lognormal")
    law = stats.norm(*result.best.params.values())
    u = 1 - law.sf(np.log(x)) / law.sf(np.log(100))
    expected = textbook(u) | {"ad": textbook(u[x > 100])["ad"]}
    assert {name: result.best.criteria[name] for name in expected} == pytest.approx(expected)
    assert "AD leaves out 7 claims" in result.to_dict()["fits"][0]["remarks"][0]


def product_limit(claims):
    seen = np.minimum(claims.amounts, claims.limit)
    events = seen[claims.amounts < claims.limit]
    x = np.unique(events)
    at_risk = [np.sum((claims.deductible <= v) & (seen >= v)) for v in x]
    return x, np.cumprod([1 - np.sum(events == v) / r for v, r in zip(x, at_risk, strict=True)])


def test_deductibles_and_limits_against_the_integrals():
    claims = lf.Claims(
        X[:120], deductible=rng.choice([20.5, 60, 150], 120), limit=rng.choice([400, 700], 120)
    )
    x, survival = product_limit(claims)
    np.testing.assert_allclose(lf.empirical(claims).sf(x), survival)
    fit = lf.compare(claims, "gamma").best
    u = np.append(0, fit.distribution.above(20.5).cdf(x))
    steps = list(zip(itertools.pairwise(u), 1 - np.append(1, survival), strict=False))
    weights = {
        "cvm": lambda v: 1,
        "ad": lambda v: 1 / (v * (1 - v)),
        "ad_tail": lambda v: 1 / (1 - v),
    }
    for name, weight in weights.items():
        pieces = [
            integrate.quad(lambda v, f=f, w=weight: (f - v) ** 2 * w(v), *ends)[0]
            for ends, f in steps
        ]
        assert fit.criteria[name] == pytest.approx(claims.n * sum(pieces), rel=1e-7)


def test_the_product_limit_estimate_is_scipys():
    limit = rng.choice([200, 500, np.inf], X.size)
    peer = stats.ecdf(stats.CensoredData.right_censored(np.minimum(X, limit), limit <= X)).sf
    np.testing.assert_allclose(
        lf.empirical(lf.Claims(X, limit=limit)).sf(X), peer.evaluate(X), atol=1e-14
    )


def test_figures_that_the_data_cannot_fix_are_unknown():
    document = lf.compare(lf.Claims(X, limit=500), "gamma", levels=[0.5, 0.99]).to_dict()
    assert document["empirical"]["var"] == {"0.5": np.sort(X)[199], "0.99": None}
    assert document["empirical"]["cte"] == {"0.5": None, "0.99": None}
    assert document["fits"][0]["risk"]["var"]["0.99"]["arp"] is None
    assert any("say nothing beyond 500" in warning for warning in document["warnings"])


def test_a_gap_in_cover_ends_what_is_known():
    d = lf.empirical(lf.Claims([1, 2, 3, 4, 50, 60], deductible=[0, 0, 0, 0, 40, 40]))
    assert d.sf(3) == pytest.approx(0.25)
    assert math.isnan(d.sf(45)) and math.isnan(d.mean())


@pytest.mark.parametrize("level", [0.001, 0.5, 0.9, 0.95, 0.99, 0.9999])
@pytest.mark.parametrize("x", [X, X[:21], np.minimum(X, 300)], ids=["tied", "on a claim", "capped"])
def test_empirical_risk(x, level):
    var = np.quantile(x, level)
    above = x[x > var * (1 + 1e-12)]
    assert lf.risk(lf.empirical(x), "var", level) == pytest.approx(var, rel=1e-12)
    assert lf.risk(lf.empirical(x), "cte", level) == pytest.approx(
        above.mean() if above.size else var
    )


def test_empirical_risk_of_us_indemnity():
    result = real_result("us_indemnity")
    empirical = result.to_dict()["empirical"]
    assert empirical["var"] == pytest.approx({"0.95": 170.4, "0.99": 475.055}, abs=5e-4)
    assert empirical["cte"] == pytest.approx({"0.95": 373.811, "0.99": 739.617}, abs=5e-4)
    assert result["burr"].risk["var"]["0.99"]["arp"] == pytest.approx(0.409, abs=5e-4)


def test_a_level_beyond_the_data_is_flagged():
    assert "0.999 lies beyond the data" in lf.compare(X, "gamma", levels="0.9,0.999").warnings[-1]


def test_the_kernel_estimate_is_a_mixture_of_lognormals():
    d = lf.kde(X)
    peer = stats.gaussian_kde(np.log(X), d.bandwidth / np.log(X).std(ddof=1))
    x = np.array([10, 150, 3000.0])
    np.testing.assert_allclose(d.pdf(x), peer(np.log(x)) / x, rtol=1e-5)
    assert d.mean() == pytest.approx(X.mean() * math.exp(d.bandwidth**2 / 2), rel=1e-7)
    np.testing.assert_allclose(d.cdf(d.ppf([1e-9, 0.5, 0.99])), [1e-9, 0.5, 0.99], rtol=1e-9)


def test_the_kernel_estimate_keeps_within_its_deductible_and_limit():
    claims = lf.Claims(X, deductible=100, limit=600)
    d, steps = lf.kde(claims), lf.empirical(claims)
    assert (d.cdf(100), d.sf(600)) == pytest.approx((0, steps.sf(600)))
    assert integrate.quad(d.pdf, 100, 600)[0] == pytest.approx(steps.cdf(600), rel=1e-6)
    assert d.lev(600) == pytest.approx(steps.lev(600), rel=0.02)
    assert math.isnan(d.mean()) and math.isnan(d.ppf(0.99))


def test_references_are_priced_and_take_no_rank():
    result = lf.compare(X, "kde,gamma,empirical")
    assert [fit.family for fit in result] == ["gamma"]
    cell = result.to_dict()["references"]["kde"]["risk"]["var"]["0.99"]
    assert cell["value"] == pytest.approx(lf.kde(X).ppf(0.99))


def test_the_saved_steps_price_like_the_claims():
    x = rng.lognormal(5, 2, 50_000)
    saved = lf.compare(x, "lognormal").distribution("empirical")
    assert saved.x.size < 2000
    for limit in (100, 1e4, math.inf):
        assert saved.lev(limit) == pytest.approx(np.minimum(x, limit).mean(), rel=1e-4)
