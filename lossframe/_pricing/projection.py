"""The loss model of a result: its severity, paired draw by draw with a frequency."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

from lossframe._claims.period import YearStart
from lossframe._distributions.base import Distribution
from lossframe._errors import InputError
from lossframe._fits.diagnostics.years import exposures
from lossframe._fits.recommended.draws import generator
from lossframe._fits.recommended.ensemble import ranged
from lossframe._numbers import counted, exact, figure, first_few
from lossframe._pricing.filing import about_one_risk, per_filed
from lossframe._pricing.frequency import Frequency
from lossframe._pricing.loss_model import LossModel
from lossframe._pricing.request import Request
from lossframe._pricing.selection import Selection
from lossframe._pricing.yearly_counts import YearlyPosterior
from lossframe._records.book import Book
from lossframe._records.notice import Notice, coded
from lossframe._records.pricing import Counted
from lossframe._records.risk import Interval


class Projection(NamedTuple):
    model: LossModel
    record: Counted
    """Where the frequency came from."""
    notices: Sequence[Notice]


class _Counts(NamedTuple):
    central: Frequency
    draws: list[Frequency]
    model: str
    text: str
    notices: Sequence[Notice]


def projection_of(chosen: Selection, request: Request) -> Projection | None:
    """None if there is no frequency."""
    wide, confidence = chosen.wide_draws if chosen.draws else [], chosen.result.settings.confidence
    if request.frequency is not None:
        counts = _given(chosen, request, request.frequency, wide)
    elif (book := chosen.result.findings.book) is not None:
        counts = _from_dates(chosen, book, wide)
    else:
        return None
    central, means = counts.central, np.array([draw.mean for draw in counts.draws])
    found = ranged(central.mean, means, confidence)
    ends = Interval(found.low, found.high)
    given = request.frequency
    source = given.result.whole.data.sha256 if isinstance(given, Selection) else None
    record = Counted(
        counts.model, counts.text, central.policies, central.mean, central.factor, ends, source
    )
    draws = zip(counts.draws, chosen.draws, strict=True)
    model = LossModel(central, chosen.distribution, draws, confidence=confidence)
    return Projection(model, record, counts.notices)


def is_counted_in_file(chosen: Selection, request: Request) -> bool:
    given = request.frequency
    return request.counted_in_file or (isinstance(given, Selection) and chosen.is_counted_by(given))


def _given(
    chosen: Selection,
    request: Request,
    given: Selection | Distribution,
    wide: Sequence[Distribution],
) -> _Counts:
    notices, drawn = [], []
    if not isinstance(given, Selection):
        law, model = given, getattr(given, "family", "given")
        text = f"Claims are taken to be {'Poisson' if model == 'poisson' else model}."
    elif not given.counts:
        raise InputError("--frequency takes a result of counts, from `lossframe run --counts`.")
    else:
        law, model, text = given.distribution, given.model.name, given.sentence
        notices = given.notices()
        drawn = [given.wide_draws[i] for i in generator(3).permutation(len(given.wide_draws))]
        if chosen.result.findings.key and not given.result.findings.key:
            notices += coded(
                "counts_of_whole_file",
                "The amounts are one segment's, but the counts are those of their whole file.",
            )
    factors = [1.0] * (1 + len(wide))
    if is_counted_in_file(chosen, request):
        counts = given.result if isinstance(given, Selection) else None
        factors = per_filed(chosen, wide, counts)
        notices += coded("counts_under_other_terms", *about_one_risk(chosen, counts))
    if factors[0] != 1:
        text += (
            " The count is of claims as they reach the file, so it was multiplied by "
            f"{figure(factors[0])} to give all those that are priced."
        )
    pairs = zip(cycle(drawn or [law]), factors[1:], strict=False)
    draws = [Frequency(own, request.policies, factor) for own, factor in pairs]
    return _Counts(Frequency(law, request.policies, factors[0]), draws, model, text, notices)


def _from_dates(chosen: Selection, book: Book, wide: Sequence[Distribution]) -> _Counts:
    counts = np.array([year.claims for year in book.years], dtype=float)
    exposure = exposures(book, chosen.wide, chosen.file_deductible)
    posterior, laws = YearlyPosterior(counts, exposure), [chosen.wide, *wide]

    def factor(severity: Distribution, for_each_filed: float) -> float:
        """A severity that hides more claims under past deductibles implies more of them. The
        years' exposures allow for those, so here they are taken out of `for_each_filed`."""
        seen = float(exposures(book, severity, chosen.file_deductible).sum())
        allowed_for = 1 + chosen.result.hidden_by_deductibles(severity)
        return for_each_filed / allowed_for * float(exposure.sum()) / seen

    factors = list(map(factor, laws, per_filed(chosen, wide, None)))
    law = posterior.central.distribution(factors[0])
    development = chosen.result.findings.development
    futures = np.resize(development.futures.claims if development else [1.0], len(wide))
    pairs = zip(posterior.draws(len(wide)), np.maximum(futures, 1e-6) * factors[1:], strict=True)
    draws = [Frequency(one.distribution(own), 1) for one, own in pairs]
    text = _described(book, posterior, chosen)
    model = str(getattr(law, "family"))  # noqa: B009 - only a family's distribution has one
    return _Counts(Frequency(law, 1), draws, model, text, _thin_history(book))


def _described(book: Book, posterior: YearlyPosterior, chosen: Selection) -> str:
    first, last = book.years[0].year, book.years[-1].year
    count = sum(year.claims for year in book.years)
    claims = counted(count, "claim")
    if chosen.result.findings.development:
        claims = counted(round(count), "ultimate claim")
    text = f"The frequency is from {claims} in {counted(len(book.years), 'year')}"
    text += f", {first} to {last}" if last > first else f", {first}"
    if start := chosen.result.settings.year_start:
        text += f", each from {YearStart.of(start)}"
    if book.priced is not None:
        text += f", scaled to the volume of {book.priced}"
    text += "."
    if partial := [f"{y.year} ({y.reported:.0%})" for y in book.years if y.reported < 1]:
        text += f" It allows for the share reported in {first_few(partial, 4)}."
    if book.undated:
        text += f" It is raised for {counted(book.undated, 'claim')} with no date."
    if any(year.deductibles for year in book.years):
        text += (
            " Each year's count is raised for the claims above "
            f"{exact(chosen.file_deductible)} that its higher thresholds hid."
        )
    if chosen.result.data.windows and not chosen.model.is_from_claims:
        text += " It is raised for the losses over the ceiling."
    if variation := posterior.central.variation:
        return f"{text} It is negative binomial: its mean varies by {variation:.0%} between years."
    return f"{text} It is Poisson, with a {posterior.chance_of_spread:.0%} chance of more spread."


def _thin_history(book: Book) -> list[Notice]:
    if len(book.years) >= 3:
        return []
    return coded(
        "few_years",
        f"With only {counted(len(book.years), 'year')} of claims, how far the years vary is "
        "assumed and not measured.",
    )
