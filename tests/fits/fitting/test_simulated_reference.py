"""The best fits of simulated files, as an independent search found them, for any clone to check."""

import csv
import json
from functools import cache

import pytest
from fits.fitting.simulated.files import FILES
from fits.fitting.simulated.search import TABLE, exact_nll, oracle

import lossframe as lf

with TABLE.open(encoding="utf-8", newline="") as table:
    ROWS = list(csv.DictReader(table))


def rows(chosen):
    return pytest.mark.parametrize("row", chosen, ids=lambda row: f"{row['file']}-{row['family']}")


@cache
def result(file):
    frame = FILES[file]
    column, *others = frame.columns
    claims = lf.read(frame, column=column, counts=column == "count", **{c: c for c in others})
    return lf.compare(claims, [row["family"] for row in ROWS if row["file"] == file], risk=[])


@rows([row for row in ROWS if row["optimum"] == "interior"])
def test_a_clear_maximum_is_found(row):
    fit = result(row["file"])[row["family"]]
    assert fit.status == "ok"
    assert fit.nll == pytest.approx(float(row["nll"]), abs=1e-4)
    if not row["family"].startswith("mixture"):  # whose components may change places
        assert list(fit.params.values()) == pytest.approx(json.loads(row["params"]), rel=2e-3)


FLAT = [row for row in ROWS if row["optimum"] == "flat"]


@rows(FLAT)
def test_a_ridge_is_followed_as_far(row):
    assert result(row["file"])[row["family"]].nll < float(row["nll"]) + 0.01


@pytest.mark.slow
@rows([row for row in FLAT if "amount" in FILES[row["file"]]])
def test_what_is_gained_on_a_ridge_is_not_rounding_error(row):
    fit = result(row["file"])[row["family"]]
    law = oracle(row["family"], list(fit.params.values()))
    assert fit.nll == pytest.approx(exact_nll(FILES[row["file"]], law), abs=1e-4)


def test_every_file_has_its_fits():
    assert {row["file"] for row in ROWS} == set(FILES)
