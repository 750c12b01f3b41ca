"""What the parts of a saved result must agree on, beyond the types of their records."""

from __future__ import annotations

import math
from bisect import bisect_right
from itertools import pairwise
from operator import lt
from typing import Any

from msgspec import UNSET

from lossframe._records.codec import Damage
from lossframe._records.development import Development
from lossframe._records.fits import FAILED, FitRecord
from lossframe._records.recommended import Tails
from lossframe._records.risk import RiskTable
from lossframe._records.run import Document, Findings
from lossframe._records.settings import Settings
from lossframe._settings import METHOD


def parts_of(document: Document) -> list[tuple[str, Findings]]:
    """The whole file and each segment, with the start of the path to its fields."""
    parts = [("", document), *((f"segments[{i}].", s) for i, s in enumerate(document.segments))]
    return parts + [(f"{at}as_reported.", one.as_reported) for at, one in parts if one.as_reported]


def validate(document: Document) -> None:
    """Raises `Damage` for anything that could fail later, or give a figure that is not so."""
    _holds(bool(document.fits), "fits is empty")
    _holds(bool(document.steps or document.key), "steps is missing")
    if steps := document.steps:
        columns = steps.x, steps.survival, steps.mean or steps.x, steps.greenwood or steps.x
        sizes = {*map(len, columns), len(steps.lower or steps.x)}
        _holds(len(sizes) == 1, "the lists in steps differ in length")
        starts = zip(steps.lower or (), steps.x, strict=False)
        _holds(all(a <= b for a, b in starts), "steps.lower is above steps.x")
        _holds(all(a <= b for a, b in pairwise(steps.x)), "steps.x is out of order")
        _holds(all(a >= b for a, b in pairwise(steps.survival)), "steps.survival rises")
    if tail := document.tail:
        shapes, hill = tail.hill + tail.gpd, [row.threshold for row in tail.hill]
        _holds(all(r.shape is None or r.se is not None for r in shapes), "tail lacks an se")
        agree = hill == [row.threshold for row in tail.mean_excess]
        _holds(agree and {r.threshold for r in shapes} <= set(hill), "tail's thresholds disagree")
    if document.pricing and (benchmark := document.pricing.benchmark):
        own = benchmark.profile
        sizes = {
            *map(len, (own.limits, own.attachments, own.values, own.premiums)),
            len(own.places),
        }
        is_whole = len(sizes) == 1 and max(own.places, default=math.inf) < len(own.bands)
        _holds(is_whole and all(own.limits + own.values), "the lists in pricing.benchmark disagree")
    for path, findings in parts_of(document):
        _holds(bool(findings.fits or findings.warnings), f"{path}fits is empty, with no reason")
        if findings.fits:
            _check_findings(findings, document.settings, path)


def _check_findings(findings: Findings, settings: Settings, path: str) -> None:
    _holds(findings.data.n > 0, f"{path}data.n is 0")
    atoms = findings.data.atoms
    in_order = all(a.amount < b.amount for a, b in pairwise(atoms))
    _holds(in_order and all(atom.share for atom in atoms), f"{path}data.atoms is out of order")
    _holds(math.fsum(atom.share for atom in atoms) < 1, f"{path}data.atoms leaves no other claims")
    fitted = [fit for fit in findings.fits if fit.status != FAILED]
    tables: dict[str, RiskTable[Any]] = {"empirical": findings.empirical}
    for i, fit in enumerate(findings.fits):
        where, rank = f"{path}fits[{i}]", i + 1 if i < len(fitted) else None
        _holds(fit.rank == rank and (fit.status == FAILED) != bool(rank), f"{where} is misplaced")
        if rank:
            _check_fit(fit, findings, where, settings.method == METHOD)
            tables[f"fits[{i}].risk"] = fit.risk
    if fitted and settings.method == METHOD:
        total = math.fsum(fit.weight or 0 for fit in fitted)
        _holds(abs(total - 1) < 1e-6, f"the weights in {path}fits add up to {total:g}, not 1")
        tables["average.risk"] = findings.average.risk if findings.average else {}
    if recommended := findings.recommended:
        tables["recommended.risk"] = recommended.risk
        _holds(bool(recommended.tail) != findings.data.counts, f"{path}recommended has no tail")
        if recommended.tail:
            _check_tail(recommended.tail, f"{path}recommended.tail")
    _check_factors(findings, fitted, path)
    if terms := findings.policies:
        sizes = {
            *map(len, (terms.deductibles, terms.limits, terms.scales, terms.shares, terms.claims))
        }
        is_whole = len(sizes) == 1 and sum(terms.shares) > 0 and all(terms.limits)
        _holds(is_whole, f"the lists in {path}policies disagree")
        if terms.tail:
            _check_tail(terms.tail, f"{path}policies.tail")
    if findings.development:
        _holds(bool(findings.book), f"{path}book is missing")
        _check_development(findings.development, f"{path}development")
    tables |= {f"references.{name}.risk": one.risk for name, one in findings.references.items()}
    for name, table in tables.items():
        for asked in settings.figures:
            is_there = asked.argument in table.get(asked.measure, ())
            _holds(is_there, f"{path}{name} has no {asked.measure} {asked.argument}")
    if cells := findings.frequencies:
        lists = [cells.counts, cells.labels, cells.observed, *(f.expected or () for f in fitted)]
        _holds(len(set(map(len, lists))) == 1 and bool(lists[0]), f"{path}frequencies lacks cells")


def _check_factors(findings: Findings, fitted: list[FitRecord], path: str) -> None:
    rating, where = findings.factors, f"{path}factors"
    _holds(all(bool(f.factors) == bool(rating) for f in fitted), f"{where} does not match the fits")
    if rating is None or not fitted:
        return
    _holds(any(fit.family == rating.family for fit in fitted), f"{where}.family names no fit")
    for term in rating.terms:
        sizes = [len(part.levels) for part in term.parts if part.has_levels]
        cells = [tuple(level.codes) for level in term.levels]
        is_known = all(len(c) == len(sizes) and all(map(lt, c, sizes)) for c in cells)
        is_whole = len(sizes) > 1 or len(cells) == math.prod(sizes)
        in_order = bool(cells) and all(a < b for a, b in pairwise(cells))
        _holds(is_known and is_whole and in_order, f"the levels in {where}.terms do not match")
    roles = [level.role for term in rating.terms for level in term.levels]
    for fit in fitted:
        assert fit.factors is not None
        own, mix, size = fit.factors, fit.factors.mix, len(fit.params)
        lists = rating.centre, own.coefficients, own.se, own.bootstrap or roles
        has_cov = list(map(len, own.cov)) == [size + j + 1 for j in range(roles.count("free"))]
        has_mix = len(mix.shares) == len(mix.log_relativities) and sum(mix.shares) > 0
        widths = set(map(len, mix.moves))
        has_moves = len(widths) <= 1 and all(size < w <= size + len(mix.shares) for w in widths)
        is_whole = {*map(len, lists)} == {len(roles)} and (has_cov or not own.cov)
        _holds(
            is_whole and has_mix and has_moves, f"the factors of {fit.family} do not match {where}"
        )
    tail = rating.recommended and rating.recommended.tail
    _holds(bool(tail) != findings.data.counts, f"{where}.recommended has no tail")
    if tail:
        _check_tail(tail, f"{where}.recommended.tail")
    if table := rating.truncation:
        names = {part.name for term in rating.terms for part in term.parts}
        widths = {len(table.parts), len(table.edges), *(len(row.classes) for row in table.rows)}
        is_whole = len(widths) == 1 and names >= set(table.parts) and bool(table.rows)
        _holds(is_whole and all(row.share for row in table.rows), f"{where}.truncation is partial")
    is_open = all(cell.lets_claims_through for cell in rating.cells)
    _holds(is_open, f"{where}.cells has one that lets no claim through")


def _check_development(development: Development, where: str) -> None:
    futures, years = development.futures, {year.year: year.age for year in development.years}
    widths = set(map(len, futures.hazards))
    is_whole = len(futures.claims) == len(futures.hazards) and widths == {len(futures.edges) + 1}
    _holds(is_whole and bool(years), f"the lists in {where}.futures do not match")
    for layers in (futures.losses, *([last.changes] if (last := development.last_year) else [])):
        sizes = {len(layers.x), len(layers.units), *map(len, layers.multiples or [[]])}
        in_order = all(a < b for a, b in pairwise(layers.x))
        _holds(
            len(sizes) == 1 and in_order and bool(layers.x), f"the layers in {where} are partial"
        )
    if large := development.large_claims:
        ages = [len(amounts) - 1 for amounts in large.amounts]
        _holds(ages == list(map(years.get, large.years)), f"{where}.large_claims is partial")
    _holds(not last or years.keys() >= set(last.years), f"{where}.last_year has other years")


def _check_tail(tail: Tails, where: str) -> None:
    knots, index = tail.knots, tail.index.value or 0
    _holds(0 < index < math.inf and bool(tail.thresholds), f"{where} is partial")
    sizes = len(knots.x) == len(knots.hazard) > len(knots.rise) == len(knots.claims)
    _holds(sizes and knots.hazard[0] == 0, f"the lists in {where}.knots do not match")
    for column in (knots.x, knots.hazard):
        _holds(all(a <= b for a, b in pairwise(column)), f"{where}.knots is out of order")
    for one in tail.thresholds:
        is_knot = 0 < bisect_right(knots.x, one.amount) <= len(knots.rise) + 1
        is_drawn = len(one.shapes) == len(one.log_scales) > 0
        _holds(is_knot and is_drawn, f"{where}.thresholds does not match its knots")


def _check_fit(fit: FitRecord, findings: Findings, where: str, has_weights: bool) -> None:
    first = findings.fits[0]
    is_whole = fit.nll is not None and (fit.weight is not None) == has_weights
    _holds(is_whole and fit.tail_index is not UNSET, f"{where} is partial")
    _holds(fit.se.keys() == fit.params.keys(), f"{where}.se does not match its params")
    sizes = {len(fit.cov), *map(len, fit.cov)}
    _holds(sizes == {len(fit.params)}, f"{where}.cov does not match its params")
    _holds(fit is not first or not fit.same_as, f"{where}.same_as has no earlier fit to name")
    _holds(fit.criteria.keys() == first.criteria.keys(), f"{where}.criteria is incomplete")
    _holds(bool(fit.holdout) == bool(findings.holdout), f"{where}.holdout does not match the run")
    _holds(bool(fit.bootstrap) == bool(findings.bootstrap), f"{where}.bootstrap does not match")


def _holds(condition: bool, otherwise: str) -> None:
    if not condition:
        raise Damage(otherwise)
