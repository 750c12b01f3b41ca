"""Relations that hold on any book, whatever its true price."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from books import TERMS, Business, book_of, random_business
from shell import succeed

import lossframe as lf

FEW = "lognormal,lomax"
LAYERS = ["50k xs 50k", "100k xs 100k", "150k xs 50k", "50k xs 50k, aad 100k, 40 at 50%"]
BUSINESSES = [
    Business(classes="rated", deductible="by class", claims=80),
    Business(deductible="mixed", inflation="levels", growth="young", claims=80),
    *(replace(random_business(np.random.default_rng(seed)), claims=80) for seed in range(200, 210)),
]
each_business = pytest.mark.parametrize("business", BUSINESSES, ids=range(len(BUSINESSES)))


def figures(frame, options, business, layers=LAYERS):
    """A row for each layer: the expected loss, the ends of its interval, and the burning cost."""
    model = "best" if business.model == "family" else "recommended"
    result = lf.compare(frame, FEW, **options, layer=layers, model=model, risk=[], jobs=1)
    rows = result.to_dict()["pricing"]["layers"]
    found = [[*row["expected_annual_loss"].values(), row["burning_cost"]] for row in rows]
    return np.array(found, dtype=float)


@each_business
def test_a_term_that_binds_nothing_changes_nothing(business):
    frame, options, _ = book_of(business, 1)
    idle = {"deductible": 0, "limit": 1e15, "ceiling": 1e15, "weight": 1} | options
    if "trend" not in options and business.recording not in ("undated", "mistyped", "heaped"):
        idle["trend"] = 0
    plain = figures(frame, options, business)
    assert figures(frame, idle, business) == pytest.approx(plain, rel=1e-4, nan_ok=True)


@each_business
def test_layers_add_and_a_higher_one_never_costs_more(business):
    frame, options, _ = book_of(business, 2)
    higher = [f"50k xs {attachment}k" for attachment in (50, 51, 70, 200, 3000)]
    found = figures(frame, options, business, [*LAYERS, *higher])[:, [0, 3]]
    assert found[0] + found[1] == pytest.approx(found[2], nan_ok=True)
    assert found[3, 0] < found[0, 0]
    assert np.all(np.diff(found[len(LAYERS) :, 0]) < 0)


@each_business
def test_the_order_of_rows_and_the_currency_do_not_matter(business):
    frame, options, _ = book_of(business, 3)
    plain = figures(frame, options, business)
    shuffled = frame.sample(frac=1, random_state=0)
    assert figures(shuffled, options, business) == pytest.approx(plain, rel=1e-4, nan_ok=True)
    money = frame.columns.intersection(["loss", "upper", *TERMS])
    frame[money] *= 1000
    options |= {name: 1000 * options[name] for name in ("rounded", "atoms") if name in options}
    found = figures(frame, options, business, [layer.replace("k", "m") for layer in LAYERS]) / 1000
    assert found[:, [0, 3]] == pytest.approx(plain[:, [0, 3]], rel=5e-3, nan_ok=True)
    assert found == pytest.approx(plain, rel=0.03, nan_ok=True)


@each_business
def test_a_higher_excess_never_costs_more(business, tmp_path):
    frame, options, policies = book_of(business, 4)
    lf.compare(frame, FEW, **options, jobs=1).save(amounts := tmp_path / "amounts.json")
    counted = {"column": "claims", "counts": True, "exposure": "exposure"}
    lf.compare(policies, "poisson", **counted).save(counts := tmp_path / "counts.json")
    excesses = [0, 500, 1000, 5000, 15_000, 20_000, 60_000, 500_000]
    pd.DataFrame({"class": "B", "deductible": excesses}).to_csv(file := tmp_path / "quotes.csv")
    for model in ("recommended", "average"):
        flags = ["--frequency", counts, "--deductible", "deductible", "--limit", "1m"]
        succeed("predict", amounts, file, *flags, "--model", model, "--out", tmp_path / "out.csv")
        assert np.all(np.diff(pd.read_csv(tmp_path / "out.csv").pure_premium) < 0)
