"""A model made by hand is priced as one from a run is, and every loading starts from one base."""

import math
import pickle

import numpy as np
import pytest
from real_files import shared
from scipy import stats
from shell import document

import lossframe as lf

MEANS, SHAPES = np.linspace(2, 6, 9), np.linspace(1.6, 3.0, 11)
ZEROS = ["0%", "sd(0)", "wang(0)", "ph(1)"]


def pareto(shape):
    return lf.distribution("pareto1", shape=shape, threshold=1)


def per_claim(shape, limit=5, attachment=2):
    return (attachment ** (1 - shape) - (attachment + limit) ** (1 - shape)) / (shape - 1)


@pytest.fixture(scope="module")
def model():
    draws = [(mean, pareto(shape)) for mean in MEANS for shape in SHAPES]
    return lf.LossModel(4, pareto(2.2), draws, confidence=0.8)


def test_the_value_is_the_central_pair_and_the_ends_are_those_of_the_draws(model):
    quote = model.price("5 xs 2")
    drawn = np.sort([mean * per_claim(shape) for mean in MEANS for shape in SHAPES])
    loss = quote.expected_loss
    assert (loss.value, loss.low, loss.high) == pytest.approx(
        (4 * per_claim(2.2), drawn[9], drawn[-10])
    )
    assert quote.rate_on_line.high == pytest.approx(drawn[-10] / 5)
    assert quote.return_period == pytest.approx(2**2.2 / 4)
    assert quote.annual.mean() == pytest.approx(drawn.mean(), rel=1e-3)


def test_each_year_takes_one_draw(model):
    rng, years = np.random.default_rng(3), 400_000
    counts = rng.poisson(rng.choice(MEANS, years))
    shapes = np.repeat(rng.choice(SHAPES, years), counts)
    paid = np.clip(stats.pareto.rvs(shapes, random_state=rng) - 2, 0, 5)
    gross = np.bincount(np.repeat(np.arange(years), counts), paid, years)
    ceded = np.clip(gross - 1, 0, 10)
    quote = model.price("5 xs 2, aad 1, 1 at 100%")
    assert quote.annual.mean() == pytest.approx(ceded.mean(), rel=0.01)
    assert quote.annual.ppf(0.99) == pytest.approx(np.quantile(ceded, 0.99), rel=0.02)
    assert quote.exhaustion == pytest.approx(np.mean(gross >= 11), rel=0.06)


def test_with_no_draws_it_gives_the_plain_numbers_of_price():
    quote = lf.LossModel(4, pareto(2.2)).price("5 xs 2", loading="25%")
    assert quote.expected_loss == pytest.approx(4 * per_claim(2.2))
    assert quote.loaded_premium == pytest.approx(5 * per_claim(2.2))
    assert pickle.loads(pickle.dumps(quote)).premium == lf.price("5 xs 2", 4, pareto(2.2)).premium
    assert math.isnan(lf.price("unlimited xs 2", 4, pareto(2.2)).rate_on_line)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ((4, "burr"), "severity must be a distribution"),
        ((pareto(2), pareto(2)), "must describe counts"),
        ((4, pareto(2), [pareto(2)]), "pair of a frequency and a severity"),
        ((4, pareto(2), [(-1, pareto(2))]), "above 0"),
    ],
)
def test_bad_parts_are_refused(arguments, reason):
    with pytest.raises(lf.InputError, match=reason):
        lf.LossModel(*arguments)


@pytest.mark.parametrize("loading", ZEROS)
@pytest.mark.parametrize("layer", ["5 xs 2", "unlimited xs 3", "5 xs 2, aad 1, 2 at 100%"])
def test_a_loading_of_zero_is_the_pure_premium(model, layer, loading):
    quote = model.price(layer, loading=loading)
    assert quote.loaded_premium == pytest.approx(quote.premium.value, rel=1e-9)
    known = lf.LossModel(4, pareto(2.2)).price(layer, loading=loading)
    assert known.loaded_premium == pytest.approx(known.premium, rel=1e-3)


def test_a_margin_is_what_the_measure_adds_to_the_mean_of_the_year(model):
    quote = model.price("5 xs 2", loading="cte(0.9)")
    margin = lf.risk(quote.annual, "cte", 0.9) - quote.annual.mean()
    assert quote.loaded_premium == pytest.approx(4 * per_claim(2.2) + margin)


@pytest.mark.parametrize("loading", ZEROS)
def test_a_remote_layer_has_one_mean_in_its_premiums(loading):
    flags = "--column loss --date year --deductible 1.2m --families lomax,burr --model recommended"
    file = shared("data/secura_motor.csv")
    found = document("run", file, *flags.split(), "--layer", "10m xs 10m", "--loading", loading)
    [row] = found["pricing"]["layers"]
    assert row["loaded_premium"] == pytest.approx(row["pure_premium"], rel=1e-9)
    assert row["aggregate"]["mean"] > 1.5 * row["pure_premium"]


@pytest.mark.parametrize("level", [0.99, 0.9999])
def test_draws_that_all_agree_load_as_the_model_alone_does(level):
    pair, asked = (10, lf.distribution("lognormal", meanlog=10, sdlog=1)), f"cte({level})"
    alone = lf.LossModel(*pair).price("unlimited xs 50k", loading=asked)
    drawn = lf.LossModel(*pair, [pair] * 30).price("unlimited xs 50k", loading=asked)
    assert drawn.loaded_premium == pytest.approx(alone.loaded_premium, rel=0.005)
    assert drawn.annual.mean() == pytest.approx(alone.expected_loss, rel=1e-4)


def test_an_infinite_loading_is_explained_without_a_run():
    quote = lf.LossModel(4, pareto(1.8), None).price("unlimited xs 2", loading="sd(0.1)")
    assert quote.loaded_premium == math.inf
    assert "infinite_loading" in [notice.code for notice in quote.notices]


def test_no_loading_is_a_discount():
    quote = lf.LossModel(0.1, pareto(2)).price("2 xs 2", loading="var(0.8)")
    assert quote.annual.ppf(0.8) == 0 < quote.loaded_premium == pytest.approx(quote.premium)
