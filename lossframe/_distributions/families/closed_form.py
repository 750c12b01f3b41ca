"""What a family needs, and gives, to be fitted to complete claims without a search."""

from __future__ import annotations

from collections.abc import Sequence

from lossframe._lazy import lazy
from lossframe._native import core
from lossframe._typing import Array

# The parameters, the NLL, and the covariance from the observed information
ClosedForm = tuple[Sequence[float], float, Sequence[Sequence[float]]]


class Means:
    """The means of `n` exact claims with no deductible. Each takes one pass, when asked for."""

    def __init__(self, amounts: Array) -> None:
        self._x, self.n = amounts, amounts.size

    @lazy
    def amount(self) -> float:
        return core.mean(self._x, core.AMOUNT)

    @lazy
    def inverse(self) -> float:
        return core.mean(self._x, core.INVERSE)

    @lazy
    def log(self) -> float:
        return core.mean(self._x, core.LOG)

    @lazy
    def log_variance(self) -> float:
        return core.mean(self._x, core.LOG_SQUARE, self.log)
