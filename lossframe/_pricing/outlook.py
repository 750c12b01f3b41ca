"""Pairs a severity with a frequency, draw by draw, and says where that frequency came from."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

from lossframe._claims.period import YearStart
from lossframe._diagnostics.years import exposures
from lossframe._distributions.base import Distribution
from lossframe._document.book import Book
from lossframe._document.pricing import Counted
from lossframe._document.risk import Interval
from lossframe._errors import InputError
from lossframe._numbers import counted, exact, figure, first_few
from lossframe._pricing.basis import Basis
from lossframe._pricing.filing import about_one_risk, per_filed
from lossframe._pricing.frequency import Frequency
from lossframe._pricing.request import Request
from lossframe._pricing.treaty import Outlook
from lossframe._pricing.yearly_counts import YearlyPosterior
from lossframe._recommended.draws import generator
from lossframe._recommended.ensemble import ranged
from lossframe._settings import REFERENCES


class Counting(NamedTuple):
    outlook: Outlook
    record: Counted
    warnings: list[str]


class _Counts(NamedTuple):
    central: Frequency
    draws: list[Frequency]
    model: str
    text: str
    warnings: Sequence[str] = ()


def counting_of(basis: Basis, request: Request, severities: list[Distribution]) -> Counting | None:
    """`severities` are the basis's draws, as they are priced. None if there is no frequency."""
    wide = basis.wide_draws if severities else []
    if request.frequency is not None:
        counts = _given(basis, request, request.frequency, wide)
    elif (book := basis.result.findings.book) is not None:
        counts = _from_dates(basis, book, wide)
    else:
        return None
    central, means = counts.central, np.array([draw.mean for draw in counts.draws])
    found = ranged(central.mean, means, basis.result.settings.confidence)
    ends = Interval(found.low, found.high)
    record = Counted(
        counts.model, counts.text, central.policies, central.mean, central.factor, ends
    )
    outlook = Outlook(central, basis.distribution, counts.draws, severities)
    return Counting(outlook, record, list(counts.warnings))


def is_counted_in_file(basis: Basis, request: Request) -> bool:
    given = request.frequency
    return request.counted_in_file or (isinstance(given, Basis) and basis.is_counted_by(given))


def _given(
    basis: Basis, request: Request, given: Basis | Distribution, wide: Sequence[Distribution]
) -> _Counts:
    warnings, drawn = [], []
    if not isinstance(given, Basis):
        law, model = given, getattr(given, "family", "given")
        text = f"Claims are taken to be {'Poisson' if model == 'poisson' else model}."
    elif not given.counts:
        raise InputError("--frequency takes a result of counts, from `lossframe run --counts`.")
    else:
        law, model, text = given.distribution, given.name, given.sentence
        warnings = [one.replace("--model", "--frequency-model") for one in given.warnings()]
        drawn = [given.wide_draws[i] for i in generator(3).permutation(len(given.wide_draws))]
        if basis.result.findings.key and not given.result.findings.key:
            warnings.append(
                "The amounts are one segment's, but the counts are those of their whole file."
            )
    factors = [1.0] * (1 + len(wide))
    if is_counted_in_file(basis, request):
        counts = given.result if isinstance(given, Basis) else None
        factors = per_filed(basis, wide, counts)
        warnings += about_one_risk(basis, counts)
    if factors[0] != 1:
        text += (
            " The count is of claims as they reach the file, so it was multiplied by "
            f"{figure(factors[0])} to give all those that are priced."
        )
    pairs = zip(cycle(drawn or [law]), factors[1:], strict=False)
    draws = [Frequency(own, request.policies, factor) for own, factor in pairs]
    return _Counts(Frequency(law, request.policies, factors[0]), draws, model, text, warnings)


def _from_dates(basis: Basis, book: Book, wide: Sequence[Distribution]) -> _Counts:
    counts = np.array([year.claims for year in book.years], dtype=float)
    exposure = exposures(book, basis.wide, basis.file_deductible)
    posterior, laws = YearlyPosterior(counts, exposure), [basis.wide, *wide]

    def factor(severity: Distribution, for_each_filed: float) -> float:
        """A severity that hides more claims under past deductibles implies more of them. The
        years' exposures allow for those, so here they are taken out of `for_each_filed`."""
        seen = float(exposures(book, severity, basis.file_deductible).sum())
        allowed_for = 1 + basis.result.hidden_by_deductibles(severity)
        return for_each_filed / allowed_for * float(exposure.sum()) / seen

    factors = list(map(factor, laws, per_filed(basis, wide, None)))
    law = posterior.central.distribution(factors[0])
    pairs = zip(posterior.draws(len(wide)), factors[1:], strict=True)
    draws = [Frequency(one.distribution(own), 1) for one, own in pairs]
    text = _described(book, posterior, basis)
    model = str(getattr(law, "family"))  # noqa: B009 - only a family's distribution has one
    return _Counts(Frequency(law, 1), draws, model, text, _thin_history(book))


def _described(book: Book, posterior: YearlyPosterior, basis: Basis) -> str:
    first, last = book.years[0].year, book.years[-1].year
    claims = counted(sum(year.claims for year in book.years), "claim")
    text = f"The frequency is from {claims} in {counted(len(book.years), 'year')}"
    text += f", {first} to {last}" if last > first else f", {first}"
    if start := basis.result.settings.year_start:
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
            f"{exact(basis.file_deductible)} that its higher thresholds hid."
        )
    if basis.result.data.windows and basis.model not in REFERENCES:
        text += " It is raised for the losses over the ceiling."
    if variation := posterior.central.variation:
        return f"{text} It is negative binomial: its mean varies by {variation:.0%} between years."
    return f"{text} It is Poisson, with a {posterior.chance_of_spread:.0%} chance of more spread."


def _thin_history(book: Book) -> list[str]:
    if len(book.years) >= 3:
        return []
    return [
        f"With only {counted(len(book.years), 'year')} of claims, how far the years vary is "
        "assumed and not measured."
    ]
