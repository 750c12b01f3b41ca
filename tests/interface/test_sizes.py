"""A count that would mean work without end is refused before any is done."""

from pathlib import Path

import pytest
from shell import refusal

import lossframe as lf

SAVED = Path(__file__).parents[1] / "results" / "format1.json"


def started(*_):
    raise LookupError("the work started")


def test_a_bootstrap_is_refused_before_the_file_is_read():
    assert "at most 1,000,000" in refusal("run", "absent.csv", "--bootstrap", 10_000_000_000)
    with pytest.raises(lf.InputError, match="at most 1,000,000"):
        lf.compare(range(1, 30), "gamma", bootstrap=1_000_001, progress=started)
    with pytest.raises(LookupError):
        lf.compare(range(1, 30), "gamma", bootstrap=1_000_000, progress=started)


@pytest.mark.parametrize(
    ("n", "replicates", "message"),
    [
        (10, 1_000_001, "replicates= can be at most 1,000,000"),
        (50_000_001, 2, "n= can be at most 50,000,000"),
        (1_000_000, 1_000_000, "at most 100,000,000,000 claims in all"),
    ],
)
def test_a_study(n, replicates, message):
    with pytest.raises(lf.InputError, match=message):
        lf.study("exponential", {"scale": 1}, n=n, replicates=replicates, progress=started)


def test_draws(tmp_path):
    # The place cannot be written to, so that without the limit no disk is filled.
    assert "at most 1,000,000,000" in refusal("simulate", SAVED, "--n", 10**10, "--out", tmp_path)
