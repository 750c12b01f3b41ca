"""What is to be priced, checked before anything is fitted."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from lossframe._amounts import short
from lossframe._distributions.base import Distribution
from lossframe._document.pricing import PricingOptions
from lossframe._errors import InputError
from lossframe._pricing import terms
from lossframe._pricing.aggregate import counts_of
from lossframe._pricing.basis import Basis, segment_of
from lossframe._pricing.layer import WHOLE_CLAIM, Layer, layer_of
from lossframe._pricing.loading import Loading, loading_of
from lossframe._ranking.plan import check_whole
from lossframe._ranking.risk import Figure, figures_of
from lossframe._results.loading import read_result
from lossframe._results.models import BEST
from lossframe._results.rated import asked_risk, counts_for, risk_of
from lossframe._settings import ANNUAL_LEVELS, RISK


@dataclass(frozen=True)
class Request:
    layers: Sequence[Layer] = ()
    limits: Sequence[float] = ()
    basic_limit: float | None = None
    cover: Layer = WHOLE_CLAIM
    frequency: Basis | Distribution | None = None
    """None takes it from the dates, if there are any."""
    policies: int = 1
    counted_in_file: bool = False
    figures: Sequence[Figure] = ()
    loading: Loading | None = None


def options_of(**given: Any) -> PricingOptions:
    """From flags, or from keywords that may be numbers and layers."""
    given = {name: value for name, value in given.items() if value is not None}
    given["at"] = asked_risk(given.get("at", ()))
    layers = given.pop("layer", ())
    layers = layers if isinstance(layers, list | tuple) else [layers]
    for name in ("above", "basic_limit", "limits"):
        if name in given and not isinstance(given[name], str):
            values = given[name] if isinstance(given[name], list | tuple) else [given[name]]
            given[name] = ",".join(map(_amount_text, values))
    for name in ("model", "segment", "inflation", "frequency_model", "loading"):
        given |= {name: str(given[name])} if name in given else {}
    if isinstance(frequency := given.get("frequency"), os.PathLike):
        given["frequency"] = os.fspath(frequency)
    elif frequency is not None and not isinstance(frequency, str | Real):
        raise InputError(
            "frequency= takes an expected number of claims, or the path of a saved result of "
            "counts. For a distribution, use result.price."
        )
    return PricingOptions(layer=[str(layer_of(one)) for one in layers], **given)


def over(saved: PricingOptions, given: PricingOptions) -> PricingOptions:
    """The options of a run, with those that were given since in their place."""
    names = PricingOptions.__struct_fields__
    return PricingOptions(**{name: getattr(given, name) or getattr(saved, name) for name in names})


def request_of(options: PricingOptions, levels: Any = ANNUAL_LEVELS) -> Request:
    _check_together(options)
    if options.above is not None:
        terms.amount(options.above, "--above")
    if options.inflation is not None:
        terms.rate(options.inflation)
    basic = options.basic_limit
    return Request(
        layers=[layer_of(text) for text in options.layer],
        limits=() if options.limits is None else terms.limits(options.limits, "--limits"),
        basic_limit=None if basic is None else terms.amount(basic, "--basic-limit", is_limit=True),
        frequency=_frequency(options),
        policies=options.policies or 1,
        counted_in_file=options.counted_in_file,
        figures=figures_of(RISK, levels),
        loading=None if options.loading is None else loading_of(options.loading),
    )


def _amount_text(value: Any) -> str:
    return short(float(value)).replace(",", "") if isinstance(value, Real) else str(value)


def _check_together(options: PricingOptions) -> None:
    if options.frequency_model is not None and not isinstance(options.frequency, str):
        raise InputError("--frequency-model chooses from a result of counts. Add --frequency.")
    if options.policies is not None and options.frequency is None:
        raise InputError("--policies needs the claims of one policy. Add --frequency or --claims.")
    if options.counted_in_file and options.frequency is None:
        raise InputError("--counted-in-file describes a count. Add --frequency or --claims.")
    if options.policies is not None:
        check_whole("--policies", options.policies, 1)


def _frequency(options: PricingOptions) -> Basis | Distribution | None:
    if not isinstance(options.frequency, str):
        return None if options.frequency is None else counts_of(options.frequency)
    counted = read_result(options.frequency)
    own = segment_of(counted, options.segment) if counted.segments else counted
    return Basis(counts_for(own, risk_of(options.at)), options.frequency_model or BEST)
