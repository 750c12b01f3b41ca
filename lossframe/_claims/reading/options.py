"""The options of reading, checked against each other, with the columns that they name."""

from __future__ import annotations

import math
from typing import Any

from lossframe._amounts import written_amount
from lossframe._claims.reading import money
from lossframe._claims.reading.factor_terms import named_columns
from lossframe._claims.reading.money import CellKind
from lossframe._claims.reading.roles import TERMS
from lossframe._claims.rounding import rounding_of
from lossframe._errors import InputError
from lossframe._job.options import ReadingOptions


class ReaderOptions(ReadingOptions):
    def terms(self) -> dict[str, str | float]:
        """The options that are each a number or the name of a column."""
        return {name: value for name in TERMS if (value := getattr(self, name)) is not None}

    @property
    def is_across(self) -> bool:
        """Whether each valuation has a column of its own."""
        return (self.valued or "").casefold() == "across"

    @property
    def is_by_sheet(self) -> bool:
        return (self.valued or "").casefold() == "sheet"

    def column_names(self) -> list[str]:
        names = [self.column, self.date, self.upper, *self.by, *self.where, *self.open]
        names += named_columns(self.factors)
        names += [self.claim_id, self.status, self.reserve, self.reported]
        names += [self.valued] * (not self.is_across and not self.is_by_sheet)
        names += [term for term in self.terms().values() if isinstance(term, str)]
        return [name for name in names if isinstance(name, str) and not _is_figure(name)] + (
            [self.column] if self.column else []
        )


def checked(given: ReadingOptions) -> ReaderOptions:
    """Reads the amounts that depend on the decimal mark, and refuses options that conflict."""
    step = given.rounded
    if isinstance(step, str) and given.decimal == ",":
        step = step.replace(",", ".")
    options = given.only(ReaderOptions).overruled(
        rounded=None if step is None else str(rounding_of(step)),
        drop_above=_threshold(given.as_given(ReaderOptions.drop_above), given.decimal),
    )
    _check_together(options)
    _check_development(options)
    return options


def figure(given: str | float, flag: str, decimal: str | None) -> float | None:
    """The number that was typed, or None if it is not one."""
    if not isinstance(given, str):
        return float(given)
    written = money.spelling(given)
    if not written.is_number:
        return written_amount(given.replace(",", ".") if decimal == "," else given)
    value = money.value(given)
    if written.form.kind is CellKind.DOUBTFUL and abs(value) >= 1:
        if decimal is None:
            raise InputError(
                f"{flag} {given} may be {value * 1000:.0f} or {value:g}. Write it with no "
                "separator, or add --decimal ',' or --decimal '.'."
            )
        if written.form.mark != decimal:
            return float(round(value * 1000))
    return value


def _is_figure(text: str) -> bool:
    return money.spelling(text).is_number or written_amount(text) is not None


def _threshold(value: Any, decimal: str | None) -> float | None:
    if value is None:
        return None
    threshold = figure(value if isinstance(value, float) else str(value), "--drop-above", decimal)
    if threshold is None or not threshold > 0:
        raise InputError(f"--drop-above must be a number above zero, not {value!r}.")
    return threshold if math.isfinite(threshold) else None


def _check_together(options: ReaderOptions) -> None:
    chosen = [ReaderOptions.declared[name] for name in options.chosen()]
    for option, needed in (
        (ReaderOptions.trend, ReaderOptions.date),
        (ReaderOptions.date_format, ReaderOptions.date),
        (ReaderOptions.trend_to, ReaderOptions.trend),
    ):
        if option in chosen and needed not in chosen:
            raise InputError(f"{option.flag} needs {needed.flag}.")
    for option in chosen:
        by_year = (
            ReaderOptions.years,
            ReaderOptions.year_start,
            ReaderOptions.volume,
            ReaderOptions.index,
        )
        if option in by_year and options.date is None:
            raise InputError(f"{option.flag} needs --date, the column of dates or years.")
        if (
            option in (ReaderOptions.trend, ReaderOptions.volume, ReaderOptions.index)
            and options.counts
        ):
            raise InputError(f"{option.flag} applies to amounts, not to --counts.")


def _check_development(options: ReaderOptions) -> None:
    chosen, each = options.chosen(), ReaderOptions
    if not options.develops:
        for idle in (one for one in (each.as_at, each.tail_factor) if one.name in chosen):
            raise InputError(f"{idle.flag} needs --valued, --reported or --ldf.")
        return
    flag = next(one.flag for one in (each.valued, each.reported, each.ldf) if one.name in chosen)
    if options.date is None:
        raise InputError(f"{flag} needs --date, the column of accident dates or years.")
    for option, remedy in (
        (each.counts, "Give the claims themselves, one to a row"),
        (each.weight, "Give the claims themselves, one to a row"),
        (each.upper, "Give each claim's own amount"),
        (each.rounded, "Leave it out, and the amounts are taken as they stand"),
        (each.open, "Name the open claims with --status or --reserve"),
        (each.ceiling, "Leave it out, since a claim may grow past it"),
        (each.drop_above, "Leave it out, since a claim may grow past it"),
        (each.factors, "Use --by, which develops each class on its own"),
    ):
        if option.name in chosen:
            raise InputError(f"Development by {flag} does not work with {option.flag}. {remedy}.")
