"""Formulas as people really write them still give right figures far out."""

import math

import numpy as np
import pytest

import lossframe as lf
from lossframe.plugin import Family, Parameter


class Burr(Family):
    """It overflows where (x / scale)^shape2 does."""

    name = "plain_burr"
    parameters = (Parameter("shape1"), Parameter("shape2"), Parameter("scale", "scale"))

    def logpdf(self, x, a, g, scale):
        return np.log(a * g / x) + g * np.log(x / scale) - (a + 1) * np.log1p((x / scale) ** g)

    def logsf(self, x, a, g, scale):
        return -a * np.log1p((x / scale) ** g)


class Careless(Burr):
    """It leaves log space, and takes 1 - CDF."""

    def logpdf(self, x, a, g, scale):
        u = (x / scale) ** g
        return np.log(a * g * u / x / (1 + u) ** (a + 1))

    def logsf(self, x, a, g, scale):
        return np.log(1 - (1 - (1 + (x / scale) ** g) ** -a))


class InPlace(Burr):
    def logpdf(self, x, a, g, scale):
        x /= scale
        return super().logpdf(x, a, g, 1.0) - np.log(scale)


@pytest.mark.parametrize("family", [Burr(), Careless()], ids=["overflowing", "careless"])
@pytest.mark.parametrize(("shape1", "shape2"), [(0.202, 5), (2, 0.55), (3, 2), (0.5, 2), (0.3, 1)])
def test_tail_figures_match_the_compiled_family(family, shape1, shape2):
    params = {"shape1": shape1, "shape2": shape2, "scale": 1000}
    ours, exact = lf.distribution(family, **params), lf.distribution("burr", **params)
    assert ours.tail_index == pytest.approx(shape1 * shape2, rel=1e-6)
    assert ours.mean() == pytest.approx(exact.mean(), rel=1e-6)
    assert lf.risk(ours, "cte", 0.999) == pytest.approx(lf.risk(exact, "cte", 0.999), rel=1e-6)
    levels = [1e-5, 1e-14, 1e-40]
    assert ours.isf(levels) == pytest.approx(exact.isf(levels), rel=1e-6)
    assert ours.ppf(levels) == pytest.approx(exact.ppf(levels), rel=1e-6)


@pytest.mark.parametrize("family", [Burr(), Careless(), InPlace()], ids=lambda f: type(f).__name__)
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_a_fit_matches_the_compiled_family_in_any_currency(family, unit):
    x = lf.distribution("burr", shape1=1.2, shape2=1.6, scale=unit).rvs(3000, 1)
    claims = lf.Claims(np.minimum(x[x > unit / 4], 9 * unit), deductible=unit / 4, limit=9 * unit)
    ours, exact = lf.fit(claims, family), lf.fit(claims, "burr")
    assert ours.nll == pytest.approx(exact.nll, abs=1e-5)
    assert ours.se == pytest.approx(exact.se, rel=1e-2)


def test_a_light_tail_that_underflows_is_not_taken_for_a_power():
    class Exponential(Family):
        name = "plain_exponential"
        parameters = (Parameter("scale", "scale"),)

        def logpdf(self, x, scale):
            return np.log(np.exp(-x / scale) / scale)

        def logsf(self, x, scale):
            return np.log(np.exp(-x / scale))

    distribution = lf.distribution(Exponential(), scale=3)
    assert distribution.tail_index == math.inf
    assert distribution.moment(5) == pytest.approx(120 * 3**5)
    assert distribution.pdf(1e4) == 0


def test_formulas_are_not_asked_outside_a_declared_support():
    class Power(Family):
        name = "power"
        parameters = (Parameter("shape"),)

        def logpdf(self, x, shape):
            return np.log(shape) + (shape - 1) * np.log(x)

        def logsf(self, x, shape):
            return np.log1p(-(x**shape))

        def support(self, shape):
            return 0.0, 1.0

    distribution = lf.distribution(Power(), shape=3)
    assert (distribution.pdf(2), distribution.cdf(2)) == (0, 1)
    assert distribution.mean() == pytest.approx(0.75)
