"""Relativities, the tests of dropping each factor, and observed against expected."""

from __future__ import annotations

from lossframe._exhibits.tables.table import Table
from lossframe._fits.factors.relativities import Relativity, relativities_of
from lossframe._numbers import UNKNOWN, chance, exact, figure, percent
from lossframe._records.factors import Rating
from lossframe._records.fits import FitRecord
from lossframe._records.run import Findings

_NO_INTERVAL = {"base": "base", "aliased": "collinear", "falls": "runs away", "rises": "runs away"}


def shown_table(findings: Findings, confidence: float) -> Table | None:
    rating = findings.factors
    lead = rating and next((fit for fit in findings.fits if fit.family == rating.family), None)
    return relativities_table(rating, lead, confidence) if rating and lead else None


def relativities_table(rating: Rating, fit: FitRecord, confidence: float) -> Table | None:
    if fit.factors is None:
        return None
    found = relativities_of(rating.terms, fit.factors, confidence)
    rows = [
        [one.factor, one.level, exact(one.claims), *_figures(one), chance(one.p)] for one in found
    ]
    method = " bootstrap" * bool(fit.factors.bootstrap)
    columns = ["factor", "level", "claims", "relativity", f"{percent(confidence)}{method} interval"]
    return Table(f"Relativities of {fit.family}", [*columns, "p"], rows, (), (0, 1))


def _figures(one: Relativity) -> tuple[str, str]:
    """A relativity and its interval, to the digits that the interval supports."""
    if one.role != "free" or one.low is None or one.high is None:
        return figure(one.relativity, digits=3), _NO_INTERVAL.get(one.role, UNKNOWN)
    error = min(abs(one.relativity - one.low) / 2, one.relativity / 20)
    value, low, high = (figure(x, error) for x in (one.relativity, one.low, one.high))
    return value, f"{low} to {high}"


def tests_table(findings: Findings) -> Table | None:
    if not (rating := findings.factors) or not rating.tests:
        return None
    rows = [
        [
            test.factor,
            UNKNOWN if test.statistic is None else f"{test.statistic:,.2f}",
            str(test.df),
            chance(test.p),
        ]
        for test in rating.tests
    ]
    notes = ["By the likelihood ratio. A small p says that the factor matters."]
    if any(len(term.parts) > 1 for term in rating.terms):
        notes.append("A factor is dropped along with its interactions.")
    title = f"Dropping each factor from {rating.family}"
    return Table(title, ["factor", "statistic", "df", "p"], rows, notes)


def balance_table(findings: Findings) -> Table | None:
    if not (rating := findings.factors) or not rating.balance:
        return None
    counts, rows = findings.data.counts, []
    for one in rating.balance:
        ratio = (
            f"{one.observed / one.expected:.3f}"
            if one.expected and one.observed is not None
            else UNKNOWN
        )
        totals = (figure(total, digits=5) for total in (one.observed, one.expected))
        rows.append([one.factor, one.level, exact(one.rows), *totals, ratio])
    notes = ["These are numbers of claims."]
    if not counts:
        notes = ["These are total amounts, ground-up, above each deductible and up to each limit."]
    if findings.data.banded or findings.data.open:
        notes.append("A band or an open claim counts as the model's mean within it.")
    if rating.cap:
        notes.append(f"The model has no usable mean, so amounts are capped at {exact(rating.cap)}.")
    columns = ["factor", "level", "rows" if counts else "claims", "observed", "expected", "ratio"]
    return Table(f"Observed against expected, by {rating.family}", columns, rows, notes, (0, 1))
