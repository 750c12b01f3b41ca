"""Tell a source's format by its first bytes, and choose a workbook's sheet."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from lossframe._errors import InputError, suggestion
from lossframe._reading.delimited import DelimitedText
from lossframe._reading.layout import find_layout, is_number
from lossframe._reading.options import Options
from lossframe._reading.source import Source
from lossframe._reading.table import Table
from lossframe._reading.words import name_key, names_an_amount

if TYPE_CHECKING:
    from lossframe._reading.workbook import Workbook

_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FEWEST_ROWS = 4  # of numbers, for a sheet to rival another; a cover sheet has a few


@contextmanager
def opened(source: Source, options: Options) -> Iterator[Table]:
    start = next(source.blocks(), b"")
    if start.startswith(_WORKBOOK):
        from lossframe._reading.workbook import Workbook

        with source.seekable() as file:
            yield _sheet(Workbook(file, source.name), options)
    elif options.sheet is not None:
        raise InputError(f"{source.name} is not a workbook. Leave out --sheet.")
    elif start.startswith(b"PAR1\x15"):
        from lossframe._reading.frames import Parquet

        with source.seekable() as file:
            yield Parquet(file, source.name)
    else:
        yield DelimitedText(source, options.encoding, options.decimal)


def _sheet(book: Workbook, options: Options) -> Table:
    if options.sheet is not None:
        return book.sheet(_named(options.sheet, book.names))
    names = book.visible or book.names
    if not names:
        raise InputError("There are no claims: the workbook has no sheet of cells.")
    tables = {name: book.sheet(name) for name in names}
    figures = {name: _rows_of_figures(table, options) for name, table in tables.items()}
    rivals = (
        [name for name in names if figures[name] >= _FEWEST_ROWS]
        or [name for name in names if figures[name]]
        or [max(names, key=lambda name: len(tables[name].head))]
    )
    if len(rivals) > 1 and options.column_names():
        rivals = [name for name in rivals if _suits(tables[name], options)] or rivals
    if len(rivals) > 1:
        raise InputError(
            f"The claims may be on sheet {' or '.join(map(repr, rivals))}. Choose one with --sheet."
        )
    table = tables[rivals[0]]
    if len(book.names) > 1:
        table.notes.append(f"Read sheet {rivals[0]!r}; --sheet picks another.")
    return table


def _named(sheet: str, names: list[str]) -> str:
    if sheet in names:
        return sheet
    if len(alike := [name for name in names if name_key(name) == name_key(sheet)]) == 1:
        return alike[0]
    if sheet.isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise InputError(
        f"There is no sheet {sheet!r}.{suggestion(sheet, names)} The sheets are "
        f"{', '.join(map(repr, names))}."
    )


def _rows_of_figures(table: Table, options: Options) -> int:
    if not any(is_number(cell) for row in table.head for cell in row):
        return 0
    layout = find_layout(table.head, options.column_names())
    rows = sum(any(map(is_number, row)) for row in table.head[layout.start :])
    # However short, a list of amounts is no cover sheet.
    return max(rows, _FEWEST_ROWS) if rows and any(map(names_an_amount, layout.names)) else rows


def _suits(table: Table, options: Options) -> bool:
    """Whether a sheet has the columns that were named."""
    names = {name_key(name) for name in find_layout(table.head, options.column_names()).names}
    return all(name_key(name) in names | {"year"} for name in options.column_names())
