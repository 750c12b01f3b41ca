"""Filters, policy terms, dates, trend and segments."""

import json
import pickle

import numpy as np
import pytest
from origins import warnings_of

import lossframe as lf
from lossframe._claims.claims import details_of, segments_in, subset
from lossframe._claims.reading import segmented
from lossframe._claims.timeline import timeline
from lossframe._records.codec import plain

REGISTER = """Register

Class,Date,Paid,Excess,Cap
Motor,2023-01-13,950,100,5000
motor ,2023-03-02,0,100,
Fire,2023-05-28,50,100,Unlimited
,2024-07-05,2400,,
Fire,2024-09-17,9000,500,9000
Marine,2024-11-01,,,
"""

DATES = """2023-01-31|2023/1/31|31/01/2023|1/31/2023|31.01.2023|31.1.23|31-Jan-23|31 January 2023
    |Jan 31, 2023|Tuesday, January 31st, 2023|31JAN2023|31JAN2023:09:30:00|31. Januar 2023
    |31 janv. 2023|31 de enero de 2023|20230131|31012023|2023年1月31日|2023-01-31T23:30:00-05:00
    |1/31/2023 9:30 PM|2023-01-31 00:00:00.000|44957|44957.75"""


def dated(*dates):
    return "Date;Amount\n" + "".join(f"{day};{100 + 7 * i}\n" for i, day in enumerate(dates))


def test_terms_from_columns(read):
    claims = read(REGISTER, deductible="excess", limit="CAP")
    assert claims.deductible.tolist() == [100, 0, 500]
    assert claims.limit.tolist() == [5000, np.inf, 9000]
    assert claims.dropped == {"missing": 1, "zero": 1, "below_deductible": 1}


@pytest.mark.parametrize("limit", [1e6, 10**6, "1e6", "1,000,000", np.float32(1e6)])
def test_terms_from_numbers(read, limit):
    assert read(REGISTER, column="Paid", limit=limit).limit[0] == 1e6


@pytest.mark.parametrize(
    "where",
    [{"class": ["Motor", "FIRE"]}, ["Class=motor", "class = Fire"]],
    ids=["mapping", "list"],
)
def test_where(read, where):
    claims = read(REGISTER, column="Paid", where=where)
    assert claims.amounts.tolist() == [950, 50, 9000]
    assert claims.dropped == {"filtered": 2, "zero": 1}


def test_text_in_rows_that_are_left_out_does_not_matter(read):
    assert read("Class,Paid\nA,5\nB,pending\nA,7\n", where="Class=A").n == 2


def test_drop_above(read):
    claims = read(REGISTER, column="Paid", drop_above="2400")
    assert claims.amounts.max() == 2400
    assert claims.dropped["above_threshold"] == 1
    assert "thins the tail" in warnings_of(claims)[0]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"where": "Class=Moter"}, "Did you mean 'Motor'"),
        ({"where": "Motor"}, "COLUMN=VALUE"),
        ({"limit": "Excess", "deductible": 200}, "Row 4: the limit 100"),
        ({"limit": "1,000"}, "may be 1000 or 1"),
        ({"deductible": -5}, "deductible="),
        ({"deductible": 1e9}, "4 below deductible"),
        ({"deductible": [1, 2]}, "number or the name"),
        ({"weight": "Excess"}, "Row 7: the weight is blank"),
        ({"by": "year"}, "needs date="),
        ({"trend": 0.05}, "needs date="),
        ({"trend": 5, "date": "Date"}, "0.05 or 5%"),
        ({"trend": 0.1, "date": "Date", "trend_to": "1/2/2025"}, "trend_to="),
        ({"date": "Class"}, "Row 4: 'Motor' is not a date"),
        ({"decimal": ";"}, "decimal="),
        ({"encoding": "klingon"}, "encoding="),
        ({"sheet": "Claims"}, "not a workbook"),
    ],
)
def test_refusals(read, keywords, message):
    with pytest.raises(lf.InputError, match=message):
        read(REGISTER, column="Paid", **keywords)


@pytest.mark.parametrize("row", ["1.5,1", "-1,1", "2,0"])
def test_bad_counts_name_the_row_in_the_file(read, row):
    with pytest.raises(lf.InputError, match="Row 6: the count"):
        read(f"Title\n\nclaims,exposure\n0,1\n\n{row}\n", counts=True, exposure="exposure")


@pytest.mark.parametrize(
    "day",
    DATES.split("|"),
)
def test_spellings_of_one_date(read, day):
    assert details_of(read(dated(day.strip()), date="date")).dates[0] == np.datetime64("2023-01-31")


def test_serial_dates_from_1904(read):
    assert (
        str(details_of(read(dated(43495), date="date", date_format="1904")).dates[0])
        == "2023-01-31"
    )


def test_day_and_month_are_never_guessed(read):
    text = dated("01/02/2023", "03/04/2024")
    with pytest.raises(lf.InputError, match="date_format='dmy' or date_format='mdy'"):
        read(text, date="date")
    assert str(details_of(read(text, date="date", date_format="mdy")).dates[0]) == "2023-01-02"
    assert str(details_of(read(text + "13/04/2024;5", date="date")).dates[0]) == "2023-02-01"
    yearly = read(text, date="date", by="year")
    assert [key["year"] for key, _, _ in segments_in(yearly)] == ["2023", "2024"]
    assert plain(timeline(yearly))["months"] == {}


@pytest.mark.parametrize("days", [("13/01/2023", "01/13/2023"), ("2023-01-05", "2023-02-30")])
def test_impossible_dates(read, days):
    with pytest.raises(lf.InputError, match=r"Row 3: .* is not a date"):
        read(dated(*days), date="date")


def test_trend_keeps_capped_claims_capped(read):
    claims = read(REGISTER, deductible="Excess", limit="Cap", date="Date", trend="5%")
    factor = 1.05 ** (613 / 365.25)
    assert claims.amounts[0] == pytest.approx(950 * factor)
    assert claims.deductible[0] == pytest.approx(100 * factor)
    later = read(
        REGISTER, column="Paid", limit="Cap", date="Date", trend=0.05, trend_to="2030-01-01"
    )
    assert later.amounts[-1] == later.limit[-1] > 9000


def test_trend_drops_claims_without_a_date(read):
    claims = read(dated("2023-01-05", ""), date="date", trend=0.1)
    assert (claims.amounts.tolist(), claims.dropped) == ([100], {"missing_date": 1})


def test_segments(read):
    claims = pickle.loads(pickle.dumps(read(REGISTER, column="Paid", by="class", date="date")))
    assert [(key, part.amounts.tolist(), part.dropped) for key, part, _ in segments_in(claims)] == [
        ({"Class": "Fire"}, [50, 9000], {}),
        ({"Class": "Marine"}, [], {"missing": 1}),
        ({"Class": "Motor"}, [950], {"zero": 1}),
        ({"Class": "(blank)"}, [2400], {}),
    ]
    large = segments_in(subset(claims, claims.amounts > 5000))
    assert [(key, str(details_of(part).dates[0])) for key, part, _ in large] == [
        ({"Class": "Fire"}, "2024-09-17")
    ]


def test_segments_by_two_columns_in_natural_order(read):
    text = "Zone,Date,Paid\nZ10,2023-01-01,1\nZ2,2024-01-01,2\nZ2,2023-01-01,4\n"
    parts = segments_in(read(text, by=["zone", "year"], date="date"))
    assert [" ".join(key.values()) for key, _, _ in parts] == ["Z2 2023", "Z2 2024", "Z10 2023"]


def test_options_reproduce_the_reading(read):
    first = read(
        REGISTER, where="Class=Fire", deductible="0", limit="Cap", column="Paid", by="Class"
    )
    again = read(REGISTER, **json.loads(json.dumps(details_of(first).origin.options.chosen())))
    assert details_of(again).origin == details_of(first).origin


def test_segmenting_afterwards(tmp_path):
    path = tmp_path / "claims.csv"
    path.write_text(REGISTER)
    claims = lf.read(path, column="Paid")
    assert [part.n for _, part, _ in segments_in(segmented(claims, "year", "Date"))] == [2, 2]
    assert [part.n for _, part, _ in segments_in(segmented(claims, list("abbb")))] == [1, 3]
    assert segments_in(segmented(claims, list("aabbbb")))[0][1].dropped == {"zero": 1}
    assert segments_in(claims) == []
    with pytest.raises(lf.InputError, match="one label for each"):
        segmented(claims, np.arange(9))
    with pytest.raises(lf.InputError, match="no columns"):
        segmented(lf.Claims([1, 2]), "Class")
    path.write_text(REGISTER + "Fire,2024-12-01,5,,\n")
    with pytest.raises(lf.InputError, match="has changed"):
        segmented(claims, "Class")


@pytest.mark.parametrize("role", ["limit", "ceiling", "deductible"])
@pytest.mark.parametrize("term", ["0", "-1", "No cover", "#N/A"])
def test_the_terms_of_a_row_with_no_claim_do_not_matter(read, role, term):
    text = f"Paid,Term\n900,900\n0,{term}\n-40,{term}\n,{term}\n70,70\n"
    claims = read(text, column="Paid", **{role: "Term"})
    assert claims.amounts.tolist() == [900, 70]
    assert claims.dropped == {"zero": 1, "negative": 1, "missing": 1}


def test_a_limit_of_zero_is_refused_only_beside_a_claim(read):
    assert lf.Claims([5, 0, None, 7], limit=[9, 0, 0, 0], weight=[2, 1, 1, 0]).n == 2
    with pytest.raises(lf.InputError, match="Row 3: the limit 0"):
        read("Paid,Cover\n0,0\n70,0\n", limit="Cover")
