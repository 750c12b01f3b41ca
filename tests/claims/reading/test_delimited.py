"""Encodings, separators, quoting and sources of text."""

import csv
import gzip
import hashlib
import io
import random
import subprocess
import sys

import pytest
from origins import warnings_of

import lossframe as lf
from lossframe._claims.claims import details_of

TEXT = "Réf,Amount\nC1,950\nC2,1200.5\nC3,75.25\n"
AMOUNTS = [950, 1200.5, 75.25]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(read, encoding, line_end):
    claims = read(TEXT.replace("\n", line_end).encode(encoding), by="réf")
    assert (claims.amounts.tolist(), claims.dropped) == (AMOUNTS, {})


def test_other_code_pages_need_the_flag(read):
    raw = "Сумма\n950 руб.\n75 руб.\n".encode("cp1251")
    with pytest.raises(lf.InputError, match="encoding="):
        read(raw)
    assert read(raw, encoding="cp1251").amounts.tolist() == [950, 75]


@pytest.mark.parametrize("separator", [";", "\t", "|", ", ", " ", "    ", " | ", "~"])
def test_separators(read, separator):
    assert read(TEXT.replace(",", separator)).amounts.tolist() == AMOUNTS


def test_declared_separator(read):
    assert read("sep=:\n" + TEXT.replace(",", ":")).amounts.tolist() == AMOUNTS


@pytest.mark.parametrize(
    "text",
    [
        "Amount\n950.00\n1,200.50\n75.25",
        "Betrag\n950,00\n1200,50\n75,25",
        "Betrag, EUR\n950,00\n1200,50\n75,25",
        "950,00\n1.200,50\n75,25",
        "950\n1 200,5\n75,25",
        "Claim amount\n$ 950\n$ 1200.5\n$ 75.25",
        "950 €\n1200.5 €\n75.25 €",
    ],
)
def test_one_column_is_not_split(read, text):
    assert read(text).amounts.tolist() == AMOUNTS


@pytest.mark.parametrize(
    "text",
    [
        "Ref,Amount\nC1,950\nC2,1,200.50\nC3,75\n",
        "Ref,Amount,\nC1,950,\nC2,1,200.50\nC3,75,\n",
        "Ref,Amount\nC1,950,\nC2,1,200.50,\nC3,75,\n",
        "Ref,Amount,Note\nC1,950,\nC2,1,200.50,\nC3,75,\n",
        "Ref,Amount,Note\nC1,950,\nC2,$1,200,\nC3,75,\n",
        "Ref,Amount,Note\nC1,950\nC2,1,200.50\nC3,75\n",
        "Name,Amount\nLee,950\nSmith, John,5\nRoy,75\n",
    ],
)
def test_shifted_cells_are_refused(read, text):
    with pytest.raises(lf.InputError, match="Row 3 has more cells"):
        read(text, column="Amount")


def test_unquoted_decimal_commas_are_refused(read):
    with pytest.raises(lf.InputError, match="Row 2 has more cells"):
        read("Ref,Amount\nC1,950,00\nC2,1200,50\n")


def test_short_rows_are_read_with_a_warning(read):
    claims = read("Ref,Amount,Note\nC1,950,a\nC2,75\nC3,8,b\n")
    assert claims.amounts.tolist() == [950, 75, 8]
    assert "row 3" in warnings_of(claims)[0]


def test_row_names_from_r(read):
    assert read('"paid","year"\n"1",950,2023\n"2",75,2024\n').amounts.tolist() == [950, 75]


def test_stray_quotes_are_text(read):
    text = 'Cause,Amount\n12" pipe,950\n"Big" leak,1200.5\n "a, b" ,="75.25"\n3" nail,8\n'
    assert read(text).amounts.tolist() == [*AMOUNTS, 8]


def test_unclosed_quote(read):
    with pytest.raises(lf.InputError, match="Row 3: a quotation mark"):
        read('Cause,Amount\nfire,5\n"leak,950\nhail,7\n')


def test_rows_swallowed_by_quotes_are_reported(read):
    claims = read('Cause,Amount\nfire,5\n"leak,950\npipe",7\nhail,8\n')
    assert "Row 3" in warnings_of(claims)[0]


@pytest.mark.parametrize("seed", range(8))
def test_whatever_the_csv_module_writes_is_read_back(read, small_blocks, seed):
    rng = random.Random(seed)
    rows = [
        [
            "".join(rng.choices('ab ,;"\n\té', k=rng.randrange(9))),
            rng.randrange(1, 10**6) / 100,
            i % 3,
        ]
        for i in range(300)
    ]
    file = io.StringIO()
    quoting = rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
    writer = csv.writer(file, delimiter=rng.choice(",;\t"), quoting=quoting)
    writer.writerows([["Note", "Amount", "Class"], *rows])
    claims = read(file.getvalue(), where={"class": 1})
    assert claims.amounts.tolist() == [row[1] for row in rows[1::3]]
    assert claims.dropped == {"filtered": 200}


def test_sources(tmp_path, monkeypatch):
    path = tmp_path / "claims.csv.gz"
    path.write_bytes(gzip.compress(TEXT.encode()))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(path.read_bytes())))
    for source in (path, str(path), "-", io.StringIO(TEXT)):
        assert lf.read(source).amounts.tolist() == AMOUNTS
    assert details_of(lf.read(path)).origin.sha256 == hashlib.sha256(path.read_bytes()).hexdigest()


def test_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "claims.csv").write_text("5")
    with pytest.raises(lf.InputError, match=r"Did you mean 'claims\.csv'"):
        lf.read(tmp_path / "claim.csv")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\n\n,,\n", "empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not text"),
        (b"<html><p>5</p></html>", "HTML or XML with no table"),
        (b"<table><tr><td>Amount<tr><td>59", "cut short"),
        (b'[{"amount": 5}]', "JSON"),
        (gzip.compress(TEXT.encode())[:-9], "cut short"),
        (b"PK\x03\x04 and no more", "cannot be opened"),
        (b"1," * 20_000, "limit of 16,384 columns"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_table_is_refused(read, content, message):
    with pytest.raises(lf.InputError, match=message):
        read(content)


def test_limit_on_unpacking(read, monkeypatch):
    monkeypatch.setattr("lossframe._claims.reading.source.FREE_UNPACKING", 1 << 16)
    with pytest.raises(lf.InputError, match="500 times its size"):
        read(gzip.compress(b"1\n" * 10**6))


def test_text_is_read_without_loading_pandas():
    script = "import sys, lossframe; lossframe.read('-'); print('pandas' in sys.modules)"
    run = subprocess.run([sys.executable, "-c", script], input=TEXT.encode(), capture_output=True)
    assert run.stdout.strip() == b"False"
