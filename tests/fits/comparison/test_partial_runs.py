"""Whole runs on amounts that are known in part: tables, warnings, resampling and saving."""

import numpy as np
import pandas as pd
import pytest
from partial_claims import EDGES, KINDS, TRUTH, simulated, table
from shell import document, refusal, succeed

import lossframe as lf
from lossframe._claims.observed import Known, observe
from lossframe._distributions.registry.loading import registry
from lossframe._fits.fitting.estimate import estimate
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.resampling.drawing import Resampler, Simulator
from lossframe.plugin import family

LAW = lf.distribution("lognormal", meanlog=8, sdlog=1.2)
FAMILIES = "lognormal,weibull"


@pytest.mark.parametrize("kind", KINDS)
def test_a_run_recovers_the_truth_and_survives_saving(kind, tmp_path):
    result = lf.compare(simulated(kind, 1500), FAMILIES, holdout=0.2)
    assert result.best.family == "lognormal"
    assert "rejected" not in result.verdict
    assert "poor fit" not in result.verdict
    result.save(tmp_path / "result.json")
    loaded = lf.load(tmp_path / "result.json")
    assert loaded.to_json() == result.to_json()
    for figure in (lambda d: d.ppf(0.5), lambda d: d.ppf(0.99), lambda d: d.layer(2e4, 1e4)):
        found = result.figure(figure, 0.999)
        assert found == loaded.figure(figure, 0.999)
        assert found.low < figure(LAW) < found.high
        assert found.value == pytest.approx(figure(LAW), rel=0.3)


@pytest.mark.parametrize(
    "kind", ["bands", *(pytest.param(k, marks=pytest.mark.slow) for k in KINDS[1:])]
)
def test_the_report_is_drawn(kind, tmp_path):
    lf.compare(simulated(kind), FAMILIES, out=tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count("<svg") >= 12
    assert "could not be drawn" not in page
    assert ("Turnbull" in page) == (kind not in ("open", "ceiling", "ceilings"))


def test_what_the_bands_leave_unknown_is_shown_as_unknown():
    found = lf.compare(table([0, 100, 500, 2000, 9000], [50, 30, 15, 5]), FAMILIES).to_dict()
    summary = found["data"]["summary"]
    assert summary["count"] == found["data"]["banded"] == 100
    assert {summary[key] for key in ("sum", "mean", "sd", "median", "max")} == {None}
    assert found["empirical"]["var"]["0.95"] is None
    assert "The sum lies between 20,500 and 95,000." in found["data"]["notes"][0]


def test_a_ceiling_leaves_no_empirical_figure_and_says_what_it_hides():
    result = lf.compare(simulated("ceiling", 3000), "lognormal")
    assert result.to_dict()["empirical"]["var"]["0.95"] is None
    assert any("No loss over 20,000" in warning for warning in result.warnings)
    hidden = result._models.hidden_by_ceilings(LAW)
    assert hidden == pytest.approx(TRUTH.sf(20_000) / TRUTH.cdf(20_000))


def test_open_claims_bring_a_warning():
    assert "not claims development" in lf.compare(simulated("open"), "gamma").warnings[0]


@pytest.mark.parametrize("step", [250, 1000, 5000])
def test_rounding_is_noticed_and_the_advice_silences_it(step):
    x = np.ceil(TRUTH.rvs(500, random_state=1) / step) * step
    assert any(f"rounded='up:{step}' " in w for w in lf.compare(x, "gamma").warnings)
    assert not any("--rounded" in w for w in lf.compare(x, "gamma", rounded=f"up:{step}").warnings)


@pytest.mark.parametrize("decimals", [2, 0, -1])
def test_rounding_that_does_not_matter_is_not(decimals):
    assert not lf.compare(TRUTH.rvs(3000, random_state=1).round(decimals), "gamma").warnings


def test_a_table_that_starts_above_zero():
    claims = table([1000, 2000, 5000, 9000, 50_000], [50, 30, 15, 5])
    assert "add deductible=1000" in lf.compare(claims, "gamma").warnings[0]


def test_amounts_off_the_grid_stay_exact():
    x = TRUTH.rvs(3000, random_state=1)
    x[::2] = x[::2].round(-3)
    seen = observe(lf.Claims(x, rounded=1000))
    assert (seen.exact.total, seen.bands.total) == (1500, 1500)


def shares(observed):
    return [observed.of(kind).total / observed.n for kind in Known]


@pytest.mark.parametrize("kind", KINDS)
def test_simulated_and_resampled_files_are_recorded_as_the_file_is(kind):
    claims, rng = simulated(kind, 4000), np.random.default_rng(1)
    seen, simulator = observe(claims, ordered=True), Simulator(claims)
    for drawn in (simulator.draw(LAW, simulator.chances(rng)), Resampler(claims, seen).draw(rng)):
        assert shares(drawn) == pytest.approx(shares(seen), abs=0.03)
        assert drawn.exact.x.max(initial=0) <= seen.ceiling
        if kind in ("bands", "small banded"):
            assert set(drawn.bands.ends) == set(seen.bands.ends)
        if seen.bands.size:
            widths = [
                np.average(o.bands.ends - o.bands.x, weights=o.bands.weights) for o in (drawn, seen)
            ]
            assert widths[0] == pytest.approx(widths[1], rel=0.1)


def refitted(observed):
    seen = Experience(observed)
    found = estimate(family("lognormal"), seen)
    return registry().criteria["cvm"].value(found.evidence(seen)), found.distribution


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_simulated_files_give_a_statistic_the_size_that_real_ones_do(kind):
    real, copied = [], []
    for seed in range(150):
        claims, rng = simulated(kind, seed=seed), np.random.default_rng(seed)
        (statistic, fitted), simulator = refitted(observe(claims, True)), Simulator(claims)
        real.append(statistic)
        copied.append(refitted(simulator.draw(fitted, simulator.chances(rng)))[0])
    assert 0.7 < np.mean(real) / np.mean(copied) < 1.25
    assert lf.compare(simulated(kind, 1500), "exponential", bootstrap=39).best.pvalues["ad"] < 0.05


@pytest.mark.slow
@pytest.mark.parametrize(
    "terms",
    [
        {"rounded": "up:1000"},
        {"rounded": 2000, "deductible": 700, "limit": 10_000},
        {"bands": EDGES[1:-1], "limit": 30_000},
        {"open": 0.3},
        {"ceiling": 15_000, "deductible": 200},
    ],
    ids=str,
)
def test_a_study_shows_no_bias_and_the_stated_coverage(terms):
    found = lf.study("lognormal", LAW.params, n=600, replicates=150, risk="var", jobs=1, **terms)
    assert found["status"]["ok"] == 150
    for row in found["params"].values():
        assert abs(row["bias"]) < 0.3 * row["rmse"]
        assert row["coverage"] >= 0.9


@pytest.mark.slow
def test_from_the_shell(tmp_path):
    x = TRUTH.rvs(400, random_state=1)
    rows = {"amount": x.round(-3), "state": ["open", "shut", "shut", "shut"] * 100}
    rows |= {"day": np.datetime64("2020-01-01") + np.arange(400) * 3}
    pd.DataFrame(rows).to_csv(path := tmp_path / "claims.csv", index=False)
    flags = ["--rounded", "1k", "--open", "state=open", "--date", "day", "--by", "year"]
    flags += ["--column", "amount", "--families", FAMILIES, "--trend", "5%"]
    found = document("run", path, *flags)
    assert found["data"]["open"] + found["data"]["banded"] == found["data"]["n"]
    assert [bool(segment["recommended"]) for segment in found["segments"]] == [True] * 4
    assert "Known only within a band" in succeed("run", path, *flags, "--full").stdout
    assert "--open is a share" in refusal("study", "gamma", "shape=2,scale=9", "--open", "2")


def test_claims_over_a_threshold_keep_their_own_ceilings():
    claims = lf.Claims(
        [100, 400, 900, 2000, 100],
        upper=[100, 1600, 900, 2000, 1600],
        ceiling=[3000, 3000, 5000, np.inf, 5000],
    )
    over = observe(claims, ordered=True).above(800)
    assert dict(zip(over.windows.ends, over.windows.weights, strict=True)) == pytest.approx(
        {3000: 0.5, 5000: 1.25}
    )
    assert (over.n, over.deductibles.total) == pytest.approx((2.75, 1))


@pytest.mark.parametrize("kind", ["bands", "ceiling"])
def test_a_layer_is_priced(kind):
    result = lf.compare(simulated(kind, 3000), FAMILIES)
    loss = result.price(lf.Layer(20_000, 10_000), 10).expected_loss
    assert loss.low < 10 * LAW.layer(20_000, 10_000) < loss.high
