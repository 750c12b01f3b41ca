"""The two ways in: read claims, and split claims that were read before."""

from __future__ import annotations

import copy
import datetime
import os
import sys
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import IO, TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from lossframe._claims.arrays import check_aligned
from lossframe._claims.claims import Claims
from lossframe._claims.segments import Labels, segments_of, year_labels
from lossframe._errors import InputError
from lossframe._reading.assembly import claims_of
from lossframe._reading.opening import opened
from lossframe._reading.options import checked
from lossframe._reading.source import Source
from lossframe._reading.table import shown

if TYPE_CHECKING:
    import pandas as pd


def read(
    source: str | os.PathLike[str] | IO[Any] | pd.DataFrame,
    *,
    column: str | int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    where: Mapping[str, Any] | str | Sequence[str] | None = None,
    deductible: float | str | None = None,
    limit: float | str | None = None,
    paid: bool = False,
    drop_above: float | str | None = None,
    weight: float | str | None = None,
    counts: bool = False,
    exposure: float | str | None = None,
    by: str | Sequence[str] | None = None,
    date: str | None = None,
    date_format: str | None = None,
    trend: float | str | None = None,
    trend_to: str | datetime.date | None = None,
    upper: str | int | None = None,
    rounded: float | str | None = None,
    open: Mapping[str, Any] | str | Sequence[str] | ArrayLike | None = None,
    ceiling: float | str | None = None,
) -> Claims:
    """Read claims from a path, "-" for standard input, an open file or a DataFrame.

    The file may be delimited text, a workbook or Parquet, and may be gzipped. Titles, totals and
    currency signs need no cleaning. Where two readings are possible, `InputError` names the
    keyword that settles it. Rows that are not used are counted by reason in `dropped`.

    column, sheet: a name, in any case and spacing, or a number from 1.
    encoding: the code page of text that is neither Unicode nor Windows-1252.
    decimal: "." or ",".
    where: rows to keep, as {"Class": ["Motor", "Fire"]}, "Class=Motor" or a list of such text.
    deductible, limit, ceiling, weight, exposure: a number or a column; see `Claims`, also for
        `paid` and `rounded`.
    upper: the column where each row's band ends. Labels such as "0-1000" need no keyword.
    open: the claims that are at least their amount, as for `where`; of a frame, also by booleans.
    drop_above: leave out amounts over this, as the file shows them.
    counts: the column holds claim counts.
    by: the column or columns that form segments; with `date`, "year" will do.
    date, date_format: the column of dates; "dmy", "mdy" or "ymd", or "1900" or "1904" for serials.
    trend, trend_to: a yearly rate, and the date that it brings amounts to (default: the latest).
    """
    given = {name: value for name, value in locals().items() if name != "source"}
    is_flagged = np.ndim(open) == 1 and not any(isinstance(flag, str) for flag in open)  # type: ignore[arg-type, union-attr]
    options = checked(given | {"open": None} if is_flagged else given)
    pandas = sys.modules.get("pandas")  # without it loaded, nobody can hold a DataFrame
    if pandas is not None and isinstance(source, pandas.DataFrame | pandas.Series):
        from lossframe._reading.frames import Frame

        if sheet is not None:
            raise InputError("A DataFrame has no sheets. Leave out sheet=.")
        check_aligned(source, open=open)
        flags = np.asarray(open) if is_flagged else None
        return claims_of(Frame(pandas.DataFrame(source)), options, flags)
    if is_flagged and np.size(open):  # type: ignore[arg-type]
        raise InputError("For a file, --open takes COLUMN=VALUE. Booleans go with a frame.")
    file = Source(source)
    # Hashing frees the GIL, and takes a fifth as long as reading.
    with ThreadPoolExecutor(1) as pool, opened(file, options) as table:
        sha256 = pool.submit(file.sha256)
        try:
            claims = claims_of(table, options)
        except BaseException:
            file.abandon()
            raise
    path = None if file.path is None else str(file.path)
    claims._origin = replace(claims._origin, source=file.name, sha256=sha256.result(), path=path)
    return claims


def segmented(claims: Claims, by: Any, date: str | None = None) -> Claims:
    """The same claims in segments. `by` is a column or columns of their file, or a label a row."""
    sizes = (len(claims), claims._used_rows().size)
    if by is None or isinstance(by, str):
        return _read_again(claims, by, date)
    if isinstance(by, list | tuple) and len(by) not in sizes and len(by) <= 5:
        return _read_again(claims, by, date)
    if date is not None:
        claims = _read_again(claims, None, date)
    name = getattr(by, "name", None)
    return _with_labels(claims, "segment" if name is None else str(name), _labels(by))


def _read_again(claims: Claims, by: Any, date: str | None) -> Claims:
    origin = claims._origin
    if origin.path is None:
        if str(by).casefold() == "year" and date is None and claims._dates is not None:
            return _with_labels(claims, "year", year_labels(claims._dates))
        raise InputError(
            "These claims did not come from a file that can be read again, so they have no "
            "columns. Give by= and date= to lossframe.read, or give one label for each row."
        )
    if not os.path.isfile(origin.path) or Source(origin.path).sha256() != origin.sha256:
        raise InputError(
            f"{origin.source} has changed or gone since it was read. Read it again, with by=."
        )
    added = {name: value for name, value in (("by", by), ("date", date)) if value is not None}
    keywords: dict[str, Any] = {"column": origin.column} | origin.options | added
    again = read(origin.path, **keywords)
    if not np.array_equal(again.amounts, claims.amounts):
        raise InputError(
            f"With these columns, {origin.source} no longer gives the same claims. Read it again, "
            "with by= and date=."
        )
    notes = tuple(dict.fromkeys(origin.notes + again._origin.notes))
    again._origin = replace(again._origin, source=origin.source, notes=notes)
    return again


def _labels(given: Any) -> Labels:
    import pandas as pd

    if np.ndim(given) != 1:
        raise InputError("by= takes the name of a column, or one label for each row.")
    codes, found = pd.factorize(pd.Series(given))
    names = [shown(label) if isinstance(label, float) else str(label) for label in found]
    return Labels(["", *names], (codes + 1).astype(np.int32))


def _with_labels(claims: Claims, name: str, labels: Labels) -> Claims:
    used, left_out = claims._used_rows(), claims._left_out
    if labels.codes.size == len(claims):
        used, left_out = np.ones(len(claims), dtype=bool), {}
    elif labels.codes.size != used.size:
        raise InputError(
            f"by= needs one label for each of the {used.size:,} rows, not {labels.codes.size:,}."
        )
    result = copy.copy(claims)
    result._segmentation = segments_of({name: labels}, used, left_out)
    return result
