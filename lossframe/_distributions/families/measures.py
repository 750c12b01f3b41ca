"""The base classes of criteria and of risk measures."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from lossframe._distributions.base import Distribution
from lossframe._distributions.empirical import Empirical
from lossframe._distributions.many import Statistic
from lossframe._errors import InputError
from lossframe._typing import Array

T = TypeVar("T")


@dataclass(frozen=True)
class Evidence:
    """What a criterion may judge a fit by.

    `distribution` and `empirical` both describe a claim above `empirical.deductible`. That is the
    smallest deductible, unless a gap in cover parts the claims; `empirical.n` is then under `n`.
    They also stop at `empirical.ceiling`, and leave out any atoms. Where bands overlap each other
    or other claims, `empirical` has each band's claims shared out as this fit expects.
    """

    nll: float
    k: int
    n: float
    distribution: Distribution
    empirical: Empirical
    _shared: dict[Any, Any] = field(default_factory=dict, repr=False)

    def tails(self, x: Array) -> Array:
        """Rows of the fitted CDF, log CDF and log survival at ascending amounts."""
        return self.distribution._sorted_tails(x)

    def shared(self, compute: Callable[[Evidence], T]) -> T:
        """Work that several criteria need, done once for this fit."""
        if compute not in self._shared:
            self._shared[compute] = compute(self)
        result: T = self._shared[compute]
        return result


class Criterion:
    """A figure to rank fits by. Smaller is better."""

    name: str
    aliases: Sequence[str] = ()
    for_amounts = True
    for_counts = True
    for_bands: bool | None = None
    """Whether it suits banded or rounded amounts. By default, a test does not: it must allow for
    `empirical.lower`."""
    gives_weights = False
    """Whether model weights proportional to exp(-value / 2) make sense."""
    is_test = False
    """Whether it measures misfit, so that a bootstrap gives it a p-value."""
    _in_core = ""  # the distance that it is, of those that the core finds for simulated claims

    def value(self, evidence: Evidence) -> float | None:
        """None where it is undefined."""
        raise NotImplementedError

    def lenient_bound(self, evidence: Evidence) -> float | None:
        """A test's 5% critical value, had the parameters been known in advance.

        Fitting makes the statistic smaller, so a value above this is rejected with no bootstrap.
        """
        return None

    def remark(self, evidence: Evidence) -> str | None:
        """What a reader should know about this value, such as claims that it leaves out."""
        return None

    def _applies(self, counts: bool, banded: bool) -> bool:
        if counts or not banded:
            return self.for_counts if counts else self.for_amounts
        return self.for_amounts and not self.is_test if self.for_bands is None else self.for_bands


class RiskMeasure:
    """A figure of a distribution, at a probability level or at an argument of its own."""

    name: str
    aliases: Sequence[str] = ()
    label = ""
    """Its name in tables; by default `name`."""
    takes_level = True
    """Whether it is computed at each of `--levels`. If not, it is written `name(argument)`."""
    fixed_amounts = False
    """Whether it has amounts of money built in, so that it holds in one currency only."""
    _in_core: Statistic | None = None  # what it is, of the figures that `Many` laws give at once

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if "value" in vars(cls):  # it is then no longer the figure that its parent is
            cls._in_core = vars(cls).get("_in_core")

    def check(self, argument: float) -> None:
        """Raises `InputError` for an argument that makes no sense."""
        if self.takes_level and not 0 < argument < 1:
            raise InputError(
                f"The level {argument:g} must lie strictly between 0 and 1, such as 0.99."
            )

    def infinite_up_to(self, argument: float) -> float:
        """The largest tail index at which the figure is infinite; -1 if it never is."""
        return -1.0

    def value(self, distribution: Distribution, argument: float) -> float:
        raise NotImplementedError

    def empirical(self, empirical: Empirical, argument: float) -> float:
        """The claims' own figure; NaN where they cannot fix it."""
        return self.value(empirical, argument)
