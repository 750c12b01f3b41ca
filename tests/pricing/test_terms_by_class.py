"""Deductibles, limits and ceilings that go with the class of risk."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from shell import document
from two_classes import TWO_CLASSES_COST, run, two_classes

import lossframe as lf


@pytest.mark.parametrize("model", ["recommended", "lognormal", "average"])
@pytest.mark.parametrize(
    "terms",
    [{"limit": (20e3, np.inf)}, {"ceiling": (20e3, np.inf)}, {"deductible": (1e3, 100e3)}],
    ids=lambda terms: next(iter(terms)),
)
def test_terms_that_go_with_the_class(terms, model, tmp_path):
    result = run(two_classes(1, **terms), factors="class")
    loss = result.price("50k xs 50k", model=model).expected_loss
    assert loss.value == pytest.approx(TWO_CLASSES_COST, rel=0.08)
    assert loss.low < TWO_CLASSES_COST < loss.high < 1.5 * loss.low
    result.save(tmp_path / "result.json")
    assert lf.load(tmp_path).price("50k xs 50k", model=model).expected_loss == loss


def test_a_smallest_deductible_that_hides_many_claims():
    """It hides 73% of class A and 28% of class B, and the price is of the claims above it."""
    result = run(two_classes(2, deductible=(20e3, 100e3)), "lognormal", factors="class")
    loss = result.price("50k xs 50k", model="recommended").expected_loss
    assert loss.value == pytest.approx(TWO_CLASSES_COST, rel=0.08)
    assert loss.low < TWO_CLASSES_COST < loss.high


def test_open_claims_that_go_with_the_class():
    """Class A's claims are still open at what has been paid, so the tail shows mostly class B."""
    frame = two_classes(1)
    paid = np.random.default_rng(10).lognormal(8.5, 0.7, len(frame))
    is_open = (frame["class"] == "A") & (frame.loss > paid)
    frame["status"] = np.where(is_open, "open", "closed")
    frame["loss"] = np.where(is_open, paid, frame.loss)
    result = run(frame, "lognormal", factors="class", open="status=open")
    loss = result.price("50k xs 50k", model="recommended").expected_loss
    assert loss.value == pytest.approx(TWO_CLASSES_COST, rel=0.08)
    assert loss.low < TWO_CLASSES_COST < loss.high


def test_the_risk_figures_and_the_report_are_of_the_same_mix(tmp_path):
    result = run(two_classes(limit=(20e3, np.inf)), factors="class", out=tmp_path)
    law = stats.lognorm(1.5, scale=np.exp(9))
    truth = optimize.brentq(lambda x: (law.sf(x) + law.sf(x / 6)) / 2 - 0.05, 1, 1e8)
    shown = result.to_dict()["recommended"]["risk"]["var"]["0.95"]
    assert shown["value"] == pytest.approx(result.recommended.ppf(0.95))
    assert shown["value"] == pytest.approx(truth, rel=0.08)
    assert "Terms differ with the risk" in (tmp_path / "report.html").read_text("utf-8")


def test_the_doubt_about_a_relativity_is_in_the_interval():
    """A small class B holds nearly all of the far tail, and its few claims fix it badly."""
    frame = two_classes(limit=(20e3, np.inf))
    frame = frame[(frame["class"] == "A") | (frame.index % 100 == 1)]
    law = run(frame, "lognormal", factors="class").figure(lambda d: d.ppf(0.999))
    error = 1.5 / np.sqrt(30)
    assert np.log(law.high / law.low) > 2 * 1.96 * error * 0.6


def test_terms_that_owe_nothing_to_the_class_leave_the_claims_pooled():
    frame = two_classes()
    frame["limit"] = np.random.default_rng(1).choice([50e3, 200e3, np.inf], len(frame))
    frame["loss"] = np.minimum(frame.loss, frame.limit)
    rated, plain = run(frame, factors="class"), run(frame)
    assert "Terms differ" not in rated.to_dict()["recommended"]["description"]
    assert "higher limit" not in " ".join(plain.warnings)


@pytest.mark.parametrize(
    "terms",
    [{"limit": (20e3, np.inf)}, {"ceiling": (20e3, np.inf)}, {"deductible": (1e3, 20e3)}],
    ids=lambda terms: next(iter(terms)),
)
def test_without_factors_such_terms_are_warned_of(terms):
    found = " ".join(run(two_classes(**terms), "lognormal").warnings)
    assert f"Claims with a higher {next(iter(terms))} are larger" in found


def test_a_ceiling_that_hardly_binds_hardly_moves_a_price():
    frame = two_classes(deductible=(1e3, 100e3)).assign(status="closed")
    frame.loc[frame.index[::7], "status"] = "open"
    options = {"factors": "class", "open": "status=open"}
    plain = run(frame, **options).price("50k xs 50k").expected_loss
    assert run(frame, ceiling=1e15, **options).price("50k xs 50k").expected_loss == plain
    pooled, near = (
        run(frame, open="status=open", ceiling=ceiling).price("50k xs 50k").expected_loss
        for ceiling in (None, 900 * frame.loss.max())
    )
    assert (near.value, near.low, near.high) == pytest.approx(
        (pooled.value, pooled.low, pooled.high), rel=0.01
    )


@pytest.mark.parametrize("terms", [{"limit": (20e3, np.inf)}, {"ceiling": (20e3, np.inf)}])
def test_a_level_that_runs_away_leaves_the_rest_rightly_priced(terms):
    frame = two_classes(1, **terms).assign(status="closed")
    frame.loc[frame.index[0], ["class", "status"]] = "C", "open"
    loss = run(frame, factors="class", open="status=open").price("50k xs 50k").expected_loss
    assert loss.value == pytest.approx(TWO_CLASSES_COST, rel=0.08)


def test_factors_that_do_not_explain_the_terms_leave_the_warning_on():
    frame = two_classes(ceiling=(20e3, np.inf))
    frame["region"] = np.random.default_rng(0).choice([*"NS"], len(frame))
    result = run(frame, "lognormal", factors="region", by="region")
    for one in (result, *result.segments):
        assert "Claims with a higher ceiling are larger" in " ".join(one.warnings)
    assert "higher ceiling" not in " ".join(run(frame, "lognormal", factors="class").warnings)


def test_the_doubt_about_the_base_level_is_not_counted_twice():
    """No limit is under 20k, so the claims show that layer's mean and its error."""
    frame = two_classes(limit=(20e3, np.inf))
    frame["trade"] = frame["class"] + np.array([*"abcdefghij"])[frame.index // 2 % 10]
    result = run(frame, "lognormal", factors="trade")
    assert "Terms differ" in result.to_dict()["recommended"]["description"]
    loss = result.figure(lambda d: d.lev(20e3))
    error = frame.loss.clip(upper=20e3).sem()
    assert loss.high - loss.low == pytest.approx(2 * 1.96 * error, rel=0.25)


@pytest.mark.parametrize("model", ["recommended", "lognormal"])
def test_the_share_of_each_class_is_in_doubt_too(model):
    """The classes hardly overlap, so the chance of reaching the layer is a binomial share."""
    rng, is_b = np.random.default_rng(0), np.arange(400) % 4 == 0
    frame = pd.DataFrame({"class": np.where(is_b, "B", "A"), "limit": np.where(is_b, np.inf, 120)})
    frame["loss"] = np.minimum(rng.lognormal(0, 0.2, 400) * np.where(is_b, 1e4, 100), frame.limit)
    result = lf.compare(frame, "lognormal", column="loss", limit="limit", factors="class")
    loss = result.price("1 xs 2000", 1, model=model).expected_loss
    assert (loss.low, loss.high) == pytest.approx(
        stats.beta(100, 300).ppf([0.025, 0.975]), rel=0.04
    )


def test_an_early_result_says_what_it_cannot_allow_for(tmp_path):
    frame = two_classes(deductible=(1e3, 5e3), ceiling=(20e3, np.inf))
    saved = json.loads(run(frame, "lognormal", factors="class").to_json())
    one_risk = ["--for", "class=B", "--claims", 100, "--counted-in-file"]

    def warnings(*flags):
        (tmp_path / "result.json").write_text(json.dumps(saved))
        return " ".join(document("price", tmp_path, "--layer", "9k xs 9k", *flags)["warnings"])

    assert "Run the claims again" not in warnings() + warnings(*one_risk)
    del saved["factors"]["truncation"], saved["fits"][0]["factors"]["mix"]["over_ceilings"]
    assert "may be far too high" in warnings() and "whole mix" in warnings(*one_risk)
