"""The cells of one typed column: a Series of pandas, or of narwhals for polars and Arrow."""

from __future__ import annotations

import datetime
import numbers
from decimal import Decimal
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from lossframe._reading.table import Cell, Cells, cells_of
from lossframe._typing import Array, Mask

_EXACT = 10**15  # longer whole numbers stay text, since as floats two labels could become one


def cells_in(column: Any) -> Cells:
    plain = _plain(column)
    if isinstance(plain, np.ndarray):
        return Cells(np.zeros(plain.size, dtype="S8"), plain)
    if plain.dtype == object:  # where True would be factorised together with 1
        return cells_of(list(map(cell_of, plain.tolist())))
    codes, found = pd.factorize(plain)
    text, stored, _ = cells_of([*_distinct(found), ""])  # a missing cell has code -1
    return Cells(text[codes], None if stored is None else stored[codes])


def listed(column: Any) -> list[Cell]:
    plain = _plain(column)
    if not isinstance(plain, np.ndarray) and plain.dtype.kind == "M":
        return _distinct(plain)
    return list(map(cell_of, plain.tolist()))


def is_filled(column: Any) -> Mask:
    is_null = column.isna() if isinstance(column, pd.Series) else column.is_null()
    return ~np.asarray(is_null.to_numpy(), dtype=bool)


def is_text(column: Any) -> bool:
    if isinstance(column, pd.Series):
        return column.dtype.kind in "OU"
    return column.dtype in (nw.String, nw.Categorical, nw.Enum, nw.Object)


def from_arrow(chunks: Any) -> nw.Series[Any]:
    series: nw.Series[Any] = nw.from_native(
        chunks, series_only=True, pass_through=False, eager_only=False, allow_series=None
    )
    return series


def cell_of(value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        if value != value:
            return ""
        is_long = not isinstance(value, float) and abs(float(value)) >= _EXACT
        return str(value) if is_long else float(value)
    if isinstance(value, datetime.date):
        return value.isoformat().partition("T")[0]
    return str(value)


def _distinct(values: Any) -> list[Cell]:
    """NumPy writes out dates that lie beyond the years that Python has."""
    if values.dtype.kind == "M":
        return [
            day.replace("NaT", "") for day in np.datetime_as_string(values.to_numpy(), "D").tolist()
        ]
    return list(map(cell_of, values.tolist()))


def _plain(column: Any) -> Array | pd.Series[Any]:
    """Floats where they lose nothing, or else a pandas column whose dates have no time."""
    if isinstance(column, pd.Series) and isinstance(column.dtype, pd.ArrowDtype):
        arrow: Any = column.array
        column = _as_pandas(from_arrow(arrow.__arrow_array__()))
    if not isinstance(column, pd.Series):
        column = _as_pandas(column)
    if column.dtype.kind in "iuf":
        values: Array = column.to_numpy(dtype=np.float64, na_value=np.nan)
        if column.dtype.kind == "f" or not (np.abs(values) >= _EXACT).any():
            return values
    elif column.dtype.kind == "M":
        days = column.dt.tz_localize(None).to_numpy().astype("datetime64[D]")
        return pd.Series(days.astype("datetime64[s]"))
    return column  # type: ignore[no-any-return]


def _as_pandas(column: nw.Series[Any]) -> pd.Series[Any]:
    """By way of NumPy, since polars needs pyarrow for the direct way."""
    dtype = column.dtype
    if dtype.is_integer() and column.null_count():
        whole = pd.Series(column.fill_null(0).to_numpy()).convert_dtypes()
        return whole.mask(~is_filled(column))
    if dtype.is_integer() or dtype.is_float():
        return pd.Series(column.to_numpy())
    if dtype in (nw.Date, nw.Datetime):
        if getattr(dtype, "time_zone", None):
            column = column.dt.replace_time_zone(None)
        return pd.Series(column.to_numpy().astype("datetime64[D]").astype("datetime64[s]"))
    if dtype == nw.String:
        return pd.Series(column.to_numpy(), dtype="category")
    try:
        return pd.Series(column.to_list(), dtype=object)
    except (OverflowError, ValueError):  # as with a list of dates that Python cannot hold
        return pd.Series(np.where(is_filled(column), str(dtype), ""), dtype=object)
