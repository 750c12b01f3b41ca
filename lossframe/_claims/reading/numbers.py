"""A column of numbers, read a block at a time.

A million amounts have only a few shapes, such as "$0,000.00". Each shape is parsed once, and the
digits of all cells are then put together in NumPy.
"""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.reading import money
from lossframe._claims.reading.band_labels import NO_END, band_of
from lossframe._claims.reading.currencies import currencies
from lossframe._claims.reading.money import CellKind, Form, Spelling
from lossframe._claims.reading.roles import MAY_HAVE_NO_END, Role
from lossframe._claims.reading.table import (
    DITTOS,
    PERCENT,
    Cells,
    Text,
    above_dittos,
    decoded,
    factorise,
)
from lossframe._claims.segments import label_key
from lossframe._typing import Array, Mask

_MOST_DIGITS = 19  # that fit in 64 bits
_MOST_SHAPES = 10_000  # that are remembered; a column of text has no end of them
_ZEROED = str.maketrans("123456789", "0" * 9)
_NO_LIMIT = re.compile(f"nolimit|unbegrenzt|illimité|ilimitado|{NO_END}")


class NumberColumn:
    """Values with any doubtful mark taken as decimal, and the form that each was written in."""

    values: Array
    codes: NDArray[np.uint16]
    has_dittos = False

    def __init__(self, name: str, role: Role) -> None:
        self.name = name
        self.forms: dict[Form, int] = {}
        self._header = label_key(name).translate(_ZEROED)
        self._role = role
        self._readings: dict[bytes, tuple[float, int, bool]] = {}
        self._values: list[Array] = [np.empty(0)]
        self._codes: list[NDArray[np.uint16]] = [np.empty(0, dtype=np.uint16)]

    def add(self, cells: Cells) -> None:
        if cells.numbers is None or np.isnan(cells.numbers).any():
            values, codes = self._parse_by_length(cells.text)
        else:
            values, codes = np.empty(cells.text.size), np.empty(cells.text.size, dtype=np.uint16)
        if cells.numbers is not None:
            stored = ~np.isnan(cells.numbers)
            np.copyto(values, cells.numbers, where=stored)
            codes[stored] = self._code(Form(CellKind.STORED))
            for unit in set(cells.units or ()) - {""}:
                currency = currencies(unit) or frozenset({unit.casefold()})
                form = (
                    Form(CellKind.PERCENT)
                    if unit == PERCENT
                    else Form(CellKind.STORED, "", currency)
                )
                # Zero is the same in any unit.
                codes[stored & (np.array(cells.units) == unit) & (values != 0)] = self._code(form)
        self._values.append(values)
        self._codes.append(codes)

    def finish(self) -> None:
        self.values, self.codes = np.concatenate(self._values), np.concatenate(self._codes)
        self._values, self._codes = [], []
        if self.has(CellKind.DITTO):
            self.has_dittos, above = True, above_dittos(self.rows(CellKind.DITTO))
            self.values, self.codes = self.values[above], self.codes[above]

    def rows(self, *kinds: CellKind, mark: str | None = None) -> Mask:
        """The rows written in any of `kinds`, and with `mark` if one is given."""
        found = np.zeros(self.codes.size, dtype=bool)
        for form, code in self.forms.items():
            if form.kind in kinds and mark in (None, form.mark):
                found |= self.codes == code
        return found

    def number_shapes(self) -> list[str]:
        """How its numbers are written, with 0 for every digit, as in "$0,000.00"."""
        return [shape for shape in map(decoded, self._readings) if money.spelling(shape).is_number]

    def has(self, kind: CellKind) -> bool:
        return any(form.kind is kind for form in self.forms)

    def replace(self, rows: Mask, values: Array | float) -> None:
        """Give rows the values that a closer reading found."""
        self.values[rows] = values
        for form, code in list(self.forms.items()):
            self.rewrite(rows & (self.codes == code), Form(CellKind.STORED, currency=form.currency))

    def rewrite(self, rows: Mask, form: Form) -> None:
        self.codes[rows] = self._code(form)

    def _code(self, form: Form) -> int:
        return self.forms.setdefault(form, len(self.forms))

    def _spelling(self, shape: str) -> Spelling:
        written = money.spelling(shape)
        kind = written.form.kind
        if shape.casefold() in DITTOS:
            return Spelling(Form(CellKind.DITTO))
        # A blank means that there is no deductible or limit; a failed lookup does not.
        if kind is CellKind.MISSING and shape.startswith("#") and self._role != Role.AMOUNT:
            return Spelling(Form(CellKind.TEXT))
        has_no_end = kind is CellKind.DASH or _NO_LIMIT.fullmatch(label_key(shape))
        if self._role in MAY_HAVE_NO_END and has_no_end:
            return Spelling(Form(CellKind.MISSING))
        if kind is CellKind.TEXT and label_key(shape) == self._header:
            return Spelling(Form(CellKind.HEADER))
        may_be_band = kind is CellKind.TEXT or shape.endswith("+")  # "500+" would pass for signed
        if may_be_band and self._role in (Role.AMOUNT, Role.UPPER) and (band := band_of(shape)):
            return Spelling(Form(CellKind.BAND, currency=band.currency))
        return written

    def _reading(self, raw_shape: bytes) -> tuple[float, int, bool]:
        """A shape's divisor, its form's code, and whether it must be parsed cell by cell."""
        if (reading := self._readings.get(raw_shape)) is None:
            shape = decoded(raw_shape)
            written = self._spelling(shape)
            reading = _divisor(written), self._code(written.form), _is_awkward(shape, written)
            if len(self._readings) < _MOST_SHAPES:
                self._readings[raw_shape] = reading
        return reading

    def _parse_by_length(self, text: Text) -> tuple[Array, NDArray[np.uint16]]:
        """A few long cells are parsed apart, so that they do not double the work on the rest."""
        if text.itemsize == 8:
            return self._parse(text)
        words = text.view("<u8").reshape(text.size, -1)
        long = np.flatnonzero(words[:, 1] != 0)
        if 3 * long.size > text.size:
            return self._parse(text)
        short = words[:, 0].copy()
        short[long] = 0
        values, codes = self._parse(short.view("S8"))
        if long.size:
            values[long], codes[long] = self._parse(text[long])
        return values, codes

    def _parse(self, text: Text) -> tuple[Array, NDArray[np.uint16]]:
        letters = text.view(np.uint8).reshape(text.size, text.itemsize)
        digits = letters - np.uint8(ord("0"))
        is_digit = (digits < 10).view(np.uint8)
        digits *= is_digit
        shapes, shape_of = factorise((letters - digits).view(text.dtype).ravel())
        divisors, codes, awkward = zip(*map(self._reading, shapes), strict=True)
        whole, divisor = _joined(digits, is_digit), np.array(divisors).take(shape_of)
        if text.itemsize > 8 and whole.max() > 2**53:
            values = _exact_quotient(whole, divisor)
        else:
            values = whole.view(np.int64) / divisor
        if any(awkward):
            rows = np.flatnonzero(np.array(awkward)[shape_of])
            values[rows] = _one_by_one(text[rows])
        return values, np.array(codes, dtype=np.uint16).take(shape_of)


def _divisor(written: Spelling) -> float:
    if written.is_number or written.form.kind is CellKind.DASH:
        return written.sign * float(10 ** min(written.places, _MOST_DIGITS))
    return np.nan


def _is_awkward(shape: str, written: Spelling) -> bool:
    """Whether a number cannot be put together from its ASCII digits in 64 bits."""
    if not written.is_number:
        return False
    ascii_digits = shape.count("0")
    foreign = not shape.isascii() and sum(map(str.isdecimal, shape)) != ascii_digits
    return foreign or written.has_exponent or ascii_digits > _MOST_DIGITS


def _one_by_one(text: Text) -> Array:
    try:
        return text.astype(np.float64)
    except ValueError:
        return np.array([money.value(decoded(cell)) for cell in text.tolist()])


def _joined(digits: NDArray[np.uint8], is_digit: NDArray[np.uint8]) -> NDArray[np.uint64]:
    """Each row's digits as one integer, skipping whatever lies between them.

    Neighbours merge in pairs, each holding its value and ten to the power of its digit count.
    `digits` is overwritten.
    """
    value: NDArray[np.unsignedinteger] = digits
    scale: NDArray[np.unsignedinteger] = is_digit * np.uint8(9) + np.uint8(1)
    for size in (2, 4, 8):
        value, scale = value.view(f"<u{size}"), scale.view(f"<u{size}")
        half = 4 * size
        low = (1 << half) - 1
        right_value, right_scale = value >> half, scale >> half
        value &= low
        value *= right_scale
        value += right_value
        scale &= low
        scale *= right_scale
    whole = value[:, 0]
    for word in range(1, value.shape[1]):
        whole = whole * scale[:, word] + value[:, word]
    return whole.astype(np.uint64, copy=False)


def _exact_quotient(whole: NDArray[np.uint64], divisors: Array) -> Array:
    """Divide integers too long for a float, with one rounding (Dekker's exact product)."""
    low_bits = np.where(whole > 2**53, whole & np.uint64(0x7FF), np.uint64(0))
    high = (whole - low_bits).astype(np.float64)
    quotient = high / divisors
    product = quotient * divisors
    (q_high, q_low), (d_high, d_low) = _halves(quotient), _halves(divisors)
    error = ((q_high * d_high - product) + q_high * d_low + q_low * d_high) + q_low * d_low
    exact: Array = quotient + ((high - product) + low_bits.view(np.int64) - error) / divisors
    return exact


def _halves(x: Array) -> tuple[Array, Array]:
    spread = x * (2.0**27 + 1)
    high = spread - (spread - x)
    return high, x - high
