"""One family at many parameters."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from lossframe._distributions.base import Distribution
from lossframe._distributions.families.family import Family
from lossframe._distributions.many import Many, Statistic
from lossframe._lazy import lazy
from lossframe._native import core


class Foreseen(NamedTuple):
    """The figures that will be asked for, which the core finds in one call."""

    levels: Sequence[float]  # ascending
    has_tail_means: bool


class Laws(Many):
    """`reaching` takes each to the law of a claim in the file. The core can do so for the plain
    `deductible` that it stands for, if there is one.

    Laws that `are_near` the first have figures that are right to first order in their distance.
    """

    def __init__(
        self,
        family: Family,
        rows: Sequence[Sequence[float]],
        reaching: Callable[[Distribution], Distribution],
        deductible: float | None,
        foreseen: Foreseen,
        are_near: bool = False,
    ) -> None:
        self._rows, self._reaching = rows, reaching
        self._wholes = [family.distribution(*row) for row in rows]
        self._made: dict[int, Distribution] = {}
        self._levels = levels = foreseen.levels[: core.MOST_LEVELS]
        self._columns: list[list[float]] = []
        if deductible is None or not levels or not rows or not family._is_plain_kernel:
            return
        most = core.TAIL_MEANS if foreseen.has_tail_means else core.QUANTILES
        supports = [family.support(*row) for row in rows]
        wanted = [
            core.NO_FIGURES if end < math.inf else most if index > 1 else core.QUANTILES
            for (_, end), index in zip(supports, self.tail_indices, strict=True)
        ]
        self._columns = core.tail_figures(
            family.kernel, rows, wanted, levels, deductible, family.costly_tails, are_near
        )

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, place: Any) -> Any:
        if place not in self._made:
            self._made[place] = self._reaching(self._wholes[place])
        return self._made[place]

    @lazy
    def tail_indices(self) -> list[float]:
        return [whole.tail_index for whole in (self._wholes if self._columns else self)]

    def at_once(self, statistic: Statistic, level: float) -> list[float] | None:
        if not self._columns or level not in self._levels:
            return None
        offset = 0 if statistic == "quantile" else len(self._levels)
        return self._columns[offset + self._levels.index(level)]
