"""What is to be priced, checked before anything is fitted."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from lossframe._distributions.base import Distribution
from lossframe._errors import InputError
from lossframe._fits.ranking.risk import Figure, figures_of
from lossframe._job.options import BenchmarkOptions, PricingOptions
from lossframe._pricing import terms
from lossframe._pricing.aggregate import counts_of
from lossframe._pricing.exposure import ExposureModel, exposure_model
from lossframe._pricing.layer import WHOLE_CLAIM, Layer, layer_of
from lossframe._pricing.loading import Loading, loading_of
from lossframe._pricing.selection import Selection, segment_of
from lossframe._records.notice import Notice, coded
from lossframe._records.policies import Profile
from lossframe._results.loading import read_result
from lossframe._results.models import BEST, Models
from lossframe._results.rated import counts_for
from lossframe._settings import ANNUAL_LEVELS, BENCHMARK_DOUBT, RISK

_Frequency = Models | Distribution | str | float | None


@dataclass(frozen=True)
class Request:
    layers: Sequence[Layer] = ()
    limits: Sequence[float] = ()
    basic_limit: float | None = None
    cover: Layer = WHOLE_CLAIM
    frequency: Selection | Distribution | None = None
    """None takes it from the dates, if there are any."""
    policies: int = 1
    counted_in_file: bool = False
    figures: Sequence[Figure] = ()
    loading: Loading | None = None
    basis: Literal["ground-up", "policy"] = "ground-up"
    exposure: ExposureModel | None = None
    benchmark_doubt: float = BENCHMARK_DOUBT
    credibility: float | None = None

    @property
    def is_on_policy_terms(self) -> bool:
        return self.basis == "policy"


class Resumed(NamedTuple):
    """The pricing options of a saved run under those given since, and which of them were kept."""

    options: PricingOptions
    kept: PricingOptions
    notices: list[Notice]
    profile: Profile | None
    """The run's own copy of a limit profile that was kept."""


def resumed(result: Models, given: PricingOptions) -> Resumed:
    saved = result.settings.pricing or PricingOptions()
    if result.findings.key:  # A segment that is priced on its own has been chosen already.
        saved = saved.overruled(segment=None)
    is_other_segment = bool(result.findings.key) or given.segment not in (None, saved.segment)
    if is_other_segment or given.limit_profile == "":
        # A profile is of the risks that the run priced, and its other options go with it.
        is_replaced = given.limit_profile
        saved = (
            saved if is_replaced else saved.overruled(**dict.fromkeys(BenchmarkOptions.declared))
        )
    kept, notices = saved.left_by(given), []
    if isinstance(kept.frequency, str):
        _check_same_counts(result, kept.frequency)
    subjects = PricingOptions.above, PricingOptions.segment, PricingOptions.at
    changed = [one for one in subjects if one.name in given.given]
    changed = [one for one in changed if getattr(given, one.name) != getattr(saved, one.name)]
    if changed and isinstance(kept.frequency, float):
        notices += coded(
            "kept_frequency",
            f"The run's --claims {kept.frequency:g} is now taken to count the claims that the new "
            f"{changed[0].flag} describes. If it counted others, give the new number.",
        )
    if (kept.policies or 1) > 1 and PricingOptions.frequency.name in given.given:
        notices += coded(
            "kept_policies",
            f"The new frequency is multiplied by the run's --policies {kept.policies}. If it is "
            "for the whole book, add --policies 1.",
        )
    benchmark = result.whole.pricing.benchmark if result.whole.pricing else None
    profile = benchmark.profile if benchmark and kept.limit_profile else None
    return Resumed(saved.under(given), kept, notices, profile)


def _check_same_counts(result: Models, path: str) -> None:
    """A relative path may name another file, or none, when seen from another folder."""
    counted = result.whole.pricing.frequency if result.whole.pricing else None
    if not os.path.exists(path):
        fault = "is not there from this folder"
    elif counted and counted.claims_sha256 not in (None, read_result(path).data.sha256):
        fault = "now holds the counts of another file"
    else:
        return
    raise InputError(
        f"The run took its frequency from {path!r}, which {fault}. Give the path that you mean as "
        "--frequency, or use the dates with --frequency ''."
    )


def request_of(
    options: PricingOptions,
    levels: Any = ANNUAL_LEVELS,
    counts: Models | Distribution | None = None,
    profile: Profile | None = None,
) -> Request:
    """`counts` is the frequency where that was given in memory, and so has no saved form.
    `profile` is a run's own copy of its limit profile."""
    frequency = options.frequency if counts is None else counts
    _check_together(options, frequency)
    if options.above is not None:
        terms.amount(options.above, "--above")
    if options.inflation is not None:
        terms.rate(options.inflation)
    basic, benchmark = options.basic_limit, options.only(BenchmarkOptions)
    return Request(
        layers=[layer_of(text) for text in options.layer],
        limits=() if options.limits is None else terms.limits(options.limits, "--limits"),
        basic_limit=None if basic is None else terms.amount(basic, "--basic-limit", is_limit=True),
        frequency=_frequency(options, frequency),
        policies=options.policies or 1,
        counted_in_file=options.counted_in_file,
        figures=figures_of(RISK, levels),
        loading=None if options.loading is None else loading_of(options.loading),
        basis="policy" if options.basis == "policy" else "ground-up",
        exposure=exposure_model(benchmark, profile) if benchmark.chosen() else None,
        benchmark_doubt=options.benchmark_doubt,
        credibility=options.credibility,
    )


def _check_together(options: PricingOptions, frequency: _Frequency) -> None:
    if options.frequency_model is not None and not isinstance(frequency, str | Models):
        raise InputError("--frequency-model chooses from a result of counts. Add --frequency.")
    if options.policies is not None and frequency is None:
        raise InputError("--policies needs the claims of one policy. Add --frequency or --claims.")
    if options.counted_in_file and frequency is None:
        raise InputError("--counted-in-file describes a count. Add --frequency or --claims.")


def _frequency(options: PricingOptions, frequency: _Frequency) -> Selection | Distribution | None:
    if not isinstance(frequency, str | Models):
        return None if frequency is None else counts_of(frequency)
    counted = read_result(frequency) if isinstance(frequency, str) else frequency
    own = segment_of(counted, options.segment) if counted.segments else counted
    asked = options.frequency_model or BEST
    return Selection(counts_for(own, options.risk_asked), asked, flag="--frequency-model")
