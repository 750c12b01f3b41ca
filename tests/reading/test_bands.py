"""Bands, rounding, open claims and ceilings, as files give them."""

import json
import random

import numpy as np
import pandas as pd
import pytest
from real_files import shared

import lossframe as lf

INF = np.inf
TABLE = [(0, 1000, 400), (1000, 5000, 210), (5000, 1e6, 75), (1e6, INF, 3)]
TOTALS = [180_000, 480_000, 2_600_000, 7_100_000]
LABELS = [
    "0-1000|1000-5000|5000-1000000|1000000+",
    "0 - 1,000|1,001 to 5,000|5,001 to 1,000,000|over 1,000,000",
    "<1,000|1,000 – 4,999|5,000 – 999,999|1m+",
    "Under $1k|$1k-$5k|$5k-$1M|$1M and over",
    "≤ 1000|1-5k|5k-1m|> 1 million",
    "1 - 1,000|1,001 - 5,000|5,001 - 1,000,000|1,000,001 or more",
    "0.01-1000.00|1000.01-5000.00|5000.01-1000000.00|>=1000000.01",
    "bis 1.000 €|1.000 bis 5.000 €|5.000 bis 1 Mio. €|über 1 Mio. €",
    "(0, 1000]|(1000.0, 5000.0]|(5e+03,1e+06]|(1000000, inf]",
    "1. Up to 1,000|2. From 1,000 to 5,000|3. Between 5,000 and 1,000,000|4. More than 1m",
    "1,000 or less|1,000 to <5,000|over 5,000 but not over 1m|1m - unlimited",
    "x <= 1000|1000 < x <= 5000|5 000..1 000 000|1 000 000 +",
]


def bands(claims):
    weight = np.ones(len(claims)) if claims.weight is None else claims.weight
    return list(zip(claims.amounts, claims.upper, weight, strict=True))


def table(header, *columns):
    rows = (",".join(f'"{cell}"' for cell in row) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows]) + "\n"


COUNTS, PLAIN = [row[2] for row in TABLE], LABELS[0].split("|")


@pytest.mark.parametrize("labels", LABELS)
def test_labels_as_people_type_them(read, labels):
    assert bands(read(table("Size,Claims", labels.split("|"), COUNTS))) == TABLE


def test_the_shared_table():
    claims = lf.read(shared("inputs/size_bands.csv"))
    assert (claims.n, len(claims), claims.upper[-1]) == (738, 6, 500_000)


@pytest.mark.parametrize(
    "header", ["Band,Number of claims,Total paid", "Range,No.,Claims", "Luokka,Kpl,Euroa", ""]
)
@pytest.mark.parametrize("end", ["", "Total,688,10360000", "All sizes,688,10360000"])
def test_counts_are_told_from_totals(read, header, end):
    assert bands(read(table(header, PLAIN, COUNTS, TOTALS) + end)) == TABLE


def test_totals_are_never_amounts(read):
    with pytest.raises(lf.InputError, match=r"'Paid' does not look like the number.*--weight"):
        read(table("Band,Paid", PLAIN, TOTALS))
    with pytest.raises(lf.InputError, match="total of each band"):
        read(table("Band,Claims,Paid", PLAIN, COUNTS, TOTALS), column="Paid")
    means = np.divide(TOTALS, COUNTS).round(2)
    text = table("Band,Average,Count,Cumulative count", PLAIN, means, COUNTS, np.cumsum(COUNTS))
    assert bands(read(text)) == TABLE


def test_several_columns_of_counts(read):
    text = table("Band,Motor,Fire", PLAIN, COUNTS, [9, 5, 2, ""])
    with pytest.raises(lf.InputError, match=r"'Motor' or 'Fire'.*--weight"):
        read(text)
    assert read(text, weight="Fire").dropped == {"zero_weight": 1}


@pytest.mark.parametrize("keywords", [{}, {"upper": "To"}, {"column": "From", "upper": 2}])
@pytest.mark.parametrize("no_end", ["", "Inf", "and over", "-"])
@pytest.mark.parametrize("lower", [(0, 1000, 5000, 10**6), ("", 1001, 5001, 1000001)])
def test_two_columns_of_edges(read, keywords, no_end, lower):
    text = table("From,To,Claims,Paid", lower, (1000, 5000, "1m", no_end), COUNTS, TOTALS)
    assert bands(read(text + "Total,,688,10360000", **keywords)) == TABLE


def test_edges_that_add_up_are_no_total(read):
    text = "Lower,Upper,Claims\n0,100,9\n100,200,5\n200,300,3\n300,,1\n"
    assert read(text).n == 18


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Band,Claims\n0-1000,4\n5000-1000,2\n5000+,1\n", "'5000-1000' in row 3 is the wrong way"),
        ("From,To,Claims\n0,10,4\n10,20,2\n20,30,1\n50,30,1\n", "Row 5: the upper edge 30"),
        ("Band,Claims\n0-1000,4\nlarge,2\n5000+,1\n", "row 3, 'large'"),
        ("Band,Claims\n<1000,4\n<5000,6\n<9000,7\n", "running totals"),
        ("Band,Claims\n$0-$10,4\n€10-€50,6\n", "mixes currencies"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(lf.InputError, match=message):
        read(text)


def test_a_band_for_each_claim(read):
    labels = random.Random(1).choices(LABELS[1].split("|"), k=40)
    expected = [(*TABLE[LABELS[1].split("|").index(label)][:2], 1) for label in labels]
    assert bands(read("Size\n" + "\n".join(labels))) == expected
    assert bands(read(table("Claim No,Size", range(500, 540), labels))) == expected
    assert bands(lf.read(pd.DataFrame({"Size": pd.Categorical(labels)}))) == expected


def test_bands_beside_exact_amounts(read):
    claims = read('Amount,Claims\n"<1,000",30\n1200,1\n1900,1\n4000,1\n', deductible=500)
    assert bands(claims) == [(0, 1000, 30), (1200, 1200, 1), (1900, 1900, 1), (4000, 4000, 1)]
    assert bands(read("Amount\n950\n1200\n70\n5000+\n"))[-1] == (5000, INF, 1)


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Size band", ["0-1000", "1000-5000", "0-1000", "5000+"]),
        ("Size band", ["0-1000", "1000-5000", "0-100", "5000+"]),
        ("Age band", ["18-25", "26-35", "36-50", "51+"]),
        ("Driver", ["18-25", "26-35", "18-25", "51+"]),
        ("Claim", ["23-101", "23-102", "23-103", "23-104"]),
        ("Season", ["2004-2005", "2005-2006", "2006-2007", "2007-2008"]),
    ],
)
def test_claims_that_are_listed_keep_their_amounts(read, name, cells):
    claims = read(table(f"{name},Paid", cells, [950, 1200.5, 75, 8000]))
    assert (claims.amounts.tolist(), claims.upper) == ([950, 1200.5, 75, 8000], None)


def test_bands_with_a_filter_segments_and_a_trend(read):
    text = table(
        "Year,Class,Band,Claims", [2020] * 4 + [2021] * 4, "MMMMMMMF", PLAIN * 2, COUNTS * 2
    )
    claims = read(text, where="Class=M", date="Year", by="Year", trend=0.1)
    assert [part.n for _, part in claims._segments()] == [688, 685]
    factor = 1.1 ** (365 / 365.25)
    assert claims.upper[[0, 4]] == pytest.approx([1000 * factor, 1000])
    assert claims.amounts[1] == claims.upper[0]


REGISTER = "Status,Paid,Cap\nOpen,1000,9000\nclosed,0,\nOPEN,3000,\nReopened,8000,5000\n"


def test_rounding_open_claims_and_ceilings(read):
    keywords = {"rounded": "1k", "open": ["Status=open", "status=Reopened"], "ceiling": "Cap"}
    claims = read(REGISTER, **keywords)
    assert claims.amounts.tolist() == [1000, 0, 3000]
    assert claims.open.tolist() == [True, False, True]
    assert (claims.ceiling.tolist(), claims.dropped) == ([9000, INF, INF], {"above_ceiling": 1})
    again = read(REGISTER, **json.loads(json.dumps(claims._origin.options)))
    assert again._origin == claims._origin
    with pytest.raises(lf.InputError, match=r"for --open\. Did you mean 'closed'"):
        read(REGISTER, column="Paid", open="Status=close")


def test_open_claims_of_a_frame_by_booleans():
    frame = pd.DataFrame({"Paid": [5, None, 7, 9], "Done": [True, True, False, True]})
    for given in (~frame["Done"], {"Done": False}):
        assert lf.read(frame, open=given).open.tolist() == [False, True, False]


def test_dropping_large_claims_points_to_the_ceiling(read):
    assert "--ceiling 5000" in read(REGISTER, column="Paid", drop_above="5k")._origin.warnings[0]
    assert read(REGISTER, column="Paid", drop_above="5k", ceiling="5k")._origin.warnings == ()


def test_what_is_counted_beside_each_claims_own_interval(read):
    rows = "100,100,3\n50,300,4\n200,900,5\n"
    assert read(f"Left,Right,Prior claims\n{rows}", upper="Right").n == 3
    assert read(f"Left,Right,Count\n{rows}", upper="Right").n == 12


def test_bands_that_are_read_otherwise_get_a_warning(read):
    text = "Lower,Upper,Claims\n0,25,30\n25,50,31\n50,100,57\n"
    assert "--upper 'Upper'" in read(text, column="Lower", weight="Claims")._origin.warnings[0]
    assert "taken as one claim" in read(table("Size", PLAIN))._origin.warnings[0]
