"""Turns a loss model of ground-up claims into one of what the policies pay."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lossframe._claims.groups import pooled
from lossframe._distributions.base import Distribution
from lossframe._distributions.curve import through
from lossframe._errors import InputError
from lossframe._fits.recommended.draws import curve_ensemble, generator
from lossframe._fits.recommended.ensemble import Ensemble
from lossframe._numbers import exact
from lossframe._pricing.covers import Covers, Payments
from lossframe._pricing.filing import per_filed
from lossframe._pricing.layer import WHOLE_CLAIM, Layer
from lossframe._pricing.loss_model import LossModel
from lossframe._pricing.selection import Selection
from lossframe._records.policies import PolicyTerms
from lossframe._results.models import Models
from lossframe._typing import Array

_ROUGH = 0.25  # A step in logs


class Policies(NamedTuple):
    """The terms that the priced claims meet, and the share of the claims that meets each."""

    covers: Covers
    shares: Array
    words: str
    claims: Array | None = None
    """The file's claims on each, where the mix is from those."""
    ensemble: Ensemble | None = None
    """Of a claim over its cover's scale, where that stands in place of the chosen model."""
    per_filed: Sequence[float] | None = None
    """The claims that the chosen model, and then each draw, puts in place of one in the file."""


def policies_of(chosen: Selection, cover: Layer, is_filed: bool) -> Policies | None:
    """The file's own terms, with those of a `cover` in their place. None if all is paid in full.

    `is_filed` says that the frequency comes from the claims in the file.
    """
    own, has_limit = chosen.result.findings.policies, cover.limit < math.inf
    is_mixed_with_risks = bool(own and chosen.result.findings.factors and len(own.limits) > 1)
    if own is None or is_mixed_with_risks:
        if not has_limit:
            _check_terms_are_known(chosen.result)
        if cover == WHOLE_CLAIM:
            return None
        own = PolicyTerms([0.0], [math.inf], [1.0], [1.0], [1.0])
    deductibles, limits = np.array(own.deductibles), np.array(own.limits)
    if has_limit:  # A policy of a higher limit cannot pay more than its building is worth.
        limits = np.minimum(limits if own.tail else math.inf, np.full(limits.size, cover.limit))
    if cover.attachment:
        if not (has_limit and own.tail is None) and not deductibles.any():
            limits = np.maximum(np.minimum(np.array(own.limits) - cover.attachment, limits), 0.0)
        deductibles = np.full(limits.size, cover.attachment)
    words = f"{_described(deductibles, limits)} {own.words}".strip()
    shares, claims, growth = np.array(own.shares), np.array(own.claims), 1 + chosen.inflation
    if own.tail is None:
        return Policies(Covers(deductibles, limits, np.ones(limits.size)), shares, words, claims)
    if chosen.floor < chosen.file_deductible:
        raise InputError(
            "These claims grow with their limits, and nothing shows how they do so under the "
            "deductible. Leave out --above, or raise it."
        )
    covers = Covers(deductibles, limits, growth * np.array(own.scales), growth * chosen.floor)
    priced = (
        per_filed(chosen, chosen.wide_draws if chosen.draws else [], None) if is_filed else None
    )
    return Policies(covers, shares, words, claims, curve_ensemble(own.tail), priced)


def _check_terms_are_known(result: Models) -> None:
    if result.findings.policies:
        raise InputError(
            "With --factors, the file's mix of policy terms cannot be priced, since the terms may "
            "go with the risks. Run without them, give one policy's --limit to `lossframe price`, "
            "or use `lossframe predict`."
        )
    if (result.data.censored and not result.data.end) or result.settings.paid:
        raise InputError(
            "This result does not keep its policy terms. Run the claims again, or give the terms "
            "to `lossframe price` as --deductible and --limit."
        )


def _described(deductibles: Array, limits: Array) -> str:
    def span(terms: Array) -> str:
        ends = dict.fromkeys(
            exact(end) if end < math.inf else "none" for end in np.sort(terms)[[0, -1]]
        )
        return " to ".join(ends)

    terms = [f"net of its deductible ({span(deductibles)})"] * bool(deductibles.any())
    terms += [f"capped at its limit ({span(limits)})"] * bool(limits.min() < math.inf)
    return f"Each claim is {' and '.join(terms)}."


def payments_of(chosen: Selection, policies: Policies) -> Payments:
    law = policies.ensemble.central if policies.ensemble else chosen.distribution
    payments = Payments(law, policies.covers, _weights(chosen, policies, law, policies.shares))
    if not payments.claims > 0 or math.isnan(payments.mean()):
        raise InputError(
            f"By {chosen.model.words}, what these policies pay is nothing or is not known. Choose "
            "another --model, or other terms."
        )
    return payments


def on_policy_terms(
    chosen: Selection, model: LossModel, payments: Payments, policies: Policies
) -> LossModel:
    """Claims that pay nothing are no longer counted. Each draw has its own mix of terms."""
    covers, count, draws = policies.covers, len(model._draws), []
    x, laws = covers.knots(payments._law), [pair.severity for pair in model._draws]
    if own := policies.ensemble:  # Evenly spaced, since the draws are in order of threshold
        laws = [own.draws[i * len(own.draws) // count] for i in range(count)]
    mixes = _drawn_shares(policies, count)
    # The draws give only the ends of intervals, and so can do with a few scales for many.
    group, [scales] = pooled([covers.scales], [_ROUGH], policies.shares, covers.scales.size)
    covers = replace(covers, scales=scales[group])
    policies = policies._replace(covers=covers)
    for place, (frequency, _) in enumerate(model._draws):
        weights = _weights(chosen, policies, law := laws[place], mixes[place], place)
        rates = covers.rates(law, weights, x)
        rates[0] = claims = max(covers.chance(law, weights), 1e-300)
        index = law.tail_index if covers.limits.max() == math.inf else math.inf
        draws.append((frequency.times(claims), through(x, rates, index)))
    frequency = model._central.frequency.times(payments.claims)
    return LossModel(frequency, payments, draws, confidence=model._confidence)


def _weights(
    chosen: Selection, policies: Policies, law: Distribution, shares: Array, draw: int = -1
) -> Array:
    """Each cover's claims of the law, whatever their size, for each claim of the frequency."""
    if policies.ensemble is None:
        return shares
    covers, smallest = policies.covers, chosen.file_deductible * (1 + chosen.inflation)
    weights = shares / np.maximum(law.sf(smallest / covers.scales), 1e-300)
    if policies.per_filed:  # The chosen model's allowance for other claims is taken out again.
        return np.asarray(weights / max(policies.per_filed[draw + 1], 1e-300))
    return np.asarray(weights / max(weights @ law.sf(covers.floor / covers.scales), 1e-300))


def _drawn_shares(policies: Policies, count: int) -> Array:
    """The file's claims are only a sample of the policies, so their mix has a Dirichlet law."""
    shares, claims = policies.shares, policies.claims
    if claims is None or shares.size == 1:
        return np.tile(shares, (count, 1))
    drawn = shares * (generator(4).standard_gamma(claims, (count, shares.size)) + 1e-100) / claims
    return np.asarray(drawn * (shares.sum() / drawn.sum(axis=1, keepdims=True)))
