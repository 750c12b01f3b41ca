"""Complete the bands that give one edge each, and tell their own counts from running totals.

"Up to 5,000: 553" may count the claims over the edge before it, or all the claims up to 5,000.
Running totals never fall as the bands widen, so one fall rules them out. Counts that only rise
could be either, and the heading or a total must settle it.
"""

from __future__ import annotations

from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.reading.band_labels import edge_of
from lossframe._claims.reading.band_sets import Span, ladder
from lossframe._claims.reading.bands import MOST_BANDS, close_gaps
from lossframe._claims.reading.money import CellKind
from lossframe._claims.reading.roles import Role
from lossframe._claims.reading.scan import Scan
from lossframe._claims.reading.table import cell_at, shown
from lossframe._claims.reading.words import names_running_totals
from lossframe._errors import InputError
from lossframe._typing import Array, Mask

_BOTH_EDGES = "Give each band both edges, as in 1,000 - 5,000, and its own count."
_SETTLE = (
    "If they are, put 'cumulative' in their heading. If not, add a row 'Total' with their sum, or "
    "give each band both edges, as in 1,000 - 5,000."
)


def complete_bands(scan: Scan, rows: Mask, totals: list[int]) -> list[str]:
    """Changes the edges and counts of `rows` in `scan.numbers`. Returns notes."""
    lower, upper, counts = scan.amounts, scan.numbers[Role.UPPER], scan.numbers.get(Role.WEIGHT)
    if scan.plan.lone_edge == "high" and counts:  # the last band has no edge, or reads "More"
        endless = rows & upper.rows(CellKind.MISSING) & (counts.values > 0)
        lower.replace(endless, np.fmax.reduce(upper.values[rows], initial=0))
    at = np.flatnonzero(rows & ~np.isnan(lower.values))
    ends = np.nan_to_num(upper.values[at], nan=np.inf, posinf=np.inf)
    if np.count_nonzero((lower.values[at] == 0) | (ends == np.inf)) < 2:
        return []
    # Complex numbers sort as pairs do, and far faster than the rows of a matrix.
    found, places = np.unique(
        np.c_[lower.values[at], ends].view(complex)[:, 0], return_inverse=True
    )
    if found.size > MOST_BANDS:
        return []
    spans = [(span.real, span.imag) for span in found.tolist()]
    if counts and (counts.values[at] == 1).all():
        counts = None  # each row is one claim
    # In two columns of edges, a blank more likely marks a censored claim.
    has_two_columns = Role.UPPER in scan.plan.numbers and not scan.plan.lone_edge
    if has_two_columns and not counts:
        return []
    if not (joined := ladder(spans, counts is not None)):
        if counts and not has_two_columns and _are_tangled(spans):
            _refuse(scan, "and some overlap, so it is unclear where each starts")
        return []
    notes, is_upwards = [], next(iter(joined))[0] == 0
    if counts:
        # The rungs of the ladder come first, narrowest to widest, and then the other bands.
        order = {span: rank for rank, span in enumerate(dict.fromkeys([*joined, *spans]))}
        ranks = np.array([order[span] for span in spans])[places]
        if _undo_running_totals(scan, at, ranks, len(joined), is_upwards, counts.values[totals]):
            notes.append(f"{counts.name!r} holds running totals, whose differences were taken.")
    from_zero = ends[(lower.values[at] == 0) & ~lower.rows(CellKind.MISSING)[at]]
    if not notes and np.unique(from_zero).size > 1:  # "0 - 5,000" beside "0 - 1,000" says so
        return []
    notes.append(f"Bands in {lower.name!r} that give one edge were taken to reach the next band.")
    edges = np.array([joined.get(span, span) for span in spans])
    lower.values[at], upper.values[at] = edges[places].T
    return notes + close_gaps(lower, upper, rows)


def _are_tangled(spans: list[Span]) -> bool:
    """Claims that are each known to be under or over a threshold have it on both sides."""
    ups = {high for low, high in spans if low == 0}
    overs = {low for low, high in spans if high == np.inf}
    are_most = 3 * (len(ups) + len(overs)) > 2 * len(spans) and len(ups) + len(overs) > 3
    return are_most and ups != overs and all(low < high for low, high in spans)


def _undo_running_totals(
    scan: Scan,
    at: NDArray[np.intp],
    ranks: NDArray[np.intp],
    rungs: int,
    is_upwards: bool,
    totals: Array,
) -> bool:
    """Whether the counts were running totals. `ranks` has the band of each row in `at`."""
    counts = scan.numbers[Role.WEIGHT]
    is_rung, own = ranks < rungs, counts.values[at]
    if not (tables := _tables(ranks[is_rung], rungs, is_closed=not is_rung.all())):
        _refuse(scan, "and they follow no one order, so it is unclear where each starts")
    steps = own.copy()
    for table in tables:
        rows = np.flatnonzero(is_rung)[table]
        rows = rows[~np.isnan(own[rows])]
        steps[rows] = np.diff(own[rows], prepend=0)

    def add_up(figures: Array) -> bool:
        return bool(np.isclose(totals, np.nansum(figures)).any())

    is_named, has_fall = names_running_totals(counts.name), (steps < 0).any()
    if not is_named and (has_fall or add_up(own) or np.nansum(own) in _accumulated(scan)):
        return False
    if has_fall:
        _refuse(scan, f"but the running totals in {counts.name!r} fall as the bands widen")
    if not is_named and not add_up(steps):
        _refuse(scan, f"so the counts in {counts.name!r} may be running totals", _SETTLE)
    widest, beyond = own[ranks == rungs - 1], own[~is_rung]
    if not add_up(steps) and (beyond >= widest.min()).any():
        # The total may run on into the last band: "Up to 100,000: 958", "Over 100,000: 1,000".
        if not (is_upwards and widest.size == beyond.size and (beyond >= widest).all()):
            _refuse(scan, f"and it is unclear which counts in {counts.name!r} are running totals")
        steps[~is_rung] -= widest
    if totals.size and not add_up(steps):
        _refuse(scan, f"and the running totals in {counts.name!r} do not reach the total")
    counts.values[at] = steps
    return True


def _accumulated(scan: Scan) -> set[float]:
    """The figures in other columns that are headed as running totals."""
    columns = [i for i, name in enumerate(scan.plan.layout.names) if names_running_totals(name)]
    cells = (cell_at(row, i) for row in scan.table.head[scan.plan.layout.start :] for i in columns)
    return {edge.value(None) for cell in cells if (edge := edge_of(shown(cell)))}


def _tables(ranks: NDArray[np.intp], rungs: int, is_closed: bool) -> list[NDArray[np.intp]]:
    """The rows of each class or year, from its narrowest band; none if they cannot be told."""
    rows = np.arange(ranks.size)
    for sign in (1, -1):  # one table below another, of which some may leave out empty bands
        runs = np.split(rows, np.flatnonzero(sign * np.diff(ranks) <= 0) + 1)
        if max(map(len, runs)) == rungs:
            return [run[::sign] for run in runs]
    # Bands in no order may belong to several scales, unless one last band closes them all.
    repeats = np.bincount(ranks)
    is_sorted = (np.diff(ranks) >= 0).all() or (np.diff(ranks) <= 0).all()
    if (repeats == repeats[0]).all() and (is_closed or is_sorted):
        return list(np.argsort(ranks, kind="stable").reshape(rungs, -1).T)
    return []


def _refuse(scan: Scan, fault: str, remedy: str = _BOTH_EDGES) -> NoReturn:
    name = scan.amounts.name
    raise InputError(f"The bands in {name!r} give one edge each, {fault}. {remedy}")
