"""The table of `--index`, as statistics offices publish it. Every figure here is made up."""

import calendar

import numpy as np
import pandas as pd
import pytest
from origins import warnings_of

import lossframe as lf
from lossframe._claims.claims import details_of

YEARS = range(2013, 2022)
RATES = dict(zip(YEARS, [3.1, 2.4, 4.8, 3.9, 1.2, 5.5, 7.1, 2.2, 4.0], strict=True))
LEVELS = dict(zip(YEARS, 80 * np.cumprod([1 + rate / 100 for rate in RATES.values()]), strict=True))
CLAIMS = pd.DataFrame({"date": ["2015-03-10", "2017-11-20", "2020-07-01"], "loss": 1.0})
VOLUME = dict.fromkeys(range(2015, 2022), 1)
TO_THE_TARGET = (pd.Timestamp("2021-07-01") - pd.to_datetime(CLAIMS.date)).dt.days / 365.25
MONTHS = range(1, 13)


def read(index, **options):
    return lf.read(CLAIMS, date="date", index=index, **{"volume": VOLUME} | options)


@pytest.fixture
def saved(tmp_path):
    def save(heading, row=None, foot="", years=YEARS):
        lines = [heading, *(map(row, years) if row else ()), foot]
        (tmp_path / "index.csv").write_text("\n".join(filter(None, lines)), "utf-8")
        return str(tmp_path / "index.csv")

    return save


def across(first, *rows):
    lines = [[first, *YEARS], *([name, *cells] for name, cells in rows)]
    return "\n".join(",".join(map(str, line)) for line in lines)


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("Year,Inflation %,Index", lambda y: f"{y},{RATES[y]},{LEVELS[y]}"),
        ("Jahr;Lohn", lambda y: f"{y};{LEVELS[y] / 100:.6f}".replace(".", ",")),
        ("Year,Inflation", lambda y: f"{y},{LEVELS[y]}"),
        ("Year,Inflation", lambda y: f"{y},{RATES[y]}"),
        ("Year,Inflation index", lambda y: f"{y},{LEVELS[y] / 60}"),
        ("Year,80th percentile hourly wage", lambda y: f"{y},{LEVELS[y] / 5}"),
        ("Year,Inflation rate", lambda y: f"{y},{RATES[y] / 100}"),
        ("Year,CPI", lambda y: f"{y},{RATES[y]}%"),
        ("Year,Annual change (%)", lambda y: f"{y},{RATES[y]}"),
        ("Year,Wages (previous year=100)", lambda y: f"{y},{100 + RATES[y]}"),
        ("Prices. Preceding year = 100,\nYear,Total", lambda y: f"{y},{100 + RATES[y]}"),
        ("Wages 2013-2021,,\nSource: an office,,\n,,\n,Year,Wage", lambda y: f",{y},{LEVELS[y]}"),
        ("No,Year,Lohn,%", lambda y: f"{y - 2012},{y} [YR{y}],{LEVELS[y]},{RATES[y]}"),
        ("Year,Inflation", lambda y: f"{y},{LEVELS[y] / LEVELS[2015]}"),
        ("Year,Index,Change", lambda y: f"{y},{LEVELS[y]},{'tbc' if y == 2021 else RATES[y]}"),
        ("DATE,ZZCPI", lambda y: f"{y}-01-01,{LEVELS[y]}"),
        ("TIME,CPI", lambda y: f"{y},{LEVELS[y]}{' p' * (y == 2021)}"),
        ("REF_DATE,GEO,UOM_ID,VALUE,DECIMALS", lambda y: f"{y},Erewhon,17,{LEVELS[y]},1"),
        (
            '"Title","Rate of change"\n"Unit","%"\n"Released","21-01-2022"',
            lambda y: f"{y},{RATES[y]}",
        ),
        (across("Year", ("Index", LEVELS.values())), None),
        ("Data source,An office\n\n" + across("Country", ("Erewhon", LEVELS.values())), None),
        (across("", ("% change", RATES.values()), ("Index", LEVELS.values())), None),
    ],
)
def test_a_yearly_index_in_many_layouts(saved, heading, row):
    claims = read(saved(heading, row, foot="Source: made up"))
    wanted = [LEVELS[2021] / LEVELS[year] for year in (2015, 2017, 2020)]
    assert claims.amounts == pytest.approx(wanted, rel=1e-5)
    assert not warnings_of(claims)


def level(year, month=6.5):
    """At 4% a year, in the middle of a month."""
    return f"{100 * 1.04 ** (year - 2015 + (month - 0.5) / 12):.4f}"


def monthly(row):
    return lambda y: "\n".join(row(y, m) for m in MONTHS)


def quarterly(row):
    return lambda y: "\n".join(f"{row(y, q)},{level(y, 3 * q - 1)}" for q in range(1, 5))


def name(month):
    return calendar.month_abbr[month]


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("Date,CPI", monthly(lambda y, m: f"01/{m:02}/{y},{level(y, m)}")),
        ("Month,CPI", monthly(lambda y, m: f"{y}M{m:02},{level(y, m)}")),
        ("Month,CPI", monthly(lambda y, m: f"{y}{m:02},{level(y, m)}")),
        ("Month,CPI", monthly(lambda y, m: f"{name(m)}-{y - 2000},{level(y, m)}")),
        ("Month,CPI", monthly(lambda y, m: f"{y}-{m:02},{'..' if m == 5 else level(y, m)}")),
        ("Rok,Miesiąc,CPI", monthly(lambda y, m: f"{y},{m},{level(y, m)}")),
        ("Month,CPI", monthly(lambda y, m: f"{m:02}/{y},{level(y, m)}")),
        ("Date,CPI", monthly(lambda y, m: f"{y}{m:02}15,{level(y, m)}")),
        ("Year,Month,CPI", monthly(lambda y, m: f"{y},{m},{level(y, m)}")),
        ("Year,Date,CPI", monthly(lambda y, m: f"{y},{y}-{m:02}-15,{level(y, m)}")),
        (",,Index", monthly(lambda y, m: f"{y if m == 1 else ''},{name(m)},{level(y, m)}")),
        (
            "series_id\tyear\tperiod\tvalue\tfootnote_codes",
            lambda y: (
                monthly(lambda y, m: f"ZZ0\t{y}\tM{m:02}\t{level(y, m)}\t")(y)
                + f"\nZZ0\t{y}\tM13\t{level(y)}\t"
            ),
        ),
        (
            f"Prices\nBase Period:,2015=100\n\nYear,{','.join(map(name, MONTHS))},HALF1,Annual",
            lambda y: f"{y},{','.join(level(y, m) for m in MONTHS)},{level(y, 3.5)},{level(y)}",
        ),
        (across("Month", *((name(m), [level(y, m) for y in YEARS]) for m in MONTHS)), None),
        (
            '"Title","AN INDEX"\n"Release date","21-01-2022"\n"Important notes",',
            lambda y: (
                f"{y},{level(y)}\n"
                + quarterly(lambda y, q: f"{y} Q{q}")(y) * (y > 2015)
                + ("\n" + monthly(lambda y, m: f"{y} {name(m).upper()},{level(y, m)}")(y))
                * (y > 2018)
            ),
        ),
        ("Quarter,Index", quarterly(lambda y, q: f"{y}-Q{q}")),
        ("Year,Period,Value", quarterly(lambda y, q: f"{y},Q0{q}")),
        ("Month,Change on previous year %", monthly(lambda y, m: f"{y}-{m:02},4.0")),
        ("Month,Change on previous month", monthly(lambda y, m: f"{y}-{m:02},0.32737%")),
        ("Month,CPI (previous month = 100)", monthly(lambda y, m: f"{y}-{m:02},100.32737")),
    ],
)
def test_an_index_by_month_or_quarter_in_many_layouts(saved, heading, row):
    claims = read(saved(heading, row))
    assert claims.amounts == pytest.approx(1.04**TO_THE_TARGET, rel=4e-4)
    assert "about 4.0% a year" in " ".join(details_of(claims).origin.notes)
    assert not warnings_of(claims)


@pytest.mark.parametrize(
    ("heading", "row", "ending"),
    [
        ("Year,CPI", lambda y: f"{y},{RATES[y]}", "#rate=CPI"),
        ("Year,CPI", lambda y: f"{y},{100 + RATES[y]}", "#link=CPI"),
        ("Year,Index", lambda y: f"{y},{1 + RATES[y] / 100}", "#link=Index"),
        ("Year,Factor", lambda y: f"{y},{1 + RATES[y] / 100}", "#link=Factor"),
        ("Year,Wage rate", lambda y: f"{y},{LEVELS[y] / 8}", "#level=Wage rate"),
        ("Year,Premium,Inflation", lambda y: f"{y},{y * 9},{RATES[y]}", "#rate=Inflation"),
        ("Year,CPI,Wages", lambda y: f"{y},{y - 1900},{LEVELS[y]}", "#level=Wages"),
        (across("", ("Here", LEVELS.values()), ("There", range(90, 99))), None, "#level=Here"),
    ],
)
def test_a_doubt_is_refused_with_the_words_that_settle_it(saved, heading, row, ending):
    file = saved(heading, row)
    with pytest.raises(lf.InputError, match=f"'{ending}'"):
        read(file)
    assert read(file + ending).amounts[0] == pytest.approx(LEVELS[2021] / LEVELS[2015])


@pytest.mark.parametrize(
    ("heading", "row", "reason"),
    [
        ("Year,Factor", lambda y: f"{y},{1.04 ** (2021 - y):.2f}", "factor to today's money"),
        ("Year,Index", lambda y: f"{y},{LEVELS[y]}\n{y},{y - 1900}", "two rows for '2013'"),
        ("Year,Index", lambda y: f"{y},{LEVELS[y]}" * (y != 2017), "no row for 2017"),
        ("Year,Change %", lambda y: f"{y},{RATES[y]}" * (y != 2018), "gap between"),
        ("Year,Change %", lambda y: f"{y},{RATES[y] / 100}", "per cent sign"),
        ("Month,Change", monthly(lambda y, m: f"{y}-{m:02},0.3%"), "since when"),
        ("Year,Inflation", lambda y: f"{y},{LEVELS[y] - LEVELS[2013]:.1f}%", "since one date"),
        ("Month,Change (year to date)", monthly(lambda y, m: f"{y}-{m:02},{m / 3:.1f}%"), "since"),
        ("Year,Inflation", lambda y: f"{y},{0.04 if y == 2019 else '3%'}", "among percentages"),
        ("Year,Month,Change", monthly(lambda y, m: f"{y},{m},0.3%"), "since when"),
        (
            "Quarter,Change on previous period (annual rate)",
            lambda y: f"{y}Q1,4%\n{y}Q2,4%",
            "since",
        ),
        ("Year,Index", lambda y: f"{y}/{y - 1999},{LEVELS[y]}", "year_start="),
    ],
)
def test_bad_tables_are_refused(saved, heading, row, reason):
    with pytest.raises(lf.InputError, match=reason):
        read(saved(heading, row))


def test_levels_that_hardly_move_are_levels():
    flat = dict(zip(YEARS, [96.6, 99.2, 100, 99.9, 100.4, 101.3, 101.8, 101.8, 101.6], strict=True))
    assert read(flat).amounts[0] == pytest.approx(1.016)


def test_it_says_what_it_used_and_what_it_passed_over(saved):
    claims = read(saved("Year,Index,Change", lambda y: f"{y},{LEVELS[y]},{RATES[y]}%"))
    words = "--index used 'Year' as the time and 'Index' as the level. It passed over 'Change'."
    assert words in " ".join(details_of(claims).origin.notes)


def test_the_note_and_the_warnings_are_of_the_claims_own_years():
    history = {year: 5 + 4 * (year % 2) for year in range(1920, 2013)}
    claims = read(history | {year: 100 * 1.045 ** (year - 2013) for year in YEARS})
    assert "about 4.5% a year" in " ".join(details_of(claims).origin.notes) and not warnings_of(
        claims
    )
    rebased = {year: LEVELS[year] * (1 if year < 2018 else 1.6) for year in YEARS}
    assert "jumps" in warnings_of(read(rebased))[0]


def test_an_index_that_stops_short_of_the_year_to_price_is_carried_on(saved):
    rows = monthly(lambda y, m: f"{y}-{m:02},{level(y, m)}")
    claims = read(saved("Month,CPI", rows, f"2021-01,{level(2021, 1)}", YEARS[:-1]))
    assert claims.amounts == pytest.approx(1.04**TO_THE_TARGET, rel=4e-4)
    assert "ends at 2021-01-15" in warnings_of(claims)[0]
    with pytest.raises(lf.InputError, match="no row for 2021"):
        read(saved("Month,CPI", rows, years=YEARS[:-1]), year_start="02-01")


def test_a_trend_comes_on_top_of_the_index():
    both, alone = read(LEVELS, trend="2%"), read(LEVELS)
    assert both.amounts == pytest.approx(alone.amounts * 1.02**TO_THE_TARGET)
    assert "money of neither" in warnings_of(read(LEVELS, trend="2%", trend_to="2024-07-01"))[0]
    assert read(LEVELS, trend="2%", trend_to="2021-07-01").amounts == pytest.approx(both.amounts)


def test_treaty_years_take_a_calendar_index_by_date_and_their_own_by_year():
    volume = dict.fromkeys(range(2014, 2021), 1)
    by_calendar = {year: level(year) for year in YEARS}
    claims = read(by_calendar, volume=volume, year_start="07-01")
    assert claims.amounts == pytest.approx(1.04 ** (TO_THE_TARGET - 0.5), rel=4e-4)
    by_treaty = {f"{year}/{year - 1999}": LEVELS[year] for year in YEARS}
    claims = read(by_treaty, volume=volume, year_start="07-01")
    assert claims.amounts == pytest.approx([LEVELS[2020] / LEVELS[y] for y in (2014, 2017, 2020)])


def test_an_index_goes_on_as_in_its_last_year_and_not_its_first():
    """It rises by 2% a year until January 2020, and then by 10% until it stops a year later."""

    def level_on(days):
        years = np.asarray((pd.to_datetime(days) - pd.Timestamp("2020-01-15")) / pd.Timedelta("1D"))
        return 100 * np.where(years < 0, 1.02, 1.1) ** (years / 365.25)

    days = pd.date_range("2014-01-01", "2021-01-01", freq="MS") + pd.Timedelta("14D")
    claims = read(pd.DataFrame({"date": days, "level": level_on(days)}))
    assert claims.amounts == pytest.approx(level_on(["2021-07-01"]) / level_on(CLAIMS.date), 1e-3)
    assert "adds 4.5%" in warnings_of(claims)[0]
