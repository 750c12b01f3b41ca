"""Bands, rounding, open claims and ceilings, as files give them."""

import json
import random

import numpy as np
import pandas as pd
import pytest
from origins import warnings_of
from real_files import shared

import lossframe as lf
from lossframe._claims.claims import details_of, segments_in
from lossframe._claims.reading import band_columns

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
    "Up to 1,000|Up to 5,000|Up to 1,000,000|Over 1,000,000",
    "<= 999|<= 4,999|<= 999,999|1m+",
    "bis 1.000|bis 5.000|5.001 - 1 Mio.|über 1 Mio.",
    "1. Tiny (<$1K)|2. Small ($1K-$5K)|3. Big ($5K-$1M)|4. Major (>$1M)",
    "Band 1: 0-1,000|Band 2: 1,001-5,000|Band 3: 5,001-1,000,000|Band 4: 1,000,001+",
    "A - under 1k|B - 1-5k|C - 5k to 1m|D - 1m and over",
    "01_0-1000|02_1000-5000|03_5000-1000000|04_1000000+",
    "1 - Up to 1,000|2 - Up to 5,000|3 - Up to 1m|4 - Over 1m",
    "1 <1000|2 <5000|3 <1000000|4 >=1000000",
    "001 - 0 to 1k|002 - 1k to 5k|003 - 5k to 1m|004 - 1m+",
    "0-1000 (band 1)|1000-5000 (band 2)|5000-1m (band 3)|1m+ (band 4)",
    "[1] 0-1k|[2] 1k-5k|[3] 5k-1m|[4] 1m+",
    "0-1,000 (small)|1,000-5,000 Medium|5,000-1m - large|1m+ [refer]",
    "Claims under £1,000|Claims of £1,000 to £5,000|Average: £5,000 to £1m|Total loss (over £1m)",
    "Level 1 (Small) [0, 1000)|Level 2 [1000, 5000)|Level 3 [5000, 1000000)|Level 4 (1,000,000+)",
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
    with pytest.raises(lf.InputError, match=r"'Paid' does not look like the number.*weight="):
        read(table("Band,Paid", PLAIN, TOTALS))
    with pytest.raises(lf.InputError, match="total of each band"):
        read(table("Band,Claims,Paid", PLAIN, COUNTS, TOTALS), column="Paid")
    means = np.divide(TOTALS, COUNTS).round(2)
    text = table("Band,Average,Count,Cumulative count", PLAIN, means, COUNTS, np.cumsum(COUNTS))
    assert bands(read(text)) == TABLE


def test_several_columns_of_counts(read):
    text = table("Band,Motor,Fire", PLAIN, COUNTS, [9, 5, 2, ""])
    with pytest.raises(lf.InputError, match=r"'Motor' or 'Fire'.*weight="):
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
        ("Band,Claims\nOver 0,9\nOver 1000,6\nOver 5000,2\n", "running totals.*'cumulative'"),
        ("Band,Claims\n<10,4\n<50,6\n<90,7\n>90,1\n", "running totals"),
        ("Band,Claims\n<10,4\n<50,\n<70,6\n<90,7\n", "running totals"),
        ("Band,Cumulative\n<10,4\n<50,6\n<90,7\nTotal,9\n", "do not reach the total"),
        ("Band,Cumulative\n0+,4\n10+,6\n50+,7\n", "fall as the bands widen"),
        ("Band,Cumulative\n<10,9\n10+,6\n50+,2\n", "unclear which counts"),
        ("Band,Claims\n<10,9\n<50,4\n>50,1\n<20,7\n<90,3\n>90,1\n", "some overlap"),
        ("Band,Claims\n<10,9\n<50,4\n<90,1\n<20,7\n<70,3\n", "no one order"),
        ("Layer,Claims\nfirst lakh,9\n1 to 5 lakh,4\n5 to 9 lakh,2\n", "cannot be read"),
        ("Size band,Claims\nSmall,90\nMedium,41\nLarge,7\n", "'Size band'.*cannot be read"),
        ("Band,Claims\nSmall ($0-$10),4\nLarge (€10-€50),6\n", "mixes currencies"),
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
    assert [part.n for _, part, _ in segments_in(claims)] == [688, 685]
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
    again = read(REGISTER, **json.loads(json.dumps(details_of(claims).origin.options.chosen())))
    assert details_of(again).origin == details_of(claims).origin
    with pytest.raises(lf.InputError, match=r"for open=\. Did you mean 'closed'"):
        read(REGISTER, column="Paid", open="Status=close")


def test_open_claims_of_a_frame_by_booleans():
    frame = pd.DataFrame({"Paid": [5, None, 7, 9], "Done": [True, True, False, True]})
    for given in (~frame["Done"], {"Done": False}):
        assert lf.read(frame, open=given).open.tolist() == [False, True, False]


def test_dropping_large_claims_points_to_the_ceiling(read):
    text = "Paid\n100\n700\n9000\n"
    assert "--ceiling 5000" in warnings_of(read(text, drop_above="5k"))[0]
    assert warnings_of(read(text, drop_above="5k", ceiling="5k")) == ()


def test_what_is_counted_beside_each_claims_own_interval(read):
    rows = "100,100,3\n50,300,4\n200,900,5\n"
    assert read(f"Left,Right,Prior claims\n{rows}", upper="Right").n == 3
    assert read(f"Left,Right,Count\n{rows}", upper="Right").n == 12


def test_bands_that_are_read_otherwise_get_a_warning(read):
    text = "Lower,Upper,Claims\n0,25,30\n25,50,31\n50,100,57\n"
    assert "--upper 'Upper'" in warnings_of(read(text, column="Lower", weight="Claims"))[0]
    assert "taken as one claim" in warnings_of(read(table("Size", PLAIN)))[0]


UP_TO = ["Up to 1,000", "Up to 5,000", "Up to 1m", "Over 1m"]
OVER = ["Over 0", "Over 1,000", "Over 5,000", "Over 1m"]
FROM = ["Under 1,000", "From 1,001", "From 5,001", "From 1,000,001"]


@pytest.mark.parametrize(
    ("heading", "labels", "counts", "end"),
    [
        ("Claims", OVER, COUNTS, "Total,688"),
        ("Claims", FROM, COUNTS, "Total,688"),
        ("Claims", UP_TO, [400, 610, 685, 3], "Total,688"),
        ("Claims", OVER, [688, 288, 78, 3], "Total,688"),
        ("Cumulative claims", UP_TO, [400, 610, 685, 3], ""),
        ("Cumulative number of losses", UP_TO, [400, 610, 685, 688], ""),
        ("Claims (cum.)", OVER, [688, 288, 78, 3], ""),
        ("Running count", FROM, [400, 288, 78, 3], "Total,688"),
    ],
)
@pytest.mark.parametrize("step", [1, -1])
def test_a_heading_or_a_total_settles_running_totals(read, heading, labels, counts, end, step):
    text = table(f"Size,{heading}", labels[::step], counts[::step]) + end
    assert sorted(bands(read(text))) == TABLE


def test_running_totals_beside_the_counts_settle_them(read):
    assert bands(read(table("Size,Claims,Cumulative", OVER, COUNTS, np.cumsum(COUNTS)))) == TABLE


def test_claims_with_a_blank_edge_are_censored(read):
    claims = read("Left,Right\n,50\n,80\n80,120\n", column="Left", upper="Right")
    assert bands(claims) == [(0, 50, 1), (0, 80, 1), (80, 120, 1)]


def test_one_fall_rules_out_running_totals(read):
    claims = read(table("Size,Claims", OVER, [210, 400, 75, 3]))
    assert bands(claims)[:2] == [(0, 1000, 210), (1000, 5000, 400)]


@pytest.mark.parametrize(
    ("heading", "edges"),
    [
        ("Size up to ($)", [1000, 5000, "1m", "Over 1m"]),
        ("Upper limit", [1000, 5000, 10**6, "Inf"]),
        ("Not exceeding", [1000, 5000, 10**6, ""]),
        ("From", [0, 1000, 5000, 10**6]),
        ("lower_bound", [1, 1001, 5001, 1_000_001]),
        ("Losses over", ["Under 1,000", 1000, 5000, 10**6]),
    ],
)
def test_a_heading_that_names_the_one_edge(read, heading, edges):
    text = table(f"{heading},Claims", edges, COUNTS) + "Total,688"
    assert bands(read(text)) == bands(read(text, column=heading, weight="Claims")) == TABLE


def test_upper_edges_alone(read):
    text = table("Bin,Frequency", [1000, 5000, 10**6, "More"], COUNTS)
    assert bands(read(text)) == bands(read(text.replace("Bin", "x"), upper="x")) == TABLE


@pytest.mark.parametrize("order", ["01234567", "04152637", "30127456", "0123467"])
def test_one_edge_in_each_of_several_classes(read, order):
    rows = [(name, *row) for name in "MF" for row in zip(UP_TO, COUNTS, strict=True)]
    text = table("Class,Size,Claims", *zip(*(rows[int(i)] for i in order), strict=True))
    assert bands(read(text, by="Class")) == [TABLE[int(i) % 4] for i in order]


@pytest.mark.parametrize("labels", [UP_TO, OVER, ["A (<1k)", "B (1k-5k)", "C (5k-1m)", "D (1m+)"]])
def test_such_a_band_for_each_claim(read, labels):
    picks = random.Random(1).choices(range(4), k=40)
    text = table("Claim No,Size", range(500, 540), [labels[i] for i in picks])
    assert bands(read(text)) == [(*TABLE[i][:2], 1) for i in picks]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["<500", "<1000", "700"], [(0, 500), (0, 1000), (700, 700)]),
        (["90", "500+", "1000+"], [(90, 90), (500, INF), (1000, INF)]),
        (["0-900", "500+", "1000+"], [(0, 900), (500, INF), (1000, INF)]),
        (["0-500", "0-900", "900-2000"], [(0, 500), (0, 900), (900, 2000)]),
        (["<5", ">5", "<9", ">9"], [(0, 5), (5, INF), (0, 9), (9, INF)]),
    ],
)
def test_censored_claims_keep_their_one_edge(read, labels, expected):
    claims = read(table("Amount,Claims", labels, [9, 4, 2, 3][: len(labels)]))
    assert [band[:2] for band in bands(claims)] == expected


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Mileage", ["Low (0-5000)", "Middle (5000-9000)", "High (9000-20000)", "Top (20000+)"]),
        ("Delay", ["0-30 days", "30-60 days", "60-90 days", "90-120 days"]),
        ("Upper limit", [10_000, 20_000, 50_000, 90_000]),
        ("Valid from", [2019, 2020, 2021, 2022]),
    ],
)
def test_other_things_in_bands_are_no_sizes(read, name, cells):
    text = table(f"{name},Paid,Count", cells, [950, 1200.5, 75, 8000], [1, 2, 1, 1])
    assert read(text).amounts.tolist() == read(text, weight="Count").amounts.tolist()
    assert read(text).amounts.tolist() == [950, 1200.5, 75, 8000]


@pytest.mark.parametrize("cells", [["0", "1"], ["0-10", "10-20", "20+"]])
def test_the_work_on_a_wide_file_grows_only_with_its_columns(read, monkeypatch, cells):
    looks, cell_at = [], band_columns.cell_at
    monkeypatch.setattr(band_columns, "cell_at", lambda *a: looks.append(1) or cell_at(*a))
    choices, work = random.Random(1).choices, []
    for width in (40, 160):
        header = ",".join(["Amount", *(f"f{i}" for i in range(width))])
        columns = (choices(cells, k=30) for _ in range(width))
        assert read(table(header, np.arange(30) + 100.5, *columns), column="Amount").n == 30
        work.append(len(looks) - sum(work))
    assert work[1] < 5 * work[0]
