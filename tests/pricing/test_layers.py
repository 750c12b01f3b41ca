import math

import numpy as np
import pytest
from scipy import integrate, stats

import lossframe as lf

LOMAX = lf.distribution("lomax", shape=2.5, scale=1000)
AMOUNTS = LOMAX.rvs(300, 1)
KINDS = {
    "family": LOMAX,
    "above": LOMAX.above(400),
    "empirical": lf.empirical(AMOUNTS),
    "kde": lf.kde(AMOUNTS),
    "average": lf.compare(AMOUNTS, "lomax,burr,weibull").average,
    "aggregate": lf.aggregate(2, LOMAX, limit=3000),
}


def test_a_layer_agrees_with_actuar():
    burr = lf.distribution("burr", shape1=1.2, shape2=1.5, scale=20_000)
    assert burr.layer(4e6, 1e6) == pytest.approx(790.39675, abs=1e-5)


def test_limit_factors_and_elimination_ratios_of_the_lomax():
    limits = np.array([500, 1e4, math.inf])
    ratios = 1 - (1000 / (1000 + limits)) ** 1.5
    assert LOMAX.ler(limits) == pytest.approx(ratios)
    assert LOMAX.ilf(limits, 500) == pytest.approx(ratios / ratios[0])
    assert lf.risk(LOMAX, "lev", 1e4) == pytest.approx(ratios[1] * 1000 / 1.5)


def test_an_infinite_mean_leaves_limited_figures_finite():
    d = lf.distribution("lomax", shape=1, scale=1000)
    assert d.ler(1e6) == 0
    assert d.ilf([1e6, math.inf], 1000) == pytest.approx([math.log2(1001), math.inf])


def test_inflation_is_a_change_of_scale():
    inflated, scaled = LOMAX.inflate(0.25), lf.distribution("lomax", shape=2.5, scale=1250)
    for method in ("pdf", "cdf", "logsf", "lev", "ler"):
        x = [0, 10, 1e3, 1e9]
        assert getattr(inflated, method)(x) == pytest.approx(getattr(scaled, method)(x))
    assert inflated.std() == pytest.approx(scaled.std())
    assert inflated.above(900).ppf(0.9) == pytest.approx(scaled.above(900).ppf(0.9))


@pytest.mark.parametrize("d", KINDS.values(), ids=KINDS)
def test_every_kind_of_distribution_can_be_priced(d):
    inflated = d.inflate(0.1)
    assert d.lev(700) + d.layer(math.inf, 700) == pytest.approx(d.mean(), rel=1e-5)
    assert inflated.layer(2200, 1100) == pytest.approx(1.1 * d.layer(2000, 1000))
    assert lf.risk(inflated, "cte", 0.9) == pytest.approx(1.1 * lf.risk(d, "cte", 0.9), rel=0.01)
    assert 1 == d.ilf(500, 500) < d.ilf(1000, 500) <= 2
    assert lf.risk(d, "ph", 1) == pytest.approx(d.mean(), rel=1e-4)
    assert d.mean() < lf.risk(d, "wang", 0.1) < lf.risk(d, "wang", 0.5)
    assert lf.aggregate(2, inflated, limit=900).mean() == pytest.approx(2 * inflated.lev(900))


def test_wang_moves_the_meanlog_of_a_lognormal():
    d = lf.distribution("lognormal", meanlog=10, sdlog=2)
    assert lf.risk(d, "wang", 0.25) == pytest.approx(math.exp(10 + 0.25 * 2 + 2), rel=1e-9)


def test_wang_of_a_power_tail():
    def weighted(z):
        return 1000 * math.expm1(-stats.norm.logsf(z) / 2.5) * stats.norm.pdf(z - 0.5)

    assert lf.risk(LOMAX, "wang", 0.5) == pytest.approx(integrate.quad(weighted, -9, 15)[0])
    assert lf.risk(lf.distribution("lomax", shape=1, scale=1), "wang", 0.1) == math.inf


@pytest.mark.parametrize("power", [0.8, 0.41, 0.4, 0.1])
def test_proportional_hazard_multiplies_the_shape_of_a_lomax(power):
    expected = 1000 / (2.5 * power - 1) if power > 0.4 else math.inf
    assert lf.risk(LOMAX, "ph", power) == pytest.approx(expected, rel=1e-9)


def test_distortions_of_steps_are_sums():
    assert lf.risk(lf.empirical([10, 20, 20, 60]), "ph", 0.5) == pytest.approx(30 + 10 * 0.75**0.5)
    kept = 0.75**0.8
    assert lf.risk(lf.distribution("geometric", mean=3), "ph", 0.8) == pytest.approx(
        kept / (1 - kept)
    )


def test_a_run_keys_each_measure_by_its_argument():
    risk = lf.compare(AMOUNTS, "lomax", risk="lev(1e6),wang(0.25),ph(0.8)").best.risk
    cells = [cell for table in risk.values() for cell in table.values()]
    assert [float(key) for table in risk.values() for key in table] == [1e6, 0.25, 0.8]
    assert all(cell["low"] < cell["value"] < cell["high"] for cell in cells)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: lf.risk(LOMAX, "ph", 1.25), r"write ph\(0.8\)"),
        (lambda: lf.risk(LOMAX, "wang", -1), "price of risk"),
        (lambda: lf.risk(LOMAX, "lev", 0), "above 0"),
        (lambda: LOMAX.inflate(-1), "above -1"),
        (lambda: LOMAX.ilf(10, 0), "basic limit"),
        (lambda: LOMAX.layer("4m", "1m"), "numbers"),
        (lambda: lf.distribution("poisson", mean=1).inflate(0.1), "counts"),
    ],
)
def test_bad_input_is_refused(call, words):
    with pytest.raises(lf.InputError, match=words):
        call()
