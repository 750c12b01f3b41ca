"""The sheets of xlsx, xlsb, xls and ods workbooks, with their values from python-calamine."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from lossframe._claims.reading.sheet import Sheet
from lossframe._claims.reading.workbook_parts import DAMAGED, book_of
from lossframe._errors import InputError, is_panic


class Workbook:
    def __init__(self, file: IO[bytes], name: str) -> None:
        self._name = name
        with self._refusing_damage():
            self._book, file = book_of(file)
            file.seek(0)
            self._values = CalamineWorkbook.from_filelike(file)
        sheets = [s for s in self._values.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]

    def sheet(self, name: str) -> Sheet:
        with self._refusing_damage():
            markings = self._book.markings(name, self._values.sheet_names.index(name))
            sheet = Sheet(name, partial(self._rows, self._values.get_sheet_by_name(name)), markings)
        sheet.epoch = self._book.epoch
        return sheet

    def _rows(self, sheet: Any) -> Iterator[list[Any]]:
        """Rows from A1, so that row and column numbers are those on the screen."""
        if sheet.start is not None:
            margin = [""] * sheet.start[1]
            with self._refusing_damage():
                for row in sheet.iter_rows():
                    yield margin + row

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (CalamineError, *DAMAGED) as error:
            raise InputError(
                f"{self._name} cannot be opened as a workbook ({error}). If it has a password, "
                "save a copy without one; if it is a zip archive, unpack it."
            ) from None
        except BaseException as error:
            if not is_panic(error):
                raise
            raise InputError(
                f"{self._name} is damaged, or holds something that cannot be read ({error}). Open "
                "it in a spreadsheet program, and save it again as xlsx or CSV."
            ) from None
