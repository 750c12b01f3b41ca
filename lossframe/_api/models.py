"""One model at a time: fitted, given, or taken straight from the claims."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from numpy.typing import ArrayLike

from lossframe._api.fit import Fit
from lossframe._claims.claims import Claims
from lossframe._claims.observed import observe
from lossframe._distributions.base import Distribution
from lossframe._distributions.empirical import Empirical, empirical_of
from lossframe._distributions.kde import KernelDensity
from lossframe._errors import InputError
from lossframe._families.family import Family
from lossframe._fitting.estimate import estimate
from lossframe._fitting.experience import Experience, as_claims, check_enough
from lossframe._fitting.intervals import record_of
from lossframe._registry.expansion import one_family


def fit(
    claims: Claims | ArrayLike, family: str | Family, *, fixed: Mapping[str, float] | None = None
) -> Fit:
    """Fits one family by maximum likelihood. `fixed` pins some of its parameters.

    A family that cannot be fitted gives a `Fit` whose status is `failed`, not an error.
    """
    chosen = one_family(family)
    pinned = chosen._checked(fixed or {})
    claims = as_claims(claims, chosen.counts)
    observed = observe(claims)
    free = sum(not p.held and p.name not in pinned for p in chosen.parameters)
    check_enough(claims, observed, max(free - len(chosen._constraints) + 1, 2))
    return Fit(
        record_of(estimate(chosen, Experience(observed), pinned)), observed.n, chosen, claims
    )


def distribution(family: str | Family, /, **params: float) -> Distribution:
    """A family, or an expression, at given parameters."""
    return one_family(family)._at(params)


def empirical(claims: Claims | ArrayLike) -> Empirical:
    """The claims' own distribution: the product-limit estimate under deductibles and limits."""
    claims = as_claims(claims)
    if not len(claims):
        raise InputError("There are no claims to make an empirical distribution of.")
    return empirical_of(observe(claims, ordered=True))


def kde(claims: Claims | ArrayLike) -> Distribution:
    """A kernel density estimate on log amounts, which respects deductibles and limits."""
    return KernelDensity(empirical(claims))


def get_include() -> str:
    """The folder of `lossframe.h`, for building a compiled plugin."""
    return str(Path(__file__).parents[1] / "include")
