"""The made-up files in shared/inputs, and the real ones in shared/data."""

import shlex

import numpy as np
import pandas as pd
import pytest
from origins import warnings_of
from real_files import rows, shared

import lossframe as lf
from lossframe._claims.claims import details_of
from lossframe._claims.timeline import timeline
from lossframe._records.codec import plain

EXPECTED = rows("inputs/expected.csv") + rows("inputs/reported.csv")
REFUSALS = {
    "two_amounts.csv": "'Paid' or 'Incurred'.*column=",
    "ambiguous_mark.csv": "1250 or 1.25.*decimal=",
    "text_in_amounts.csv": "row 8, '.+' in column 'Amount'",
    "header_only.csv": "no claims",
    "currency_formats.xlsx": "mixes currencies: '[¥€].*' in row . and '[¥€]",
    "percent_deductible.xlsx": "row 2, '10%' in column 'Deductible'.*percentage",
    "formulas_at_end.xlsx": r"row 14, 'a formula with no saved value'.*\(nor are 2 more",
}


def read(name, flags=""):
    keywords = {}
    for flag in f" {flags}".split(" --")[1:]:
        key, *value = shlex.split(flag)
        keywords[key] = value[0] if value else True
    return lf.read(shared(f"inputs/{name}"), **keywords)


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_reads_as_expected(case):
    if not case["n"]:
        with pytest.raises(lf.InputError, match=REFUSALS[case["file"]]):
            read(case["file"], case["flags"])
        return
    claims = read(case["file"], case["flags"])
    assert claims.n == int(case["n"])
    assert np.dot(*claims._distinct) == pytest.approx(float(case["sum"]), rel=1e-14)
    is_triangle = case["file"] == "development_ages.csv"
    assert ["--valued across" in text for text in warnings_of(claims)] == [True] * is_triangle


def test_dropped_rows_are_counted():
    assert read("accounting.csv").dropped == {"negative": 2, "zero": 2, "missing": 2}


def test_choices_are_stated():
    assert "'Claim Amount'" in " ".join(details_of(read("id_year_amount.csv")).origin.notes)
    assert "totals: row 18" in " ".join(details_of(read("title_and_total.csv")).origin.notes)


@pytest.mark.parametrize("name", ["register.xlsx", "register_1904.xlsx"])
def test_dates_in_both_epochs(name):
    claims = read(name, "--date 'accident date'")
    assert details_of(claims).dates[0] == np.datetime64("2023-01-13")
    assert {year: v["n"] for year, v in plain(timeline(claims))["years"].items()} == {
        "2023": 6,
        "2024": 6,
    }


@pytest.mark.parametrize(
    ("name", "column", "counts"),
    [
        ("danish_fire", "loss", False),
        ("french_motor", "amount", False),
        ("norwegian_fire", "loss", False),
        ("soa_medical", "loss", False),
        ("us_auto", "paid", False),
        ("us_indemnity", "loss", False),
        ("singapore_motor_counts", "claims", True),
        ("swedish_bus_counts", "claims", True),
    ],
)
def test_real_files_read_to_the_last_bit(name, column, counts):
    path = shared(f"data/{name}.csv")
    claims = lf.read(path, counts=counts)
    assert claims.amounts.tolist() == [float(x) for x in pd.read_csv(path, dtype=str)[column]]
    assert warnings_of(claims) == ()
