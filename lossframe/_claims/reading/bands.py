"""The edges of each row's band, from a column of labels or from two columns of edges."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from lossframe._claims.reading.band_labels import band_of, edge_of
from lossframe._claims.reading.band_sets import bands_of, edges_of
from lossframe._claims.reading.money import CellKind, Form
from lossframe._claims.reading.numbers import NumberColumn
from lossframe._claims.reading.roles import Role
from lossframe._claims.reading.scan import Scan
from lossframe._errors import InputError
from lossframe._typing import Mask

MOST_BANDS = 1000  # in a table whose gaps are closed; beyond it, each claim has its own
_FEWEST_LABELS = 3  # among exact amounts; one or two may be slips of the hand


def read_bands(scan: Scan, kept: Mask, decimal: str | None) -> list[str]:
    """Put each row's edges in `scan.numbers`, as its amount and its upper edge. Returns notes."""
    notes, has_labels = [], scan.plan.has_bands or scan.amounts.has(CellKind.BAND)
    if scan.is_banded:
        for role in (Role.AMOUNT, Role.UPPER):
            _read_short_edges(scan, role, decimal)
    elif has_labels and _read_labels(scan, kept, decimal):
        notes.append(f"{scan.amounts.name!r} was read as bands.")
    else:
        return []
    lower, upper = scan.amounts, scan.numbers[Role.UPPER]
    if scan.plan.lone_edge:  # one column was read as both edges
        figures = lower.values == upper.values
        if scan.plan.lone_edge == "high":
            lower.rewrite(figures, Form(CellKind.MISSING))
        else:
            upper.values[figures] = np.inf
    lower.values[lower.rows(CellKind.MISSING) & ~np.isnan(upper.values)] = 0.0
    return notes + close_gaps(lower, upper, kept)


def _read_short_edges(scan: Scan, role: Role, decimal: str | None) -> None:
    """Edges such as "5k", and a first or last edge such as "over 1m"."""
    column = scan.numbers[role]
    if not column.has(CellKind.TEXT) and not column.has(CellKind.BAND):
        return
    labels, unread = scan.as_labels(role), column.rows(CellKind.TEXT, CellKind.BAND)
    values = np.full(len(labels.names), np.nan)
    for code in np.unique(labels.codes[unread]).tolist():
        band = band_of(labels.names[code])
        if edge := edge_of(labels.names[code]):
            values[code] = edge.value(decimal)
        elif band and None in band:
            values[code] = band.values(decimal)[role == Role.UPPER]
    rows = unread & ~np.isnan(values[labels.codes])
    column.replace(rows, values[labels.codes[rows]])


def _read_labels(scan: Scan, kept: Mask, decimal: str | None) -> bool:
    column, labels = scan.amounts, scan.as_labels(Role.AMOUNT)
    codes = np.unique(labels.codes[column.rows(CellKind.BAND, CellKind.TEXT)]).tolist()
    found = bands_of({labels.names[code] for code in codes})
    if not (
        bands := {code: found[name] for code in codes if (name := labels.names[code]) in found}
    ):
        return False
    edges = np.full((len(labels.names), 2), np.nan)
    edges[list(bands)] = edges_of(bands.values(), decimal)
    rows = ~np.isnan(edges[labels.codes, 0])
    lower, upper = edges[labels.codes[rows]].T
    exact = column.values[kept & ~np.isnan(column.values)]
    has_counts = Role.WEIGHT in scan.numbers
    if np.count_nonzero(rows & kept) < min(_FEWEST_LABELS, exact.size) and not has_counts:
        is_at_an_end = (lower == 0) & (upper <= exact.min())
        is_at_an_end |= np.isinf(upper) & (lower >= exact.max())
        if not is_at_an_end.all():
            return False
    if (backwards := np.flatnonzero(rows)[(upper < lower) & kept[rows]]).size:
        raise InputError(
            f"The band {scan.cite(Role.AMOUNT, backwards[0])} is the wrong way round. Put its "
            "lower edge first."
        )
    scan.numbers[Role.UPPER] = ends = NumberColumn(column.name, Role.UPPER)
    ends.values, ends.codes = column.values.copy(), np.zeros_like(column.codes)
    ends.forms[Form(CellKind.STORED)] = 0
    ends.values[rows] = upper
    forms = {
        c: Form(CellKind.STORED if b.low else CellKind.MISSING, "", b.currency)
        for c, b in bands.items()
    }
    for form in dict.fromkeys(forms.values()):
        column.rewrite(np.isin(labels.codes, [c for c in forms if forms[c] == form]), form)
    column.values[rows] = lower
    return True


def close_gaps(lower: NumberColumn, upper: NumberColumn, kept: Mask) -> list[str]:
    """Bands such as "0 - 1,000" and "1,001 - 5,000" meet at the rounder of their two edges."""
    ends = np.where(np.isnan(upper.values), np.inf, upper.values)
    rows = kept & (lower.values < ends)
    starts = np.unique(lower.values[rows])
    if not 1 < starts.size <= MOST_BANDS:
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
