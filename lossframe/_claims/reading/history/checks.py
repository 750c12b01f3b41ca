"""Refuses histories that would give a wrong ultimate, and say nothing of it."""

from __future__ import annotations

import numpy as np

from lossframe._claims.claims import Claims, details_of
from lossframe._claims.period import Days
from lossframe._claims.reading.options import ReaderOptions
from lossframe._claims.reading.scan import Scan
from lossframe._errors import InputError
from lossframe._numbers import counted, exact
from lossframe._typing import Array, Mask

_FEWEST_UNDER, _SHARE_UNDER = 20, 0.1  # Claims that began under the rest, and so show a threshold
_MOST_STRAYS = 3  # Rows whose dates may be mistyped
_MANY_ROWS, _LATEST_DATES = 60, 20  # That make a valuation; that show the usual gap between dates
_LONE = 20  # The usual gaps by which a mistyped date lies apart


def check_latest_date(
    scan: Scan, rows: Mask, days: Days, flag: str, options: ReaderOptions
) -> None:
    """One mistyped date would make every claim look older than it is."""
    known = np.sort(days[rows & ~np.isnat(days)])
    if options.as_at or known.size < _MANY_ROWS:
        return
    usual = known[-1 - _MOST_STRAYS]
    spacing = np.diff(np.unique(known[known <= usual])[-_LATEST_DATES:]).astype(float)
    gap = (known[-1] - usual).astype(float)
    is_listed_whole = np.count_nonzero(known == usual) > _MANY_ROWS
    if gap > (0 if is_listed_whole else _LONE * max(spacing.mean() if spacing.size else 0, 3)):
        late = scan.listed(np.flatnonzero(rows & (days > usual)).tolist())
        raise InputError(
            f"The dates for {flag} end on {usual}, but for {late}, up to {known[-1]}. Correct "
            "that, or give the date of the file as --as-at."
        )


def check_look_back(later_rows: int, options: ReaderOptions) -> None:
    """A single valuation has only today's amounts, which a past date's factors would inflate."""
    if options.ldf and later_rows > _MOST_STRAYS:
        raise InputError(
            f"The file is later than --as-at {options.as_at}, as {counted(later_rows, 'row')} "
            "show, so its amounts have grown since and --ldf would grow them again. Leave out "
            "--as-at, or give the file as it stood then."
        )


def check_threshold(amounts: Array, peaks: Array, claims: Claims) -> None:
    """Many claims began under an amount that all have since passed, even the youngest."""
    is_listed = ~np.isnan(amounts)
    is_young = is_listed[:, 0] & (is_listed.sum(axis=1) == 1)
    if details_of(claims).paid or not is_young.any():
        return
    under = np.count_nonzero(amounts[np.arange(peaks.size), is_listed.argmax(axis=1)] < peaks.min())
    if under >= max(_FEWEST_UNDER, _SHARE_UNDER * peaks.size):
        raise InputError(
            f"Every claim has at some time reached {exact(peaks.min())}, though {under:,} began "
            "under that, so this looks like a listing of large losses. Such claims are in it only "
            "because they grew, and would overstate growth. Give the listing's threshold as "
            "--deductible."
        )
