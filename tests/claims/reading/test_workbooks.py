"""What workbooks hold beside their values, in every format; joined sheets; web pages."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import workbooks
from openpyxl.worksheet.table import Table
from origins import warnings_of
from python_calamine import CalamineWorkbook
from workbooks import UNSAVED, Over, Shown, edited, xlsx

import lossframe as lf
from lossframe._claims.claims import details_of, segments_in

AMOUNTS = [950, 1200.5, 75.25, 310, 4000, 62.5]
ROWS = [["Name", "Amount"], *map(list, zip("ABCDEF", AMOUNTS, strict=True))]


@pytest.fixture(params=["xlsx", "xlsx_with_prefixes", "xls", "xlsb", "ods"])
def write(request):
    return getattr(workbooks, request.param)


def test_merged_labels(read, write):
    rows = [["Class", "Amount"], ["Motor", 5], [None, 7], [None, 8], ["Fire", 9], [None, 2]]
    book = write(rows, [(1, 0, 3, 0), (4, 0, 5, 0)])
    assert read(book, where="Class=Motor").amounts.tolist() == [5, 7, 8]


@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A"])
def test_an_error_is_no_deductible_of_zero(read, write, error):
    book = write([["Amount", "Excess"], [950, 100], [300, None], [700, error]])
    with pytest.raises(lf.InputError, match=f"row 4, '{error}' in column 'Excess'"):
        read(book, deductible="Excess")
    assert read(book).n == 3


@pytest.mark.parametrize("last", ["#REF!", UNSAVED])
@pytest.mark.parametrize("before", [[], [None, None]])
def test_failed_formulas_at_the_end(read, write, last, before):
    if (write, last) == (workbooks.xlsb, UNSAVED):
        last = "#DIV/0!"  # xlsb has no way to leave a value out
    rows = [[*(f"{r}{i}" for i, _ in enumerate(before)), x] for r, x in ROWS]
    with pytest.raises(lf.InputError, match=r"row 8, .*\(nor are 1 more"):
        read(write([*rows, [*before, last], [*before, last]]))


def test_formulas_over_the_column_whatever_their_label(read, write):
    rows = [*ROWS[:4], ["G", Over("MAX", 1, 3, 1200.5)], *ROWS[4:], ["H", Over("SUM", 1, 7, 9e4)]]
    claims = read(write(rows))
    assert (claims.amounts.tolist(), claims.dropped) == (AMOUNTS, {"total_row": 2})


def test_currencies_in_formats(read, write):
    euro, dollar = "#,##0.00 [$€-407]", '"$"#,##0_);[Red]("$"#,##0)'
    rows = [["Class", "Amount"], ["a", Shown(5, euro)], ["a", 7], ["b", Shown(9.5, dollar)]]
    with pytest.raises(lf.InputError, match=r"mixes currencies: .*row [24] and .*row [24]"):
        read(write(rows))
    assert read(write(rows), where="Class=a").n == 2
    with pytest.raises(lf.InputError, match="mixes currencies"):
        read(write([*rows[:3], ["b", "£9.50"]]))


def test_percentages_in_formats(read, write):
    book = write([["Amount", "Share"], [950, Shown(0, "0%")], [300, Shown(0.025, "0.0%")]])
    with pytest.raises(lf.InputError, match=r"row 3, '2\.5%' .* percentage"):
        read(book, deductible="Share")
    assert read(book).n == 2
    assert read(book, weight="Share").n == 0.025


@pytest.mark.parametrize(
    ("other", "is_dollars"),
    [
        ('_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', True),
        ("[$USD] #,##0", True),
        ("[$-409]#,##0.00_);[Red](#,##0.00)", True),
        ("0.00E+00", True),
        ('#,##0,"k"', True),
        ('#,##0 "CHF"', False),
        ("\\£0", False),
        ("[$¥-411]0", False),
    ],
)
def test_spellings_of_formats(read, other, is_dollars):
    book = xlsx([["Amount"], [Shown(5, "[$$-409]0")], [Shown(7, other)]])
    if is_dollars:
        assert read(book).n == 2
    else:
        with pytest.raises(lf.InputError, match="mixes currencies"):
            read(book)


def test_a_header_of_two_rows(read, write):
    rows = [["Ref", "Gross", None, "Net"], [None, "Paid", "Due", "Paid", "Due"]]
    rows += [[f"C{i}", x, 2 * x, 3 * x, 4 * x] for i, x in enumerate(AMOUNTS)]
    book = write(rows, [(0, 0, 1, 0), (0, 1, 0, 2), (0, 3, 0, 4)])
    assert read(book, column="net paid").amounts[0] == read(book, column=4).amounts[0] == 2850
    with pytest.raises(lf.InputError, match="number of one: 2 or 4"):
        read(book, column="Paid")


def with_table(rows, last, totals=0):
    table = Table(displayName="T", ref=f"A1:B{last}", totalsRowCount=totals)
    return xlsx(rows, edit=lambda sheet: sheet.add_table(table))


def test_the_range_of_a_table(read):
    claims = read(with_table([*ROWS, [None, 5000]], 8, totals=1))
    assert (claims.amounts.tolist(), warnings_of(claims)) == (AMOUNTS, ())
    claims = read(with_table([*ROWS, ["Margin", 9000]], 7))
    assert claims.amounts.tolist() == AMOUNTS
    assert "row 8" in warnings_of(claims)[0]
    assert warnings_of(read(with_table([*ROWS, ["G", "=AVERAGE(T[Amount])"]], 7))) == ()


def test_claims_added_below_a_table_are_kept(read):
    rows = [["Ref", "Amount"], *([f"C{i}", x] for i, x in enumerate(AMOUNTS))]
    assert read(with_table(rows, 6)).n == 6


def with_formulas(formulas, rows=ROWS):
    def edit(xml):
        for address, formula in formulas.items():
            xml = xml.replace(f'<c r="{address}" t="n">', f'<c r="{address}">{formula}')
        return xml

    return edited(xlsx(rows), edit)


@pytest.mark.parametrize(
    ("formula", "n"),
    [
        ("B2+B3+B4", 5),
        ("SUBTOTAL(109,$B$2:$B$6)*1.1", 5),
        ('SUMIF(A:A,"A",B:B)', 5),
        ("B2*2", 6),
        ("SUM(C7:E7)", 6),
        ("SUM(Payments!B2:B6)", 6),
        ("SUM('Old claims'!$B$2:$B$6)+LOG10(AB2)", 6),
        ("'B2 Motor'!C7+'B3 Fire'!C7", 6),
        ("SUM(Open[[B2]:[B4]])", 6),
        ("C7*VLOOKUP(A7,$A$20:$B$23,2,0)", 6),
        ("SUMIF(A2:A6,A7,B2:B6)", 5),
    ],
)
def test_which_formulas_sum_up_the_column(read, formula, n):
    assert read(with_formulas({"B7": f"<f>{formula}</f>"})).n == n


@pytest.mark.parametrize(
    ("table", "n"), [("T", 5), ("OpenT", 6), ("Open_T", 6), ("Open.T", 6), ("[1]!T", 6), ("ÜT", 6)]
)
def test_a_lookup_in_a_table_of_a_like_name_is_a_claim(read, table, n):
    cell = f'<c r="B7"><f>SUMIFS({table}[Amount],{table}[Name],A7)</f>'
    assert read(edited(with_table(ROWS, 7), lambda x: x.replace('<c r="B7" t="n">', cell))).n == n


def test_a_formula_that_was_dragged_along_its_row(read):
    rows = [["Paid", "Due"], *([x, 2 * x] for x in AMOUNTS)]
    first, second = '<f t="shared" ref="A7:B7" si="0">MIN(A2:A6)</f>', '<f t="shared" si="0"/>'
    assert read(with_formulas({"A7": first, "B7": second}, rows), column="Due").n == 5


def test_zeros_that_stand_in_for_results(read):
    with pytest.raises(lf.InputError, match=r"row 8, .*no saved value.*save it"):
        read(with_formulas({"B8": "<f>B2*2</f>"}, [*ROWS, ["G", 0]]))


def sheets(**contents):
    def edit(first):
        first.parent.remove(first)
        for name, rows in contents.items():
            sheet = first.parent.create_sheet(name)
            for row in rows:
                sheet.append(row)

    return xlsx([], edit=edit)


def test_sheets_are_joined_by_the_names_of_their_columns(read):
    book = sheets(
        Cover=[["Version", 3]],
        Y21=[["Register"], [], *ROWS, ["Total", sum(AMOUNTS)]],
        Y22=[["amount", "name"], [7, "A"], [0, "Z"], [8, "Z"]],
    )
    claims = read(book, sheet="all", by="sheet")
    assert claims.amounts.tolist() == [*AMOUNTS, 7, 8]
    assert (claims.dropped, warnings_of(claims)) == ({"total_row": 1, "zero": 1}, ())
    assert [(key["sheet"], part.n) for key, part, _ in segments_in(claims)] == [
        ("Y21", 6),
        ("Y22", 2),
    ]
    assert "'Cover'" in details_of(claims).origin.notes[0]
    assert read(book, sheet="all", where="Name=Z").n == 1
    with pytest.raises(lf.InputError, match="sheet='all'"):
        read(book)


def test_sheets_that_cannot_be_joined(read):
    book = sheets(A=ROWS, B=[*ROWS, ["G", "pending"], ["H", 5]], C=[["Year", "Amount"], *ROWS[1:]])
    with pytest.raises(lf.InputError, match="'A' and 'C' have different columns"):
        read(book, sheet="all")
    with pytest.raises(lf.InputError, match="row 8 of sheet 'B', 'pending'"):
        read(book, sheet="A,B")
    assert read(book, sheet="A, C").n == 12
    assert read(sheets(A=ROWS, All=ROWS[:4]), sheet="all").n == 3


PAGE = """<!DOCTYPE html><html><head><meta charset="{}"><style>td {{ color: red }}</style></head>
<body><table><tr><td><b>Claims &amp; costs</b></td></tr><tr><td>
<TABLE border=1><thead><tr><th>Класс<th>Paid<br>amount</thead>
<tfoot><tr><td>All<td>9,999.00</tfoot><tbody>
<tr><td rowspan="2">Motor</td><td><font>1,200.50</font></td></tr>
<tr><td>&nbsp;&#36;950</td></tr><tr><td>Fire<td>7</TABLE></td></tr></table></body></html>"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "windows-1251"])
def test_a_web_page(read, encoding):
    claims = read(PAGE.format(encoding).encode(encoding), where="класс=Motor")
    assert claims.amounts.tolist() == [1200.5, 950]
    assert claims.dropped == {"total_row": 1, "filtered": 1}


@pytest.mark.parametrize("write", [xlsx, workbooks.xls, workbooks.xlsb, workbooks.ods])
def test_a_workbook_that_is_cut_short(read, write):
    book = write(ROWS)
    for size in np.linspace(8, len(book) // 3, 5, dtype=int):
        with pytest.raises(lf.InputError, match="cannot be opened"):
            read(book[:size])


@pytest.mark.parametrize("write", [xlsx, workbooks.xlsb, workbooks.ods])
@pytest.mark.parametrize(("start", "slash"), [("", "\\"), ("/", "/"), (".\\", "\\")])
def test_parts_as_other_zip_tools_name_them(read, write, start, slash):
    source = zipfile.ZipFile(io.BytesIO(write([*ROWS, ["G", Over("MAX", 1, 6, 4000)]])))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name in source.namelist():
            member = zipfile.ZipInfo()
            member.filename = start + name.replace("/", slash)
            links = source.read(name).replace(b"worksheets/", f"worksheets{slash}".encode())
            archive.writestr(member, links)
    assert read(file.getvalue()).amounts.tolist() == AMOUNTS


FAILURES = ["#¡DIV/0!", "#¿NOMBRE?", "#VALEUR\xa0!", "#ДЕЛ/0!", "#DĚLENÍ_NULOU!", "Fehler:502"]
FAILED_CELLS = [  # as LibreOffice and OpenOffice write them
    'office:value-type="string" office:string-value="" calcext:value-type="error"',
    'office:value-type="float" office:value="0"',
]


def failing(rows, text, cell):
    def edit(xml):
        return xml.replace(FAILED_CELLS[1], cell).replace("#REF!", text)

    return edited(workbooks.ods(rows), edit, "content.xml")


@pytest.mark.parametrize(
    ("text", "cell"),
    [*((t, c) for t in [*FAILURES, "#Н/Д"] for c in FAILED_CELLS), ("Villa:502", FAILED_CELLS[0])],
)
def test_an_error_in_any_language_is_no_deductible(read, text, cell):
    book = failing([["Amount", "Excess"], [950, 100], [700, "#REF!"], [300, None]], text, cell)
    with pytest.raises(lf.InputError, match=r"row 3, .* in column 'Excess'"):
        read(book, deductible="Excess")


@pytest.mark.parametrize("text", FAILURES)
def test_an_error_in_any_language_is_no_footnote(read, text):
    with pytest.raises(lf.InputError, match="row 5"):
        read(f"Ref,Class,Amount\nA1,x,5\nA2,y,70\nA3,x,9\n,,{text}\n")


@pytest.mark.parametrize("text", ["#N/A", "#N/D", "#NV", "#Н/Д", "#SAKNAS!"])
def test_a_failed_lookup_in_any_language_is_missing(read, text):
    rows = [["Class", "Amount"], ["a", 950], ["#REF!", 700], ["b", "#REF!"], ["b", 30]]
    claims = read(failing(rows, text, FAILED_CELLS[0]), factors="Class")
    assert claims.dropped == {"missing": 1, "missing_factor": 1}


@pytest.mark.parametrize("step", ["from_filelike", "get_sheet_by_name", "iter_rows"])
def test_a_panic_in_the_library_is_a_refusal(read, monkeypatch, step):
    class PanicException(BaseException):
        pass

    class Panicking:
        def __init__(self, real):
            self.real = real

        def __getattr__(self, name):
            if name == step:
                raise PanicException("index out of bounds")
            found = getattr(self.real, name)
            return (lambda *given: Panicking(found(*given))) if callable(found) else found

    monkeypatch.setattr(
        "lossframe._claims.reading.workbook.CalamineWorkbook", Panicking(CalamineWorkbook)
    )
    with pytest.raises(lf.InputError, match=r"damaged.*index out of bounds.*save it again"):
        read(xlsx(ROWS))


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"column": "Amount"},
        {"column": "Amount", "date": "Date", "trend": 0.05},
        {"counts": True},
    ],
)
def test_a_header_alone(read, write, keywords):
    header = ["Claim", "Date", "Class", "Amount"]
    line = ",".join(header)
    for content in (write([header]), line, f"Register\n\n{line}\n,,,\n", f"{line}\n{line}\n"):
        with pytest.raises(lf.InputError, match=r"no claims|No column looks like"):
            read(content, **keywords)
    with pytest.raises(lf.InputError, match="no rows below its header"):
        lf.read(pd.DataFrame(columns=header), **keywords)
