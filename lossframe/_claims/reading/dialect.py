"""Which character parts the cells of a text file."""

from __future__ import annotations

import csv
import re
from collections import Counter

from lossframe._claims.reading.band_labels import band_of
from lossframe._claims.reading.currencies import currencies
from lossframe._claims.reading.kinds import is_value
from lossframe._claims.reading.money import spelling

NO_SEPARATOR = "\x00"  # never met in text, so that each line is one cell
_SAMPLE_LINES = 120


def separator_of(sample: str, decimal: str | None) -> str:
    if declared := re.match(r'"?sep=([\x01-\x7f])"?[,;\t]*\n', sample, re.I):
        return declared[1]
    lines = [line for line in sample.split("\n", 1000)[:1000] if line.strip()][:_SAMPLE_LINES]
    scores = {separator: _score(lines, separator) for separator in "\t;|,"}
    # Commas also sit inside numbers and names, so any other separator that serves comes first.
    for separator in "\t;|":
        if scores[separator] and scores[separator] >= 0.7 * max(scores.values()):
            return separator
    if _is_one_column(lines, decimal):
        return NO_SEPARATOR
    if scores[","] and 2 * scores[","] >= _score(lines, " "):
        return ","
    for separator in "~^ ":
        if 2 * _score(lines, separator) >= len(lines) > 0 and _is_regular(lines, separator):
            return separator
    return max(",;\t|", key=lambda separator: sum(separator in line for line in lines))


def _score(lines: list[str], separator: str) -> int:
    """The rows that split into several cells, with a number or a date among them."""
    rows = (_split(line, separator) for line in lines if separator in line.strip(" "))
    return sum(len(row) > 1 and any(map(is_value, row)) for row in rows)


def _is_regular(lines: list[str], separator: str) -> bool:
    """Whether lines split alike, and not merely into a number and its unit, as "1.5 m" does."""
    rows = [_split(line.strip(), separator) for line in lines]
    has_unit = all(len(row) == 2 and not is_value(row[1]) for row in rows[1:] or rows)
    # R writes no name above its row names.
    widths = set(map(len, rows[1:])) or {len(rows[0])}
    return len(widths) == 1 and widths.pop() - len(rows[0]) in (0, 1) and not has_unit


def _split(line: str, separator: str) -> list[str]:
    if line.count('"') % 2:
        line = line.replace('"', "”")
    return next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True))


def _is_one_band(line: str) -> bool:
    """ "0 - 1,000" is one band, while "0-1000,400" is a band and its count."""
    return not re.search(r"\d{4},|,(?!\d{3}(?!\d))", line) and band_of(line) is not None


def _is_one_column(lines: list[str], decimal: str | None) -> bool:
    """Whether each line is one amount, so that the comma in 1,200.50 parts nothing."""
    is_amount = [spelling(line).is_number or _is_one_band(line) for line in lines]
    if not any(is_amount):
        return False
    first = is_amount.index(True)
    amounts = [line for line, whole in zip(lines, is_amount, strict=True) if whole]
    others = [line for line, whole in zip(lines, is_amount, strict=True) if not whole]
    if 2 * len(amounts) <= len(lines) - first or len(amounts) <= _score(others, ","):
        return False
    widths = Counter(len(_split(line, ",")) for line in amounts)
    if set(widths) == {1} or decimal == ",":
        return True
    if first:
        header = _split(lines[first - 1], ",")
        return len(header) == 1 or currencies(header[-1], before=False) is not None
    return len(widths) > 1 or all(re.search(r",(\d\d|\d{3}\.\d\d)\D*$", line) for line in amounts)
