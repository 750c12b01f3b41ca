"""From a table to Claims."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from lossframe._claims.arrays import Owned, RowError
from lossframe._claims.claims import Claims, Origin
from lossframe._claims.segments import Labels, segments_of, year_labels
from lossframe._errors import InputError
from lossframe._reading.columns import plan_for
from lossframe._reading.dating import Dating
from lossframe._reading.factors import FactorRows
from lossframe._reading.options import Options
from lossframe._reading.roles import Role
from lossframe._reading.rows import OfferedRows
from lossframe._reading.scan import Scan
from lossframe._reading.table import SourceTable
from lossframe._reading.yearly import SideSources
from lossframe._typing import Mask


def claims_of(
    tables: Sequence[SourceTable],
    options: Options,
    sides: SideSources,
    is_open: Mask | None = None,
    row_index: Any = None,
) -> Claims:
    """From one table, or from sheets that are joined. The last two go with a frame's rows."""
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
    warnings = [*tables[0].warnings, *plan.warnings, *rows.warnings]

    name, amounts = scan.amounts.name, scan.amounts.values
    reasons: dict[str, Mask] = {}
    if options.drop_above is not None:
        is_above = amounts > options.drop_above
        if scan.is_banded:  # a band that starts there is wholly above it
            is_above |= (amounts == options.drop_above) & (
                scan.numbers[Role.UPPER].values != amounts
            )
        reasons["above_threshold"] = rows.kept & is_above
    has_zeros = options.rounded or options.counts or scan.is_banded
    is_claim = rows.kept & (amounts >= 0 if has_zeros else amounts > 0)
    dating = None
    if scan.dates is not None:
        dating = Dating(scan, scan.dates.labels, is_claim, rows.kept, options, sides)
        reasons |= dating.reasons
    rated = FactorRows(scan, is_claim, options.decimal) if plan.factors else None
    if rated:
        reasons |= rated.reasons
        warnings += rated.warnings
    if plan.open:
        is_open = rows.matching(plan.open)
    claims = _checked(scan, rows.kept, reasons, options, is_open)
    del amounts, is_claim
    for column in scan.numbers.values():
        del column.values, column.codes  # where rows were dropped, the claims hold copies
    used = rows.kept.copy()
    for positions in claims._left_out.values():
        used[positions] = False
    if dating:
        dating.drop_undated(claims, used)
    claims.dropped = rows.dropped | claims.dropped
    if not len(claims):
        why = ", ".join(f"{n:,} {reason.replace('_', ' ')}" for reason, n in claims.dropped.items())
        found = f"every row was dropped ({why})" if why else "it has no rows"
        raise InputError(f"There are no claims in {name!r}: {found}.")

    if (negative := claims._left_out.get("negative")) is not None:
        notes.append(f"Dropped as negative: {scan.listed(negative.tolist())}.")
    if dating and scan.dates:
        dating.apply(claims, used)
        claims._months_known &= scan.dates.months_known
        notes += dating.notes
        warnings += dating.warnings
    if rated:
        claims._factors = rated.of(used, claims.n)
    if plan.by:
        claims._segmentation = segments_of(_labels(scan, dating), used, claims._left_out)
    # From here, positions count only the rows that could have been claims.
    if claims._left_out and not rows.kept.all():
        others = np.flatnonzero(~rows.kept)
        claims._left_out = {k: v - np.searchsorted(others, v) for k, v in claims._left_out.items()}
    if row_index is not None:
        claims._index = row_index if rows.kept.all() else row_index[rows.kept]
    given = options.chosen()
    if dating and dating.trend_to:
        given["trend_to"] = dating.trend_to
    claims._freeze()
    claims._origin = Origin(
        column=name,
        options=given,
        notes=tuple(notes),
        warnings=(*warnings, *_losses(claims, options, plan.constants.get(Role.CEILING))),
    )
    return claims


def _labels(scan: Scan, dating: Dating | None) -> dict[str, Labels]:
    labels = {}
    for column in scan.plan.by:
        if column is not None:
            labels[scan.labels[column].name] = scan.labels[column].labels
        elif dating:
            labels["year"] = year_labels(dating.start.years_of(dating.days))
    return labels


def _checked(
    scan: Scan, kept: Mask, reasons: dict[str, Mask], options: Options, is_open: Mask | None
) -> Claims:
    """Claims from all rows, with those that are not offered blanked, so that none moves."""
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
    if has_blanks:
        missing = {"missing": np.flatnonzero(blanked & offered)}
        named = {reason: np.flatnonzero(rows) for reason, rows in reasons.items()}
        left_out = claims._left_out | missing | named
        claims._left_out = {reason: rows for reason, rows in left_out.items() if rows.size}
        claims.dropped = {reason: rows.size for reason, rows in claims._left_out.items()}
    return claims


def _losses(claims: Claims, options: Options, ceiling: float | None) -> list[str]:
    """Warnings about dropped rows that change what the claims stand for."""
    warnings = []
    is_allowed_for = ceiling is not None and ceiling <= (options.drop_above or 0)
    if (count := claims.dropped.get("above_threshold")) and not is_allowed_for:
        warnings.append(
            f"--drop-above left out {count:,} of the largest claims, those over "
            f"{options.drop_above:,.12g}. This thins the tail, so risk figures will be too low. "
            f"To allow for the cut, give --ceiling {options.drop_above:.12g} in its place."
        )
    if claims.dropped.get("negative", 0) > len(claims):
        warnings.append(
            "Most amounts are negative, and were dropped. If the file shows payments with a minus "
            "sign, reverse the signs."
        )
    return warnings
