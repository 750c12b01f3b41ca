"""What a price is a price of."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import stats

import lossframe as lf
from lossframe._interface.shell import commands

rng = np.random.default_rng(0)
X = rng.lognormal(7, 1, 3000)


def price(folder, *flags):
    done = CliRunner().invoke(commands, ["price", str(folder), *map(str, flags), "--json"])
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


@pytest.mark.parametrize("above", [0, 200, 700])
def test_differing_deductibles_give_the_factor_for_the_count(tmp_path, above):
    claims = lf.Claims(X, deductible=rng.choice([200, 1000, 3000], X.size))
    d = lf.compare(claims, "lognormal", out=tmp_path / "o").best.distribution
    [factor] = re.findall(
        r"stands for ([\d.]+)", str(price(tmp_path / "o", "--above", above)["warnings"])
    )
    assert float(factor) == pytest.approx(np.mean(d.sf(above) / d.sf(claims.deductible)), rel=1e-3)


def test_a_segment_takes_its_own_counts(tmp_path):
    labels, counts = np.repeat(["A", "B"], 1500), rng.poisson(np.repeat([0.1, 2], 1500))
    lf.compare(X, "lognormal", by=labels).save(tmp_path / "amounts.json")
    lf.compare(counts, "poisson", by=labels).save(tmp_path / "split.json")
    lf.compare(counts, "poisson").save(tmp_path / "whole.json")
    split, whole = (
        price(tmp_path / "amounts.json", "--segment", "A", "--frequency", tmp_path / name)
        for name in ("split.json", "whole.json")
    )
    assert split["frequency"]["mean"] == pytest.approx(counts[:1500].mean())
    assert any("whole file" in warning for warning in whole["warnings"])


def test_a_price_keeps_the_warnings_and_the_date_of_its_run(tmp_path):
    table = pd.DataFrame({"day": pd.date_range("2015-01-01", periods=3000), "loss": X})
    options = {"column": "loss", "date": "day", "trend": "5%", "drop_above": 1e4}
    lf.compare(table, "lognormal", **options).save(tmp_path / "result.json")
    quote = price(tmp_path)
    assert "in the money of 2023-03" in quote["basis"]["text"]
    assert any("thins the tail" in warning for warning in quote["warnings"])


@pytest.mark.parametrize("estimate", [lf.empirical, lf.kde])
def test_an_aggregate_within_the_cap_of_capped_claims(estimate):
    severity = estimate(lf.Claims(X, limit=3000))
    total = lf.aggregate(5, severity, deductible=1000, limit=2000)
    draws = np.clip(rng.choice(X, (20_000, 25)) - 1000, 0, 2000)
    totals = (draws * (np.arange(25) < rng.poisson(5, (20_000, 1)))).sum(axis=1)
    assert total.ppf(0.9) == pytest.approx(np.quantile(totals, 0.9), rel=0.04)


@pytest.mark.slow
def test_very_many_claims_are_resolved_or_refused():
    severity, z = lf.distribution("lognormal", meanlog=7, sdlog=1), stats.norm.ppf(0.995)
    total = lf.aggregate(1e6, severity)
    assert (total.ppf(0.995) - total.mean()) / total.std() == pytest.approx(z, rel=0.02)
    with pytest.raises(lf.InputError, match="too many claims"):
        lf.aggregate(2e7, severity).ppf(0.995)


@pytest.mark.parametrize("flags", [("--limits", "1,500,2,500"), ("--layer", "5k xs 1.000")])
def test_doubtful_separators_are_refused(tmp_path, flags):
    lf.compare(X, "lognormal").save(tmp_path / "result.json")
    assert CliRunner().invoke(commands, ["price", str(tmp_path), *flags]).exit_code == 2
