"""Checks the value of one option, and puts it in the form that is saved.

Each function takes the value as a user gave it, and the flag to name in a refusal. What needs the
claims or the plugins is checked by the stage that uses it.
"""

from __future__ import annotations

import datetime
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

from lossframe._amounts import number_of, short, written_amount
from lossframe._errors import InputError
from lossframe._numbers import as_in_a_sheet
from lossframe._settings import AUTO, BASES, DATE_FORMATS, LONGEST_PERIOD, MOST_REPLICATES

_SPAN = re.compile(r"(\d{4})(?:/\d\d)?(?:\s*(?:-|–|\.\.|:|to)\s*(\d{4})(?:/\d\d)?)?")
_DECIMALS = {".": ".", ",": ",", "point": ".", "dot": ".", "comma": ","}
_HEAVIEST_TAIL = 0.05
_MOST_ATOMS = 200
_MOST_GROWTH = 100


def switch(value: Any, flag: str) -> bool:
    """Text such as "no" would otherwise count as true."""
    if value is not None and value not in (True, False):
        raise InputError(
            f"The switch {flag.lstrip('-').replace('-', '_')!r} is True or False, not {value!r}."
        )
    return bool(value)


def name(value: Any, flag: str) -> str:
    if _is_many(value):
        raise InputError(f"{flag} takes a name, not a {type(value).__name__}.")
    return str(value)


def names(value: Any, flag: str) -> list[str]:
    return [name(one, flag) for one in (value if isinstance(value, list | tuple) else [value])]


def text(value: Any, flag: str) -> str | None:
    """Empty text sets the option back to its default, which undoes one that was saved."""
    return name(value, flag) or None


def with_commas(value: Any, flag: str) -> str:
    """A list, as one text. An object of a plugin is saved by its name."""
    return ",".join(str(getattr(one, "name", one)) for one in _listed(value))


def whole(least: int, most: float = math.inf) -> Callable[[Any, str], int]:
    def checked(value: Any, flag: str) -> int:
        if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
            raise InputError(f"{flag} must be a whole number, {least} or more, not {value!r}.")
        if int(value) > most:
            raise InputError(f"{flag} can be at most {most:,}, not {int(value):,}. Ask for fewer.")
        return int(value)

    return checked


def replicates(value: Any, flag: str) -> int | None:
    return whole(1, MOST_REPLICATES)(value, flag) if value else None


def confidence(value: Any, flag: str) -> float:
    if not (isinstance(value, Real) and 0 < float(value) < 1):
        raise InputError(f"{flag} must lie between 0 and 1, such as 0.95, not {value!r}.")
    return float(value)


def share_held_out(value: Any, flag: str) -> float | None:
    if not (isinstance(value, Real) and 0 <= float(value) < 1):
        raise InputError(f"{flag} is a share between 0 and 1, not {value!r}.")
    return float(value) or None


def amount(value: Any, flag: str) -> float:
    found = written_amount(value) if isinstance(value, str) else value
    if isinstance(found, bool) or not isinstance(found, Real) or not 0 < float(found) < math.inf:
        raise InputError(f"{flag} takes an amount above 0, such as 500k, not {value!r}.")
    return float(found)


def amounts(value: Any, flag: str) -> str | None:
    """One amount or several, as they would be typed."""
    typed = (
        short(float(one)).replace(",", "") if isinstance(one, Real) else str(one)
        for one in _listed(value)
    )
    return ",".join(typed) or None


def amount_or_column(value: Any, flag: str) -> str | float:
    if isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
        raise InputError(
            f"{flag} takes a number or the name of a column. For an array of them in Python, use "
            "lossframe.Claims."
        )
    return float(value) if math.isfinite(value) else str(value)


def decimal_mark(value: Any, flag: str) -> str:
    if (mark := _DECIMALS.get(str(value).lower())) is None:
        raise InputError(f"{flag} must be '.' or ',', not {value!r}.")
    return mark


def encoding(value: Any, flag: str) -> str:
    try:
        b"0000".decode(found := name(value, flag), errors="ignore")
    except LookupError:
        raise InputError(
            f"{flag} {value!r} is not known. Try utf-8, cp1252, cp1251 or cp932."
        ) from None
    return found


def date_format(value: Any, flag: str) -> str:
    if (found := name(value, flag)) not in DATE_FORMATS:
        raise InputError(f"{flag} must be one of {', '.join(DATE_FORMATS)}.")
    return found


def conditions(value: Any, flag: str) -> dict[str, list[str]]:
    """The values that pick out rows, by column."""
    if isinstance(value, Mapping):
        return {str(column): list(map(_label, _listed(own))) for column, own in value.items()}
    found: dict[str, list[str]] = {}
    for condition in value if isinstance(value, list | tuple) else [value]:
        column, equals, wanted = str(condition).partition("=")
        if not equals or not column.strip():
            raise InputError(f"{flag} takes COLUMN=VALUE, not {condition!r:.80}.")
        found.setdefault(column.strip(), []).append(wanted.strip())
    return found


def factors(value: Any, flag: str) -> list[str]:
    items = [value] if isinstance(value, str) else value
    if not isinstance(items, list | tuple) or not all(isinstance(item, str) for item in items):
        raise InputError(
            f"{flag} takes the names of columns, such as 'state,class,log(value)', or a list of "
            f"them, not a {type(value).__name__}."
        )
    return [item.strip() for item in items]


def yearly_rate(value: Any, flag: str) -> float:
    written = str(value).strip().replace(",", ".")
    try:
        rate = float(written[:-1]) / 100 if written.endswith("%") else float(written)
    except ValueError:
        rate = math.nan
    if not -1 < rate < 1:
        raise InputError(
            f"{flag} is a yearly rate between -1 and 1, such as 0.05 or 5%, not {value!r}."
        )
    return rate


def years(value: Any, flag: str) -> str:
    """A span of years, written as "1988-2000"."""
    if isinstance(value, tuple | list | range) and len(value):
        value = f"{value[0]}-{value[-1]}"
    match = _SPAN.fullmatch(str(value).strip())
    if not match or not 0 <= int(match[2] or match[1]) - int(match[1]) < LONGEST_PERIOD:
        raise InputError(f"{flag} takes a first and a last year, as in 2015-2024, not {value!r}.")
    return f"{match[1]}-{match[2] or match[1]}"


def year_start(value: Any, flag: str) -> str:
    """The year's first day as "07-01", or as a whole date where that could be read day first."""
    written = str(value).strip()
    try:
        day = datetime.date.fromisoformat(written if len(written) == 10 else f"2001-{written}")
    except ValueError:
        day = None
    if day is None or day.day > 28:
        raise InputError(
            f"{flag} takes a month and a day up to the 28th, as in 07-01 for 1 July, not {value!r}."
        )
    is_doubtful = day.month == 1 < day.day <= 12
    if is_doubtful and len(written) < 10:
        raise InputError(
            f"{flag} takes the month first, so {written} is {day.day} January. Write "
            f"{day.day:02}-01 for the first of a month, or {day} if January is meant."
        )
    return str(day) if is_doubtful else f"{day:%m-%d}"


def day(value: Any, flag: str) -> str:
    try:
        return str(datetime.date.fromisoformat(str(value).strip()[:10]))
    except ValueError:
        raise InputError(f"{flag} takes a date such as 2024-12-31, not {value!r}.") from None


def growth(value: Any, flag: str) -> float:
    try:
        factor = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        factor = math.nan
    if not 1 / _MOST_GROWTH <= factor <= _MOST_GROWTH:
        raise InputError(
            f"{flag} takes factors between {1 / _MOST_GROWTH:g} and {_MOST_GROWTH}, where 1.3 is "
            f"growth of 30%, not {value!r}."
        )
    return factor


def ldf(value: Any, flag: str) -> list[str]:
    return [f"{growth(one, flag):.15g}" for one in split(value, flag)]


def path(value: Any, flag: str) -> str | os.PathLike[str]:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{flag} takes a path, not {value!r}.")
    return value


def source_name(value: Any, flag: str) -> str:
    """A path, or else the kind of thing that was given in memory, as in "<DataFrame>"."""
    return str(value) if isinstance(value, str | os.PathLike) else f"<{type(value).__name__}>"


def tail_index(value: Any, flag: str) -> str:
    try:
        low, high = map(float, value.split("..") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        low = high = math.nan
    if not _HEAVIEST_TAIL <= low < high:
        raise InputError(
            f"{flag} takes a 95% range for the Pareto index, from {_HEAVIEST_TAIL} up and with "
            f"its lower end first, such as 1.5..2.5, not {value!r}."
        )
    return f"{low!r}..{high!r}".replace(".0..", "..").removesuffix(".0")


def atoms(value: Any, flag: str) -> str | None:
    if isinstance(value, str) and value.strip().casefold() == AUTO:
        return AUTO
    try:
        found = [amount(one, flag) for one in split(value, flag)]
    except InputError:
        raise InputError(
            f"{flag} takes {AUTO}, or amounts above zero such as 1204,1128.12, not {value!r}."
        ) from None
    if len(found) > _MOST_ATOMS:
        raise InputError(
            f"{flag} takes at most {_MOST_ATOMS} amounts. For rounding, see --rounded."
        )
    return ",".join(f"{one:.15g}" for one in dict.fromkeys(found)) or None


def split(value: Any, flag: str) -> list[str]:
    """A list, or text with commas, as a list of text."""
    return value.split(",") if isinstance(value, str) else list(map(str, _listed(value)))


def layers(value: Any, flag: str) -> list[str]:
    return list(map(str, _listed(value)))


def one_risk(value: Any, flag: str) -> list[str]:
    """A risk, written as COLUMN=VALUE for each rating factor."""
    if hasattr(value, "items"):
        return [f"{column}={level}" for column, level in value.items()]
    pairs = [str(pair) for pair in _listed(value) if pair != ""]
    levels: dict[str, str] = {}
    for pair in pairs:
        column, equals, level = (piece.strip() for piece in pair.partition("="))
        if not (column and equals) or levels.setdefault(column, level) != level:
            raise InputError(f"{flag} takes COLUMN=VALUE, once for each column, not {pair!r:.80}.")
    return pairs


def frequency(value: Any, flag: str) -> str | float | None:
    if isinstance(value, str | os.PathLike):
        return os.fspath(value) or None
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(
            f"{flag} takes an expected number of claims, or the path of a saved result of counts."
            " In Python, result.price also takes such a result, or a distribution."
        )
    return float(value)


def basis(value: Any, flag: str) -> str:
    found = str(value).strip().casefold().replace("_", "-").replace(" ", "-") or BASES[0]
    if found not in BASES:
        raise InputError(f"{flag} is {' or '.join(BASES)}, not {value!r}.")
    return found


def names_a_file(value: Any) -> bool:
    """Whether a curve is a path, and not an expression such as "swissre(3)"."""
    if not isinstance(value, str):
        return isinstance(value, os.PathLike)
    return not (
        re.fullmatch(r"\s*\w+\s*(\(.*\)\s*)?|<.*>", value, re.S) and not os.path.exists(value)
    )


def curve(value: Any, flag: str) -> str:
    """A family at given parameters is kept as the expression that gives it again."""
    try:
        params = ",".join(f"{name}={float(own)!r}" for name, own in value.params.items())
        is_plain = value.family.isidentifier() and not getattr(value, "atoms", None)
    except AttributeError:
        return source_name(value, flag)
    return f"{value.family}({params})" if is_plain else source_name(value, flag)


def _share(value: Any, flag: str, low: float, high: float, rule: str) -> float:
    text = str(value).strip()
    found = number_of(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    if not low <= found <= high:
        raise InputError(f"{flag} is {rule}, not {value!r}.")
    return found


def loss_ratio(value: Any, flag: str) -> float:
    return _share(value, flag, 1e-6, 5, "a share above 0, such as 60% or 0.6")


def doubt(value: Any, flag: str) -> float:
    return _share(value, flag, 1e-3, 3, "a standard deviation from 0.1% to 300%, such as 30%")


def credibility(value: Any, flag: str) -> float | None:
    return None if value == "" else _share(value, flag, 0, 1, "a weight from 0 to 1, such as 0.4")


def reasons(value: Any, flag: str) -> dict[str, str]:
    if not (isinstance(value, Mapping) and all(isinstance(one, str) for one in value.values())):
        raise InputError(
            'why is a table of reasons by option, such as tail-index = "The market study".'
        )
    return {str(key).replace("_", "-"): reason for key, reason in value.items()}


def _is_many(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _listed(value: Any) -> list[Any]:
    return list(value) if _is_many(value) else [value]


def _label(value: Any) -> str:
    return "" if value is None else as_in_a_sheet(value) if isinstance(value, float) else str(value)
