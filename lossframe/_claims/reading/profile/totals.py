"""Finds the totals of a limit profile. A label will not do, since "Total SA" may be a risk."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from lossframe._claims.reading.words import is_certain_label, is_summary_label, words
from lossframe._typing import Array, Mask

_WHOLES = {"all", "overall", "portfolio", "book"}
_ROUNDING = 2e-3


def totals_among(
    premium: Array, risks: Array | None, lacks_size: Mask, labels: Mapping[int, list[str]]
) -> Mask:
    """A total adds up the rows since the last one, or all the others. It also has a label that says
    so, or lacks the band or size that the others have, or adds up their risks too.

    `labels` has the texts of each row that is worth a look.
    """
    is_total = np.zeros(premium.size, dtype=bool)
    columns = np.nan_to_num([premium] if risks is None else [premium, risks])
    sums = np.column_stack([np.zeros(len(columns)), np.cumsum(columns, axis=1)])
    start, taken = 0, np.zeros(len(columns))
    for row, texts in sorted(labels.items()):
        since, others = sums[:, row] - sums[:, start], sums[:, -1] - columns[:, row] - taken
        runs = [since] * (row - start > 1) + [sums[:, row] - taken] * (row > 1)
        runs += [others] * (premium.size > 2)
        agree = [[*map(_is_close, columns[:, row], run)] for run in runs]
        is_named = any(is_summary_label(t) or _WHOLES.intersection(words(t)[:1]) for t in texts)
        is_marked = is_named or bool(lacks_size[row])
        is_sum = any(own[0] and (is_marked or own[1:] == [True]) for own in agree)
        is_plain = any(is_certain_label(text) or words(text) == ["total"] for text in texts)
        if is_sum or is_plain or (is_named and lacks_size[row]):
            is_total[row], start, taken = True, row + 1, taken + columns[:, row]
    return is_total


def _is_close(figure: float, total: float) -> bool:
    return figure > 0 and math.isclose(figure, total, rel_tol=_ROUNDING)
