"""The size of one risk in each row of a limit profile, from whichever columns give it."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from lossframe._claims.reading.profile.cells import ProfileCells
from lossframe._claims.reading.profile.headings import SIZES
from lossframe._claims.reading.side_tables.reference import TableReference
from lossframe._errors import InputError
from lossframe._numbers import counted
from lossframe._typing import Array, Mask

_LOWEST_RATE, _HIGHEST_RATE = 2e-5, 0.2  # Of premium to sum insured
_SLACK = 1.01  # By which a rounded average may lie outside its band
MOST_BANDS = 40  # A longer profile is taken to list single risks.


class Sizes:
    """`values` is the average of each of the `rows`, or else the middle of its band."""

    def __init__(
        self,
        cells: ProfileCells,
        rows: Mask,
        headings: Mapping[str, str],
        reference: TableReference,
    ) -> None:
        self._figures, self._rows = cells.figures, rows
        self._low, self._high = _edges(cells.figures, rows)
        role = next(role for role in SIZES if role in headings)
        self.heading, size = headings[role], np.full(rows.size, np.nan)
        if role not in ("band", "to"):
            size = self._of_one_risk(role, reference)
        if not (is_inside := self._fits(size)).all():
            raise cells.refusal(
                ~is_inside,
                f"has risks of {size[~is_inside][0]:,.12g}, outside its band. Check the units, and "
                "give the number of risks beside a total.",
            )
        is_guessed = rows & ~(size > 0)
        self.values = size = np.where(is_guessed, (self._low + self._high) / 2, size)
        if (is_lacking := is_guessed & ~((size > 0) & (size < math.inf))).any():
            problem = "has a premium but no size of risk. Give its average, or both its edges."
            raise cells.refusal(is_lacking, problem)
        self.doubts = self._about_the_units(role)
        if is_guessed.any():
            self.doubts.append(
                f"The risks of {counted(int(is_guessed.sum()), 'band')} were put at its middle. "
                "They are usually smaller, which makes high layers too dear. Add their average."
            )

    def _fits(self, size: Array) -> Mask:
        return ~self._rows | ~((size * _SLACK < self._low) | (size > _SLACK * self._high))

    def _of_one_risk(self, role: str, reference: TableReference) -> Array:
        size, risks = self._figures[role], self._figures.get("risks")
        if risks is None or role in ("average", "limit") or not np.any(risks[self._rows] > 1):
            return size
        each = size / np.where(risks > 0, risks, np.nan)
        if role == "total" or (self._fits(each).all() and not self._fits(size).all()):
            return each
        is_dear = self._figures["premium"] > _HIGHEST_RATE * size
        if self._fits(each).all() and not is_dear[self._rows].any():
            advice = reference.settled_by(("average", self.heading), ("total", self.heading))
            raise InputError(
                f"{self.heading!r} may be that of one risk, or of all in its row. {advice}"
            )
        return size

    def _about_the_units(self, role: str) -> list[str]:
        rows, risks = self._rows, self._figures.get("risks")
        is_short = np.count_nonzero(rows) <= MOST_BANDS
        if risks is None and is_short and role == "total":
            return [
                f"No column counts the risks, so each row of {self.heading!r} was taken as one "
                "risk. If a row is a band, add their number."
            ]
        insured = np.nansum(self.values[rows] * (1 if risks is None else risks[rows]))
        rate = self._figures["premium"][rows].sum() / insured if 0 < insured < math.inf else None
        is_high = rate and rate > _HIGHEST_RATE and (risks is not None or not is_short)
        if not (is_high or (rate and rate < _LOWEST_RATE)):
            return []
        return [
            f"The premium is {100 * (rate or 0):.2g}% of the sums insured, which is unusual. Check "
            "the units of both, and whether each sum is that of one risk."
        ]


def _edges(figures: Mapping[str, Array], rows: Mask) -> tuple[Array, Array]:
    """A band with one edge runs to the next band's, in whatever order they are listed."""
    unknown = np.full(rows.size, np.nan)
    low, high = figures.get("from", unknown), figures.get("to", unknown)
    if not figures.keys() & {"from", "to"}:
        return low, high
    ends = np.unique(np.concatenate([[0.0, math.inf], low[low > 0], high[high > 0]]))
    under = ends[np.maximum(ends.searchsorted(np.nan_to_num(high, posinf=math.inf)) - 1, 0)]
    over = ends[np.minimum(ends.searchsorted(np.nan_to_num(low), "right"), ends.size - 1)]
    is_known = ~(np.isnan(low) & np.isnan(high))
    return np.where(is_known & np.isnan(low), under, low), np.where(
        is_known & np.isnan(high), over, high
    )
