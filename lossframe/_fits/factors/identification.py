"""Which coefficients the claims can fix, and plain words for those that they cannot."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lossframe._claims.bands import edges_of
from lossframe._claims.claims import Claims
from lossframe._fits.factors.design import Design, column_name, levels_of, spans_of
from lossframe._fits.factors.terms import holds
from lossframe._numbers import first_few, listed
from lossframe._records.factors import Term
from lossframe._typing import Array, Mask

_COLLINEAR = 1e-9  # the share of a column's variance that the others leave
_INVOLVED = 1e-5


def runaway_sides(claims: Claims, terms: Sequence[Term], design: Design) -> Array:
    """-1 where the likelihood rises for ever as a coefficient falls, and 1 for the reverse."""
    if claims.counts:
        has_floor, has_top = claims.amounts > 0, np.ones(len(claims), dtype=bool)
    else:
        lower, upper = edges_of(claims)
        has_floor, has_top = lower > 0, upper < np.inf
    if has_floor.all() and has_top.all():
        return np.zeros(design.size)
    floors, tops = (design.tallies(rows.astype(float)) > 0 for rows in (has_floor, has_top))
    is_level = np.array([not term.is_numeric for term, _ in levels_of(terms)])
    return np.where(is_level, floors.astype(float) - tops, 0.0)


def scatter_of(design: Design, weight: Array) -> tuple[Array, Array]:
    """The mean row, and the weighted sums of squares and products about it."""
    mean, gram = design.sums(weight) / weight.sum(), design.gram(weight)
    scatter = gram - weight.sum() * np.outer(mean, mean)
    is_constant = scatter.diagonal() <= 1e-11 * gram.diagonal()
    scatter[is_constant] = scatter[:, is_constant] = 0.0
    return mean, scatter


def independent(scatter: Array, order: Sequence[int]) -> Mask:
    """The columns, taken in order, that the earlier ones and a constant do not give."""
    kept = np.zeros(len(scatter), dtype=bool)
    root, rank = np.zeros((len(order), len(scatter))), 0
    for j in order:
        rest = scatter[j] - root[:rank, j] @ root[:rank]
        if rest[j] > _COLLINEAR * scatter[j, j]:
            root[rank], kept[j], rank = rest / np.sqrt(rest[j]), True, rank + 1
    return kept


def preferred_order(terms: Sequence[Term], rows: Array) -> tuple[list[int], Mask]:
    """The order in which columns get a coefficient, and those that are meant to go without.

    `rows` is the weight of each column. The commonest level of a factor is its base, and an
    interaction gives way at the bases of its parts.
    """
    order: list[int] = []
    is_base = np.zeros(rows.size, dtype=bool)
    for term, span in zip(terms, spans_of(terms), strict=True):
        codes = np.array([level.codes for level in term.levels], dtype=np.intp)
        bases = [np.bincount(own, rows[span]).argmax() for own in codes.T]
        at_bases = (codes == bases).sum(axis=1)
        order += (span.start + np.lexsort((-rows[span], at_bases))).tolist()
        is_base[span] = (at_bases > 0) | (len(term.parts) > 1)
    return order, is_base


def partners(terms: Sequence[Term], scatter: Array, free: Mask, column: int) -> list[str]:
    """The other terms that a column with no coefficient follows from."""
    scale = np.sqrt(scatter.diagonal()[free])
    among = scatter[np.ix_(free, free)] / np.outer(scale, scale)
    loadings = np.zeros(free.size)
    loadings[free] = np.linalg.solve(among, scatter[free, column] / scale)
    is_involved = np.abs(loadings) > _INVOLVED * np.sqrt(scatter[column, column])
    return [
        term.name
        for term, span in zip(terms, spans_of(terms), strict=True)
        if is_involved[span].any() and not span.start <= column < span.stop
    ]


def redundancy(terms: Sequence[Term], scatter: Array, free: Mask) -> str | None:
    """Names a factor that tells nothing which the other factors do not."""
    if all(level.role != "aliased" for _, level in levels_of(terms)):
        return None
    spans = spans_of(terms)
    for term, span in reversed(list(zip(terms, spans, strict=True))):
        if len(term.parts) > 1 or not scatter[span, span].any():
            continue
        others = [s for t, s in zip(terms, spans, strict=True) if not holds(t, term)]
        order = [j for s in (*others, span) for j in range(s.start, s.stop)]
        if not (kept := independent(scatter, order))[span].any():
            own = range(span.start, min(span.stop, span.start + 20))
            names = dict.fromkeys(name for j in own for name in partners(terms, scatter, kept, j))
            return (
                f"The factors {listed([*names, term.name])} are collinear: {term.name} follows "
                f"from {listed(list(names))}, so their effects cannot be told apart. Leave out "
                f"{term.name}."
            )
    return None


def aliasing_words(terms: Sequence[Term], scatter: Array, free: Mask) -> list[str]:
    found = []
    for term, span in zip(terms, spans_of(terms), strict=True):
        own = [j for j, level in enumerate(term.levels) if level.role == "aliased"]
        if not scatter[span, span].any():
            found.append(f"{term.name} does not vary among the claims fitted, so it has no effect")
        elif own := [j for j in own if scatter[span.start + j, span.start + j]]:
            names = first_few([column_name(term, term.levels[j]) for j in own])
            others = (partners(terms, scatter, free, span.start + j) for j in own[:20])
            which = listed(list(dict.fromkeys(name for some in others for name in some)))
            found.append(
                f"{term.name} is partly collinear with {which}, so the relativity of {names} is "
                f"held at 1, and any effect of it shows under {which}"
            )
    return found


def runaway_words(terms: Sequence[Term], counts: bool) -> list[str]:
    """One sentence for the levels that fall, and one for those that rise."""
    has = {
        "falls": "no claims" if counts else "only claims in a band from zero",
        "rises": "only capped or open claims",
    }
    found = []
    for role, what in has.items():
        if names := [column_name(t, level) for t, level in levels_of(terms) if level.role == role]:
            verb, its = ("has", "its") if len(names) == 1 else ("have", "each")
            found.append(
                f"{first_few(names, 6)} {verb} {what}, so {its} relativity runs away to "
                f"{'0' if role == 'falls' else 'infinity'} and is no estimate"
            )
    return found
