"""Figures of a quote against arithmetic that owes nothing to the code that makes them."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from shell import document, succeed

import lossframe as lf

CLAIMS = pd.DataFrame(
    [
        (2020, 150, 1), (2020, 260, 2), (2020, 900, 1), (2020, 110, 3),
        (2021, 190, 4), (2021, 320, 1), (2021, 130, 2),
        (2022, 450, 3), (2022, 120, 1), (2022, 240, 1),
    ],
    columns=["year", "loss", "number"],
)  # fmt: skip
VOLUME = pd.DataFrame(
    {"year": range(2020, 2024), "premium": [50, 80, 100, 100], "reported": [1, 1, 0.5, None]}
)


def layer_row(layer, **options):
    terms = {"column": "loss", "date": "year", "deductible": 100, "layer": layer}
    return lf.compare(CLAIMS, "pareto1", **terms, **options).to_dict()["pricing"]["layers"][0]


@pytest.mark.parametrize(
    ("layer", "options", "years"),
    [
        ("300 xs 200", {}, [60 + 300, 120, 250 + 40]),
        ("300 xs 200, aad 150", {}, [210, 0, 140]),
        ("300 xs 200, aad 100, aal 200", {}, [200, 20, 190]),
        ("300 xs 200, no reinstatement", {}, [300, 120, 290]),
        ("300 xs 200", {"weight": "number"}, [2 * 60 + 300, 120, 3 * 250 + 40]),
        ("300 xs 200", {"inflation": "10%"}, [86 + 300, 9 + 152, 295 + 64]),
        ("300 xs 200", {"above": 250}, [60 + 300, 120, 250]),
    ],
)
def test_the_burning_cost(layer, options, years):
    row = layer_row(layer, **options)
    assert [year["loss"] for year in row["as_if"]] == pytest.approx(years)
    assert row["burning_cost"] == pytest.approx(np.mean(years))


def test_the_burning_cost_at_volume_is_scaled_before_the_annual_terms():
    row = layer_row("300 xs 200, aad 130", volume=VOLUME)
    years = [360 / 0.5 - 130, 120 / 0.8 - 130, 290 / 0.5 - 130]
    assert [year["at_volume"] for year in row["as_if"]] == pytest.approx(years)
    assert row["burning_cost_at_volume"] == pytest.approx(np.mean(years))
    assert row["burning_cost"] == pytest.approx((230 + 0 + 160) / 3)


def counted(counts):
    """A layer that every claim uses up, so that its annual loss is the number of claims."""
    years = np.repeat(2000 + np.arange(len(counts)), counts)
    loss = 100 * (1 + np.random.default_rng(0).pareto(2, years.size))
    frame = pd.DataFrame({"year": years, "loss": loss})
    found = lf.compare(frame, "pareto1", date="year", deductible=100, layer="1 xs 50")
    return found.to_dict()["pricing"]


def test_years_that_vary_widely_are_negative_binomial():
    counts = np.random.default_rng(1).negative_binomial(6, 6 / 106, 40)
    pricing = counted(counts)
    annual = pricing["layers"][0]["aggregate"]
    assert pricing["frequency"]["model"] == "negative_binomial"
    assert annual["std"] == pytest.approx(counts.std(ddof=1), rel=0.12)
    ends = pricing["frequency"]["interval"]
    error = counts.std(ddof=1) / np.sqrt(counts.size)
    assert ends["high"] - ends["low"] == pytest.approx(2 * 1.96 * error, rel=0.2)


def test_steady_years_are_poisson():
    pricing = counted([100, 95, 108, 104, 91, 99, 103, 100] * 3)
    assert pricing["frequency"]["model"] == "poisson"
    assert pricing["layers"][0]["aggregate"]["std"] == pytest.approx(10.2, rel=0.05)


def test_a_result_of_counts_brings_its_doubt(tmp_path):
    counts = np.random.default_rng(2).poisson(0.4, 200)
    lf.compare(counts, "poisson").save(saved := tmp_path / "counts.json")
    lf.compare(CLAIMS.loss, "pareto1", deductible=100).save(tmp_path / "result.json")
    flags = ["--layer", "1 xs 50", "--frequency", saved, "--policies", 1000]
    loss = document("price", tmp_path, *flags)["layers"][0]["expected_annual_loss"]
    exact = stats.gamma(counts.sum() + 0.5, scale=1000 / 200).ppf([0.025, 0.975])
    assert loss["value"] == pytest.approx(1000 * counts.mean())
    assert (loss["low"], loss["high"]) == pytest.approx(exact, rel=0.03)


def test_predict_inflates_the_claim_and_not_its_terms(tmp_path):
    losses = np.random.default_rng(3).exponential(1000, 50)
    lf.compare(losses, "exponential").save(tmp_path / "result.json")
    (policies := tmp_path / "policies.csv").write_text("policy,excess\na,0\nb,500\n")
    flags = ["--inflation", "20%", "--deductible", "excess", "--limit", "2k"]
    found = pd.read_csv(io.StringIO(succeed("predict", tmp_path, policies, *flags).stdout))
    scale = 1.2 * losses.mean()
    wanted = scale * np.exp(-found.excess / scale) * -np.expm1(-2000 / scale)
    assert found.expected_cost.to_numpy() == pytest.approx(wanted, rel=1e-6)


def test_the_mean_of_a_growing_book_is_the_likeliest_at_its_variation():
    counts, volume = [4, 5, 8, 9, 16, 14, 18, 45, 30, 90], 1.4 ** np.arange(-10, 1)
    years = np.repeat(2000 + np.arange(10), counts)
    loss = 100 * (1 + np.random.default_rng(0).pareto(2, years.size))
    terms = {"date": "year", "deductible": 100, "volume": dict(enumerate(volume, 2000))}
    frame = pd.DataFrame({"year": years, "loss": loss})
    result = lf.compare(frame, "pareto1", layer="1 xs 50", **terms)
    found = result.to_dict()["pricing"]["frequency"]
    size = (int(re.search(r"varies by (\d+)%", found["text"])[1]) / 100) ** -2

    def nll(mean):
        return -stats.nbinom.logpmf(counts, size, size / (size + mean * volume[:-1])).sum()

    likeliest = optimize.minimize_scalar(nll, bounds=(50, 200)).x
    assert found["mean"] == pytest.approx(likeliest, rel=2e-3)
