"""The analysis of one book of claims: the whole file, or one segment."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from lossframe._claims.cautions import cautions
from lossframe._claims.claims import Claims
from lossframe._claims.observed import observe
from lossframe._claims.summary import summarise
from lossframe._comparison.verdict import verdict
from lossframe._diagnostics.frequencies import frequencies_section
from lossframe._diagnostics.staircase import steps_section
from lossframe._diagnostics.tail import tail_section
from lossframe._distributions.base import Distribution
from lossframe._distributions.kde import KernelDensity
from lossframe._errors import InputError
from lossframe._fitting.estimate import FAILED
from lossframe._fitting.experience import Book, check_enough
from lossframe._numbers import exact, first_few, listed
from lossframe._ranking.assessment import assess
from lossframe._ranking.averaging import average_section
from lossframe._ranking.nesting import likelihood_ratio_tests
from lossframe._ranking.order import ranked
from lossframe._ranking.plan import HOLDOUT_NLL, Plan
from lossframe._ranking.risk import Figure, cell_of, known, relative_error, tabled
from lossframe._resampling.bootstrap import bootstrap
from lossframe._resampling.holdout import books_of, holdout_section, judge_held_out, split_claims
from lossframe._settings import FEWEST_CLAIMS
from lossframe._tasks.runner import Runner
from lossframe._typing import Block, Entry

_TIED = (
    "An empirical CTE is the mean of the counts above VaR. A model's also takes in some of those "
    "equal to it, so where many counts are tied it is the lower of the two."
)
_PER_UNIT = (
    "A model's parameters, quantiles and risk figures are for one unit of exposure. The empirical "
    "ones are for a row, whatever its exposure, so there is no ARP."
)


def analyse_file(claims: Claims, plan: Plan, runner: Runner) -> Block:
    block, book = _opened(claims)
    _analyse(block, claims, book, plan, runner)
    block["tail"] = None if claims.counts else tail_section(book)
    block["steps"] = steps_section(book.empirical, book.observed.exact)
    return block


def analyse_segment(plan: Plan, segment: tuple[dict[str, str], Claims]) -> Block:
    """A segment that cannot be fitted has no fits, and says why."""
    key, claims = segment
    try:
        block, book = _opened(claims)
        _analyse(block, claims, book, plan, Runner())
    except InputError as error:
        empty = {"empirical": {}, "fits": [], "verdict": [], "warnings": [str(error)]}
        return {"key": key, "data": _data(claims), **empty}
    return {"key": key, **block}


def _opened(claims: Claims) -> tuple[Block, Book]:
    """Describes the claims first, so that the sorted copy which that takes can be let go."""
    warnings = cautions(claims)
    block: Block = {"data": _data(claims), "warnings": warnings}
    if block["data"]["censored"]:
        vars(claims).pop("_distinct", None)
    observed = observe(claims, ordered=True)
    check_enough(claims, observed, FEWEST_CLAIMS)
    book = Book(observed)
    if observed.deductibles_differ:
        mix = book.sample._coarse_points.deductibles
        shares = (mix.weights / observed.n).tolist()
        block["data"]["deductibles"] = {"x": mix.x.tolist(), "share": shares}
    return block, book


def _analyse(block: Block, claims: Claims, book: Book, plan: Plan, runner: Runner) -> None:
    split = split_claims(claims, plan) if plan.holdout else None
    block["empirical"] = _figures(book.empirical, plan)
    if claims.counts:
        block["frequencies"] = frequencies_section(book.empirical)
    entries = runner.map("fits", partial(assess, book, plan), plan.families)
    if split is not None:
        kept, held = books_of(split)
        judged = runner.map("holdout", partial(judge_held_out, kept, held, plan), plan.families)
        for entry, holdout in zip(entries, judged, strict=True):
            if entry["status"] != FAILED:
                entry["holdout"], entry["criteria"][HOLDOUT_NLL] = holdout, holdout["nll"]
        block["holdout"] = holdout_section(split, held, plan)
    block["fits"] = entries = ranked(entries, plan)
    families = {family.name: family for family in plan.families}

    def fitted(entry: Entry) -> Distribution:
        distribution = families[entry["family"]].distribution(*entry["params"].values())
        return distribution.above(book.observed.deductible)

    block["tests"] = likelihood_ratio_tests(entries, plan.families)
    block["average"] = average_section(entries, plan, fitted)
    if plan.references:
        block["references"] = {name: _reference(name, book, plan) for name in plan.references}
    any_fit = entries[0]["status"] != FAILED
    if plan.bootstrap and any_fit:
        block["bootstrap"] = bootstrap(claims, book, split, entries, plan, runner)
    if claims.exposure is None:
        _compare_with_empirical(block, plan)
    if claims.counts:
        block["data"]["notes"].append(_TIED if claims.exposure is None else _PER_UNIT)
    block["verdict"] = (
        verdict(entries, plan, families[entries[0]["family"]], claims) if any_fit else []
    )
    block["warnings"] += [
        *_beyond_the_data(book, plan, block["empirical"]),
        *_faults(entries),
        *_failed_refits(entries),
    ]
    for entry in entries:
        for key in [key for key in entry if key.startswith("_")]:
            del entry[key]


def _data(claims: Claims) -> dict[str, Any]:
    origin, censored = claims._origin, 0.0
    if claims.limit is not None:
        at_limit = claims.amounts >= claims.limit
        censored = float(at_limit.sum() if claims.weight is None else claims.weight[at_limit].sum())
    has_deductible = claims.deductible is not None and len(claims)
    return {
        "source": origin.source,
        "sha256": origin.sha256,
        "column": origin.column,
        "counts": bool(claims.counts),
        "n": claims.n,
        "rows": len(claims),
        "dropped": dict(claims.dropped),
        "deductible": float(claims.deductible.min()) if has_deductible else 0.0,  # type: ignore[union-attr]
        "censored": int(censored) if censored.is_integer() else censored,
        "summary": summarise(claims),
        "notes": [],
    }


def _figures(distribution: Distribution, plan: Plan) -> dict[str, dict[str, float | None]]:
    def value(figure: Figure) -> float | None:
        try:
            return known(figure.of(distribution))
        except Exception:  # a plugin's fault, which each fit reports
            return None

    return tabled(plan.figures, map(value, plan.figures))


def _reference(name: str, book: Book, plan: Plan) -> dict[str, Any]:
    estimate = book.empirical if name == "empirical" else KernelDensity(book.empirical)
    values = _figures(estimate, plan)
    cells = ({"value": cell_of(values, figure), "arp": None} for figure in plan.figures)
    return {"risk": tabled(plan.figures, cells)}


def _compare_with_empirical(block: Block, plan: Plan) -> None:
    priced = [*block["fits"], block["average"], *block.get("references", {}).values()]
    for figure in plan.figures:
        empirical = cell_of(block["empirical"], figure)
        for cell in (cell_of(model["risk"], figure) for model in priced if model):
            if cell is not None:
                cell["arp"] = relative_error(cell["value"], empirical)


def _faults(entries: list[Entry]) -> list[str]:
    """Each error of a criterion or risk measure once, with the families that met it."""
    names: dict[str, list[str]] = {}
    for entry in entries:
        for message in dict.fromkeys(entry.get("_faults", ())):
            names.setdefault(message, []).append(entry["family"])
    return [f"{message} (for {first_few(who)})" for message, who in names.items()]


def _beyond_the_data(book: Book, plan: Plan, empirical: dict[str, Any]) -> list[str]:
    n, warnings = book.observed.n, []
    levels = {figure.argument for figure in plan.figures if figure.measure.takes_level}
    for level in sorted(level for level in levels if n * (1 - level) < 1 - 1e-9):
        warnings.append(
            f"The level {level:.10g} lies beyond the data: it takes "
            f"{exact(math.ceil(1 / (1 - level) - 1e-6))} claims to expect one above it, and there "
            f"are {exact(n)}. Figures there rest on the model alone."
        )
    if book.tested is not book.empirical:
        warnings.append(
            f"No claim is at risk just under the deductible of {exact(book.tested.deductible)}, "
            f"so the fits are tested above {exact(book.tested.deductible)}, on "
            f"{exact(book.tested.n)} of the {exact(n)} claims."
        )
    unknown = [figure.label for figure in plan.figures if cell_of(empirical, figure) is None]
    if unknown and book.empirical.unplaced:
        warnings.append(
            f"Under these limits and deductibles the claims say nothing beyond "
            f"{exact(book.empirical.known_until)}, so there is no empirical {listed(unknown)}."
        )
    return warnings


def _failed_refits(entries: list[Entry]) -> list[str]:
    failures = [
        f"{entry['family']} ({count:,})"
        for entry in entries
        if (own := entry.get("bootstrap")) and (count := own["failed"] + own["failed_simulations"])
    ]
    if not failures:
        return []
    return [f"Some bootstrap refits failed and were left out: {first_few(failures)}."]
