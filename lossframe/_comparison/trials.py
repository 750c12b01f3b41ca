"""How the families of a run are fitted, held out and resampled: plainly, or with rating factors."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from lossframe._claims.claims import Claims, details_of
from lossframe._claims.observed import observe
from lossframe._claims.terms import differing_terms
from lossframe._comparison.terms import about_the_terms
from lossframe._document.factors import Rating
from lossframe._document.fits import Bootstrap, FitRecord, HeldOutFit
from lossframe._document.risk import RiskTable
from lossframe._factors.assessment import assess_rated
from lossframe._factors.effects import finite_coefficients, leading
from lossframe._factors.inference import check_profile_of_mix
from lossframe._factors.portfolio import Portfolio, portfolio_of
from lossframe._factors.resampling import Sides, bootstrap_rated, judge_rated, sides_of
from lossframe._factors.review import lead_warning, reviewed
from lossframe._families.family import Family
from lossframe._fitting.experience import Experience
from lossframe._ranking.assessment import Assessment, assess
from lossframe._ranking.plan import Plan
from lossframe._recommended.figures import Whole
from lossframe._resampling.bootstrap import bootstrap
from lossframe._resampling.holdout import Split, judge_held_out
from lossframe._tasks.runner import Runner


@dataclass
class Trial:
    """Of claims without their atoms. The functions that it gives can be sent to other processes."""

    claims: Claims
    experience: Experience
    split: Split | None
    plan: Plan

    def assessor(self, empirical: RiskTable[float | None] | None) -> Callable[[Family], Assessment]:
        return partial(assess, self.experience, self.plan, empirical)

    def judge(self, split: Split, held: Experience) -> Callable[[Family], HeldOutFit]:
        kept = Experience(observe(split.kept, ordered=True))
        return partial(judge_held_out, kept, held, self.plan)

    def bootstrap(
        self, fitted: list[FitRecord], runner: Runner
    ) -> tuple[Bootstrap, list[FitRecord]]:
        return bootstrap(self.claims, self.experience, self.split, fitted, self.plan, runner)

    def residuals(self, fit: FitRecord) -> Claims:
        """The claims as those that a fit's own parameters describe."""
        return self.claims

    def warnings(self, fitted: list[FitRecord]) -> list[str]:
        return about_the_terms(self.claims, self.claims, has_factors=False)

    def rating(self, fitted: list[FitRecord], runner: Runner, whole: Whole | None) -> Rating | None:
        return None


@dataclass
class RatedTrial(Trial):
    portfolio: Portfolio
    sides: Sides | None

    def assessor(self, empirical: RiskTable[float | None] | None) -> Callable[[Family], Assessment]:
        return partial(assess_rated, self.portfolio, self.experience, self.plan, empirical)

    def judge(self, split: Split, held: Experience) -> Callable[[Family], HeldOutFit]:
        assert self.sides is not None
        return partial(judge_rated, self.sides, self.plan)

    def bootstrap(
        self, fitted: list[FitRecord], runner: Runner
    ) -> tuple[Bootstrap, list[FitRecord]]:
        atoms = self.experience.atoms
        return bootstrap_rated(self.portfolio, atoms, self.sides, fitted, self.plan, runner)

    def residuals(self, fit: FitRecord) -> Claims:
        return self.portfolio.residuals(finite_coefficients(fit))

    def warnings(self, fitted: list[FitRecord]) -> list[str]:
        held_out = self.sides.warnings() if self.sides else []
        found = [*self.portfolio.warnings(), *lead_warning(fitted), *held_out]
        claims = self.portfolio.claims
        if fitted and differing_terms(claims):
            found += about_the_terms(claims, self.residuals(leading(fitted)), has_factors=True)
        return found

    def rating(self, fitted: list[FitRecord], runner: Runner, whole: Whole | None) -> Rating | None:
        return reviewed(self.portfolio, fitted, self.plan, runner, whole)


def trial_of(
    claims: Claims, experience: Experience, split: Split | None, plan: Plan, is_segment: bool
) -> Trial:
    if details_of(claims).factors is None:
        return Trial(claims, experience, split, plan)
    for target in plan.profile:
        check_profile_of_mix(target)
    portfolio = portfolio_of(claims, is_strict=not is_segment)
    sides = None if split is None else sides_of(split, portfolio)
    return RatedTrial(claims, experience, split, plan, portfolio, sides)
