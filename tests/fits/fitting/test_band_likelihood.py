"""The likelihood of bands, rounding, open claims and ceilings."""

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from cases import ALL, UNIMODAL
from oracles import law_of
from partial_claims import TRUTH, plain_nll, simulated, table
from real_files import shared
from scipy import optimize, stats

import lossframe as lf
from lossframe._claims.observed import observe
from lossframe._claims.sketches import Sketches
from lossframe._native import core
from lossframe.plugin import Family, Parameter, family

SET_C = [0, 7500, 17_500, 32_500, 67_500, 125_000, 300_000, np.inf], [99, 42, 29, 28, 17, 9, 3]
DENTAL = (
    [0, 25, 50, 100, 150, 250, 500, 1000, 1500, 2500, 4000],
    [30, 31, 57, 42, 65, 84, 45, 10, 11, 3],
)
MID_POINTS = stats.lognorm(1, scale=np.exp(8)).ppf((np.arange(500) + 0.5) / 500)
FEW = {"upper": [1000, 1200, 1900, 4000], "weight": [30, 1, 1, 1], "deductible": 500}


def agrees(claims, name, params, nll):
    fit = lf.fit(claims, name)
    assert fit.status == "ok"
    assert fit.nll == pytest.approx(nll, abs=1e-4)
    assert list(fit.params.values())[: len(params)] == pytest.approx(params, rel=1e-5)


@pytest.mark.parametrize(
    ("claims", "name", "params", "nll"),
    [
        (table(*SET_C), "exponential", [29_720.77], 406.02673),
        (table(*SET_C), "gamma", [0.371385, 83_019.98], 360.49625),
        (table(*SET_C), "lognormal", [9.214967, 1.629732], 358.28085),
        (table(*SET_C), "burr", [], 357.51971),
        (table(*DENTAL), "lognormal", [5.141768, 1.230758], 786.73110),
        (table(*DENTAL, ceiling=4000), "lognormal", [5.164712, 1.265468], 784.50329),
        (table([50, 500, 2e4, 5e6], [40, 25, 3]), "weibull", [0.562828, 1354.05], 77.86659),
        (lf.Claims([0, 1200, 1900, 4000], **FEW), "exponential", [343.7186], 41.78852),
        (
            lf.Claims(np.ceil(MID_POINTS / 1000) * 1000, rounded="up:1k"),
            "lognormal",
            [7.99954, 0.99924],
            1270.0991,
        ),
    ],
)
def test_reference_fits(claims, name, params, nll):
    agrees(claims, name, params, nll)


def test_reference_fits_on_a_real_file():
    path = shared("data/us_auto.csv")
    paid = pd.read_csv(path).paid
    rounded = lf.Claims(np.round(paid, -3), rounded=1000)
    agrees(rounded, "lognormal", [6.95366, 1.06215], 11_772.4127)
    agrees(lf.Claims(paid, ceiling=5000), "lognormal", [6.93692, 1.05694], 50_645.0214)
    agrees(lf.Claims(paid, ceiling=5000), "burr", [], 50_593.0210)
    with_open = lf.read(path, column="paid", open="class=C11")
    agrees(with_open, "lognormal", [7.14010, 1.12891], 48_507.9645)


def bands_of(case, levels, widths):
    d = case.distribution
    low, high = d.support()
    for side, quantile in (("cdf", d.ppf), ("sf", d.isf)):
        for x in quantile(levels):
            for width in widths:
                if max(low * 1.001, 1e-290) < x < min(high / 1.001 / (1 + width), 1e290):
                    yield side, float(x), float(x * (1 + width))


@pytest.mark.parametrize("case", [c for c in ALL[::2] if c not in UNIMODAL], ids=str)
def test_narrow_and_far_bands_keep_their_digits(case):
    law = law_of(case.family, case.params)
    checked = list(bands_of(case, (1e-200, 0.3), (1e-12, 1e-4, 0.025, 0.5)))
    assert checked
    for side, a, b in checked:
        tail = getattr(law, side)
        with mp.workdps(60):
            exact = float(mp.log(abs(tail(mp.mpf(a)) - tail(mp.mpf(b)))))
        arguments = case.family.kernel, case.params, core.LOGSF, np.array([a])
        [found] = core.evaluate(*arguments, upper=np.array([b]))
        assert found == pytest.approx(exact, rel=10 * case.tolerance, abs=1e-10), (a, b)


@pytest.mark.parametrize("case", ALL[1::3], ids=str)
def test_gradients_are_the_slopes_of_the_values(case):
    pairs = [(a, b) for _, a, b in bands_of(case, (1e-6, 0.3), (1e-9, 0.01, 0.5))]
    lower, upper = np.array([*pairs, (0.0, pairs[-1][1])]).T.copy()

    def at(params, **more):
        return core.evaluate(case.family.kernel, list(params), 0, lower, upper=upper, **more)

    slopes = at(case.params, gradient=True)[1:]
    for j, parameter in enumerate(case.family.parameters):
        if not parameter.held:
            size = parameter._kind.natural_size(case.params[j])
            step = 1e-6 * size * np.eye(len(case.params))[j]
            rise = (at(case.params + step) - at(case.params - step)) / 2e-6
            np.testing.assert_allclose(slopes[j] * size, rise, rtol=2e-4, atol=2e-5)


def test_a_band_across_a_jump_in_the_density():
    lower, upper = np.array([999.9999]), np.array([1000.01])
    [found] = core.evaluate(family("pareto1").kernel, [2.0, 1000.0], 0, lower, upper=upper)
    assert found == pytest.approx(float(mp.log(1 - (1000 / mp.mpf(1000.01)) ** 2)), abs=1e-9)


@pytest.mark.parametrize("name", ["gamma", "burr", "composite(weibull,lomax)", "sqrt(gamma)"])
def test_very_narrow_bands_give_the_exact_fit(name):
    x = lf.distribution("burr", shape1=1.5, shape2=1.4, scale=900).rvs(400, 1)
    upper = x * (1 + 1e-11)
    exact, banded = lf.fit(x, name), lf.fit(lf.Claims(x, upper=upper), name)
    assert banded.params == pytest.approx(exact.params, rel=1e-4)
    assert banded.se == pytest.approx(exact.se, rel=1e-2)
    assert banded.nll + np.log(upper - x).sum() == pytest.approx(exact.nll, abs=1e-6)


class Written(Family):
    name = "written_weibull"
    parameters = (Parameter("shape"), Parameter("scale", "scale"))

    def logpdf(self, x, shape, scale):
        return np.log(shape / x) + shape * np.log(x / scale) - (x / scale) ** shape

    def logsf(self, x, shape, scale):
        return -((x / scale) ** shape)


def every_kind(seed, n):
    rng = np.random.default_rng(seed)
    x, kind = TRUTH.rvs(n, random_state=rng), rng.integers(4, size=n)
    terms = {
        "deductible": np.minimum(rng.choice([0, 300, 900], n), x / 2),
        "ceiling": np.maximum(rng.choice([2e4, 9e4, np.inf], n), 3 * x),
        "weight": rng.choice([0.5, 1, 3], n),
    }
    lower = np.select([kind == 1, kind == 2], [x * rng.random(n), 0.0], x)
    upper = np.where((kind == 1) | (kind == 2), x * rng.uniform(1, 4, n), x)
    claims = lf.Claims(lower, upper=upper, open=kind == 3, **terms)
    return claims, (lower, np.where(kind == 3, np.inf, upper), *terms.values())


@pytest.mark.parametrize(("seed", "n"), [(0, 40), (1, 300), (2, 6000)])
def test_any_mix_reaches_the_optimum_of_a_plain_likelihood(seed, n):
    claims, rows = every_kind(seed, n)

    def nll(logs):
        return plain_nll(stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1])), *rows)

    peer = optimize.minimize(nll, [-0.3, 8.5], method="Nelder-Mead", options={"fatol": 1e-8})
    for fit in (lf.fit(claims, "weibull"), lf.fit(claims, Written())):
        assert fit.nll == pytest.approx(peer.fun, abs=1e-4)
        assert fit.nll == pytest.approx(nll(np.log(list(fit.params.values()))), abs=1e-6)


@pytest.mark.parametrize(
    "name",
    ["exp_lognormal", "mixture(gamma,lognormal)", "splice(lognormal,gpd)", "log(gamma)", "gpd"],
)
def test_builders_on_a_mix(name):
    claims, rows = every_kind(3, 200)
    fit = lf.fit(claims, name)
    assert fit.nll == pytest.approx(plain_nll(fit.distribution, *rows), abs=1e-6)


@pytest.mark.parametrize(("rounded", "below"), [(10, 5), ("up:10", 10), ("down:10", 0)])
def test_a_large_rounded_file_is_its_bands(rounded, below):
    x = TRUTH.rvs(60_000, random_state=1)
    shown = np.ceil((x + below - 10) / 10) * 10
    fit = lf.fit(lf.Claims(shown, rounded=rounded), "gamma")
    lower = np.maximum(shown - below, 0)
    assert fit.nll == pytest.approx(
        plain_nll(fit.distribution, lower, shown - below + 10), abs=1e-5
    )


def test_a_sketch_of_rounded_claims_is_all_but_exact():
    sketches = Sketches(observe(lf.Claims(TRUTH.rvs(200_000, random_state=2).round(), rounded=1)))
    kernel = family("lognormal").kernel
    fine, full = (core.Likelihood(kernel, t)([[8.1, 1.1]]) for t in (sketches.fine, sketches.full))
    assert sketches.fine.size < sketches.full.size / 20
    assert fine == pytest.approx(full, abs=0.05)


def test_a_pareto_starts_where_it_should_inside_the_first_band():
    edges, counts = np.array(SET_C[0]), np.array(SET_C[1])

    def nll(p):
        return plain_nll(stats.pareto(p[0], scale=p[1]), edges[:-1], edges[1:], weight=counts)

    peer = optimize.minimize(nll, [0.7, 3000], method="Nelder-Mead")
    assert lf.fit(table(*SET_C), "pareto1").nll == pytest.approx(peer.fun, abs=1e-5)


def test_an_amount_rounded_to_its_limit_exceeds_only_the_start_of_its_band():
    shown = np.minimum(np.round(MID_POINTS, -3), 6000)
    fit = lf.fit(lf.Claims(shown, rounded=1000, limit=6000), "lognormal")
    assert fit.params == pytest.approx({"meanlog": 8, "sdlog": 1}, abs=0.005)


def test_payments_are_rounded_before_the_deductible_is_added():
    paid = np.round(MID_POINTS[MID_POINTS > 750] - 750, -3)
    fit = lf.fit(lf.Claims(paid, rounded=1000, deductible=750, paid=True), "lognormal")
    assert fit.nll == pytest.approx(plain_nll(fit.distribution, paid + 250, paid + 1250, 750))


def test_a_band_that_holds_the_limit_holds_the_capped_claims():
    closed = lf.fit(table([0, 1000, 3000, 9000], [40, 30, 30], limit=9000), "lognormal")
    endless = lf.fit(table([0, 1000, 3000, np.inf], [40, 30, 30]), "lognormal")
    assert closed.params == pytest.approx(endless.params)


def test_too_few_bands_for_the_parameters():
    fit = lf.fit(table([0, 1000, 3000, np.inf], [40, 30, 30]), "burr")
    assert (fit.status, fit.note) == (
        "failed",
        "it has 3 parameters, and these bands can fix only 2",
    )


def test_the_currency_cannot_matter():
    claims = simulated("overlapping")
    other = lf.Claims(claims.amounts * 1e9, upper=claims.upper * 1e9)
    assert lf.fit(other, "burr").nll == pytest.approx(lf.fit(claims, "burr").nll, abs=1e-6)


@pytest.mark.parametrize(
    ("amounts", "terms", "words"),
    [
        ([1, 5], {"upper": [2, 4]}, "Row 2: the upper edge 4 is below the start"),
        ([1, 5], {"rounded": "sideways:5"}, "rounded= takes a step"),
        ([1, 5], {"rounded": 0}, "rounded= takes a step"),
        ([1, 5], {"rounded": 1000}, "No amount is a multiple of 1,000"),
        ([1, 5], {"open": ["open", "shut"]}, "True or False for each claim"),
        ([1, 5], {"open": [True]}, "for each of the 2 rows"),
        ([1, 5], {"ceiling": 1, "deductible": 1}, "the ceiling 1 must be above"),
        ([1, 5], {"ceiling": 9, "counts": True}, "ceiling= applies to amounts"),
        ([1, 5, 6], {"open": True}, "Every claim is open"),
        ([1, 5, 6], {"open": True, "ceiling": 9}, "Every claim is open"),
        ([0, 0, 0], {"upper": 10}, "All claims lie in one band"),
    ],
)
def test_refusals(amounts, terms, words):
    with pytest.raises(lf.InputError, match=words):
        lf.fit(lf.Claims(amounts, **terms), "exponential")


def test_rows_that_cannot_be_used_are_counted():
    claims = lf.Claims(
        [0, 0, 0, 100, 900, 5000],
        upper=[0, np.nan, 100, 600, 2000, 6000],
        deductible=100,
        ceiling=5000,
    )
    reasons = "zero", "of_unknown_size", "below_deductible", "above_ceiling"
    assert (claims.n, claims.dropped) == (2, dict.fromkeys(reasons, 1))
