"""The expression language of `--families` and `--risk`. It is parsed, never evaluated.

list := term ("," term)*
term := number | name | name "=" number | name "(" list ")"
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import NoReturn

from lossframe._amounts import SUFFIX, number_of
from lossframe._distributions.registry.catalogue import NAME
from lossframe._errors import InputError

MOST_DEPTH = 4
MOST_CHARACTERS = 100_000

_NUMBER = re.compile(rf"[+-]?(?:[0-9][0-9_]*\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?(?:{SUFFIX}\b)?")
_SPACE = re.compile(r"\s*")
_SHOWN = 34  # characters on each side of a fault


@dataclass(frozen=True)
class Expression:
    source: str
    at: int
    name: str | None = None
    number: float | None = None
    arguments: tuple[Expression, ...] | None = None

    def refuse(self, reason: str) -> NoReturn:
        _refuse(self.source, self.at, reason)


def parse(text: str) -> tuple[Expression, ...]:
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"The expression is over {MOST_CHARACTERS:,} characters. Shorten it.")
    parser = _Parser(text)
    terms = parser.terms(depth=0)
    if parser.at < len(text):
        extra = text[parser.at] == ")"
        parser.refuse("This bracket closes nothing." if extra else "Expected a comma here.")
    return terms


def number_text(value: float) -> str:
    """The shortest text that reads back as the number, without a needless `.0`."""
    return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.at = 0

    def terms(self, depth: int) -> tuple[Expression, ...]:
        found = [self.term(depth)]
        while self.take_sign(","):
            found.append(self.term(depth))
        return tuple(found)

    def term(self, depth: int) -> Expression:
        self.take(_SPACE)
        start = self.at
        name = self.take(NAME)
        if not name:
            return Expression(self.text, start, number=self.number("Expected a name here."))
        if self.take_sign("="):
            return Expression(self.text, start, name, self.number(f"Expected a number for {name}."))
        if not self.take_sign("("):
            return Expression(self.text, start, name)
        if depth == MOST_DEPTH:
            _refuse(self.text, start, f"Expressions nest at most {MOST_DEPTH} deep.")
        arguments = self.terms(depth + 1)
        if not self.take_sign(")"):
            self.refuse(f"Expected a comma, or a bracket to close {name}(.")
        return Expression(self.text, start, name, arguments=arguments)

    def number(self, otherwise: str) -> float:
        start = self.at
        if math.isnan(value := number_of(self.take(_NUMBER))):
            _refuse(self.text, start, otherwise)
        if not math.isfinite(value):
            _refuse(self.text, start, "This number is too large.")
        self.take(_SPACE)
        return value

    def take(self, pattern: re.Pattern[str]) -> str:
        match = pattern.match(self.text, self.at)
        self.at = match.end() if match else self.at
        return match.group() if match else ""

    def take_sign(self, sign: str) -> bool:
        self.take(_SPACE)
        if not self.text.startswith(sign, self.at):
            return False
        self.at += 1
        self.take(_SPACE)
        return True

    def refuse(self, reason: str) -> NoReturn:
        _refuse(self.text, self.at, reason)


def _refuse(text: str, at: int, reason: str) -> NoReturn:
    start = max(at - _SHOWN, 0)
    shown = "".join(c if c.isprintable() else " " for c in text[start : at + _SHOWN])
    raise InputError(f"{reason} At character {at + 1}:\n  {shown}\n  {' ' * (at - start)}^")
