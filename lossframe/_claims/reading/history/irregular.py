"""The rule for each way in which a claim's valuations may be irregular, and its count."""

from __future__ import annotations

from dataclasses import replace
from typing import Self

import numpy as np

from lossframe._claims.history import History
from lossframe._claims.period import Days
from lossframe._claims.reading.history.valuations import Valuations
from lossframe._numbers import counted
from lossframe._records.notice import Notice, coded
from lossframe._typing import Array, Codes, Mask

_MANY_VANISH = 0.02  # A share of the claims that is worth a warning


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
        goes_on = np.roll(is_later & ~has_gap, -1)[self.is_open & (valued.time < valued.time.max())]
        # Some files have a row only when a claim changes, and then a missing row says nothing.
        self._lists_every_claim = 2 * np.count_nonzero(goes_on) > goes_on.size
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

    def by_age(self, is_absent: Mask) -> Self:
        self._is_absent = is_absent & self._lists_every_claim
        return self

    def settled(self, history: History, claims: Codes, floor: Array) -> History:
        """The history of some `claims`, with a state for each age at which one was not listed."""
        amounts, is_open = history.amounts, history.is_open
        is_absent = self._is_absent[claims] & ~np.isnan(amounts)
        is_there = ~is_absent & ~np.isnan(amounts)
        has_vanished = is_absent & ~np.maximum.accumulate(is_there[:, ::-1], axis=1)[:, ::-1]
        was_open = (has_vanished & is_open).any(axis=1)
        # A listing that never shows a claim under its threshold must drop those that fall there.
        if hides_falls := bool(floor.max() > 0 and not np.any(is_there & (amounts < floor))):
            amounts = np.where(is_absent & is_open, 0.0, amounts)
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
        return replace(history, amounts=amounts, is_open=is_open & ~has_vanished)

    def _note(self, count: int, rule: str) -> None:
        rule = rule if count == 1 else rule.replace(" was ", " were ")
        self.notes += [f"{counted(count, 'claim')} {rule}."] * bool(count)


def _is_yet_to_change(valued: Valuations, has_changed: Mask) -> Mask:
    last_change = np.zeros(valued.claim[-1] + 1, dtype=np.intp)
    last_change[valued.claim[has_changed]] = valued.time[has_changed]
    return np.asarray(valued.time < last_change[valued.claim])
