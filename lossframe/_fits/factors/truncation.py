"""Which classes of risk had which deductibles and ceilings: a table for a result, and its use."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from lossframe._claims.factors import Column
from lossframe._claims.segments import Labels
from lossframe._claims.summary import mid_ranks
from lossframe._fits.factors.cells import RatedRows, cells_of, joint_codes
from lossframe._fits.factors.design import codes_in
from lossframe._records.factors import ClassTruncation, Part, Truncation, TruncationTable
from lossframe._typing import Array, Codes

_FEWEST_STRETCHES, _MOST_STRETCHES = 4, 50  # A number is cut into these.
_MOST_CLASSES, _FEWEST_CLAIMS = 400, 15  # The second is the mean for a class.
_MOST_IN_A_CLASS = 12


def truncation_table(
    rows: RatedRows, parts: Sequence[Part], columns: Mapping[str, Column]
) -> TruncationTable:
    """The classes are those of the factors that say something of the terms, alone or together."""
    edges = {p.name: [] if p.has_levels else _edges(np.asarray(columns[p.name])) for p in parts}
    codes = {part.name: _classes(part, columns[part.name], edges[part.name]) for part in parts}
    ranks = mid_ranks(rows.deductible, rows.risks) + mid_ranks(rows.ceiling, rows.risks) / 2
    claims = rows.risks.sum() ** 2 / (rows.risks**2 / rows.weight).sum()  # As if of equal weight
    spread = float(rows.risks @ ranks**2)

    def explained(classes: Codes) -> float:
        """The share of the variance of the ranks, less what so many classes explain by chance."""
        weights, sums = (np.bincount(classes, rows.risks * values) for values in (1.0, ranks))
        share = (sums**2 / np.maximum(weights, 1e-300)).sum() / spread if spread > 1e-9 else 0.0
        return float(share - 2 * classes.max() / claims)

    alone = {name: explained(joint_codes([own])) for name, own in codes.items()}
    chosen: list[str] = []
    classes = np.zeros(ranks.size, dtype=np.intp)
    for name in sorted(alone, key=lambda name: -alone[name]):
        finer = joint_codes([classes, codes[name]])
        has_room = not chosen or finer.max() < min(_MOST_CLASSES, claims / _FEWEST_CLAIMS)
        if has_room and (alone[name] > 0 or explained(finer) > explained(classes)):
            chosen, classes = [*chosen, name], finer
    order, found = np.argsort(classes, kind="stable"), []
    for own in np.split(order, np.flatnonzero(np.diff(classes[order])) + 1):
        key = [int(codes[name][own[0]]) for name in chosen]
        share = float(rows.risks[own].sum() / rows.risks.sum())
        terms = rows.deductible[own], rows.ceiling[own], rows.risks[own]
        cells = cells_of(np.zeros(own.size), *terms, _MOST_IN_A_CLASS)
        found += [ClassTruncation(c.deductible, c.ceiling, c.share * share, key) for c in cells]
    return TruncationTable(chosen, [edges[name] for name in chosen], found)


def truncations_of(
    table: TruncationTable, parts: Sequence[Part], columns: Mapping[str, Column], size: int
) -> tuple[Codes, list[list[Truncation]]]:
    """Each risk's class by the given `parts`, and each class's mix of deductibles and ceilings.

    A class that the claims never had takes the mix of a wider one.
    """
    by_name = {part.name: part for part in parts}
    places = [place for place, name in enumerate(table.parts) if name in by_name]
    codes = [
        _classes(by_name[table.parts[i]], columns[table.parts[i]], table.edges[i]) for i in places
    ]
    shares: dict[tuple[int, ...], dict[tuple[float, float], float]] = defaultdict(
        lambda: defaultdict(float)
    )
    for row in table.rows:
        key = tuple(row.classes[place] for place in places)
        for length in range(len(key) + 1):
            shares[key[:length]][row.deductible, row.ceiling] += row.share
    classes, mixes = joint_codes([np.zeros(size, dtype=np.intp), *codes]), []
    for first in np.unique(classes, return_index=True)[1].tolist():
        key = tuple(int(own[first]) for own in codes)
        while key not in shares:
            key = key[:-1]
        total = sum(shares[key].values())
        mixes.append([Truncation(*terms, share / total) for terms, share in shares[key].items()])
    return classes, mixes


def _classes(part: Part, column: Column, edges: list[float]) -> Codes:
    """Each row's level, or the stretch between `edges` that holds its number."""
    if isinstance(column, Labels):
        return codes_in(part, column).astype(np.intp)
    return np.searchsorted(edges, column)


def _edges(numbers: Array) -> list[float]:
    """An edge lies midway between two numbers, so that a new number joins the nearer stretch."""
    count = int(np.clip(math.sqrt(numbers.size) / 3, _FEWEST_STRETCHES, _MOST_STRETCHES))
    ends, distinct = (
        np.quantile(numbers, np.arange(1, count) / count, method="lower"),
        np.unique(numbers),
    )
    below = np.unique(distinct.searchsorted(ends))
    below = below[below < distinct.size - 1]
    return list(((distinct[below] + distinct[below + 1]) / 2).tolist())
