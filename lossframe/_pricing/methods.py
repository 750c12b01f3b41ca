"""The loss models behind a price: ground-up, on policy terms, and blended with an exposure rate."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from msgspec.structs import replace as revised

from lossframe._errors import InputError
from lossframe._fits.recommended.ensemble import ranged
from lossframe._lazy import lazy
from lossframe._pricing.aggregate import counts_of
from lossframe._pricing.blend import Blend
from lossframe._pricing.covers import Payments
from lossframe._pricing.frequency import Frequency
from lossframe._pricing.layer import WHOLE_CLAIM, Layer
from lossframe._pricing.loss_model import LossModel
from lossframe._pricing.policy_basis import on_policy_terms, payments_of, policies_of
from lossframe._pricing.projection import is_counted_in_file, projection_of
from lossframe._pricing.request import Request
from lossframe._pricing.selection import Selection
from lossframe._records.book import Book
from lossframe._records.pricing import Counted, Stated
from lossframe._records.risk import Interval


class Methods:
    """`quoted` is the model that was asked for. With no `projection`, each is of one claim."""

    def __init__(self, chosen: Selection, request: Request) -> None:
        self._chosen, self._request = chosen, request
        self.projection = projection_of(chosen, request)
        if request.exposure and self.projection is None:
            raise InputError(
                "A blend needs the frequency of the claims. Add --date or --claims, or use "
                "`lossframe exposure` for the exposure rate alone."
            )
        if request.exposure and request.is_on_policy_terms and request.cover != WHOLE_CLAIM:
            raise InputError(
                "--deductible and --limit cannot change the terms in a limit profile. Put them in "
                "the profile, or leave that out with --limit-profile ''."
            )
        is_dated = self.projection is not None and request.frequency is None
        is_filed = is_dated or is_counted_in_file(chosen, request)
        self.payments: Payments | None = None
        self.refusal: str | None = None
        """Why there is no price on policy terms, though the policies have some."""
        try:
            self.policies = policies_of(chosen, request.cover, is_filed)
            self.payments = payments_of(chosen, self.policies) if self.policies else None
        except InputError as error:
            if request.is_on_policy_terms:
                raise
            self.policies, self.refusal = None, error.message
        self.is_on_policy_terms = request.is_on_policy_terms and self.policies is not None

    @lazy
    def ground_up(self) -> LossModel:
        if self.projection:
            return self.projection.model
        one, chosen = Frequency(counts_of(1), 1), self._chosen
        draws = [(one, draw) for draw in chosen.draws]
        confidence = chosen.result.settings.confidence
        return LossModel(one, chosen.distribution, draws, confidence=confidence)

    @lazy
    def on_policy_terms(self) -> LossModel:
        if self.policies is None or self.payments is None:
            return self.ground_up
        return on_policy_terms(self._chosen, self.ground_up, self.payments, self.policies)

    @property
    def experience(self) -> LossModel:
        return self.on_policy_terms if self.is_on_policy_terms else self.ground_up

    @lazy
    def blend(self) -> Blend | None:
        if (exposure := self._request.exposure) is None:
            return None
        doubt, credibility = self._request.benchmark_doubt, self._request.credibility
        # The limits of the claims show how large the risks are, and without those the claims do.
        end = self.experience._central.severity.support()[1]
        largest = end if self.is_on_policy_terms and end < math.inf else self._chosen.largest
        return Blend(self.experience, exposure, doubt, credibility, largest)

    @property
    def quoted(self) -> LossModel:
        return self.blend.model if self.blend else self.experience

    @property
    def cover(self) -> Layer:
        """On policy terms, the cover has been applied to every claim already."""
        return WHOLE_CLAIM if self.is_on_policy_terms else self._request.cover

    @property
    def basis(self) -> Stated:
        chosen, text = self._chosen, self._chosen.sentence
        if self.policies and self.is_on_policy_terms:
            text = f"{replace(chosen, is_paid=True).sentence} {self.policies.words}"
        if self.blend and self._request.exposure:
            text += f" It is blended with an exposure rate. {self._request.exposure._record.text}"
        return Stated(chosen.floor, chosen.inflation, text, self._request.basis)

    @property
    def frequency(self) -> Counted | None:
        if self.projection is None or (model := self.quoted) is self.ground_up:
            return self.projection.record if self.projection else None
        central, means = model._central.frequency, [draw.frequency.mean for draw in model._draws]
        found, record = (
            ranged(central.mean, np.array(means), model._confidence),
            self.projection.record,
        )
        text, own = record.text, self.experience._central.frequency.mean
        if self.policies and self.policies.covers.deductibles.any() and own < 0.999 * record.mean:
            text += " Claims that pay nothing are not counted."
        text += " The count is blended too." * bool(self.blend)
        ends = Interval(found.low, found.high)
        return revised(record, text=text, mean=central.mean, factor=central.factor, interval=ends)

    @property
    def book(self) -> Book | None:
        """The years that a burning cost is made from. The file's terms are in their amounts, and
        so could not be kept apart from any `--inflation` or `--above`."""
        chosen, findings = self._chosen, self._chosen.result.findings
        terms = findings.policies
        if terms is None or not self.is_on_policy_terms or self._request.cover.attachment:
            return findings.book
        paid = terms.book
        if chosen.inflation or (paid and chosen.floor > chosen.file_deductible):
            return None
        return paid or findings.book
