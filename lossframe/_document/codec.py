"""The result document as strict JSON, in which an infinite figure is "inf" and NaN is null."""

from __future__ import annotations

import json
import math
from typing import Any

FORMAT = 1
HEADER = ("format", "version", "settings", "environment")

# Under these keys a string is text, even a segment or a column that is called "inf".
_TEXT = frozenset(
    {"settings", "environment", "key", "source", "column", "family", "same_as", "note", "notes"}
    | {"warnings", "remarks", "verdict", "fixed", "models", "smaller", "larger"}
)
_INFINITIES = {"inf": math.inf, "-inf": -math.inf}


def dumps(document: dict[str, Any]) -> str:
    """One line for each section, fit and segment, which keeps it both quick and searchable."""
    lines = []
    for key, value in _strict(document).items():
        if isinstance(value, list) and value:
            text = "[\n" + ",\n".join(f"    {json.dumps(item)}" for item in value) + "\n  ]"
        else:
            text = json.dumps(value)
        lines.append(f"  {json.dumps(key)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def loads(text: str | bytes) -> Any:
    return _with_infinities(json.loads(text))


def _strict(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None if math.isnan(value) else f"{value}"
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return value


def _with_infinities(value: Any) -> Any:
    if isinstance(value, str):
        return _INFINITIES.get(value, value)
    if isinstance(value, dict):
        return {k: item if k in _TEXT else _with_infinities(item) for k, item in value.items()}
    if isinstance(value, list):
        return [_with_infinities(item) for item in value]
    return value
