"""A small language for the shape of JSON, whose complaints give the path to the fault."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from typing import Any, NamedTuple


class Damage(Exception):
    """What is wrong, and where."""


class Value(NamedTuple):
    wanted: str
    fits: Callable[[Any], bool]


class Nullable(NamedTuple):
    shape: Any


class Each(NamedTuple):
    """An object with any keys."""

    shape: Any


def _is_number(value: Any) -> bool:
    return type(value) is float or (type(value) is int and abs(value) < 2**1000)


def between(low: float, high: float, wanted: str) -> Value:
    return Value(wanted, lambda value: _is_number(value) and low <= value <= high)


def one_of(*words: str) -> Value:
    return Value(" or ".join(words), lambda value: isinstance(value, str) and value in words)


TEXT = Value("text", lambda value: isinstance(value, str))
FLAG = Value("true or false", lambda value: isinstance(value, bool))
WHOLE = Value("a whole number", lambda value: type(value) is int and 0 <= value < 2**1000)
NUMBER = between(-math.inf, math.inf, "a number")
FINITE = between(-1.79e308, 1.79e308, "a finite number")
SIZE = between(0, 1.79e308, "a finite number, 0 or more")
SHARE = between(0, 1 + 1e-9, "a number from 0 to 1")
FIGURE = Nullable(NUMBER)


def check(value: Any, shape: Any, path: str = "") -> None:
    """A dict is an object, with `?` after its optional keys, and a list of one shape is an array.

    Keys that the shape does not name are allowed, since later versions may add them.
    """
    if isinstance(shape, Nullable):
        if value is not None:
            check(value, shape.shape, path)
    elif isinstance(shape, Value):
        _require(shape.fits(value), value, shape.wanted, path)
    elif isinstance(shape, list):
        _require(isinstance(value, list), value, "a list", path)
        for i, item in enumerate(value):
            check(item, shape[0], f"{path}[{i}]")
    else:
        _require(isinstance(value, dict), value, "an object", path)
        fields = dict.fromkeys(value, shape.shape) if isinstance(shape, Each) else shape
        for key, inner in fields.items():
            name = key if isinstance(shape, Each) else key.rstrip("?")
            if name in value:
                check(value[name], inner, f"{path}.{name}".lstrip("."))
            elif name == key:
                raise Damage(f"{path}.{name} is missing".lstrip("."))


def _require(holds: bool, value: Any, wanted: str, path: str) -> None:
    if not holds:
        shown = json.dumps(value)
        shown = shown if len(shown) <= 40 else shown[:37] + "..."
        raise Damage(f"{path} should be {wanted}, and is {shown}")
