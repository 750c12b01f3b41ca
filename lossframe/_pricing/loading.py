"""`--loading`: what is charged for a year's loss, above its mean."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from lossframe._distributions.base import Distribution
from lossframe._errors import InputError
from lossframe._fits.ranking.risk import Figure, figures_of

_NUMBER = r"\s*(\d+\.?\d*|\.\d+)\s*(%?)\s*"
_OWN = re.compile(rf"(mean|sd|std)\({_NUMBER}\)|{_NUMBER}(?:of the |of |x |\* ?)?(mean|sd|std|)")


class Loading(NamedTuple):
    of_mean: float = 0.0
    of_deviation: float = 0.0
    measure: Figure | None = None

    @property
    def label(self) -> str:
        if self.measure is not None:
            return f"the expected loss and what {self.measure.label} adds to the mean of a year"
        if self.of_deviation:
            return f"the expected loss and {self.of_deviation:g} standard deviations"
        return f"the expected loss and {100 * self.of_mean:g}% more"

    @property
    def tail(self) -> float:
        """The chance beyond the level of its measure, or 1 if it has no level."""
        return 1 - self.measure.argument if self.measure and self.measure.measure.takes_level else 1

    def loaded(self, expected: float, annual: Distribution) -> float:
        """The expected loss and a margin for the risk in the annual loss.

        A measure's margin is its excess over the mean of that loss. The wild draws of a loss model
        pull that mean above the expected loss, and the difference is no charge for risk.
        """
        if self.measure is None:
            spread = annual.std() if self.of_deviation else 0.0
            return expected * (1 + self.of_mean) + self.of_deviation * spread
        mean = annual.mean()
        loaded = self.measure.of(annual) - (mean - expected if mean < math.inf else 0.0)
        return max(loaded, expected)  # A low VaR of a remote layer is 0, which is no discount.

    def why_infinite(self, tail_index: float) -> str:
        what = "the variance" if self.measure is None else self.measure.label
        return (
            f"the loaded premium is infinite because {what} of the annual loss is, with a tail "
            f"index of {tail_index:.3g}. Give the layer a limit, or use a loading that stays "
            "finite, such as 20% or 'cte(0.9)'."
        )


def loading_of(text: str) -> Loading:
    refusal = (
        "--loading takes a share of the mean such as 20%, a multiple of the standard deviation "
        f"such as 'sd(0.15)', or one risk measure such as 'wang(0.3)' or 'cte(0.9)', not {text!r}."
    )
    if match := _OWN.fullmatch(text.strip().casefold()):
        kind, is_percent = match[1] or match[6], match[3] or match[5]
        value = float(match[2] or match[4]) / (100 if is_percent else 1)
        if not (kind or is_percent or value < 1) or value == math.inf:
            raise InputError(refusal)  # a bare 20 could be 20% or 20 times
        return Loading(of_mean=value) if kind in ("", "mean") else Loading(of_deviation=value)
    try:
        figures = figures_of(text, [])
    except InputError as error:
        raise InputError(f"{refusal} {error.message}") from None
    if len(figures) != 1:
        raise InputError(refusal)
    return Loading(measure=figures[0])
