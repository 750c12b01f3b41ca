import numpy as np
import pytest

from lossframe._native import core


@pytest.mark.parametrize("seed", range(6))
def test_a_sketch_keeps_four_moments_and_both_extremes(seed):
    rng = np.random.default_rng(seed)
    x = rng.lognormal(rng.uniform(-20, 20), 10 ** rng.uniform(-5, 0.5), 20_000)
    x[:3000] = x[0]
    weight = rng.integers(1, 5, x.size).astype(float)
    points, weights = core.sketch(x, weight, x.min(), x.max(), 512)
    assert points.size <= 1026 and np.all(np.diff(points) >= 0) and np.all(weights >= 0)
    assert (points[0], points[-1]) == (x.min(), x.max())
    for power in range(4):
        assert weights @ points**power == pytest.approx(weight @ x**power, rel=1e-10)
    assert weights @ np.log(points) == pytest.approx(weight @ np.log(x), abs=1e-7 * weight.sum())

    coarse, coarse_weights = core.coarsen(points, weights, 0.05, 0.7)
    assert coarse.size < 150
    for power in range(4):
        expected = weights @ np.log(points) ** power
        assert coarse_weights @ np.log(coarse) ** power == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("x", [[3.0] * 9, [1.0, np.nextafter(1, 2)], [5e-324, 1.0, 1.7e308]])
def test_extreme_ranges_keep_their_weight(x):
    x = np.array(x)
    points, weights = core.sketch(x, None, x.min(), x.max(), 512)
    assert weights.sum() == x.size
    np.testing.assert_allclose(points, np.unique(x), rtol=1e-15)
