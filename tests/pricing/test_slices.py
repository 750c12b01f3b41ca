"""The arithmetic of contract terms, against the same terms applied one by one."""

import math

import numpy as np
import pytest

import lossframe as lf
from lossframe._pricing.annual import Ceded
from lossframe._pricing.slices import ALL, Slices


def with_gap(terms, start, width):
    return Slices(
        terms.between(0, start).stretches + terms.between(start + width, math.inf).stretches
    )


@pytest.mark.parametrize("seed", range(20))
def test_terms_in_turn(seed):
    rng = np.random.default_rng(seed)
    kept, start, width, most = rng.uniform(0.1, 5, 4)
    loss = rng.uniform(0, 20, 500)
    paid = np.maximum(loss - kept, 0)
    paid = np.minimum(paid - np.clip(paid - start, 0, width), most)
    terms = with_gap(ALL.between(kept, math.inf), start, width).between(0, most)

    np.testing.assert_allclose(terms.paid_on(loss), paid, atol=1e-12)
    assert terms.mean(lambda x: np.minimum(loss, x).mean()) == pytest.approx(paid.mean())
    assert terms.most == pytest.approx(most)
    assert terms.end == pytest.approx(kept + most + width * (most > start))
    inside = (paid > 1e-9) & (paid < most - 1e-9) & (abs(paid - start) > 1e-9)
    np.testing.assert_allclose(terms.largest_loss_for(paid[inside]), loss[inside])


def test_the_annual_loss_under_a_gap():
    gross = lf.distribution("exponential", scale=1)
    ceded = Ceded(gross, with_gap(ALL.between(0.5, math.inf), 1, 2))
    assert ceded.sf([0, 0.9, 1, 2]) == pytest.approx(np.exp([-0.5, -1.4, -3.5, -4.5]))
    assert ceded.mean() == pytest.approx(np.exp([-0.5, -1.5, -3.5]) @ [1, -1, 1])
    assert ceded.ppf(1 - math.exp(-2)) == pytest.approx(1)
