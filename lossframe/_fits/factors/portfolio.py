"""Claims with their design matrix, and all that every family's fit to them shares."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from msgspec.structs import replace

from lossframe._claims.bands import edges_of
from lossframe._claims.claims import Claims, changed, details_of, multiplied, subset
from lossframe._claims.factors import Factors
from lossframe._claims.observed import Known, amounts_by_kind, terms_by_kind
from lossframe._claims.points import within
from lossframe._errors import InputError
from lossframe._fits.factors import identification
from lossframe._fits.factors.design import Design, design_of, levels_of, spans_of
from lossframe._fits.factors.slopes import Piece, pieces_of
from lossframe._fits.factors.terms import terms_of
from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._records.factors import Role, Term
from lossframe._records.record import tally
from lossframe._typing import Array

_START_STEPS, _SOLVED = 40, 1e-7
_LONGEST = 6.0  # the range of the changes that one step may make to log relativities
_WORTH_KEEPING = 1e-3  # a curvature, for as long as each step cuts the next one's gain so much


class Portfolio:
    """`claims` and `design` leave out the levels that run away, which in the limit add nothing to
    the likelihood. `whole` and `whole_design` have every row.

    Coefficients are given for every column of the design, and are 0 where it is not `free`.
    `rows` is the weight of each column, where the bases are to be those of other claims.
    """

    def __init__(
        self, claims: Claims, terms: Sequence[Term], design: Design, rows: Array | None = None
    ) -> None:
        self.whole = self.claims = claims
        self.whole_design = self.design = design
        weight = _weights(claims)
        self.sides = identification.runaway_sides(claims, terms, design)
        own = self.tallies = design.tallies(weight)
        self.rows = np.where(self.sides, 0.0, own) if rows is None else rows
        order, is_base = identification.preferred_order(terms, self.rows)
        self.centre, self.scatter = identification.scatter_of(design, weight)
        self.free = identification.independent(self.scatter, order)
        self.k = int(self.free.sum())
        if self.sides.any():
            if not (kept := np.flatnonzero(~design.flags(self.sides != 0))).size:
                raise InputError(
                    "Every row is in a level whose relativity runs away, so there is nothing to "
                    "fit. Group the levels of --factors."
                )
            self.claims, self.design = subset(claims, kept, ids=None), design.subset(kept)
            self.tallies = self.design.tallies(self.weight)
            self.centre, self.scatter = identification.scatter_of(self.design, self.weight)
            self.free = identification.independent(self.scatter, order)
        totals = design.tallies(weight * claims.amounts) if claims.counts else own
        self.terms = self._with_roles(terms, is_base, totals)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "pieces"}

    @lazy
    def weight(self) -> Array:
        return _weights(self.claims)

    @lazy
    def pieces(self) -> list[Piece]:
        return pieces_of(amounts_by_kind(self.claims) | terms_by_kind(self.claims), self.claims)

    @property
    def kinds(self) -> set[Known]:
        return {piece.kind for piece in self.pieces}

    def jacobian(self, coefficients: Array) -> float:
        """What the NLL of the claims has beyond that of their residuals."""
        return float(self._exact_sums @ coefficients)

    @lazy
    def _exact_sums(self) -> Array:
        if not self.claims.counts and len(self.kinds) == 1:
            return self.centre * (self.weight.sum() if Known.EXACT in self.kinds else 0.0)
        return exact_sums(self.claims, self.design)

    @lazy
    def scale(self) -> Array:
        """The size of each free column."""
        return np.sqrt(self.scatter.diagonal()[self.free])

    @lazy
    def metric(self) -> Array:
        """The variance that the free columns give a log relativity, each over its `scale`."""
        return self.scatter[np.ix_(self.free, self.free)] / np.outer(self.scale, self.scale)

    @lazy
    def start(self) -> Array:
        """Least squares on log amounts, or Poisson regression on counts."""
        if self.claims.counts:
            return self._poisson_start()
        lower, upper = edges_of(self.claims)
        if lower is not upper:
            lower = within(lower, np.where(upper < np.inf, upper, lower), 0.5)
        logs = core.log(np.ascontiguousarray(lower))
        logs -= self.weight @ logs / self.weight.sum()
        return self._solved(self.scatter, self.design.sums(self.weight * logs))

    def residuals(self, coefficients: Array) -> Claims:
        """The claims as those of the base risk."""
        return rescaled(self.claims, self.design.times(coefficients))

    def without(self, dropped: Sequence[Term]) -> Portfolio:
        pairs = zip(self.terms, spans_of(self.terms), strict=True)
        starts = np.zeros(self.design.size, dtype=np.uint16)
        terms, kept, size = [], np.zeros(self.design.size, dtype=bool), 0
        for term, span in pairs:
            if term not in dropped:
                starts[span], kept[span] = np.arange(size, size := size + len(term.levels)), True
                terms.append(term)
        design = self.whole_design
        entries = kept[design.places[:, 0]]
        values = design.values[entries[entries.size - len(design.values) :]]
        smaller = Design(starts[design.places[entries]], values, size)
        return Portfolio(self.whole, terms, smaller, self.rows[kept])

    def warnings(self) -> list[str]:
        advice = ". Merge such a level with another."
        if not self.claims.counts:
            advice += " Its claims are left out of the families' figures."
        runaway = identification.runaway_words(self.terms, self.claims.counts)
        return [*(words + advice for words in runaway), *(words + "." for words in self.aliasing)]

    @lazy
    def aliasing(self) -> list[str]:
        return identification.aliasing_words(self.terms, self.scatter, self.free)

    def _with_roles(self, terms: Sequence[Term], is_base: Any, totals: Array) -> list[Term]:
        def role(j: int) -> Role:
            if self.sides[j]:
                return "rises" if self.sides[j] > 0 else "falls"
            return "free" if self.free[j] else "base" if is_base[j] else "aliased"

        levels = [
            replace(level, role=role(j), claims=tally(round(totals[j], 6)))
            for j, (_, level) in enumerate(levels_of(terms))
        ]
        spans = spans_of(terms)
        return [replace(t, levels=levels[span]) for t, span in zip(terms, spans, strict=True)]

    def _solved(self, scatter: Array, sums: Array) -> Array:
        found, scale = np.zeros(self.design.size), self.scale
        among = scatter[np.ix_(self.free, self.free)] / np.outer(scale, scale)
        among += 1e-12 * np.diag(among.diagonal() + 1e-12)
        found[self.free] = np.linalg.solve(among, sums[self.free] / scale) / scale
        return found

    def _poisson_start(self) -> Array:
        """Newton's steps, with the constant always at its best. They are far cheaper than a
        family's, and leave it only one or two of its own."""
        design, counts = self.design, self.weight * self.claims.amounts
        exposure = self.weight * (1.0 if self.claims.exposure is None else self.claims.exposure)
        seen, total = design.sums(counts), float(counts.sum())
        found, means = np.zeros(design.size), exposure.copy()
        curvature, last = self.scatter * (total / self.weight.sum()), math.inf
        for _ in range(_START_STEPS):
            means *= total / means.sum()
            gap = seen - (due := design.sums(means))
            step = self._solved(curvature, gap)
            if step @ gap > _WORTH_KEEPING * last:
                curvature = design.gram(means) - np.outer(due, due) / total
                step = self._solved(curvature, gap)
            if (last := float(step @ gap)) < _SOLVED:
                return found + step
            change = design.times(step)
            share = min(1.0, _LONGEST / float(np.ptp(change)))
            found += share * step
            means *= core.exp(change if share == 1 else share * change)
        return found


def portfolio_of(claims: Claims, is_strict: bool = True) -> Portfolio:
    """If strict, a factor that follows wholly from the others is an error."""
    factors = factors_of(claims)
    terms = terms_of(factors, _weights(claims))
    found = Portfolio(claims, terms, design_of(terms, factors.columns, len(claims))[0])
    if is_strict and (fault := identification.redundancy(found.terms, found.scatter, found.free)):
        raise InputError(fault)
    if claims.n <= found.k + 1:
        raise InputError(
            f"--factors makes {found.k:,} coefficients, which {claims.n:,.10g} "
            f"{'rows' if claims.counts else 'claims'} cannot fix. Use fewer factors or levels."
        )
    return found


def rescaled(claims: Claims, logs: Array) -> Claims:
    """Amounts and their terms over each row's relativity; or counts, on that much more exposure."""
    if not claims.counts:
        return multiplied(claims, core.exp(-logs))
    exposure = core.exp(logs) * (1.0 if claims.exposure is None else claims.exposure)
    return changed(claims, exposure=exposure)


def factors_of(claims: Claims) -> Factors:
    factors = details_of(claims).factors
    assert factors is not None
    return factors


def exact_sums(claims: Claims, design: Design) -> Array:
    """The sum of the rows whose likelihood is a density."""
    if claims.counts:
        return np.zeros(design.size)
    rows = amounts_by_kind(claims)[Known.EXACT].chosen
    return design.sums(_weights(claims) * (1.0 if rows is None else rows))


def _weights(claims: Claims) -> Array:
    return np.ones(len(claims)) if claims.weight is None else np.ascontiguousarray(claims.weight)
