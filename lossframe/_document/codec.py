"""Records as plain Python and as strict JSON, in which an infinite figure is "inf"."""

from __future__ import annotations

import json
import math
import re
from typing import Any, TypeVar

import msgspec

T = TypeVar("T")

_FIRST = ("format", "version", "settings", "environment")
_LAST = ("segments", "warnings")


class Damage(Exception):
    """What is wrong with a saved result, and where."""


def plain(record: Any) -> Any:
    """As dictionaries and lists, with infinite figures as floats."""
    found = msgspec.to_builtins(record, enc_hook=lambda number: number.item())
    if isinstance(found, dict) and "format" in found:
        keys = sorted(found, key=lambda key: (key in _LAST) - (key in _FIRST))
        return {key: found[key] for key in (*keys[:-2], *_LAST)}
    return found


def dumps(record: Any) -> str:
    """One line for each section, fit and segment, which keeps it both quick and searchable."""
    lines = []
    for key, value in _strict(plain(record)).items():
        if isinstance(value, list) and value:
            text = "[\n" + ",\n".join(f"    {json.dumps(item)}" for item in value) + "\n  ]"
        else:
            text = json.dumps(value)
        lines.append(f"  {json.dumps(key)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def typed(parsed: Any, kind: type[T]) -> T:
    try:
        # Not strict, so that "inf" is a number where one belongs, and text everywhere else.
        return msgspec.convert(parsed, kind, strict=False)
    except msgspec.ValidationError as error:
        fault, _, place = str(error).replace("`", "").partition(" - at $")
        if missing := re.fullmatch(r"Object missing required field (\w+)", fault):
            raise Damage(f"{place}.{missing[1]} is missing".lstrip(".")) from None
        raise Damage(f"{place.lstrip('.')}: {fault[0].lower()}{fault[1:]}") from None


def _strict(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None if math.isnan(value) else f"{value}"
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return value
