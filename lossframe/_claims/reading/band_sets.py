"""What the labels of a column's bands say when they are read together."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable
from itertools import pairwise, product
from math import inf

from lossframe._claims.reading.band_labels import Band, band_of
from lossframe._claims.reading.money import CellKind

Span = tuple[float, float]

_MOST_NAMED = 60  # different labels; a column with more holds descriptions or references
_NUMBER_BEFORE = re.compile(r"\D*?0?\d\d?(?:[.:)\]_|]|\s*[-–]|\s)")
_NUMBER_AFTER = re.compile(r"\s\([^\W\d]+ \d\d?\)$")
_AFTER_A_NAME = re.compile(r"^|(?<=[\s(\[:_|=.–-])|(?=[<>≤≥])")
# A word in lower case may be a unit, as in "5-10 days".
_BEFORE_A_NAME = re.compile(r"$|(?=[)\]]|\s*[(\[:_|]|\s[-–]\s|\s[A-Z])")


def bands_of(labels: Collection[str]) -> dict[str, Band]:
    """The labels that are bands.

    A label may have a name or a number around its band, as "2. Small ($1K-$5K)" has. Much other
    text holds two figures too, so such labels count only if together they divide up a scale.
    """
    plain = _read(labels, band_of)
    if len(labels) > _MOST_NAMED:
        return plain
    readings = [plain, _read(labels, _named), _read(labels, _numbered)]
    sound = [one for one in readings if len(one) >= len(plain) and _divide_a_scale(one.values())]
    return max(sound, key=len, default=plain)


def edges_of(bands: Collection[Band], decimal: str | None) -> list[Span]:
    written = [edge for band in bands for edge in band if edge]
    marks = {edge.form.mark for edge in written if edge.form.kind is CellKind.CLEAR} - {""}
    marks |= {
        e.form.mark for e in written if e.form.kind is CellKind.DOUBTFUL and e.value(None) < 1
    }
    decimal = decimal or (marks.pop() if len(marks) == 1 else None)
    edges = [band.values(decimal) for band in bands]
    # In "5-10k" the k may be meant for both edges, but not in "500-1k" or a first band "1-10k".
    shared = {
        i: low
        for i, band in enumerate(bands)
        if band.low and band.high and band.high.power and not band.low.power
        if (low := band.low._replace(power=band.high.power).value(decimal)) < edges[i][1]
    }
    lowest_end = min((high for _, high in edges), default=inf)
    if any(low >= lowest_end for low in shared.values()):
        edges = [(shared.get(i, low), high) for i, (low, high) in enumerate(edges)]
    return edges


def ladder(spans: Collection[Span], has_counts: bool) -> dict[Span, Span]:
    """Bands that give one edge, each with the other edge that its neighbour gives.

    "Up to 5,000" starts where "Up to 1,000" ends. The narrowest comes first. There are none where
    other claims lie among them, since "under 500" and "over 1m" are then censored claims.
    """
    ups = sorted({(low, high) for low, high in spans if 0 == low < high < inf})
    overs = sorted({(low, high) for low, high in spans if high == inf}, reverse=True)
    if (len(ups) > 1) == (len(overs) > 1):
        return {}
    rungs = max(ups, overs, key=len)
    others, (bottom, top) = set(spans) - set(rungs), rungs[-1]
    if any(low < top and high > bottom for low, high in others):
        return {}
    # Beside exact amounts, a few such bands are more likely thresholds of reporting, or limits.
    if any(low == high for low, high in others) and not (has_counts and len(ups) > 2):
        return {}
    taken = {edge for span in others for edge in span}
    if rungs is ups:
        edges = [0.0, *_rounder([high for _, high in ups], 1, taken)]
        return dict(zip(ups, pairwise(edges), strict=True))
    if not has_counts and others - set(ups):
        return {}
    edges = [inf, *_rounder([low for low, _ in overs], -1, taken)]
    return {over: (low, high) for over, (high, low) in zip(overs, pairwise(edges), strict=True)}


def _rounder(edges: list[float], sign: int, taken: set[float]) -> list[float]:
    """The edges that "up to 999" and "from 1,001" stand for, unless another band meets them."""
    for step in () if edges[-1] in taken else (sign, sign / 100):
        moved = [edge and round(edge + step, 2) for edge in edges]
        if not any(edge % 50 for edge in moved):
            return moved
    return edges


def _read(labels: Iterable[str], band_in: Callable[[str], Band | None]) -> dict[str, Band]:
    return {label: band for label in labels if (band := band_in(label))}


def _named(label: str) -> Band | None:
    """The longest part that is a band and holds all the digits."""
    digits = [found.start() for found in re.finditer(r"\d", label)]
    if not digits or len(label) > 80:
        return None
    starts = [m.start() for m in _AFTER_A_NAME.finditer(label) if m.start() <= digits[0]]
    ends = [m.start() for m in _BEFORE_A_NAME.finditer(label, digits[-1] + 1)]
    parts = sorted((label[start:end] for start, end in product(starts, ends)), key=len)
    bands = list(filter(None, map(band_of, parts)))
    # Of those with its edges, the shortest has no word that passes for a currency.
    return next((band for band in bands if band.values(None) == bands[-1].values(None)), None)


def _numbered(label: str) -> Band | None:
    found = _NUMBER_AFTER.search(label) or _NUMBER_BEFORE.match(label)
    return _named(label[: found.start()] + label[found.end() :]) if found else None


def _divide_a_scale(bands: Collection[Band]) -> bool:
    """Whether none overlaps another, and most start where the one below them ends."""
    spans = set(edges_of(bands, None))
    joined = ladder(spans, has_counts=True)
    ordered = sorted(joined.get(span, span) for span in spans)
    gaps = [above[0] - below[1] for below, above in pairwise(ordered)]
    if not gaps or min(gaps) < 0 or any(low >= high for low, high in ordered):
        return False
    return 2 * sum(gap <= 1 for gap in gaps) > len(gaps)
