"""Parses `--factors`. The text is never evaluated."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Callable, Sequence
from typing import Any

from lossframe._amounts import written_amount
from lossframe._errors import InputError
from lossframe._records.factors import Part

_CALL = re.compile(r"(log|levels|bands)\s*\((.*)\)", re.I | re.S)
_GRAMMAR = "A term is a column, log(x), levels(x), bands(x,25,40,60), a:b or a*b."
_MOST_PARTS = 4

IsColumn = Callable[[str], bool]


def named_columns(asked: Sequence[str]) -> list[str]:
    """What may be the names of columns, before the header is known."""
    try:
        return [part.column for term in parse_terms(asked, lambda _: False) for part in term]
    except InputError:
        return list(asked)


def parse_terms(asked: Sequence[str], is_column: IsColumn) -> list[list[Part]]:
    """The different terms, each as its parts. The name of a column wins over any other reading."""
    terms: dict[frozenset[str], list[Part]] = {}
    for text in (text for item in asked for text in _split(item, ",", is_column)):
        crossed = [
            [_part(piece, is_column) for piece in _split(side, ":", is_column)]
            for side in _split(text, "*", is_column)
        ]
        names = [part.name for side in crossed for part in side]
        if len(names) > _MOST_PARTS or len(set(names)) < len(names):
            raise InputError(
                f"--factors: {text!r} must cross different columns, and at most {_MOST_PARTS}."
            )
        for size in range(1, len(crossed) + 1):
            for sides in itertools.combinations(crossed, size):
                parts = [part for side in sides for part in side]
                terms.setdefault(frozenset(part.name for part in parts), parts)
    return list(terms.values())


def part_name(form: str, column: str, edges: Sequence[float] = ()) -> str:
    if form == "plain":
        return column
    return f"{form}({','.join([column, *(f'{edge:.15g}' for edge in edges)])})"


def _part(text: str, is_column: IsColumn) -> Part:
    if is_column(text) or not (call := _CALL.fullmatch(text)):
        return Part(_unquoted(text), _unquoted(text), "plain")
    form: Any = call[1].lower()
    column, *rest = _split(call[2].strip(), ",", is_column)
    edges = [_edge(one, text) for one in rest]
    if bool(edges) != (form == "bands"):
        raise InputError(f"--factors cannot read {text!r}. {_GRAMMAR}")
    if any(a >= b for a, b in itertools.pairwise(edges)):
        raise InputError(f"--factors: the edges in {text!r} must rise.")
    return Part(part_name(form, _unquoted(column), edges), _unquoted(column), form, edges)


def _edge(text: str, term: str) -> float:
    try:
        edge: float | None = float(text)
    except ValueError:
        edge = written_amount(text)
    if edge is None or not math.isfinite(edge):
        raise InputError(f"--factors: {text!r} in {term!r} is not a number. {_GRAMMAR}")
    return edge


def _split(text: str, mark: str, is_column: IsColumn) -> list[str]:
    """Splits the text at each mark that is outside brackets and quotation marks."""
    if is_column(text):
        return [text]
    cuts, depth, is_quoted = [-1], 0, False
    for place, letter in enumerate(text):
        is_quoted ^= letter == '"'
        depth += 0 if is_quoted else (letter == "(") - (letter == ")")
        if letter == mark and not depth and not is_quoted:
            cuts.append(place)
    pieces = [text[a + 1 : b].strip() for a, b in itertools.pairwise([*cuts, len(text)])]
    if depth or is_quoted or not all(pieces):
        raise InputError(f"--factors cannot read {text!r}. {_GRAMMAR}")
    return pieces


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 2 and text[0] == text[-1] == '"' else text
