"""From a broker's limit profile to groups of like risks."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from lossframe._amounts import short
from lossframe._claims.groups import pooled
from lossframe._claims.reading.layout import layout_of
from lossframe._claims.reading.opening import contents_of, sheet_named
from lossframe._claims.reading.profile.cells import ProfileCells
from lossframe._claims.reading.profile.headings import (
    ROLES,
    about_the_headings,
    names_a_limit,
    roles_in,
)
from lossframe._claims.reading.profile.sizes import MOST_BANDS, Sizes
from lossframe._claims.reading.side_tables.reference import SHEET, TableReference, reference_to
from lossframe._claims.reading.source import Source
from lossframe._claims.reading.table import Layout, SourceTable, shown
from lossframe._errors import InputError
from lossframe._numbers import counted, first_few
from lossframe._records.policies import Band, Profile
from lossframe._typing import Array, Codes, Mask

_STEPS, _MOST_GROUPS = (0.02, 0.1, 0.02, 1e-3), 3000  # Limit, attachment, sum insured and band


def read_profile(source: Any, flag: str) -> Profile:
    """`source` is a file, whose name may end in the roles of its headings, or a frame."""
    try:
        reference = reference_to(source, ROLES)
        with _table_of(reference) as (table, layout, places):
            above = table.head[: max(layout.start - 1, 0)]
            titles = " ".join([*(shown(cell) for row in above for cell in row), layout.units])
            return _profile(ProfileCells(table, layout, places), layout, places, reference, titles)
    except InputError as error:
        raise InputError(f"In the table of {flag}: {error.message}") from None


@contextmanager
def _table_of(reference: TableReference) -> Iterator[tuple[SourceTable, Layout, dict[str, int]]]:
    def placed(table: SourceTable) -> tuple[SourceTable, Layout, dict[str, int]]:
        layout = layout_of(table, [one for role, one in reference.roles.items() if role != SHEET])
        return table, layout, roles_in(table, layout, reference)

    if hasattr(reference.source, "columns"):
        from lossframe._claims.reading.frames import frame_of

        yield placed(frame_of(reference.source))
        return
    with contents_of(Source(reference.source), None, None) as contents:
        if isinstance(contents, SourceTable):
            yield placed(contents)
            return
        sheet, found, refusals = reference.roles.get(SHEET), {}, []
        for name in [sheet_named(sheet, contents.names)] if sheet else contents.visible:
            try:
                found[name] = placed(contents.sheet(name))
            except InputError as error:
                refusals.append(error)
        if len(found) > 1:
            advice = reference.settled_by(*((SHEET, name) for name in list(found)[:6]))
            raise InputError(f"Several sheets could be the profile. {advice}")
        if not found:
            raise refusals[0] if refusals else InputError("It has no sheet of cells.")
        yield from found.values()


def _profile(
    cells: ProfileCells,
    layout: Layout,
    places: dict[str, int],
    reference: TableReference,
    titles: str,
) -> Profile:
    figures, premium = cells.figures, cells.figures["premium"]
    rows = cells.rows & (premium > 0)
    for role, column in figures.items():
        if (is_negative := rows & (column < 0)).any():
            raise cells.refusal(
                is_negative, f"has a negative {role.replace('_', ' ')}. Correct it."
            )
    if not rows.any():
        raise InputError("No row has a premium.")
    sizes = Sizes(cells, rows, {role: layout.names[at] for role, at in places.items()}, reference)
    size, attachment = sizes.values, np.nan_to_num(figures.get("attachment", np.zeros(rows.size)))
    limit = np.where(figures["limit"] > 0, figures["limit"], size) if "limit" in figures else size
    # A sum insured includes the deductible, while a limit stands above its attachment.
    value = size + attachment if names_a_limit(sizes.heading) else size
    unused = [name for at, name in enumerate(layout.names) if at not in places.values()]

    is_short = np.count_nonzero(rows) <= MOST_BANDS
    band, labels = (_own_bands if is_short else _round_bands)(cells, rows, size)
    columns: list[Array] = [limit[rows], attachment[rows], value[rows], (band + 1).astype(float)]
    group, premiums = np.arange(band.size), premium[rows]
    if not is_short:
        group, columns = pooled(columns, _STEPS, premiums, _MOST_GROUPS)
    risks = np.nan_to_num(figures["risks"][rows]) if "risks" in figures else None
    risks = np.ones(band.size) if risks is None and not is_short else risks
    counts = [None] * len(labels) if risks is None else np.bincount(band, risks).tolist()
    is_bare = cells.rows & ~rows & ((size > 0) | (premium < 0))
    return Profile(
        columns[0].tolist(),
        columns[1].tolist(),
        columns[2].tolist(),
        np.bincount(group, premiums).tolist(),
        (columns[3] - 1).round().astype(int).tolist(),
        list(map(Band, labels, counts, np.bincount(band, premiums).tolist())),
        _note(cells, layout, places, unused, int(is_bare.sum())),
        sizes.doubts + about_the_headings(unused, titles),
    )


def _own_bands(cells: ProfileCells, rows: Mask, size: Array) -> tuple[Codes, list[str]]:
    def label(row: int) -> str:
        if row in cells.labels:
            return cells.labels[row][:40]
        excess = cells.figures["attachment"][row] if "attachment" in cells.figures else 0
        return short(float(f"{size[row]:.3g}")) + (f" xs {short(excess)}" if excess > 0 else "")

    labels = list(map(label, np.flatnonzero(rows).tolist()))
    return np.arange(len(labels)), labels


def _round_bands(cells: ProfileCells, rows: Mask, size: Array) -> tuple[Codes, list[str]]:
    edges = np.append(np.outer(10.0 ** np.arange(-3, 15), [1, 2, 5]), math.inf)
    place = edges.searchsorted(size[rows])
    is_used = np.bincount(place) > 0
    labels = [f"up to {short(edge)}" for edge in edges[: is_used.size][is_used].tolist()]
    return (np.cumsum(is_used) - 1)[place], labels


def _note(
    cells: ProfileCells, layout: Layout, places: dict[str, int], unused: list[str], bare_rows: int
) -> str:
    used = [
        f"{layout.names[place]!r} as {role.replace('_', ' ')}"
        + f" (times {cells.units[role]:,.0f})" * (cells.units[role] > 1)
        for role, place in sorted(places.items(), key=lambda pair: pair[1])
    ]
    left = [counted(cells.totals, "total")] * bool(cells.totals)
    left += [f"{counted(bare_rows, 'row')} with no premium above 0"] * bool(bare_rows)
    note = f"The profile used {first_few(used, 10)}."
    note += f" It passed over {first_few(list(map(repr, unused)), 6)}." if unused else ""
    return note + f" It left out {' and '.join(left)}." * bool(left)
