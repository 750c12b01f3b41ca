"""The keywords of `read`, checked and put in one form."""

from __future__ import annotations

import datetime
import math
import numbers
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from lossframe._amounts import written_amount
from lossframe._claims.arrays import switch
from lossframe._claims.period import LONGEST
from lossframe._claims.rounding import rounding_of
from lossframe._errors import InputError
from lossframe._reading import money
from lossframe._reading.dates import EPOCHS, ORDERS
from lossframe._reading.factor_terms import asked_factors, named_columns
from lossframe._reading.money import Kind
from lossframe._reading.table import shown

_TERMS = ("deductible", "limit", "ceiling", "weight", "exposure")
_SPAN = re.compile(r"(\d{4})(?:/\d\d)?(?:\s*(?:-|–|\.\.|:|to)\s*(\d{4})(?:/\d\d)?)?")
_DECIMALS = {".": ".", ",": ",", "point": ".", "dot": ".", "comma": ","}


@dataclass(frozen=True)
class Options:
    """Every field is JSON-able, and can be passed to `read` again."""

    column: str | None
    sheet: str | None
    encoding: str | None
    decimal: str | None
    where: dict[str, list[str]]
    deductible: str | float | None
    limit: str | float | None
    paid: bool
    drop_above: float | None
    weight: str | float | None
    counts: bool
    exposure: str | float | None
    by: list[str]
    date: str | None
    date_format: str | None
    trend: float | None
    trend_to: str | None
    years: str | None
    year_start: str | None
    volume: str | None
    index: str | None
    upper: str | None
    rounded: str | None
    open: dict[str, list[str]]
    ceiling: str | float | None
    factors: list[str]

    def given(self) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {k: v for k, v in values.items() if v is not False and v not in (None, [], {})}

    def terms(self) -> dict[str, str | float]:
        """The options that are each a number or the name of a column."""
        return {name: value for name in _TERMS if (value := getattr(self, name)) is not None}

    def column_names(self) -> list[str]:
        names = [self.column, self.date, self.upper, *self.by, *self.where, *self.open]
        names += named_columns(self.factors)
        names += [term for term in self.terms().values() if isinstance(term, str)]
        return [name for name in names if isinstance(name, str) and not _is_figure(name)] + (
            [self.column] if self.column else []
        )


def checked(given: dict[str, Any]) -> Options:
    values = dict(given)
    for name in ("column", "sheet", "date", "encoding", "date_format", "trend_to", "upper"):
        values[name] = None if given[name] is None else _name(given[name], name)
    for name in _TERMS:
        values[name] = _term(given[name], name)
    if given["decimal"] is not None:
        values["decimal"] = _DECIMALS.get(str(given["decimal"]).lower())
        if values["decimal"] is None:
            raise InputError(f"--decimal must be '.' or ',', not {given['decimal']!r}.")
    by = [] if given["by"] is None else given["by"]
    values["by"] = [_name(name, "by") for name in (by if isinstance(by, list | tuple) else [by])]
    values["where"], values["open"] = (_conditions(given[n], n) for n in ("where", "open"))
    if (step := given["rounded"]) is not None:
        has_comma = values["decimal"] == "," and isinstance(step, str) and "," in step
        values["rounded"] = str(rounding_of(step.replace(",", ".") if has_comma else step))
    values["paid"], values["counts"] = (switch(given[n], n) for n in ("paid", "counts"))
    values["drop_above"] = _threshold(given["drop_above"], values["decimal"])
    values["years"], values["year_start"] = _span(given["years"]), _year_start(given["year_start"])
    values["volume"], values["index"] = (_table_name(given[n]) for n in ("volume", "index"))
    values["factors"] = asked_factors(given["factors"])
    values["trend"] = _rate(given["trend"])
    options = Options(**values)
    _check_together(options)
    return options


def figure(given: str | float, flag: str, decimal: str | None) -> float | None:
    """The number that was typed, or None if it is not one."""
    if not isinstance(given, str):
        return float(given)
    written = money.spelling(given)
    if not written.is_number:
        return written_amount(given.replace(",", ".") if decimal == "," else given)
    value = money.value(given)
    if written.form.kind is Kind.DOUBTFUL and abs(value) >= 1:
        if decimal is None:
            raise InputError(
                f"{flag} {given} may be {value * 1000:.0f} or {value:g}. Write it with no "
                "separator, or add --decimal."
            )
        if written.form.mark != decimal:
            return float(round(value * 1000))
    return value


def _is_figure(text: str) -> bool:
    return money.spelling(text).is_number or written_amount(text) is not None


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _name(value: Any, name: str) -> str:
    if isinstance(value, Iterable) and not isinstance(value, str):
        raise InputError(f"{_flag(name)} takes a name, not a {type(value).__name__}.")
    return str(value)


def _span(given: Any) -> str | None:
    """As "1988-2000"."""
    if given is None:
        return None
    if isinstance(given, tuple | list | range) and len(given):
        given = f"{given[0]}-{given[-1]}"
    match = _SPAN.fullmatch(str(given).strip())
    if not match or not 0 <= int(match[2] or match[1]) - int(match[1]) < LONGEST:
        raise InputError(f"--years takes a first and a last year, as in 2015-2024, not {given!r}.")
    return f"{match[1]}-{match[2] or match[1]}"


def _year_start(given: Any) -> str | None:
    """As "07-01", or as a whole date where that could be read day first."""
    if given is None:
        return None
    text = str(given).strip()
    try:
        day = datetime.date.fromisoformat(text if len(text) == 10 else f"2001-{text}")
    except ValueError:
        day = None
    if day is None or day.day > 28:
        raise InputError(
            "--year-start takes a month and a day up to the 28th, as in 07-01 for 1 July, not "
            f"{given!r}."
        )
    is_doubtful = day.month == 1 < day.day <= 12
    if is_doubtful and len(text) < 10:
        raise InputError(
            f"--year-start takes the month first, so {text} is {day.day} January. Write "
            f"{day.day:02}-01 for the first of a month, or {day} if January is meant."
        )
    return str(day) if is_doubtful else f"{day:%m-%d}"


def _table_name(source: Any) -> str | None:
    if source is None or isinstance(source, str | os.PathLike):
        return None if source is None else str(source)
    return f"<{type(source).__name__}>"


def _term(value: Any, name: str) -> str | float | None:
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or math.isnan(value):
        raise InputError(
            f"{_flag(name)} takes a number or the name of a column. For an array of them, use "
            "lossframe.Claims."
        )
    return float(value) if math.isfinite(value) else str(value)


def _threshold(value: Any, decimal: str | None) -> float | None:
    if value is None:
        return None
    threshold = figure(value if isinstance(value, float) else str(value), "--drop-above", decimal)
    if threshold is None or not threshold > 0:
        raise InputError(f"--drop-above must be a number above zero, not {value!r}.")
    return threshold if math.isfinite(threshold) else None


def _rate(value: Any) -> float | None:
    if value is None:
        return None
    text = str(value).strip().replace(",", ".")
    try:
        rate = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        rate = math.nan
    if not -1 < rate < 1:
        raise InputError(
            f"--trend is a yearly rate between -1 and 1, such as 0.05 or 5%, not {value!r}."
        )
    return rate


def _conditions(where: Any, name: str) -> dict[str, list[str]]:
    conditions: dict[str, list[str]] = {}
    if isinstance(where, Mapping):
        for column, wanted in where.items():
            many = isinstance(wanted, Iterable) and not isinstance(wanted, str)
            conditions[str(column)] = [_label(value) for value in (wanted if many else [wanted])]
    elif where is not None:
        for condition in where if isinstance(where, list | tuple) else [where]:
            column, equals, value = str(condition).partition("=")
            if not equals or not column.strip():
                raise InputError(f"{_flag(name)} takes COLUMN=VALUE, not {condition!r:.80}.")
            conditions.setdefault(column.strip(), []).append(value.strip())
    return conditions


def _label(value: Any) -> str:
    return "" if value is None else shown(value) if isinstance(value, float) else str(value)


def _check_together(options: Options) -> None:
    if options.encoding is not None:
        try:
            b"0000".decode(options.encoding, errors="ignore")
        except LookupError:
            raise InputError(
                f"--encoding {options.encoding!r} is not known. Try utf-8, cp1252, cp1251 or cp932."
            ) from None
    if options.date_format not in (None, *ORDERS, *EPOCHS):
        raise InputError(f"--date-format must be one of {', '.join((*ORDERS, *EPOCHS))}.")
    for name, needed in (("trend", "date"), ("date_format", "date"), ("trend_to", "trend")):
        if getattr(options, name) is not None and getattr(options, needed) is None:
            raise InputError(f"{_flag(name)} needs {_flag(needed)}.")
    for name in ("years", "year_start", "volume", "index"):
        if getattr(options, name) is not None and options.date is None:
            raise InputError(f"{_flag(name)} needs --date, the column of dates or years.")
    for name in ("trend", "volume", "index"):
        if options.counts and getattr(options, name) is not None:
            raise InputError(f"{_flag(name)} applies to amounts, not to --counts.")
