"""Turns a loss model of ground-up claims into one of what the policies pay."""

from __future__ import annotations

import math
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
from lossframe._pricing.layer import WHOLE_CLAIM, Layer
from lossframe._pricing.loss_model import LossModel
from lossframe._pricing.selection import Selection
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


def policies_of(chosen: Selection, cover: Layer) -> Policies | None:
    """The `cover` that was given, or else the file's own terms. None if claims are paid in full."""
    if cover != WHOLE_CLAIM:
        terms = [f"less {exact(cover.attachment)}"] * bool(cover.attachment)
        terms += [f"paid up to {exact(cover.limit)}"] * (cover.limit < math.inf)
        one = Covers(np.array([cover.attachment]), np.array([cover.limit]), np.ones(1))
        return Policies(one, np.ones(1), f"Each claim is {' and '.join(terms)}.")
    result = chosen.result
    if (own := result.findings.policies) is None:
        if (result.data.censored and not result.data.end) or result.settings.paid:
            raise InputError(
                "This result does not keep its policy terms. Run the claims again, or give the "
                "terms to `lossframe price` as --deductible and --limit."
            )
        return None
    if result.findings.factors and len(own.limits) > 1:
        raise InputError(
            "With --factors, the file's mix of policy terms cannot be priced, since the terms may "
            "go with the risks. Run without them, give one policy's --deductible and --limit to "
            "`lossframe price`, or use `lossframe predict`."
        )
    deductibles, limits = np.array(own.deductibles), np.array(own.limits)
    terms = ["net of its deductible"] * bool(deductibles.any())
    if limits.min() < math.inf:
        ends = " to ".join(
            map(exact, dict.fromkeys([limits.min().round(2), limits.max().round(2)]))
        )
        terms.append(f"capped at its limit ({ends.replace('inf', 'unlimited')})")
    words = f"Each claim is {' and '.join(terms)}, as in the file. {own.words}".strip()
    shares, claims, growth = np.array(own.shares), np.array(own.claims), 1 + chosen.inflation
    if own.tail is None:
        return Policies(Covers(deductibles, limits, np.ones(limits.size)), shares, words, claims)
    if chosen.floor < chosen.file_deductible:
        raise InputError(
            "These claims grow with their limits, and nothing shows how they do so under the "
            "deductible. Leave out --above, or raise it."
        )
    covers = Covers(deductibles, limits, growth * np.array(own.scales), growth * chosen.floor)
    return Policies(covers, shares, words, claims, curve_ensemble(own.tail))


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
    for (frequency, _), law, shares in zip(model._draws, laws, mixes, strict=True):
        weights = _weights(chosen, policies, law, shares)
        rates = covers.rates(law, weights, x)
        rates[0] = claims = max(covers.chance(law, weights), 1e-300)
        index = law.tail_index if covers.limits.max() == math.inf else math.inf
        draws.append((frequency.times(claims), through(x, rates, index)))
    frequency = model._central.frequency.times(payments.claims)
    return LossModel(frequency, payments, draws, confidence=model._confidence)


def _weights(chosen: Selection, policies: Policies, law: Distribution, shares: Array) -> Array:
    """Each cover's claims of the law, whatever their size, for each claim that is priced."""
    if policies.ensemble is None:
        return shares
    covers, growth = policies.covers, 1 + chosen.inflation
    filed, priced = (
        law.sf(x / covers.scales) for x in (chosen.file_deductible * growth, covers.floor)
    )
    weights = shares / np.maximum(filed, 1e-300)
    return np.asarray(weights * shares.sum() / max(weights @ priced, 1e-300))


def _drawn_shares(policies: Policies, count: int) -> Array:
    """The file's claims are only a sample of the policies, so their mix has a Dirichlet law."""
    shares, claims = policies.shares, policies.claims
    if claims is None or shares.size == 1:
        return np.tile(shares, (count, 1))
    drawn = shares * (generator(4).standard_gamma(claims, (count, shares.size)) + 1e-100) / claims
    return np.asarray(drawn * (shares.sum() / drawn.sum(axis=1, keepdims=True)))
