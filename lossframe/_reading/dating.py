"""All that the dates of a file's claims decide: their period, its volumes, and their inflation."""

from __future__ import annotations

import numpy as np

from lossframe._claims.claims import Claims
from lossframe._claims.period import YearStart
from lossframe._claims.segments import Labels
from lossframe._errors import InputError
from lossframe._reading.dates import read_dates
from lossframe._reading.inflation import by_index, by_trend, refuse_placeholders
from lossframe._reading.options import Options
from lossframe._reading.scan import Scan
from lossframe._reading.side_tables.index import index_of
from lossframe._reading.side_tables.volume import volumes_of
from lossframe._reading.yearly import SideSources, period_of, stray_dates, years_in
from lossframe._typing import Mask


class Dating:
    """`days` has the date of every row, and `reasons` the rows that their dates leave out."""

    def __init__(
        self,
        scan: Scan,
        column: Labels,
        is_claim: Mask,
        kept: Mask,
        options: Options,
        sides: SideSources,
    ) -> None:
        self._options, self._index, self.start = (
            options,
            sides.index,
            YearStart.of(options.year_start),
        )
        self._given_start = self.start if options.year_start else None
        self._dates = read_dates(
            column,
            kept & ~np.isnan(scan.numbers["amount"].values),
            date_format=options.date_format,
            epoch=scan.table.epoch,
            only_years_matter=None in scan.plan.by and not (options.trend or options.year_start),
            row_number=scan.row_number,
            year_start=self.start,
        )
        self.days = self._dates.days
        self.notes, self.warnings = list(self._dates.notes), list(self._dates.warnings)
        self.trend_to: str | None = None
        self._volumes = None
        if sides.volume is not None:
            self._volumes = volumes_of(sides.volume, self._given_start, options.decimal)
            self._check_start("--volume", self._volumes.doubt_about_start)
        self.reasons: dict[str, Mask] = {}
        if options.trend is not None or options.index or options.years:
            self.reasons["missing_date"] = is_claim & np.isnat(self.days)
        if options.years:
            span, years = years_in(options.years), self.start.years_of(self.days)
            self.reasons["outside_the_years"] = is_claim & ((years < span[0]) | (years > span[-1]))
        else:
            self._set_strays_aside(scan, is_claim)

    def apply(self, claims: Claims, used: Mask) -> None:
        """Dates and inflates freshly read claims in place. They came from the `used` rows."""
        options, dates = self._options, self.days[used]
        claims._dates, claims._months_known = dates, self._dates.months_known
        claims._year_start = self.start
        period, indexed = period_of(dates, self.start, options.years, self._volumes), None
        if self._volumes is not None:
            self.notes.append(self._volumes.note)
            self.warnings += self._volumes.warnings
        if self._index is not None and period is not None:
            index = index_of(self._index, self._given_start, options.decimal, period.years[0])
            self._check_start("--index", index.doubt_about_start)
            indexed = by_index(dates, index, self.start, period.priced)
            period = period._replace(indexed_to=indexed.target)
        steps = [indexed] if indexed else []
        if options.trend is not None:
            steps.append(by_trend(dates, options.trend, options.trend_to, indexed))
            self.trend_to = steps[-1].target
        for step in steps:
            claims._rescale(step.factors)
            self.notes.append(step.note)
            self.warnings += step.warnings
        if period is not None and (undated := claims.dropped.get("missing_date")):
            dated = len(claims) + claims.dropped.get("outside_the_years", 0)
            period = period._replace(undated_share=undated / dated)
        claims._period = period

    def _check_start(self, flag: str, doubt: str | None) -> None:
        """Claims that give only their year are matched to a table's years by name."""
        if doubt and not self._dates.are_years:
            raise InputError(
                f"The table of {flag} {doubt}. Add --year-start with the month and day on which "
                "a year starts, such as --year-start 07-01, or 01-01 for calendar years."
            )

    def _set_strays_aside(self, scan: Scan, is_claim: Mask) -> None:
        if self._options.trend is not None:
            refuse_placeholders(self.days, is_claim, scan.row_number)
        if not (
            rows := np.flatnonzero(stray_dates(self.days, is_claim, self.start, self._volumes))
        ).size:
            return
        years = self.start.years_of(self.days[is_claim & ~np.isnat(self.days)])
        self.warnings.append(
            f"The date of {scan.listed(rows.tolist())} ({self.days[rows[0]]}"
            f"{' and others' * (rows.size > 1)}) lies years from all the other claims, so it was "
            "taken as mistyped and left out. Correct it or, if it is right, add --years "
            f"{years.min()}-{years.max()}."
        )
        self.days[rows] = np.datetime64("NaT")
        if "missing_date" in self.reasons:
            self.reasons["missing_date"][rows] = True
