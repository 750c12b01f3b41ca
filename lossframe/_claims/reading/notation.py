"""Decide from a whole column whether "1.250" is 1250 or 1.25, and check its currency."""

from __future__ import annotations

import numpy as np

from lossframe._claims.reading.currencies import may_have_three_decimals
from lossframe._claims.reading.money import CellKind
from lossframe._claims.reading.numbers import NumberColumn
from lossframe._claims.reading.roles import IN_MONEY, Role
from lossframe._claims.reading.scan import Scan
from lossframe._errors import InputError
from lossframe._typing import Mask

_OTHER = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}


def settle_decimal_mark(scan: Scan, decimal: str | None, kept: Mask, data: Mask) -> list[str]:
    """Rescale the doubtful cells whose mark parts thousands, and return any warnings.

    The `kept` rows of a column speak first, then its other `data` rows, then the other columns.
    """
    shown_in = {role: marks_shown(column, kept) for role, column in scan.numbers.items()}
    warnings = []
    for role, column in scan.numbers.items():
        _check_agreement(scan, role, shown_in[role], decimal)
        if not column.has(CellKind.DOUBTFUL):
            continue
        doubtful = column.rows(CellKind.DOUBTFUL)
        witnesses = (
            set(shown_in[role]) or set(marks_shown(column, data)),
            {mark for marks in shown_in.values() for mark in marks},
        )
        mark = decimal or next((marks.pop() for marks in witnesses if len(marks) == 1), None)
        if mark is None and (doubtful & kept).any():
            mark, warning = _by_convention(scan, role, doubtful & kept, kept)
            warnings.append(warning)
        # With no mark by now, only a total or a row that is left out is in doubt.
        thousands = doubtful if mark is None else column.rows(CellKind.DOUBTFUL, mark=_OTHER[mark])
        np.multiply(column.values, 1000, out=column.values, where=thousands)
        np.rint(column.values, out=column.values, where=thousands)
    return warnings


def check_one_currency(scan: Scan, kept: Mask) -> None:
    seen: list[tuple[frozenset[str], Role, int]] = []
    for role in IN_MONEY:
        column = scan.numbers.get(role)
        for form, code in column.forms.items() if column else ():
            if column and form.currency and (rows := (column.codes == code) & kept).any():
                row = int(rows.argmax())
                for currency, other_role, other_row in seen:
                    if currency.isdisjoint(form.currency):
                        raise InputError(
                            f"The file mixes currencies: {scan.cite(other_role, other_row)} and "
                            f"{scan.cite(role, row)}. Convert them, or keep one with --where."
                        )
                seen.append((form.currency, role, row))


def marks_shown(column: NumberColumn, rows: Mask) -> dict[str, int]:
    """Each decimal mark that some cell proves, with the first such row."""
    shown = {}
    for mark in {form.mark for form in column.forms} - {""}:
        proofs = column.rows(CellKind.CLEAR, mark=mark)
        if column.has(CellKind.DOUBTFUL):  # no thousands start with a zero
            is_small = (column.values > -1) & (column.values < 1)
            proofs |= column.rows(CellKind.DOUBTFUL, mark=mark) & is_small
        proofs &= rows
        if proofs.any():
            shown[mark] = int(proofs.argmax())
    return shown


def _check_agreement(scan: Scan, role: Role, shown: dict[str, int], decimal: str | None) -> None:
    if len(shown) == 2:
        raise InputError(
            f"Column {scan.numbers[role].name!r} is written in two ways: "
            f"{scan.cite(role, shown['.'])} has a decimal point, and {scan.cite(role, shown[','])} "
            "a decimal comma. Write them alike; --decimal cannot suit both."
        )
    if decimal is not None and _OTHER[decimal] in shown:
        raise InputError(
            f"{scan.cite(role, shown[_OTHER[decimal]])} does not fit --decimal '{decimal}'. "
            "Correct the cell, or leave out the flag."
        )


def _by_convention(scan: Scan, role: Role, doubtful: Mask, kept: Mask) -> tuple[str, str]:
    """The decimal mark where no cell proves it but only one reading is sensible, and a warning."""
    column = scan.numbers[role]
    forms = [form for form in column.forms if form.kind is CellKind.DOUBTFUL]
    row = int(doubtful.argmax())
    mark = list(column.forms)[column.codes[row]].mark
    readings: dict[str, str] = {}
    if len({form.mark for form in forms}) == 1:
        if scan.table.separator == ",":
            readings["."] = "commas part the cells"
        whole = np.abs(column.values[column.rows(CellKind.WHOLE) & kept])
        ends_in_zero = np.rint(column.values[doubtful] * 1000) % 10 == 0
        # Three fixed decimals would write 950 as 950.000, and free ones would write 1.250 as 1.25.
        if whole.any() and whole.max() < 1000 and ends_in_zero.any():
            readings[_OTHER[mark]] = "smaller numbers have no decimals"
        if all(form.currency and not may_have_three_decimals(form.currency) for form in forms):
            readings = {_OTHER[mark]: "its currency does not have three decimals"}
    small = float(column.values[row])
    cell = scan.cite(role, row)
    if len(readings) != 1:
        raise InputError(
            f"{cell} may be {small * 1000:.0f} or {small:g}, and no other cell of "
            f"{column.name!r} settles it. Give the decimal mark: --decimal '{_OTHER[mark]}' for "
            f"the first, or --decimal '{mark}' for the second."
        )
    ((decimal, reason),) = readings.items()
    return decimal, (
        f"{cell} was read as {small if decimal == mark else small * 1000:g}, since {reason}. If "
        f"the file has a decimal {_NAMES[_OTHER[decimal]]}, add --decimal '{_OTHER[decimal]}'."
    )
