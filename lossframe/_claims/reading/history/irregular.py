"""The rule for each way in which a claim's valuations may be irregular, and its count."""

from __future__ import annotations

from dataclasses import replace
from typing import Self

import numpy as np

from lossframe._claims.history import History
from lossframe._claims.period import Days
from lossframe._claims.reading.history.valuations import ByAge, Valuations
from lossframe._errors import InputError
from lossframe._numbers import counted
from lossframe._records.notice import Notice, coded
from lossframe._typing import Array, Codes, Mask

_MANY_VANISH, _MOST_FALL = 0.02, 0.3  # Shares of the claims: for a warning, and for a refusal
_FEW_REPEATS = 0.02  # A share of the rows that follow another
_LONG_GAP = 200  # Days


class Irregularities:
    """`is_open` is the status of each row of the valuations, once the rules have been applied."""

    def __init__(
        self, valued: Valuations, amounts: Array, is_open: Mask | None, accidents: Days
    ) -> None:
        self.notices: list[Notice] = []
        self.notes = [
            f"The file has {counted(valued.dates.size, 'valuation')}, from {valued.dates[0]} to "
            f"{valued.dates[-1]}, in {counted(valued.rows.size, 'row')}."
        ]
        is_later, before = valued.follows(amounts)
        self.is_open = np.ones(amounts.size, dtype=bool) if is_open is None else is_open
        if is_open is not None and not np.any(is_later & (is_open != np.roll(is_open, 1))):
            self.is_open = is_open | _is_yet_to_change(valued, is_later & (amounts != before))
            self.notes.append(
                "No claim changes its status, so that was taken as the latest one. A closed claim "
                "counts as open until its amount last changed."
            )
        has_gap = is_later & (valued.time - np.roll(valued.time, 1) > 1)
        is_repeat = is_later & (amounts == before)
        # With no status, a claim that has stopped changing may have been settled.
        self._is_active = ~is_repeat if is_open is None else self.is_open
        goes_on = np.roll(is_later & ~has_gap, -1)[
            self._is_active & (valued.time < valued.time.max())
        ]
        # Some files have a row only when a claim changes, and then a missing row says nothing.
        self._lists_every_claim = 2 * np.count_nonzero(goes_on) > goes_on.size and (
            is_open is not None or is_repeat.sum() > _FEW_REPEATS * is_later.sum()
        )
        self._skipped = valued.count(has_gap & self._lists_every_claim)
        earlier = np.roll(accidents, 1)
        for rows, rule in (
            (is_later & self.is_open & ~np.roll(self.is_open, 1), "reopened, as others may"),
            (
                is_later & (accidents != earlier) & ~np.isnat(earlier),
                "changed accident date, and took the latest",
            ),
            (is_later & (amounts <= 0) & (before > 0), "fell to nothing, as others may"),
        ):
            self._note(valued.count(rows), rule)

    def by_age(self, ages: ByAge) -> Self:
        self._is_absent = ages.is_absent & self._lists_every_claim
        self._is_active = self._is_active[ages.places]
        if ages.widest_gap > _LONG_GAP:
            self.notices += coded(
                "irregular_history",
                "Earlier years were not valued on the same day as the latest, so their claims on "
                f"that day were estimated from valuations up to {ages.widest_gap} days apart. The "
                "newest year is less sure than its interval shows. Add those valuations, or check "
                "it with an earlier --as-at.",
            )
        return self

    def settled(self, history: History, claims: Codes, floor: Array) -> History:
        """The history of some `claims`, with a state for each age at which one was not listed."""
        amounts, is_active = history.amounts, self._is_active[claims]
        is_absent = self._is_absent[claims] & ~np.isnan(amounts)
        is_there = ~is_absent & ~np.isnan(amounts)
        has_vanished = is_absent & ~np.maximum.accumulate(is_there[:, ::-1], axis=1)[:, ::-1]
        was_open = (has_vanished & is_active).any(axis=1)
        # A listing that never shows a claim under its threshold must drop those that fall there.
        if hides_falls := bool(floor.max() > 0 and not np.any(is_there & (amounts < floor))):
            amounts = np.where(is_absent & is_active, 0.0, amounts)
            if was_open.mean() > _MOST_FALL:
                raise InputError(
                    f"{counted(int(was_open.sum()), 'claim')} of {claims.size:,} left the listing "
                    "without being shown as closed. They may have been settled, or have fallen "
                    "under the deductible. Give each a last row with its final amount and --status."
                )
        meanwhile = "if open was under the threshold" if hides_falls else "kept the one before"
        self._note(self._skipped, f"skipped a valuation, and {meanwhile}")
        self._note(
            int(np.count_nonzero(has_vanished.any(axis=1) & ~was_open)),
            "vanished once closed, and kept the last amount",
        )
        fate = (
            "to have fallen under the threshold" if hides_falls else "as closed at the last amount"
        )
        self._note(count := int(was_open.sum()), f"vanished while open, and was taken {fate}")
        if count > _MANY_VANISH * claims.size:
            self.notices += coded(
                "irregular_history",
                f"{counted(count, 'claim')} left the file without being shown as closed, and each "
                f"was taken {fate}. If that is wrong, so is the growth. Give every claim a row at "
                "each later valuation.",
            )
        return replace(history, amounts=amounts, is_open=history.is_open & ~has_vanished)

    def _note(self, count: int, rule: str) -> None:
        rule = rule if count == 1 else rule.replace(" was ", " were ")
        self.notes += [f"{counted(count, 'claim')} {rule}."] * bool(count)


def _is_yet_to_change(valued: Valuations, has_changed: Mask) -> Mask:
    last_change = np.zeros(valued.claim[-1] + 1, dtype=np.intp)
    last_change[valued.claim[has_changed]] = valued.time[has_changed]
    return np.asarray(valued.time < last_change[valued.claim])
