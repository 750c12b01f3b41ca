"""The risk figures that the core finds for many laws at once, against SciPy's."""

import numpy as np
import pytest
from scipy import stats

import lossframe as lf
from lossframe._distributions.families.laws import Foreseen, Laws
from lossframe._fits.ranking.risk import Figure
from lossframe.plugin import family
from lossframe_plugins.risk import ValueAtRisk

LEVELS = [0.5, 0.95, 0.999]


def laws_of(name, rows, deductible=0.0, are_near=False):
    def reaching(law):
        return law.above(deductible)

    return Laws(family(name), rows, reaching, deductible, Foreseen(LEVELS, True), are_near)


def gamma_figures(shape, scale, deductible, level):
    beyond = (1 - level) * stats.gamma.sf(deductible, shape, scale=scale)
    var = stats.gamma.isf(beyond, shape, scale=scale)
    return np.array([var, shape * scale * stats.gamma.sf(var, shape + 1, scale=scale) / beyond])


def figures(laws, level):
    return np.array([laws.at_once(statistic, level) for statistic in ("quantile", "tail mean")]).T


@pytest.mark.parametrize("shape", [0.3, 5.0, 1e4])
@pytest.mark.parametrize("deductible", [0.0, 800.0])
def test_the_figures_of_gammas(shape, deductible):
    rows = [[shape * f, 1000 / shape] for f in (1.0, 0.9, 1.3)]
    laws = laws_of("gamma", rows, deductible)
    for level in LEVELS:
        expected = [gamma_figures(*row, deductible, level) for row in rows]
        np.testing.assert_allclose(figures(laws, level), expected, rtol=1e-8)


@pytest.mark.parametrize("deductible", [0.0, 800.0])
def test_near_laws_give_the_slopes_of_the_figures(deductible):
    rows = [[2.0, 500.0], [2.00002, 500.0], [2.0, 500.005]]
    laws = laws_of("gamma", rows, deductible, are_near=True)
    for level in LEVELS:
        found = figures(laws, level)
        expected = np.array([gamma_figures(*row, deductible, level) for row in rows])
        np.testing.assert_allclose(found[1:] - found[0], expected[1:] - expected[0], rtol=1e-3)


def test_the_interval_of_an_exponential_quantile_is_that_of_its_mean():
    x = np.random.default_rng(0).exponential(1000, 400)
    cell = lf.compare(x, "exponential", risk="var", levels=0.99).best.risk["var"]["0.99"]
    assert cell["se"] == pytest.approx(np.log(100) * x.mean() / 20, rel=1e-4)


def test_a_measure_that_changes_a_built_in_one_is_asked_for_its_own_value():
    class Loaded(ValueAtRisk):
        def value(self, distribution, argument):
            return 2 * super().value(distribution, argument)

    found = Figure(Loaded(), 0.95).of_each(laws_of("gamma", [[2.0, 500.0]]))
    assert found == pytest.approx([2 * stats.gamma.ppf(0.95, 2, scale=500)])


@pytest.mark.parametrize("name", ["ug_gamma", "ug_lognormal", "ug_inverse_gaussian"])
def test_tails_summed_from_the_density_are_those_found_one_by_one(name):
    x = lf.distribution("burr", shape1=2, shape2=1.5, scale=1000).rvs(500, random_state=1)
    law = lf.fit(x, name).distribution
    x = np.append(np.sort(x), x.max() * np.array([3.0, 50.0, 1e4]))
    np.testing.assert_allclose(law._sorted_log_sf(x), law.logsf(x), rtol=1e-7, atol=1e-10)
