"""From a table to Claims."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.arrays import Owned, RowError
from lossframe._claims.claims import Claims, changed, details_of, subset
from lossframe._claims.cleaning import Reason
from lossframe._claims.origin import Intake, Origin
from lossframe._claims.reading.columns import plan_for
from lossframe._claims.reading.dating import Dating, accident_dates
from lossframe._claims.reading.factors import FactorRows
from lossframe._claims.reading.history.reading import HistoryRows
from lossframe._claims.reading.options import ReaderOptions
from lossframe._claims.reading.roles import Role
from lossframe._claims.reading.rows import OfferedRows
from lossframe._claims.reading.scan import Scan
from lossframe._claims.reading.table import SourceTable
from lossframe._claims.segments import Labels, segments_of, year_labels
from lossframe._errors import InputError
from lossframe._job.options import ReadingOptions
from lossframe._records.notice import Notice, coded
from lossframe._typing import Codes, Mask


def claims_of(
    tables: Sequence[SourceTable],
    options: ReaderOptions,
    is_open: Mask | None = None,
    row_index: Any = None,
) -> Claims:
    """The claims of a table or of joined sheets. `is_open` and `row_index` are for a frame."""
    plan = plan_for(tables, options)
    scan = Scan(plan, thorough=False)
    is_skimmed = any(table.skimmed for table in tables)
    rows = OfferedRows(scan, options)
    if rows.has_totals and is_skimmed:  # where there is one total, subtotals may hide
        del scan, rows
        scan = Scan(plan, thorough=True)
        rows = OfferedRows(scan, options)
    notes = [*dict.fromkeys(note for table in tables for note in table.notes)]
    if len(tables) > 1:
        notes.append(f"Joined the sheets {', '.join(repr(table.name) for table in tables)}.")
    notes += [*plan.notes, *rows.notes]
    notices = coded("stray_quotes", *tables[0].warnings) + coded("band_edge", *plan.warnings)
    notices += rows.notices

    name, amounts = scan.amounts.name, scan.amounts.values
    reasons: dict[Reason, Mask] = {}
    dates = accident_dates(scan, scan.dates, rows.kept, options) if scan.dates else None
    history = HistoryRows(scan, rows.kept, dates, options) if dates and options.develops else None
    if options.drop_above is not None:
        is_above = amounts > options.drop_above
        if scan.is_banded:  # a band that starts there is wholly above it
            is_above |= (amounts == options.drop_above) & (
                scan.numbers[Role.UPPER].values != amounts
            )
        reasons[Reason.ABOVE_THRESHOLD] = rows.kept & is_above
    has_zeros = options.rounded or options.counts or scan.is_banded
    is_claim = rows.kept & (amounts >= 0 if has_zeros else amounts > 0)
    if history:
        reasons |= history.reasons
        is_claim &= ~np.logical_or.reduce(list(history.reasons.values()))
    dating = Dating(scan, dates, is_claim, options) if dates else None
    if dating:
        reasons |= dating.reasons
    rated = FactorRows(scan, is_claim, options.decimal) if plan.factors else None
    if rated:
        reasons |= rated.reasons
        notices += coded("missing_factors", *rated.warnings)
    if plan.open:
        is_open = rows.matching(plan.open)
    claims, left_out = _checked(scan, rows.kept, reasons, options, is_open)
    del amounts, is_claim
    for column in scan.numbers.values():
        del column.values, column.codes  # where rows were dropped, the claims hold copies
    used = rows.kept.copy()
    for positions in left_out.values():
        used[positions] = False
    if dating and (undated := dating.undated(claims, used)) is not None:
        left_out[Reason.MISSING_DATE] = np.flatnonzero(used)[undated]
        used[left_out[Reason.MISSING_DATE]] = False
        claims = subset(claims, ~undated, ids=None)
    intake = _intake(scan, rows, used, left_out, row_index)
    if not len(claims):
        why = ", ".join(f"{n:,} {reason.replace('_', ' ')}" for reason, n in intake.dropped.items())
        found = f"every row was dropped ({why})" if why else "it has no rows"
        raise InputError(f"There are no claims in {name!r}: {found}.")

    if (negative := left_out.get(Reason.NEGATIVE)) is not None:
        notes.append(f"Dropped as negative: {scan.listed(negative.tolist())}.")
    if dating:
        claims = dating.dated(claims, used)
        notes += dating.notes
        notices += dating.notices
    if history:
        claims = history.attached(claims, used)
        notes += history.notes
        notices += history.notices
    origin = Origin(column=name, options=ReadingOptions.as_saved(options.chosen()))
    return changed(
        claims,
        factors=rated.of(used, claims.n) if rated else None,
        segments=segments_of(_labels(scan, dating), used, left_out) if plan.by else None,
        intake=intake,
        ids=_identifiers(scan, used),
        origin=origin.noting(notes, notices + _losses(intake.dropped, len(claims), scan, options)),
    )


def _intake(
    scan: Scan, rows: OfferedRows, used: Mask, left_out: dict[Reason, Codes], index: Any
) -> Intake:
    """The account of the rows read. Positions count only the rows that could be claims."""
    walks = len(scan.sections) if scan.plan.parts[0].heading else 1  # One for each valuation
    dropped = {reason: -(-count // walks) for reason, count in rows.dropped.items()}
    dropped |= {reason: positions.size for reason, positions in left_out.items()}
    dropped.pop(Reason.EARLIER_VALUATION, None)
    if not rows.kept.all():
        others = np.flatnonzero(~rows.kept)
        left_out = {reason: at - np.searchsorted(others, at) for reason, at in left_out.items()}
        index = None if index is None else index[rows.kept]
    # The rows of joined sheets are numbered on from one sheet to the next.
    in_file = [np.pad(used[one.rows], (one.part.layout.start, 0)) for one in scan.sections]
    return Intake(dropped, left_out, index, np.packbits(np.concatenate(in_file)))


def _identifiers(scan: Scan, used: Mask) -> NDArray[Any] | None:
    """None where they are the row numbers, which the intake can work out."""
    if scan.plan.claim_id is not None:
        names, codes = scan.labels[scan.plan.claim_id].labels
        return np.asarray(np.array(names, dtype=object)[codes[used]])
    if scan.plan.parts[0].heading:
        return np.flatnonzero(used) % scan.sections[0].size + scan.plan.layout.start + 1
    return None


def _labels(scan: Scan, dating: Dating | None) -> dict[str, Labels]:
    labels = {}
    for column in scan.plan.by:
        if column is not None:
            labels[scan.labels[column].name] = scan.labels[column].labels
        elif dating:
            labels["year"] = year_labels(dating.start.years_of(dating.days))
    return labels


def _checked(
    scan: Scan,
    kept: Mask,
    reasons: dict[Reason, Mask],
    options: ReaderOptions,
    is_open: Mask | None,
) -> tuple[Claims, dict[Reason, Codes]]:
    """The claims, and the rows left out. A row that is not offered is blanked, so none moves."""
    columns = {role: column.values for role, column in scan.numbers.items()}
    offered = kept.copy()
    for rows in reasons.values():
        rows &= offered
        offered &= ~rows
    blanked = ~offered | np.isnan(columns[Role.AMOUNT])
    if has_blanks := blanked.any():
        for values in columns.values():
            values[blanked] = np.nan
    terms = {role: values.view(Owned) for role, values in columns.items()}
    amounts = terms.pop(Role.AMOUNT)
    try:
        claims = Claims(
            amounts,
            paid=options.paid,
            counts=options.counts,
            rounded=options.rounded,
            open=is_open,
            **scan.plan.constants,
            **terms,
        )
    except RowError as error:
        if error.name in scan.plan.constants and not {Role.DEDUCTIBLE, Role.LIMIT} & set(columns):
            raise InputError(f"--{error.name}: {error.fault}") from None
        raise InputError(f"Row {scan.row_number(error.position)}: {error.fault}") from None
    left_out = dict(details_of(claims).intake.left_out)
    if has_blanks:
        left_out[Reason.MISSING] = np.flatnonzero(blanked & offered)
        left_out |= {reason: np.flatnonzero(rows) for reason, rows in reasons.items()}
    return claims, {reason: rows for reason, rows in left_out.items() if rows.size}


def _losses(
    dropped: Mapping[Reason, int], kept: int, scan: Scan, options: ReaderOptions
) -> list[Notice]:
    """Warnings about dropped rows that change what the claims stand for."""
    notices = []
    is_allowed_for = scan.plan.constants.get(Role.CEILING, np.inf) <= (options.drop_above or 0)
    if (count := dropped.get(Reason.ABOVE_THRESHOLD)) and not is_allowed_for:
        notices += coded(
            "largest_dropped",
            f"--drop-above left out {count:,} of the largest claims, those over "
            f"{options.drop_above:,.12g}. This thins the tail, so risk figures will be too low. "
            f"To allow for the cut, give --ceiling {options.drop_above:.12g} in its place.",
        )
    if dropped.get(Reason.NEGATIVE, 0) > kept:
        notices += coded(
            "mostly_negative",
            "Most amounts are negative, and were dropped. If the file shows payments with a minus "
            "sign, reverse the signs.",
        )
    return notices
