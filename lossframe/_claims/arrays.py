"""Single columns: made from what a caller passes, and refused by the row that breaks a rule."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lossframe._errors import InputError
from lossframe._typing import Array, Mask

# NumPy would cast each of these to floats without a word.
_NOT_NUMBERS = {"b": "true or false", "M": "dates", "m": "durations", "c": "complex numbers"}
_USE_READ = "For a file or a table, use lossframe.read."


class RowError(InputError):
    """A fault in one row. The reader renumbers it as the user sees the file."""

    position: int
    name: str
    fault: str


class Owned(np.ndarray[tuple[int], np.dtype[np.float64]]):
    """A view that hands its floats over, so that they need not be copied."""


def refuse(wrong: Mask, values: Array, name: str, rule: str) -> None:
    """Raise for the first row where `wrong` holds."""
    if wrong.any():
        position = int(wrong.argmax())
        shown = "is blank, but" if np.isnan(values[position]) else f"{values[position]:.15g}"
        fault = f"the {name} {shown} {rule}."
        error = RowError(f"Row {position + 1}: {fault}")
        error.position, error.name, error.fault = position, name, fault
        raise error


def numbers(values: ArrayLike, name: str) -> Array:
    """A fresh array of floats, with NaN for whatever is missing or masked."""
    if type(values) is Owned:
        return values.view(np.ndarray)
    if type(values) is np.ndarray and values.dtype == np.float64:
        return np.array(values)
    try:
        plain = _unwrapped(values)
        if (posing := _posing_as_numbers(plain)) is None:
            return np.array(plain, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"The {name} must be numbers ({error}). {_USE_READ}") from None
    raise InputError(f"The {name} must be numbers, not {posing}.")


def amounts_of(values: ArrayLike) -> Array:
    if (amounts := numbers(values, "amounts")).ndim != 1:
        raise InputError(f"Amounts must be one column of numbers, not of shape {amounts.shape}.")
    return amounts


def per_row(
    values: ArrayLike | None, name: str, size: int, missing: float = np.nan
) -> Array | None:
    """One number for each row, from one number or from `size` of them."""
    if values is None:
        return None
    given = numbers(values, name)
    if given.shape not in ((), (size,)):
        raise InputError(f"Give one {name}, or one for each of the {size} rows, not {given.size}.")
    given[np.isnan(given)] = missing
    return np.broadcast_to(given, (size,))


def flags_of(given: Any, size: int) -> Mask:
    flags = np.asarray(given)
    if flags.dtype.kind != "b":
        try:
            is_plain = flags.dtype.kind in "iufO" and bool(((flags == 0) | (flags == 1)).all())
        except TypeError:  # pandas' missing value is neither
            is_plain = False
        if not is_plain:
            raise InputError(
                "open takes True or False for each claim, with none missing. To pick rows by "
                "COL=VALUE, use lossframe.read."
            )
    if flags.shape not in ((), (size,)):
        raise InputError(f"Give open for each of the {size} rows, not for {flags.size}.")
    return np.broadcast_to(flags, (size,)).astype(bool)


def extremes(values: Array) -> tuple[float, float]:
    """The least and the greatest. One figure that was broadcast to every row is read only once."""
    values = values if values.strides[0] else values[:1]
    return float(values.min()), float(values.max())


def is_shared(values: Array) -> bool:
    return not values.size or len(set(extremes(values))) == 1


def open_ended(amounts: Array, upper: Array | None, open: Mask | None, limit: Array | None) -> Mask:
    """The rows that are open, at a limit, or a band with no end."""
    rows = np.zeros(amounts.size, dtype=bool) if open is None else open
    if limit is not None:
        rows = rows | (amounts >= limit)
    return rows if upper is None else rows | (upper == np.inf)


def index_of(values: Any) -> Any:
    """The index of a pandas Series or DataFrame; None for anything else."""
    index = getattr(values, "index", None)
    return index if hasattr(index, "equals") else None


def check_aligned(amounts: Any, **others: Any) -> None:
    """Rows are paired by position, which a caller with differently indexed Series does not mean."""
    index = index_of(amounts)
    for name, values in others.items() if index is not None else ():
        if (other := index_of(values)) is not None and not other.equals(index):
            raise InputError(
                f"The {name} and the amounts have different indexes. Align them, or pass arrays."
            )


def plain_list(values: Any) -> list[Any] | None:
    """The items of an Arrow or polars array, with None for a null; None for anything else."""
    if hasattr(values, "null_count") and not hasattr(type(values), "columns"):
        return list(values.to_pylist() if hasattr(values, "to_pylist") else values.to_list())
    return None


def _unwrapped(values: Any) -> np.ndarray[Any, Any]:
    if isinstance(values, np.ma.MaskedArray):
        plain = np.ma.getdata(values)
        if plain.dtype.kind in _NOT_NUMBERS:
            return plain
        return np.where(np.ma.getmaskarray(values), np.nan, plain)
    if hasattr(dtype := getattr(values, "dtype", None), "pyarrow_dtype"):  # pandas around Arrow
        values = getattr(values, "array", values).__arrow_array__()
    # NumPy would read a null in a dictionary as one of its values, and has no 128-bit integers.
    if hasattr(getattr(values, "type", dtype), "index_type") or "Int128" in str(dtype):
        return np.array(plain_list(values), dtype=object)
    plain = np.asarray(values)
    if plain.dtype.kind == "O" and hasattr(values, "isna"):  # pandas, without importing it
        return np.where(np.asarray(values.isna()), np.nan, plain)
    if isinstance(values, list | tuple) and not {bool, np.bool_}.isdisjoint(map(type, values)):
        return np.array(values, dtype=object)
    return plain


def _posing_as_numbers(plain: np.ndarray[Any, Any]) -> str | None:
    kinds = {plain.dtype.kind}
    if kinds == {"O"}:
        types = set(map(type, plain.flat))
        kinds = {np.dtype(t).kind for t in types if issubclass(t, bool | str | np.generic)}
    if kinds & {"U", "S", "T"}:
        # "1.250" is a thousand and more in much of the world; only the reader weighs that.
        return f"text. {_USE_READ[:-1]}"
    return next((what for kind, what in _NOT_NUMBERS.items() if kind in kinds), None)
