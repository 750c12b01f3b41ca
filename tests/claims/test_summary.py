import json

import numpy as np
import pytest
from scipy import stats

import lossframe as lf
from lossframe._claims.summary import summarise, weighted_quantile
from lossframe._records.codec import plain


def reference(x):
    quartiles = np.quantile(x, [0, 0.25, 0.5, 0.75, 1])
    return dict(zip(("min", "q1", "median", "q3", "max"), quartiles, strict=True)) | {
        "count": x.size,
        "sum": x.sum(),
        "mean": x.mean(),
        "se": stats.sem(x),
        "sd": x.std(ddof=1),
        "skewness": stats.skew(x, bias=False),
        "kurtosis": stats.kurtosis(x, bias=False),
    }


@pytest.mark.parametrize("size", [6, 50_000])
def test_weights_count_as_repeated_claims(size):
    rng = np.random.default_rng(1)
    amounts, weight = rng.lognormal(8, 1.5, size), rng.integers(1, 4, size)
    summary = plain(summarise(lf.Claims(amounts, weight=weight)))
    repeated = amounts.repeat(weight)
    assert summary.pop("log") == pytest.approx(reference(np.log(repeated)), rel=1e-9)
    assert summary == pytest.approx(reference(repeated), rel=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_weighted_quantile_is_numpys_on_the_expanded_data(seed):
    rng = np.random.default_rng(seed)
    values = np.sort(rng.random(rng.integers(1, 12)))
    weights, levels = rng.integers(1, 5, values.size), np.linspace(0, 1, 41)
    expected = np.quantile(values.repeat(weights), levels)
    assert weighted_quantile(values, weights.astype(float), levels) == pytest.approx(expected)


def test_weights_that_are_shares():
    assert weighted_quantile(np.arange(5.0), np.full(5, 0.2), [0, 0.5, 1]) == pytest.approx(
        [0, 2, 4]
    )


@pytest.mark.parametrize("amounts", [[], [5], [5, 5, 5, 5], [1e300, 1e200, 3]])
def test_figures_without_support_are_none(amounts):
    summary = plain(summarise(lf.Claims(amounts)))
    assert summary["kurtosis"] is None
    assert json.loads(json.dumps(summary, allow_nan=False)) == summary


def test_counts_have_no_logs():
    assert "log" not in plain(summarise(lf.Claims([0, 1, 2], counts=True)))
