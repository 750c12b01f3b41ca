"""Input that could be taken two ways."""

import io

import pandas as pd
import pytest
from origins import warnings_of

import lossframe as lf


def test_a_typed_amount_with_a_doubtful_point():
    text = "id;loss\nA;1.243,56\nB;900,10\n"
    with pytest.raises(lf.InputError, match="may be 1000 or 1"):
        lf.read(io.StringIO(text), deductible="1.000")
    assert lf.read(io.StringIO(text), deductible="1.000", decimal=",").n == 1


@pytest.mark.parametrize("day", ["2099-12-31", "1950-01-01"])
def test_a_placeholder_date_stops_a_trend(day):
    table = pd.DataFrame({"day": ["2023-01-15", "2023-06-20", day], "loss": [10, 20, 35]})
    with pytest.raises(lf.InputError, match=day):
        lf.read(table, column="loss", date="day", trend=0.05)


def test_a_last_row_named_like_a_statistic_is_not_skipped_in_silence():
    claims = lf.read(io.StringIO("type,amount\nHull,900\nCargo,120\nHull,410\nAverage,55\n"))
    assert "skipped as a statistic" in warnings_of(claims)[0]


def test_series_must_share_an_index_and_switches_be_switches():
    amounts = pd.Series([10.0, 20, 30])
    with pytest.raises(lf.InputError, match="different indexes"):
        lf.Claims(amounts, deductible=(amounts / 2)[::-1])
    with pytest.raises(lf.InputError, match="True or False"):
        lf.Claims(amounts, deductible=5, paid="no")
