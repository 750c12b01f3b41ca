"""The base class of estimators other than maximum likelihood."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from lossframe._distributions.base import Distribution
from lossframe._distributions.empirical import Empirical
from lossframe._distributions.families.measures import Criterion, Evidence
from lossframe._errors import InputError, Unsuitable

Misfit = Callable[[Distribution], ArrayLike]


@dataclass(frozen=True)
class Problem:
    """What an estimator is told. `k` parameters are to be found."""

    k: int
    empirical: Empirical
    has_exposure: bool = False
    _against: Callable[[Distribution], Empirical] | None = field(default=None, repr=False)

    def score(self, criterion: Criterion, distribution: Distribution) -> float | None:
        """A test criterion's value for a distribution of these claims."""
        if not criterion._applies(self.empirical.counts, self.empirical.banded):
            raise Unsuitable(f"{criterion.name} does not apply to these claims")
        seen = self._against(distribution) if self._against else self.empirical
        evidence = Evidence(float("nan"), self.k, seen.n, distribution, seen)
        return criterion.value(evidence)


class Estimator:
    """A way to choose a family's parameters, named in `--method` as `name` or `name(arguments)`.

    It says only how far a distribution is from the claims. The core does the search, so it works
    for every family.
    """

    name: str
    aliases: Sequence[str] = ()
    example: str = ""
    """How to write it in `--method`, where it needs arguments: "distance(cvm)"."""
    solves = False
    """Whether the misfit is `k` relative errors, all of which must be brought to 0. If not, it is
    one number, which is minimised."""

    def check(self, *arguments: Any) -> None:
        """Raises `InputError` for arguments that make no sense. Each is a number or a Criterion."""
        if arguments:
            raise InputError(f"The method {self.name} takes no arguments.")

    def misfit(self, problem: Problem, *arguments: Any) -> Misfit:
        """A function of a candidate distribution, which describes the same claims as
        `problem.empirical`. Raise `Unsuitable`, with the reason, where the method cannot apply."""
        raise NotImplementedError


class Method(NamedTuple):
    """An estimator with its arguments, and both as `--method` writes them."""

    estimator: Estimator
    arguments: tuple[Any, ...]
    text: str
