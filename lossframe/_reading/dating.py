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
from lossframe._reading.roles import Role
from lossframe._reading.scan import Scan
from lossframe._reading.side_tables.index import index_of
from lossframe._reading.side_tables.volume import volumes_of
from lossframe._reading.yearly import SideSources, period_of, stray_dates, years_in
from lossframe._typing import Array, Mask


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
        self._options, self._index = options, sides.index
        self.start = YearStart.of(options.year_start)
        self._given_start = self.start if options.year_start else None
        self._dates = read_dates(
            column,
            kept & ~np.isnan(scan.amounts.values),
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
        self._strays, self._in_period, self._undated_weight = 0, 1.0, 0.0
        if options.years:
            span, years = years_in(options.years), self.start.years_of(self.days)
            dated = is_claim & (years > 0)
            outside = dated & ((years < span[0]) | (years > span[-1]))
            self.reasons["outside_the_years"] = outside
            weight = _claims_in_rows(scan, options) * dated
            self._in_period -= weight[outside].sum() / (weight.sum() or 1)
        else:
            self._set_strays_aside(scan, is_claim)

    def drop_undated(self, claims: Claims, used: Mask) -> None:
        """Takes them out of fresh claims, and of the `used` rows, where a date is needed.

        It follows every other check, so that only true claims count towards a frequency.
        """
        options, rows = self._options, np.flatnonzero(used)
        if not (is_undated := np.isnat(self.days[rows])).any():
            return
        count, fate = int(is_undated.sum()), "are in no month or year"
        if options.trend is not None or options.index or options.years:
            weight = np.ones(rows.size) if claims.weight is None else claims.weight
            self._undated_weight = weight[is_undated].mean()
            claims._left_out["missing_date"], claims.dropped["missing_date"] = (
                rows[is_undated],
                count,
            )
            claims._keep(~is_undated)
            used[rows[is_undated]], fate = False, "were left out"
        if count > self._strays:
            allowed = "" if options.counts else " A frequency allows for them."
            self.warnings.append(f"{count:,} of the claims have no date, and {fate}.{allowed}")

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
        per_row = float(self._undated_weight * self._in_period * len(claims) / claims.n)
        claims._period = period and period._replace(per_undated_row=per_row)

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
        rows = np.flatnonzero(stray_dates(self.days, is_claim, self.start, self._volumes))
        if not rows.size:
            return
        years = self.start.years_of(self.days[is_claim & ~np.isnat(self.days)])
        self.warnings.append(
            f"The date of {scan.listed(rows.tolist())} ({self.days[rows[0]]}"
            f"{' and others' * (rows.size > 1)}) lies years from all the other claims, so it was "
            "taken as mistyped and left out. Correct it or, if it is right, add --years "
            f"{years.min()}-{years.max()}."
        )
        self.days[rows] = np.datetime64("NaT")
        self._strays = rows.size


def _claims_in_rows(scan: Scan, options: Options) -> Array:
    """Each row's weight, or 0 under its deductible. Rows outside the period are checked no more."""

    def column(role: Role, usual: float) -> Array | float:
        own = scan.numbers[role].values if role in scan.numbers else None
        return (
            scan.plan.constants.get(role, usual) if own is None else np.nan_to_num(own, nan=usual)
        )

    is_small = scan.amounts.values < (0.0 if options.paid else column(Role.DEDUCTIBLE, 0.0))
    return np.where(is_small, 0.0, np.clip(column(Role.WEIGHT, 1.0), 0.0, 1e300))
