"""Closed forms, and the other short cuts, against the long way round."""

import math

import numpy as np
import pytest
from scipy import stats

import lossframe as lf
from lossframe._distributions.curve import Curves
from lossframe._fits.fitting.closed import closed_record
from lossframe._fits.ranking.risk import figures_of
from lossframe._native import core
from lossframe.plugin import family

CLOSED = [
    "exponential",
    "gamma",
    "inverse_exponential",
    "inverse_gamma",
    "lognormal",
    "inverse_gaussian",
]


@pytest.mark.parametrize("name", CLOSED)
@pytest.mark.parametrize(("shape", "unit"), [(1.5, 1.0), (8.0, 1e9), (900.0, 1e-6)])
def test_a_closed_form_is_what_the_search_finds(name, shape, unit):
    x = np.random.default_rng(1).gamma(shape, unit, 700)
    assert closed_record(family(name), lf.Claims(x)) is not None
    closed, searched = lf.fit(x, name), lf.fit(lf.Claims(x, weight=np.ones(x.size)), name)
    assert closed.nll == pytest.approx(-closed.distribution.logpdf(x).sum(), abs=1e-7)
    assert closed.nll == pytest.approx(searched.nll, abs=1e-6)
    assert closed.params == pytest.approx(searched.params, rel=1e-5)
    assert closed.se == pytest.approx(searched.se, rel=1e-3)
    assert closed.corr == pytest.approx(searched.corr, abs=1e-3)


@pytest.mark.parametrize("shape", [0.15, 1.0, 40.0])
def test_the_gamma_is_scipys(shape):
    x = np.random.default_rng(2).gamma(shape, 1000, 500)
    a, _, scale = stats.gamma.fit(x, floc=0)
    assert lf.fit(x, "gamma").params == pytest.approx({"shape": a, "scale": scale}, rel=1e-9)


@pytest.mark.parametrize("level", [0.001, 0.5, 0.9, 1 - 1e-9])
def test_curves_at_once_are_as_one_by_one(level):
    rng = np.random.default_rng(3)
    x = np.array([1, 2, 3, 3, 5, 9, 20, 20, 50.0])
    hazards = np.cumsum(rng.exponential(0.4, (60, x.size)) * (x > 1), axis=1)
    curves = Curves(x, hazards, rng.uniform(0.8, 4, 60))
    for figure in figures_of("var,cte", level):
        assert figure.of_each(curves) == pytest.approx(figure.of_each(list(curves)), rel=1e-12)
    assert math.inf in figure.of_each(curves)


def test_the_ends_of_beta_laws():
    a, b = np.array([0.6, 1, 40, 1e7, 3.5]), np.array([1e7, 1, 60, 0.7, 1e4])
    for chance in (1e-4, 0.025, 0.45):
        assert core.beta_end(a, b, chance, False) == pytest.approx(stats.beta.ppf(chance, a, b))
        assert core.beta_end(a, b, chance, True) == pytest.approx(stats.beta.isf(chance, a, b))


@pytest.mark.parametrize("smallest", [1e-3, 1e-300, 1e-320])
def test_the_mean_log_at_any_size(smallest):
    x = np.geomspace(smallest, 1e200, 1000)
    assert core.mean(x, core.LOG) == pytest.approx(np.log(x).mean(), rel=1e-13)
