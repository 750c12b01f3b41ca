import io

import lossframe as lf
from lossframe._claims.timeline import timeline
from lossframe._records.codec import plain

TEXT = "Date,Paid,N\n2023-11-30,10,1\n2023-11-01,30,3\n2024-01-01,7,1\n,99,1\n"


def test_months_and_years_respect_weights():
    found = plain(timeline(lf.read(io.StringIO(TEXT), date="Date", weight="N")))
    assert found["months"] == {"2023-11": 4, "2023-12": 0, "2024-01": 1}
    assert list(found["years"]) == ["2023", "2024"]
    figures = {"n": 4, "sum": 100, "mean": 25, "min": 10, "q1": 25, "median": 30, "q3": 30}
    assert found["years"]["2023"] == figures | {"max": 30}


def test_counts_add_up_by_month():
    claims = lf.read(io.StringIO(TEXT), date="Date", column="N", counts=True)
    assert plain(timeline(claims))["months"]["2023-11"] == 4


def test_bare_years_give_no_months():
    found = plain(timeline(lf.read(io.StringIO("Year,Paid\n2022,5\n2023,7\n"), date="Year")))
    assert (found["months"], list(found["years"])) == ({}, ["2022", "2023"])


def test_none_without_dates():
    assert plain(timeline(lf.Claims([1, 2]))) is None
