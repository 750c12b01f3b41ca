"""The optimiser alone, on standard problems whose minima are known."""

import math

import numpy as np
import pytest
from scipy import optimize

from lossframe._native import core

FREE = (-math.inf, math.inf, -1e3, 1e3, 0.0, 1.0, 0.0)
POSITIVE = (0.0, math.inf, -50.0, 50.0, 0.0, 1.0, 0.0)
SHARE = (0.0, 1.0, -30.0, 30.0, 0.0, 1.0, 0.0)


def rosenbrock(x):
    return optimize.rosen(x), optimize.rosen_der(x)


def beale(p):
    powers = np.arange(1, 4)
    misses = np.array([1.5, 2.25, 2.625]) - p[0] * (1 - p[1] ** powers)
    slopes = np.array([p[1] ** powers - 1, p[0] * powers * p[1] ** (powers - 1)])
    return misses @ misses, 2 * slopes @ misses


def saddle(p):
    return (p[0] ** 2 - 1) ** 2 + p[1] ** 2, np.array([4 * p[0] * (p[0] ** 2 - 1), 2 * p[1]])


def minimum(function, axes, start, **more):
    objective = core.Function(function, len(axes), **more)
    return core.Search(axes).minimise(objective, [start], 1e-14, 500)[0]


@pytest.mark.parametrize("hessian", [None, optimize.rosen_hess])
@pytest.mark.parametrize(
    ("axis", "start"), [(FREE, [-1.2, 1]), (FREE, [3, -2, 0.5, 4, 1]), (POSITIVE, [0.01, 9, 3])]
)
def test_rosenbrock(axis, start, hessian):
    found = minimum(rosenbrock, [axis] * len(start), start, hessian=hessian)
    assert found.params == pytest.approx(np.ones(len(start)), abs=1e-6)


def test_beale():
    assert minimum(beale, [FREE] * 2, [1, 0]).params == pytest.approx([3, 0.5], abs=1e-6)


def test_a_start_on_a_saddle_leaves_it():
    assert np.abs(minimum(saddle, [FREE] * 2, [0, 0]).params) == pytest.approx([1, 0], abs=1e-6)


def test_a_bound_holds_and_is_reported():
    found = minimum(rosenbrock, [(*FREE[:3], 0.5, *FREE[4:]), FREE], [-1.2, 1])
    assert found.params == pytest.approx([0.5, 0.25], abs=1e-6)
    assert found.bounds_reached == [1, 0]


def test_a_given_hessian_is_the_differenced_one_and_spares_evaluations():
    calls = []

    def counted(x):
        calls.append(x)
        return rosenbrock(x)

    def at_start(**more):
        objective = core.Function(counted, 3, **more)
        search = core.Search([FREE, POSITIVE, SHARE])
        return search.minimise(objective, [[0.3, 2.0, 0.8]], 0, 0)[0].eigen()[0]

    given = at_start(hessian=optimize.rosen_hess)
    assert len(calls) == 1
    assert given == pytest.approx(at_start(), rel=1e-3)


def test_an_error_in_the_objective_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        minimum(lambda x: 1 // 0, [FREE], [1.0])
