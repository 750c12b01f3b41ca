"""The cells of one typed column: a Series of pandas, or of narwhals for polars and Arrow."""

from __future__ import annotations

import datetime
import numbers
from decimal import Decimal
from typing import Any, cast

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from lossframe._claims.reading.pandas_periods import arrow_periods, middles_of, polars_periods
from lossframe._claims.reading.table import Cell, Cells, cells_of
from lossframe._errors import is_panic
from lossframe._typing import Array, Mask

_EXACT = 10**15  # longer whole numbers stay text, since as floats two labels could become one


def cells_in(column: Any) -> Cells:
    plain = _plain(column)
    if isinstance(plain, np.ndarray):
        return Cells(np.zeros(plain.size, dtype="S8"), plain)
    if plain.dtype == object:  # where True would be factorised together with 1
        cells = list(map(cell_of, values := plain.tolist()))
        return cells_of(cells)._replace(middles=middles_of(values, cells))
    codes, found = pd.factorize(plain)
    cells = [*_distinct(found), ""]  # a missing cell has code -1
    text, stored, _, _ = cells_of(cells)
    middles = middles_of([*found.tolist(), None], cells) if found.dtype.kind == "O" else None
    return Cells(
        text[codes],
        None if stored is None else stored[codes],
        middles=middles and middles._replace(text=middles.text[codes]),
    )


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


def from_arrow(chunks: Any, frequency: str | None = None) -> Any:
    """A Series of narwhals or, for periods, of pandas."""
    if (periods := arrow_periods(chunks, frequency)) is not None:
        return periods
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
        is_long = not isinstance(value, float) and not -_EXACT < cast(float, value) < _EXACT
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
        column = from_arrow(arrow.__arrow_array__())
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
    """A column that Python cannot hold, as with dates past 9999, shows only its type's name."""
    try:
        return _converted(column)
    except BaseException as error:
        if not isinstance(error, OverflowError | ValueError) and not is_panic(error):
            raise
        return pd.Series(np.where(is_filled(column), str(column.dtype), ""), dtype=object)


def _converted(column: nw.Series[Any]) -> pd.Series[Any]:
    """A polars column as a pandas one. It goes through NumPy, which needs no pyarrow."""
    dtype = column.dtype
    if (periods := polars_periods(column.to_native())) is not None:
        return periods
    if dtype in (nw.Int128, nw.UInt128):  # NumPy has no such types
        return pd.Series(column.to_list(), dtype=object)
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
    return pd.Series(column.to_list(), dtype=object)
