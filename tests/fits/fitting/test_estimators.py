"""Estimators other than maximum likelihood."""

import numpy as np
import pytest
from partial_claims import TRUTH, simulated
from real_files import shared
from scipy import optimize, stats
from shell import document, refusal, succeed

import lossframe as lf
from lossframe.plugin import Estimator

X = TRUTH.rvs(300, random_state=1)


@pytest.mark.parametrize(
    ("method", "params"),
    [
        ("moments", [0.224531, 1.410567]),
        ("quantiles(0.8,0.9)", [0.355512, 1.058684]),
        ("distance(cvm)", [0.645347, 0.546013]),
        ("distance(ad)", [0.701697, 0.649152]),
    ],
)
def test_reference_fits(method, params):
    fit = lf.fit(
        lf.read(shared("data/danish_dated.csv"), column="loss"), "lognormal", method=method
    )
    assert list(fit.params.values()) == pytest.approx(params, abs=1e-6)
    assert (fit.method, set(fit.se.values())) == (method, {None})


@pytest.mark.parametrize("name", ["gamma", "lomax", "inverse_gamma", "burr", "sqrt(gamma)"])
@pytest.mark.parametrize("unit", [1, 1e9])
def test_moments_match(name, unit):
    fit = lf.fit(X * unit, name, method="moments")
    for order in range(1, fit.k + 1):
        assert fit.distribution.moment(order) == pytest.approx(
            np.mean((X * unit) ** order), rel=1e-6
        )


def test_quantiles_match_above_a_deductible_and_under_a_limit():
    claims = lf.Claims(X, deductible=500, limit=30_000)
    fit = lf.fit(claims, "weibull", method="quantiles(0.3,0.8)")
    seen = lf.empirical(claims).ppf([0.3, 0.8])
    assert fit.distribution.above(500).ppf([0.3, 0.8]) == pytest.approx(seen)


def test_the_least_ks_lies_at_a_kink():
    def ks(p):
        return stats.kstest(
            X, stats.lognorm(p[1], scale=np.exp(p[0])).cdf, method="asymp"
        ).statistic

    peer = optimize.minimize(ks, [8, 1.2], method="Nelder-Mead")
    assert ks(list(lf.fit(X, "lognormal", method="distance(ks)").params.values())) < peer.fun + 1e-5


@pytest.mark.parametrize("kind", ["bands", "open", "ceiling", "overlapping"])
def test_a_distance_suits_amounts_known_in_part(kind):
    fit = lf.fit(simulated(kind, 3000), "lognormal", method="distance(ad)")
    assert fit.params == pytest.approx({"meanlog": 8, "sdlog": 1.2}, abs=0.08)


def test_counts_fixed_parameters_and_atoms():
    counts = np.random.default_rng(1).negative_binomial(2, 0.4, 500)
    law = lf.fit(counts, "negative_binomial", method="moments").distribution
    assert (law.mean(), law.var()) == pytest.approx((counts.mean(), counts.var()))
    fit = lf.fit([*X, *[999] * 50], "gamma", method="moments", fixed={"shape": 2}, atoms=999)
    assert fit.params["scale"] == pytest.approx(X.mean() / 2)


@pytest.mark.parametrize(
    ("claims", "name", "method", "words"),
    [
        (np.arange(100.0, 200), "lomax", "moments", "no parameters match"),
        (X, "inverse_pareto", "moments", "infinite or undefined"),
        (simulated("bands"), "gamma", "moments", "do not fix their moments"),
        (lf.Claims(X, limit=9000), "gamma", "moments", "do not fix their moments"),
        (simulated("bands"), "gamma", "quantiles(0.5,0.9)", "their 50% quantile"),
        (X, "burr", "quantiles(0.8,0.9)", "makes 3, not 2"),
        (X, "gamma", "distance(chisq)", "chisq does not apply"),
        ([0, 1, 1, 2, 5, 3], "poisson", "quantiles", "move in jumps"),
    ],
)
def test_a_method_that_cannot_apply_says_why(claims, name, method, words):
    fit = lf.fit(claims, name, method=method)
    assert fit.status == "failed"
    assert words in fit.note


@pytest.mark.slow
def test_a_run_offers_nothing_that_needs_a_maximum_of_the_likelihood(tmp_path):
    result = lf.compare(X, "exponential,gamma", method="moments", bootstrap=39, out=tmp_path)
    found = lf.load(tmp_path).to_dict()
    assert (found["settings"]["rank_by"], found["average"], found["tests"]) == ("cvm", None, [])
    for fit in result:
        assert fit.weight is None
        assert not {"aic", "aicc", "bic"} & fit.criteria.keys()
    assert result["exponential"].se["scale"] == pytest.approx(X.std() / X.size**0.5, rel=0.3)
    assert "Fitted by moments" in (tmp_path / "report.html").read_text("utf-8")
    for ask in (lambda: result.average, lambda: result.best.profile("scale")):
        with pytest.raises(lf.InputError, match="method="):
            ask()


def test_a_strangers_estimator():
    class LogMoments(Estimator):
        name, solves = "log_moments", True

        def misfit(self, problem):
            seen = [problem.empirical.moment(k) for k in (0.25, 0.5)]
            return lambda law: np.log([law.moment(k) for k in (0.25, 0.5)]) - np.log(seen)

    fit = lf.fit(X, "weibull", method=LogMoments())
    assert fit.distribution.moment(0.5) == pytest.approx(np.sqrt(X).mean())
    assert "gave 2 numbers, not 1" in lf.fit(X, "exponential", method=LogMoments()).note


def test_from_the_shell(tmp_path):
    np.savetxt(path := tmp_path / "claims.csv", X, "%.2f", header="amount", comments="")
    run = "run", path, "--families", "gamma,lognormal", "--method"
    assert document(*run, "Distance( ADR )")["settings"]["rank_by"] == "ad_tail"
    assert "Fitted by moments" in succeed(*run, "moments").stdout
    assert "assumes a maximum" in refusal(*run, "moments", "--rank-by", "bic")
    assert "Did you mean 'moments'" in refusal(*run, "momnets")
    assert "one fit test" in refusal(*run, "distance(bic)")
    assert "levels between 0 and 1" in refusal(*run, "quantiles(80,90)")
