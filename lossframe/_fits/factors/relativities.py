"""The relativities of a fit, with their intervals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from lossframe._distributions.base import exp_or_inf
from lossframe._fits.factors.design import levels_of
from lossframe._fits.ranking.plan import z_score
from lossframe._records.factors import Effects, Role, Term
from lossframe._records.run import Findings

COLUMNS = ("factor", "level", "claims", "relativity", "low", "high", "p")


class Relativity(NamedTuple):
    """`p` is Wald's test that it is 1. For a number, it is per unit."""

    factor: str
    level: str
    claims: float
    relativity: float
    low: float | None
    high: float | None
    p: float | None
    role: Role
    is_numeric: bool


def relativities_of(terms: Sequence[Term], effects: Effects, confidence: float) -> list[Relativity]:
    """The intervals are the bootstrap's, where there was one."""
    z, rows = z_score(confidence), []
    for j, (term, level) in enumerate(levels_of(terms)):
        value, se = effects.coefficients[j], effects.se[j]
        ends: tuple[float | None, ...] = (0.0, 0.0) if level.role == "base" else (None, None)
        if se and effects.bootstrap:
            ends = effects.bootstrap[j].low, effects.bootstrap[j].high
        elif se:
            ends = value - z * se, value + z * se
        low, high = (None if end is None else exp_or_inf(end) for end in ends)
        p = math.erfc(abs(value) / se / math.sqrt(2)) if se else None
        figures = level.claims, exp_or_inf(value), low, high, p
        rows.append(Relativity(term.name, level.label, *figures, level.role, term.is_numeric))
    return rows


def shown_relativities(findings: Findings, confidence: float) -> list[Relativity]:
    """The relativities of the fit that a run shows; none if it has no factors or no fit."""
    rating = findings.factors
    lead = rating and next((fit for fit in findings.fits if fit.family == rating.family), None)
    if not (rating and lead and lead.factors):
        return []
    return relativities_of(rating.terms, lead.factors, confidence)
