"""Notice a table of bands, and tell its counts of claims from its sums of money."""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from lossframe._claims.reading import words
from lossframe._claims.reading.band_labels import Side, band_of, edge_of, side_named
from lossframe._claims.reading.band_sets import Span, bands_of, edges_of, ladder
from lossframe._claims.reading.choice import are_codes
from lossframe._claims.reading.kinds import is_blank, is_number
from lossframe._claims.reading.table import Cell, Layout, SourceTable, cell_at, shown
from lossframe._errors import InputError

_BAND_WORDS = words.vocabulary(
    "band bands range interval bracket bucket bin layer class group category klasse tranche"
)
_EDGE_WORDS = words.vocabulary("from to lower upper low high min max left right von bis")
_COUNT_WORDS = words.vocabulary("n no num number of total claim losses payments")
_SHARE = re.compile(r"%|\b(percent\w*|pct|share)\b", re.I)
_DERIVED = re.compile(rf"{_SHARE.pattern}|\b(cum\w*|running|average|avg|mean)\b", re.I)
_SIZE_WORDS = words.vocabulary("size band bands range interval bracket bucket bin")
_MOST_RIVALS = 4  # each is tried against every other column, which must not take a wide file ages


@dataclass(frozen=True)
class Bands:
    """The columns of a table of bands, and the edges in its first rows."""

    lower: int  # or the column of labels
    upper: int | None
    edges: dict[int, Span]  # by row
    lone_edge: Side | None = None  # where `lower` holds figures, and there is no other edge
    is_ladder: bool = False  # whether each band has an edge from its neighbour
    is_plain: bool = True  # False where names or a heading had to be interpreted


class BandFinder:
    def __init__(
        self, table: SourceTable, layout: Layout, taken: set[int | None], weight: int | None
    ) -> None:
        self._names, self._body = layout.names, table.head[layout.start :]
        self._free = [column for column in range(len(layout.names)) if column not in taken]
        self._weight = weight
        self._figures: dict[Cell, float] = {}

    def named(self, column: int | None, upper: int | None) -> Bands | None:
        """The bands in columns that the user named. A lower edge is sought left of an upper."""
        if upper is None:
            return None if column is None else self._headed(column) or self._labelled(column)
        if column is not None:
            return self._between(column, upper)
        if self._may_start_bands(upper - 1, upper):
            return self._between(upper - 1, upper)
        bands = self._one_edge(upper, "high")
        return bands if bands and self._others(bands) == self._counts(bands) else None

    def unnamed(self) -> Bands | None:
        """Bands of claim sizes, unless the table also lists each claim's own amount."""
        found = [bands for bands in self._of_sizes() if not self._lists_amounts(bands)]
        if len(found) > 1:
            rivals = " or ".join(repr(self._names[bands.lower]) for bands in found)
            raise InputError(f"The bands may be in {rivals}. Choose one with --column.")
        return found[0] if found else None

    def counts(self, bands: Bands) -> int | None:
        """The column that says how many claims each band holds; None if each row is one."""
        found = self._counts(bands)
        if len(found) > 1:
            rivals = " or ".join(repr(self._names[column]) for column in found[:30])
            raise InputError(f"The counts of claims may be in {rivals}. Choose one with --weight.")
        others = [column for column in self._others(bands) if not self._is_key(column, bands)]
        if not found and others and self._is_summary(bands):
            raise InputError(
                f"{self._names[bands.lower]!r} holds bands, but {self._names[others[0]]!r} does "
                "not look like the number of claims in each. Name the counts with --weight; a "
                "band's total or average cannot be fitted. If each row is one claim, add --column."
            )
        return found[0] if found else None

    def check_amounts(self, column: int) -> list[str]:
        """Refuse a column that sums up each band's claims, and warn of one that is an edge."""
        for bands in self._of_sizes():
            name = self._names[column]
            if column == bands.lower and bands.upper is not None:
                upper = self._names[bands.upper]
                return [f"{name!r} seems to start bands. If so, add --upper '{upper}'."]
            if column in self._others(bands) and not self._lie_within(column, bands):
                is_total = any(self._lie_within(column, bands, c) for c in self._counts(bands))
                is_table = self._is_summary(bands) and len(bands.edges) > 2
                fault = (
                    f"{name!r} seems to hold a count or a total of each band, not amounts of "
                    f"claims. Leave out --column, to fit {self._names[bands.lower]!r}."
                )
                if is_total or (is_table and words.names_an_amount(self._names[bands.lower])):
                    raise InputError(fault)
                if is_table:
                    return [fault]
        return []

    def check_not_counts(self, column: int) -> None:
        """Counts are the only figures left where the labels of their bands cannot be read."""
        figures = (self._figure(row, column) for row in range(len(self._body)))
        if not words.names_a_count(self._names[column]) or any(x % 1 > 0 for x in figures):
            return
        for other in self._free:
            name, labels = self._names[other], [cell_at(row, other) for row in self._body]
            labels = [label for label in labels if not is_blank(label)]
            has_ranges = sum(len(re.findall(r"\d+", text)) for text in _texts(labels)) > len(labels)
            hints = (_SIZE_WORDS | _BAND_WORDS if has_ranges else _SIZE_WORDS) & {
                *words.words(name)
            }
            is_band = other != column and hints and self._may_be_sizes(other)
            if is_band and len(set(labels)) == len(labels) > 1:
                raise InputError(
                    f"{self._names[column]!r} seems to count the claims in each {name!r}, but "
                    "those bands cannot be read. Write them as in 1,000 - 5,000 and over 5,000; "
                    f"or, if it holds amounts, add --column '{self._names[column]}'."
                )

    def _of_sizes(self) -> list[Bands]:
        columns = list(filter(self._may_be_sizes, self._free))
        found = [b for c in columns if (b := self._headed(c) or self._labelled(c))]
        found = self._likeliest([bands for bands in found if self._look_like_sizes(bands)])
        return [b for b in found if b.is_plain or self._hold_the_money(b)] or self._chained(columns)

    def _likeliest(self, found: list[Bands]) -> list[Bands]:
        def is_unnamed(bands: Bands) -> bool:
            name = self._names[bands.lower]
            hints = (_SIZE_WORDS | _EDGE_WORDS).intersection(words.words(name))
            return not (hints or words.names_an_amount(name))

        return sorted(sorted(found, key=is_unnamed)[:_MOST_RIVALS], key=lambda b: b.lower)

    def _hold_the_money(self, bands: Bands) -> bool:
        """Whether the bands are of money, unlike bands of mileage beside the cost of claims."""
        counts = self._counts(bands) if self._weight is None else [self._weight]
        others = [c for c in self._others(bands) if c not in counts and not self._is_key(c, bands)]
        money = [c for c in others if words.names_an_amount(self._names[c])] or others * (
            not counts
        )
        return not money or any(
            self._lie_within(column, bands, per) for column in money for per in (None, *counts[:2])
        )

    def _cell(self, row: int, column: int) -> Cell:
        return cell_at(self._body[row], column)

    def _figure(self, row: int, column: int) -> float:
        if not isinstance(cell := self._cell(row, column), str):
            return cell
        if cell not in self._figures:
            self._figures[cell] = edge.value(None) if (edge := edge_of(cell)) else math.nan
        return self._figures[cell]

    def _labelled(self, column: int) -> Bands | None:
        cells = [self._cell(row, column) for row in range(len(self._body))]
        if not bands_of(_texts(cells[:8] + cells[-8:])):
            return None
        bands = bands_of(_texts(cells))
        spans: dict[Cell, Span] = dict(zip(bands, edges_of(bands.values(), None), strict=True))
        edges = {row: spans[cell] for row, cell in enumerate(cells) if cell in spans}
        exact = {row: (x, x) for row in range(len(cells)) if (x := self._figure(row, column)) >= 0}
        filled = sum(not is_blank(cell) for cell in cells)
        if not edges or 2 * len(edges | exact) <= filled:
            return None
        return _completed(column, exact | edges, None, is_plain=all(map(band_of, bands)))

    def _headed(self, column: int) -> Bands | None:
        """Figures under "Up to" or "From". Excel's histograms have bins, and end with "More"."""
        name, last = self._names[column], self._cell(-1, column)
        side = "high" if (name, last) == ("Bin", "More") else side_named(name)
        others = (words.words(other) for other in self._names if other != name)
        if side is None or any(map(_EDGE_WORDS.intersection, others)):
            return None
        return self._one_edge(column, side) if self._may_be_sizes(column) else None

    def _one_edge(self, column: int, side: Side) -> Bands | None:
        """Unlike a column of policy limits, it has each figure equally often, and has counts."""
        figures = {r: x for r in range(len(self._body)) if (x := self._figure(r, column)) >= 0}
        repeats = Counter(figures.values())
        if len(repeats) < 3 or len(set(repeats.values())) > 1:
            return None
        if are_codes([shown(figure) for figure in repeats], counts=True):
            return None
        edges = {r: (0.0, x) if side == "high" else (x, math.inf) for r, x in figures.items()}
        bands = _completed(column, edges, side, is_plain=False)
        is_counted = self._weight is not None or self._counts(bands)
        return bands if is_counted and self._hold_the_money(bands) else None

    def _between(self, lower: int, upper: int) -> Bands:
        edges = {}
        for row in range(len(self._body)):
            low, high = self._figure(row, lower), self._figure(row, upper)
            if low >= 0 or high >= 0:
                edges[row] = (low if low >= 0 else 0.0, high if high >= 0 else math.inf)
        return Bands(lower, upper, edges)

    def _may_start_bands(self, lower: int, upper: int) -> bool:
        if lower not in self._free:
            return False
        has_figures = any(self._figure(row, lower) >= 0 for row in range(len(self._body)))
        is_edge = not _EDGE_WORDS.isdisjoint(words.words(self._names[lower]))
        return has_figures and (is_edge or self._is_chain(lower, upper))

    def _is_chain(self, lower: int, upper: int) -> bool:
        """Whether most rows start where the row above or below them ends."""
        rows = range(min(len(self._body), 12))
        pairs = [(self._figure(row, lower), self._figure(row, upper)) for row in rows]
        links = sum(
            0 <= after[0] - before[1] <= 1
            and before[1] - before[0] > 1e-9 + after[0] - before[1]
            and not (after[1] <= after[0] <= 1)  # or else two columns of 0 and 1 would pass
            for above, below in pairwise(pairs)
            for before, after in ((above, below), (below, above))
        )
        is_edge = not _EDGE_WORDS.isdisjoint(words.words(self._names[lower]))
        return links >= max(1 if is_edge else 2, (len(pairs) - 2) / 2)

    def _chained(self, columns: list[int]) -> list[Bands]:
        """Opening and closing balances also form a chain, but have no counts beside them."""
        found = [
            self._between(lower, lower + 1)
            for lower in sorted({column - 1 for column in self._free}.intersection(columns))
            if self._is_chain(lower, lower + 1)
        ]
        return [
            bands
            for bands in self._likeliest(found)
            if _EDGE_WORDS.intersection(words.words(self._names[bands.lower]))
            or self._counts(bands)
        ]

    def _may_be_sizes(self, column: int) -> bool:
        """Whether a heading could mean sizes of claims: "Size band" could, and "Age band" not."""
        rest = [w for w in words.words(self._names[column]) if w not in _BAND_WORDS | _EDGE_WORDS]
        if _EDGE_WORDS.intersection(words.words(self._names[column])):
            rest = [word for word in rest if word != "limit"]
        return rest[:1] == ["column"] or not words.names_something_else(" ".join(rest))

    def _look_like_sizes(self, bands: Bands) -> bool:
        """Whether labels are sizes, unlike references such as 23-101 or periods such as
        2004-2005."""
        spans = sorted({(low, high) for low, high in bands.edges.values() if low != high})
        if all(1900 < low < high < 2100 for low, high in spans):
            return False
        name = self._names[bands.lower]
        if words.names_an_amount(name) or _BAND_WORDS.intersection(words.words(name)):
            return True
        rising = [(low, high) for low, high in spans if low < high]
        apart = sum(below[1] <= above[0] for below, above in pairwise(rising))
        return 2 * (apart + 1) > len(spans)

    def _is_summary(self, bands: Bands) -> bool:
        """Whether the bands are each listed once and do not overlap, as claims' own would."""
        ordered = sorted(bands.edges.values())
        return len(ordered) > 1 and all(a[1] <= b[0] and a != b for a, b in pairwise(ordered))

    def _others(self, bands: Bands) -> list[int]:
        """The other columns that hold figures."""
        return [
            column
            for column in self._free
            if column not in (bands.lower, bands.upper)
            and 2 * sum(self._figure(row, column) >= 0 for row in bands.edges) >= len(bands.edges)
        ]

    def _is_key(self, column: int, bands: Bands) -> bool:
        name = self._names[column]
        figures = [shown(self._cell(row, column)) for row in bands.edges]
        if words.names_a_count(name):
            return len(figures) > 4 and are_codes(figures, counts=False)
        return words.names_something_else(name) or are_codes(figures, counts=False)

    def _lie_within(self, column: int, bands: Bands, per: int | None = None) -> bool:
        inside = []
        for row, (low, high) in bands.edges.items():
            count = 1.0 if per is None else self._figure(row, per)
            if count > 0 and (figure := self._figure(row, column)) > 0:
                inside.append(0.99 * low - 1 <= figure / count <= 1.01 * high + 1)
        return sum(inside) > 0.8 * len(inside)

    def _lists_amounts(self, bands: Bands) -> bool:
        counts = self._counts(bands) if self._weight is None else [self._weight]
        money = [c for c in self._others(bands) if c not in counts and not self._is_key(c, bands)]
        if not money or all(low == high for low, high in list(bands.edges.values())[1:-1]):
            return False
        if any(self._figure(row, column) > 1 for column in counts for row in bands.edges):
            is_named = words.names_an_amount(self._names[bands.lower])
            adds_up = any(self._lie_within(c, bands, per) for c in money for per in counts)
            return not (is_named or adds_up or self._is_summary(bands))
        if any(self._lie_within(column, bands) for column in money):
            return True
        return not self._is_summary(bands)

    def _counts(self, bands: Bands) -> list[int]:
        """None where each row is a claim, whatever else it counts."""
        spans = sorted({span for span in bands.edges.values() if span[0] < span[1]})
        overlaps = sum(below[1] > above[0] for below, above in pairwise(spans))
        is_listing = any(words.names_claim_numbers(self._names[c]) for c in self._free)
        if is_listing and not self._is_summary(bands):
            return []
        named, unnamed, running, like_sums = [], [], [], set()
        is_summary = self._is_summary(bands)
        for column in self._others(bands):
            name = self._names[column]
            figures = {r: x for r in bands.edges if (x := self._figure(r, column)) >= 0}
            if bands.is_ladder and words.names_running_totals(name):
                is_share = _SHARE.search(name) or not all(x.is_integer() for x in figures.values())
                is_money = words.names_an_amount(name) and "number" not in words.words(name)
                running += [column] * (not is_share and not is_money)
                continue
            if _DERIVED.search(name.replace("_", " ")) or self._is_key(column, bands):
                continue
            if all(x >= bands.edges[row][0] for row, x in figures.items() if x):
                like_sums.add(column)
            if words.names_a_count(name):
                # Beside intervals of all sorts, "Prior claims" is more likely a trait of each.
                is_plain = set(words.words(name)) <= words.COUNT | _COUNT_WORDS
                named += [column] * (is_plain or not overlaps)
            elif column not in like_sums and all(x.is_integer() for x in figures.values()):
                is_money = words.names_an_amount(name) and words.words(name) != ["losses"]
                unnamed += [column] * (not is_money and is_summary)
        return (
            [column for column in named if column not in like_sums] or unnamed or named or running
        )


def _texts(cells: list[Cell]) -> set[str]:
    return {c for c in set(cells) if isinstance(c, str) and (not is_number(c) or "+" in c)}


def _completed(column: int, edges: dict[int, Span], side: Side | None, is_plain: bool) -> Bands:
    joined = ladder(set(edges.values()), has_counts=True)
    own = {row: joined.get(span, span) for row, span in edges.items()}
    return Bands(column, None, own, side, bool(joined), is_plain)
