"""The benchmark curves against their published forms, and families that have an upper end."""

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from shell import succeed

import lossframe as lf
from lossframe.plugin import Family, Parameter
from lossframe.testing import cases

ZHU = "2763,.824796, 24548,.159065, 275654,.014444, 1917469,.001624, 10m,.000071"


def bernegger(g, b, x):
    """The survival and the exposure curve."""
    with mp.workdps(60):
        g, b = mp.mpf(g) * (1 + mp.mpf("1e-25")), mp.mpf(b) * (1 + mp.mpf("1e-25"))
        survival = (1 - b) / ((g - 1) * b ** (1 - mp.mpf(x)) + 1 - g * b)
        curve = mp.log(((g - 1) * b + (1 - g * b) * b ** mp.mpf(x)) / (1 - b)) / mp.log(g * b)
        return float(survival), float(curve)


@pytest.mark.parametrize(
    ("g", "b"),
    [(30, 3), (4, 1), (8, 0.125), (8, 0.1250001), (1e3, 1e-7), (1.01, 50), (5, 1 + 1e-9)],
)
def test_mbbefd_is_berneggers_even_at_its_limits(g, b):
    law, x = lf.distribution("mbbefd", g=g, b=b), np.array([1e-9, 0.01, 0.3, 0.999])
    survival, curve = np.array([bernegger(g, b, one) for one in x]).T
    assert law.sf(x) == pytest.approx(survival, rel=1e-11)
    assert law.lev(x) / law.mean() == pytest.approx(curve, rel=1e-9)
    assert (law.sf(1), law.cdf(1), law.isf(0.99 / g), law.layer(1, 1)) == (0, 1, 1, 0)
    assert np.mean(law.rvs(20_000, 1) == 1) == pytest.approx(1 / g, abs=0.01)


@pytest.mark.parametrize(
    ("c", "below", "mean"),
    [
        (1.5, 0.209297, 0.348548),
        (2, 0.266660, 0.226091),
        (3, 0.405560, 0.087180),
        (4, 0.553689, 0.031852),
        (5, 0.684937, 0.012146),
    ],
)
def test_the_swiss_re_curves(c, below, mean):
    law = lf.distribution(f"swissre({c})")
    assert (law.lev(0.1) / law.mean(), law.mean()) == pytest.approx((below, mean), abs=1e-6)


def test_swissre_is_smooth_where_b_is_one():
    root = optimize.brentq(lambda c: 3.1 - 0.15 * c * (1 + c), 4, 5, xtol=1e-15)
    steps = np.array([-1e-4, -1e-8, -1e-13, 0, 1e-13, 1e-8, 1e-4])
    levs = np.array([lf.distribution("swissre", c=root + step).lev([0.1, 1]) for step in steps])
    line = levs[3] + np.outer(steps, levs[-1] - levs[0]) / 2e-4
    assert levs == pytest.approx(line, rel=1e-8)


def test_each_doubling_adds_riebesells_share():
    law = lf.distribution("riebesell(0.2)")
    assert law.ilf([0.5, 2, 2**20], 1) == pytest.approx([1 / 1.2, 1.2, 1.2**20])
    assert law.lev(3e6) / law.lev(1.5e6) == pytest.approx(1.2)


def test_a_mixed_exponential_of_any_size():
    law = lf.distribution(f"mixed_exponential({ZHU})")
    assert (law.lev(1e5), law.ilf(1e6, 1e5)) == pytest.approx((7493.91, 1.5202), rel=2e-5)
    means = np.geomspace(10, 1e7, 50)
    many = lf.distribution(f"mixed_exponential({','.join(f'{m},0.02' for m in means)})")
    assert many.lev([1e4]) == pytest.approx(np.mean(means * -np.expm1(-1e4 / means)))


def test_a_mixed_exponential_in_other_money():
    law = lf.distribution("mixed_exponential(500,0.7,8000,0.3)", scale=3)
    means, weights = np.array([1500, 24_000]), np.array([0.7, 0.3])
    assert law.sf(1e4) == pytest.approx(weights @ np.exp(-1e4 / means))
    true = weights @ (means * -np.expm1(-1e4 / means))
    # An array of limits takes the family's own formula, while one limit does not.
    assert [law.lev(1e4), *law.lev([1e4])] == pytest.approx([true, true])


@pytest.mark.parametrize("seed", range(5))
def test_a_table_of_limit_factors_is_met_exactly(seed):
    rng = np.random.default_rng(seed)
    limits = np.sort(rng.choice(np.arange(1, 200), 2 + 2 * seed, replace=False)) * 25_000
    factors = np.log1p(limits / 40_000)
    text = ",".join(f"{limit},{factor}" for limit, factor in zip(limits, factors, strict=True))
    law = lf.distribution(f"limit_factors({text})")
    assert law.ilf(limits, limits[0]) == pytest.approx(factors / factors[0], rel=1e-8)
    assert law.lev(float(limits[-1])) == pytest.approx(law.lev(limits)[-1], rel=1e-5)
    assert np.all(np.diff(law.sf(np.linspace(0, 1.1 * limits[-1], 999))) <= 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("limit_factors(100k,1,200k,1.2,300k,1.5)", "the factor at 300,000"),
        ("limit_factors(100k,1,200k)", "each limit and then its factor"),
        ("mixed_exponential(0.5,100,0.5,900)", "add up to 1000"),
        ("mixed_exponential(gamma,1)", "Expected a number"),
        ("swissre(3,4)", r"Write swissre\(c\)"),
        ("mbbefd(0.5,2)", "must exceed 1"),
        ("mbbefd(20)", "also needs b"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(lf.InputError, match=message):
        lf.distribution(text)


def shares(size=400):
    return lf.distribution("swissre(2)").ppf((np.arange(size) + 0.5) / size)


def test_the_fit_has_total_losses_as_an_atom():
    x = shares()
    partial = x[x < 1]

    def nll(logs):
        g, b = np.exp(logs)
        base = (g - 1) * b ** (1 - partial) + 1 - g * b
        density = (b - 1) * (g - 1) * np.log(b) * b ** (1 - partial) / base**2
        return np.log(g) * np.sum(x == 1) - np.log(density).sum()

    best = optimize.minimize(nll, [2, 2], method="Nelder-Mead", options={"fatol": 1e-10})
    for claims in (x, lf.Claims(x, limit=1)):
        found = lf.fit(claims, "mbbefd")
        assert found.nll == pytest.approx(best.fun, abs=1e-5)
        assert [*found.params.values()] == pytest.approx(np.exp(best.x), rel=2e-3)


@pytest.mark.parametrize("families", [None, "mbbefd,lognormal"])
@pytest.mark.parametrize("limit", [None, 1])
def test_no_figure_of_shares_passes_one(families, limit, tmp_path):
    x = shares()
    lf.compare(lf.Claims(x, limit=limit), families).save(tmp_path / "result.json")
    result = lf.load(tmp_path / "result.json")
    found = result.to_dict()
    assert ("mbbefd" in [fit.family for fit in result]) == bool(families)
    for table in (found["recommended"]["risk"], found["fits"][0]["risk"], found["average"]["risk"]):
        assert table["var"]["0.99"]["value"] == 1 == pytest.approx(table["cte"]["0.99"]["value"])
    assert result.figure(lambda law: law.mean()).value == pytest.approx(x.mean(), rel=0.02)
    assert result.price("1 xs 1", 10, model="lognormal").expected_loss.high == 0
    own = found["exposure_curves"]["empirical"]
    assert (own["mean"], own["total_loss"]) == pytest.approx((x.mean(), np.mean(x == 1)))
    assert own["below"][1] == pytest.approx(np.minimum(x, 0.1).mean() / x.mean())


def test_the_claims_own_curve_stands_beside_a_fit_that_misses_their_mean(tmp_path):
    x = np.append(stats.beta(2, 200).ppf(np.linspace(0.01, 0.99, 300)), np.linspace(0.5, 0.95, 20))
    pd.DataFrame({"share": x}).to_csv(tmp_path / "shares.csv", index=False)
    done = succeed("run", tmp_path / "shares.csv", "--families", "mbbefd", "--out", tmp_path)
    assert "so it is a poor exposure curve" in done.stderr
    assert "the claims' own" in done.stdout.partition("Exposure curves")[2]
    assert "Exposure curves" in (tmp_path / "report.html").read_text("utf-8")


def test_money_is_no_share():
    assert "divide each claim by its sum insured" in lf.fit([5, 80, 900], "mbbefd").note


class Kumaraswamy(Family):
    name = "kumaraswamy"
    parameters = (Parameter("a"), Parameter("b"))

    def support(self, a, b):
        return 0.0, 1.0

    def logpdf(self, x, a, b):
        return np.log(a * b) + (a - 1) * np.log(x) + (b - 1) * np.log1p(-(x**a))

    def logsf(self, x, a, b):
        return b * np.log1p(-(x**a))


class Doubled(Kumaraswamy):
    def logpdf(self, x, a, b):
        return super().logpdf(x, a, b) + np.log(2)


class WrongLev(Kumaraswamy):
    def lev(self, limit, a, b):
        return limit


def test_a_bounded_family_conforms_only_if_it_is_right():
    assert [case.check for case in cases(Kumaraswamy()) if case()] == ["units"]
    for wrong, check in ((Doubled(), "normalisation"), (WrongLev(), "moments")):
        with pytest.raises(lf.testing.ConformanceError, match=r"integrates to 2|lev\("):
            next(case for case in cases(wrong) if case.check == check)()


def test_a_bounded_family_ends_the_recommended_tail():
    x = stats.beta(0.3, 1.5).ppf(np.linspace(0.02, 0.98, 30))
    assert lf.compare(x, [Kumaraswamy()]).figure(lambda law: law.ppf(0.9999)).high <= 1
