"""Totals and means of several claims, beside the weights of true frequency tables."""

import itertools

import numpy as np
import pandas as pd
import pytest
from origins import warnings_of

import lossframe as lf


def cells(seed=1, ages=4):
    """Lognormal claims, summed up by age and use."""
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(itertools.product(range(ages), "PCT"), columns=["Age", "Use"])
    frame["Claims"] = rng.integers(20, 400, len(frame))
    return frame, np.array([rng.lognormal(7, 1, n).sum() for n in frame["Claims"]])


def warnings(frame, heading, amounts, weight="Claims"):
    table = frame.assign(**{heading: np.round(amounts, 2)})
    return " ".join(warnings_of(lf.read(table, column=heading, weight=weight)))


@pytest.mark.parametrize("heading", ["Total paid", "Sum of Incurred", "agg_loss", "Paid", "x"])
@pytest.mark.parametrize("is_ranked", [False, True])
def test_totals_are_refused(heading, is_ranked):
    frame, totals = cells()
    order = np.argsort(totals) if is_ranked else slice(None)
    with pytest.raises(lf.InputError, match=f"'{heading}' grows.*divide '{heading}' by 'Claims'"):
        warnings(frame.iloc[order], heading, totals[order])


def test_the_heading_can_overrule_the_values():
    frame, totals = cells()
    assert not warnings(frame, "Paid on each", totals)


@pytest.mark.parametrize("heading", ["Total paid", "Paid"])
def test_totals_that_the_values_do_not_prove_get_a_warning(heading):
    perils = pd.DataFrame({"Peril": ["Glass", "Theft", "Injury"], "Claims": [900, 70, 12]})
    found = warnings(perils, heading, [281_402.17, 356_118.4, 911_027.33])
    assert f"'{heading}' may hold the total" in found


def test_the_totals_of_policies():
    rng = np.random.default_rng(2)
    policies = pd.DataFrame({"Claims": rng.poisson(0.3, 5000)})
    totals = [rng.lognormal(7, 1, n).sum() for n in policies["Claims"]]
    assert "'Paid' may hold the total" in warnings(policies, "Paid", totals)
    with pytest.raises(lf.InputError, match="'Total paid' grows"):
        warnings(policies, "Total paid", totals)


def test_the_averages_of_policies():
    """They do not grow with the counts, so only the policies with no claim give them away."""
    rng = np.random.default_rng(4)
    policies = pd.DataFrame({"Claims": rng.poisson(0.3, 5000)})
    means = np.array([rng.lognormal(7, 1, n).sum() / max(n, 1) for n in policies["Claims"]])
    assert "'Severity' may hold the total or the average" in warnings(policies, "Severity", means)
    blank = np.where(means > 0, means, np.nan)
    assert "'Severity' may hold the total or the average" in warnings(policies, "Severity", blank)


@pytest.mark.parametrize(
    "heading", ["Average cost", "AvgClaim", "Coût moyen", "Severity", "Total cost per claim"]
)
def test_means_get_a_warning(heading):
    frame, totals = cells()
    found = warnings(frame, heading, totals / frame["Claims"])
    assert f"'{heading}'" in found
    assert "standard errors and tails are far too small" in found


def test_means_with_no_weight():
    frame, totals = cells()
    assert "far too small" in warnings(frame, "Mean paid", totals / frame["Claims"], None)
    assert not warnings(frame, "General average paid", totals, None)


@pytest.mark.parametrize("heading", ["Total paid", "Amount"])
def test_true_frequency_tables_pass_in_silence(heading):
    rng = np.random.default_rng(3)
    for step in (0.01, 1, 250):
        amounts = np.ceil(rng.lognormal(7, 1, 3000) / step) * step
        claims = pd.DataFrame({"Use": rng.choice(["P", "T"], 3000), "x": amounts})
        for keys in (["x"], ["Use", "x"]):
            table = claims.groupby(keys).size().reset_index(name="Claims")
            for rows in (table, table.sample(frac=1, random_state=1)):
                assert not warnings(rows.drop(columns="x"), heading, rows["x"])
    sampled = pd.DataFrame({"Use": rng.choice(["P", "T"], 300), "Claims": rng.integers(1, 50, 300)})
    assert not warnings(sampled, heading, rng.lognormal(7, 1, 300))


def test_counts_that_rise_with_round_amounts_are_fitted():
    table = pd.DataFrame({"Claims": np.arange(1, 21) * 3})
    assert not warnings(table, "Amount", np.arange(1, 21) * 100)
    assert "may hold" in warnings(table, "Total paid", np.arange(1, 21) * 100)
