"""Weights, tests and intervals that every run gives."""

import math

import numpy as np
import pytest
from msgspec.structs import astuple
from real_files import real_result
from scipy import optimize, stats

import lossframe as lf
from lossframe._fits.ranking.nesting import chi_square_sf

X = np.random.default_rng(0).lognormal(7, 1.2, 600)
Z = stats.norm.ppf(0.975)


def test_weights_count_one_distribution_once():
    alone = lf.compare(X, "burr,lognormal,lomax")
    named = lf.compare(X, "ELL,gpd,burr,E-PL,lognormal,lomax")
    shares = np.exp([(alone.best.criteria["bic"] - fit.criteria["bic"]) / 2 for fit in alone])
    np.testing.assert_allclose([fit.weight for fit in alone], shares / shares.sum())
    assert sum(fit.weight for fit in named) == pytest.approx(1)
    assert named["ELL"].weight == named["burr"].weight == pytest.approx(alone["burr"].weight / 3)
    assert named["ELL"].rank > named["burr"].rank
    assert named["gpd"].note == "the same distribution as lomax"


@pytest.mark.parametrize(
    ("rank_by", "weight_by"), [("aic", "aic"), ("AICc", "aicc"), ("ad", "bic")]
)
def test_ranking_and_weighting_criteria(rank_by, weight_by):
    first, second = lf.compare(X, "burr,loglogistic", rank_by=rank_by)
    assert first.criteria[rank_by.lower()] < second.criteria[rank_by.lower()]
    lead = second.criteria[weight_by] - first.criteria[weight_by]
    assert first.weight / second.weight == pytest.approx(math.exp(lead / 2))


def test_likelihood_ratios_of_the_density_hazard_families():
    tests = {(t["larger"], t["smaller"]): t for t in real_result("us_indemnity").to_dict()["tests"]}
    tails = {
        "inverse_weibull": 372.69,
        "inverse_pareto": 6.44,
        "paralogistic": 1.24,
        "inverse_paralogistic": 3.03,
        "lognormal": 4.56,
    }
    for tail, statistic in tails.items():
        test = tests[f"exp_{tail}", tail]
        assert (round(test["statistic"], 2), test["df"]) == (statistic, 1)
        assert test["p"] == pytest.approx(stats.chi2(1).sf(test["statistic"]))


def test_an_edge_halves_the_p_value_and_a_missing_family_is_bridged():
    x = lf.distribution("lomax", shape=15, scale=100).rvs(500, 0)
    edge, bridged = sorted(
        lf.compare(x, "lomax,exponential,trgamma").to_dict()["tests"], key=lambda t: t["df"]
    )
    assert edge["p"] == pytest.approx(stats.chi2(1).sf(edge["statistic"]) / 2)
    assert (bridged["larger"], bridged["df"], bridged["edge"]) == ("transformed_gamma", 2, False)


@pytest.mark.parametrize("df", range(1, 7))
def test_chi_square_tail(df):
    for statistic in (0.01, 3.0, 400.0):
        assert chi_square_sf(statistic, df) == pytest.approx(
            stats.chi2(df).sf(statistic), rel=1e-12
        )


def test_delta_and_wald_intervals_of_a_lognormal():
    fit = lf.compare(X, "lognormal").best
    (meanlog, sdlog), z, n = fit.params.values(), stats.norm.ppf(0.99), X.size
    spread = sdlog * math.sqrt((1 + z**2 / 2) / n)
    cell = fit.risk["var"]["0.99"]
    assert np.log([cell["low"], cell["high"]]) == pytest.approx(
        meanlog + z * sdlog + np.array([-Z, Z]) * spread, rel=1e-6
    )
    assert fit.wald()["meanlog"]["high"] == pytest.approx(meanlog + Z * sdlog / math.sqrt(n))
    assert fit.wald()["sdlog"]["p_one"] == pytest.approx(
        2 * stats.norm.sf(math.log(sdlog) * math.sqrt(2 * n)), rel=1e-2
    )
    np.testing.assert_allclose(fit.corr, np.eye(2), atol=1e-4)


def test_a_mean_that_may_be_infinite_has_no_upper_bound():
    fit = lf.compare(lf.distribution("lomax", shape=1.15, scale=100).rvs(300, 2), "lomax").best
    assert 1 < fit.params["shape"] < 1 + Z * fit.se["shape"]
    cell = fit.risk["cte"]["0.99"]
    assert cell["low"] < cell["value"] < cell["high"] == math.inf


def test_a_boundary_fit_takes_the_intervals_of_its_limit():
    result = lf.compare(np.arange(100, 1001, 100), "burr,weibull", levels=0.9)
    assert result["burr"].risk["var"]["0.9"] == pytest.approx(
        result["weibull"].risk["var"]["0.9"], rel=1e-3
    )


def test_a_figure_that_runs_away_with_a_boundary_fit_has_no_interval():
    fit = real_result("danish_fire")["ug_gamma"]
    assert fit.status == "boundary"
    assert fit.risk["cte"]["0.99"]["low"] is None and fit.risk["var"]["0.99"]["low"] > 0


@pytest.mark.parametrize("deductible", [0, 600])
def test_profiles_against_a_direct_search(deductible):
    x = X[deductible < X][:80]
    fit = lf.fit(lf.Claims(x, deductible=deductible), "weibull")

    def nll(shape, scale):
        law = stats.weibull_min(shape, scale=scale)
        return -np.sum(law.logpdf(x) - law.logsf(deductible))

    def rise(function):
        return (
            optimize.minimize_scalar(function, bounds=(-6, 12), options={"xatol": 1e-9}).fun
            - fit.nll
        )

    for shape in fit.profile("shape"):
        assert rise(lambda u, shape=shape: nll(shape, math.exp(u))) == pytest.approx(
            Z**2 / 2, abs=1e-4
        )
    for amount in fit.profile(0.99):

        def at_quantile(u, amount=amount):
            shape = math.exp(u / 6)
            return nll(shape, ((amount**shape - deductible**shape) / math.log(100)) ** (1 / shape))

        assert rise(at_quantile) == pytest.approx(Z**2 / 2, abs=1e-4)


def test_a_profile_is_open_where_the_likelihood_never_falls_enough():
    fit = lf.compare(np.arange(100, 1001, 100), "lomax,exponential", profile="shape,0.9")["lomax"]
    low, high = fit.profile("shape")
    assert 0 < low < high == math.inf
    assert astuple(fit._record.profile["shape"]) == (pytest.approx(low), math.inf)
    with pytest.raises(lf.InputError, match="Did you mean 'shape'"):
        fit.profile("shap")


def test_the_average_is_the_mixture_by_weight():
    result = lf.compare(X, "lognormal,burr,ELL,loglogistic")
    average, x = result.average, np.array([1e-3, 900, 1e6])
    for method in ("pdf", "cdf", "sf", "lev"):
        expected = sum(fit.weight * getattr(fit.distribution, method)(x) for fit in result)
        np.testing.assert_allclose(getattr(average, method)(x), expected, rtol=1e-5)
    cell = result.to_dict()["average"]["risk"]["var"]["0.99"]
    assert average.cdf(cell["value"]) == pytest.approx(0.99, abs=1e-12)
    assert cell["low"] < cell["value"] < cell["high"]


def test_a_light_model_with_no_mean_neither_vanishes_nor_hides_the_rest():
    result = lf.compare(X[:150], "lognormal,loglogistic,inverse_pareto")
    section, weight = result.to_dict()["average"], result["inverse_pareto"].weight
    assert weight < 0.01 and result.average.mean() == math.inf
    assert section["infinite_mean"] == {"models": ["inverse_pareto"], "weight": weight}
    cell = section["risk"]["cte"]["0.99"]
    assert cell["value"] == math.inf
    assert cell["finite"]["value"] == pytest.approx(
        lf.risk(result.distribution("finite_average"), "cte", 0.99)
    )


def test_tail_diagnostics():
    tail = lf.compare(X, "gamma").to_dict()["tail"]
    assert len(tail["hill"]) > 30 and len(tail["gpd"]) > 4
    for excess, hill in zip(tail["mean_excess"], tail["hill"], strict=True):
        above = X[hill["threshold"] < X]
        assert hill["claims"] == above.size
        assert excess["value"] == pytest.approx(above.mean() - hill["threshold"])
        assert hill["shape"] == pytest.approx(np.log(above / hill["threshold"]).mean())
    row = tail["gpd"][0]
    assert row["shape"] == pytest.approx(
        stats.genpareto.fit(X[row["threshold"] < X], floc=row["threshold"])[0], abs=1e-3
    )


def test_the_verdict_says_when_the_best_is_rejected_and_poor_in_the_tail():
    good, poor = (
        lf.compare(X, "lognormal,gamma").verdict,
        lf.compare(X, "gamma,exponential").verdict,
    )
    assert (
        "lognormal is the best" in good and "No fit test rejects" in good and "poor fit" not in good
    )
    assert (
        "Even the best model is rejected" in poor
        and "poor fit in the tail, which it understates" in poor
    )


@pytest.mark.parametrize("jobs", [1, 3])
def test_segments_are_runs_of_their_own_and_a_small_one_stops_nothing(jobs):
    labels = ["tiny"] * 2 + ["a", "b"] * 299
    result = lf.compare(X, "gamma,lognormal", by=labels, jobs=jobs)
    a, _, tiny = result.segments
    assert a.best.params == lf.compare(X[2::2], "gamma,lognormal").best.params
    assert not tiny.fits and "Too few claims" in tiny.warnings[0]
    assert "not fitted" in repr(result)
