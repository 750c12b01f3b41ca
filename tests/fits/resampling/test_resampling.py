"""The bootstrap, the holdout and simulation studies."""

import threading

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lossframe as lf
from lossframe._claims.claims import subset
from lossframe._claims.observed import Known, observe
from lossframe._fits.resampling.drawing import Resampler, Simulator
from lossframe._records.codec import plain
from lossframe.plugin import Family, Parameter

rng = np.random.default_rng(0)
X = rng.lognormal(7, 1.2, 500)
TERMS = {"deductible": rng.choice([0, 200, 900], 500), "limit": rng.choice([5e3, np.inf], 500)}


def test_errors_and_p_values_against_scipy():
    fit = lf.compare(X, "lognormal", bootstrap=999).to_dict()["fits"][0]
    assert fit["bootstrap"]["params"]["meanlog"]["se"] == pytest.approx(
        fit["se"]["meanlog"], rel=0.08
    )
    cell = fit["risk"]["var"]["0.99"]
    assert (cell["low"], cell["high"]) == pytest.approx(
        (cell["delta"]["low"], cell["delta"]["high"]), rel=0.05
    )
    for name in ("ks", "cvm", "ad"):
        peer = stats.goodness_of_fit(
            stats.norm, np.log(X), statistic=name, n_mc_samples=1999, rng=1
        )
        assert fit["pvalues"][name] == pytest.approx(peer.pvalue, abs=0.06)


def test_a_wrong_family_is_rejected_and_seldom_wins():
    result = lf.compare(lf.Claims(X, **TERMS), "lognormal,exponential,burr,ELL", bootstrap=99)
    wins = dict(zip(result.table["family"], result.table["wins"], strict=True))
    assert result["exponential"].pvalues["ad"] == 0.01 < result["lognormal"].pvalues["ad"]
    assert sum(wins.values()) == pytest.approx(1)
    assert wins["lognormal"] > 0.5 > 0.05 > wins["exponential"] >= wins["exp_loglogistic"] == 0


def test_the_seed_alone_decides_the_result():
    def run(**options):
        return lf.compare(X, "gamma,burr", bootstrap=60, holdout=0.2, **options).to_json()

    assert run(seed=5, jobs=1) == run(seed=5, jobs=3) != run(seed=6, jobs=1)


def test_a_resample_keeps_each_claim_with_its_terms():
    claims = lf.Claims(X, **TERMS)
    drawn = Resampler(claims, observe(claims, ordered=True)).draw(np.random.default_rng(1))
    rows = np.random.default_rng(1).integers(len(claims), size=len(claims))
    for kind in Known:
        ours, expected = drawn.of(kind), observe(subset(claims, rows)).of(kind)
        np.testing.assert_array_equal([ours.x, ours.weights], [expected.x, expected.weights])


def test_simulated_claims_have_the_terms_of_the_file():
    claims = lf.Claims(X, weight=np.full(500, 40), **TERMS)
    truth, simulator = lf.distribution("gamma", shape=0.7, scale=3000), Simulator(claims)
    drawn = simulator.draw(truth, simulator.chances(rng))
    expected = 40 * np.sum(truth.sf(claims.limit) / truth.sf(claims.deductible))
    assert drawn.n == claims.n
    np.testing.assert_array_equal(drawn.deductibles.weights, observe(claims).deductibles.weights)
    assert abs(drawn.censored.total - expected) < 4 * expected**0.5


def test_failed_refits_are_counted():
    class Fussy(Family):
        name = "fussy"
        parameters = (Parameter("scale", "scale"),)

        def logpdf(self, x, scale):
            return -x / scale - np.log(scale)

        def logsf(self, x, scale):
            return -x / scale

        def objection(self, sample, scale):
            return "too large" if scale > 1.03 * X.mean() else None

    result = lf.compare(X, Fussy(), bootstrap=99)
    counts = result.to_dict()["fits"][0]["bootstrap"]
    assert 10 < counts["failed"] < 60 and 10 < counts["failed_simulations"] < 60
    assert f"fussy ({counts['failed'] + counts['failed_simulations']})" in result.warnings[-1]


@pytest.mark.parametrize("jobs", [1, 2])
def test_progress_is_reported_and_cancelling_stops_the_work(jobs):
    stop, seen = threading.Event(), []

    def progress(stage, done, total):
        seen.append((stage, done, total))
        if stage == "bootstrap" and done:
            stop.set()

    with pytest.raises(lf.Cancelled):
        lf.compare(X, "burr", bootstrap=50_000, jobs=jobs, progress=progress, cancel=stop)
    assert ("fits", 1, 1) in seen and seen[-1][1] < 5000


def test_the_latest_claims_are_judged_by_a_fit_to_the_rest():
    table = pd.DataFrame({"when": pd.date_range("2020-01-01", periods=500), "loss": X})
    result = lf.compare(
        table, "gamma,lognormal", column="loss", date="when", holdout=0.2, holdout_latest=True,
        rank_by="holdout_nll", bootstrap=99,
    )  # fmt: skip
    logs = np.log(X[:400])
    early = stats.lognorm(logs.std(), scale=np.exp(logs.mean()))
    document = result.to_dict()
    held = plain(result["lognormal"]._record.holdout)
    assert result.table["holdout_nll"].is_monotonic_increasing
    assert held["nll"] == pytest.approx(-early.logpdf(X[400:]).sum())
    assert held["statistic"] == pytest.approx(stats.kstest(X[400:], early.cdf).statistic)
    assert held["quantiles"]["0.9"] == pytest.approx(early.ppf(0.9))
    assert document["holdout"]["quantiles"]["0.9"] == pytest.approx(np.quantile(X[400:], 0.9))
    assert 0.01 <= held["p"] <= 1
    assert result["lognormal"].params == pytest.approx(lf.fit(X, "lognormal").params)


def test_a_random_holdout_splits_the_claims_of_a_row():
    claims = lf.Claims([1, 2, 3, 5, 8], weight=[100, 300, 200, 300, 100])
    section = lf.compare(claims, "gamma", holdout=0.15).to_dict()["holdout"]
    assert (section["fitted"], section["held_out"]) == (850, 150)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bootstrap": 20}, "at least 39 replicates"),
        ({"bootstrap": 99, "confidence": 0.99}, "at least 199 replicates"),
        ({"holdout": 0.01}, "at least 1,000 claims"),
        ({"holdout": 1.5}, "between 0 and 1"),
        ({"rank_by": "holdout_nll"}, "holdout=0.15"),
        ({"holdout": 0.2, "holdout_latest": True}, "date="),
        ({"seed": -1}, "seed="),
        ({"jobs": 0}, "jobs="),
        ({"rank_by": "bci"}, "Did you mean"),
        ({"levels": [0.5, 1]}, "between 0 and 1"),
        ({"levles": 0.5}, "levles"),
    ],
)
def test_bad_options_say_what_is_needed(options, message):
    with pytest.raises(lf.InputError, match=message):
        lf.compare(X, "gamma", **options)


def test_a_study_finds_the_known_bias_of_a_lognormal():
    study = lf.study("lognormal", {"meanlog": 3, "sdlog": 2}, n=10, replicates=1500, levels=0.5)
    assert study["status"] == {"ok": 1500, "boundary": 0, "failed": 0}
    assert study["worse_than_truth"] == 0
    assert study["params"]["sdlog"]["mean"] == pytest.approx(
        2 * stats.chi(9).mean() / 10**0.5, rel=0.02
    )
    covered = 1 - 2 * stats.t(9).sf(stats.norm.ppf(0.975) * 0.9**0.5)
    assert study["params"]["meanlog"]["coverage"] == pytest.approx(covered, abs=0.025)


@pytest.mark.parametrize("name", ["E-LN", "E-IW", "E-IP", "E-PL", "E-IPL"])
def test_the_published_simulation_loses_no_fit(name):
    names = ("rate", "meanlog", "sdlog") if name == "E-LN" else ("rate", "shape", "scale")
    study = lf.study(name, dict.fromkeys(names, 5), replicates=60, risk=[])
    assert study["status"]["failed"] == study["worse_than_truth"] == 0
