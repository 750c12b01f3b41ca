"""The claims' own distribution in bands, and the fit tests against it."""

import numpy as np
import pytest
from partial_claims import EDGES, TRUTH, simulated, table
from scipy import stats

import lossframe as lf


def textbook(lower, upper, deductible, ceiling, x):
    """Turnbull's own rounds, on a full matrix of the claims by the amounts `x`."""
    holds = (x > lower[:, None]) & (x <= upper[:, None]) | (x == upper[:, None])
    admits = (x > deductible[:, None]) & (x <= ceiling[:, None])
    mass = np.full(x.size, 1 / x.size)
    for _ in range(4000):
        mass = mass * (holds.T @ (1 / (holds @ mass)) + ~admits.T @ (1 / (admits @ mass)))
        mass /= mass.sum()
    return 1 - np.cumsum(mass)


@pytest.mark.parametrize("seed", range(4))
def test_against_the_textbook_rounds(seed):
    rng, n = np.random.default_rng(seed), 150
    x = rng.integers(1, 13, n).astype(float)
    lower = np.where(rng.random(n) < 0.3, x, np.maximum(x - rng.integers(1, 4, n), 0))
    upper = np.where(lower == x, x, np.minimum(x + rng.integers(0, 3, n), 12))
    deductible = np.where((lower > 3) & (rng.random(n) < 0.4), 2.5, 0.0)
    ceiling = np.where((upper < 9) & (rng.random(n) < 0.3), 9.5, np.inf)
    found = lf.empirical(lf.Claims(lower, upper=upper, deductible=deductible, ceiling=ceiling))
    at = np.arange(1.0, 13)
    np.testing.assert_allclose(
        found.sf(at), textbook(lower, upper, deductible, ceiling, at), atol=2e-4
    )


def test_against_scipy_with_open_claims():
    rng = np.random.default_rng(1)
    x, is_open = TRUTH.rvs(80, random_state=rng), rng.random(80) < 0.3
    peer = stats.ecdf(stats.CensoredData.right_censored(x, is_open)).sf
    upper = np.where(is_open, np.inf, x)
    for claims in (lf.Claims(x, open=is_open), lf.Claims(x * (1 - 1e-9), upper=upper)):
        at = np.sort(x[~is_open])
        np.testing.assert_allclose(lf.empirical(claims).sf(at), peer.evaluate(at), atol=1e-12)


def test_what_lies_inside_a_band_is_unknown():
    steps = lf.empirical(table([0, 100, 500, np.inf], [50, 30, 20]))
    assert steps.sf([0, 100, 500]) == pytest.approx([1, 0.5, 0.2])
    unknown = [steps.sf(50), steps.sf(600), steps.ppf(0.6), steps.mean(), steps.lev(500)]
    assert np.isnan(unknown).all()


def test_fine_rounding_leaves_figures_known():
    x = TRUTH.rvs(500, random_state=1) + 200
    steps = lf.empirical(lf.Claims(x.round(), rounded=1))
    assert steps.mean() == pytest.approx(x.mean(), rel=1e-4)
    assert steps.above(5000).mean() == pytest.approx(x[x > 5000].mean(), rel=1e-4)
    assert lf.risk(steps, "cte", 0.9) == pytest.approx(np.sort(x)[-50:].mean(), rel=1e-4)


def test_a_gap_in_cover_ends_what_is_known():
    claims = lf.Claims(
        [0, 100, 1000, 2000, 3000],
        upper=[100, 200, 2000, 3000, 9000],
        weight=[2, 2, 30, 20, 9],
        deductible=[0, 0, 1000, 1000, 1000],
    )
    assert lf.empirical(claims).sf(100) == pytest.approx(0.5)
    assert np.isnan(lf.empirical(claims).sf(2000))
    assert any("tested above 1,000" in w for w in lf.compare(claims, "lognormal").warnings)


def test_statistics_of_a_table():
    claims = simulated("bands", 2000)
    fit = lf.compare(claims, "gamma").best
    cdf = fit.distribution.cdf(EDGES)
    seen = np.append(0, np.cumsum(claims.weight)) / claims.n
    u = (np.arange(400_000) + 0.5) / 400_000
    squares = claims.n * (np.interp(u, cdf, seen) - u) ** 2
    assert fit.criteria == pytest.approx(
        fit.criteria
        | {
            "chisq": stats.chisquare(claims.weight, claims.n * np.diff(cdf)).statistic,
            "ks": np.abs(seen - cdf).max(),
            "cvm": squares.mean(),
            "ad": np.mean(squares / u / (1 - u)),
            "ad_tail": np.mean(squares / (1 - u)),
        },
        rel=1e-5,
    )


@pytest.mark.parametrize("share_banded", [1, 0.5])
def test_narrow_bands_give_the_usual_statistics(share_banded):
    x = TRUTH.rvs(200, random_state=2)
    upper = x * (1 + 1e-9 * (np.arange(200) < 200 * share_banded))
    exact, banded = (lf.compare(c, "gamma").best.criteria for c in (x, lf.Claims(x, upper=upper)))
    for name in ("ks", "cvm", "ad", "ad_tail"):
        assert banded[name] == pytest.approx(exact[name], rel=1e-4)


def test_under_a_ceiling_the_model_is_cut_off_too():
    claims = simulated("ceiling")
    fit = lf.compare(claims, "gamma").best
    u = fit.distribution.cdf(claims.amounts) / fit.distribution.cdf(20_000)
    assert fit.criteria["ks"] == pytest.approx(stats.kstest(u, "uniform").statistic)
    assert fit.criteria["cvm"] == pytest.approx(stats.cramervonmises(u, "uniform").statistic)
    on_it = lf.Claims([*claims.amounts, 20_000], ceiling=20_000)
    assert lf.compare(on_it, "gamma").best.criteria["ad"] == pytest.approx(fit.criteria["ad"], 0.2)
