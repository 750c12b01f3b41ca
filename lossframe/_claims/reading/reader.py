"""The two ways in: read claims, and split claims that were read before."""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from lossframe._claims.arrays import check_aligned, index_of, plain_list
from lossframe._claims.claims import Claims, changed, details_of, years_of
from lossframe._claims.development.ultimate import developed
from lossframe._claims.inflation import indexed, trended
from lossframe._claims.reading.assembly import claims_of
from lossframe._claims.reading.dating import index_for
from lossframe._claims.reading.labels import LabelColumn
from lossframe._claims.reading.opening import opened
from lossframe._claims.reading.options import ReaderOptions, checked
from lossframe._claims.reading.source import Source
from lossframe._claims.segments import Labels, segments_of, year_labels
from lossframe._errors import InputError
from lossframe._job.declaring import keywords_of
from lossframe._job.options import ReadingOptions

if TYPE_CHECKING:
    from narwhals.typing import IntoFrame, IntoSeries


class _Arguments(ReadingOptions, kw_only=False):
    """The arguments of `read`, for type checkers."""

    source: str | os.PathLike[str] | IO[Any] | IntoFrame | IntoSeries


@keywords_of(_Arguments)
def read(source: Any, **keywords: Any) -> Claims:
    """Read claims from a path, "-" for standard input, an open file or a frame.

    A frame may be of pandas or polars, or an Arrow table. A file may be delimited text, a workbook,
    an HTML table or Parquet, and may be gzipped. Titles, totals and currency signs need no
    cleaning. Where two readings are possible, `InputError` names the keyword that settles it. Rows
    that are not used are counted by reason in `dropped`.

    The keywords are the flags of `lossframe run`, and take Python's values too:

    - A column or a sheet is a name, in any case and spacing, or a number from 1. Sheets with one
      layout are joined by "all", or by their names with commas between.
    - `where` and `open` are as {"Class": ["Motor", "Fire"]}, "Class=Motor" or a list of such text.
      Beside a frame, `open` may be booleans, and `by` a Series of labels.
    - With `valued`, `reported` or `ldf`, the claims are ultimate ones. Each row is then a way in
      which a claim may end, and its weight is the chance of that.
    - `volume` and `index` are a file, a frame or a mapping. A file's name may end in the roles of
      its headings, as in "premium.csv#volume=GNPI".
    """
    given = ReadingOptions(**keywords)
    claims = _read_frame(source, given) if is_frame(source) else _read_file(source, given)
    if (index := index_for(claims, given)) is not None:
        claims = indexed(claims, index)
    if given.trend is not None:
        claims = trended(claims, given.trend, given.trend_to)
    return developed(claims) if given.develops else claims


def _read_file(source: Any, given: ReadingOptions) -> Claims:
    options, file = checked(given), Source(source)
    # Hashing frees the GIL, and takes a fifth as long as reading.
    with ThreadPoolExecutor(1) as pool, opened(file, options) as tables:
        sha256 = pool.submit(file.sha256)
        try:
            claims = claims_of(tables, options)
        except BaseException:
            file.abandon()
            raise
    path = None if file.path is None else str(file.path)
    origin = replace(details_of(claims).origin, source=file.name, sha256=sha256.result(), path=path)
    return changed(claims, origin=origin)


def segmented(claims: Claims, by: Any, date: str | None = None) -> Claims:
    """The same claims in segments. `by` is a column or columns of their file, or a label a row."""
    sizes = (len(claims), details_of(claims).intake.used(len(claims)).size)
    if by is None or isinstance(by, str):
        return _read_again(claims, by, date)
    if isinstance(by, list | tuple) and len(by) not in sizes and len(by) <= 5:
        return _read_again(claims, by, date)
    labels, name = _labels(_in_order_of(claims, by)), getattr(by, "name", None)
    if date is not None:
        claims = _read_again(claims, None, date)
    return _with_labels(claims, "segment" if name in (None, "") else str(name), labels)


def _read_again(claims: Claims, by: Any, date: str | None) -> Claims:
    origin = details_of(claims).origin
    if origin.path is None:
        if str(by).casefold() == "year" and date is None and details_of(claims).dates is not None:
            return _with_labels(claims, "year", year_labels(years_of(claims)))
        raise InputError(
            "These claims did not come from a file that can be read again, so they have no "
            "columns. Give by= and date= to lossframe.read, or give one label for each row."
        )
    if not os.path.isfile(origin.path) or Source(origin.path).sha256() != origin.sha256:
        raise InputError(
            f"{origin.source} has changed or gone since it was read. Read it again, with by=."
        )
    added = {name: value for name, value in (("by", by), ("date", date)) if value is not None}
    keywords: dict[str, Any] = {"column": origin.column} | origin.options.chosen() | added
    again = read(origin.path, **keywords)
    if not np.array_equal(again.amounts, claims.amounts):
        raise InputError(
            f"With these columns, {origin.source} no longer gives the same claims. Read it again, "
            "with by= and date=."
        )
    notes = tuple(dict.fromkeys(origin.notes + details_of(again).origin.notes))
    return changed(
        again, origin=replace(details_of(again).origin, source=origin.source, notes=notes)
    )


def _read_frame(source: Any, given: ReadingOptions) -> Claims:
    """Beside a frame, `open` and `by` may also give a value for each row."""
    from lossframe._claims.reading.frames import frame_of

    if given.sheet is not None:
        raise InputError("A DataFrame has no sheets. Leave out sheet=.")
    flags: Any = given.as_given(ReaderOptions.open)
    flags, labels = plain_list(flags) or flags, given.as_given(ReaderOptions.by)
    if np.ndim(flags) != 1 or any(isinstance(flag, str) for flag in flags) or not len(flags):
        flags = None
    else:
        check_aligned(source, open=flags)
        flags, given = np.asarray(flags), given.overruled(open=None)
    has_labels = _is_column(labels) and not isinstance(labels, list | tuple)
    options = checked(given.overruled(by=None) if has_labels else given)
    claims = claims_of([frame_of(source)], options, flags, index_of(source))
    return segmented(claims, labels) if has_labels else claims


def is_frame(source: Any) -> bool:
    """Told without importing any library of frames, which takes longer than reading most files."""
    signs = ("__arrow_c_stream__", "__arrow_c_array__", "collect_schema", "iloc")
    return any(hasattr(type(source), sign) for sign in signs)


def _is_column(values: Any) -> bool:
    """NumPy is not asked about an Arrow or polars array, some of whose types it cannot hold."""
    is_arrow = hasattr(values, "null_count") and not hasattr(values, "columns")
    return is_arrow or np.ndim(values) == 1


def _labels(given: Any) -> Labels:
    import pandas as pd

    from lossframe._claims.reading.series import cells_in

    items = given if isinstance(given, list | tuple) else plain_list(given)
    if not _is_column(given):
        raise InputError("by= takes the name of a column, or one label for each row.")
    column = LabelColumn("by")
    column.add(cells_in(pd.Series(given) if items is None else pd.Series(items, dtype=object)))
    column.finish()
    return column.labels


def _in_order_of(claims: Claims, by: Any) -> Any:
    """A Series of labels, paired with the claims by its index as pandas would pair it."""
    own, index = index_of(by), details_of(claims).intake.index
    if own is None or index is None or own.equals(index):
        return by
    if own.equals(index[used := details_of(claims).intake.used(len(claims))]):
        return by
    if not own.is_unique or not index[used].isin(own).all():
        raise InputError(
            "The labels of by= and the amounts have different indexes. Align them, or pass arrays."
        )
    return by.iloc[own.get_indexer(index if index.isin(own).all() else index[used])]


def _with_labels(claims: Claims, name: str, labels: Labels) -> Claims:
    if details_of(claims).development:
        raise InputError("Segments are developed apart, so give by= to lossframe.read.")
    used, left_out = details_of(claims).intake.used(len(claims)), details_of(claims).intake.left_out
    if labels.codes.size == len(claims):
        used, left_out = np.ones(len(claims), dtype=bool), {}
    elif labels.codes.size != used.size:
        raise InputError(
            f"by= needs one label for each of the {used.size:,} rows, not {labels.codes.size:,}."
        )
    return changed(claims, segments=segments_of({name: labels}, used, left_out))
