"""One history, laid out as people keep it, must always give the same ultimate claims."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lossframe as lf
from lossframe._claims.claims import details_of, years_of

LISTING = Path(__file__).parents[3] / "examples/valuations.csv"
COMMON = {"date": "Accident", "deductible": 50_000}
LONG = {**COMMON, "column": "Incurred", "claim_id": "Claim", "valued": "Valued", "status": "Status"}
ACROSS = {**COMMON, "valued": "across"}


def listing():
    rows = pd.read_csv(LISTING).rename(columns={"Simulated incurred": "Incurred"})
    return rows.assign(Age=years(rows.Valued) - years(rows.Accident))


def years(dates):
    return dates.str[:4].astype(int)


def ultimate(source, options=LONG, **changes):
    claims = lf.read(source, **options | changes)
    return np.bincount(years_of(claims) - 2017, claims.weight * claims.amounts)


@cache
def expected(status="Status"):
    return pytest.approx(ultimate(listing(), status=status), rel=1e-8)


def saved(frame, folder, **options):
    frame.to_csv(folder / "claims.csv", **{"index": False} | options)
    return folder / "claims.csv"


def across(values, columns="Valued"):
    return listing().pivot(index=["Claim", "Accident"], columns=columns, values=values)


def test_the_order_of_the_rows_changes_nothing():
    assert ultimate(listing().sample(frac=1, random_state=1)) == expected()


@pytest.mark.parametrize("rate", [0.001, 7.45])
def test_the_currency_changes_nothing(rate):
    rows = listing().eval(f"Incurred = Incurred * {rate}")
    assert ultimate(rows, deductible=50_000 * rate) / rate == expected()


@pytest.mark.parametrize(
    "form", ["%d/%m/%Y", "%m/%d/%Y", "%Y", "%b-%y", "%B %Y", "%Y%m", "%Y-%m", "%YQ4", "YE %Y"]
)
def test_valuation_dates_as_people_write_them(form, tmp_path):
    rows = listing()
    rows["Valued"] = pd.to_datetime(rows.Valued).dt.strftime(form)
    assert ultimate(saved(rows, tmp_path)) == expected()


@pytest.mark.parametrize("form", ["%b %Y", "%b-%Y", "%Y/%m", "%m/%Y", "Q2 %Y"])
def test_a_month_is_not_taken_for_its_year(form):
    rows = listing()
    days = pd.to_datetime(rows.Valued.replace("2024-12-31", "2024-06-30"))
    texts = days.dt.strftime(form).where((days.dt.month == 6) | ("Q" not in form), days.astype(str))
    assert ultimate(rows.assign(Valued=texts)) == pytest.approx(ultimate(rows.assign(Valued=days)))


@pytest.mark.parametrize("age", ["Age", "Age + 1", "12 * Age + 12", "4 * Age + 4"])
def test_ages_in_place_of_dates(age):
    assert ultimate(listing().eval(f"Valued = {age}")) == expected()


@pytest.mark.parametrize(
    ("heading", "is_open", "closed"),
    [
        ("State", "O", "C"),
        ("State", "Re-opened", "Settled"),
        ("State", "Open, part paid", "Closed after litigation"),
        ("State", "not settled", "Finalised"),
        ("State", "Open - not admitted", "Closed - not litigated"),
        ("State", "Partially settled", "Closed, not covered"),
        ("Open?", "Y", "N"),
        ("Closed", False, True),
        ("Is open", 1, 0),
    ],
)
def test_statuses_as_people_write_them(heading, is_open, closed, tmp_path):
    rows = listing()
    rows[heading] = rows.pop("Status").map({"Open": is_open, "Closed": closed})
    assert ultimate(saved(rows, tmp_path), status=heading) == expected()


@pytest.mark.parametrize("none", [0.0, np.nan])
def test_a_reserve_tells_as_much_as_a_status(none):
    rows = listing()
    rows["Reserve"] = np.where(rows.pop("Status") == "Open", rows.Incurred / 2, none)
    assert ultimate(rows, status=None, reserve="Reserve") == expected()


@pytest.mark.parametrize(
    "heading", ["{}-12-31", "{}", "Incurred {}", "Incurred at 31/12/{}", "Dec {} incurred"]
)
@pytest.mark.parametrize("blank", ["", "0"])
def test_a_column_for_each_date(heading, blank, tmp_path):
    wide = across("Incurred").rename(columns=lambda day: heading.format(day[:4]))
    assert ultimate(saved(wide, tmp_path, index=True, na_rep=blank), ACROSS) == expected(None)


@pytest.mark.parametrize("heading", [lambda age: 12 * age + 12, "DY{}".format, "Year {}".format])
@pytest.mark.parametrize("blank", ["", "0"])
def test_a_column_for_each_age(heading, blank, tmp_path):
    wide = across("Incurred", "Age").rename(columns=heading)
    assert ultimate(saved(wide, tmp_path, index=True, na_rep=blank), ACROSS) == expected(None)


@pytest.mark.parametrize("times", ["Valued", "Age"])
@pytest.mark.parametrize("first", ["Incurred", "Status", None])
@pytest.mark.parametrize("names_on_top", [True, False])
def test_columns_under_two_header_rows(times, first, names_on_top, tmp_path):
    """Each time heads an amount and a status, of which one is `first`; or those head the times."""
    wide = across(["Incurred", "Status"], times)
    wide = wide.rename(
        columns=pd.Timestamp if times == "Valued" else lambda a: 12 * a + 12, level=1
    )
    if first:
        wide = wide.swaplevel(axis=1).sort_index(axis=1, ascending=[True, first == "Incurred"])
    top, second = (list(wide.columns.get_level_values(level)) for level in (0, 1))
    top = [None if i and name == top[i - 1] else name for i, name in enumerate(top)]
    corner = [["Claim", "Accident"], [None, None]][:: 1 if names_on_top else -1]
    rows = [corner[0] + top, corner[1] + second, *wide.reset_index().to_numpy()]
    pd.DataFrame(rows).to_excel(tmp_path / "claims.xlsx", header=False, index=False)
    found = ultimate(tmp_path / "claims.xlsx", ACROSS, column="Incurred", status="Status")
    assert found == expected()


def test_paid_beside_incurred_is_never_guessed():
    wide = across("Incurred")
    both = pd.concat([wide.add_prefix("Incurred "), wide.add_prefix("Paid ") / 2], axis=1)
    with pytest.raises(lf.InputError, match="under 'incurred' and 'paid'"):
        ultimate(both.reset_index(), ACROSS)
    assert ultimate(both.reset_index(), ACROSS, column="Incurred") == expected(None)


@pytest.mark.parametrize("name", ["{}", "As at Dec {}", "31.12.{}"])
def test_a_sheet_for_each_valuation(name, tmp_path):
    with pd.ExcelWriter(tmp_path / "claims.xlsx") as book:
        pd.DataFrame(["Large losses"]).to_excel(book, sheet_name="Cover", index=False, header=False)
        for day, rows in reversed(list(listing().groupby("Valued"))):
            own = rows.drop(columns=["Valued", "Age"])
            own.to_excel(book, sheet_name=name.format(day[:4]), index=False)
    assert ultimate(tmp_path / "claims.xlsx", valued="sheet") == expected()


def test_valuations_between_the_anniversaries_change_nothing():
    rows = listing()
    between = rows[rows.Valued < "2024"]
    between = between.assign(Valued=(years(between.Valued) + 1).astype(str) + "-06-30")
    assert ultimate(pd.concat([rows, between.eval("Incurred = Incurred * 0.9")])) == expected()


def test_a_row_only_when_a_claim_changes():
    rows = listing().drop_duplicates(["Claim", "Status", "Incurred"])
    assert ultimate(rows) == expected()


def test_as_at_is_the_file_as_it_then_stood():
    rows = listing()
    claims = lf.read(rows, **LONG, as_at="2022-12-31")
    assert claims.dropped["after_the_cutoff"] == (rows.Valued > "2023").sum()
    earlier = ultimate(rows[rows.Valued < "2023"])
    assert ultimate(rows, as_at="2022-12-31") == pytest.approx(earlier, rel=1e-12)


def test_a_year_that_starts_in_july():
    rows = listing()
    for column in ("Accident", "Valued"):
        rows[column] = pd.to_datetime(rows[column]) + pd.Timedelta(days=1)
        rows[column] = rows[column] + pd.DateOffset(months=6) - pd.Timedelta(days=1)
    assert ultimate(rows, year_start="07-01") == pytest.approx(ultimate(listing()), rel=0.02)


def test_paid_amounts_are_net_of_the_deductible():
    rows = listing().eval("Incurred = Incurred.clip(50_000)")
    net = ultimate(rows.eval("Incurred = Incurred - 50_000"), paid=True)
    gross = rows.assign(Incurred=rows.Incurred.where(rows.Incurred > 50_000, 0))
    assert net == pytest.approx(ultimate(gross), rel=1e-12)


def notes(rows, **changes):
    origin = details_of(lf.read(rows, **LONG | changes)).origin
    return " ".join([*origin.notes, *(notice.text for notice in origin.notices)])


def as_reported(rows, **changes):
    return details_of(lf.read(rows, **LONG | changes)).development.as_reported.amounts


def long_lived(rows, count):
    """The rows of some claims that were open, and well over the threshold, for three years."""
    own = rows[(rows.Status == "Open") & (rows.Incurred > 60_000) & (rows.Accident < "2020")]
    names = own.Claim.value_counts().loc[lambda times: times >= 3].sort_index().index[:count]
    assert len(names) == count
    return own[own.Claim.isin(names)].groupby("Claim")


def test_an_exact_duplicate_is_dropped_and_counted():
    rows = pd.concat([listing(), listing().iloc[[5, 90]]])
    assert lf.read(rows, **LONG).dropped["duplicate"] == 2
    assert ultimate(rows) == expected()


def test_two_different_rows_for_one_date_are_named(tmp_path):
    rows = pd.concat([listing(), listing().iloc[[5]].assign(Incurred=1)])
    claim, day = rows.iloc[5][["Claim", "Valued"]]
    with pytest.raises(lf.InputError, match=f"'{claim}'.*{day}: rows 7, {len(rows) + 1}"):
        ultimate(saved(rows, tmp_path))


def test_a_skipped_valuation_keeps_the_one_before():
    rows = listing()
    skipped = long_lived(rows, 3).nth(1).index
    assert "3 claims skipped a valuation, and kept the one before" in notes(rows.drop(skipped))
    filled = rows.copy()
    filled.loc[skipped, "Incurred"] = rows.Incurred[skipped - 1].to_numpy()
    assert ultimate(rows.drop(skipped)) == pytest.approx(ultimate(filled), rel=1e-12)


def test_closed_claims_that_vanish_keep_their_amounts():
    rows = listing()
    is_gone = (rows.Status == "Closed") & rows.duplicated(["Claim", "Status"])
    assert f"{rows.Claim[is_gone].nunique()} claims vanished once closed" in notes(rows[~is_gone])
    assert ultimate(rows[~is_gone]) == expected()


def test_open_claims_that_vanish_are_closed_at_their_last_amounts():
    rows = listing()
    last = long_lived(rows, 12).nth(1).set_index("Claim")
    is_gone = rows.Valued > rows.Claim.map(last.Valued).fillna("9999")
    text = notes(rows[~is_gone])
    assert "12 claims vanished while open" in text and "12 claims left the file" in text
    closed = rows.copy()
    closed.loc[is_gone, "Incurred"] = rows.Claim[is_gone].map(last.Incurred)
    closed.loc[is_gone, "Status"] = "Closed"
    assert ultimate(rows[~is_gone]) == pytest.approx(ultimate(closed), rel=1e-12)


def test_a_listing_that_drops_claims_under_its_threshold():
    rows = listing()
    shown, latest = rows[rows.Incurred > 50_000], rows.query("Valued > '2024'").Incurred
    assert "taken to have fallen under the threshold" in notes(shown)
    assert as_reported(shown).sum() == latest[latest > 50_000].sum()


@pytest.mark.parametrize("repeats", [0, 1])
def test_settled_claims_that_leave_a_listing_with_no_status(repeats):
    rows = listing().groupby("Claim").filter(lambda own: own.Incurred.min() > 50_000)
    kept = rows[rows.groupby(["Claim", "Incurred"]).cumcount() <= repeats]
    whole = ultimate(rows, status=None)
    assert ultimate(kept, status=None) == pytest.approx(whole, rel=0.04)


def test_a_listing_of_open_claims_alone_is_refused():
    with pytest.raises(lf.InputError, match="left the listing without being shown as closed"):
        ultimate(listing().query("Status == 'Open' and Incurred > 50_000"))


def test_ages_to_come_that_repeat_the_last_amount():
    wide = across("Incurred", "Age").ffill(axis=1).add_prefix("DY").reset_index()
    assert ultimate(wide, ACROSS) == expected(None)


def test_factors_cannot_look_back():
    rows = listing().query("Valued > '2024'")
    with pytest.raises(lf.InputError, match="would grow them again"):
        ultimate(rows, valued=None, ldf=1.5, as_at="2020-12-31")


def test_reopened_moved_and_nil_claims_are_counted():
    rows = listing()
    rows.loc[long_lived(rows, 2).nth(1).index, "Status"] = "Closed"
    rows.loc[long_lived(rows, 4).nth(0).index, "Accident"] = "2017-01-02"
    moved = ultimate(rows.assign(Accident=listing().Accident))
    assert ultimate(rows) == pytest.approx(moved, rel=1e-12)
    rows.loc[rows.query("Valued > '2024' and Accident < '2018'").index[:5], "Incurred"] = 0
    text = notes(rows)
    for count in (
        "2 claims reopened",
        "4 claims changed accident date",
        "5 claims fell to nothing",
    ):
        assert count in text


def test_a_listing_without_its_threshold_is_refused():
    rows = listing()
    first = rows.drop_duplicates("Claim").query("Age > 0")
    earlier = first.assign(Valued=(years(first.Valued) - 1).astype(str) + "-12-31", Status="Open")
    rows = pd.concat([rows, earlier.assign(Incurred=9000)])
    with pytest.raises(lf.InputError, match=r"listing of large losses.*deductible"):
        ultimate(rows, deductible=None)
    assert ultimate(rows) == expected()


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ("Status = Status.str.replace('Open', 'Hmm')", {}, "'Hmm'.*open or closed"),
        ("Status = Status.str.replace('Open', 'Closed/Reopened')", {}, "open or closed"),
        ("Claim = Claim.where(index != 7)", {}, "has no 'Claim'"),
        ("Valued = Valued.where(index != 7)", {}, "has no date for valued"),
        ("Valued = Valued.where(index != 7, '2042-12-31')", {}, "end on 2024-12-31"),
        (None, {"claim_id": None}, "needs claim_id.*'Claim'"),
        (None, {"date": None}, "needs date"),
        (None, {"ldf": [1.5]}, "ldf= is for one valuation"),
        (None, {"where": "Valued=2024-12-31"}, "only one valuation.*ldf"),
        (None, {"years": "2024-2024"}, "too little history"),
        (None, {"as_at": "2001-01-01"}, "before every row"),
        (None, {"factors": "Age"}, "does not work with factors=. Use by"),
        (None, {"weight": "Age"}, "does not work with weight"),
        (None, {"tail_factor": 0}, "takes factors between"),
        (None, {"valued": None, "tail_factor": 1.1}, "tail_factor= needs valued"),
        (None, {"valued": "across"}, "needs a column for each valuation"),
    ],
)
def test_refusals(change, options, message):
    rows = listing().eval(change, engine="python") if change else listing()
    with pytest.raises(lf.InputError, match=message):
        ultimate(rows, **options)


def test_open_claims_get_a_notice_where_development_was_not_asked_for():
    rows = listing().query("Valued > '2024' and Incurred > 50_000").drop(columns=["Valued", "Age"])
    is_open = rows.Status == "Open"
    share = f"{rows.Incurred[is_open].sum() / rows.Incurred.sum():.1%}"
    reserves = rows.assign(Status=rows.Incurred * is_open / 2).rename(columns={"Status": "O/S"})
    for frame in (rows, reserves):
        notice = lf.compare(frame, "lognormal", column="Incurred", deductible=50_000).notices[0]
        assert f"{is_open.sum()} of the {len(rows)} claims, with {share} of" in notice.text
        assert notice.code == "not_developed" and "valued" in notice.options


def test_a_history_gets_a_notice_where_development_was_not_asked_for():
    text = notes(listing(), valued=None, claim_id=None, status=None)
    assert "--claim-id 'Claim' --valued 'Valued'" in text
