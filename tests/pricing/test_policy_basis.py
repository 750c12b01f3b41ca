"""Prices of what the policies pay, against SciPy and sums by hand."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats
from shell import document, refusal, succeed

import lossframe as lf

LAW, LAYER = stats.lognorm(1.5, scale=np.exp(9)), "50k xs 50k"
LIMITS = np.repeat([40e3, 75e3, 1e6], [6, 3, 1])


def even(size):
    return (np.arange(size) + 0.5) / size


def area(low, high):
    return integrate.quad(LAW.sf, low, high)[0] if high > low else 0.0


@cache
def liability():
    """300 claims a year. Every limit has the same even spread of losses."""
    loss, limit = np.repeat(LAW.ppf(even(300)), 10), np.tile(LIMITS, 300)
    year = 2015 + (np.arange(3000) + np.arange(3000) // 10) % 10
    return pd.DataFrame({"year": year, "limit": limit, "x": np.minimum(loss, limit)})


def priced(rows=None, families="lognormal", **options):
    own = {"column": "x", "date": "year", "limit": "limit", "layer": LAYER} | options
    return lf.compare(liability() if rows is None else rows, families, **own)


def layer_of(result):
    return result.to_dict()["pricing"]["layers"][0]


def codes(result):
    return [notice.code for notice in result.notices]


@pytest.mark.parametrize("model", ["lognormal", "recommended", "average"])
def test_three_limits(model):
    ground_up, on_terms = (priced(model=model, basis=one) for one in ("ground-up", "policy"))
    for result in (ground_up, on_terms):
        assert layer_of(result)["on_policy_terms"]["value"] == pytest.approx(306_568, rel=0.02)
        assert layer_of(result)["ground_up"]["value"] == pytest.approx(1_086_340, rel=0.02)
    assert layer_of(ground_up)["expected_annual_loss"] == layer_of(ground_up)["ground_up"]
    assert layer_of(on_terms)["expected_annual_loss"] == layer_of(on_terms)["on_policy_terms"]
    assert on_terms.to_dict()["pricing"]["basis"]["terms"] == "policy"
    assert ground_up.to_dict()["pricing"]["basis"]["terms"] == "ground-up"
    assert "policy_terms" in codes(ground_up) and "policy_terms" not in codes(on_terms)


def test_the_claims_own_price_is_their_burning_cost():
    row = layer_of(priced(model="empirical", basis="policy"))
    burnt = (liability().x - 50e3).clip(0, 50e3).sum() / 10
    assert row["burning_cost"] == pytest.approx(burnt)
    assert row["expected_annual_loss"]["value"] == pytest.approx(burnt, rel=1e-3)


def test_annual_terms_and_the_year_follow_the_payments():
    rng = np.random.default_rng(0)
    counts = rng.poisson(30, 100_000)
    paid = np.minimum(LAW.rvs(counts.sum(), rng), rng.choice(LIMITS, counts.sum()))
    years = np.bincount(np.repeat(np.arange(counts.size), counts), (paid - 50e3).clip(0, 50e3))
    quote = priced().price(f"{LAYER}, aad 30k, aal 60k", 30, basis="policy")
    ceded = (years - 30e3).clip(0, 60e3)
    assert quote.expected_loss.value == pytest.approx(ceded.mean(), rel=0.03)
    assert quote.annual.sf(1) == pytest.approx(np.mean(ceded > 1), abs=0.015)


def test_the_mix_of_limits_is_itself_in_doubt():
    """Only 30 claims have the limit that reaches this layer, so its share is unsure by 17%."""
    rows = liability().groupby("limit").apply(lambda own: own[5::10], include_groups=False)
    result = priced(rows.reset_index(), "exponential")
    paid = result.price("1 xs 75k", 100, basis="policy").expected_loss
    whole = result.price("1 xs 75k", 100).expected_loss
    widths = [np.log(one.high / one.low) / 3.92 for one in (paid, whole)]
    assert widths[0] == pytest.approx(np.hypot(widths[1], np.sqrt(0.9 / 30)), rel=0.1)


@cache
def paid_book():
    """Half of the policies have a deductible of 5,000, and half of 20,000. All pay up to 80,000."""
    rows = pd.DataFrame({"loss": np.repeat(LAW.ppf(even(2000)), 2), "excess": [5e3, 2e4] * 2000})
    rows = rows.assign(year=2015 + rows.index // 2 % 10, x=(rows.loss - rows.excess).clip(0, 8e4))
    return rows[rows.x > 0]


PAID = {"deductible": "excess", "limit": 8e4, "paid": True, "basis": "policy"}


@pytest.mark.parametrize("model", ["lognormal", "recommended"])
@pytest.mark.parametrize(("limit", "attachment"), [(1e4, 0), (5e4, 5e4)])
def test_payments_are_net_of_their_deductibles(model, limit, attachment):
    result = priced(paid_book(), **PAID, model=model, layer=lf.Layer(limit, attachment))
    top = min(limit + attachment, 8e4)
    true = 200 * sum(area(d + attachment, d + top) for d in (5e3, 2e4))
    assert layer_of(result)["expected_annual_loss"]["value"] == pytest.approx(true, rel=0.025)
    burnt = (paid_book().x - attachment).clip(0, limit).sum() / 10
    assert layer_of(result)["burning_cost"] == pytest.approx(burnt)
    assert result.to_dict()["pricing"]["frequency"]["mean"] == pytest.approx(
        len(paid_book()) / 10, 0.01
    )
    assert "layer_under_the_floor" not in codes(result)


@cache
def paid_prices():
    return priced(paid_book(), **PAID, model="lognormal").to_dict()["pricing"]


def test_chances_and_intervals_are_net_of_the_deductibles():
    [row], excess = paid_prices()["layers"], np.array([5e3, 2e4])
    paying = LAW.sf(excess).sum()
    assert row["probability"] == pytest.approx(LAW.sf(excess + 5e4).sum() / paying, rel=0.02)
    true = sum(area(d + 5e4, d + 8e4) for d in excess) / paying
    assert np.sqrt(row["interval"]["low"] * row["interval"]["high"]) == pytest.approx(true, 0.04)


def test_the_intervals_count_only_claims_that_pay():
    ends, count = paid_prices()["frequency"]["interval"], len(paid_book())
    poisson = count / 10 * np.exp(np.array([-1.96, 1.96]) / np.sqrt(count))
    assert [ends["low"], ends["high"]] == pytest.approx(poisson, rel=0.03)
    year = paid_prices()["layers"][0]["expected_annual_loss"]
    true = 200 * sum(area(d + 5e4, d + 8e4) for d in (5e3, 2e4))
    assert np.sqrt(year["low"] * year["high"]) == pytest.approx(true, rel=0.04)


def test_both_bases_are_for_one_ground_up_claim():
    """That is any claim over 5,000, even one that a deductible of 20,000 leaves unpaid."""
    paid = np.mean([area(d + 5e4, d + 8e4) for d in (5e3, 2e4)])
    true = {"ground-up": area(5e4, 1e5) / LAW.sf(5e3), "policy": paid / LAW.sf(5e3)}
    assert paid_prices()["layers"][0]["per_claim_by_basis"] == pytest.approx(true, rel=0.02)


def test_standard_limits_stay_as_written_under_a_trend():
    rows = liability().copy()
    loss = np.repeat(LAW.ppf(even(300)), 10) * 1.1 ** (rows.year - 2025)
    rows["x"] = np.minimum(loss, rows.limit)
    result = priced(rows, trend=0.1, trend_to="2025-07-01", basis="policy")
    assert layer_of(result)["expected_annual_loss"]["value"] == pytest.approx(306_568, rel=0.03)
    assert layer_of(result)["burning_cost"] == pytest.approx(306_568, rel=0.03)
    assert result.price("1m xs 1m").expected_loss.high == 0


def test_inflation_raises_the_claims_and_not_the_limits():
    found = priced().price(LAYER, basis="policy", inflation=0.25)
    true = 300 * 1.25 * (0.3 * area(40e3, 60e3) + 0.1 * area(40e3, 80e3))
    assert found.expected_loss.value == pytest.approx(true, rel=0.02)
    assert "no_burning_cost" in [notice.code for notice in found.notices]


def property_book(power):
    """Sums insured from 200k to 20m, on each of which the losses are evenly spread."""
    insured = np.repeat(np.geomspace(2e5, 2e7, 60), 50)
    chances = (np.tile(np.arange(50), 60) + np.repeat(np.arange(60) * 0.618 % 1, 50) + 1e-3) / 50.1
    sizes = stats.lognorm(1.5, scale=0.2).ppf(chances) * 2e6 * (insured / 2e6) ** power
    rows = pd.DataFrame({"year": 2015 + np.arange(3000) * 7 % 10, "limit": insured})
    return rows.assign(x=np.minimum(sizes, insured))


@pytest.mark.parametrize("power", [0, 0.6, 1])
@pytest.mark.parametrize("threshold", [None, 1e5])
def test_claims_that_grow_with_their_limits(power, threshold):
    rows = property_book(power)
    result = priced(rows, deductible=threshold, basis="policy", model="recommended")
    for limit, attachment in ((5e5, 5e5), (3e6, 2e6), (5e6, 5e6)):
        found = result.price(lf.Layer(limit, attachment)).expected_loss
        true = (rows.x - attachment).clip(0, limit).sum() / 10
        assert found.value == pytest.approx(true, rel=0.1)
        assert found.low < true < found.high
    assert result.price("10m xs 20m").expected_loss.high == 0
    large = result.price("5m xs 5m", above=1e6).expected_loss.value
    assert large == pytest.approx(found.value if power else true, rel=1e-6 if power else 0.12)


def test_inflation_raises_claims_that_grow_with_their_limits():
    rows = property_book(1)
    found = priced(rows, basis="policy").price("3m xs 2m", inflation=0.5).expected_loss
    true = (np.minimum(1.5 * rows.x, rows.limit) - 2e6).clip(0, 3e6).sum() / 10
    assert found.value == pytest.approx(true, rel=0.05)


def test_a_higher_threshold_on_large_risks_does_not_thin_their_share():
    """The file hides the large risks' claims under 1m, none of which would reach the layer."""
    rows = property_book(1).assign(threshold=lambda own: np.where(own.limit > 2e6, 1e6, 5e4))
    filed = rows[rows.x > rows.threshold]
    result = priced(filed, deductible="threshold", basis="policy", layer="3m xs 2m")
    true = (rows.x - 2e6).clip(0, 3e6).sum() / 10
    assert layer_of(result)["expected_annual_loss"]["value"] == pytest.approx(true, rel=0.05)


def test_sums_insured_are_indexed_with_their_claims():
    rows = property_book(1)
    then = rows.assign(**{name: rows[name] * 1.1 ** (rows.year - 2025) for name in ("x", "limit")})
    result = priced(then, trend=0.1, trend_to="2025-07-01", basis="policy", layer="5m xs 10m")
    true = (rows.x - 1e7).clip(0, 5e6).sum() / 10
    assert layer_of(result)["expected_annual_loss"]["value"] == pytest.approx(true, rel=0.12)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    lf.compare(LAW.ppf(even(2000)), "lognormal").save(folder / "plain.json")
    priced(out=folder)
    return folder


def test_a_limit_given_to_price_stands_beside_the_ground_up_figure(saved):
    flags = ["price", saved / "plain.json", "--limit", "1m", "--layer", "1m xs 1m"]
    [row] = document(*flags, "--claims", 300)["layers"]
    assert row["expected_annual_loss"]["value"] == pytest.approx(300 * area(1e6, 2e6), rel=0.02)
    assert row["on_policy_terms"] == {"value": 0, "low": 0, "high": 0}
    for more in ([], ["--claims", 300]):
        done = succeed(*flags, *more)
        assert "on policy terms" in done.stdout and "--basis policy" in done.stderr


def test_a_cover_is_applied_once(saved):
    flags = ["--deductible", "10k", "--limit", "70k", "--layer", LAYER, "--basis", "policy"]
    found = document("price", saved / "plain.json", *flags, "--claims", 300)
    for row, true in ((found["cover"], area(1e4, 8e4)), (found["layers"][0], area(6e4, 8e4))):
        assert row["expected_annual_loss"]["value"] == pytest.approx(300 * true, rel=0.005)
    burnt = document("price", saved, *flags)["layers"][0]["burning_cost"]
    assert burnt == pytest.approx((liability().x - 6e4).clip(0, 2e4).sum() / 10)


def test_a_deductible_given_to_price_leaves_the_files_limits(saved):
    [row] = document("price", saved, "--deductible", "10k", "--basis", "policy")["layers"]
    true = 300 * (0.3 * area(6e4, 75e3) + 0.1 * area(6e4, 11e4))
    assert row["expected_annual_loss"]["value"] == pytest.approx(true, rel=0.02)
    assert row["burning_cost"] == pytest.approx(true, rel=0.03)


def test_the_saved_run_shows_both(saved):
    assert document("price", saved)["layers"][0] == layer_of(lf.load(saved / "result.json"))
    assert "on policy terms" in (saved / "report.html").read_text("utf-8")
    table = pd.read_csv(saved / "prices.csv")
    assert table.on_policy_terms[0] == pytest.approx(306_568, rel=0.02)
    assert "ground-up or policy" in refusal("price", saved, "--basis", "net")


def test_a_layer_under_every_limit_has_one_price():
    result = priced(layer="20k xs 10k")
    assert "on_policy_terms" not in layer_of(result) and "policy_terms" not in codes(result)


def test_each_segment_has_its_own_terms():
    rows = liability().assign(kind=lambda own: np.where(own.limit > 5e4, "high", "low"))
    high, low = (one.price(LAYER, basis="policy") for one in priced(rows, by="kind").segments)
    assert high.expected_loss.value == pytest.approx(306_568, rel=0.03)
    assert low.expected_loss.value == 0


def test_factors_with_a_mix_of_terms_are_refused_in_words():
    rows = liability().assign(kind=["a", "b"] * 1500)
    assert "policy_terms" in codes(priced(rows, factors="kind"))
    with pytest.raises(lf.InputError, match="mix of policy terms cannot be priced"):
        priced(rows, factors="kind", basis="policy")


def test_developed_claims_on_policy_terms():
    rows = liability().assign(x=lambda own: own.x.where(own.x == own.limit, own.x / 2))
    row = layer_of(priced(rows, ldf=[2] * 10, basis="policy"))
    assert row["expected_annual_loss"]["value"] == pytest.approx(306_568, rel=0.02)
    assert row["development"]["ultimate"]["value"] == pytest.approx(10 * row["burning_cost"])
    assert row["as_reported"]["value"] < 0.9 * 306_568
