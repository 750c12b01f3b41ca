"""All that the dates of a file's claims decide: their period and its volumes."""

from __future__ import annotations

import numpy as np

from lossframe._claims.claims import Claims, changed, details_of
from lossframe._claims.cleaning import Reason
from lossframe._claims.inflation import Index
from lossframe._claims.period import YearStart
from lossframe._claims.reading.dates import Dates, read_dates
from lossframe._claims.reading.labels import LabelColumn
from lossframe._claims.reading.options import ReaderOptions
from lossframe._claims.reading.roles import Role
from lossframe._claims.reading.scan import Scan
from lossframe._claims.reading.side_tables.index import index_of
from lossframe._claims.reading.side_tables.volume import volumes_of
from lossframe._claims.reading.yearly import period_of, refuse_placeholders, stray_dates, years_in
from lossframe._errors import InputError
from lossframe._job.options import ReadingOptions
from lossframe._records.notice import coded
from lossframe._typing import Array, Mask


def accident_dates(scan: Scan, column: LabelColumn, kept: Mask, options: ReaderOptions) -> Dates:
    needs_days = options.trend or options.year_start or options.develops
    dates = read_dates(
        column.labels,
        kept & ~np.isnan(scan.amounts.values),
        date_format=options.date_format,
        epoch=scan.table.epoch,
        only_years_matter=None in scan.plan.by and not needs_days,
        row_number=scan.row_number,
        year_start=YearStart.of(options.year_start),
    )
    return dates._replace(months_known=dates.months_known and column.months_known)


class Dating:
    """`days` has the date of every row, and `reasons` the rows that their dates leave out."""

    def __init__(self, scan: Scan, dates: Dates, is_claim: Mask, options: ReaderOptions) -> None:
        self._options, self._dates, self._is_claim = options, dates, is_claim
        self.start = YearStart.of(options.year_start)
        self.days = dates.days
        self.notes, self.notices = [*self._dates.notes], coded("date_order", *self._dates.warnings)
        self._volumes = None
        if (volume := options.as_given(ReaderOptions.volume)) is not None:
            self._volumes = volumes_of(volume, _given_start(options), options.decimal)
            _check_start("--volume", self._volumes.doubt_about_start, self._dates.are_years)
        self.reasons: dict[Reason, Mask] = {}
        self._strays, self._in_period, self._undated_weight = 0, 1.0, 0.0
        if options.years:
            span, years = years_in(options.years), self.start.years_of(self.days)
            dated = is_claim & (years > 0)
            outside = dated & ((years < span[0]) | (years > span[-1]))
            self.reasons[Reason.OUTSIDE_THE_YEARS] = outside
            weight = _claims_in_rows(scan, options) * dated
            self._in_period -= weight[outside].sum() / (weight.sum() or 1)
        else:
            self._set_strays_aside(scan, is_claim)

    def undated(self, claims: Claims, used: Mask) -> Mask | None:
        """Which of the claims must go for want of a date. They came from the `used` rows.

        This follows every other check, so that only true claims count towards a frequency.
        """
        options = self._options
        if not (is_undated := np.isnat(self.days[used])).any():
            return None
        must_go = options.trend is not None or options.index or options.years or options.develops
        if (count := int(is_undated.sum())) > self._strays:
            fate = "were left out" if must_go else "are in no month or year"
            allowed = "" if options.counts else " A frequency allows for them."
            text = f"{count:,} of the claims have no date, and {fate}.{allowed}"
            self.notices += coded("undated_claims", text)
        if must_go:
            self._undated_weight = (
                1.0 if claims.weight is None else claims.weight[is_undated].mean()
            )
        return is_undated if must_go else None

    def dated(self, claims: Claims, used: Mask) -> Claims:
        """The claims with their dates and their period. They came from the `used` rows."""
        dates = self.days[used]
        # A young year whose claims are all still small is one in which large ones are to come.
        is_widened = self._options.develops and not self._options.years
        spanning = self.days[self._is_claim] if is_widened else dates
        period = period_of(spanning, self.start, self._options.years, self._volumes)
        if self._volumes is not None:
            self.notes.append(self._volumes.note)
            self.notices += coded("volume_table", *self._volumes.warnings)
        per_row = float(self._undated_weight * self._in_period * len(claims) / claims.n)
        return changed(
            claims,
            dates=dates,
            months_known=self._dates.months_known,
            only_years=self._dates.are_years,
            year_start=self.start,
            period=period and period._replace(per_undated_row=per_row),
        )

    def _set_strays_aside(self, scan: Scan, is_claim: Mask) -> None:
        if self._options.trend is not None:
            refuse_placeholders(self.days, is_claim, scan.row_number)
        rows = np.flatnonzero(stray_dates(self.days, is_claim, self.start, self._volumes))
        if not rows.size:
            return
        years = self.start.years_of(self.days[is_claim & ~np.isnat(self.days)])
        self.notices += coded(
            "stray_dates",
            f"The date of {scan.listed(rows.tolist())} ({self.days[rows[0]]}"
            f"{' and others' * (rows.size > 1)}) lies years from all the other claims, so it was "
            "taken as mistyped and left out. Correct it or, if it is right, add --years "
            f"{years.min()}-{years.max()}.",
        )
        self.days[rows] = np.datetime64("NaT")
        self._strays = rows.size


def index_for(claims: Claims, options: ReadingOptions) -> Index | None:
    """The table of `--index`, read with the claims' years in mind. They may have no period."""
    source, period = options.as_given(ReaderOptions.index), details_of(claims).period
    if source is None or period is None:
        return None
    index = index_of(source, _given_start(options), options.decimal, period.years[0])
    _check_start("--index", index.doubt_about_start, details_of(claims).only_years)
    return index


def _given_start(options: ReadingOptions) -> YearStart | None:
    return YearStart.of(options.year_start) if options.year_start else None


def _check_start(flag: str, doubt: str | None, only_years: bool) -> None:
    """Claims that give only their year are matched to a table's years by name."""
    if doubt and not only_years:
        raise InputError(
            f"The table of {flag} {doubt}. Add --year-start with the month and day on which "
            "a year starts, such as --year-start 07-01, or 01-01 for calendar years."
        )


def _claims_in_rows(scan: Scan, options: ReaderOptions) -> Array:
    """Each row's weight, or 0 under its deductible. Rows outside the period are checked no more."""
    is_small = scan.amounts.values < (0.0 if options.paid else scan.term(Role.DEDUCTIBLE, 0.0))
    return np.where(is_small, 0.0, np.clip(scan.term(Role.WEIGHT, 1.0), 0.0, 1e300))
