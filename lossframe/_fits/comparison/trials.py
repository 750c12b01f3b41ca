"""The claims of a run, set up to be fitted, held out and resampled, with or without factors."""

from __future__ import annotations

from lossframe._claims.claims import Claims, details_of
from lossframe._claims.observed import observe
from lossframe._claims.terms import differing_terms
from lossframe._fits.comparison.terms import about_the_terms
from lossframe._fits.factors.effects import finite_coefficients, leading
from lossframe._fits.factors.fitter import RatedFitter, RatedSampler
from lossframe._fits.factors.portfolio import portfolio_of
from lossframe._fits.factors.review import lead_notice, reviewed
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.fitting.fitter import Fitter
from lossframe._fits.ranking.plan import Plan
from lossframe._fits.recommended.figures import Whole
from lossframe._fits.resampling.drawing import Sampler
from lossframe._fits.resampling.holdout import Split
from lossframe._job.running.runner import Runner
from lossframe._numbers import counted
from lossframe._records.factors import Rating
from lossframe._records.fits import FitRecord
from lossframe._records.notice import Notice, coded


class Trial:
    """The claims to fit, without atoms. `sides` are the kept and held claims of any holdout."""

    def __init__(self, claims: Claims, experience: Experience, split: Split | None) -> None:
        self.claims, self.split, self.fitter = claims, split, Fitter(experience)
        self.sides = [Fitter(Experience(observe(side, ordered=True))) for side in split or ()]

    def samplers(self) -> list[Sampler]:
        """A sampler for the whole file, and then one for each side of a holdout."""
        pairs = zip([self.claims, *(self.split or ())], [self.fitter, *self.sides], strict=True)
        return [Sampler(claims, fitter.experience) for claims, fitter in pairs]

    def residuals(self, fit: FitRecord) -> Claims:
        """The claims as those that a fit's own parameters describe."""
        return self.claims

    def notices(self, fitted: list[FitRecord]) -> list[Notice]:
        return about_the_terms(self.claims, self.claims, has_factors=False)

    def rating(
        self, fitted: list[FitRecord], plan: Plan, runner: Runner, whole: Whole | None
    ) -> Rating | None:
        return None


class RatedTrial(Trial):
    def __init__(
        self, claims: Claims, experience: Experience, split: Split | None, is_strict: bool
    ) -> None:
        super().__init__(claims, experience, split)
        self.portfolio = portfolio_of(claims, is_strict)
        self.fitter = whole = RatedFitter.of(self.portfolio, experience)
        pairs = zip(split or (), self.sides, strict=True)
        self._rated = [whole, *(whole.side(own, plain.experience) for own, plain in pairs)]
        self.sides = list(self._rated[1:])

    def samplers(self) -> list[Sampler]:
        """A level whose relativity runs away is not simulated, except on the side that is held."""
        fitted = [(one, one.portfolio.claims, one.portfolio.design) for one in self._rated[:2]]
        held = [(one, one.claims, one.design) for one in self._rated[2:]]
        return [RatedSampler(*rows) for rows in (*fitted, *held)]

    def residuals(self, fit: FitRecord) -> Claims:
        return self.portfolio.residuals(finite_coefficients(fit))

    def notices(self, fitted: list[FitRecord]) -> list[Notice]:
        found = coded("unfixed_relativity", *self.portfolio.warnings()) + lead_notice(fitted)
        if self.split:
            kept, held = self._rated[1].portfolio, self._rated[2].design
            if rows := int(held.flags((kept.sides != 0) | (kept.tallies == 0)).sum()):
                found += coded(
                    "held_out_at_base",
                    f"The holdout judges {counted(rows, 'row')} at a base level, since the other "
                    "claims give no relativity for their own.",
                )
        if fitted and differing_terms(claims := self.portfolio.claims):
            found += about_the_terms(claims, self.residuals(leading(fitted)), has_factors=True)
        return found

    def rating(
        self, fitted: list[FitRecord], plan: Plan, runner: Runner, whole: Whole | None
    ) -> Rating | None:
        return reviewed(self.portfolio, fitted, plan, runner, whole)


def trial_of(
    claims: Claims, experience: Experience, split: Split | None = None, is_strict: bool = True
) -> Trial:
    """If strict, a factor that follows wholly from the others is an error."""
    if details_of(claims).factors is None:
        return Trial(claims, experience, split)
    return RatedTrial(claims, experience, split, is_strict)
