"""The intervals of families, and what a quote says of its own figures."""

import numpy as np
import pytest
from real_files import shared
from scipy import stats
from shell import document, succeed
from two_classes import run, secura, two_classes

import lossframe as lf


def test_a_familys_interval_is_near_the_profile_likelihoods():
    job = ["run", shared("inputs/xl_claims.csv"), "--deductible", "500k", "--date", "Loss date"]
    found = document(*job, "--families", "lognormal", "--layer", "1m xs 1m")["pricing"]
    loss = found["layers"][0]["expected_annual_loss"]
    assert (loss["low"], loss["high"]) == pytest.approx((1.26e6, 2.59e6), rel=0.08)


def test_on_complete_claims_a_familys_interval_is_the_exact_one():
    """Twice the total of exponential claims over their scale is chi-squared."""
    x = np.random.default_rng(5).exponential(1000, 200)
    loss = lf.compare(x, "exponential").price("2k xs 3k", 1).expected_loss
    scales = 2 * x.sum() / stats.chi2.ppf([0.975, 0.025], 400)
    ends = scales * (np.exp(-3000 / scales) - np.exp(-5000 / scales))
    assert (loss.low, loss.high) == pytest.approx(ends, rel=0.06)


def test_a_family_on_its_boundary_still_has_an_interval():
    """These claims are lighter than an exponential, to which the Lomax therefore tends."""
    x = 1000 * stats.weibull_min(1.1).ppf((np.arange(300) + 0.5) / 300)
    result = lf.compare(x, "lomax,exponential", layer="1k xs 1k", frequency=1, model="lomax")
    assert result["lomax"].status == "boundary"
    assert "lomax lacks standard errors" in " ".join(result.to_dict()["pricing"]["warnings"])
    loss, paid = result.price("1k xs 1k", 1, model="lomax").expected_loss, np.clip(x - 1e3, 0, 1e3)
    error = paid.std() / np.sqrt(x.size)
    assert (loss.low, loss.high) == pytest.approx(loss.value + np.array([-2, 2]) * error, rel=0.07)


def test_an_infinite_load_says_why_and_what_to_use():
    flags = ["--layer", "unlimited xs 10m", "--tail-index", "1.8..2.1", "--loading"]
    pricing = secura(*flags, "sd(0.1)")["pricing"]
    assert pricing["layers"][0]["loaded_premium"] == "inf"
    assert any("variance" in w and "'cte(0.9)'" in w for w in pricing["warnings"])
    assert secura(*flags, "cte(0.9)")["pricing"]["layers"][0]["loaded_premium"] < 1e9


def test_an_unlimited_layer_above_the_largest_claim_is_warned_of():
    layers = ["unlimited xs 1bn", "unlimited xs 50k"]
    found = run(two_classes(), "lognormal", layer=layers).to_dict()["pricing"]["warnings"]
    [warning] = [one for one in found if "largest claim" in one]
    assert layers[0] in warning and layers[1] not in warning


def test_the_as_if_table_has_the_figures_of_the_chart(tmp_path):
    volume = dict(zip(range(2015, 2026), [1] * 10 + [2], strict=True))
    run(frame := two_classes(), "lognormal", layer="50k xs 50k", volume=volume, out=tmp_path)
    first = (frame.loss[:300] - 50e3).clip(0, 50e3).sum()
    for text in (succeed("price", tmp_path).stdout, (tmp_path / "report.html").read_text("utf-8")):
        assert "As if: at volume" in text
        assert f"{round(first, -3):,.0f}" in text and f"{round(2 * first, -3):,.0f}" in text
