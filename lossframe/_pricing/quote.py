"""The figures of `lossframe price`, as a document. docs/pricing.md describes it."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from lossframe._distributions.base import Distribution
from lossframe._document.record import known
from lossframe._errors import InputError
from lossframe._numbers import exact, figure, listed
from lossframe._pricing.aggregate import counts_of
from lossframe._pricing.basis import Basis
from lossframe._pricing.frequency import Frequency
from lossframe._pricing.payment import payment_of
from lossframe._pricing.terms import Layer
from lossframe._pricing.total import Total
from lossframe._ranking.risk import Figure, tabled
from lossframe._results.models import AVERAGE, FINITE_AVERAGE

_MOST_LIMITS = 9
_LADDERS = ((1, 1.5, 2, 2.5, 3, 4, 5, 7.5), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,))


@dataclass(frozen=True)
class Request:
    layers: Sequence[Layer] = ()
    limits: Sequence[float] = ()
    basic_limit: float | None = None
    cover: Layer = Layer(math.inf, 0.0)  # noqa: RUF009 - a tuple
    frequency: Basis | float | None = None
    policies: int = 1
    counted_in_file: bool = False
    factor: float = 1.0  # from the count that was given to that of the claims that are priced
    figures: Sequence[Figure] = ()


def quote(basis: Basis, request: Request) -> dict[str, Any]:
    if basis.counts:
        raise InputError(
            "This result is of claim counts. Price a result of claim amounts, and give this one "
            "as --frequency."
        )
    if isinstance(request.frequency, Basis) and not request.frequency.counts:
        raise InputError("--frequency takes a result of counts, from `lossframe run --counts`.")
    severity, warnings = basis.distribution, basis.warnings()
    request = replace(request, limits=request.limits or _round_limits(basis))
    frequency = request.frequency
    if request.counted_in_file or (isinstance(frequency, Basis) and basis.is_counted_by(frequency)):
        request = replace(request, counted_in_file=True, factor=basis.claims_per_filed)
    elif basis.hides_claims:
        warnings.append(
            f"The file's deductibles differ, and these figures are for every claim above "
            f"{exact(basis.floor)}, even one that a higher deductible kept from the file. Each "
            f"claim in the file stands for {figure(basis.claims_per_filed)} of those. If the count "
            "is of claims as they reach the file, add --counted-in-file to allow for that."
        )
    heavy = basis.infinite_mean()
    document = {
        "model": basis.name,
        "segment": basis.result.findings.key,
        "basis": {"above": basis.floor, "inflation": basis.inflation, "text": basis.sentence},
        "mean": known(severity.mean()),
        "tail_index": severity.tail_index,
        "frequency": _frequency(request, warnings),
        **_prices(basis, request, warnings),
        "infinite_mean": {"models": list(heavy), "weight": math.fsum(heavy.values())},
        FINITE_AVERAGE: None,
    }
    if basis.model == AVERAGE and 0 < len(heavy) < len(basis.result.members(AVERAGE)):
        document[FINITE_AVERAGE] = _prices(replace(basis, model=FINITE_AVERAGE), request, [])
    _add_ranges(document, basis)
    warnings += _cautions(basis, request, document)
    return {**document, "warnings": list(dict.fromkeys(warnings))}


def _prices(basis: Basis, request: Request, warnings: list[str]) -> dict[str, Any]:
    severity = basis.distribution
    basic = request.basic_limit or request.limits[0]
    if basic == math.inf:
        raise InputError("Limit factors need a finite limit to start from. Add --basic-limit.")
    return {
        "cover": _layer(severity, request.cover, request, warnings),
        "layers": [_layer(severity, layer, request, warnings) for layer in request.layers],
        "basic_limit": basic,
        "limits": [
            {
                "limit": limit,
                "lev": known(severity.lev(limit)),
                "ilf": known(severity.ilf(limit, basic)),
                "ler": known(severity.ler(limit)),
            }
            for limit in sorted({basic, *request.limits})
        ],
    }


def _layer(
    severity: Distribution, layer: Layer, request: Request, warnings: list[str]
) -> dict[str, Any]:
    loss = known(severity.layer(*layer))
    row: dict[str, Any] = {
        "label": layer.label,
        **layer._asdict(),
        "probability": known(severity.sf(layer.attachment)),
        "expected_loss": loss,
        "pure_premium": None,
        "aggregate": None,
    }
    if request.frequency is None or loss is None:
        return row
    total = Total(
        Frequency(_counts(request.frequency), request.policies, request.factor),
        payment_of(severity, layer.attachment, layer.limit),
    )

    def value(figure: Figure) -> float | None:
        try:
            return known(figure.of(total))
        except InputError as error:
            warnings.append(f"{layer.label}: {error}")
            return None

    row["pure_premium"] = total.mean()
    row["aggregate"] = {
        "std": known(total.std()),
        "risk": tabled(request.figures, value),
        "lost_mass": total.lost_mass,
        "lost_mean": total.lost_mean,
    }
    warnings += [f"{layer.label}: {warning}" for warning in total.warnings]
    return row


def _counts(frequency: Basis | float) -> Distribution:
    return frequency.distribution if isinstance(frequency, Basis) else counts_of(frequency)


def _frequency(request: Request, warnings: list[str]) -> dict[str, Any] | None:
    if (frequency := request.frequency) is None:
        return None
    counts = _counts(frequency)
    if isinstance(frequency, Basis):
        model, text = frequency.name, frequency.sentence
        warnings += [w.replace("--model", "--frequency-model") for w in frequency.warnings()]
    else:
        model, text = counts.family, "Claims are taken to be Poisson."  # type: ignore[attr-defined]
    if request.factor != 1:
        text += (
            " The count is of claims as they reach the file, so it was multiplied by "
            f"{figure(request.factor)} to give all those that are priced."
        )
    return {
        "model": model,
        "text": text,
        "policies": request.policies,
        "mean": request.policies * request.factor * counts.mean(),
        "factor": request.factor,
    }


def _add_ranges(document: dict[str, Any], basis: Basis) -> None:
    """What each layer costs under the cheapest and the dearest of the nearly tied models."""
    rivals = basis.rivals()
    document["near_ties"] = [rival.name for rival in rivals]
    for row in (document["cover"], *document["layers"]):
        losses = [float(r.distribution.layer(row["limit"], row["attachment"])) for r in rivals]
        row["range"] = {"low": min(losses), "high": max(losses)} if losses else None


def _cautions(basis: Basis, request: Request, document: dict[str, Any]) -> list[str]:
    found, growth = [], 1 + basis.inflation
    largest = (basis.result.data.summary.max or math.inf) * growth
    if beyond := [x.label for x in request.layers if largest < x.attachment + x.limit < math.inf]:
        rests = "has no loss there" if basis.model == "empirical" else "rests on the model alone"
        found.append(
            f"The largest claim is {exact(largest)}, so the price of {listed(beyond)} {rests} "
            "for the part above it."
        )
    floor = basis.floor * growth
    covers = [*request.layers, *([request.cover] if request.cover != Request.cover else [])]
    if under := [layer.label for layer in covers if layer.attachment < floor]:
        found.append(
            f"Claims under {exact(floor)} are left out, though they would reach {listed(under)}. "
            "--above 0 takes them from the model; the counts must then include them too."
        )
    frequency = request.frequency
    if (
        isinstance(frequency, Basis)
        and basis.result.findings.key
        and not frequency.result.findings.key
    ):
        found.append("The amounts are one segment's, but the counts are those of their whole file.")
    if frequency is not None and basis.model in (AVERAGE, FINITE_AVERAGE):
        found.append(
            "Each claim of a total is drawn from the average afresh, so doubt about the model "
            "cancels out of aggregate VaR and CTE. Price the leading models one by one to see it."
        )
    if any(row["expected_loss"] is None for row in (document["cover"], *document["layers"])):
        found.append("The claims say nothing beyond their own limits, so some figures are unknown.")
    return found


def _round_limits(basis: Basis) -> list[float]:
    """Round amounts, from the median claim to the first that is beyond the largest."""
    summary, growth = basis.result.data.summary, 1 + basis.inflation
    low = max((summary.median or 1.0), basis.floor) * growth
    high = max((summary.max or 1.0) * growth, 2 * low)
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 2)
    for ladder in _LADDERS:
        steps = [float(f"{digit}e{power}") for power in powers for digit in ladder]
        limits = steps[bisect_right(steps, low) : bisect_left(steps, high) + 1]
        if len(limits) <= _MOST_LIMITS:
            break
    return limits[:: -math.ceil(len(limits) / _MOST_LIMITS)][::-1]
