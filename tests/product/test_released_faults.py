"""Figures that a release once got wrong."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from real_files import real_claims, real_result, shared
from shell import document, succeed

import lossframe as lf


def test_a_composite_can_be_aggregated():
    severity = lf.fit(real_claims("danish_fire"), "composite(weibull,lomax)").distribution
    draws = severity.rvs((40_000, 30), 1)
    counts = np.random.default_rng(2).poisson(9, (40_000, 1))
    totals = (draws * (np.arange(30) < counts)).sum(axis=1)
    assert lf.aggregate(9, severity).ppf(0.9) == pytest.approx(np.quantile(totals, 0.9), rel=0.02)


def test_a_mean_that_is_finite_only_in_name_is_left_out():
    result = lf.compare(shared("data/us_hurricanes.csv"))
    assert 150 < result.distribution("finite_average").mean() < 400
    assert "ug_gamma" in result.to_dict()["average"]["infinite_mean"]["models"]


def test_a_model_with_next_to_no_weight_decides_no_average():
    x = np.random.default_rng(1).lognormal(7, 0.9, 60)
    result = lf.compare(x, "lognormal,inverse_pareto")
    assert 1e-12 < result["inverse_pareto"].weight < 1e-4
    assert result.average.mean() == pytest.approx(result.best.distribution.mean())


def test_density_piled_on_the_deductible_is_no_fit():
    path = shared("data/norwegian_fire.csv")
    result = lf.compare(path, column="loss", deductible=500, where="year=1979")
    assert result["ug_inverse_gaussian"].status == "failed"
    assert "spike on the amount 500" in result["ug_inverse_gaussian"].note


def test_a_payment_of_zero_is_never_seen():
    terms = {"deductible": [500] * 4 + [1000] * 3, "paid": True}
    claims = lf.Claims([200, 500, 500, 2500, 500, 1500, 3000], **terms)
    assert lf.empirical(claims).sf(1000) == pytest.approx(0.25)


def test_one_low_deductible_leaves_the_rest_to_test():
    x = np.arange(1100.0, 6001, 100)
    result = lf.compare([*x, 300], "gamma", deductible=[1000] * x.size + [250])
    u = result.best.distribution.above(1000).cdf(x)
    steps = np.arange(x.size + 1) / x.size
    assert result.best.criteria["ks"] == pytest.approx(max(*(steps[1:] - u), *(u - steps[:-1])))
    assert any("tested above 1,000" in warning for warning in result.warnings)
    assert "too few different" not in result.verdict


def test_a_limit_or_deductible_missed_by_rounding():
    x = np.minimum(np.arange(500, 15500, 250), 10000.30).astype(np.float32)
    assert lf.compare(x, "gamma", limit=10000.30).to_dict()["data"]["censored"] == 21
    assert lf.Claims(x, deductible=10000.30).n == 21


def test_ties_at_the_deductible_are_given_as_a_cause():
    result = real_result("norwegian_truncated")
    assert any("161 claims equal the deductible" in warning for warning in result.warnings)


@pytest.mark.parametrize("family", ["inverse_pareto", "inverse_exponential", "inverse_gamma"])
def test_an_assumed_tail_index_is_no_finding(family):
    verdict = lf.compare(np.random.default_rng(1).lognormal(18, 2, 200), family).verdict
    assert ("is 1 whatever the claims" in verdict) == (family != "inverse_gamma")


def test_no_chi_square_without_a_degree_of_freedom():
    result = lf.compare([0, 1], "poisson", counts=True, weight=[90, 10])
    assert result.best.criteria["chisq"] is None


@pytest.fixture
def register(tmp_path):
    x = np.random.default_rng(1).pareto(2, 60) * 1e6 + 1.2e6
    x[[4, 9]] = -5
    table = pd.DataFrame({"year": np.repeat([1979.0, 1980.0], 30), "loss": x})
    table.to_csv(tmp_path / "claims.csv", index=False)
    return tmp_path / "claims.csv"


def test_the_first_ten_minutes(register):
    flags = "--deductible 1.2m --limit 3m --drop-above 1bn --by year --families lomax"
    found = document("run", register, *flags.split())
    assert found["data"]["deductible"] == 1.2e6 and found["data"]["censored"] > 0
    assert [segment["key"]["year"] for segment in found["segments"]] == ["1979", "1980"]
    assert "Dropped as negative: rows 6, 11." in found["data"]["notes"]


def test_files_are_written_though_the_pipe_closes(register, tmp_path):
    words = [sys.executable, "-m", "lossframe", "run", register, "--out", tmp_path / "o"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()
    assert (tmp_path / "o" / "report.html").exists()


def test_a_count_of_the_files_own_claims_is_put_on_the_basis_of_the_price(tmp_path):
    rng = np.random.default_rng(1)
    excess, loss = rng.choice([200, 3000], 4000), rng.lognormal(7, 1, 4000)
    seen = loss > excess
    table = {"excess": excess, "loss": np.where(seen, loss, 0), "claims": seen.astype(int)}
    pd.DataFrame(table).to_csv(path := tmp_path / "policies.csv", index=False)
    for name, flags in [
        ("amounts", "--column loss --deductible excess --families lognormal"),
        ("counts", "--column claims --counts --families poisson"),
    ]:
        (tmp_path / name).write_text(succeed("run", path, *flags.split(), "--json").stdout)
    price = ("price", tmp_path / "amounts", "--layer", "5k xs 3k")
    known = document(*price, "--frequency", tmp_path / "counts", "--policies", 4000)
    told = document(*price, "--claims", seen.sum(), "--counted-in-file")
    assert "--counted-in-file" in " ".join(document(*price, "--claims", 9)["warnings"])
    for quote in (known, told):
        assert "multiplied by" in quote["frequency"]["text"]
        assert quote["frequency"]["mean"] == pytest.approx(np.sum(loss > 200), rel=0.1)
        assert quote["layers"][0]["pure_premium"] == pytest.approx(
            np.clip(loss - 3000, 0, 5000).sum(), rel=0.1
        )
    plain = document(*price, "--claims", told["frequency"]["mean"])
    for key in ("std", "risk"):
        ours, direct = (pd.json_normalize(q["layers"][0]["aggregate"]) for q in (told, plain))
        np.testing.assert_allclose(ours.filter(like=key), direct.filter(like=key), rtol=1e-3)
