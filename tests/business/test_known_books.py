"""Quotes of simulated books are near their true prices, and their intervals hold them."""

from dataclasses import replace

import numpy as np
import pytest
from books import Business, quote, random_business, score, true_price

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
