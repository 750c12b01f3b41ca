import math

import numpy as np
import pytest
from click.testing import CliRunner
from real_files import rows, shared
from scipy import optimize, stats

import lossframe as lf
from lossframe._interface.shell import commands
from lossframe_plugins.counts.pareto import frequency_method

FILES = {
    "singapore_counts": ("singapore_motor_counts.csv", None),
    "singapore_exposure": ("singapore_motor_counts.csv", "exposure"),
    "swedish_bus_counts": ("swedish_bus_counts.csv", None),
}
REFERENCE = [
    row
    for name in ("best_fits", "built_fits")
    for row in rows(f"reference/{name}.csv")
    if row["case"] in FILES
]


def policies(size, seed=0):
    rng = np.random.default_rng(seed)
    exposure = rng.uniform(0.05, 2, size)
    counts = rng.poisson(0.6 * exposure * rng.gamma(2, 0.5, size))
    return lf.Claims(counts, counts=True, exposure=exposure)


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: f"{row['case']}-{row['family']}")
def test_reaches_the_reference_fit(row):
    file, exposure = FILES[row["case"]]
    claims = lf.read(shared(f"data/{file}"), counts=True, column="claims", exposure=exposure)
    assert lf.fit(claims, row["family"]).nll == pytest.approx(float(row["nll"]), abs=0.01)


@pytest.mark.parametrize("family", ["negative_binomial", "pig", "zero_inflated(poisson)"])
def test_rounding_error_never_beats_the_poisson(family):
    poisson, fit = lf.fit([2, 3] * 20, "poisson"), lf.fit([2, 3] * 20, family)
    assert poisson.nll == pytest.approx(58.069, abs=1e-3)
    assert fit.status == "boundary"
    assert "poisson" in fit.note.lower()
    assert poisson.nll <= fit.nll < poisson.nll + 1e-4


@pytest.mark.parametrize(("trials", "prob"), [(3, 0.9), (12, 0.4), (300, 0.3)])
def test_binomial_trials_are_the_best_whole_number(trials, prob):
    x = np.random.default_rng(1).binomial(trials, prob, 400)
    tried = np.arange(x.max(), 3000)
    values, weights = np.unique(x, return_counts=True)
    nlls = -stats.binom.logpmf(values, tried[:, None], x.mean() / tried[:, None]) @ weights
    fit = lf.fit(x, "binomial")
    assert (fit.status, fit.k, fit.params["trials"]) == ("ok", 2, tried[nlls.argmin()])
    nlls = -stats.binom.logpmf(values, tried[:, None], 0.2) @ weights
    assert lf.fit(x, "binomial", fixed={"prob": 0.2}).params["trials"] == tried[nlls.argmin()]


def test_trials_are_searched_inside_a_builder():
    rng = np.random.default_rng(3)
    x = rng.binomial(15, 0.3, 3000) * (rng.random(3000) > 0.4)
    pinned = [lf.fit(x, "zero_inflated(binomial)", fixed={"trials": n}) for n in range(12, 30)]
    best = min(pinned, key=lambda fit: fit.nll)
    assert lf.fit(x, "zero_inflated(binomial)").params == pytest.approx(best.params, rel=1e-4)


def test_an_overdispersed_binomial_is_a_boundary_fit():
    x = [0, 0, 0, 1, 1, 2, 5, 9]
    fit = lf.fit(x, "binomial")
    assert (fit.status, fit.se) == ("boundary", {"trials": None, "prob": None})
    assert 0 <= fit.nll - lf.fit(x, "poisson").nll < 1e-6


def test_the_frequency_method_recovers_exact_shares():
    d = lf.distribution("discrete_lomax", shape=1.7, rate=0.4)
    assert frequency_method(*d.pmf([0, 1])) == pytest.approx((1.7, 0.4))
    assert frequency_method(0.1, 0.5) is None


def test_the_location_is_the_smallest_count_and_is_counted():
    x = lf.distribution("DGP", shape=2, rate=0.2, location=5).rvs(500, 1)
    fit = lf.fit(x, "DGP")
    assert (fit.k, fit.params["location"]) == (3, 5)
    assert fit.nll == pytest.approx(lf.fit(x - 5, "discrete_lomax").nll)


def test_zero_modified_is_the_share_of_zeros_and_the_truncated_fit():
    x = lf.distribution("zero_modified(nbinom)", size=2, mean=4, p0=0.05).rvs(2000, 1)
    expected = {**lf.fit(x[x > 0], "zero_truncated(nbinom)").params, "p0": np.mean(x == 0)}
    assert lf.fit(x, "zero_modified(nbinom)").params == pytest.approx(expected, rel=1e-4)
    assert "zero_modified" in lf.fit(x, "zero_truncated(poisson)").note


def test_many_distinct_exposures_give_the_exact_optimum():
    claims = policies(30_000)

    def nll(logs):
        size, mean = np.exp(logs)
        p = size / (size + mean * claims.exposure)
        return -stats.nbinom.logpmf(claims.amounts, size, p).sum()

    fit = lf.fit(claims, "negative_binomial")
    found = np.log(list(fit.params.values()))
    assert fit.nll == pytest.approx(nll(found), abs=1e-7)
    assert optimize.minimize(nll, found, options={"maxiter": 3}).fun > fit.nll - 1e-6


def test_expected_frequencies_and_chi_square_allow_for_exposure():
    claims = policies(3000)
    result = lf.compare(claims, "poisson,discrete_lomax,zero_truncated(poisson)")
    document, counts = result.to_dict(), claims.amounts.astype(int)
    observed, means = np.bincount(counts), result.best.params["mean"] * claims.exposure
    expected = stats.poisson.pmf(np.arange(observed.size)[:, None], means).sum(axis=1)
    expected[-1] += 3000 - expected.sum()
    assert document["frequencies"]["observed"] == observed.tolist()
    assert document["fits"][0]["expected"] == pytest.approx(expected, rel=1e-5)
    last = np.flatnonzero(np.cumsum(expected[::-1])[::-1] >= 5)[-1]
    pooled = (np.append(cells[:last], cells[last:].sum()) for cells in (observed, expected))
    assert result.best.criteria["chisq"] == pytest.approx(stats.chisquare(*pooled)[0], rel=1e-5)
    assert result.best.risk["cte"]["0.99"]["arp"] is None
    assert all("exposure" in fit.note for fit in result.fits[1:])


@pytest.mark.parametrize(
    "x", [[0, 1, 2, 29, 29], [0, 0, 3, 30, 1e9], [5000, 5100, 5200, 5201, 5300]]
)
def test_cells_are_few_and_hold_every_row(x):
    document = lf.compare(x, "negative_binomial").to_dict()
    cells = document["frequencies"]
    assert cells["counts"][0] == 0
    assert len(cells["counts"]) == len(cells["labels"]) <= 30
    assert cells["observed"] == np.histogram(x, [*cells["counts"], math.inf])[0].tolist()
    assert sum(document["fits"][0]["expected"]) == pytest.approx(5)


def test_a_table_of_frequencies_is_the_same_as_its_rows():
    weight = [500, 120, 40, 9, 3]
    table = lf.compare(np.arange(5), counts=True, weight=weight, rank_by="chisq")
    spelled_out = lf.compare(np.repeat(np.arange(5), weight), counts=True, rank_by="chisq")
    assert [(f.family, f.criteria) for f in table] == [(f.family, f.criteria) for f in spelled_out]


def test_poisson_is_tested_on_the_edge_of_its_extensions():
    tests = lf.compare(policies(500), "poisson,nbinom,pig,zero_inflated(poisson)").to_dict()[
        "tests"
    ]
    assert [test["edge"] for test in tests] == [True] * 3
    assert [t["p"] for t in tests] == pytest.approx(
        [stats.chi2.sf(t["statistic"], 1) / 2 for t in tests]
    )


def test_bootstrap_and_holdout_reject_only_the_wrong_model():
    result = lf.compare(policies(2000), "poisson,nbinom", bootstrap=39, holdout=0.5)
    assert result["poisson"].pvalues["chisq"] == 1 / 40
    assert result["nbinom"].pvalues["chisq"] > 0.05
    assert result.to_dict()["fits"][0]["holdout"]["p"] > 0.05


def test_simulation_follows_each_rows_exposure():
    rng = np.random.default_rng(0)
    exposure, chances = rng.uniform(0.01, 40, 2000), rng.random(2000)
    draws = lf.distribution("poisson", mean=0.3)._draws_at(np.log(chances), exposure)
    assert draws.tolist() == stats.poisson.isf(chances, 0.3 * exposure).tolist()


def test_a_study_of_counts_covers_the_truth():
    findings = lf.study("nbinom", {"size": 2, "mean": 5}, n=400, replicates=60)
    assert findings["status"]["ok"] == 60
    assert findings["params"]["size"]["coverage"] > 0.85
    assert findings["risk"]["cte"]["0.99"]["coverage"] > 0.85
    assert findings["risk"]["var"]["0.99"]["intervals"] == 0


def run(text, *flags):
    return CliRunner().invoke(commands, ["run", "-", "--counts", "--column", "n", *flags], text)


def test_the_terminal_shows_frequencies_and_segments():
    claims = policies(300)
    lines = (
        f"{x:g},{e},{'ab'[i % 2]}"
        for i, (x, e) in enumerate(zip(claims.amounts, claims.exposure, strict=True))
    )
    done = run("n,years,kind\n" + "\n".join(lines), "--exposure", "years", "--by", "kind", "--full")
    assert done.exit_code == 0
    assert "Observed and expected frequencies" in done.stdout
    assert "Segments" in done.stdout
    assert max(map(len, done.stdout.splitlines())) <= 80


@pytest.mark.parametrize(
    ("row", "words"), [("1.5,1", "whole"), ("-1,1", "whole"), ("2,0", "exposure")]
)
def test_bad_counts_are_refused_by_row(row, words):
    done = run(f"n,years\n0,1\n1,1\n{row}\n0,1\n2,1\n0,1\n", "--exposure", "years")
    assert done.exit_code == 2
    assert words in done.stderr
    assert "4" in done.stderr
