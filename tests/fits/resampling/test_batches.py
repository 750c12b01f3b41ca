"""The core's replicates, against the full search and SciPy on the very same samples."""

import pickle

import numpy as np
import pytest
from scipy import stats

import lossframe as lf
from lossframe._claims.observed import observe
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.fitting.refit import Refitter
from lossframe._fits.fitting.warm import for_resamples, for_simulations
from lossframe._native import core
from lossframe.plugin import family

BURR = lf.distribution("burr", shape1=2, shape2=1.5, scale=1000)
KEY, COUNT, PARAMS = 7, 4, slice(7, None)
FAMILIES = ["burr", "gpd", "ug_gamma", "inverse_transformed_gamma", "weibull_pareto"]


def prepared(name, n, deductible, prepare):
    x = np.sort(BURR.above(deductible).rvs(n, random_state=n))
    claims = lf.Claims(x, deductible=deductible or None)
    fit = lf.fit(claims, name)
    model = Refitter.of(family(name), fit._record)
    warm = prepare(model, Experience(observe(claims, ordered=True)))
    return x, fit, pickle.loads(pickle.dumps(warm)).compiled()


def law_and_loss(name, row, x, deductible):
    """The refit, and how far its NLL is above that of a search from the beginning."""
    law = family(name).distribution(*row[PARAMS]).above(deductible)
    searched = lf.fit(lf.Claims(x, deductible=deductible or None), name)
    return law, -law.logpdf(x).sum() - searched.nll


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize(("n", "deductible"), [(700, 0.0), (3000, 100.0)])
def test_resamples_reach_the_optimum(name, n, deductible):
    x, _, warm = prepared(name, n, deductible, for_resamples)
    [rows] = core.replicate([warm], x, n, deductible, KEY, 0, COUNT)
    assert rows[:, 0].any()
    for number in np.flatnonzero(rows[:, 0]):
        drawn = np.repeat(x, core.drawn_weights(n, KEY, number).astype(int))
        law, loss = law_and_loss(name, rows[number], drawn, deductible)
        assert loss < 2e-3
        assert rows[number, 1] == pytest.approx(-law.logpdf(drawn).sum(), abs=2e-3)


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize(("n", "deductible"), [(700, 0.0), (3000, 100.0)])
def test_simulations_give_the_statistics_of_their_samples(name, n, deductible):
    _, fit, warm = prepared(name, n, deductible, for_simulations)
    [rows] = core.replicate([warm], None, n, deductible, KEY, 0, COUNT)
    usable = np.flatnonzero(np.isfinite(rows[:, 3]))
    assert usable.size
    for number in usable:
        x = fit.distribution.above(deductible).isf(np.exp(-core.drawn_hazards(n, KEY, number)))
        law, loss = law_and_loss(name, rows[number], x, deductible)
        assert loss < 2e-3
        odd, log_sf = 2 * np.arange(n) + 1, law.logsf(x)
        expected = [
            stats.kstest(x, law.cdf).statistic,
            stats.cramervonmises(x, law.cdf).statistic,
            -n - odd @ (law.logcdf(x) + log_sf[::-1]) / n,
            n / 2 - 2 * law.cdf(x).sum() - odd @ log_sf[::-1] / n,
        ]
        assert rows[number, 3:7] == pytest.approx(expected, rel=5e-3)


def test_a_replicate_is_the_same_in_any_batch():
    x, _, warm = prepared("burr", 2000, 0.0, for_resamples)
    [whole], [part] = (core.replicate([warm], x, x.size, 0, KEY, *at) for at in ((0, 6), (4, 2)))
    np.testing.assert_array_equal(whole[4:], part)


def test_the_draws_have_their_laws():
    hazards = np.array([core.drawn_hazards(51, KEY, number) for number in range(2000)])
    assert (np.diff(hazards) > 0).all()
    for rank in (0, 25, 50):
        order_statistic = stats.beta(rank + 1, 51 - rank)
        assert stats.kstest(-np.expm1(-hazards[:, rank]), order_statistic.cdf).pvalue > 0.001
    weights = np.array([core.drawn_weights(51, KEY, number) for number in range(2000)])
    assert (weights.sum(axis=1) == 51).all()
    assert stats.chisquare(weights.sum(axis=0)).pvalue > 0.001
    assert weights.var() == pytest.approx(50 / 51, rel=0.02)


@pytest.mark.slow
def test_the_p_values_of_a_true_model_are_uniform():
    pvalues = [
        lf.compare(BURR.rvs(400, random_state=seed), "burr", bootstrap=99, seed=seed, jobs=1)
        .best.pvalues["ad"]
        for seed in range(40)
    ]  # fmt: skip
    assert stats.kstest(pvalues, "uniform").pvalue > 0.01


def test_the_best_model_has_the_p_values_of_a_bootstrap_by_default():
    x = BURR.rvs(800, random_state=1)
    plain, resampled = (lf.compare(x, "burr,gamma", bootstrap=n) for n in (None, 99))
    assert plain.best.pvalues == resampled.best.pvalues and plain.best.pvalues["ad"] > 0.05
    assert plain["gamma"].pvalues["ad"] is None and "No fit test rejects" in plain.verdict


def test_a_near_tie_has_p_values_too():
    result = lf.compare(np.random.default_rng(2).gamma(1.2, 1000, 300), "gamma,weibull,lognormal")
    tested = {fit.family for fit in result.fits if fit.pvalues["ad"] is not None}
    assert tested == {"gamma", "weibull"}


def claims_of(kind, seed):
    x = BURR.above(100).rvs(600, random_state=seed)
    if kind == "counts":
        counts = np.random.default_rng(seed).negative_binomial(2, 0.5, 600)
        return lf.Claims(counts, counts=True)
    if kind == "limits":
        return lf.Claims(np.minimum(x, 3000), deductible=100, limit=3000)
    return lf.Claims(x, deductible=np.where(np.arange(600) % 2, 100, 0))


@pytest.mark.parametrize("kind", ["counts", "limits", "deductibles"])
def test_other_claims_have_the_p_values_of_a_shorter_bootstrap(kind):
    name = "negative_binomial" if kind == "counts" else "burr"
    plain, resampled = (lf.compare(claims_of(kind, 1), name, bootstrap=n) for n in (None, 39))
    assert plain.best.pvalues == resampled.best.pvalues and any(plain.best.pvalues.values())


@pytest.mark.parametrize("name", [*FAMILIES, "composite(weibull,lomax)"])
@pytest.mark.parametrize("kind", ["limits", "deductibles"])
def test_a_refit_from_known_starts_reaches_the_optimum(name, kind):
    first, *others = (claims_of(kind, seed) for seed in range(4))
    refit = Refitter.of(family(name), lf.fit(first, name)._record)
    refit = pickle.loads(pickle.dumps(refit.for_samples_like(Experience(observe(first)))))
    for claims in others:
        assert refit(Experience(observe(claims))).nll < lf.fit(claims, name).nll + 0.01


@pytest.mark.parametrize(("mean", "exposure"), [(2000, None), (30, np.linspace(0.5, 1.5, 100))])
def test_large_counts_leave_their_p_values_to_a_bootstrap(mean, exposure):
    counts = np.random.default_rng(0).poisson(mean * (1 if exposure is None else exposure), 100)
    result = lf.compare(lf.Claims(counts, counts=True, exposure=exposure), "poisson")
    assert not any(result.best.pvalues.values()) and "bootstrap=" in result.verdict
