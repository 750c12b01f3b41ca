"""A layer with annual terms, against published figures and a plain simulation."""

import math

import numpy as np
import pytest

import lossframe as lf
from lossframe._pricing.layer import layer_of

PARETO = lf.distribution("pareto1", shape=1.2, threshold=100)
TERMS = ([], [0], [1], [0, 1], [1, 1], None)
# Pure premiums for 100 xs 100 with Poisson(0.5) claims, by Panjer's recursion
PREMIUMS = {
    0: (27.84762, 31.93604, 24.97977, 31.06239, 24.50608, 32.36236),
    100: (4.088419, 4.484721, 4.308569, 4.495247, 4.319350, 4.514734),
    200: (0.3963018, 0.4246418, 0.4229656, 0.4261171, 0.4244355, 0.4263148),
}


@pytest.mark.parametrize("aad", PREMIUMS)
def test_premiums_agree_with_the_recursion(aad):
    quotes = [lf.price(lf.Layer(100, 100, aad, reinstatements=r), 0.5, PARETO) for r in TERMS]
    assert [quote.premium for quote in quotes] == pytest.approx(PREMIUMS[aad], rel=3e-5)
    assert quotes[2].rate_on_line == pytest.approx(quotes[2].premium / 100, rel=1e-14)


@pytest.mark.parametrize(
    "text",
    [
        "3000 xs 2000, aad 1234, 1 free, 1 at 50%",
        "3000 xs 2000, aad 700, aal 4400",
        "unlimited xs 5000, aad 2000",
        "10 xs 100, aad 60, aal 55",
    ],
)
def test_annual_figures_agree_with_a_simulation(text):
    layer, years, rng = layer_of(text), 200_000, np.random.default_rng(1)
    counts = rng.negative_binomial(4, 4 / 12, years)
    losses = np.clip(rng.lognormal(7, 0.9, counts.sum()) - layer.attachment, 0, layer.limit)
    over = np.bincount(np.repeat(np.arange(years), counts), losses, years) - layer.aad
    rates = layer.reinstatements
    cover = (layer.aal or math.inf) if rates is None else (len(rates) + 1) * layer.limit
    ceded = np.clip(over, 0, cover)
    paid = 1 + sum(r * np.clip(over / layer.limit - k, 0, 1) for k, r in enumerate(rates or ()))

    frequency = lf.distribution("negative_binomial", size=4, mean=8)
    quote = lf.price(layer, frequency, lf.distribution("lognormal", meanlog=7, sdlog=0.9))
    assert quote.expected_loss == pytest.approx(ceded.mean(), abs=4 * ceded.std() / years**0.5)
    assert quote.premium == pytest.approx(ceded.mean() / np.mean(paid), rel=0.02)
    assert quote.exhaustion == pytest.approx(np.mean(over >= cover), abs=0.003)
    assert quote.return_period == pytest.approx(years / np.sum(losses > 0), rel=0.02)
    annual = quote.annual
    assert annual.mean() == pytest.approx(quote.expected_loss, rel=1e-3)
    assert annual.std() == pytest.approx(ceded.std(), rel=0.03)
    assert annual.cdf(0) == pytest.approx(np.mean(ceded == 0), abs=0.004)
    assert annual.ppf(0.9) == pytest.approx(np.quantile(ceded, 0.9), rel=0.03, abs=1)
    assert lf.risk(annual, "cte", 0.9) == pytest.approx(np.sort(ceded)[-years // 10 :].mean(), 0.03)


def test_terms_far_from_the_losses_change_nothing_or_leave_nothing():
    plain = lf.price("100 xs 100", 0.5, PARETO).expected_loss
    assert lf.price("100 xs 100, aal 1bn", 0.5, PARETO).expected_loss == pytest.approx(plain)
    assert lf.price("100 xs 100, aad 1bn", 0.5, PARETO).expected_loss == 0
    heavy = lf.distribution("pareto1", shape=0.9, threshold=100)
    assert lf.price("unlimited xs 100, aad 50", 2, heavy).expected_loss == math.inf
    assert 0 < lf.price("unlimited xs 100, aal 500", 2, heavy).expected_loss < 500


@pytest.mark.parametrize(
    ("text", "layer"),
    [
        ("5m xs 5m, aad 1m, aal 10m", lf.Layer(5e6, 5e6, 1e6, 1e7)),
        ("30 xs 20, 1 free, 2 at 100%", lf.Layer(30, 20, reinstatements=[0, 1, 1])),
        ("5,000,000 XS 1,000,000; AAD 250,000", lf.Layer("5m", "1m", aad="250k")),
        ("30 xs 20, 1 reinstatement @ 50%", lf.Layer(30, 20, reinstatements=[0.5])),
        ("30 xs 20, no reinstatements", lf.Layer(30, 20, reinstatements=[])),
        ("30 xs 20, unlimited free", lf.Layer(30, 20)),
    ],
)
def test_layers_are_read_as_they_are_written(text, layer):
    assert layer_of(text) == layer == layer_of(str(layer))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("5m xs 5m, aal 10m, 2 at 100%", "contradict.*15m"),
        ("unlimited xs 5m, 1 free", "nothing to reinstate"),
        ("5m xs 5m, no reinstatement, 1 free", "both"),
        ("5m xs 5m, unlimited at 100%", "must be free"),
        ("5m xs 5m, aad 1m, aad 2m", "once each"),
        ("5m xs 5m, 2 reinstatements", "Cannot read"),
        ("5m xs 5m, aal 0", "above 0"),
        ("5m xs 5m, 999999999 free", "at most"),
    ],
)
def test_bad_terms_are_refused_with_the_reason(text, reason):
    with pytest.raises(lf.InputError, match=reason):
        layer_of(text)


@pytest.mark.parametrize("rates", [2, [-1], [100], "free"])
def test_reinstatements_are_a_list_of_rates(rates):
    with pytest.raises(lf.InputError, match="premium rate for each"):
        lf.Layer(1, 1, reinstatements=rates)


def test_a_layer_that_is_never_reached_or_always_used_up_has_no_spread():
    claims = lf.empirical([1, 2, 3, 4, 5])
    for text in ("5 xs 10", "5 xs 10, aad 1"):
        assert lf.risk(lf.price(text, 2, claims).annual, "wang", 0.3) == 0
    assert lf.price("100 xs 100, aal 200", 500, PARETO).annual.std() == pytest.approx(0, abs=1e-9)
