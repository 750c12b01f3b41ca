"""The distributions that a result describes, which is all that pricing and drawing need of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, cast

import numpy as np
from msgspec.structs import asdict, astuple

from lossframe._distributions.atoms import Atoms
from lossframe._distributions.base import Distribution
from lossframe._distributions.capped import capped
from lossframe._distributions.families.family import Family
from lossframe._distributions.families.rated import own_law
from lossframe._distributions.kde import KernelDensity
from lossframe._distributions.registry.expansion import one_family
from lossframe._errors import FitError, InputError, LossframeError, suggestion
from lossframe._fits.diagnostics.staircase import empirical_from
from lossframe._fits.diagnostics.years import unseen
from lossframe._fits.factors.mixed_risks import MixedRisks, mixed_risks
from lossframe._fits.ranking.averaging import averaged, members, with_mean
from lossframe._fits.ranking.order import Model
from lossframe._fits.recommended.counts import count_ensemble
from lossframe._fits.recommended.draws import central_curve, curve_ensemble
from lossframe._fits.recommended.ensemble import Ensemble
from lossframe._fits.recommended.futures import with_futures
from lossframe._lazy import lazy
from lossframe._records.fits import FitRecord
from lossframe._records.notice import Notice
from lossframe._records.recommended import Recommended
from lossframe._records.run import Document, Findings
from lossframe._settings import METHOD, REFERENCES

BEST, AVERAGE, FINITE_AVERAGE = "best", "average", "finite_average"
RECOMMENDED, EMPIRICAL = "recommended", "empirical"
_AVERAGES = {
    AVERAGE: "the model average",
    FINITE_AVERAGE: "the average of the models with a finite mean",
}


class NoSuchFit(InputError, KeyError):
    __str__ = InputError.__str__


class NamedModel(NamedTuple):
    """What the name of a model stands for."""

    name: str
    words: str
    fits: list[Model]
    """With their weights. The recommended distribution and the claims' own have none."""
    is_recommended: bool = False
    is_family: bool = False
    is_from_claims: bool = False


class Models:
    """The distributions of a result's whole file or, given its `findings`, of one segment."""

    risk = ""
    """Names the one risk that the distributions are of, if they are."""
    risk_notices: Sequence[Notice] = ()

    def __init__(
        self, whole: Document, families: Mapping[str, Family], findings: Findings | None = None
    ) -> None:
        self.whole, self.families, self.findings = whole, families, findings or whole
        self.data, self.settings = self.findings.data, whole.settings

    @lazy
    def document(self) -> Document:
        """A segment's stands alone."""
        if self.findings is self.whole:
            return self.whole
        alone: dict[str, object] = {"segments": [], "pricing": None}
        return Document(**{**asdict(self.whole), **asdict(self.findings), **alone})

    @lazy
    def segments(self) -> list[Models]:
        return [Models(self.whole, self.families, one) for one in self.document.segments]

    @lazy
    def as_reported(self) -> Models | None:
        """The models of the claims as they stand, if those were developed and could be fitted."""
        own = self.findings.as_reported
        return Models(self.whole, self.families, own) if own and own.ranked else None

    @lazy
    def atoms(self) -> Atoms | None:
        if not (data := self.data).atoms:
            return None
        x, share = np.array([(atom.amount, atom.share) for atom in data.atoms]).T.copy()
        return Atoms(x, share, data.n, data.window)

    @property
    def best(self) -> FitRecord:
        fits = self.findings.fits
        if not fits or not fits[0].rank:
            reason = f"{fits[0].family}: {fits[0].note}" if fits else self.findings.warnings[0]
            raise FitError(f"No family could be fitted. {reason}")
        return fits[0]

    def fit(self, name: str) -> FitRecord:
        """The fit of a family, found by any of the family's names."""
        try:
            return self._by_name.get(name) or self._by_name[one_family(name).name]
        except (LossframeError, KeyError):
            nearest = suggestion(str(name), self._by_name)
            raise NoSuchFit(f"The result has no fit of {name!r}.{nearest}") from None

    def family(self, fit: FitRecord) -> Family:
        return self.families.get(fit.family) or one_family(fit.family)

    def ground_up(self, fit: FitRecord) -> Distribution:
        return fitted_distribution(self.family(fit) if fit.params else None, fit, self.atoms)

    def reaching(self, fit: FitRecord) -> Distribution:
        return capped(self.ground_up(fit).above(self.data.deductible), self.data.end)

    def stands_for(self, law: Distribution) -> float:
        """The claims above the smallest deductible for each one in the file, if every claim's
        terms met this one law."""
        reaching = law.above(self.data.deductible) if self.data.windows else law
        return 1 + self.hidden_by_deductibles(law) + self.hidden_by_ceilings(reaching)

    def hidden_by_deductibles(self, law: Distribution) -> float:
        """For each claim in the file, how many a law puts under the higher deductibles."""
        if not (mix := self.data.deductibles):
            return 0.0
        return float(unseen(law, self.data.deductible, np.array(mix.x)) @ mix.share)

    def hidden_by_ceilings(self, reaching: Distribution) -> float:
        """For each claim in the file, how many losses a law of claims puts over the ceilings."""
        if not self.data.windows:
            return 0.0
        start, end, share = np.array([astuple(window) for window in self.data.windows]).T
        log_reach = np.where(start > self.data.deductible, reaching.logsf(start), 0.0)
        with np.errstate(divide="ignore", over="ignore"):
            odds = 1 / np.expm1(log_reach - reaching.logsf(end))
            return float(share @ (odds * np.exp(-log_reach)))

    def members(self, average: str) -> list[Model]:
        if (method := self.settings.method) != METHOD:
            raise InputError(
                f"An average needs model weights, which --method {method} does not give. Name a "
                "model, or run again without --method."
            )
        models = members(self.findings.fits if self.best else [])
        if average == FINITE_AVERAGE and not (models := with_mean(models, self.reaching)):
            raise FitError("Every model with any weight has an infinite mean. Use `average`.")
        return models

    def named(self, name: str) -> NamedModel:
        if name == RECOMMENDED:
            return NamedModel(name, "the recommended distribution", [], is_recommended=True)
        if name in _AVERAGES:
            return NamedModel(name, _AVERAGES[name], self.members(name))
        if name in REFERENCES:
            words = "the claims themselves" if name == EMPIRICAL else "a kernel density estimate"
            return NamedModel(name, words, [], is_from_claims=True)
        fit = self.best if name == BEST else self.fit(name)
        words = fit.family + ", the best fit" * (name == BEST)
        return NamedModel(fit.family, words, [Model(fit, 1.0)], is_family=True)

    def distribution(self, model: NamedModel) -> Distribution:
        """The distribution of a claim that reaches the file, or of a count."""
        if not model.is_from_claims:
            return averaged(model.fits, self.reaching) if model.fits else self._central
        if self.findings.steps is None:
            raise InputError(
                f"A segment does not keep its claims. Use lossframe.{model.name} on them."
            )
        steps = empirical_from(self.findings.steps, self.data)
        return steps if model.name == EMPIRICAL else capped(KernelDensity(steps), self.data.end)

    @property
    def recommended(self) -> Recommended:
        if self.best and self.findings.recommended is None:
            self.members(AVERAGE)  # says so, where the fits have no weights
            raise InputError(
                "This result was saved without a recommended distribution. Run the claims again, "
                "or choose a model such as best or average."
            )
        return cast(Recommended, self.findings.recommended)

    @lazy
    def ensemble(self) -> Ensemble:
        """The recommended distribution, with its draws."""
        if self.mixed_risks:
            return self.mixed_risks.ensemble
        if tail := self.recommended.tail:
            return with_futures(curve_ensemble(tail), self.findings.development)
        return count_ensemble(self._central, self.members(AVERAGE), self.family)

    @lazy
    def mixed_risks(self) -> MixedRisks | None:
        """The recommended distribution of a file whose terms go with its risks."""
        if not ((rating := self.findings.factors) and rating.cells and rating.family) or self.risk:
            return None
        lead = self.fit(rating.family)
        base = self.family(lead).distribution(*lead.params.values())
        return mixed_risks(rating, lead, base, self.data.deductible, self.atoms)

    @lazy
    def _central(self) -> Distribution:
        if self.mixed_risks:
            return self.mixed_risks.ensemble.central
        tail = self.recommended.tail
        return central_curve(tail) if tail else self.distribution(self.named(AVERAGE))

    def __reduce__(self) -> tuple[type[Models], tuple[object, ...]]:
        return Models, (self.whole, self.families, self.findings)

    @lazy
    def _by_name(self) -> dict[str, FitRecord]:
        return {fit.family: fit for fit in self.findings.fits}


def fitted_distribution(
    family: Family | None, fit: FitRecord, atoms: Atoms | None = None
) -> Distribution:
    if family is None or not fit.params:
        raise FitError(f"{fit.family} could not be fitted: {fit.note}.")
    own = own_law(family, fit)
    return own if atoms is None else atoms.added_to(own)
