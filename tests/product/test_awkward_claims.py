"""Small, tied, capped, truncated and weighted claims give a result or a LossframeError."""

import os

import numpy as np
import pytest
from shell import invoke

import lossframe as lf

pytestmark = pytest.mark.slow

SEEDS = range(*map(int, os.environ.get("LOSSFRAME_TEST_SEEDS", "0 8").split()))


def awkward(rng):
    n = rng.choice([5, 6, 9, 20, 60])
    unit = 10.0 ** rng.integers(-3, 9)
    x = rng.choice([rng.lognormal(1, 1.5, n), 1 + rng.pareto(0.7, n), rng.uniform(1, 9, n)])
    if rng.random() < 0.5:
        x = np.ceil(x)
    terms = {}
    if rng.random() < 0.5:
        low = np.quantile(x, [0, 0.1, 0.4], method="lower")
        terms["deductible"] = unit * rng.choice(low, n if rng.random() < 0.5 else None)
        terms["paid"] = rng.random() < 0.3
    if rng.random() < 0.5:
        high = np.quantile(x, [0.5, 0.8, 1], method="higher")
        terms["limit"] = unit * rng.choice(high, n if rng.random() < 0.5 else None)
    if rng.random() < 0.4:
        terms["weight"] = rng.choice([[1, 2, 30], [0.2, 1, 2.5], [0, 1, 1e4]])[
            rng.integers(3, size=n)
        ]
    return unit * x, terms


@pytest.mark.parametrize("seed", SEEDS)
def test_only_results_and_clear_errors(seed, tmp_path):
    x, terms = awkward(np.random.default_rng(seed))
    try:
        result = lf.compare(x, **terms, jobs=1)
        result.best  # noqa: B018
    except lf.LossframeError:
        return
    path, middle = tmp_path / "result.json", f"{np.median(x):.6e}"
    result.save(path)
    assert lf.load(path).to_dict() == result.to_dict()
    assert result.best.family in repr(result)
    if seed % 4 == 0:
        result.report(tmp_path / "report.html")
    for model in ("best", "average", "finite_average", "empirical", "kde"):
        asked = ("--layer", f"{middle} xs {middle}", "--claims", 3, "--levels", 0.9)
        assert invoke("price", path, "--model", model, *asked).exit_code in (0, 1, 2)
        assert invoke("simulate", path, "--model", model, "-n", 9).exit_code in (0, 1, 2)
