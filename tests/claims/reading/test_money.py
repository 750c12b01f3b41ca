"""Amounts in any country's way of writing them."""

import numpy as np
import pytest
from origins import warnings_of

import lossframe as lf

SPELLINGS = """\
    1234567.5|1,234,567.50|1.234.567,50|1 234 567,50
    |1\u00a0234\u202f567,50|1'234'567.50
    |CHF 1’234’567.50|12,34,567.50|₹12,34,567.50|Rs. 12,34,567.50/-|Rs.12,34,567.50|$1,234,567.50
    |US$ 1,234,567.5|R$ 1.234.567,50|1.234.567,50 €|EUR1234567,5|1 234 567,50 zł|1 234 567,50 Kč
    |kr. 1.234.567,50|1 234 567,50 руб.|R 1 234 567,50|KSh 1,234,567.50/=|S/. 1,234,567.50
    |S/1,234,567.50|1234567.50 usd|+1234567.5|1.2345675E+06|1,2345675e6|1,234,567.50 DR
    |１，２３４，５６７．５円|١٬٢٣٤٬٥٦٧٫٥٠|१२,३४,५६७.५०|\u200f1,234,567.50 ر.س.\u200f|'1234567.5
    |000001234567.50|$1,234,567.50 USD|1234567.500000000000000000000|CI$1,234,567.50"""
NOT_AMOUNTS = """12k|1.5m|2 M€|3万|15%|1O0|12-15|<500|1,23,4|1.2.3|12 34
    |2023-01-05|5 lakh|950²|950*|TRUE
    |#DIV/0!|#####|inf|(45|--45|about 950|50¢|0x10|1_000|€45 USD"""


def column(*cells, separator=";"):
    rows = (f'C{i}{separator}"{cell}"' for i, cell in enumerate(cells))
    return "\n".join([f"Ref{separator}Amount", *rows])


@pytest.mark.parametrize(
    "cell",
    SPELLINGS.split("|"),
)
def test_spellings_of_one_amount(read, cell):
    assert read(column(cell.strip(), "7")).amounts.tolist() == [1234567.5, 7]


@pytest.mark.parametrize(
    "cell", ["1.250,-", "1'250.–", "Fr. 1'250.--", "1 250:-", "1250.", "€1.250"]
)
def test_amounts_without_cents(read, cell):
    assert read(column(cell)).amounts.tolist() == [1250]


@pytest.mark.parametrize(
    "cell", ["-45", "45-", "(45)", "($45.00)", "$(45)", "$-45", "−45", "45.00 CR", "45Cr.", "▲45"]
)
def test_negatives(read, cell):
    assert read(column(cell, "7")).dropped == {"negative": 1}


@pytest.mark.parametrize(
    "cell",
    NOT_AMOUNTS.split("|"),
)
def test_text_is_refused_with_its_row(read, cell):
    with pytest.raises(lf.InputError, match="row 3") as refusal:
        read(column("7", cell.strip(), "8", "9"), column="Amount")
    assert cell.strip() in str(refusal.value)


@pytest.mark.parametrize(
    ("cells", "amounts"),
    [
        (["1.250", "3,5"], [1250, 3.5]),
        (["1.250", "3.5"], [1.25, 3.5]),
        (["1.250", "0.125"], [1.25, 0.125]),
        (["1.250", "1234.567"], [1.25, 1234.567]),
        (["1,250", "1,000,000"], [1250, 1e6]),
        (["1.250", "950"], [1250, 950]),
    ],
)
def test_the_column_decides_the_mark(read, cells, amounts):
    assert read(column(*cells)).amounts.tolist() == amounts


def test_proof_may_come_in_the_last_row(read, small_blocks):
    assert read(column(*["1.250"] * 500, "3,5")).amounts[0] == 1250


@pytest.mark.parametrize(
    "cells", [["1,250"], ["1.250", "5000"], ["1.251", "950"], ["KWD 1.250"], ["1.250", "1,250"]]
)
def test_true_doubt_is_refused(read, cells):
    with pytest.raises(lf.InputError, match="decimal="):
        read(column(*cells))


def test_decimal_settles_doubt_but_overrules_no_proof(read):
    assert read(column("1.250"), decimal=",").amounts[0] == 1250
    assert read(column("1.250"), decimal=".").amounts[0] == 1.25
    with pytest.raises(lf.InputError, match=r"'3\.5' in row 3 does not fit"):
        read(column("1.250", "3.5"), decimal=",")


def test_a_reading_by_convention_is_announced(read):
    claims = read(column("1,251", "2,307", separator=","))
    assert claims.amounts.tolist() == [1251, 2307]
    assert "--decimal ','" in warnings_of(claims)[0]


def test_two_marks_are_refused(read):
    with pytest.raises(lf.InputError, match=r"row 2 has a decimal point.*row 3"):
        read(column("1.5", "1,5"))


def test_mixed_currencies(read):
    text = "Land;Amount\nUS;$5\nUS;USD 6\nDE;7 €\n"
    with pytest.raises(lf.InputError, match=r"mixes currencies.*row 4"):
        read(text)
    assert read(text, where="land=us").amounts.tolist() == [5, 6]
    assert "EUR, USD" in warnings_of(read("Currency,Amount\nUSD,5\nEUR,6\n"))[0]


@pytest.mark.parametrize("form", ["{!r}", "{:.2f}", "{:.6f}", "{:.10e}", "{:,.2f}"])
def test_every_bit_agrees_with_float(read, form):
    cells = [form.format(x + 1) for x in np.random.default_rng(1).lognormal(7, 4, 20_000).tolist()]
    assert read(column(*cells)).amounts.tolist() == [float(c.replace(",", "")) for c in cells]
