"""A segment that is too small for the holdout gets the fits of a run without one."""

import numpy as np
import pandas as pd
import pytest
from shell import succeed

import lossframe as lf

FAMILIES = "exponential,gamma,lognormal"


@pytest.fixture(scope="module")
def frame():
    rng, lines = np.random.default_rng(5), ["large"] * 200 + ["small"] * 20 + ["tiny"] * 3
    size = len(lines)
    return pd.DataFrame(
        {
            "paid": rng.lognormal(7, 1.3, size),
            "line": lines,
            "use": rng.choice(["private", "trade"], size),
            "date": pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(0, 1400, size), "D"),
        }
    )


@pytest.mark.parametrize(
    ("shared", "held"),
    [
        ({}, {}),
        ({"date": "date"}, {"holdout_latest": True}),
        ({"bootstrap": 39}, {"rank_by": "holdout_nll"}),
        ({"factors": "use"}, {"rank_by": "holdout_nll"}),
        ({"factors": "use", "bootstrap": 39, "families": "gamma"}, {}),
        ({"method": "moments", "rank_by": "nll"}, {"rank_by": "holdout_nll"}),
    ],
    ids=str,
)
def test_it_has_its_fits_and_says_that_it_has_no_holdout(frame, shared, held, tmp_path):
    job = {"families": FAMILIES, "column": "paid", "by": "line", **shared}
    lf.compare(frame, **(job | held), holdout=0.2, out=tmp_path)
    large, small, tiny = lf.load(tmp_path).segments
    _, plain, too_few = lf.compare(frame, **job).segments
    assert "holdout" in large.to_dict() and "holdout" not in small.to_dict()
    assert small.to_dict()["fits"] == plain.to_dict()["fits"] and small.verdict == plain.verdict
    assert small.warnings[:-1] == plain.warnings and "no holdout" in small.warnings[-1]
    assert not tiny.fits and tiny.warnings == too_few.warnings


def test_no_view_says_that_it_was_ranked_by_a_holdout(frame, tmp_path):
    frame.to_csv(file := tmp_path / "claims.csv", index=False)
    job = "run", file, "--column", "paid", "--families", FAMILIES, "--by", "line", "--out", tmp_path
    shown = " ".join(succeed(*job, "--holdout", 0.2, "--rank-by", "holdout_nll").stdout.split())
    assert "no holdout for small" in shown and "ranked by BIC" in shown
    small = lf.load(tmp_path).segments[1]
    assert "ranked by BIC" in small.warnings[-1]
    small.report(page := tmp_path / "small.html")
    for view in (repr(small), small._repr_html_(), page.read_text("utf-8")):
        assert "BIC" in view and "held-out NLL" not in view


def test_claims_of_one_date_have_no_latest_to_hold_out(frame):
    yearly = frame.assign(date=frame["date"].dt.strftime("%Y-06-30"))
    held = {"holdout": 0.2, "holdout_latest": True}
    result = lf.compare(yearly, "gamma", column="paid", date="date", by="year", **held)
    assert all(one.best and "no holdout" in one.warnings[-1] for one in result.segments)
