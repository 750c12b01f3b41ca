"""The command, and the call, that repeat a run."""

from __future__ import annotations

import shlex
from typing import Any

from lossframe import _settings as defaults
from lossframe._document.codec import plain
from lossframe._document.risk import Asked
from lossframe._document.run import Document

_NOT_KEYWORDS = ("weight_by", "figures")
_FLAGS = {"at": "--for"}
_DEFAULTS = {
    "rank_by": defaults.RANK_BY,
    "method": defaults.METHOD,
    "confidence": defaults.CONFIDENCE,
    "risk": ",".join(defaults.RISK),
    "levels": ",".join(map(str, defaults.LEVELS)),
}


def keywords(document: Document) -> dict[str, Any]:
    """Every keyword of `compare` that had a value, default or not."""
    settings, data = document.settings, document.data
    found: dict[str, Any] = {"column": data.column} if data.source else {}
    found |= {name: value for name, value in plain(settings).items() if name not in _NOT_KEYWORDS}
    found |= found.pop("pricing", {})
    found |= _risk_keywords(settings.figures)
    return {k: v for k, v in found.items() if v is not False and v not in (None, "", [])}


def shell_command(document: Document) -> str | None:
    """None for claims that did not come from a file."""
    if (source := _file(document)) is None:
        return None
    words = ["lossframe", "run", f"./{source}" if source[0] == "-" and source != "-" else source]
    for name, value in _chosen(document).items():
        is_number = name == "frequency" and not isinstance(value, str)
        flag = "--claims" if is_number else _FLAGS.get(name, "--" + name.replace("_", "-"))
        words += [flag] if value is True else [w for v in _values(name, value) for w in (flag, v)]
    return shlex.join([*words, "--out", "out"])


def python_call(document: Document) -> str:
    source = _file(document)
    claims = "claims" if source in (None, "-") else repr(source)
    given = [f"{name}={value!r}" for name, value in _chosen(document).items()]
    return f"lossframe.compare({', '.join([claims, *given])})"


def settings_rows(document: Document) -> list[tuple[str, str]]:
    return [
        (name.replace("_", "-"), "yes" if value is True else "; ".join(_values(name, value)))
        for name, value in keywords(document).items()
    ]


def _file(document: Document) -> str | None:
    source: str | None = document.data.source
    return source if source and document.data.sha256 and source[0] != "<" else None


def _chosen(document: Document) -> dict[str, Any]:
    return {k: v for k, v in keywords(document).items() if v != _DEFAULTS.get(k)}


def _values(name: str, value: Any) -> list[str]:
    """What follows a flag, for each time that it is given."""
    if isinstance(value, dict):
        return [f"{column}={one}" for column, wanted in value.items() for one in wanted]
    if isinstance(value, list):
        return value if name in ("by", "layer", "at") else [",".join(value)]
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # Three decimals could be read as a group of thousands.
        is_doubtful = value >= 1 and len(text.partition(".")[2]) == 3
        return [text + "0" * is_doubtful]
    return [str(value)]


def _risk_keywords(figures: list[Asked]) -> dict[str, str]:
    """Measures share `levels` where they can; any other figure carries its own argument."""
    arguments: dict[str, list[str]] = {}
    for asked in figures:
        arguments.setdefault(asked.measure, []).append(asked.argument)
    levelled = [asked.measure for asked in figures if asked.label.endswith("%")]
    levels = arguments[levelled[0]] if levelled else []
    terms = [
        name if name in levelled and own == levels else f"{name}({','.join(own)})"
        for name, own in arguments.items()
    ]
    return {"risk": ",".join(terms), "levels": ",".join(levels)}
