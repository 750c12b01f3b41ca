"""The design matrix, which has one entry in each row for each term and is never made dense."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.factors import Column, missing_in
from lossframe._claims.segments import Labels, label_key
from lossframe._errors import InputError, suggestion
from lossframe._native import core
from lossframe._numbers import first_few
from lossframe._records.factors import Level, Part, Term
from lossframe._typing import Array, Mask

Rows = Mask | NDArray[np.intp] | slice


@dataclass(frozen=True)
class Design:
    """A design matrix with a column for every level, bases included, and no constant.

    `places` has a row for each term, with the column of each entry. Those of the last terms are
    `values`, and the rest 1.
    """

    places: NDArray[np.uint16]
    values: Array
    size: int

    def times(self, coefficients: Array) -> Array:
        return core.design_times(*self._entries, np.ascontiguousarray(coefficients))

    def sums(self, weights: Array) -> Array:
        """`weights` @ X, for one set of weights or a row of each."""
        found = core.design_sums(*self._entries, self.size, _contiguous(np.atleast_2d(weights)))
        return found if weights.ndim == 2 else found[0]

    def gram(self, weights: Array) -> Array:
        return core.design_gram(*self._entries, self.size, _contiguous(weights))

    def tallies(self, weights: Array) -> Array:
        """The weight of the rows that have an entry in each column, whatever its value."""
        return self._pattern.sums(weights)

    def flags(self, columns: Mask) -> Mask:
        """The rows that have an entry in any of some columns."""
        if not columns.any():
            return np.zeros(self.places.shape[1], dtype=bool)
        return self._pattern.times(columns.astype(float)) > 0

    def subset(self, rows: Rows) -> Design:
        return Design(
            _contiguous(self.places[:, rows]), _contiguous(self.values[:, rows]), self.size
        )

    @property
    def _pattern(self) -> Design:
        return Design(self.places, self.values[:0], self.size)

    @property
    def _entries(self) -> tuple[NDArray[np.uint16], Array]:
        return _contiguous(self.places), _contiguous(self.values)


def _contiguous(array: Any) -> Any:
    return np.require(array, requirements=["C", "A"])


def levels_of(terms: Sequence[Term]) -> list[tuple[Term, Level]]:
    """What each column is for."""
    return [(term, level) for term in terms for level in term.levels]


def parts_of(terms: Sequence[Term]) -> list[Part]:
    """The parts of the terms, each once, though several terms may share one."""
    return list({part.name: part for term in terms for part in term.parts}.values())


def spans_of(terms: Sequence[Term]) -> list[slice]:
    """The columns of each term."""
    ends = np.cumsum([0, *(len(term.levels) for term in terms)]).tolist()
    return list(map(slice, ends[:-1], ends[1:]))


def column_name(term: Term, level: Level) -> str:
    return f"{term.name}={level.label}" if level.codes else term.name


def design_of(
    terms: Sequence[Term], columns: Mapping[str, Column], rows: int
) -> tuple[Design, Mask]:
    """The design matrix, and the rows that lack a factor, whose entries mean nothing.

    A level that the terms do not have is an error.
    """
    missing = np.zeros(rows, dtype=bool)
    for column in columns.values():
        missing |= missing_in(column)
    places = np.empty((len(terms), rows), dtype=np.uint16)
    values = np.ones((sum(term.is_numeric for term in terms), rows))
    spans = spans_of(terms)
    in_order = sorted(range(len(terms)), key=lambda t: terms[t].is_numeric)
    for entry, t in enumerate(in_order):
        places[entry] = _cells(terms[t], columns, missing)
        places[entry] += spans[t].start
        for part in terms[t].parts:
            if not isinstance(column := columns[part.name], Labels):
                values[entry - len(terms)] *= column - part.origin
    values[:, np.flatnonzero(missing)] = 0.0
    return Design(places, values, len(levels_of(terms))), missing


def _cells(term: Term, columns: Mapping[str, Column], missing: Mask) -> Any:
    """Each row's place among the levels of a term."""
    parts = [part for part in term.parts if part.has_levels]
    codes = [codes_in(part, columns[part.name]) for part in parts]
    if len(parts) < 2:
        return codes[0] if codes else 0
    sizes = [len(part.levels) for part in parts]
    known = np.ravel_multi_index(tuple(np.array([one.codes for one in term.levels]).T), sizes)
    cells = np.ravel_multi_index(tuple(codes), sizes)
    places: NDArray[np.intp] = np.minimum(known.searchsorted(cells), known.size - 1)
    if (unseen := (known[places] != cells) & ~missing).any():
        row = int(unseen.argmax())
        label = ":".join(part.levels[own[row]] for part, own in zip(parts, codes, strict=True))
        raise InputError(
            f"The claims that were fitted have no {term.name} of {label!r}, so it has no "
            "relativity. Fit without that interaction, or leave such risks out."
        )
    return places


def codes_in(part: Part, column: Column) -> NDArray[np.int32]:
    """Each row's place among the levels of a part; 0 where it has none."""
    assert isinstance(column, Labels)
    if column.names == part.levels:
        return np.maximum(column.codes, 0)
    place_of = {label_key(level): place for place, level in enumerate(part.levels)}
    places = np.array([*(place_of.get(label_key(name), -1) for name in column.names), 0])
    codes: NDArray[np.int32] = places.astype(np.int32)[column.codes]
    if codes.min(initial=0) < 0:
        unseen = [column.names[code] for code in np.unique(column.codes[codes < 0])]
        hint = suggestion(unseen[0], part.levels) or f" It has {first_few(part.levels, 12)}."
        raise InputError(
            f"The claims that were fitted have no {part.name} of "
            f"{first_few(list(map(repr, unseen)))}, so there is no relativity for it.{hint}"
        )
    return codes
