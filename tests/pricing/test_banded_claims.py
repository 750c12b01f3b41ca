"""Layers priced on the claims themselves, where each claim is known only to lie in a band."""

import math

import numpy as np
import pandas as pd
import pytest
from shell import document

import lossframe as lf


@pytest.fixture
def rounded():
    """Three claims in ten were rounded to 50,000, so they may or may not reach the layer."""
    return lf.empirical(lf.Claims([10e3] * 3 + [50e3] * 3 + [70e3] * 2 + [200e3] * 2, rounded=100))


def test_a_layer_that_attaches_inside_a_band_has_a_year_of_losses(rounded):
    quote = lf.price("50k xs 50k", 2, rounded)
    # The claims at the attachment pay from 0 to 50, and so 25.
    payments, chances = np.array([25, 20e3, 50e3]), np.array([0.3, 0.2, 0.2])
    assert quote.expected_loss == pytest.approx(2 * chances @ payments, rel=1e-12)
    assert quote.annual.mean() == pytest.approx(quote.expected_loss, rel=1e-12)
    assert quote.annual.var() == pytest.approx(2 * chances @ payments**2, rel=1e-12)
    # No claim reaches 70,000 with a chance of exp(-0.8), or 0.45; exactly one of them, 0.18.
    assert quote.annual.ppf(0.5) == pytest.approx(20e3, rel=2e-3)
    assert quote.annual.cdf(10e3) == pytest.approx(math.exp(-0.8), rel=1e-6)


def test_the_return_period_is_known_only_where_the_bands_fix_it(rounded):
    assert math.isnan(lf.price("50k xs 50k", 2, rounded).return_period)
    assert lf.price("50k xs 60k", 2, rounded).return_period == pytest.approx(1 / 0.8)


@pytest.mark.parametrize("model", ["empirical", "kde"])
def test_rounding_a_ceiling_open_claims_and_a_trend_together(model, tmp_path):
    rng = np.random.default_rng(1)
    amounts = np.round(rng.lognormal(9, 1.5, 300), -3)
    days, is_open = rng.integers(0, 3652, 300), rng.random(300) < 0.15
    dates = pd.Timestamp("2015-01-01") + pd.to_timedelta(days, "D")
    frame = pd.DataFrame({"Amount": amounts, "Date": dates, "Open": np.where(is_open, "y", "n")})
    frame[amounts <= 500e3].to_csv(file := tmp_path / "claims.csv", index=False)
    terms = "--rounded", "1k", "--ceiling", "500k", "--open", "Open=y", "--trend", "5%"
    job = "run", file, "--column", "Amount", "--date", "Date", "--families", "lognormal", *terms
    pricing = document(*job, "--layer", "50k xs 50k", "--model", model)["pricing"]
    [layer] = pricing["layers"]
    # Open claims can only add to what the claims cost as they stand.
    trended = amounts * 1.05 ** ((days.max() - days) / 365.25)
    as_they_stand = np.clip(trended[amounts <= 500e3] - 50e3, 0, 50e3).sum() / 10
    loss = layer["expected_annual_loss"]["value"]
    assert as_they_stand < loss < 2 * as_they_stand
    assert loss < layer["aggregate"]["risk"]["var"]["0.99"] < 5 * loss
    assert any("leaves out the losses over the ceiling" in one for one in pricing["warnings"])
    assert "raised for the losses over the ceiling" not in str(pricing)
