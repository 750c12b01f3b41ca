"""The table of `--volume`, as people save it. Each is judged by the frequency that it gives."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from shell import document, refusal, succeed

import lossframe as lf

YEARS = range(2015, 2021)  # The last is the year to price.
PREMIUM = dict(zip(YEARS, [1000, 1100, 1300, 1400, 1700, 2000], strict=True))
DATES = pd.date_range("2015-01-05", "2019-12-28", periods=100).normalize()
LEVEL = 100 * 2000 / 6500


def claims(dates=DATES):
    losses = 100 * (1 + np.random.default_rng(0).pareto(2, len(dates)))
    return pd.DataFrame({"date": dates, "loss": losses})


def run(volume, frame=None, **options):
    frame = claims() if frame is None else frame
    terms = {"date": "date", "deductible": 100, "layer": "100 xs 100", "column": "loss"}
    return lf.compare(frame, "pareto1", volume=volume, **terms, **options).to_dict()


def frequency(*given, **options):
    return run(*given, **options)["pricing"]["frequency"]["mean"]


@pytest.fixture
def saved(tmp_path):
    def save(heading, row, years=YEARS, name="table.csv"):
        lines = [heading, *(row(year, PREMIUM.get(year)) for year in years)]
        (tmp_path / name).write_text("\n".join(filter(None, lines)), "utf-8")
        return str(tmp_path / name)

    return save


def parts(count, label):
    return lambda y, p: "\n".join(f"{label(y, k + 1)},{p / count}" for k in range(count))


PLAIN_VOLUMES = ["Exposure index", "Average vehicles", "Our share of premium", "Paid wages"]
PLAIN_VOLUMES += ["Premium per treaty year"]
SAME = [
    ("Year,Premium", lambda y, p: f"{y},{p}"),
    ("", lambda y, p: f"{y},{p}"),
    ("Year,Premium,LDF", lambda y, p: f"{y},{p},1.2"),
    ("Premium,Currency,Year", lambda y, p: f"{p},EUR,{y}"),
    (",year,volume", lambda y, p: f"{abs(y - 2015)},{y},{p}"),
    ("Jahr;Prämie", lambda y, p: f"{y};{p * 600:,}".replace(",", ".")),
    ("Year,Reported,GNPI", lambda y, p: f"{y}{' (est.)' * (y == 2020)},100,{p}"),
    ("Year,Premium,Reported claims", lambda y, p: f"{y},{p},{y % 7 + 11}"),
    ("Year,Premium,Claims reported", lambda y, p: f"{y},{p},{y % 7 * 50 + 111}"),
    ("Year,Premium,Known losses", lambda y, p: f"{y},{p},{p * 0.6}"),
    ("Year,Premium,Reported LR", lambda y, p: f"{y},{p},{2090 - y}%"),
    ("Year,Vehicles,Premium per vehicle", lambda y, p: f"{y},{p},{y - 1500}"),
    ("Year,Avg premium,Number of policies", lambda y, p: f"{y},{y - 1500},{p}"),
    ("Year,Premium rate,Sum insured", lambda y, p: f"{y},0.{y},{p}"),
    ("Year,Premium/policy,Risks", lambda y, p: f"{y},{y - 1500},{p}"),
    ("Year,Claims,Subject premium at current rates", lambda y, p: f"{y},7,{p}"),
    ("Motor premium 2015-2020,\nIn thousands,\n,\nUW year,EPI", lambda y, p: f"{y},{p / 1000}m"),
    *((f"Year,{name}", lambda y, p: f"{y},{p}") for name in PLAIN_VOLUMES),
    ("Year,Premium for year", lambda y, p: f"{y},{p * 2}"),
    ("Year,Premium,Developed", lambda y, p: f"{y},{p},{1 if y == 2016 else 0.6}"),
    ("Year,Earned,Premium on-level factor", lambda y, p: f"{y}.0,{p},1.{2020 - y}"),
    ("Year,Unearned premium,Revenue", lambda y, p: f"{y},7,{p}"),
    ("Year ending,Premium", lambda y, p: f"31/12/{y},{p}"),
    ("Quarter,Premium", parts(4, lambda y, k: f"{y}Q{k}")),
    ("Year,Quarter,Premium", parts(4, lambda y, k: f"{y},{k}")),
    ("Month,Premium", parts(12, lambda y, k: f"{y}-{k:02}")),
    ("Date,Premium", parts(4, lambda y, k: f"01/{3 * k - 2:02}/{y}")),
    ("Date,Premium", parts(4, lambda y, k: f"{y}-{3 * k:02}-30")),
    ("Year,Q1,Q2,Q3,Q4,Total", lambda y, p: f"{y},{p / 2},{p / 4},{p / 8},{p / 8},{p}"),
    ("Period,Premium", lambda y, p: f"{y} H1,{p / 2}\n{y} H2,{p / 2}" if y < 2020 else f"{y},{p}"),
]


@pytest.mark.parametrize(("heading", "row"), SAME)
def test_one_book_in_many_layouts(saved, heading, row):
    assert frequency(saved(heading, row)) == pytest.approx(LEVEL)


def test_years_may_fall_or_run_across(saved):
    assert frequency(saved(*SAME[0], YEARS[::-1])) == pytest.approx(LEVEL)
    across = [["Year", *YEARS], ["Premium", *PREMIUM.values()], ["Loss ratio", *[0.6] * 6]]
    text = "\n".join(",".join(map(str, row)) for row in across)
    assert frequency(saved(text, None, ())) == pytest.approx(LEVEL)


def test_it_says_what_it_used_and_what_it_passed_over(saved):
    file = saved("UWY,Losses,GNPI,% reported", lambda y, p: f"{y},5,{p},{50 if y == 2019 else ''}")
    found = run(file)
    assert found["pricing"]["frequency"]["mean"] == pytest.approx(100 * 2000 / (6500 - 850))
    assert (
        "--volume used 'UWY' as the time, 'GNPI' as the volume and '% reported' as the share "
        "reported. It passed over 'Losses'."
    ) in found["data"]["notes"]


@pytest.mark.parametrize(
    ("heading", "row", "ending"),
    [
        ("Year,Gross premium,Net premium", lambda y, p: f"{y},9,{p}", "#volume=Net premium"),
        ("Year,Average premium", lambda y, p: f"{y},{p}", "#volume=Average premium"),
        ("Year,Premium,Reported", lambda y, p: f"{y},{p},{y % 7 + 11}", "#reported="),
        ("Year,Premium,Reported", lambda y, p: f"{y},{p},0.{y % 4 + 5}", "#reported="),
        ("Year,Premium,Reported", lambda y, p: f"{y},{p},1.02", "#reported="),
        ("Year,Premium,Reported", lambda y, p: f"{y},{p},{2085 - y}%", "#reported="),
        ("year,premium,reported", lambda y, p: f"{y},{p},{y % 7 + 11}", "#reported="),
        ("Year,Premium,Reported claims", lambda y, p: f"{y},{p},{2115 - y}", "#reported="),
        ("", lambda y, p: f"{y},{p},{y % 7 + 11}", "#reported="),
    ],
)
def test_a_doubt_is_refused_with_the_words_that_settle_it(saved, heading, row, ending):
    file = saved(heading, row)
    with pytest.raises(lf.InputError, match=f"'{ending}'"):
        run(file)
    assert frequency(file + ending + ",volume=2" * (not heading)) == pytest.approx(LEVEL)


@pytest.mark.parametrize(
    ("heading", "row", "ending", "reason"),
    [
        ("Year,Premium", lambda y, p: f"{y},{'9' * (y < 2020)}", "", "2020 is the year to price"),
        ("Year,Premium", lambda y, p: f"{y if y < 2020 else 'Plan'},9", "", "no year"),
        ("Year,Premium", lambda y, p: f"{y},{p:,}", "", "split at its commas"),
        ("Year,Premium", lambda y, p: f"{y},9\n{y},8", "", "for one period"),
        ("Year,Premium", lambda y, p: f"{2016 if y == 2020 else y + (y > 2015)},9", "", "Sort"),
        ("Year,Premium", lambda y, p: f"{y},{'tbc' if y == 2017 else 9}", "", "'tbc'"),
        ("Year,Premium", lambda y, p: f"{y},{9 * (y != 2017)}", "", "no row for 2017"),
        ("Year,Premium,X", lambda y, p: f"{y},9,1.2", "#reported=X", "over 100%"),
        ("Year,Premium,X", lambda y, p: f"{y},9,1.05", "#rate_change=X", "per cent sign"),
        ("Year,Premium,X", lambda y, p: f"{y},9,103", "#rate_change=X", "per cent sign"),
        ("Year,Premium", SAME[0][1], "#volume=Premum", "Did you mean 'Premium'"),
        ("Year,Premium", SAME[0][1], "#volum=Premium", "Did you mean 'volume'"),
        ("Year,Premium", SAME[0][1], "#sheet=Premium", "not a workbook"),
        ("Quarter,Premium", lambda y, p: f"{y}Q1,9\n{y}Q4,9", "", "gap between its rows for 2015"),
        ("Quarter,Premium", parts(3, lambda y, k: f"{y}Q{k}"), "", "only 75% of its days"),
    ],
)
def test_bad_tables_are_refused(saved, heading, row, ending, reason):
    with pytest.raises(lf.InputError, match=reason):
        run(saved(heading, row) + ending)


@pytest.mark.parametrize("change", ["{}%", "{}", "0.0{}"])
def test_rate_changes_put_premium_on_level(saved, change):
    rises = dict(zip(YEARS, [9, 5, 0, 2, 8, 3], strict=True))
    file = saved("Year,Premium,Rate change", lambda y, p: f"{y},{p},{change.format(rises[y])}")
    on_level = (((1000 * 1.05 + 1100) * 1.0 + 1300) * 1.02 + 1400) * 1.08 * 1.03 + 1700 * 1.03
    assert frequency(file + "#rate_change=rate change") == pytest.approx(100 * 2000 / on_level)
    found = run(file)
    assert found["pricing"]["frequency"]["mean"] == pytest.approx(LEVEL)
    assert "'#rate_change=Rate change'" in " ".join(found["warnings"])
    assert "Rate change" not in " ".join(run(file + "#rate_change=")["warnings"])


def test_in_a_frame_a_column_is_called_by_its_role():
    table = pd.DataFrame({"year": YEARS, "gross premium": 7, "net premium": PREMIUM.values()})
    with pytest.raises(lf.InputError, match="call 'net premium' 'volume'"):
        run(table)
    table = table.rename(columns={"net premium": "volume"})
    assert frequency(table) == pytest.approx(LEVEL)
    assert frequency(table.assign(volume=1.0, rate_change=0.1)) == pytest.approx(
        100 / sum(1.1**k for k in range(1, 6))
    )


def test_a_count_of_risks_that_tells_another_story_is_named(saved):
    found = run(saved("Year,Policies,Premium", lambda y, p: f"{y},77,{p}"))
    assert found["pricing"]["frequency"]["mean"] == pytest.approx(LEVEL)
    assert "By 'Policies' it would be about 35% lower" in " ".join(found["warnings"])


def test_a_year_to_price_in_another_unit_is_warned_of():
    assert "1.18e+03 times that of 2019" in " ".join(run(PREMIUM | {2020: 2e6})["warnings"])


def test_sheets_headings_with_commas_and_names_with_a_hash(tmp_path, saved):
    book = openpyxl.Workbook()
    book.active.title = "Losses"
    for row in [("date", "loss"), *claims().itertuples(index=False)]:
        book.active.append(row)
    sheet = book.create_sheet("Premium")
    sheet.append(["Year", "Premium, gross", "Premium, net", "RC"])
    for year, premium in PREMIUM.items():
        sheet.append([year, 5, premium / 1.005 ** (2020 - year), 0.005])
        sheet.cell(sheet.max_row, 4).number_format = "0.0%"
    book.save(file := tmp_path / "deal #2.xlsx")
    job = ["run", file, "--sheet", "Losses", "--date", "date", "--families", "lognormal"]
    assert "'#sheet=Premium'" in refusal(*job, "--volume", file)
    volume = f"{file}#sheet=Premium,volume=Premium, net,rate_change=RC"
    found = document(*job, "--volume", volume, "--layer", "100 xs 100")
    assert found["pricing"]["frequency"]["mean"] == pytest.approx(LEVEL)
    assert found["settings"]["volume"] == volume
    assert frequency(saved(*SAME[0], name="table.csv#volume=x")) == pytest.approx(LEVEL)


def test_quarters_of_a_part_year_serve_the_claims_of_that_part(saved):
    quarters = parts(4, lambda y, k: f"{y}Q{k}")
    file = saved("Quarter,Premium\n2015Q3,250\n2015Q4,250", quarters, YEARS[1:])
    assert frequency(file, claims(DATES[10:])) == pytest.approx(90 * 2000 / 6000)
    with pytest.raises(lf.InputError, match="covers 2015 only from 2015-07-01"):
        run(file)


def test_the_shares_reported_of_quarters_count_by_their_premium(saved):
    """Most of the book renews in January, so 2019 is 75% reported. The plain mean is 52%."""

    def quarters(year, premium):
        reported = [90, 70, 40, 10] if year == 2019 else [100] * 4
        rows = zip("1234", [0.7, 0.1, 0.1, 0.1], reported, strict=True)
        return "\n".join(f"{year}Q{k},{premium * part:g},{share}%" for k, part, share in rows)

    file = saved("Quarter,Premium,Reported", quarters) + "#reported=Reported"
    assert frequency(file) == pytest.approx(100 * 2000 / (6500 - 0.25 * 1700))


TREATY_DATES = DATES + pd.DateOffset(months=9)


@pytest.mark.parametrize(
    "row",
    [
        lambda y, p: f"{y}/{y - 1999},{p}",
        lambda y, p: f"{y}-{y + 1},{p}",
        lambda y, p: f"{y}-{y - 1999},{p}",
        lambda y, p: f"{y}-10-01,{p}",
        lambda y, p: f"30/09/{y + 1},{p}",
        lambda y, p: f"1 Oct {y} to 30 Sep {y + 1},{p}",
    ],
)
def test_treaty_years_need_their_start(saved, row):
    file, frame = saved("Treaty year,Premium", row), claims(TREATY_DATES)
    with pytest.raises(lf.InputError, match="year_start="):
        run(file, frame)
    found = run(file, frame, year_start="10-01")
    assert found["pricing"]["frequency"]["mean"] == pytest.approx(LEVEL)
    assert [year["claims"] for year in found["book"]["years"]] == [20] * 5
    assert "part year" not in " ".join(found["warnings"])


def test_under_treaty_years_other_kinds_of_year_are_not_taken_for_them(saved):
    frame = claims(TREATY_DATES)
    file = saved("Year ended 30 September,Premium", lambda y, p: f"{y + 1},{p}")
    assert frequency(file, frame, year_start="10-01") == pytest.approx(LEVEL)
    for heading, label in (("Calendar year", "{}"), ("Year", "CY{}"), ("Inception", "{}-04-01")):
        file = saved(f"{heading},Premium", lambda y, p, label=label: f"{label.format(y)},{p}")
        with pytest.raises(lf.InputError, match="do not start on year_start='10-01'"):
            run(file, frame, year_start="10-01")


def test_calendar_quarters_are_added_up_by_treaty_year(saved):
    file = saved("Quarter,Premium", parts(4, lambda y, k: f"{y + (k > 1)}Q{(k + 2) % 4 + 1}"))
    assert frequency(file, claims(TREATY_DATES), year_start="10-01") == pytest.approx(LEVEL)


@pytest.mark.parametrize("label", ["{}", "{}/{}"])
def test_claims_that_give_only_a_year_keep_it_whatever_its_start(saved, label):
    frame = claims([label.format(year, year - 1999) for year in DATES.year])
    file = saved("Year,Premium", lambda y, p: f"{y}/{y - 1999},{p}")
    for start in (None, "04-01", "10-01"):
        assert frequency(file, frame, year_start=start) == pytest.approx(LEVEL)


def test_segments_and_the_period_follow_treaty_years(tmp_path):
    claims(TREATY_DATES).to_csv(file := tmp_path / "claims.csv", index=False)
    job = ["run", file, "--date", "date", "--year-start", "10-01", "--families", "lognormal"]
    succeed(*job, "--by", "year", "--years", "2016/17-2018/19", "--out", tmp_path)
    result = lf.load(tmp_path)
    assert [(one.key["year"], one.best.n) for one in result.segments[1:4]] == [
        (str(year), 20) for year in (2016, 2017, 2018)
    ]
    assert result.segments[2].price("1 xs 0").return_period == pytest.approx(1 / 20)
    assert "--year-start" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(("start", "reason"), [("01-07", "07-01"), ("July", "month and a day")])
def test_a_doubtful_start_is_refused(start, reason):
    with pytest.raises(lf.InputError, match=reason):
        run(PREMIUM, year_start=start)


def test_a_year_may_start_within_a_month():
    """From 6 April, the 5th is the last day of the year before."""
    days = [f"{year}-04-06" for year in range(2015, 2020)]
    days += [f"{year}-04-05" for year in range(2016, 2021)]
    volume = dict.fromkeys(range(2015, 2022), 1)
    assert frequency(volume, claims(days * 10), year_start="04-06") == pytest.approx(20)


def test_a_fiscal_year_is_taken_to_be_named_by_its_start_and_says_so(saved):
    found = run(
        saved("Year,Premium", lambda y, p: f"FY{y},{p}"), claims(TREATY_DATES), year_start="10-01"
    )
    assert found["pricing"]["frequency"]["mean"] == pytest.approx(LEVEL)
    assert "FY2015 in --volume is taken to start on 2015-10-01" in " ".join(found["warnings"])


def test_a_table_as_r_writes_it(saved):
    file = saved('"Year" "Premium"', lambda y, p: f'"{y - 2014}" {y} {p}')
    assert frequency(file) == pytest.approx(LEVEL)


def test_a_year_of_which_nothing_is_reported_is_refused():
    table = pd.DataFrame({"year": YEARS, "premium": 1, "reported": [1, 1, 1, 1, 0, None]})
    with pytest.raises(lf.InputError, match="no claim of 2019 is reported"):
        run(table)
