"""The edges of each row's band, from a column of labels or from two columns of edges."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from lossframe._errors import InputError
from lossframe._reading.band_labels import Band, band_of, edge_of
from lossframe._reading.money import Form, Kind
from lossframe._reading.numbers import NumberColumn
from lossframe._reading.scan import Scan
from lossframe._typing import Mask

_MOST_BANDS = 1000  # in a table whose gaps are closed; beyond it, each claim has its own
_FEWEST_LABELS = 3  # among exact amounts; one or two may be slips of the hand


def read_bands(scan: Scan, kept: Mask, decimal: str | None) -> list[str]:
    """Put each row's edges in `scan.numbers`, as its amount and "upper". Returns notes."""
    notes = []
    if "upper" in scan.numbers:
        for role in ("amount", "upper"):
            _read_short_edges(scan, role, decimal)
    elif scan.numbers["amount"].has(Kind.BAND) and _read_labels(scan, kept, decimal):
        notes.append(f"{scan.numbers['amount'].name!r} was read as bands.")
    else:
        return []
    lower, upper = scan.numbers["amount"], scan.numbers["upper"]
    lower.values[lower.rows(Kind.MISSING) & ~np.isnan(upper.values)] = 0.0
    return notes + _close_gaps(lower, upper, kept)


def _read_short_edges(scan: Scan, role: str, decimal: str | None) -> None:
    """Edges such as "5k", and a last lower edge such as "over 1m"."""
    column = scan.numbers[role]
    if not column.has(Kind.TEXT) and not column.has(Kind.BAND):
        return
    labels, unread = scan.as_labels(role), column.rows(Kind.TEXT, Kind.BAND)
    values = np.full(len(labels.names), np.nan)
    for code in np.unique(labels.codes[unread]).tolist():
        band = band_of(labels.names[code])
        if edge := edge_of(labels.names[code]):
            values[code] = edge.value(decimal)
        elif band and band.high is None:
            values[code] = band.values(decimal)[role == "upper"]
    rows = unread & ~np.isnan(values[labels.codes])
    column.replace(rows, values[labels.codes[rows]])


def _read_labels(scan: Scan, kept: Mask, decimal: str | None) -> bool:
    column, labels = scan.numbers["amount"], scan.as_labels("amount")
    rows = column.rows(Kind.BAND)
    codes = np.unique(labels.codes[rows]).tolist()
    bands = {code: band for code in codes if (band := band_of(labels.names[code]))}
    edges = np.full((len(labels.names), 2), np.nan)
    edges[list(bands)] = _edges(list(bands.values()), decimal)
    lower, upper = edges[labels.codes[rows]].T
    exact = column.values[kept & ~np.isnan(column.values)]
    has_counts = "weight" in scan.numbers
    if np.count_nonzero(rows & kept) < min(_FEWEST_LABELS, exact.size) and not has_counts:
        is_at_an_end = (lower == 0) & (upper <= exact.min())
        is_at_an_end |= np.isinf(upper) & (lower >= exact.max())
        if not is_at_an_end.all():
            return False
    for side in ("low", "high"):
        if has_counts and len(bands) > 2 and not any(getattr(b, side) for b in bands.values()):
            raise InputError(
                f"Every band in {column.name!r} has only one edge, so the counts may be running "
                "totals. Give each band both edges, as in 1,000 - 5,000, and its own count."
            )
    if (backwards := np.flatnonzero(rows)[(upper < lower) & kept[rows]]).size:
        raise InputError(
            f"The band {scan.cite('amount', backwards[0])} is the wrong way round. Put its lower "
            "edge first."
        )
    scan.numbers["upper"] = ends = NumberColumn(column.name, "upper")
    ends.values, ends.codes = column.values.copy(), np.zeros_like(column.codes)
    ends.forms[Form(Kind.STORED)] = 0
    ends.values[rows] = upper
    column.replace(rows, lower)
    return True


def _edges(bands: list[Band], decimal: str | None) -> list[tuple[float, float]]:
    """What the labels say when they are read together."""
    written = [edge for band in bands for edge in band if edge]
    marks = {edge.form.mark for edge in written if edge.form.kind is Kind.CLEAR} - {""}
    marks |= {e.form.mark for e in written if e.form.kind is Kind.DOUBTFUL and e.value(None) < 1}
    decimal = decimal or (marks.pop() if len(marks) == 1 else None)
    edges = [band.values(decimal) for band in bands]
    # In "5-10k" the k may be meant for both edges, but not in "500-1k" or a first band "1-10k".
    shared = {
        i: low
        for i, band in enumerate(bands)
        if band.low and band.high and band.high.power and not band.low.power
        if (low := band.low._replace(power=band.high.power).value(decimal)) < edges[i][1]
    }
    lowest_end = min(high for _, high in edges)
    if any(low >= lowest_end for low in shared.values()):
        edges = [(shared.get(i, low), high) for i, (low, high) in enumerate(edges)]
    return edges


def _close_gaps(lower: NumberColumn, upper: NumberColumn, kept: Mask) -> list[str]:
    """Bands such as "0 - 1,000" and "1,001 - 5,000" meet at the rounder of their two edges."""
    ends = np.where(np.isnan(upper.values), np.inf, upper.values)
    rows = kept & (lower.values < ends)
    starts = np.unique(lower.values[rows])
    if not 1 < starts.size <= _MOST_BANDS:
        return []
    finite = np.unique(ends[rows & np.isfinite(ends)])
    if finite.size not in (starts.size - 1, starts.size):
        return []
    pairs = list(zip(finite.tolist(), starts[1:].tolist(), strict=False))
    gaps = [float(f"{start - end:.6g}") for end, start in pairs]
    if min(gaps) < 0:
        return []
    is_habit = len(gaps) > 1 and all(a == b for a, b in pairwise(gaps))
    is_habit = is_habit and gaps[0] < np.diff(starts).min() / 2
    closed = [
        (end, start)
        for (end, start), gap in zip(pairs, gaps, strict=True)
        if gap and math.log10(gap).is_integer() and (is_habit or gap <= min(1, 0.05 * start))
    ]
    for end, start in closed:
        if len(f"{start:.12g}".strip("0.")) < len(f"{end:.12g}".strip("0.")):
            upper.values[rows & (ends == end)] = start
        else:
            lower.values[rows & (lower.values == start)] = end
    if closed and math.isclose(starts[0], closed[0][1] - closed[0][0], rel_tol=1e-6):
        lower.values[rows & (lower.values == starts[0])] = 0.0  # "1 - 1,000"
    return [
        f"Bands that end at {end:,.12g} and start at {start:,.12g} were taken to meet, and so on."
        for end, start in closed[:1]
    ]
