"""One family's entry in the result document."""

from __future__ import annotations

import math
from typing import Any

from lossframe._diagnostics.frequencies import cell_starts
from lossframe._distributions.base import Distribution
from lossframe._errors import described
from lossframe._families.family import Family
from lossframe._families.measures import Criterion, Evidence
from lossframe._fitting.estimate import FAILED, Estimate, estimate
from lossframe._fitting.experience import Book
from lossframe._fitting.profile import parameter_interval, quantile_interval
from lossframe._ranking.plan import Plan
from lossframe._ranking.risk import Delta, Figure, known, tabled
from lossframe._typing import Entry

# A fit's quantiles at these levels tell whether two families gave one distribution.
_SIGNATURE_LEVELS = (0.01, 0.5, 0.99, 0.9999)


def estimate_entry(found: Estimate) -> Entry:
    """The part of an entry that the estimate alone gives."""
    entry: Entry = {
        "family": found.family.name,
        "rank": None,
        "status": found.status,
        "note": found.note,
        "k": found.k,
        "nll": known(found.nll),
        "params": {},
        "se": {},
        "cov": [],
        "fixed": list(found.fixed),
        "derived": {},
        "weight": None,
        "criteria": {},
        "pvalues": {},
        "risk": {},
    }
    if found.hunt is None:
        return entry
    names, cov = found.family._names, found.covariance().tolist()
    entry["params"] = dict(zip(names, found.params, strict=True))
    entry["se"] = {name: known(math.sqrt(cov[j][j])) or None for j, name in enumerate(names)}
    entry["cov"] = [[value if value == value else None for value in row] for row in cov]
    derived = found.family.derived(found.hunt.sample, found.nll, *found.params)
    entry["derived"] = {name: known(value) for name, value in derived.items()}
    return entry


def failed_entry(family: Family, k: int, error: Exception) -> Entry:
    return estimate_entry(Estimate(family, FAILED, described(error), k))


def assess(book: Book, plan: Plan, family: Family) -> Entry:
    """Fits a family, and measures the fit. Keys that start with `_` are for the ranking alone."""
    found = estimate(family, book.sample)
    try:
        entry = estimate_entry(found)
        if found.status == FAILED:
            return entry
        evidence = book.evidence(found)
        fitted = book.reaching(found)
        entry["tail_index"] = fitted.tail_index
        entry["_signature"] = fitted.ppf(_SIGNATURE_LEVELS).tolist()
        entry["remarks"], entry["_bounds"], entry["_faults"] = [], {}, []
        entry["wald"] = wald(family, entry, plan.z)
        for criterion in plan.criteria:
            _judge(entry, criterion, evidence)
        if family.counts:
            starts = cell_starts(book.empirical)
            entry["expected"] = book.empirical.frequencies(starts, fitted).tolist()
        delta = Delta(found, fitted, plan.z)
        entry["risk"] = tabled(plan.figures, (_cell(entry, f, fitted, delta) for f in plan.figures))
        if plan.profile:
            entry["profile"] = _profiles(found, plan)
    except Exception as error:
        return failed_entry(family, found.k, error)
    return entry


def wald(family: Family, entry: Entry, z: float) -> dict[str, dict[str, float | None]]:
    """Intervals are symmetric on the scale of the search, so they keep in the parameter's range.

    `p` tests a value of 0, as is usual. For a shape, `p_one` tests 1, which simplifies a family.
    """
    table = {}
    for parameter in family.parameters:
        value, se = entry["params"][parameter.name], entry["se"][parameter.name]
        if se is None:
            continue
        if parameter.kind in ("real", "log_scale"):
            low, high = value - z * se, value + z * se
        elif parameter.kind == "probability":
            factor = math.exp(min(z * se / (value * (1 - value)), 700))
            low, high = (value / (value + (1 - value) * f) for f in (factor, 1 / factor))
        else:
            factor = math.exp(min(z * se / value, 700))
            low, high = value / factor, value * factor
        row: dict[str, float | None] = {"low": low, "high": high, "p": _two_sided(value / se)}
        if parameter.kind == "shape":
            row["p_one"] = _two_sided(math.log(value) * value / se)
        table[parameter.name] = row
    return table


def profile_interval(found: Estimate, target: str, z: float) -> tuple[float, float] | None:
    """For a parameter's name or a quantile's level; None where the family has no such thing."""
    by_name = dict(zip(found.family._names, found.family.parameters, strict=True))
    if target[0].isdigit():
        return None if found.family.counts else quantile_interval(found, float(target), z)
    if target not in by_name or by_name[target].held or target in found.fixed:
        return None
    return parameter_interval(found, target, z)


def _profiles(found: Estimate, plan: Plan) -> dict[str, dict[str, float | None]]:
    intervals = {target: profile_interval(found, target, plan.z) for target in plan.profile}
    return {k: {"low": known(v[0]), "high": known(v[1])} for k, v in intervals.items() if v}


def _judge(entry: Entry, criterion: Criterion, evidence: Evidence) -> None:
    entry["criteria"][criterion.name] = None
    try:
        entry["criteria"][criterion.name] = known(criterion.value(evidence))
        if criterion.is_test:
            entry["pvalues"][criterion.name] = None
            entry["_bounds"][criterion.name] = criterion.lenient_bound(evidence)
        if remark := criterion.remark(evidence):
            entry["remarks"].append(str(remark))
    except Exception as error:
        entry["_faults"].append(f"The criterion {criterion.name} failed: {described(error)}")


def _cell(entry: Entry, figure: Figure, fitted: Distribution, delta: Delta) -> dict[str, Any]:
    try:
        value = figure.of(fitted)
        return {"value": known(value), **delta.interval(figure, value), "arp": None}
    except Exception as error:
        entry["_faults"].append(
            f"The risk measure {figure.measure.name} failed: {described(error)}"
        )
        return dict.fromkeys(("value", "se", "low", "high", "arp"))


def _two_sided(z: float) -> float:
    return math.erfc(abs(z) / math.sqrt(2))
