"""The one way to fit a family, which assessment, holdout, bootstrap and profile all use.

These two classes are for claims that are all alike. Rating factors extend both, and nothing that
uses them needs to know which kind it was given.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lossframe._distributions.base import Distribution
from lossframe._distributions.families.estimator import Method
from lossframe._distributions.families.family import Family
from lossframe._distributions.families.laws import Foreseen
from lossframe._distributions.families.measures import Evidence
from lossframe._fits.fitting.estimate import Estimate, estimate
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.fitting.intervals import record_of
from lossframe._fits.fitting.profile import Profile, parameter_profile, quantile_interval, walked
from lossframe._fits.fitting.refit import Refitter
from lossframe._lazy import lazy
from lossframe._native.core import Likelihood
from lossframe._records.fits import FAILED, FitRecord

RIDGE_STEP = 1e-5


@dataclass
class Fitter:
    """Some claims, ready for any family to be fitted to them or judged on them."""

    experience: Experience

    def fit(
        self, family: Family, method: Method | None = None, fixed: Mapping[str, float] | None = None
    ) -> Fitted:
        """Never raises for a fault of the family, which gives a failed fit."""
        return Fitted(estimate(family, self.experience, fixed, method=method), self)

    def refit(self, model: Refitter) -> Fitted:
        """A quick fit of a model that was first fitted to claims much like these."""
        return Fitted(model(self.experience), self)

    def judge(self, fitted: Fitted) -> Fitted:
        """A fit to other claims, set against these."""
        return Fitted(fitted.estimate, self)


@dataclass
class Fitted:
    """One family's estimate, set against the claims of a fitter."""

    estimate: Estimate
    fitter: Fitter

    @property
    def has_failed(self) -> bool:
        return self.estimate.status == FAILED

    @lazy
    def record(self) -> FitRecord:
        return record_of(self.estimate, self.fitter.experience)

    @property
    def coefficients(self) -> Sequence[float]:
        """The coefficients of any rating factors."""
        return ()

    @property
    def law(self) -> Distribution:
        """The ground-up distribution of these claims, without any atoms."""
        return self.estimate.distribution

    def nll(self) -> float:
        found = self.estimate
        likelihood = Likelihood(found.family.kernel, self.fitter.experience.sketches.full)
        return float(likelihood([found.params])[0])

    def evidence(self, for_test: bool) -> Evidence:
        """What a criterion is given: a test of fit, or else one that weighs the parameters."""
        return self._evidence

    def reaching(self, foreseen: Foreseen, step: float = 0.0) -> Sequence[Distribution]:
        """The distribution of a claim that reaches the file.

        With a `step` in standard errors, a move along each independent error of the estimate
        follows it, and then a move along each ridge.
        """
        found, peak = self.estimate, self.estimate.peak
        rows = [found.params]
        if step and peak:
            rows += peak.optimum.moved(peak.spread, step)
            rows += peak.optimum.moved(peak.ridges, -RIDGE_STEP) if peak.ridges else ()
        return self.fitter.experience.laws(found.family, rows, foreseen, are_near=bool(step))

    def profile(self, target: str, z: float) -> tuple[float, float] | None:
        """The profile interval of a named parameter or of a quantile; None if there is none."""
        found, family = self.estimate, self.estimate.family
        if target[0].isdigit():
            return None if family.counts else quantile_interval(found, float(target), z)
        if target not in family._names or target in found.fixed:
            return None
        j = family._names.index(target)
        return None if family.parameters[j].held else walked(found, j, self._profile_of(j), z)

    def _profile_of(self, j: int) -> Profile:
        return parameter_profile(self.estimate, j)

    @lazy
    def _evidence(self) -> Evidence:
        return self.estimate.evidence(self.fitter.experience)
