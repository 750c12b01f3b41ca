"""One model at a time: fitted, given, or taken straight from the claims."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from numpy.typing import ArrayLike

from lossframe._claims.atoms import atoms_of
from lossframe._claims.claims import Claims, details_of
from lossframe._claims.ends import with_end
from lossframe._claims.observed import observe
from lossframe._distributions.base import Distribution
from lossframe._distributions.empirical import Empirical, empirical_of
from lossframe._distributions.families.estimator import Estimator
from lossframe._distributions.families.family import Family
from lossframe._distributions.kde import KernelDensity
from lossframe._distributions.registry.expansion import one_distribution, one_family
from lossframe._distributions.registry.methods import method_of
from lossframe._errors import InputError
from lossframe._fits.factors.fitter import RatedFitter
from lossframe._fits.factors.portfolio import portfolio_of
from lossframe._fits.factors.review import plain_rating
from lossframe._fits.fitting.closed import closed_record
from lossframe._fits.fitting.experience import as_claims, check_enough, without_atoms
from lossframe._fits.fitting.fitter import Fitter
from lossframe._interface.python.factors import FitFactors
from lossframe._interface.python.fit import Fit
from lossframe._job.options import Job
from lossframe._settings import METHOD


def fit(
    claims: Claims | ArrayLike,
    family: str | Family,
    *,
    fixed: Mapping[str, float] | None = None,
    method: str | Estimator = METHOD,
    atoms: str | float | Iterable[float] | None = None,
) -> Fit:
    """Fits one family, by maximum likelihood or by another `method`, such as "moments".

    `fixed` pins some of its parameters. `atoms` are amounts that get their own probability, or
    "auto" for every heap; the family is fitted to the other claims.

    A family that cannot be fitted gives a `Fit` whose status is `failed`, not an error.
    """
    chosen, how = one_family(family), method_of(method)
    pinned = chosen._checked(fixed) if fixed else {}
    claims = as_claims(claims, chosen.counts)
    if chosen._fixed_end < math.inf:
        claims = with_end(claims, [chosen._fixed_end])
    if not (pinned or how) and atoms is None and (record := closed_record(chosen, claims)):
        return Fit(record, claims.n, chosen, claims)
    claims, seen = without_atoms(claims, atoms_of(claims, Job.atoms.kept(atoms)))
    free = sum(not p.held and p.name not in pinned for p in chosen.parameters)
    check_enough(claims, seen.observed, max(free - len(chosen._constraints) + 1, 2))
    fitter, rated = Fitter(seen), None
    if (details := details_of(claims)).factors is not None:
        fitter = replace(RatedFitter.of(portfolio := portfolio_of(claims), seen), with_moves=False)
        rated = FitFactors(plain_rating(portfolio), details.origin.options.exposure)
    record = fitter.fit(chosen, how, pinned).record
    return Fit(record, claims.n, chosen, claims, seen.atoms, how.text if how else METHOD, rated)


def distribution(family: str | Family, /, **params: float) -> Distribution:
    """A family, or an expression, at parameters given as keywords or as in "swissre(3)"."""
    return one_distribution(family, params)


def empirical(claims: Claims | ArrayLike) -> Empirical:
    """The claims' own distribution: the product-limit estimate under deductibles and limits, and
    Turnbull's for bands. A figure that depends on where in its band a claim lies is NaN."""
    claims = as_claims(claims)
    if not len(claims):
        raise InputError("There are no claims to make an empirical distribution of.")
    return empirical_of(observe(claims, ordered=True))


def kde(claims: Claims | ArrayLike) -> Distribution:
    """A kernel density estimate on log amounts, which respects deductibles and limits."""
    return KernelDensity(empirical(claims))


def get_include() -> str:
    """The folder of `lossframe.h`, for building a compiled plugin."""
    return str(Path(__file__).parents[2] / "include")
