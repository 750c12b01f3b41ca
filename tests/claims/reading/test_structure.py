"""Rows at the foot, unusual headers, stray quotation marks, periods and doubtful figures."""

import random

import numpy as np
import pytest
from origins import warnings_of

import lossframe as lf
from lossframe._claims.claims import details_of

X = np.random.default_rng(1).lognormal(7, 1, 24).round(2)
COLUMNS = {
    "Ref": [f"C{i}" for i in range(24)],
    "No": range(7001, 7025),
    "Date": [f"2023-03-{i + 1:02}" for i in range(24)],
    "Class": ["Motor", "Fire", "Hull"] * 8,
}


def register(names, foot="", amounts=X):
    rows = zip(*(COLUMNS[name] for name in names), amounts, strict=False)
    return "\n".join(",".join(map(str, row)) for row in [(*names, "Amount"), *rows]) + "\n" + foot


LAYOUTS = [["Ref"], ["No"], ["Date"], ["Ref", "Date", "Class"], ["Class", "Date"]]


def foot(names, rows):
    return "".join(f"{label}{',' * len(names)}{figure:.2f}\n" for label, figure in rows)


@pytest.mark.parametrize("gap", ["", "\n"])
@pytest.mark.parametrize("names", [*LAYOUTS, ["Class"]], ids="+".join)
def test_statistics_under_any_label(read, names, gap):
    rows = [("Keskiarvo", X.mean()), ("Hajonta", X.std(ddof=1)), ("P95", np.quantile(X, 0.95))]
    claims = read(register(names, gap + foot(names, rows)))
    assert (claims.amounts.tolist(), claims.dropped["total_row"]) == (X.tolist(), 3)


@pytest.mark.parametrize("gap", ["", "\n"])
@pytest.mark.parametrize("label", ["IBNR loading", "Budget 2024", ""])
@pytest.mark.parametrize("names", [*LAYOUTS, ["Class"]], ids="+".join)
def test_no_strange_row_is_the_largest_claim_in_silence(read, names, label, gap):
    claims = read(register(names, gap + foot(names, [(label, 250_000)])))
    if names != ["Class"] and (gap or label):
        assert claims.amounts.tolist() == X.tolist()
    if names != ["Class"] or gap or not label:  # else it is a claim of a new class
        assert f"ow {26 + len(gap)}" in warnings_of(claims)[0]


def test_blocks_below_the_claims(read):
    end = (
        "\nKey figures,,,\nWorst case,,,90000\nPlan,,,70000\n\nClass,,,Paid\nMotor,,,5\nFire,,,7\n"
    )
    assert read(register(LAYOUTS[3], end)).amounts.tolist() == X.tolist()


@pytest.mark.parametrize("gap", ["", "\n"])
@pytest.mark.parametrize(
    "row", ["C24,2023-04-01,Fire", "C24,,", "D1,2023-04-01,Fire", ",2023-04-01,Fire"]
)
def test_a_late_large_claim_is_kept(read, gap, row):
    claims = read(register(LAYOUTS[3], f"{gap}{row},250000\n"))
    assert claims.n == 25
    assert bool(warnings_of(claims)) != row.startswith("C")


@pytest.mark.parametrize("seed", range(30))
def test_plain_registers_lose_no_row(read, seed):
    rng = random.Random(seed)
    step = rng.choice([0.01, 1, 100])
    amounts = [round(rng.lognormvariate(7, 1) // step * step + step, 2) for _ in range(24)]
    lines = register(rng.choice([*LAYOUTS, ["Class"], []]), amounts=amounts).splitlines()
    for _ in range(rng.randrange(3)):
        lines.insert(rng.randrange(2, len(lines)), "")
    assert read("\n".join(lines)).amounts.tolist() == amounts


def test_totals_that_are_asked_for(read):
    rows = (f"C{i},BI,{x}\nC{i},PD,5\nC{i},Total,{x + 5:.2f}\n" for i, x in enumerate(X))
    text = f"Ref,Kind,Amount\n{''.join(rows)},Total,{X.sum() + 120:.2f}\n"
    assert read(text).n == 48
    assert read(text, where="Kind=total").amounts == pytest.approx(X + 5)


BODY = "".join(f"C{i},2019,{x / 2:.2f},{x}\n" for i, x in enumerate(X))


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("Claim No,Year,12,24", "24"),
        ("Viite,Vuosi,1,2", "2"),
        (",Year,6,18", "18"),
        ("Ref,Year,31/12/2022,31/12/2023", "31/12/2023"),
        ("Viite,Vuosi,Dec 2022,2023Q4", "2023Q4"),
        ("<Ref>,<Year>,<Due>,<Paid>", "<Paid>"),
        ("<b>,Year,<500,500+", "500+"),
        ("Ref,Year,Paid at month,\n,,12,24", "24"),
        ("Ref,Year,Gross,Gross\nNo,,Due,Paid", "Gross Paid"),
        (",,2022,\nRef,Year,Due,Paid", "2022 paid"),
        ("Claim,Loss,Amount,Amount\nNumber,Year,Reserve,Paid", "Paid"),
    ],
)
def test_headings(read, header, column):
    assert read(f"{header}\n{BODY}", column=column).amounts.tolist() == X.tolist()
    if column != "2":
        assert read(f"{header}\n{BODY}", column=4).amounts.tolist() == X.tolist()


@pytest.mark.parametrize("first", ["C99,2019,12,24", "Smith,2019,100,200"])
def test_a_first_claim_with_round_amounts_is_no_header(read, first):
    body = BODY if first[0] == "C" else "".join(f"Lee,2019,{x},{x}\n" for x in X)
    assert read(f"{first}\n{body}", column=4).n == 25


def test_advice_to_give_a_number_works(read):
    text = "Paid,Excess,Excess\n950,100,200\n700,50,60\n"
    with pytest.raises(lf.InputError, match="number of one: column2 or column3"):
        read(text, deductible="Excess")
    assert read(text, deductible="column3").deductible.tolist() == [200, 60]


@pytest.mark.parametrize("separator", [" ", "\t", ",", ";"])
@pytest.mark.parametrize("name", ['"{}"', '"claim {}"', "{}"])
@pytest.mark.parametrize("names", [["Year", "Loss"], ["x"], ["Loss", "Year"]])
def test_row_names_as_r_writes_them(read, separator, name, names):
    rows = [
        [name.format(3 * i + 2), *("2019" if n == "Year" else str(x) for n in names)]
        for i, x in enumerate(X)
    ]
    text = "\n".join(separator.join(row) for row in [[f'"{n}"' for n in names], *rows])
    assert read(text, column=max(names, key="Loss".__eq__)).amounts.tolist() == X.tolist()


@pytest.mark.parametrize("seed", range(24))
def test_ditto_marks(read, small_blocks, seed):
    rng = random.Random(seed)
    separator, order = rng.choice(",;\t"), rng.sample(range(4), 4)
    rows, causes = [["Ref", "Cause", "Town", "Amount"]], []
    for i, x in enumerate(X):
        is_ditto = i and rng.random() < 0.4
        causes.append(causes[-1] if is_ditto else rng.choice(["storm", "fire"]) if i else "storm")
        town = rng.choice(["Ayr", '"Leeds, North"', '"' if i else "Rye"])
        rows.append([f"C{i}", '"' if is_ditto else causes[-1], town, str(x)])
    text = rng.choice(["\n", "\r\n"]).join(separator.join(row[c] for c in order) for row in rows)
    assert read(text).amounts.tolist() == X.tolist()
    assert read(text, where="Cause=storm").amounts.tolist() == X[np.equal(causes, "storm")].tolist()


def test_a_ditto_for_a_deductible(read):
    assert read('Paid;Excess\n950;100\n700;"\n', deductible="Excess").deductible[1] == 100


def test_a_quotation_mark_that_is_closed_only_by_inches(read):
    text = 'Cause,Amount\nfire,5\n"burst,950\nhail,7\nflood,8\npipe 2",9\nhail,3\n'
    assert read(text).amounts.tolist() == [5, 950, 7, 8, 9, 3]


def test_remarks_of_several_lines_stay_whole(read):
    text = 'Ref,Amount,Note\nC1,5,"\nsee file"\nC2,7,"Flat 2\nHigh St, 12, Ayr"\nC3,8,","\n'
    assert read(text).amounts.tolist() == [5, 7, 8]


@pytest.mark.parametrize("end", [b"\0", b"\0" * 999, b"\x1a" + b"\0" * 600 + b"\r\n"])
def test_a_footer_of_zero_bytes(read, small_blocks, end):
    text = register(["Ref"]).encode()
    assert read(text + end).n == read(text.strip() + end).n == 24
    with pytest.raises(lf.InputError, match="damaged"):
        read(text + b"\0" * 999 + b"C24,5\n")


@pytest.mark.parametrize("name", ["DAMAGE_PROPERTY", "Claim", "Vahinko"])
def test_a_column_of_short_amounts_is_not_passed_over(read, name):
    with pytest.raises(lf.InputError, match=name):
        read(f"Magnitude,{name}\n50,29.85K\n61,1.2M\n55,0.00K\n")
    with pytest.raises(lf.InputError, match="in full, as 29850"):
        read(f"Magnitude,{name}\n50,29.85K\n61,1.2M\n", column=name)


@pytest.mark.parametrize(
    ("cells", "days"),
    [
        ("2019Q1|2019-q4", "2019-02-15|2019-11-15"),
        ("Q2 2019|Q3/19|1Q20|2nd quarter 2020", "2019-05-15|2019-08-15|2020-02-15|2020-05-15"),
        ("2019H1|H2 2019|2020 S2", "2019-04-01|2019-10-01|2020-10-01"),
        ("2004/05|2005/06", "2004-12-31|2005-12-31"),
        ("1999-00|2011-12|2012-13", "1999-12-31|2011-12-31|2012-12-31"),
        ("2004/2005|UY 2005/6|06/07", "2004-12-31|2005-12-31|2006-12-31"),
        ("2004/05|2004/06", "2004-05-15|2004-06-15"),
        ("AY2004|UY 2005", "2004-07-01|2005-07-01"),
    ],
)
def test_periods(read, cells, days):
    rows = (f"{cell},{x}\n" for cell, x in zip(cells.split("|"), X, strict=False))
    claims = read("Period,Amount\n" + "".join(rows), date="Period")
    assert "|".join(map(str, details_of(claims).dates)) == days
    assert details_of(claims).months_known == (cells == "2004/05|2004/06")


@pytest.mark.parametrize("figure", [999999999, 9999999.99, 99999, 88888888, 2147483647])
def test_placeholders(read, figure):
    (warning,) = warnings_of(read(register(["Ref"], amounts=[figure, *X])))
    assert f"{figure} in 'Amount' looks like a placeholder" in warning
    assert warnings_of(read(register(["Ref"], amounts=[figure - 17, *X]))) == ()


@pytest.mark.parametrize(
    ("name", "values"),
    [("As at", ["2022-12-31", "2023-12-31"]), ("Dev", [12, 24]), ("Year", [2022, 2023])],
)
def test_claims_at_several_valuations(read, name, values):
    rows = (f"C{i},{value},{x}\n" for value in values for i, x in enumerate(X))
    text = f"Claim No,{name},Amount\n" + "".join(rows)
    (warning,) = warnings_of(read(text, column="Amount"))
    assert "24 of the claim numbers" in warning
    assert "rows 2, 26" in warning
    assert warnings_of(read(text, where={name: values[1]})) == ()
    assert warnings_of(read(text.replace("Claim", "Policy"), column="Amount")) == ()


def test_deductibles_that_may_be_shares(read):
    text = "Amount,Excess\n950,250\n7000,0.02\n800,500\n600,0\n"
    assert "percentages: row 3" in warnings_of(read(text, deductible="Excess"))[0]
    assert warnings_of(read("Amount,Excess\n9.5,2\n7,0.5\n", deductible="Excess")) == ()


def test_a_foot_between_two_extracts(read):
    text = register(["Ref"], "\nBudget,250000\n\n") + "".join(f"D{i},{i + 5}\n" for i in range(99))
    assert "Row 27 is the largest claim" in warnings_of(read(text))[0]


@pytest.mark.parametrize("name", ["Paid", "Claim (USD)"])
def test_an_unreadable_column_named_like_money_is_not_passed_over(read, name):
    with pytest.raises(lf.InputError, match="Choose one with column="):
        read(f"Acres,{name}\n7.5,large\n12,small\n")
