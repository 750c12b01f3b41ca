"""Writes one sheet of cells in each workbook format. A merge is (top, left, bottom, right)."""

import io
import re
import struct
import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape

import openpyxl
import pytest
from openpyxl.utils import get_column_letter


class Shown(NamedTuple):
    value: float
    format: str


class Over(NamedTuple):
    """A function of rows `top` to `bottom` of its own column, and its saved value."""

    function: str
    top: int
    bottom: int
    value: float

    def range(self, column, form="{0}{1}:{0}{2}"):
        return form.format(get_column_letter(column + 1), self.top + 1, self.bottom + 1)


ERRORS = {"#DIV/0!": 7, "#REF!": 23, "#N/A": 42}
UNSAVED = "=1+2"


def cells(rows):
    return ((r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row) if v is not None)


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def edited(book, edit, part="xl/worksheets/sheet1.xml"):
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    return zipped(parts | {part: edit(parts[part].decode())})


def xlsx(rows, merges=(), edit=lambda sheet: None):
    book = openpyxl.Workbook()
    saved = []
    for r, c, value in cells(rows):
        cell = book.active.cell(r + 1, c + 1)
        if isinstance(value, Over):
            cell.value = f"={value.function}({value.range(c)})"
            saved.append(value.value)
        elif isinstance(value, Shown):
            cell.value, cell.number_format = value
        else:
            cell.value = value
    for top, left, bottom, right in merges:
        book.active.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    edit(book.active)
    book.save(file := io.BytesIO())
    empty = re.compile(r"(?<=\d\)</f>)<v ?(/>|></v>)" if saved else "$^")
    return edited(file.getvalue(), lambda xml: empty.sub(lambda _: f"<v>{saved.pop(0)}</v>", xml))


def xlsx_with_prefixes(rows, merges=()):
    """As the Open XML SDK writes it, here also with no address where a cell needs none."""

    def edit(xml):
        xml = re.sub(r'<c r="(\w+)"([^>]*?)( ?/?)>', r'<c\2 r="\1"\3>', xml)
        xml = re.sub(r' r="A\d+"', "", xml).replace("xmlns=", "xmlns:x=")
        return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml)

    return edited(xlsx(rows, merges), edit)


def xls(rows, merges=()):
    xlwt = pytest.importorskip("xlwt")
    book = xlwt.Workbook()
    sheet = book.add_sheet("Claims", cell_overwrite_ok=True)
    for r, c, value in cells(rows):
        if isinstance(value, Over):
            sheet.write(r, c, xlwt.Formula(f"{value.function}({value.range(c)})"))
        elif isinstance(value, Shown):
            sheet.write(r, c, value.value, xlwt.easyxf(num_format_str=value.format))
        elif value in ERRORS:
            sheet.row(r).set_cell_error(c, ERRORS[value])
        else:
            sheet.write(r, c, xlwt.Formula(value[1:]) if value == UNSAVED else value)
    for top, left, bottom, right in merges:
        sheet.merged_ranges.append((top, bottom, left, right))
    book.save(file := io.BytesIO())
    data = file.getvalue()
    for r, c, value in cells(rows):
        if isinstance(value, Over):  # xlwt saves no results
            at = re.search(re.escape(struct.pack("<HH", r, c)) + rb"(?s:..)\x03\0{5}\xff\xff", data)
            data = data[: at.end() - 8] + struct.pack("<d", value.value) + data[at.end() :]
    return data


def record(kind, *parts):
    def short(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + short(number >> 7)

    data = b"".join(
        struct.pack("<I", len(p)) + p.encode("utf-16-le") if isinstance(p, str) else p
        for p in parts
    )
    return short(kind) + short(len(data)) + data


def links(**targets):
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    items = (f'<Relationship Id="{k}" Type="{kind}/{k}" Target="{t}"/>' for k, t in targets.items())
    space = "http://schemas.openxmlformats.org/package/2006/relationships"
    return f'<Relationships xmlns="{space}">{"".join(items)}</Relationships>'


def xlsb(rows, merges=()):
    pack, formats = struct.pack, ["General"]
    sheet = [record(129), record(148, pack("<4I", 0, len(rows) - 1, 0, 9)), record(145)]
    for r, row in enumerate(rows):
        sheet.append(record(0, pack("<IIH3xI", r, 0, 300, 0)))
        for _, c, value in cells([row]):
            if isinstance(value, Shown):
                formats.append(value.format)
                sheet.append(record(5, pack("<IId", c, len(formats) - 1, value.value)))
            elif isinstance(value, Over):
                function = {"SUM": 4, "AVERAGE": 5, "MAX": 7}[value.function]
                area = pack("<B2I2H", 0x25, value.top, value.bottom, c | 0xC000, c | 0xC000)
                tokens = area + pack("<BBH", 0x42, 1, function)
                start = pack("<IIdHI", c, 0, value.value, 0, len(tokens))
                sheet.append(record(9, start, tokens, bytes(4)))
            elif value in ERRORS:
                sheet.append(record(3, pack("<IIB", c, 0, ERRORS[value])))
            elif isinstance(value, str):
                sheet.append(record(6, pack("<II", c, 0), value))
            else:
                sheet.append(record(5, pack("<IId", c, 0, value)))
    sheet += [record(146), record(177, pack("<I", len(merges)))]
    sheet += [record(176, pack("<4I", top, low, left, right)) for top, left, low, right in merges]
    count = pack("<I", len(formats))
    styles = [record(278), record(615, count)]
    styles += [record(44, pack("<H", 164 + i), code) for i, code in enumerate(formats)]
    styles += [record(616), record(626, pack("<I", 1)), record(47, pack("<H14x", 0xFFFF))]
    styles += [record(627), record(617, count)]
    styles += [record(47, pack("<2xH10xH", 164 + i, 1)) for i in range(len(formats))]
    index = [record(131), record(153, bytes(8), ""), record(143)]
    index += [record(156, pack("<II", 0, 1), "worksheet", "Claims"), record(144), record(132)]
    main = "application/vnd.ms-excel.sheet.binary.macroEnabled.main"
    return zipped(
        {
            "[Content_Types].xml": (
                '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
                f'<Default Extension="bin" ContentType="{main}"/></Types>'
            ),
            "_rels/.rels": links(officeDocument="xl/workbook.bin"),
            "xl/workbook.bin": b"".join(index),
            "xl/_rels/workbook.bin.rels": links(
                worksheet="worksheets/sheet1.bin", styles="styles.bin"
            ),
            "xl/styles.bin": b"".join([*styles, record(618), record(279)]),
            "xl/worksheets/sheet1.bin": b"".join([*sheet, record(178), record(130)]),
        }
    )


def ods(rows, merges=()):
    def cell(r, c, value):
        text, number = "", 'office:value-type="float" office:value="{}"'.format
        if isinstance(value, Over):
            formula = f"of:={value.function}([{value.range(c, '.{0}{1}:.{0}{2}')}])"
            about = f'table:formula="{formula}" {number(value.value)}'
        elif isinstance(value, Shown):
            code = {"€": "EUR", "$": "USD"}.get(re.sub(r"\[\$|[^€$]", "", value.format)[:1])
            kind = f'currency" office:currency="{code}' if code else "percentage"
            about = number(value.value).replace("float", kind)
        elif value in ERRORS:
            about, text = f'table:formula="of:=1/0" {number(0)}', value
        elif value == UNSAVED:
            about = f'table:formula="of:{value}"'
        elif isinstance(value, str):
            about, text = 'office:value-type="string"', escape(value)
        else:
            about = "" if value is None else number(value)
        for top, left, bottom, right in merges:
            if (r, c) == (top, left):
                about += f' table:number-rows-spanned="{bottom - top + 1}"'
                about += f' table:number-columns-spanned="{right - left + 1}"'
            elif top <= r <= bottom and left <= c <= right:
                return "<table:covered-table-cell/>"
        return f"<table:table-cell {about}>{text and f'<text:p>{text}</text:p>'}</table:table-cell>"

    lines = ("".join(cell(r, c, v) for c, v in enumerate(row)) for r, row in enumerate(rows))
    table = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f'<table:table table:name="Claims">{table}</table:table>',
        }
    )
