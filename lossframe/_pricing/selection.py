"""One model of a saved result, and exactly which claims it is taken to describe."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lossframe._distributions.base import Distribution, exp_or_inf
from lossframe._distributions.capped import capped
from lossframe._errors import InputError, LossframeError, suggestion
from lossframe._fits.ranking.averaging import averaged, has_mean, members, no_mean
from lossframe._fits.ranking.order import distinct_models, near_ties
from lossframe._fits.recommended.family_draws import borrowed_draws, family_draws
from lossframe._fits.recommended.futures import in_their_futures
from lossframe._job.options import SeverityOptions
from lossframe._lazy import lazy
from lossframe._numbers import exact, figure, first_few, listed
from lossframe._pricing import terms
from lossframe._records.fits import BOUNDARY
from lossframe._records.notice import Notice, coded, from_the_run
from lossframe._results.models import BEST, FINITE_AVERAGE, RECOMMENDED, Models, NamedModel
from lossframe._results.rated import OneRisk
from lossframe._settings import METHOD

_ROW_FILTERS = ("sheet", "where")
_FAMILY_DRAWS = 200
_NOTABLE = 0.25  # of the weight


@dataclass(frozen=True)
class Selection:
    """The model that was `asked` for, as the severity of the claims that are to be priced.

    Those exceed `above` before they are inflated. By default they are all that reach the file.
    """

    result: Models
    asked: str
    above: float | None = None
    inflation: float = 0.0
    flag: str = "--model"
    """The option that names this model."""
    is_paid: bool = False
    """Whether its `sentence` is to speak of what the policies pay."""

    @property
    def counts(self) -> bool:
        return bool(self.result.data.counts)

    @property
    def file_deductible(self) -> float:
        return float(self.result.data.deductible)

    @property
    def floor(self) -> float:
        return self.file_deductible if self.above is None else self.above

    @lazy
    def model(self) -> NamedModel:
        return self.result.named(self.asked)

    @lazy
    def distribution(self) -> Distribution:
        return self.priced(self.wide)

    @lazy
    def wide(self) -> Distribution:
        """The severity before inflation, of all claims that are priced or reach the file."""
        if self.counts and (self.above or self.inflation):
            raise InputError("--above and --inflation apply to amounts, and these are counts.")
        reaching = self.result.distribution(self.model)
        if self.floor >= self.file_deductible:
            return reaching
        if not self.model.fits:
            raise InputError(
                f"The claims show nothing under their deductible of {exact(self.file_deductible)}. "
                "Raise --above, or choose a fitted model, such as --model best."
            )
        ground_up, end = self.result.ground_up, self.result.data.end
        return averaged(self.model.fits, lambda fit: capped(ground_up(fit).above(self.floor), end))

    @lazy
    def wide_draws(self) -> Sequence[Distribution]:
        """Severities like `wide` that the claims would also allow, if that doubt is measured."""
        if self.model.is_recommended:
            return self.result.ensemble.draws
        if self.borrows_doubt:
            return borrowed_draws(self.wide, self.result.ensemble, self.file_deductible)
        if self.model.is_from_claims or self.without_errors:
            return []
        starts, data = sorted({self.floor, self.file_deductible}), self.result.data
        # The errors of developed claims include the doubt about them, which the futures will add.
        share = (
            min(data.fitted / min(data.n, data.rows), 1) if data.developed and data.fitted else 1
        )
        draws = family_draws(
            self.model.fits, self.result.family, _FAMILY_DRAWS, starts, data.n, share
        )
        draws = list(in_their_futures(draws, self.result.findings.development))
        if atoms := self.result.atoms:
            draws = [atoms.added_to(draw) for draw in draws]
        return [capped(draw.above(starts[0]), data.end) for draw in draws]

    @lazy
    def draws(self) -> list[Distribution]:
        """The `wide_draws`, of the claims that are priced."""
        self.distribution  # noqa: B018 - its refusals come first
        try:
            return [self.priced(draw) for draw in self.wide_draws]
        except (LossframeError, ArithmeticError):  # a draw far along a ridge may be no distribution
            return []

    @property
    def about_draws(self) -> list[Notice]:
        if not self.draws:
            return coded(
                "no_intervals",
                f"There are no intervals, since the doubt about {self.model.name} cannot be "
                "measured here. --model recommended has them.",
            )
        if not self.borrows_doubt:
            return []
        return coded(
            "no_standard_errors",
            f"The fit of {listed(self.on_boundary)} lacks standard errors, so the doubt about "
            "the severity is that of the recommended distribution.",
        )

    @property
    def borrows_doubt(self) -> bool:
        """Whether the intervals are as wide as those of the recommended distribution."""
        result = self.result
        is_on_boundary = bool(self.on_boundary) and result.settings.method == METHOD
        can_lend = not self.counts and result.findings.recommended is not None
        return is_on_boundary and can_lend and self.floor >= self.file_deductible

    @property
    def on_boundary(self) -> list[str]:
        """The models that matter, and whose standard errors do not tell all their doubt."""
        notable = [fit for fit, weight in self.model.fits if weight > _NOTABLE]
        return list(
            dict.fromkeys(
                [*(f.family for f in notable if f.status == BOUNDARY), *self.without_errors]
            )
        )

    @property
    def without_errors(self) -> list[str]:
        """The models that matter and have no standard errors, as on a boundary."""
        notable = [fit for fit, weight in self.model.fits if weight > _NOTABLE]
        return [
            fit.family
            for fit in notable
            if not any(fit.se.values()) or (fit.factors and not fit.factors.mix.moves)
        ]

    def priced(self, wide: Distribution) -> Distribution:
        whole = wide.above(self.floor) if self.floor > self.file_deductible else wide
        return (
            capped(whole.inflate(self.inflation), self.result.data.end) if self.inflation else whole
        )

    def per_reaching(self, wide: Distribution) -> float:
        """The claims that are priced, for each that exceeds the file's smallest deductible."""
        if self.floor > self.file_deductible:
            return float(wide.sf(self.floor))
        is_same = self.floor == self.file_deductible
        return 1.0 if is_same else exp_or_inf(-float(wide.logsf(self.file_deductible)))

    @property
    def largest(self) -> float:
        """The largest claim, or where its band starts, after inflation."""
        real = self.result.findings.as_reported or self.result.findings
        steps, largest = real.steps, real.data.summary.max
        if largest is None:
            largest = steps.x[-1] if steps and steps.x else self.wide.isf(1 / self.result.data.n)
        return float(largest) * (1 + self.inflation)

    @property
    def sentence(self) -> str:
        findings = self.result.findings
        risk = self.result.risk or "the file's own mix of risks" * bool(findings.factors)
        segment = ", ".join(filter(None, [findings.label, risk]))
        source = self.model.words
        if self.is_paid and findings.policies and findings.policies.tail:
            source = "the claims as shares of their limits"
        return f"{self._subject()}, from {source}{f', for {segment}' if segment else ''}."

    @property
    def has_exposure(self) -> bool:
        cells = self.result.findings.frequencies
        return bool(cells and cells.exposure is not None and not self.model.is_from_claims)

    @lazy
    def rivals(self) -> list[Selection]:
        """The models that the claims cannot tell from the best, and the best itself."""
        models = distinct_models(self.result.findings.fits)
        ties = [models[0][0], *near_ties(models)] if models else []
        return [replace(self, asked=entry.family) for entry in ties] if len(ties) > 1 else []

    def infinite_mean(self) -> dict[str, float]:
        """The weight of each model that gives the average an infinite mean."""
        if self.model.is_family or not self.model.fits:
            return {}
        return {
            entry.family: weight
            for entry, weight in members(self.result.findings.fits)
            if not has_mean(self.result.reaching(entry))
        }

    def notices(self) -> list[Notice]:
        result, model = self.result, self.model
        found = [*(result.findings.recommended_notices if model.is_recommended else [])]
        found += [*result.risk_notices, *coded("infinite_mean", self._about_the_mean())]
        if model.is_family and (fit := model.fits[0].fit).status == BOUNDARY:
            found += coded("boundary_fit", f"{model.name} is a boundary fit: {fit.note}.")
        if self.floor < self.file_deductible:
            found += coded(
                "under_the_deductible",
                f"No claim under {exact(self.file_deductible)} reached the file, so how many lie "
                "there rests on the model alone. Models that fit alike can differ on it manyfold.",
            )
        if self._ignores_terms_by_risk:
            found += coded(
                "older_result",
                "This result was saved before prices allowed for limits and ceilings that go with "
                "the risk. If they do, the price may be far too high. Run the claims again.",
            )
        if model.is_from_claims and result.data.window.hides_large_losses:
            found += coded(
                "losses_over_ceiling",
                f"{self.flag} {model.name} leaves out the losses over the ceiling, so its figures "
                "are too low. A fitted model allows for them.",
            )
        return found + from_the_run(result.findings.run_notices)

    def _about_the_mean(self) -> str | None:
        if heavy := self.infinite_mean():
            weight = figure(100 * math.fsum(heavy.values()), digits=2)
            cause = f"{first_few(list(heavy))}, with {weight}% of the weight"
            if self.model.name == FINITE_AVERAGE:
                return f"This average leaves out {cause}, for having no usable mean."
            return (
                f"The average has an infinite mean, or one finite only in name, from {cause}. "
                f"{self.flag} {FINITE_AVERAGE} leaves such models out."
            )
        if not self.model.is_family or has_mean(self.distribution):
            return None
        fit = self.model.fits[0].fit
        return no_mean(self.result.family(fit), fit) or (
            f"The mean of {fit.family} is finite only in name: most of it comes from beyond one "
            "claim in a million. Price only limited layers from it."
        )

    @property
    def _ignores_terms_by_risk(self) -> bool:
        result, effects = self.result, self.result.best.factors
        if self.counts or result.risk or not effects or effects.mix.over_ceilings is not None:
            return False
        return bool(result.data.windows or (result.data.censored and self.model.is_recommended))

    @property
    def hides_claims(self) -> bool:
        """Whether a deductible or a ceiling kept from the file some claims that are priced."""
        mix = self.result.data.deductibles
        return bool(self.result.data.windows) or (mix is not None and self.floor < max(mix.x))

    def is_counted_by(self, counts: Selection) -> bool:
        """Whether a result of counts was read from the very rows that these claims were."""
        mine, theirs = self.result, counts.result
        same_rows = all(
            getattr(mine.settings, k) == getattr(theirs.settings, k) for k in _ROW_FILTERS
        )
        return bool(mine.data.sha256) and mine.data.sha256 == theirs.data.sha256 and same_rows

    def _subject(self) -> str:
        if self.counts:
            return "Claims on one unit of exposure" if self.has_exposure else "Claims in one row"
        subject = "What a policy pays on a claim" if self.is_paid else "A ground-up, uncapped claim"
        if (end := self.result.data.end) and not self.is_paid:
            subject = f"A claim of up to {end:g}"
        if self.floor:
            is_file = self.floor == self.file_deductible and not self.result.data.deductibles
            subject += " that reaches the file (above {})" if is_file else " above {}"
            subject = subject.format(exact(self.floor))
        subject += ", at ultimate" * bool(self.result.findings.development)
        if dated := self.result.settings.trend_to or self.result.data.indexed_to:
            subject += f", in the money of {dated}"
        return subject + (f", then inflated by {100 * self.inflation:g}%" if self.inflation else "")


def selection_of(whole: Models, options: SeverityOptions) -> Selection:
    result = segment_of(whole, options.segment)
    if (risk := options.risk_asked) is not None:
        result = OneRisk(result, risk)
    above = None if options.above is None else terms.amount(options.above, "--above")
    inflation = 0.0 if options.inflation is None else terms.rate(options.inflation)
    # A run that named its families asked for one of them, and only a family goes under the file.
    needs_family = result.settings.families or (
        above is not None and above < result.data.deductible
    )
    usual = BEST if needs_family or not result.findings.recommended else RECOMMENDED
    return Selection(result, options.model or usual, above, inflation)


def segment_of(result: Models, label: str | None) -> Models:
    """The segment named by its values, as in `2023` or `Motor,2023`, or by `COL=VALUE`."""
    if label is None:
        return result
    if not result.segments:
        raise InputError("The result has no segments. Leave out --segment, or run with --by.")
    names = [",".join(segment.findings.key.values()) for segment in result.segments]
    for name, segment in zip(names, result.segments, strict=True):
        pairs = ",".join(f"{key}={value}" for key, value in segment.findings.key.items())
        if label.replace(", ", ",") in (name.replace(", ", ","), pairs.replace(", ", ",")):
            return segment
    nearest = suggestion(label, names) or f" The first few are {'; '.join(names[:8])}."
    raise InputError(f"The result has no segment {label!r}.{nearest}")
