"""One model of a saved result, and exactly which claims it is taken to describe."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from lossframe._analysis.averaging import averaged, members
from lossframe._analysis.ranking import distinct_models
from lossframe._analysis.verdict import near_ties
from lossframe._distributions.base import Distribution, exp_or_inf
from lossframe._errors import InputError, suggestion
from lossframe._lazy import lazy
from lossframe._numbers import exact, figure, first_few
from lossframe._results.result import Result
from lossframe._settings import REFERENCES
from lossframe._typing import Entry

AVERAGE, FINITE_AVERAGE = "average", "finite_average"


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
            models = members(self._fits, -1.0 if self.model == AVERAGE else 1.0)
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
        return {e["family"]: w for e, w in members(self._fits) if e["tail_index"] <= 1}

    def warnings(self) -> list[str]:
        found, index = [], self.distribution.tail_index
        if heavy := self.infinite_mean():
            weight = figure(100 * math.fsum(heavy.values()), digits=2)
            cause = f"{first_few(list(heavy))}, with {weight}% of the weight"
            found.append(
                f"The average has an infinite mean, from {cause}. --model {FINITE_AVERAGE} leaves "
                "such models out."
                if self.model == AVERAGE
                else f"This average leaves out {cause}, for an infinite mean."
            )
        elif index <= 1:
            found.append(f"The mean of {self.name} is infinite (tail index {index:.2f}).")
        if self.is_family and (fit := self.result[self.name]).status == "boundary":
            found.append(f"{self.name} is a boundary fit: {fit.note}.")
        if self.floor < self.file_deductible:
            found.append(
                f"No claim under {exact(self.file_deductible)} reached the file, so how many lie "
                "there rests on the model alone. Models that fit alike can differ on it manyfold."
            )
        if self._deductibles and self.floor < max(self._deductibles["x"]):
            found.append(self._unseen_claims())
        return found + [f"From the run: {warning}" for warning in self.result.warnings]

    @property
    def _deductibles(self) -> dict[str, list[float]]:
        return dict(self.result._block["data"].get("deductibles", {}))

    def _unseen_claims(self) -> str:
        """A higher deductible keeps from the file some of the claims that the figures are for."""
        law = replace(self, above=None, inflation=0.0).distribution
        pairs = list(zip(self._deductibles["x"], self._deductibles["share"], strict=False))
        unseen = sum(share * math.expm1(min(-law.logsf(x), 700)) for x, share in pairs)
        factor = (1 + unseen) * float(self._reaching_floor(law))
        return (
            f"The file's deductibles differ, and these figures are for every claim above "
            f"{exact(self.floor)}, even one that a higher deductible kept from the file. Each "
            f"claim in the file stands for {figure(factor)} of those, so multiply a count of the "
            "file's claims by that."
        )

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
