"""What a run is asked to do, checked before any of it is done."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

from lossframe._distributions.families.estimator import Method
from lossframe._distributions.families.family import Family
from lossframe._distributions.families.laws import Foreseen
from lossframe._distributions.families.measures import Criterion, RiskMeasure
from lossframe._distributions.registry.expansion import choose_families
from lossframe._distributions.registry.loading import registry
from lossframe._distributions.registry.methods import method_of
from lossframe._distributions.registry.parsing import number_text
from lossframe._errors import InputError, suggestion
from lossframe._fits.ranking.risk import Figure, figures_of, foreseen_of
from lossframe._job.options import FittingOptions, Job
from lossframe._lazy import lazy
from lossframe._settings import HOLDOUT_NLL, RANK_BY, RANK_WITHOUT_LIKELIHOOD, WEIGHT_BY


@dataclass(frozen=True)
class Plan:
    families: Sequence[Family]
    references: Sequence[str]
    criteria: Sequence[Criterion]
    figures: Sequence[Figure]
    rank_by: str
    options: FittingOptions
    """In their saved form. The fields beside it hold those that name plugins or need the claims."""
    profile: Sequence[str] = ()
    method: Method | None = None
    atoms: Sequence[float] = ()
    has_factors: bool = False
    end: float | None = None
    """No claim can pass this, as a share cannot pass 1."""

    def __post_init__(self) -> None:
        check_profile(self.profile, self.method is not None, bool(self.atoms), self.has_factors)
        options = self.options
        if options.bootstrap and options.bootstrap < self.fewest_replicates:
            raise InputError(
                f"A {100 * options.confidence:g}% interval needs at least "
                f"{self.fewest_replicates} replicates, not {options.bootstrap}. Try 999."
            )
        if not options.holdout and (options.holdout_latest or self.rank_by == HOLDOUT_NLL):
            raise InputError("No claims are held out. Add a share, such as --holdout 0.15.")

    @lazy
    def foreseen(self) -> Foreseen:
        return foreseen_of(self.figures)

    @lazy
    def z(self) -> float:
        return z_score(self.options.confidence)

    @property
    def tail_index(self) -> tuple[float, float] | None:
        low, _, high = (self.options.tail_index or "").partition("..")
        return (float(low), float(high)) if low else None

    @property
    def fewest_replicates(self) -> int:
        """The fewest replicates that put each end of a percentile interval on a replicate."""
        return math.ceil(2 / (1 - self.options.confidence) - 1e-9) - 1

    @property
    def weight_by(self) -> str:
        if self.method is not None:  # which gives no weights
            return self.rank_by if self.rank_by != HOLDOUT_NLL else RANK_WITHOUT_LIKELIHOOD[-1]
        own = any(c.name == self.rank_by and c.gives_weights for c in self.criteria)
        return self.rank_by if own else WEIGHT_BY

    @property
    def wins_by(self) -> str:
        """What decides which family wins a resample."""
        return self.weight_by if self.rank_by == HOLDOUT_NLL else self.rank_by

    def without_holdout(self) -> Plan:
        options = self.options.overruled(holdout=None, holdout_latest=None)
        return replace(self, options=options, rank_by=self.wins_by)

    def without_trials(self) -> Plan:
        """The plan for fits that are only to be priced."""
        options = self.options.overruled(bootstrap=None)
        return replace(self, options=options, profile=())

    def family(self, name: str) -> Family:
        return self._by_name[name]

    @lazy
    def _by_name(self) -> dict[str, Family]:
        return {family.name: family for family in self.families}

    def criterion(self, name: str) -> Criterion:
        return next(criterion for criterion in self.criteria if criterion.name == name)


def plan_of(job: Job, counts: bool) -> Plan:
    """Before the claims are read it is not known if they are in bands, so both kinds of criterion
    are offered."""
    figures = figures_of([job.risk] if job.risk else [], job.levels)
    families, references = choose_families(job.as_given(Job.families), counts)
    method = method_of(job.as_given(Job.method))
    criteria = [*criteria_for(counts, False, method), *criteria_for(counts, True, method)]
    criteria = list(dict.fromkeys(criteria))
    rank_by = ranking_name(job.as_given(Job.rank_by), criteria, method)
    options = FittingOptions.as_saved(job.only(FittingOptions).chosen())
    profile = profile_targets(job.profile, families)
    return Plan(families, references, criteria, figures, rank_by, options, profile, method)


def criteria_for(
    counts: bool, banded: bool = False, method: Method | None = None
) -> list[Criterion]:
    """The criteria that apply. Those that give weights need a maximum of the likelihood."""
    suitable = (c for c in registry().criteria if c._applies(counts, banded))
    return [c for c in suitable if method is None or not c.gives_weights]


def ranking_name(rank_by: str | None, criteria: Sequence[Criterion], method: Method | None) -> str:
    """The criterion that was asked for, or else the usual one for the method."""
    if str(rank_by).casefold() in (HOLDOUT_NLL, "holdout"):
        return HOLDOUT_NLL
    if method is not None and rank_by is None:
        named = [one.name for one in method.arguments if isinstance(one, Criterion)]
        offered = {criterion.name for criterion in criteria}
        return next(name for name in (*named, *RANK_WITHOUT_LIKELIHOOD) if name in offered)
    chosen = registry().criteria[RANK_BY if rank_by is None else str(rank_by)]
    if chosen not in criteria:
        why = "does not apply to these claims"
        if method is not None and chosen.gives_weights:
            why = f"assumes a maximum of the likelihood, which --method {method.text} does not give"
        raise InputError(
            f"{chosen.name} {why}. "
            f"Rank by one of {', '.join(criterion.name for criterion in criteria)}."
        )
    return chosen.name


def profile_targets(targets: Any, families: Sequence[Family]) -> list[str]:
    """Names of parameters, and levels of quantiles, as text."""
    if targets is None:
        return []
    if isinstance(targets, str):
        targets = targets.split(",")
    names = {name for family in families for name in family._names}
    found = []
    for target in map(str, targets if isinstance(targets, Iterable) else [targets]):
        if (name := target.strip()) in names:
            found.append(name)
            continue
        try:
            level = float(name)
        except ValueError:
            raise InputError(
                f"No family here has a parameter {name!r} to profile.{suggestion(name, names)} "
                "Give a parameter's name, or a quantile's level such as 0.99."
            ) from None
        RiskMeasure().check(level)
        if all(family.counts for family in families):
            raise InputError(
                "A quantile of counts moves in jumps, and has no profile. Use --bootstrap."
            )
        found.append(number_text(level))
    return found


def check_profile(
    targets: Sequence[str], has_method: bool, has_atoms: bool, has_factors: bool = False
) -> None:
    if targets and has_method:
        raise InputError(
            "A profile needs a maximum of the likelihood. With --method, use --bootstrap."
        )
    if not any(target[0].isdigit() for target in targets):
        return
    if has_atoms:
        raise InputError(
            "With --atoms, a quantile moves in jumps and has no profile. Use --bootstrap."
        )
    if has_factors:
        raise InputError(
            "With --factors, a quantile is that of a mix of risks, and has no profile. Use "
            "--bootstrap, or profile a parameter."
        )


def z_score(confidence: float) -> float:
    return NormalDist().inv_cdf((1 + confidence) / 2)
