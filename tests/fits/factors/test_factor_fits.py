"""Fits with factors, against R's figures and against likelihoods written with SciPy."""

import shlex

import numpy as np
import pandas as pd
import pytest
from real_files import rows, shared
from scipy import optimize, stats

import lossframe as lf
from lossframe._fits.factors.design import Design

FACTORS = "zone,use,age"


def dense(frame):
    return np.column_stack([frame.zone == "B", frame.zone == "C", frame.use == "trade", frame.age])


def estimated(fit):
    table = fit.relativities.dropna(subset="p")
    logs = np.log(table.relativity.to_numpy())
    return logs, np.log(table.high / table.low).to_numpy() / (2 * stats.norm.ppf(0.975))


def hessian(function, at, step=1e-3):
    moves = step * np.eye(at.size)

    def mixed(a, b):
        return (
            function(at + a + b)
            - function(at + a - b)
            - function(at - a + b)
            + function(at - a - b)
        )

    return np.array([[mixed(a, b) for a in moves] for b in moves]) / (4 * step**2)


def claims_of(case):
    words, keywords = shlex.split(case["flags"]), {}
    while words:
        name = words.pop(0)[2:]
        keywords[name] = name == "counts" or words.pop(0)
    return lf.read(shared(f"data/{case['file']}"), **keywords)


@pytest.mark.parametrize(
    "case", rows("reference/regressions.csv"), ids=lambda c: f"{c['file'][:6]}-{c['family']}"
)
def test_the_reference_regressions(case):
    fit = lf.fit(claims_of(case), case["family"])
    assert (fit.status, fit.n, fit.k) == ("ok", int(case["n"]), int(case["k"]))
    assert fit.nll == pytest.approx(float(case["nll"]), abs=0.001)
    if case["family"] == "poisson":
        logs, errors = estimated(fit)
        assert (round(logs[0], 6), round(errors[0], 6)) == (0.054137, 0.012346)


def test_the_sparse_products_are_those_of_a_dense_matrix():
    rng = np.random.default_rng(1)
    places = (rng.integers(3, size=(50, 4)) + np.array([6, 0, 9, 3])).astype(np.uint16)
    places[:, 3] = 3
    design, matrix = Design(places.T, rng.normal(size=(2, 50)), 12), np.zeros((50, 12))
    np.put_along_axis(matrix, places, np.hstack([np.ones((50, 2)), design.values.T]), axis=1)
    weights, coefficients = rng.normal(size=(2, 50)), rng.normal(size=12)
    np.testing.assert_allclose(design.times(coefficients), matrix @ coefficients)
    np.testing.assert_allclose(design.sums(weights), weights @ matrix)
    np.testing.assert_allclose(design.gram(weights[0]), matrix.T * weights[0] @ matrix, atol=1e-12)
    with pytest.raises(ValueError, match="places under 5"):
        design.times(np.zeros(5))


def known_in_part(book, kind):
    """A frame, its keywords, and each row's edges, deductible and ceiling."""
    frame, low, high = book.copy(), 0.0, np.inf
    if kind in ("deductible", "all"):
        frame = frame[frame.loss > frame.excess].copy()
        low = frame.excess
    if kind in ("ceiling", "all"):
        frame, high = frame[frame.loss <= 9000].copy(), 9000.0
        low = frame.excess if kind == "all" else 0.0
    lower = upper = frame.loss
    keywords = {"deductible": "excess"} if kind in ("deductible", "all") else {}
    keywords |= {"ceiling": 9000} if high < np.inf else {}
    if kind == "limit":
        keywords["limit"] = 4000
        lower, upper = np.minimum(lower, 4000), np.where(lower >= 4000, np.inf, upper)
    if kind in ("rounded", "all"):
        upper = frame["loss"] = np.ceil(frame.loss / 500) * 500
        lower, keywords["rounded"] = np.maximum(upper - 500, low), "up:500"
    if kind == "open":
        frame["state"] = np.where(np.arange(len(frame)) % 5, "shut", "open")
        upper, keywords["open"] = np.where(frame.state == "open", np.inf, upper), "state=open"
    if kind == "weight":
        keywords["weight"], frame["times"] = "times", np.arange(len(frame)) % 3 + 1
    return frame, keywords, *map(np.asarray, (lower, upper, low, high))


@pytest.mark.parametrize(
    "kind", ["plain", "deductible", "limit", "ceiling", "rounded", "open", "weight", "all"]
)
def test_every_kind_of_observation_against_scipy(book, kind):
    frame, keywords, lower, upper, low, high = known_in_part(book, kind)
    fit = lf.fit(lf.read(frame, column="loss", factors=FACTORS, **keywords), "lognormal")
    matrix, weight = dense(frame), frame.get("times", 1)

    def nll(v):
        own = {"s": v[1], "scale": np.exp(v[0] + matrix @ v[2:])}
        sf = [stats.lognorm.sf(x, **own) for x in (lower, upper, low, high)]
        seen = np.where(lower == upper, stats.lognorm.pdf(lower, **own), sf[0] - sf[1])
        return -np.sum(weight * np.log(seen / (sf[2] - sf[3])))

    logs, errors = estimated(fit)
    found = np.append(list(fit.params.values()), logs)
    assert (fit.status, fit.k) == ("ok", 6)
    assert fit.nll == pytest.approx(nll(found), abs=1e-6)
    cov = np.linalg.inv(hessian(nll, found, 2e-4))
    slope = optimize.approx_fprime(found, nll, 1e-7)
    assert slope @ cov @ slope < 1e-5
    np.testing.assert_allclose([*fit.se.values(), *errors], np.sqrt(cov.diagonal()), rtol=3e-3)


def test_counts_against_scipy(book):
    claims = lf.read(book, column="claims", counts=True, exposure="years", factors=FACTORS)
    fit, matrix = lf.fit(claims, "negative_binomial"), dense(book)

    def nll(v):
        mean = v[1] * book.years * np.exp(matrix @ v[2:])
        return -stats.nbinom.logpmf(book.claims, v[0], v[0] / (v[0] + mean)).sum()

    logs, errors = estimated(fit)
    found = np.append(list(fit.params.values()), logs)
    assert fit.nll == pytest.approx(nll(found), abs=1e-6)
    cov = np.linalg.inv(hessian(nll, found, 2e-4))
    np.testing.assert_allclose([*fit.se.values(), *errors], np.sqrt(cov.diagonal()), rtol=3e-3)
    assert fit.relativities.claims[0] == book.claims[book.zone == "A"].sum()
    skipped = lf.fit(claims, "binomial")
    assert skipped.status == "failed" and skipped.note.startswith("skipped: it has no form")


class Logistic(lf.plugin.Family):
    name = "own_loglogistic"
    parameters = (lf.plugin.Parameter("shape"), lf.plugin.Parameter("scale", "scale"))

    def logpdf(self, x, shape, scale):
        return np.log(shape / x) + shape * np.log(x / scale) + 2 * self.logsf(x, shape, scale)

    def logsf(self, x, shape, scale):
        return -np.logaddexp(0, shape * np.log(x / scale))


def test_a_plugin_needs_no_further_code(book):
    claims = lf.read(book, column="loss", factors=FACTORS, limit=6000)
    own, compiled = lf.fit(claims, Logistic()), lf.fit(claims, "loglogistic")
    assert own.nll == pytest.approx(compiled.nll, abs=1e-5)
    np.testing.assert_allclose(estimated(own), estimated(compiled), rtol=2e-3)


@pytest.mark.parametrize(
    "family",
    [
        "composite(weibull,lomax)",
        pytest.param("mixture(gamma,lognormal)", marks=pytest.mark.slow),
        pytest.param("splice(lognormal,gpd)", marks=pytest.mark.slow),
        "log(gamma)",
        "sqrt(weibull)",
        "gpd",
    ],
)
def test_built_families_find_the_relativities(book, family):
    frame = book[book.loss > 100]
    fit = lf.fit(lf.read(frame, column="loss", factors=FACTORS, deductible=100), family)
    logs, errors = estimated(fit)
    assert (np.abs(logs - [0.5, -0.4, 0.3, 0.05]) < 3.5 * errors).all() and errors.max() < 0.1
    few = frame[["zone", "use", "age"]].round({"age": 0})
    fit = lf.fit(
        lf.read(few.assign(loss=frame.loss), factors="zone", deductible=100, column="loss"), family
    )
    own = [fit.at({"zone": z}).above(100).logpdf(x).sum() for z, x in frame.groupby("zone").loss]
    assert fit.nll == pytest.approx(-sum(own), abs=1e-5)


def test_a_threshold_that_factors_would_move_is_skipped(book):
    fit = lf.fit(lf.read(book, column="loss", factors=FACTORS), "pareto1")
    assert fit.status == "failed" and "skipped: its claims start at a threshold" in fit.note


def test_factors_never_make_a_fit_worse(book):
    """A heap on the smallest amount draws a flexible family to a sharp edge."""
    frame = book.assign(loss=np.maximum(book.loss, 800))
    rated = lf.fit(lf.read(frame, column="loss", factors=FACTORS), "burr")
    assert rated.nll <= lf.fit(frame.loss, "burr").nll + 1e-3


def test_hundreds_of_coefficients_are_least_squares_for_the_lognormal():
    rng = np.random.default_rng(3)
    codes = rng.integers(300, size=6000)
    logs = rng.normal(size=300)[codes] + rng.normal(size=codes.size)
    frame = pd.DataFrame({"cell": codes, "loss": np.exp(logs)})
    fit = lf.fit(lf.read(frame, column="loss", factors="levels(cell)"), "lognormal")
    means = pd.Series(logs).groupby(codes).mean().to_numpy()
    assert fit.k == 301
    found = np.log(fit.relativities.relativity) + fit.params["meanlog"]
    np.testing.assert_allclose(found, means, atol=1e-6)


def test_neither_the_currency_nor_the_origin_of_a_number_matters(book):
    plain = lf.fit(lf.read(book, column="loss", factors=FACTORS), "gamma")
    moved = book.assign(loss=book.loss * 1e9, age=book.age + 2000)
    fit = lf.fit(lf.read(moved, column="loss", factors=FACTORS), "gamma")
    np.testing.assert_allclose(estimated(fit), estimated(plain), rtol=1e-4)
    risk = {"zone": "B", "use": "trade"}
    wanted = 1e9 * plain.at(risk | {"age": 3}).mean()
    assert fit.at(risk | {"age": 2003}).mean() == pytest.approx(wanted, rel=1e-5)


def test_dropping_a_factor_is_fitting_without_it(book):
    def fitted(factors):
        return lf.fit(lf.read(book, column="loss", factors=factors, limit=5000), "weibull")

    whole, tests = (fit := fitted("zone*use,age")).nll, fit.factor_tests.set_index("factor")
    assert tests.df.to_dict() == {"zone": 4, "use": 3, "age": 1, "zone:use": 2}
    for factor, rest in {"zone": "use,age", "zone:use": FACTORS}.items():
        assert tests.statistic[factor] == pytest.approx(2 * (fitted(rest).nll - whole), abs=1e-5)
    np.testing.assert_allclose(tests.p, stats.chi2.sf(tests.statistic, tests.df), rtol=1e-6)
    alone = fitted("zone")
    assert alone.factor_tests.statistic[0] == pytest.approx(2 * (fitted(None).nll - alone.nll))


def test_a_profile_fits_the_coefficients_again(book):
    fit = lf.fit(lf.read(book, column="loss", factors=FACTORS), "lognormal")
    for end in fit.profile("sdlog"):
        ratio = fit.params["sdlog"] / end
        deviance = len(book) * (ratio**2 - 1 - 2 * np.log(ratio))
        assert deviance == pytest.approx(stats.chi2.ppf(0.95, 1), rel=1e-3)
    with pytest.raises(lf.InputError, match="mix of risks"):
        fit.profile(0.99)


def test_atoms_keep_their_amount_for_every_risk(book):
    frame = book.assign(loss=np.where(np.arange(len(book)) % 10, book.loss, 1234.0))
    fit = lf.fit(lf.read(frame, column="loss", factors=FACTORS), "gamma", atoms=[1234])
    rest = lf.fit(lf.read(frame[frame.loss != 1234], column="loss", factors=FACTORS), "gamma")
    risk = {"zone": "B", "use": "trade", "age": 1}
    assert fit.nll == pytest.approx(rest.nll)
    assert fit.at(risk).mean() == pytest.approx(123.4 + 0.9 * rest.at(risk).mean())


def test_another_estimator_is_applied_to_the_residuals(book):
    claims = lf.read(book, column="loss", factors=FACTORS)
    fit = lf.fit(claims, "lognormal", method="moments")
    residuals = book.loss / np.exp(dense(book) @ estimated(fit)[0])
    base = fit.at({"zone": "A", "use": "private", "age": 0})
    assert [base.mean(), base.var()] == pytest.approx([residuals.mean(), residuals.var(ddof=0)])
