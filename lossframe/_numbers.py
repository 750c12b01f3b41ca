"""Figures as people read them: with separators, and no more digits than they deserve."""

from __future__ import annotations

import math

UNKNOWN = "-"


def figure(value: float | None, error: float | None = None, digits: int = 4) -> str:
    """A number to `digits` significant figures, or to the second figure of its error."""
    if value is None or math.isnan(value):
        return UNKNOWN
    if math.isinf(value) or value == 0:
        return f"{value:g}"
    size = math.floor(math.log10(abs(value)))
    if error and math.isfinite(error):
        digits = min(max(size - math.floor(math.log10(error)) + 2, 2), 12)
    if not -5 < size < 13:
        return f"{value:.{min(digits, 4) - 1}e}"
    # A figure that is exactly whole is a count or a given, and decimals would only mislead.
    decimals = 0 if float(value).is_integer() else max(digits - 1 - size, 0)
    return f"{round(value, digits - 1 - size):,.{decimals}f}"


def exact(value: float | None, decimals: int = 2) -> str:
    """A figure of the data themselves, which has no uncertainty to round to."""
    if value is not None and 1e-4 <= abs(value) < 1:
        return f"{value:.4g}"
    if value is None or not 1 <= abs(value) < 1e15:
        return figure(value)
    return f"{value:,.{0 if float(value).is_integer() else decimals}f}"


def share(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return figure(value)
    if 0 < value < 0.0005:
        return "<0.1%"
    if 0.9995 < value < 1:
        return ">99.9%"
    return f"{value:,.{0 if value >= 1 else 1}%}" if value < 100 else f"{figure(value, digits=2)}x"


def percent(level: float | str) -> str:
    """A level or a confidence, with every digit that it was given with."""
    return f"{100 * float(level):.10g}%"


def chance(value: float | None) -> str:
    """A p-value."""
    if value is None:
        return UNKNOWN
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def first_few(names: list[str], most: int = 3) -> str:
    """Names for a sentence, as in "a, b, c and 2 others"."""
    rest = [counted(len(names) - most, "other")] if len(names) > most else []
    return listed(names[:most] + rest)


def named_rows(first: list[int], count: int) -> str:
    """Rows for a sentence, as in "rows 3, 8, 21 and 40 more", from the first few numbers."""
    more = f" and {count - len(first):,} more" if count > len(first) else ""
    return f"row{'s' if count > 1 else ''} {', '.join(map(str, first))}{more}"


def counted(number: float, noun: str) -> str:
    return f"{exact(number) if number else 0} {noun}{'' if number == 1 else 's'}"


def as_in_a_sheet(number: float) -> str:
    """A number as a spreadsheet would show it, so that a code of many digits keeps them all."""
    return f"{number:.0f}" if 1e15 <= abs(number) < 1e22 else f"{number:.15g}"
