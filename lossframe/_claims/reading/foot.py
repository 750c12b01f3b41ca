"""Figures at the foot of a table that are not claims, whatever they are called.

They show by where they stand, by what they lack, and by being statistics of the claims above.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.reading.likeness import Likeness, Standing
from lossframe._claims.reading.scan import Scan, Section
from lossframe._claims.reading.table import cell_at
from lossframe._typing import Array, Mask

_MOST_ROWS = 60
_SAMPLE_ROWS = 20  # from each end of the claims
_MOST_ATTACHED = 12  # rows of statistics right below the last claim
_MOST_CLAIMS_SUMMED = 100_000  # to test rows that nothing else sets apart
_STRANGE = (Standing.BARE, Standing.LABELLED)


class Foot:
    """`rows` are the rows to skip among the `kept` ones."""

    def __init__(self, scan: Scan, section: Section, kept: Mask, counts: bool) -> None:
        self.rows: list[int] = []
        self.warnings: list[str] = []
        self._section, self._counts = section, counts
        self._amounts = scan.amounts.values[section.rows]
        self._priced = kept & np.isfinite(self._amounts)
        tail = [row for row in section.tail if kept[row]]
        table, layout = section.part.table, section.part.layout
        self._outside = table.declared.stop - layout.start if table.declared else section.size
        claims = int(np.count_nonzero(self._priced))
        foot = tail[len(tail) - min(_MOST_ROWS, len(tail), claims // 2) :]
        starts = [row for row in foot if row - 1 not in tail or row == self._outside]
        if not foot:
            return
        above = [row for row in tail if row < min(starts, default=section.size)]
        end = above[-1 - min(_MOST_ATTACHED, len(above) // 3)] + 1 if above else foot[0]
        head = table.head[layout.start :][: min(_SAMPLE_ROWS, end)]
        sample = dict(enumerate(head))
        sample |= {row: section.tail[row] for row in above[-2 * _SAMPLE_ROWS :] if row < end}
        sample = {row: cells for row, cells in sample.items() if self._priced[row]}
        if len(sample) < 3:
            return
        self._likeness = Likeness(layout, list(sample.values()))
        self._standing = {row: self._likeness.standing(section.tail[row]) for row in foot}

        while starts and self._is_foot(block := [row for row in foot if row >= starts[-1]], starts):
            self.rows, foot = block + self.rows, foot[: -len(block)]
            starts.pop()
        self.rows = self._attached(foot) + self.rows
        rest = [row for row in foot if row not in self.rows]
        self._warn_of_skipped(rest)
        self._warn_of_kept(rest, starts, scan.filled[section.rows])

    def _is_foot(self, block: list[int], starts: list[int]) -> bool:
        """Whether rows that are set apart are no claims. Any of `starts` may be where those end."""
        standings = [self._standing[row] for row in block]
        priced = [row for row in block if self._priced[row]]
        if Standing.CLAIM in standings:
            return False
        if not priced:  # a heading between two blocks, unless it may be a claim in words
            column = self._section.part.layout.amount or 0
            is_blank = all(cell_at(self._section.tail[row], column) == "" for row in block)
            return bool(self.rows) and (is_blank or set(standings) <= set(_STRANGE))
        if 2 * sum(standing in _STRANGE for standing in standings) > len(block):
            return True
        if block[0] >= self._outside and not self._likeness.has_keys:
            return True
        return any(self._are_statistics(priced, end, 0.5) for end in {starts[0], starts[-1]})

    def _attached(self, foot: list[int]) -> list[int]:
        """The last rows, where no gap parts them from the claims."""
        run: list[int] = []
        for row in reversed(foot[-_MOST_ATTACHED:]):
            if self._standing[row] is Standing.CLAIM or not self._priced[row]:
                break
            run.insert(0, row)
        strange = run[
            max(
                (i + 1 for i, r in enumerate(run) if self._standing[r] not in _STRANGE), default=0
            ) :
        ]
        if strange or self._amounts.size <= _MOST_CLAIMS_SUMMED:
            for i, row in enumerate(run):
                if self._are_statistics(run[i:], row, 1.0):
                    return run[i:]
        if not strange:
            return []
        rows = [self._section.tail[row] for row in strange]
        labels = {
            tuple(cell for cell in cells if isinstance(cell, str) and cell[:1].isalpha())
            for row, cells in zip(strange, rows, strict=True)
            if self._standing[row] is Standing.LABELLED
        }
        is_largest = self._amounts[strange].max() > self._claims(strange[0]).max(initial=0)
        if labels:
            is_list = len(labels) == len(strange) > 1 and len({label[:1] for label in labels}) > 1
            is_foot = is_list or is_largest or all(map(self._likeness.is_sparse, rows))
        else:
            is_foot = is_largest and all(map(self._likeness.is_empty, rows))
        return strange if is_foot else []

    def _claims(self, end: int) -> Array:
        return self._amounts[:end][self._priced[:end]]

    def _are_statistics(self, rows: list[int], end: int, share: float) -> bool:
        """Whether this share of rows are statistics of the claims above `end`, beyond chance."""
        claims = self._claims(end)
        if self._counts or claims.size < 5 or np.abs(claims).max() > 1e150:
            return False
        figures, variance = self._amounts[rows], claims.var()
        variances = np.array([variance, variance * claims.size / (claims.size - 1)])
        is_telling = _match(figures, [claims.sum(), claims.mean(), *variances, *np.sqrt(variances)])
        # Round amounts hit a statistic by chance.
        is_telling &= (figures % 10 != 0) & np.array([figure not in claims for figure in figures])
        if claims.size < 12:
            is_telling &= figures % 1 != 0
        if not is_telling.any():
            return False
        levels = (0, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.995, 1)
        is_other = _match(figures, [claims.size, claims.sum(), *np.quantile(claims, levels)])
        # The first row must be one, lest a claim be swept up with those below it.
        is_statistic = is_telling | is_other
        is_led = share < 1 or is_telling[0] or self._standing[rows[0]] in _STRANGE
        return bool(is_statistic.mean() >= share and is_led)

    def _warn_of_skipped(self, rest: list[int]) -> None:
        """Unless their arithmetic proves what they are."""
        if not (skipped := [row for row in self.rows if self._priced[row]]):
            return
        is_apart = self.rows[0] - 1 not in rest or self._likeness.has_keys
        if not (is_apart and self._are_statistics(skipped, self.rows[0], 0.5)):
            self.warnings.append(
                f"Skipped as unlike the claims above: {self._section.listed(skipped)}, of up to "
                f"{self._amounts[skipped].max():,.12g}. If any is a claim, fill in its row as the "
                "others are, and move it among them."
            )

    def _warn_of_kept(self, rest: list[int], starts: list[int], filled: NDArray[np.uint16]) -> None:
        self._priced[self.rows] = False
        if self._counts or not self._priced.any():
            return
        amounts = self._amounts
        row = int((amounts if self._priced.all() else np.where(self._priced, amounts, 0)).argmax())
        if row in rest:
            is_apart = self._likeness.has_keys or row >= max(starts, default=row + 1)
            standing = self._standing[row]
            is_doubtful = standing in _STRANGE or (standing is Standing.UNCLEAR and is_apart)
        else:  # one extract may stand on another, each with its own foot
            follows_a_gap = not filled[max(row - _MOST_ATTACHED, 0) : row].all()
            is_hinted = follows_a_gap or filled[row] < min(3, filled[:_MOST_ROWS].max())
            is_doubtful = is_hinted and self._likeness.standing(self._section.row(row)) in _STRANGE
        if is_doubtful:
            self.warnings.append(
                f"Row {self._section.row_number(row)} is the largest claim, but stands apart "
                "or lacks what the others have. If it is a total or a statistic, remove it."
            )
        elif rest and self._priced[last := rest[-1]] and self._standing[last] is Standing.LABELLED:
            self.warnings.append(
                f"Row {self._section.row_number(last)} was kept as a claim, but has words where "
                "the others have an identifier or a date. If it is a statistic, remove it."
            )


def _match(figures: Array, statistics: list[float]) -> Mask:
    """Allowing for the rounding of each figure as it was written out."""
    slack = np.minimum(np.where(figures % 1 == 0, 0.5, 0.0051), 2e-4 * np.abs(figures))
    return np.asarray((np.abs(figures[:, None] - statistics) <= slack[:, None]).any(axis=1))
