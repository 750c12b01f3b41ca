"""Many distributions that can give some of their figures all at once."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import Literal

from lossframe._distributions.base import Distribution

Statistic = Literal["quantile", "tail mean"]


class Many(Sequence[Distribution]):
    @property
    @abstractmethod
    def tail_indices(self) -> Sequence[float]: ...

    @abstractmethod
    def at_once(self, statistic: Statistic, level: float) -> list[float] | None:
        """Each one's quantile, or its mean above that. NaN, or None for all, leaves it to them."""
