"""Quotes of simulated books are near their true prices, and their intervals hold them."""

from dataclasses import replace

import numpy as np
import pytest
from books import (
    ATTACHMENT,
    LIMIT,
    Business,
    book_of,
    quote,
    random_business,
    score,
    true_price,
    young_business,
)
from shell import succeed

import lossframe as lf

FEW = "lognormal,lomax,weibull"


def test_the_truth_is_the_closed_form():
    """For a Lomax, the layer's mean is scale / (shape - 1) times a difference of powers."""
    ends = (1 + np.array([50_000, 100_000]) / 18_000) ** -0.8
    plain = Business(law="lomax")
    assert true_price(plain) == pytest.approx(300 * 18_000 / 0.8 * (ends[0] - ends[1]))
    # So many claims all but surely pass the annual deductible, and never reach the annual limit.
    with_terms = true_price(replace(plain, asked="annual terms"))
    assert with_terms == pytest.approx(true_price(plain) - 100_000, rel=1e-3)
    assert true_price(Business(classes="rated")) == pytest.approx(3.48e6, rel=2e-3)


@pytest.mark.parametrize("seed", range(24))
def test_a_large_book_of_any_kind_is_priced_near_the_truth(seed):
    business = replace(random_business(np.random.default_rng(seed)), claims=900, variation=0.0)
    loss = quote(business, seed, FEW)["layers"][0]["expected_annual_loss"]
    truth, width = true_price(business), np.log(loss["high"] / loss["low"])
    assert loss["value"] == pytest.approx(truth, rel=0.12), business
    assert abs(np.log(loss["value"] / truth)) < 0.8 * width < 0.6, business


@pytest.mark.parametrize("seed", range(300, 312))
def test_a_policys_premium_on_a_large_book_is_near_the_truth(seed, tmp_path):
    drawn = (random_business(np.random.default_rng([seed, k])) for k in range(100))
    business = next(one for one in drawn if one.classes == "rated")
    business = replace(business, claims=900, variation=0.0, asked="risk")
    frame, options, policies = book_of(business, seed)
    lf.compare(frame, FEW, **options, jobs=1).save(amounts := tmp_path / "amounts.json")
    counted = {"column": "claims", "counts": True, "exposure": "exposure", "factors": "class"}
    lf.compare(policies, "poisson", **counted).save(counts := tmp_path / "counts.json")
    (file := tmp_path / "policy.csv").write_text(f"class,deductible\nB,{ATTACHMENT}\n")
    flags = ["--frequency", counts, "--deductible", "deductible", "--limit", LIMIT]
    premium = succeed("predict", amounts, file, *flags).stdout.split(",")[-1]
    assert float(premium) == pytest.approx(true_price(business), rel=0.06), business


@pytest.mark.slow
@pytest.mark.parametrize("group", range(4))
def test_bias_and_coverage(group):
    """Each business has too few books here to judge its coverage, so that is pooled."""
    rng = np.random.default_rng(100 + group)
    businesses = [replace(random_business(rng), claims=300) for _ in range(6)]
    scores = [score(one, range(20 * i, 20 * i + 20), FEW) for i, one in enumerate(businesses)]
    for business, found in zip(businesses, scores, strict=True):
        assert not found.refusals and abs(found.median - 1) < 0.1, (business, found)
    assert np.mean([found.held for found in scores]) >= 0.88


@pytest.mark.parametrize("seed", range(8))
def test_a_large_young_book_is_priced_near_the_truth(seed):
    business = replace(young_business(np.random.default_rng(seed)), claims=900, variation=0.0)
    loss = quote(business, seed, FEW)["layers"][0]["expected_annual_loss"]
    assert loss["value"] == pytest.approx(true_price(business), rel=0.12), business


@pytest.mark.slow
def test_bias_and_coverage_of_young_books():
    rng = np.random.default_rng(200)
    businesses = [replace(young_business(rng), claims=300) for _ in range(4)]
    scores = [score(one, range(15 * i, 15 * i + 15), FEW) for i, one in enumerate(businesses)]
    for business, found in zip(businesses, scores, strict=True):
        assert not found.refusals and abs(found.median - 1) < 0.12, (business, found)
    assert np.mean([found.held for found in scores]) >= 0.88


@pytest.mark.parametrize("model", ["recommended", "family"])
def test_atoms_beside_terms_that_go_with_the_class(model):
    terms = {"deductible": "mixed", "ceiling": "by class", "recording": "heaped"}
    business = Business(classes="rated", claims=3000, model=model, **terms)
    loss = quote(business, 0, FEW)["layers"][0]["expected_annual_loss"]
    assert loss["value"] == pytest.approx(true_price(business), rel=0.04)
