"""Small inputs on which other fitting tools go wrong."""

import math

import numpy as np
import pytest
from real_files import real_result

import lossframe as lf
from lossframe.plugin import Family, Parameter

LARGE = np.random.default_rng(1).lognormal(18, 2, 200)
EVEN = np.arange(100, 1001, 100)


@pytest.mark.parametrize("unit", [1, 1e-9, 1e6])
def test_large_amounts_in_any_currency(unit):
    fit, base = lf.fit(LARGE * unit, "burr"), lf.fit(LARGE, "burr")
    assert fit.nll - 200 * math.log(unit) == pytest.approx(3975.843, abs=1e-3)
    expected = {**base.params, "scale": base.params["scale"] * unit}
    assert fit.params == pytest.approx(expected, rel=1e-7)


def test_standard_errors_of_large_amounts():
    fit = lf.fit(LARGE, "gamma")
    assert fit.params == pytest.approx({"shape": 0.35898, "scale": 1.01956e9}, rel=2e-5)
    assert fit.se == pytest.approx({"shape": 0.0288, "scale": 1.454e8}, rel=2e-3)


def test_a_winner_with_no_mean_is_called_out_beside_its_near_ties():
    result = lf.compare(LARGE, rank_by="aic")
    assert result.best.family == "inverse_pareto"
    lead = result["lognormal"].criteria["aic"] - result.best.criteria["aic"]
    assert lead == pytest.approx(2.4, abs=0.05)
    assert result.best.risk["cte"]["0.99"]["value"] == math.inf
    assert "mean is infinite" in result.verdict
    assert "cannot tell it apart" in result.verdict and "CTE 99% runs from" in result.verdict


@pytest.mark.parametrize(
    ("name", "nll", "limit", "runaway"),
    [("lomax", 73.099, "exponential", "shape"), ("burr", 70.522, "Weibull", "shape1")],
)
def test_no_finite_maximum(name, nll, limit, runaway):
    fit = lf.fit(EVEN, name)
    assert (fit.status, round(fit.nll, 3)) == ("boundary", nll)
    assert limit in fit.note
    assert fit.se[runaway] is None and fit.se["scale"] is None
    assert all(map(math.isfinite, fit.params.values()))


def test_the_parameter_that_stays_put_keeps_the_error_of_the_limit():
    assert lf.fit(EVEN, "burr").se["shape2"] == pytest.approx(
        lf.fit(EVEN, "weibull").se["shape"], rel=1e-3
    )


def test_deductible_and_limit():
    losses = np.random.default_rng(1).lognormal(8, 1.5, 500)
    fit = lf.fit(
        lf.Claims(np.minimum(losses[losses > 2000], 50_000), deductible=2000, limit=50_000),
        "lognormal",
    )
    assert (*fit.params.values(), fit.nll) == pytest.approx((7.599, 1.485, 2912.373), abs=1e-3)


def test_survival_that_underflows_at_the_deductible():
    claims = lf.Claims(1e6 + EVEN, deductible=1e6)
    fit = lf.fit(claims, "exponential")
    assert (fit.params["scale"], fit.nll) == pytest.approx((550, 73.099), abs=1e-3)
    cte = lf.compare(claims, "exponential").best.risk["cte"]["0.95"]["value"]
    assert cte - 1e6 == pytest.approx(550 * (1 + math.log(20)), rel=1e-6)


def test_quadrature_reaches_the_tail():
    d = lf.distribution("lognormal", meanlog=10, sdlog=2)
    assert lf.risk(d, "cte", 0.99) == pytest.approx(6_055_789.8, abs=0.05)


def test_an_infinite_figure_is_infinite():
    d = lf.distribution("lomax", shape=0.9, scale=1000)
    assert lf.risk(d, "var", 0.99) == pytest.approx(165_810.05, abs=0.005)
    assert d.mean() == d.var() == lf.risk(d, "tvar", 0.99) == math.inf


def test_a_limited_mean_at_shape_one():
    assert lf.distribution("lomax", shape=1, scale=1000).lev(1e6) == pytest.approx(
        6908.7548, abs=5e-5
    )


def test_far_tails():
    d = lf.distribution("gamma", shape=2, scale=1)
    assert d.logsf(800) == pytest.approx(-793.31414, abs=5e-6)
    assert d.isf(1e-18) == pytest.approx(45.281269, abs=5e-7)


def test_anderson_darling_with_an_outlier():
    fit = lf.compare([*range(10, 1000, 10), 1e6], "exponential").best
    assert fit.criteria["ad"] == pytest.approx(186.694, abs=5e-4)


def test_the_count_in_the_empirical_tail():
    document = lf.compare(np.arange(100, 2001, 100), "gamma", levels=0.9).to_dict()
    assert document["empirical"]["cte"]["0.9"] == pytest.approx(1950, rel=1e-12)


def test_zeros_are_dropped_for_every_family():
    result = lf.compare([0, 0, 120, 450, 900, 2300, 7800])
    assert result.to_dict()["data"]["dropped"] == {"zero": 2}
    assert {fit.n for fit in result} == {5}
    assert [
        fit.family for fit in result if fit.status == "failed" and "spike" not in fit.note
    ] == []


@pytest.mark.parametrize("call", [lf.compare, lambda x: lf.fit(x, "gamma")])
def test_nothing_to_fit(call):
    with pytest.raises(lf.LossframeError, match="All amounts are equal"):
        call([500] * 5)


def test_heaps_are_named():
    [warning] = real_result("french_motor").warnings
    assert "1,204" in warning and "fit tests" in warning


def test_one_failure_does_not_spoil_the_batch():
    class Broken(Family):
        name = "broken"
        parameters = (Parameter("scale", "scale"),)

        def logpdf(self, x, scale):
            raise ZeroDivisionError("the real cause")

    result = lf.compare(LARGE, [Broken(), "gamma"])
    assert [(f.family, f.status, f.rank) for f in result] == [
        ("gamma", "ok", 1),
        ("broken", "failed", None),
    ]
    assert result["broken"].note == "ZeroDivisionError: the real cause"
    with pytest.raises(lf.FitError, match="the real cause"):
        _ = result["broken"].distribution
