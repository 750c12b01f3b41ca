"""Headers, the choice of column, totals and footers."""

import random

import numpy as np
import pytest
from origins import warnings_of

import lossframe as lf
from lossframe._claims.claims import details_of

BODY = "C1,950\nC2,1200.5\nC3,75.25\nC4,310\n"
AMOUNTS = [950, 1200.5, 75.25, 310]


@pytest.mark.parametrize(
    "top",
    [
        "Ref,Amount\n",
        "Claims paid, all classes\n\nRef,Amount\n",
        "Total losses 2023,\nRef,Amount\n",
        "Report,Claims\nExported,2024-12-31\nRecords,4\n\nRef,Amount\n",
        "Year,2023\nRef,Amount\n",
        "Year,2023\n\nViite,Korvaus\n",
        "Claim,Money\nRef,Amount\n",
        "Ref,Amount\n,EUR\n",
        "Ref,Amount\n---,------\n\n",
        ",Amount\n",
        "Ref,2023\n",
        "# claims export\n",
        "",
    ],
)
def test_what_may_stand_above_the_claims(read, top):
    assert read(top + BODY).amounts.tolist() == AMOUNTS


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("Viite,Korvaus\nC0,avoin\n" + BODY, 2),
        ("Ref,Amount\nC0,not paid\n" + BODY, 2),
        ("Name,Amount\nLee,not paid\nRoy,5\nAli,7\n", 2),
        ("Name,Amount\nLee,4\nTotal loss,not paid\nRoy,5\nAli,7\n", 3),
        ("Amount\n12O0\n5\n7\n", 2),
        ("12O0\n5\n7\n", 1),
        ("5\n7\npending\n8\n9\n", 3),
        ("Amount\n5\n7\npending\n", 4),
        ("Ref,Amount\n" + BODY + "C5,not yet known\n", 6),
        ("Ref,Amount\n" + BODY + "\nC5,pending\n", 7),
        ("Ref,Amount\n" + BODY + "\nPolicy,Premium\nP1,5\n", 7),
    ],
)
def test_text_is_not_passed_off_as_a_header_or_footer(read, text, row):
    with pytest.raises(lf.InputError, match=f"row {row}, "):
        read(text)


@pytest.mark.parametrize(
    "name", ["Claim Amount", "claim_amount", " CLAIMAMOUNT ", "claim-amount", "2", 2]
)
def test_column_names(read, name):
    assert (
        details_of(read("Ref,Claim  Amount\n" + BODY, column=name)).origin.column == "Claim Amount"
    )


def test_unknown_and_repeated_names(read):
    with pytest.raises(lf.InputError, match="Did you mean 'Amount'"):
        read("Ref,Amount\n" + BODY, column="Amuont")
    with pytest.raises(lf.InputError, match="number of one: 1 or 2"):
        read("Paid,Paid\n1,2\n", column="paid")


@pytest.mark.parametrize(
    ("other", "cells"),
    [
        ("ClaimID", [7, 3, 9]),
        ("Loss Year", [21, 22, 22]),
        ("Date of loss", [45000, 45100, 45050]),
        ("Sum Insured", [5000, 9000, 7000]),
        ("Deductible Amount", [5, 5, 5]),
        ("Loss type", ["A1", "B2", "C3"]),
        ("x", [2021, 2023, 2022]),
        ("x", [20210105, 20230301, 20221231]),
        ("", [0, 1, 2]),
    ],
)
def test_columns_that_are_not_amounts(read, other, cells):
    rows = "".join(f"{cell},{x}\n" for cell, x in zip(cells, AMOUNTS, strict=False))
    assert details_of(read(f"{other},Paid to Date\n{rows}")).origin.column == "Paid to Date"


@pytest.mark.parametrize("other", ["O/S", "Net Excess Loss", "Insured Loss", "Current Year Paid"])
def test_a_rival_column_stops_the_choice(read, other):
    with pytest.raises(lf.InputError, match="column="):
        read(f"Paid,{other}\n950,10\n75,300\n8,20\n")


@pytest.mark.parametrize(
    ("end", "dropped"),
    [
        ("Total,2535.75", {"total_row": 1}),
        ("GRAND TOTAL:,2536", {"total_row": 1}),
        ("合計,2535.75", {"total_row": 1}),
        ("Kokku,2535.75\n", None),
        (",2535.75", {"total_row": 1}),
        ("\nKokku,2535.75", {"blank_row": 1, "total_row": 1}),
        ("Total,2535.75\nAverage,633.94\nCount,4", {"total_row": 3}),
        ("Number of claims,4", {"total_row": 1}),
        ("\nSummary\nMotor,2150.5\nFire,385.25", {"blank_row": 1, "total_row": 2, "footer": 1}),
        ("Total,2535.75\nMotor,2150.5\nFire,385.25", {"total_row": 3}),
        ("Total,#REF!", {"total_row": 1}),
        ("\nSource: ledger, claims system, 2024", {"blank_row": 1, "footer": 1}),
        ("\nPrinted on,2024-12-31", {"blank_row": 1, "footer": 1}),
        ("\nPage,1", {"blank_row": 1, "footer": 1}),
        ("\nExported by user:,1042", {"blank_row": 1, "footer": 1}),
    ],
)
def test_what_may_stand_below_the_claims(read, end, dropped):
    claims = read("Ref,Amount\n" + BODY + end)
    if dropped is None:
        assert "If it is a total" in warnings_of(claims)[0]
    else:
        assert (claims.amounts.tolist(), claims.dropped) == (AMOUNTS, dropped)


def test_a_total_that_does_not_add_up_is_skipped_with_a_warning(read):
    claims = read("Ref,Amount\n" + BODY + "Total,9999")
    assert claims.amounts.tolist() == AMOUNTS
    assert "not the sum" in warnings_of(claims)[0]


def test_a_total_above_the_claims(read):
    assert read("Ref,Amount\nTotal,2535.75\n" + BODY).amounts.tolist() == AMOUNTS


@pytest.mark.parametrize("label", ["{} Total,", "Zwischensumme,{}", "Итого,", "{},", ","])
@pytest.mark.parametrize("size", [3, 4000])
def test_subtotals(read, monkeypatch, label, size):
    monkeypatch.setattr("lossframe._claims.reading.source.BLOCK_BYTES", 1 << 15)
    groups = np.random.default_rng(1).lognormal(7, 1, (3, size)).round(2)
    lines = ["Class,Ref,Amount"]
    for name, group in zip("ABC", groups, strict=True):
        lines += [f"{name},C{i},{x}" for i, x in enumerate(group)]
        lines.append(f"{label.format(name)},{group.sum():.2f}")
    claims = read("\n".join([*lines, f"{label.format('Grand')},{groups.sum():.2f}"]))
    assert claims.amounts.tolist() == groups.ravel().tolist()
    assert (claims.dropped, warnings_of(claims)) == ({"total_row": 4}, ())


@pytest.mark.parametrize("label", ["Total", "Total loss", "Total Kenya Ltd", "Max", "Summers"])
def test_claims_that_only_sound_like_totals(read, label):
    labels = ["Partial", label, label, "Partial", label, "Partial", label]
    amounts = [5, 900, 900, 12, 700, 8, 650]
    text = "".join(f"{kind},{x}\n" for kind, x in zip(labels, amounts, strict=True))
    assert read("Type,Amount\n" + text).amounts.tolist() == amounts


def test_a_total_loss_with_a_blank_cell_is_a_claim(read):
    text = (
        "Ref,Type,Note,Amount\nC1,Dent,a,5\nC2,Total loss,,900\nC3,Dent,b,7\nC4,Total loss,,800\n"
    )
    assert read(text).amounts.tolist() == [5, 900, 7, 800]


def test_one_total_loss_equal_to_the_claim_above_is_a_claim(read):
    text = "Ref,Type,Amount\nC1,Theft,900\nC2,Total loss,900\nC3,Dent,7\n"
    assert read(text).amounts.tolist() == [900, 900, 7]


def test_round_amounts_may_add_up_by_chance(read):
    assert read("Amount\n100\n200\n300\n600\n").n == 4


def test_total_of_a_frequency_table(read):
    claims = read("claims,policies\n0,90\n1,8\n2,2\nTotal,100\n", counts=True, weight="policies")
    assert (claims.n, claims.dropped) == (100, {"total_row": 1})


def test_repeated_headers(read):
    claims = read(("Ref,Amount\n" + BODY + "\n") * 3)
    assert claims.amounts.tolist() == AMOUNTS * 3
    assert claims.dropped == {"blank_row": 2, "repeated_header": 2}


def test_a_blank_line_in_one_column_is_a_missing_amount(read):
    assert read("Amount\n5\n\n7\n\n\n").dropped == {"missing": 1}


def test_amounts_in_thousands_are_noted(read):
    assert "EUR '000" in " ".join(details_of(read("Ref,Amount\n,EUR '000\n" + BODY)).origin.notes)


def test_balances_carried_between_pages(read):
    text = "Ref,Amount\nA,950\nB,12.5\nBalance c/f,962.5\nBalance b/f,962.5\nC,7\nTotal,969.5\n"
    claims = read(text)
    assert (claims.amounts.tolist(), warnings_of(claims)) == ([950, 12.5, 7], ())


@pytest.mark.parametrize("label", ["Total loss", "Total Kenya Ltd"])
def test_the_largest_claim_comes_last_and_sounds_like_a_total(read, label):
    claims = read(f"Name,Amount\nLee,20\nRoy,950\n{label},7000\n")
    assert claims.amounts.tolist() == [20, 950, 7000]
    assert "kept as a claim" in warnings_of(claims)[0]


@pytest.mark.parametrize("header", ["Ref,Cap,Amount", "Cap,Amount,Ref"])
def test_a_second_extract_with_its_columns_moved_is_refused(read, header):
    text = f"Ref,Amount,Cap\nA,950,1000\nB,20,1000\n{header}\n5,7,9\n"
    with pytest.raises(lf.InputError, match="row 4"):
        read(text, column="Amount", limit="Cap")


def test_claim_numbers_beside_named_amounts(read):
    assert details_of(read("Claim,Paid\n10234,950\n10871,12\n10999,75\n")).origin.column == "Paid"


@pytest.mark.parametrize("end", ["", "Total,,6007"])
def test_tied_claims_with_blank_cells_are_not_subtotals(read, end):
    claims = read("Ref,Note,Amount\n" + "A,x,500\nB,,500\n" * 6 + "C,x,7\n" + end)
    assert (claims.n, warnings_of(claims)) == (13, ())


def test_no_mix_of_cells_raises_anything_but_an_input_error(read):
    cells = ["", "Total", "950", '"1,200.50"', "1.250", "-", "N/A", "01/02/2023", '"', "€5", "x"]
    options = {"column": "Amount", "date": "Date", "by": "Class", "counts": True, "limit": "4"}
    rng = random.Random(1)
    outcomes = set()
    for _ in range(400):
        rows = [
            [rng.choice(cells) if rng.random() < 0.2 else c for c in ("5", "2023-03-04", "a", "99")]
            for _ in range(rng.randrange(6))
        ]
        text = "\n".join(["Amount,Date,Class,Limit", *map(",".join, rows)])
        try:
            claims = read(text, **dict(rng.sample(sorted(options.items()), 2)))
        except lf.InputError:
            outcomes.add("refused")
        else:
            outcomes.add("read")
            blank_at_end = len(rows) - len(text.rstrip(",\n").splitlines()[1:])
            if '"' not in [cell for row in rows for cell in row]:
                assert len(claims) + sum(claims.dropped.values()) == len(rows) - blank_at_end
    assert outcomes == {"read", "refused"}


def test_one_total_in_the_middle_of_a_long_file(read):
    half = "A,2.5\n" * 30_000
    assert read(f"Ref,Amount\n{half}TOTAL,75000\n{half}").dropped == {"total_row": 1}


def test_names_that_are_mostly_digits_are_still_a_header(tmp_path):
    rows = [f"{100.5 + i},0,1" for i in range(9)]
    (tmp_path / "wide.csv").write_text("\n".join(["Amount,c10,c11", *rows]))
    with pytest.raises(lf.InputError, match="may be in 'Amount' or 'c10'"):
        lf.read(tmp_path / "wide.csv")
