"""One model of a saved result, and exactly which claims it is taken to describe."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from lossframe._api.result import Result
from lossframe._comparison.verdict import near_ties, no_mean
from lossframe._distributions.base import Distribution, exp_or_inf
from lossframe._errors import InputError, suggestion
from lossframe._lazy import lazy
from lossframe._numbers import exact, figure, first_few
from lossframe._ranking.averaging import averaged, has_mean, members
from lossframe._ranking.order import distinct_models
from lossframe._settings import REFERENCES
from lossframe._typing import Entry

AVERAGE, FINITE_AVERAGE = "average", "finite_average"
_ROW_FILTERS = ("sheet", "where")


@dataclass(frozen=True)
class Basis:
    """A claim that exceeds `above` before it is inflated. By default, one that reaches the file."""

    result: Result
    model: str = "best"
    above: float | None = None
    inflation: float = 0.0

    @property
    def counts(self) -> bool:
        return bool(self.result._block["data"]["counts"])

    @property
    def file_deductible(self) -> float:
        return float(self.result._block["data"]["deductible"])

    @property
    def floor(self) -> float:
        return self.file_deductible if self.above is None else self.above

    @property
    def is_family(self) -> bool:
        return self.model not in (AVERAGE, FINITE_AVERAGE, *REFERENCES)

    @lazy
    def name(self) -> str:
        if not self.is_family:
            return self.model
        return (self.result.best if self.model == "best" else self.result[self.model]).family

    @lazy
    def distribution(self) -> Distribution:
        if self.counts and (self.above or self.inflation):
            raise InputError("--above and --inflation apply to amounts, and these are counts.")
        reaching = self.result.distribution(self.model)
        if self.floor >= self.file_deductible:
            whole = reaching.above(self.floor) if self.floor > self.file_deductible else reaching
        elif self.model in REFERENCES:
            raise InputError(
                f"The claims show nothing under their deductible of {exact(self.file_deductible)}. "
                "Raise --above, or choose a fitted model."
            )
        elif self.is_family:
            whole = self._from_ground_up(self.name)
        else:
            models = self.result._members(self.model)
            whole = averaged(models, lambda e: self._from_ground_up(e["family"]))
        return whole.inflate(self.inflation) if self.inflation else whole

    @property
    def sentence(self) -> str:
        model = {
            AVERAGE: "the model average",
            FINITE_AVERAGE: "the average of the models with a finite mean",
            "empirical": "the claims themselves",
            "kde": "a kernel density estimate",
            "best": f"{self.name}, the best fit",
        }.get(self.model, self.name)
        segment = ", ".join(f"{key}={value}" for key, value in self.result.key.items())
        return f"{self._subject()}, from {model}{f', for {segment}' if segment else ''}."

    @property
    def has_exposure(self) -> bool:
        cells = self.result._block.get("frequencies")
        return bool(cells and cells["exposure"] is not None and self.model not in REFERENCES)

    def rivals(self) -> list[Basis]:
        """The models that the claims cannot tell from the best, and the best itself."""
        models = distinct_models(self._fits)
        ties = [models[0][0], *near_ties(models)] if models else []
        return [replace(self, model=entry["family"]) for entry in ties] if len(ties) > 1 else []

    def infinite_mean(self) -> dict[str, float]:
        """The weight of each model that gives the average an infinite mean."""
        if self.model not in (AVERAGE, FINITE_AVERAGE):
            return {}
        return {
            entry["family"]: weight
            for entry, weight in members(self._fits)
            if not has_mean(self.result._reaching(entry))
        }

    def warnings(self) -> list[str]:
        found = []
        if heavy := self.infinite_mean():
            weight = figure(100 * math.fsum(heavy.values()), digits=2)
            cause = f"{first_few(list(heavy))}, with {weight}% of the weight"
            found.append(
                f"The average has an infinite mean, or one finite only in name, from {cause}. "
                f"--model {FINITE_AVERAGE} leaves such models out."
                if self.model == AVERAGE
                else f"This average leaves out {cause}, for having no usable mean."
            )
        elif self.is_family and not has_mean(self.distribution):
            fit = self.result[self.name]
            found.append(
                no_mean(fit._family, fit._entry)
                or f"The mean of {self.name} is finite only in name: most of it comes from beyond "
                "one claim in a million. Price only limited layers from it."
            )
        if self.is_family and (fit := self.result[self.name]).status == "boundary":
            found.append(f"{self.name} is a boundary fit: {fit.note}.")
        if self.floor < self.file_deductible:
            found.append(
                f"No claim under {exact(self.file_deductible)} reached the file, so how many lie "
                "there rests on the model alone. Models that fit alike can differ on it manyfold."
            )
        return found + [f"From the run: {warning}" for warning in self.result.warnings]

    @property
    def _deductibles(self) -> dict[str, list[float]]:
        return dict(self.result._block["data"].get("deductibles", {}))

    @property
    def hides_claims(self) -> bool:
        """Whether a higher deductible kept from the file some claims that the figures are for."""
        return bool(self._deductibles) and self.floor < max(self._deductibles["x"])

    @lazy
    def claims_per_filed(self) -> float:
        """How many of the claims that are priced each claim in the file stands for."""
        law = replace(self, above=None, inflation=0.0).distribution
        mix = self._deductibles
        pairs = zip(mix.get("x", ()), mix.get("share", ()), strict=False)
        unseen = sum(share * math.expm1(min(-law.logsf(x), 700)) for x, share in pairs)
        return (1 + unseen) * self._reaching_floor(law)

    def is_counted_by(self, counts: Basis) -> bool:
        """Whether a result of counts was read from the very rows that these claims were."""
        mine, theirs = (basis.result._whole for basis in (self, counts))
        digest = mine["data"]["sha256"]
        same_rows = all(mine["settings"].get(k) == theirs["settings"].get(k) for k in _ROW_FILTERS)
        return bool(digest) and digest == theirs["data"]["sha256"] and same_rows

    def _reaching_floor(self, law: Distribution) -> float:
        """The claims above the floor, for each claim above the file's smallest deductible."""
        if self.floor >= self.file_deductible:
            return float(law.sf(self.floor))
        lower = replace(self, inflation=0.0).distribution
        return exp_or_inf(-float(lower.logsf(self.file_deductible)))

    def _from_ground_up(self, family: str) -> Distribution:
        return self.result[family].distribution.above(self.floor)

    def _subject(self) -> str:
        if self.counts:
            return "Claims on one unit of exposure" if self.has_exposure else "Claims in one row"
        subject = "A ground-up, uncapped claim"
        if self.floor:
            is_file = self.floor == self.file_deductible and not self._deductibles
            subject += " that reaches the file (above {})" if is_file else " above {}"
            subject = subject.format(exact(self.floor))
        if dated := self.result._whole["settings"].get("trend_to"):
            subject += f", in the money of {dated}"
        return subject + (f", then inflated by {100 * self.inflation:g}%" if self.inflation else "")

    @property
    def _fits(self) -> list[Entry]:
        return list(self.result._block["fits"])


def segment_of(result: Result, label: str | None) -> Result:
    """By its values, as in `2023` or `Motor,2023`, or by `COL=VALUE`."""
    if label is None:
        return result
    if not result.segments:
        raise InputError("The result has no segments. Leave out --segment, or run with --by.")
    names = [",".join(segment.key.values()) for segment in result.segments]
    for name, segment in zip(names, result.segments, strict=True):
        pairs = ",".join(f"{key}={value}" for key, value in segment.key.items())
        if label.replace(", ", ",") in (name.replace(", ", ","), pairs.replace(", ", ",")):
            return segment
    nearest = suggestion(label, names) or f" The first few are {'; '.join(names[:8])}."
    raise InputError(f"The result has no segment {label!r}.{nearest}")
