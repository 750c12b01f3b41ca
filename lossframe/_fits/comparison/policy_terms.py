"""The mix of deductibles and limits that next year's claims will meet, from the file's own.

A fire is a share of its building, while a liability claim may owe nothing to its limit. So a claim
is taken to scale with a power of its limit, from 0 to 1. Where that power is not 0, the claims over
their scales get a recommended distribution of their own, which is what the policies pay on.
"""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from lossframe._claims.claims import Claims, changed, details_of, multiplied, subset
from lossframe._claims.development.ultimate import at_their_worth
from lossframe._claims.groups import pooled
from lossframe._claims.observed import observe
from lossframe._claims.spacing import even_rows
from lossframe._distributions.base import Distribution
from lossframe._fits.comparison.terms import goes_with_size
from lossframe._fits.diagnostics.years import book_of, unseen
from lossframe._fits.ranking.plan import Plan
from lossframe._fits.recommended.amounts import amounts_tail
from lossframe._fits.recommended.draws import central_curve
from lossframe._fits.recommended.tail import DEFAULT_PRIOR
from lossframe._records.policies import PolicyTerms
from lossframe._records.recommended import Tails
from lossframe._typing import Array

_STEPS, _MOST_GROUPS = (0.25, 0.04), 400  # In logs, for deductibles and for limits
_STANDARD, _NEARLY_ALL = 10, 0.9  # Terms are standard if so few amounts hold this share of claims.
_UNLIKELY, _BENEFIT_OF_DOUBT = 2.5, 1.0  # Standard errors
_HALVINGS, _MOST_ROWS = 6, 20_000


def policy_terms(claims: Claims, law: Distribution, plan: Plan, share: float) -> PolicyTerms | None:
    """None where every claim is paid in full. `law` is of a claim above the smallest deductible."""
    details, size = details_of(claims), len(claims)
    if claims.limit is None and not details.paid:
        return None
    floor = np.zeros(size) if claims.deductible is None else claims.deductible
    top = np.full(size, np.inf) if claims.limit is None else claims.limit
    deductible = floor * details.paid
    if not (deductible.any() or top.min() < (details.end or math.inf)):
        return None
    weight = np.ones(size) if claims.weight is None else claims.weight
    limit, words = top - deductible, []
    if (factors := details.inflated_by) is not None:
        deductible = _as_written(deductible, factors, weight)
        is_indexed = (written := _as_written(limit, factors, weight)) is limit
        if (limit := written).min() < math.inf:
            words.append(
                "Limits are indexed with the claims." if is_indexed else "Limits stay as written."
            )

    stands_for = weight * (1 + unseen(law, float(floor.min()), floor))
    group, (deductibles, limits) = pooled([deductible, limit], _STEPS, stands_for, _MOST_GROUPS)
    shares, scales, tail = stands_for / stands_for.sum(), np.ones(limits.size), None
    sizes = _sizes(deductible + limit)
    can_scale = details.factors is None and claims.ceiling is None
    if can_scale and (power := _power(claims, sizes, _are_standard(limit, weight))):
        each, scales = sizes**power, _sizes(deductibles + limits) ** power
        curve = central_curve(tail := _over_their_scales(claims, each, law, plan))
        hidden = curve.logsf(floor.min() / each) - curve.logsf(np.nextafter(floor / each, 0))
        shares = weight * np.exp(np.clip(hidden, 0, 30)) / weight.sum()
        how = "in step with their limits" if power == 1 else f"as limits to the power {power:.2f}"
        words.append(f"The claims grow {how}, so those shares stand in place of the model.")

    payments = np.clip(claims.amounts - deductible, 0.0, limit)
    is_same = np.array_equal(payments, claims.amounts)
    return PolicyTerms(
        deductibles.tolist(),
        limits.tolist(),
        scales.tolist(),
        np.bincount(group, shares).tolist(),
        np.bincount(group, weight).tolist(),
        " ".join(words),
        tail,
        None if is_same else book_of(changed(claims, amounts=payments), share),
    )


def _as_written(terms: Array, factors: Array, weight: Array) -> Array:
    """A few round limits stay as they are from year to year, while sums insured follow prices."""
    written = _rounded(terms / factors)
    return written if _are_standard(written, weight) else terms


def _are_standard(terms: Array, weight: Array) -> bool:
    rows = even_rows(terms.size, _MOST_ROWS)
    held = np.sort(np.bincount(np.unique(terms[rows], return_inverse=True)[1], weight[rows]))
    return bool(held[-_STANDARD:].sum() >= _NEARLY_ALL * held.sum())


def _rounded(terms: Array) -> Array:
    """To 11 digits, which takes off the rounding error of indexing a figure and undoing that."""
    is_plain = (terms > 0) & (terms < math.inf)
    powers = 10.0 ** (10 - np.floor(np.log10(np.where(is_plain, terms, 1.0))))
    return np.asarray(np.rint(terms * powers) / powers)


def _sizes(tops: Array) -> Array:
    """A policy with no limit counts as one of the largest."""
    return np.asarray(np.minimum(tops, tops[tops < math.inf].max(initial=1e-300)))


def _power(claims: Claims, sizes: Array, are_standard: bool) -> float:
    """That at which a rank test finds no more link between the claims and their limits.

    It is 0 or 1 if the claims allow. Standard limits favour 0, and sums insured 1.
    """

    def score(power: float) -> float:
        return goes_with_size(multiplied(claims, sizes**-power), sizes)[0]

    if sizes.max() < 1.5 * sizes.min():
        return 0.0
    rows = even_rows(sizes.size, _MOST_ROWS)
    claims, sizes = subset(claims, rows, ids=None), sizes[rows]
    alike, as_shares = score(0.0), score(1.0)
    if alike == as_shares == 0:  # There are too few claims to tell.
        return float(not are_standard)
    # Each misfit is in standard errors. Claims that go past either end are held to that end.
    if min(misfit_alike := -alike, as_shares) < _UNLIKELY:
        if are_standard:
            return float(misfit_alike > max(as_shares, 0) + _BENEFIT_OF_DOUBT)
        return float(as_shares < misfit_alike + _BENEFIT_OF_DOUBT)
    low, high = 0.0, 1.0
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if score(middle) < 0 else (low, middle)
    return (low + high) / 2


def _over_their_scales(claims: Claims, scales: Array, law: Distribution, plan: Plan) -> Tails:
    """The file's own law, brought to the usual scale, stands in where deductibles hide claims."""
    claims = at_their_worth(claims) if details_of(claims).development else claims
    observed = observe(multiplied(claims, 1 / scales), ordered=True)
    stand_in = law._scaled(float(1 / np.median(scales)))
    own = dataclasses.replace(
        plan, options=plan.options.overruled(threshold=None, tail_index=None), end=None
    )
    return amounts_tail(observed, stand_in, DEFAULT_PRIOR, own)[0]
