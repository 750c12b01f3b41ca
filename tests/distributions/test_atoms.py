"""Fixed amounts with probabilities of their own."""

import numpy as np
import pytest
from partial_claims import TRUTH
from real_files import real_claims
from scipy import integrate

import lossframe as lf


def heaped(n=1000, seed=1):
    rng = np.random.default_rng(seed)
    kind = rng.choice(3, n, p=[0.7, 0.2, 0.1])
    return np.select([kind == 1, kind == 2], [1204.0, 7500.0], TRUTH.rvs(n, random_state=rng))


X = heaped()
REST = X[(X != 1204) & (X != 7500)]
SHARES = {1204: np.mean(X == 1204), 7500: np.mean(X == 7500)}


@pytest.mark.parametrize("atoms", ["1204,1128.12,1172,1128", "auto"])
def test_the_reference_fit(atoms):
    fit = lf.fit(real_claims("french_motor"), "burr", atoms=atoms)
    assert (fit.n, fit.nll) == (15_694, pytest.approx(132_952.538, abs=1e-3))
    assert list(fit.params.values()) == pytest.approx([1.47878, 1.11507, 1385.38], rel=1e-5)


def test_every_figure_includes_the_atoms():
    fit = lf.fit(X, "lognormal", atoms=[7500, "1.204k"])
    whole, smooth = fit.distribution, lf.fit(REST, "lognormal").distribution
    assert fit.atoms == pytest.approx(SHARES)

    def sf(x):
        return REST.size / X.size * smooth.sf(x) + sum(p * (x < a) for a, p in SHARES.items())

    at = np.array([1e-3, 500, 1203.99, 1204, 7500, 1e4, 1e9])
    np.testing.assert_allclose(whole.sf(at), sf(at), rtol=1e-9)
    np.testing.assert_allclose(whole.cdf(at) + whole.sf(at), 1)
    assert whole.lev(9000) == pytest.approx(integrate.quad(sf, 0, 9000, points=[*SHARES])[0])
    for k in (1, 2):
        atoms = sum(p * a**k for a, p in SHARES.items())
        assert whole.moment(k) == pytest.approx(REST.size / X.size * smooth.moment(k) + atoms)
    assert whole.above(1204).sf(7000) == pytest.approx(sf(7000) / sf(1204))
    assert whole.inflate(0.1).sf(1300) == pytest.approx(sf(1300 / 1.1))
    assert np.mean(whole.rvs(20_000, 1) == 1204) == pytest.approx(SHARES[1204], abs=0.01)
    assert lf.aggregate(lf.distribution("poisson", mean=5), whole).mean() == pytest.approx(
        5 * whole.mean()
    )
    assert lf.risk(whole, "ph", 1.0) == pytest.approx(whole.mean(), rel=1e-4)


@pytest.mark.parametrize("model", ["best", "average"])
def test_quantiles_land_on_the_atoms(model):
    law = lf.compare(X, "lognormal,burr,loglogistic", atoms="auto").distribution(model)
    levels = np.append(np.linspace(0.001, 0.999, 500), [1e-30, 1 - 1e-12])
    x = law.ppf(levels)
    assert np.mean(x == 1204) == pytest.approx(SHARES[1204], abs=0.005)
    assert np.all(law.cdf(x) >= levels * (1 - 1e-9))
    assert np.all(law.cdf(x * (1 - 1e-6)) <= levels)


@pytest.mark.slow
def test_a_run_saves_resamples_and_reports_them(tmp_path):
    assert "atoms='auto'" in lf.compare(X, "gamma").warnings[0]
    result = lf.compare(X, "lognormal,gamma", atoms="auto", bootstrap=39, out=tmp_path)
    assert not result.warnings
    assert result.best.pvalues["ks"] > 0.05
    assert result.best.criteria == pytest.approx(lf.compare(REST, "lognormal").best.criteria)
    assert result.to_dict()["empirical"]["var"]["0.95"] == pytest.approx(np.quantile(X, 0.95))
    loaded = lf.load(tmp_path)
    assert loaded.best.distribution.ppf(0.99) == result.best.risk["var"]["0.99"]["value"]
    jump = loaded.recommended.sf(1203.999) - loaded.recommended.sf(1204)
    assert jump == pytest.approx(SHARES[1204], abs=0.01)
    assert "S_all(x)" in (tmp_path / "report.html").read_text("utf-8")


def test_intervals_allow_for_doubt_about_the_shares():
    result = lf.compare(X, "lognormal", atoms="auto", risk="lev(7500)", bootstrap=199)
    cell = result.best.risk["lev"]["7500"]
    assert cell["delta"]["se"] == pytest.approx(cell["se"], rel=0.15)
    assert cell["se"] == pytest.approx(np.minimum(X, 7500).std() / X.size**0.5, rel=0.2)


def test_shares_are_of_the_claims_that_reach_the_file():
    seen = X[(X >= 1204) & (X <= 20_000)]
    law = lf.compare(
        seen, "lognormal", deductible=1204, ceiling=2e4, atoms="1204,7500"
    ).distribution()
    assert law.cdf(1204) / law.cdf(20_000) == pytest.approx(np.mean(seen == 1204))
    paid = lf.Claims(X[X > 1000] - 1000, deductible=1000, paid=True)
    assert list(lf.fit(paid, "gamma", atoms="auto").atoms) == [1204, 7500]


def test_deductibles_that_hide_an_atom_do_not_shrink_it():
    x = heaped(20_000)
    claims = lf.Claims(x, deductible=np.resize([0, 2000], x.size))
    shares = lf.fit(claims, "lognormal", atoms="1204,7500").atoms
    assert shares == pytest.approx({1204: 0.2, 7500: 0.1}, abs=0.01)


def test_each_segment_has_its_own_shares():
    result = lf.compare(X, "gamma", atoms="auto", by=(X == 7500) | (np.arange(X.size) % 2 == 0))
    assert [list(segment.best.atoms) for segment in result.segments] == [[1204], [1204, 7500]]


@pytest.mark.parametrize(
    ("claims", "more", "words"),
    [
        (X, {"atoms": "1205"}, "exactly 1205. The nearest is 120"),
        (X, {"atoms": "heaps"}, "atoms= takes auto, or amounts"),
        (X, {"atoms": 1204, "profile": 0.99}, "has no profile"),
        (X, {"atoms": 1204, "deductible": X / 9, "paid": True}, "stay fixed"),
        (X.round(-3), {"atoms": 1000, "rounded": 1000}, "no claim is known to be exactly"),
        ([5, 5, 5, 9, 9, 9], {"atoms": [5, 9]}, "nothing left to fit"),
    ],
)
def test_refusals(claims, more, words):
    with pytest.raises(lf.InputError, match=words):
        lf.compare(claims, "gamma", **more)
