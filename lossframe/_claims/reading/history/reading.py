"""From the rows of a file to one row for each claim, with its history."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lossframe._claims.claims import Claims, changed, details_of
from lossframe._claims.cleaning import Reason
from lossframe._claims.development.words import too_little
from lossframe._claims.history import History
from lossframe._claims.period import Days, YearStart
from lossframe._claims.reading import words
from lossframe._claims.reading.dates import Dates
from lossframe._claims.reading.history.checks import (
    check_latest_date,
    check_look_back,
    check_threshold,
)
from lossframe._claims.reading.history.irregular import Irregularities
from lossframe._claims.reading.history.status import open_rows, status_note
from lossframe._claims.reading.history.times import days_of
from lossframe._claims.reading.history.valuations import (
    Valuations,
    anniversary,
    by_age,
    earliest_days,
    valuations_of,
)
from lossframe._claims.reading.options import ReaderOptions
from lossframe._claims.reading.scan import Scan
from lossframe._claims.reading.yearly import stray_dates
from lossframe._claims.rounding import SINGLE_PRECISION
from lossframe._errors import InputError
from lossframe._records.notice import Notice, coded
from lossframe._typing import Array, Codes, Mask


class HistoryRows:
    """A claim stands in the scan as its latest row, whose amount becomes the highest that it had.

    So the usual checks keep every claim that was ever listed. `reasons` has the other rows.
    """

    def __init__(self, scan: Scan, kept: Mask, accidents: Dates, options: ReaderOptions) -> None:
        self._scan, self._options, self._accidents = scan, options, accidents
        self._start = YearStart.of(options.year_start)
        self.reasons: dict[Reason, Mask] = {}
        self.notes: list[str] = []
        self.notices: list[Notice] = []
        self._irregular: Irregularities | None = None
        rows = kept & ~np.isnan(scan.amounts.values)
        if not rows.any():
            raise InputError(f"There are no claims in {scan.amounts.name!r}: every row is blank.")
        self._is_open = open_rows(scan, rows)
        if scan.plan.status is not None:
            self.notes.append(status_note(scan, scan.plan.status))
        days = None
        if scan.plan.valued is not None:
            days = days_of(scan, scan.plan.valued, rows, "--valued", options, accidents.days)
            rows = self._up_to_as_at(self._without_empty_dates(rows, days), days)
        if days is not None and np.ptp(days[rows & ~np.isnat(days)]):
            self._read_valuations(kept, rows, days)
        else:
            self._read_one_valuation(rows, days)

    def attached(self, claims: Claims, used: Mask) -> Claims:
        """The claims with their history. They came from the `used` rows."""
        places = self._claim_of[used]
        history = self._history.subset(places)
        amounts, floor = np.maximum(history.amounts, 0.0), _column(claims.deductible, 0.0)
        if details_of(claims).paid:
            amounts = np.where(amounts > 0, amounts + floor, amounts)
        for terms in (floor, limit := _column(claims.limit, np.inf)):
            is_rounded = (amounts < terms) & (amounts >= terms * (1 - SINGLE_PRECISION))
            amounts = np.where(is_rounded, terms, amounts)
        # A listing shows the earlier amounts only of claims that went on to pass its threshold.
        is_over = (amounts >= floor) & (amounts > 0)
        amounts = np.where(np.maximum.accumulate(is_over, axis=1), amounts, np.nan)
        history = replace(history, amounts=amounts)
        if self._irregular:
            check_threshold(amounts, self._peaks[places], claims)
            history = self._irregular.settled(history, places, floor)
            self.notes += self._irregular.notes
            self.notices += self._irregular.notices
        return changed(claims, history=replace(history, amounts=np.minimum(history.amounts, limit)))

    def _without_empty_dates(self, rows: Mask, days: Days) -> Mask:
        """A triangle may fill valuations that are yet to come with zeros, or the last amount."""
        amounts = self._scan.amounts.values
        is_news = rows & (amounts != 0) & ~np.isnat(days)
        if self._options.is_across and not self._options.as_at:
            cells = np.arange(days.size).reshape(len(self._scan.sections), -1)
            cells = np.take_along_axis(cells, days[cells].argsort(axis=0), axis=0)
            is_news[cells[1:]] &= amounts[cells[1:]] != amounts[cells[:-1]]
        is_empty = rows & (days > days[is_news].max()) if is_news.any() else ~rows
        if np.any(amounts[is_empty]):
            self.notes.append(
                f"No amount changes after {days[is_news].max()}, so that was taken as the date of "
                "the file. If it is later, give --as-at."
            )
        self._scan.amounts.values[is_empty] = np.nan
        return rows & ~is_empty

    def _up_to_as_at(self, rows: Mask, days: Days) -> Mask:
        if self._options.as_at is None:
            return rows
        is_later = rows & (days > np.datetime64(self._options.as_at))
        if not (rows & ~is_later & ~np.isnat(days)).any():
            raise InputError(
                f"--as-at {self._options.as_at} is before every row of the file, whose first date "
                f"is {days[is_later].min()}. Give a later one."
            )
        self.reasons[Reason.AFTER_THE_CUTOFF] = is_later | self.reasons.get(
            Reason.AFTER_THE_CUTOFF, False
        )
        return rows & ~is_later

    def _read_valuations(self, kept: Mask, rows: Mask, days: Days) -> None:
        scan, amounts = self._scan, self._scan.amounts.values
        self._check_valuations()
        check_latest_date(scan, rows, days, "--valued", self._options)
        valued = valuations_of(scan, rows & ~np.isnat(days), days, self.reasons)
        latest, own = valued.rows[valued.is_last], amounts[valued.rows]
        accidents = _filled(self._accidents.days[valued.rows], valued)
        irregular = Irregularities(valued, own, self._states(valued), accidents)
        accidents = self._accidents.days[latest] = accidents[valued.is_last]
        self._peaks = np.maximum.reduceat(own, np.flatnonzero(np.roll(valued.is_last, 1)))
        # A claim with no date is left out later, and any date will serve until then.
        accidents = np.where(np.isnat(accidents), valued.dates[-1], accidents)
        ages = by_age(valued, accidents, self._peaks, self._start)
        if ages.first_valued == self._start.years_of(valued.dates[-1:])[0]:
            raise too_little(f"its valuations span under a year, from {valued.dates[0]}")
        self._history = History(
            np.where(ages.places < 0, np.nan, own[ages.places]),
            irregular.is_open[ages.places],
            valued.dates[-1],
            ages.first_valued,
            has_status=self._is_open is not None,
            shows_growth=True,
        )
        self._irregular = irregular.by_age(ages)
        is_earlier = np.bincount(valued.rows[~valued.is_last], minlength=scan.size) > 0
        if self._options.is_across:  # A blank cell is no missing row, unless all its row's are.
            is_blank = (kept & np.isnan(amounts)).reshape(len(scan.sections), -1)
            is_blank[-1] &= ~is_blank.all(axis=0)
            is_earlier |= is_blank.ravel()
        self.reasons[Reason.EARLIER_VALUATION] = is_earlier
        amounts[latest] = np.fmax.reduce(self._history.amounts, axis=1)
        self._number(latest)

    def _check_valuations(self) -> None:
        options, names = self._options, self._scan.plan.names
        if options.ldf:
            raise InputError(
                "--ldf is for one valuation, and this file has several. Leave it out to learn the "
                "growth from them, or keep one valuation with --where."
            )
        if options.claim_id is None and not options.is_across:
            likeliest = max(names, key=words.names_claim_numbers)
            hint = f", such as {likeliest!r}" * bool(words.names_claim_numbers(likeliest))
            raise InputError(f"--valued needs --claim-id, the column of claim numbers{hint}.")
        if options.reported:
            self.notes.append("--reported was not needed: the valuations show when claims came.")

    def _read_one_valuation(self, rows: Mask, valued: Days | None) -> None:
        scan, options, start = self._scan, self._options, self._start
        if not (options.reported or options.ldf):
            raise too_little("it has only one valuation")
        days = accidents = self._accidents.days
        if scan.plan.reported is not None:
            days = days_of(scan, scan.plan.reported, rows, "--reported", options, accidents)
            check_latest_date(scan, rows, days, "--reported", options)
        every, rows = (
            rows,
            self._up_to_as_at(rows, days if options.reported else earliest_days(accidents, start)),
        )
        check_look_back(int(every.sum() - rows.sum()), options)
        is_dated = rows & ~np.isnat(accidents) & ~stray_dates(accidents, rows, start, None)
        youngest = int(start.years_of(accidents[is_dated]).max())
        as_at = (days if valued is None else valued)[is_dated].max()
        if valued is None and options.as_at:
            as_at = np.datetime64(options.as_at)
        elif valued is None and not options.reported:
            # The file does not say how far that year ran.
            as_at = start.first_day(youngest + 1) - np.timedelta64(1, "D")
        at, now = np.flatnonzero(rows), int(start.years_of(np.array([as_at]))[0])
        years = start.years_of(accidents[at]).astype(np.intp)
        latest = np.clip(np.where(years > 0, now - years, 0), 0, None)
        first_valued, came = now, latest
        if options.reported:
            first_valued = now - int(latest.max())
            ends = np.array([anniversary(as_at, y - now) for y in range(first_valued, now + 1)])
            came = np.clip(first_valued + ends.searchsorted(days[at]) - years, 0, latest)
            self._check_order(at, start.years_of(days[at]) < years)
        ages = np.arange(latest.max() + 1)
        is_listed = (ages >= came[:, None]) & (ages <= latest[:, None])
        is_open = np.ones(at.size, dtype=bool) if self._is_open is None else self._is_open[at]
        self._history = History(
            np.where(is_listed, scan.amounts.values[at, None], np.nan),
            is_listed & is_open[:, None],
            as_at,
            first_valued,
            has_status=self._is_open is not None,
            shows_growth=False,
            youngest=youngest,
        )
        self._number(at)

    def _check_order(self, rows: Codes, is_early: Mask) -> None:
        early = self._scan.listed(rows[is_early].tolist())
        fault = f"--reported is in a year before the accident in {early}"
        if 10 * is_early.sum() > rows.size:
            raise InputError(f"{fault}. Check that --date names the accident.")
        if is_early.any():
            self.notices += coded("irregular_history", f"{fault}, which was taken as no delay.")

    def _states(self, valued: Valuations) -> Mask | None:
        return None if self._is_open is None else self._is_open[valued.rows]

    def _number(self, rows: Codes) -> None:
        self._claim_of = np.zeros(self._scan.size, dtype=np.intp)
        self._claim_of[rows] = np.arange(rows.size)


def _filled(accidents: Days, valued: Valuations) -> Days:
    """A row with no accident date takes that of the claim's row before."""
    is_own = ~np.isnat(accidents) | np.roll(valued.is_last, 1)
    return accidents[np.maximum.accumulate(np.where(is_own, np.arange(is_own.size), 0))]


def _column(terms: Array | None, usual: float) -> Array:
    return np.array([[usual]]) if terms is None else terms[:, None]
