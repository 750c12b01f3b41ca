"""Small, tied, capped, truncated and weighted claims give a result and a price.

Which of them must be refused, and why, is worked out here from the claims alone.
"""

import math
import os
from typing import NamedTuple

import numpy as np
import pytest
from shell import document, invoke, refusal, succeed

import lossframe as lf

SEEDS = range(*map(int, os.environ.get("LOSSFRAME_TEST_SEEDS", "0 8").split()))
CLAIMS_A_YEAR = 3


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


class Seen(NamedTuple):
    """The claims that reach the file, ground-up and capped."""

    amount: np.ndarray
    deductible: np.ndarray
    is_exact: np.ndarray
    weight: np.ndarray
    paid: bool
    has_empty_cover: bool


def seen_of(x, deductible=0.0, limit=math.inf, weight=1.0, paid=False):
    x, deductible, limit, weight = np.broadcast_arrays(x, deductible, limit, weight)
    x, limit = x + paid * deductible, limit + paid * deductible
    kept = (x >= deductible) & (weight > 0)
    columns = np.minimum(x, limit), deductible, x < limit, weight
    return Seen(*(column[kept] for column in columns), paid, bool((limit <= deductible).any()))


def reason_to_refuse(seen):
    """The words that the refusal must have, or None if the claims must be fitted."""
    exact = np.unique(seen.amount[seen.is_exact])
    if seen.has_empty_cover:
        return "above the deductible"
    if seen.weight.sum() < 5:
        return "Too few claims"
    if not exact.size:
        return "Every claim is at its limit"
    if exact.size == 1 and seen.amount.max() == exact[0]:
        return "All amounts are equal"
    if exact.size > 1 and (seen.amount == seen.deductible).all():
        return "Every claim equals its deductible"
    return None


def product_limit(seen):
    """Kaplan and Meier's amounts and survival, and the amount beyond which they say nothing."""
    amount, deductible, is_exact, weight, paid, _ = seen
    # Across a deductible that no claim with a lower one reaches, nothing links the two sides.
    gaps = [
        own
        for own in np.unique(deductible)[1:]
        if not ((deductible < own) & (amount > own if paid else amount >= own)).any()
    ]
    is_linked = amount < min(gaps, default=math.inf)
    steps = np.unique(amount[is_exact & is_linked])
    hazards = [
        weight[is_exact & (amount == step)].sum()
        / weight[(amount >= step) & (deductible < step if paid else deductible <= step)].sum()
        for step in steps
    ]
    survival = np.cumprod(1 - np.array(hazards))
    ends = survival.size and survival[-1] < 1e-12
    if ends and gaps:  # larger claims exist, so the last fall is not to be believed
        steps, survival, ends = steps[:-1], survival[:-1], False
    return steps, survival, math.inf if ends else amount[is_linked].max(initial=deductible.min())


def result_of(x, terms, families=None):
    """None where the claims are rightly refused."""
    if reason := reason_to_refuse(seen_of(x, **terms)):
        with pytest.raises(lf.InputError, match=reason):
            lf.compare(x, families, **terms, jobs=1)
        return None
    result = lf.compare(x, families, **terms, jobs=1)
    assert result.best.rank == 1
    return result


def check_prices(x, terms, result, path, models):
    """Of the layer from the median amount to twice that."""
    result.save(path)
    middle = float(f"{np.median(x):.6e}")
    asked = "--layer", f"{middle:e} xs {middle:e}", "--claims", CLAIMS_A_YEAR, "--levels", 0.9
    steps, survival, known_until = product_limit(seen_of(x, **terms))
    for model in models:
        price, simulate = ((name, path, "--model", model) for name in ("price", "simulate"))
        if reason := reason_to_refuse_model(model, steps, result):
            assert reason in refusal_of(*price, *asked) and reason in refusal_of(*simulate)
            continue
        reach = known_until if model in ("empirical", "kde") else math.inf
        premium = document(*price, *asked)["layers"][0]["premium"]
        if 2 * middle > reach:
            assert premium is None, model
        elif model == "empirical":
            widths = np.diff(np.clip([0, *steps, math.inf], middle, 2 * middle))
            assert premium["value"] == pytest.approx(CLAIMS_A_YEAR * widths @ [1, *survival])
        else:
            assert 0 <= premium["value"] <= CLAIMS_A_YEAR * middle * (1 + 1e-9), model
        if reach < math.inf:
            assert "largest draws are unknown" in refusal(*simulate)
        else:
            draws = np.array(succeed(*simulate, "-n", 9).stdout.split()[1:], dtype=float)
            assert draws.size == 9 and (draws > 0).all(), model


def reason_to_refuse_model(model, steps, result):
    if model == "kde" and steps.size < 2:
        return "two or more different amounts"
    if model == "finite_average":  # which models have a mean is for the fits to say
        average = result.to_dict()["average"]
        if average["models"].keys() == set(average["infinite_mean"]["models"]):
            return "infinite mean"
    return None


def refusal_of(*words):
    done = invoke(*words)
    assert done.exit_code in (1, 2), done.output
    return done.stderr


@pytest.mark.parametrize(
    ("x", "terms"),
    [
        ([1, 2, 3, 4, 5, 6], {"deductible": 2, "limit": 2}),
        ([1, 2, 3, 4, 5, 6], {"deductible": 3}),
        ([1, 2, 3, 4, 5, 6], {"limit": 1}),
        ([2, 2, 2, 2, 2, 1], {"deductible": 2}),
        ([1, 2, 3, 4, 5, 6], {"deductible": [1, 2, 3, 4, 5, 6]}),
    ],
    ids=str,
)
def test_each_reason_to_refuse(x, terms):
    assert result_of(np.array(x, dtype=float), terms) is None


@pytest.mark.parametrize("seed", sorted({*range(20, 44), *SEEDS}))
def test_one_family_and_the_claims_themselves(seed, tmp_path):
    x, terms = awkward(np.random.default_rng(seed))
    if result := result_of(x, terms, "exponential"):
        check_prices(x, terms, result, tmp_path / "result.json", ("best", "empirical", "kde"))


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_every_family_and_every_model(seed, tmp_path):
    x, terms = awkward(np.random.default_rng(seed))
    if not (result := result_of(x, terms)):
        return
    models = "recommended", "best", "average", "finite_average", "empirical", "kde"
    check_prices(x, terms, result, path := tmp_path / "result.json", models)
    assert lf.load(path).to_dict() == result.to_dict()
    assert result.best.family in repr(result)
    if seed % 4 == 0:
        result.report(tmp_path / "report.html")
