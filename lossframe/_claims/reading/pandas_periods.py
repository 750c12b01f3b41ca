"""Columns of pandas periods. Arrow and polars hold them as counts, which pass for serial dates."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from lossframe._claims.reading.table import Cell, Middles, cells_of

_EXTENSION = "pandas.period"
_FORMER_NAMES = {"A": "Y", "H": "h", "T": "min", "S": "s", "L": "ms", "U": "us", "N": "ns"}
# Weeks, multiples, and years that end before December: 2016Q1 may start in July 2015.
_OFF_THE_CALENDAR = re.compile(r"W|[AQY]-(?!DEC)|\d+[ABDMQWY]")
_LONGEST_MONTH = 31


def noted_frequencies(schema: Any) -> list[str | None]:
    """The frequency of each column of periods in an Arrow schema, and None for the others.

    Arrow knows their type only once pandas has registered it. Until then there is a note: on the
    field from pyarrow, or on the whole schema from fastparquet.
    """
    noted = {
        column.get("field_name", column.get("name")): found[1]
        for column in (schema.pandas_metadata or {}).get("columns", ())
        if (found := re.fullmatch(r"period\[(.+)\]", str(column.get("numpy_type"))))
    }
    for field in schema:
        if (field.metadata or {}).get(b"ARROW:extension:name") == _EXTENSION.encode():
            noted[field.name] = json.loads(field.metadata[b"ARROW:extension:metadata"])["freq"]
    return [noted.get(field.name) if field.type == "int64" else None for field in schema]


def arrow_periods(chunks: Any, frequency: str | None) -> pd.Series[Any] | None:
    if getattr(chunks.type, "extension_name", None) == _EXTENSION:
        frequency = json.loads(chunks.type.__arrow_ext_serialize__())["freq"]
        chunks = chunks.cast(chunks.type.storage_type)
    if frequency is None:
        return None
    return _periods(chunks.fill_null(pd.NaT.value).to_numpy(), frequency)


def polars_periods(series: Any) -> pd.Series[Any] | None:
    dtype = getattr(series, "dtype", None)
    if dtype is None or not hasattr(dtype, "ext_name") or dtype.ext_name() != _EXTENSION:
        return None
    counts = series.ext.storage().fill_null(pd.NaT.value).to_numpy()
    return _periods(counts, json.loads(dtype.ext_metadata())["freq"])


def middles_of(values: Sequence[Any], cells: Sequence[Cell]) -> Middles | None:
    """The day at the middle of each period, if their names would be misread as dates."""
    first = next((value for value in values if isinstance(value, pd.Period)), None)
    if first is None or not _OFF_THE_CALENDAR.match(first.freqstr):
        return None
    days = [
        _middle(v) if isinstance(v, pd.Period) else c for v, c in zip(values, cells, strict=True)
    ]
    start, end = _days(first)
    return Middles(cells_of(days).text, months_known=end - start <= _LONGEST_MONTH)


def _middle(period: pd.Period) -> str:
    return str(np.datetime64(sum(_days(period)) // 2, "D"))


def _days(period: pd.Period) -> tuple[int, int]:
    """A period's first day and the day after its last, counted from 1970."""
    return period.asfreq("D", "start").ordinal, period.asfreq("D", "end").ordinal + 1


def _periods(counts: Any, frequency: str) -> pd.Series[Any]:
    """Files keep the names that frequencies had before pandas 2.2."""
    current = re.sub(r"^(\d*)([AHTSLUN])\b", lambda m: m[1] + _FORMER_NAMES[m[2]], frequency)
    try:
        dtype = pd.PeriodDtype(current)
    except (TypeError, ValueError):  # as text, they are refused if they are used as dates
        return pd.Series([f"period {count} of frequency {frequency}" for count in counts])
    return pd.Series(pd.arrays.PeriodArray(counts, dtype=dtype))
