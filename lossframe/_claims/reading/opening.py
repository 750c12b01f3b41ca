"""Tell a source's format by its first bytes, and choose a workbook's sheets."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from lossframe._claims.reading.delimited import DelimitedText
from lossframe._claims.reading.encoding import utf8_lines
from lossframe._claims.reading.kinds import is_number
from lossframe._claims.reading.layout import layout_of
from lossframe._claims.reading.options import ReaderOptions
from lossframe._claims.reading.source import Source
from lossframe._claims.reading.table import SourceTable
from lossframe._claims.reading.words import IDENTIFIER, TIME, name_key, names_an_amount, words
from lossframe._errors import InputError, suggestion

_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# A heading such as "<500" or "<Claim>" opens no page.
_MARKUP = re.compile(
    rb"\s*<(?:[?!][-a-z]|(?:html|head|body|meta|style|table)[\s>](?![,;\t|]))"
    rb"|\s*<[a-z].*?</[a-z]+>.*?<table[\s>]|\s*<([\w:]+)[\s>].*</\1>\s*\Z",
    re.I | re.S,
)
_OTHER_FORMAT = re.compile(rb'\s*(%PDF|\[?\s*\{\s*"|MIME-Version:)')
_FEWEST_ROWS = 4  # of numbers, for a sheet to rival another; a cover sheet has a few
_ALL = "all"


class Sheets(Protocol):
    names: list[str]
    visible: list[str]

    def sheet(self, name: str) -> SourceTable: ...


@contextmanager
def opened(source: Source, options: ReaderOptions) -> Iterator[list[SourceTable]]:
    """Opens the one table that is asked for, or the sheets that are to be joined."""
    with contents_of(source, options.encoding, options.decimal) as contents:
        if not isinstance(contents, SourceTable):
            yield _sheets(contents, options)
        elif options.sheet is None:
            yield [contents]
        else:
            raise InputError(f"{source.name} is not a workbook. Leave out --sheet.")


@contextmanager
def contents_of(
    source: Source, encoding: str | None, decimal: str | None
) -> Iterator[SourceTable | Sheets]:
    start = next(source.blocks(), b"")
    if start.startswith(_WORKBOOK):
        from lossframe._claims.reading.workbook import Workbook

        with source.seekable() as file:
            yield Workbook(file, source.name)
    elif start.startswith(b"PAR1\x15"):
        from lossframe._claims.reading.parquet import Parquet

        with source.seekable() as file:
            yield Parquet(file, source.name)
    elif _MARKUP.match((text := next(utf8_lines(source, encoding, []), b""))[: 1 << 16]):
        from lossframe._claims.reading.web_page import WebPage

        yield WebPage(source, encoding)
    elif _OTHER_FORMAT.match(text):
        raise InputError(
            f"{source.name} is JSON, PDF or a web archive, whatever its name says. Save its table "
            "as CSV or xlsx."
        )
    else:
        yield DelimitedText(source, text, encoding, decimal)


def _sheets(book: Sheets, options: ReaderOptions) -> list[SourceTable]:
    asked = options.sheet or (_ALL if options.is_by_sheet else None)
    if asked is not None and (_found(asked, book.names) or name_key(asked) != _ALL):
        listed = [asked] if _found(asked, book.names) else asked.split(",")
        return list(
            map(book.sheet, dict.fromkeys(sheet_named(n.strip(), book.names) for n in listed))
        )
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
    if len(rivals) > 1 and options.column_names() and asked is None:
        rivals = [name for name in rivals if _suits(tables[name], options)] or rivals
    headings = {name: _headings(tables[name], options) for name in names if figures[name]}
    alike = [name for name in headings if _are_alike(headings[name], headings[rivals[0]])] or rivals
    odd = [name for name in rivals if name not in alike]
    if asked is None and len(rivals) > 1:
        join = "" if odd else ", or join them with --sheet all"
        raise InputError(
            f"The claims may be on sheet {' or '.join(map(repr, rivals))}. Choose one with "
            f"--sheet{join}."
        )
    if odd:
        raise InputError(
            f"Sheets {rivals[0]!r} and {odd[0]!r} have different columns. Name those to join, as "
            f"in --sheet '{','.join(rivals[:3])}'."
        )
    first = tables[rivals[0] if asked is None else alike[0]]
    if asked is None:
        first.notes += [f"Read sheet {first.name!r}; --sheet picks another."] * (
            len(book.names) > 1
        )
        return [first]
    if left := [name for name in book.names if name not in alike]:
        first.notes.append(f"Left out as hidden or without claims: {', '.join(map(repr, left))}.")
    return [tables[name] for name in alike]


def _found(sheet: str, names: list[str]) -> str | None:
    if sheet in names:
        return sheet
    alike = [name for name in names if name_key(name) == name_key(sheet)]
    return alike[0] if len(alike) == 1 else None


def sheet_named(sheet: str, names: list[str]) -> str:
    if found := _found(sheet, names):
        return found
    if sheet.isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise InputError(
        f"There is no sheet {sheet!r}.{suggestion(sheet, names)} The sheets are "
        f"{', '.join(map(repr, names))}."
    )


def _headings(table: SourceTable, options: ReaderOptions) -> set[str]:
    layout = layout_of(table, options.column_names())
    names = {name for name in layout.names if not re.fullmatch(r"column \d+", name)}
    return names if layout.has_header else set(layout.names)


def _are_alike(one: set[str], other: set[str]) -> bool:
    """A sheet may have gained a column. One that lacks the identifier or the date is a summary."""
    few, many = sorted((set(map(name_key, one)), set(map(name_key, other))), key=len)
    added = [name for name in one | other if name_key(name) not in few]
    is_key = any((IDENTIFIER | TIME | {"claim"}).intersection(words(name)) for name in added)
    return few <= many and len(added) < len(few) and not is_key


def _rows_of_figures(table: SourceTable, options: ReaderOptions) -> int:
    if not any(is_number(cell) for row in table.head for cell in row):
        return 0
    layout = layout_of(table, options.column_names())
    rows = sum(any(map(is_number, row)) for row in table.head[layout.start :])
    # However short, a list of amounts is no cover sheet.
    return max(rows, _FEWEST_ROWS) if rows and any(map(names_an_amount, layout.names)) else rows


def _suits(table: SourceTable, options: ReaderOptions) -> bool:
    """Whether a sheet has the columns that were named."""
    layout = layout_of(table, options.column_names())
    names = set(map(name_key, (*layout.names, *(name for _, name in layout.aliases))))
    return all(name_key(name) in names | {"year"} for name in options.column_names())
