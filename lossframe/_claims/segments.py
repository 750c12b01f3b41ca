"""Which segment each claim belongs to."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.cleaning import Reason
from lossframe._errors import InputError
from lossframe._typing import Mask

BLANK = "(blank)"
MOST_SEGMENTS = 10_000


class Labels(NamedTuple):
    """A column of labels: row `i` reads `names[codes[i]]`."""

    names: list[str]
    codes: NDArray[np.int32]


@dataclass(frozen=True)
class Segments:
    """The keys in natural order, each used row's key, and each key's dropped rows."""

    keys: list[dict[str, str]]
    codes: NDArray[np.uint16]
    dropped: list[dict[Reason, int]]

    def __post_init__(self) -> None:
        self.codes.setflags(write=False)

    def subset(self, rows: Mask | NDArray[np.intp] | slice) -> Segments:
        return Segments(self.keys, self.codes[rows], [{} for _ in self.keys])

    def split(self) -> Iterator[tuple[dict[str, str], NDArray[np.intp], dict[Reason, int]]]:
        order = np.argsort(self.codes, kind="stable")  # a radix sort, at 16 bits
        ends = np.cumsum(np.bincount(self.codes, minlength=len(self.keys)))
        groups = np.split(order, ends[:-1])
        for key, rows, dropped in zip(self.keys, groups, self.dropped, strict=False):
            if rows.size or dropped:
                yield key, rows, dropped


def segments_of(
    columns: Mapping[str, Labels], used: Mask, left_out: Mapping[Reason, NDArray[np.intp]]
) -> Segments:
    """Segments for every combination of labels met among the used and the left-out rows."""
    counted = used.copy()
    for rows in left_out.values():
        counted[rows] = True
    keys: list[dict[str, str]] = [{}]
    codes = np.zeros(np.count_nonzero(counted), dtype=np.int32)
    for column, labels in columns.items():
        names, ranks = ranked_labels(labels.names, labels.codes[counted])
        _check_count(len(names), columns)
        pairs, codes = _compact(codes * len(names) + ranks)
        _check_count(len(pairs), columns)
        keys = [keys[pair // len(names)] | {column: names[pair % len(names)]} for pair in pairs]
    of_row = np.zeros(used.size, dtype=np.uint16)
    of_row[counted] = codes
    dropped: list[dict[Reason, int]] = [{} for _ in keys]
    for reason, rows in left_out.items():
        for code, count in zip(*np.unique(of_row[rows], return_counts=True), strict=True):
            dropped[code][reason] = int(count)
    return Segments(keys, of_row[used], dropped)


def year_labels(years: NDArray[np.int16]) -> Labels:
    """Blank where the year is 0, for a claim with no date."""
    known = years[years > 0]
    first, last = (int(known.min()), int(known.max())) if known.size else (1, 0)
    codes = np.maximum(years.astype(np.int32) - first + 1, 0)
    return Labels(["", *map(str, range(first, last + 1))], codes)


def label_key(label: str) -> str:
    """What two spellings of one label have in common."""
    plain = unicodedata.normalize("NFKC", _plain(label)).casefold()
    return " ".join(re.sub(r"(?<=[^\W\d])\.$", "", plain).split())


def _plain(label: str) -> str:
    """A year that a program wrote as 2023.0 is still 2023."""
    return re.sub(r"^(-?\d+)\.00?$", r"\1", label.strip())


def ranked_labels(
    names: list[str], codes: NDArray[np.int32]
) -> tuple[list[str], NDArray[np.int32]]:
    """The labels in use, in natural order and each in its commonest spelling, and rows' ranks."""
    counts = np.bincount(codes, minlength=len(names))
    in_use = sorted(np.flatnonzero(counts).tolist(), key=lambda code: (-counts[code], names[code]))
    spelling: dict[str, str] = {}
    for code in in_use:
        spelling.setdefault(label_key(names[code]), _plain(names[code]) or BLANK)
    rank_of = {key: rank for rank, key in enumerate(sorted(spelling, key=_natural))}
    ranks = np.zeros(len(names), dtype=np.int32)
    ranks[in_use] = [rank_of[label_key(names[code])] for code in in_use]
    return [spelling[key] for key in rank_of], ranks[codes]


def _natural(key: str) -> tuple[bool, float, list[str | int], str]:
    """Numbers by value, then text with "C2" before "C10", then the blank."""
    value = float(key) if re.fullmatch(r"-?\d+(\.\d+)?", key) else math.inf
    parts = [int(part) if i % 2 else part for i, part in enumerate(re.split(r"(\d+)", key))]
    return not key, value, parts, key


def _compact(codes: NDArray[np.int32]) -> tuple[list[int], NDArray[np.int32]]:
    """Renumber from zero without gaps, by counting, since sorting the rows is slower."""
    present = np.zeros(int(codes.max(initial=0)) + 1, dtype=bool)
    present[codes] = True
    values = np.flatnonzero(present)
    renumbered = np.zeros(present.size, dtype=np.int32)
    renumbered[values] = np.arange(values.size)
    return values.tolist(), renumbered[codes]


def _check_count(count: int, columns: Mapping[str, Labels]) -> None:
    if count > MOST_SEGMENTS:
        raise InputError(
            f"--by {', '.join(columns)} makes over {MOST_SEGMENTS:,} segments. "
            "Choose a column with fewer values, such as a class or a year."
        )
