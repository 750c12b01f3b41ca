"""The levels of each term, and where each number is measured from, as a body of claims has them."""

from __future__ import annotations

import math

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from lossframe._claims.factors import Column, Factors
from lossframe._claims.segments import Labels
from lossframe._errors import InputError
from lossframe._fits.factors.design import codes_in
from lossframe._records.factors import Level, Part, Term
from lossframe._typing import Array

MOST_COLUMNS = 3000  # the information matrix has a cell for each pair
_ENOUGH_ROWS = 20_000  # which nearly always show every level
_NEAR_ZERO = 4.0  # standard deviations, within which a number is measured from 0


def terms_of(factors: Factors, weight: Array) -> list[Term]:
    """A term's parts come before it, so that an interaction adds only what they leave."""
    named = {part.name: part for term in factors.terms for part in term}
    parts = {name: _described(part, factors.columns[name], weight) for name, part in named.items()}
    by_names = {frozenset(part.name for part in term): term for term in factors.terms}
    terms = []
    for names, given in sorted(by_names.items(), key=lambda pair: len(pair[0])):
        # Moving an origin changes the model, unless the rest of the term can take up the shift.
        own = [
            parts[part.name]
            if len(names) == 1 or names - {part.name} in by_names
            else replace(parts[part.name], origin=0.0)
            for part in given
        ]
        terms.append(Term(":".join(part.name for part in own), own, _levels(own, factors)))
    if (size := sum(len(term.levels) for term in terms)) > MOST_COLUMNS:
        largest = max(terms, key=lambda term: len(term.levels))
        raise InputError(
            f"--factors makes {size:,} coefficients, and at most {MOST_COLUMNS:,} can be fitted. "
            f"{largest.name} has {len(largest.levels):,}: leave it out, or group its levels."
        )
    return terms


def holds(term: Term, other: Term) -> bool:
    """Whether a term has every part of another, as an interaction has its main effects."""
    return {part.name for part in other.parts} <= {part.name for part in term.parts}


def _described(part: Part, column: Column, weight: Array) -> Part:
    if isinstance(column, Labels):
        present: NDArray[np.integer] = np.unique(column.codes[:_ENOUGH_ROWS])
        if present.size < len(column.names):
            present = np.flatnonzero(np.bincount(column.codes))
        return replace(part, levels=[column.names[code] for code in present])
    least, most = float(column.min()), float(column.max())
    if not max(-least, most) < 1e100:
        raise InputError(f"--factors: {part.column!r} has numbers too large to use. Rescale it.")
    mean = float(weight @ column / weight.sum())
    spread = math.sqrt(weight @ (column - mean) ** 2 / weight.sum())
    origin = 0.0
    # From the year 0, a yearly trend would leave the family's scale with no meaning.
    if least == most:
        origin = least
    elif abs(mean) > _NEAR_ZERO * spread and part.form == "log":
        origin = math.log(_tidied(math.exp(mean), math.exp(mean) * min(spread, 1)))
    elif abs(mean) > _NEAR_ZERO * spread:
        origin = _tidied(mean, spread)
    return replace(part, origin=origin, least=least, most=most)


def _tidied(value: float, spread: float) -> float:
    return round(value, -math.floor(math.log10(spread / 2))) if spread else value


def _levels(parts: list[Part], factors: Factors) -> list[Level]:
    units = [_unit(part) for part in parts if not part.has_levels]
    if not (parts := [part for part in parts if part.has_levels]):
        return [Level(", ".join(units), [])]
    sizes = [len(part.levels) for part in parts]
    cells = np.arange(sizes[0])
    if len(parts) > 1:
        codes = tuple(codes_in(part, factors.columns[part.name]) for part in parts)
        cells = np.unique(np.ravel_multi_index(codes, sizes))[: MOST_COLUMNS * 100]
    found = []
    for own in np.transpose(np.unravel_index(cells, sizes)).tolist():
        label = ":".join(part.levels[code] for part, code in zip(parts, own, strict=True))
        found.append(Level(", ".join([label, *units]), own))
    return found


def _unit(part: Part) -> str:
    if part.form == "log":
        return "per unit of log" + f" from {math.exp(part.origin):,.10g}" * bool(part.origin)
    return "per unit" + f" from {part.origin:.10g}" * bool(part.origin)
