"""Workbooks, DataFrames and Parquet."""

import datetime
import io
import zipfile
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pytest

import lossframe as lf
from lossframe._claims.claims import details_of, segments_in

CLAIMS = [["Ref", "Amount"], ["C1", 950], ["C2", 1.125], ["C3", "1.200,50"], ["C4", "2.400"]]
AMOUNTS = [950, 1.125, 1200.5, 2400]


def workbook(edit=lambda book: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    edit(book)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def test_stored_numbers_are_not_reinterpreted(read):
    assert read(workbook(Claims=CLAIMS)).amounts.tolist() == AMOUNTS


def test_the_only_sheet_of_claims_is_chosen(read):
    claims = read(workbook(Cover=[["Version", 3]], Empty=[], Claims=CLAIMS))
    assert claims.amounts.tolist() == AMOUNTS
    assert "'Claims'" in details_of(claims).origin.notes[0]


def test_two_sheets_of_claims(read):
    book = workbook(Motor=CLAIMS, Fire=[*CLAIMS, ["C5", 7]])
    with pytest.raises(lf.InputError, match=r"'Motor' or 'Fire'.*sheet="):
        read(book)
    assert read(book, sheet="fire").n == read(book, sheet=2).n == 5
    with pytest.raises(lf.InputError, match="Did you mean 'Fire'"):
        read(book, sheet="Fier")


def test_a_short_sheet_of_claims_is_not_passed_over(read):
    with pytest.raises(lf.InputError, match="sheet="):
        read(workbook(Motor=CLAIMS, Fire=CLAIMS[:2]))


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        ("#DIV/0!", "#DIV/0!"),
        ("=C4*2", "no saved value"),
        (True, "True"),
        (datetime.date(2023, 1, 5), "2023-01-05"),
    ],
)
def test_cells_that_are_not_amounts_name_their_row(read, cell, shown):
    rows = [[], [], *([None, *row] for row in [*CLAIMS, ["C5", cell], ["C6", 7]])]
    with pytest.raises(lf.InputError, match=f"row 8, .*{shown}"):
        read(workbook(Claims=rows))


def test_merged_labels_cover_their_rows(read):
    rows = [["Class", "Amount"], ["Motor", 5], [None, 7], ["Fire", 9], ["Total", 21]]
    book = workbook(lambda book: book["Claims"].merge_cells("A2:A3"), Claims=rows)
    assert read(book, where="Class=Motor").amounts.tolist() == [5, 7]


def test_serial_dates_follow_the_epoch_of_the_workbook(read):
    def from_1904(book):
        book.epoch = datetime.datetime(1904, 1, 1)

    book = workbook(from_1904, Claims=[["Date", "Amount"], [43495, 5]])
    assert str(details_of(read(book, date="Date")).dates[0]) == "2023-01-31"


def test_a_stray_far_cell_is_refused_before_it_fills_memory(read):
    book = workbook(lambda book: book["Claims"].cell(1_000_000, 16_000, 1), Claims=CLAIMS)
    with pytest.raises(lf.InputError, match="stray cells"):
        read(book)


def test_limit_on_what_a_workbook_unpacks_to(read, monkeypatch):
    monkeypatch.setattr("lossframe._claims.reading.workbook_parts.MOST_UNPACKED_BYTES", 1000)
    with pytest.raises(lf.InputError, match="unpacks to over the limit"):
        read(workbook(Claims=CLAIMS))


def test_ods(read):
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'
    rows = "".join(f"<table:table-row>{cell.format(x)}</table:table-row>" for x in AMOUNTS)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="S">{rows}</table:table>')
    assert read(file.getvalue()).amounts.tolist() == AMOUNTS


@pytest.fixture
def frame():
    return pd.DataFrame(
        {
            "ClaimID": [7, 3, 9, 4],
            "Class": pd.Categorical(["a", "b", None, "a"]),
            "Date": pd.to_datetime(["2023-01-31 23:30"] * 4).tz_localize("America/New_York"),
            "Paid": pd.array([950, None, 75, 8], dtype="Int64"),
        }
    )


@pytest.mark.parametrize("as_parquet", [False, True])
def test_typed_columns(frame, as_parquet):
    if as_parquet:
        pytest.importorskip("pyarrow")
    claims = lf.read(
        io.BytesIO(frame.to_parquet()) if as_parquet else frame, by="class", date="date"
    )
    assert (claims.amounts.tolist(), claims.dropped) == ([950, 75, 8], {"missing": 1})
    assert details_of(claims).dates[0] == np.datetime64("2023-01-31")
    assert [part.n for _, part, _ in segments_in(claims)] == [2, 0, 1]


def test_a_frame_of_mixed_cells_with_a_total():
    paid = ["$1,200.50", Decimal("7.5"), 2, None, 1210]
    claims = lf.read(pd.DataFrame({"Paid": paid}, index=[*"abcd", "Total"]))
    assert claims.amounts.tolist() == [1200.5, 7.5, 2]
    assert claims.dropped == {"total_row": 1, "missing": 1}


def test_dates_in_a_frame_are_not_amounts(frame):
    with pytest.raises(lf.InputError, match="not a number"):
        lf.read(frame, column="Date")
