"""Records as plain Python and as strict JSON, in which an infinite figure is "inf"."""

from __future__ import annotations

import json
import math
import re
from functools import cache
from typing import Any, TypeVar

import msgspec

from lossframe._job.declaring import Options
from lossframe._records.record import Record

T = TypeVar("T")

_FIRST = ("format", "version", "settings", "environment")
_LAST = ("segments", "warnings")


class Damage(Exception):
    """What is wrong with a saved result, and where."""


def plain(record: Any) -> Any:
    """A record as dictionaries and lists, with infinite figures as floats."""
    found = _builtins(record)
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
        return msgspec.convert(parsed, kind, strict=False, dec_hook=_saved_options)
    except msgspec.ValidationError as error:
        fault, _, place = str(error).replace("`", "").partition(" - at $")
        if missing := re.fullmatch(r"Object missing required field (\w+)", fault):
            raise Damage(f"{place}.{missing[1]} is missing".lstrip(".")) from None
        raise Damage(f"{place.lstrip('.')}: {fault[0].lower()}{fault[1:]}") from None


def _saved_options(group: Any, saved: Any) -> Any:
    record = msgspec.convert(saved, _record_of(group), strict=False, dec_hook=_saved_options)
    return group.as_saved({k: v for k, v in msgspec.structs.asdict(record).items() if k in saved})


@cache
def _record_of(group: type[Options]) -> type[msgspec.Struct]:
    """A record with the types of the group's saved forms, against which a file is checked."""
    fields = [
        (name, one.kept_type) if name in group.always_saved else (name, one.kept_type, None)
        for name, one in group.declared.items()
    ]
    return msgspec.defstruct(group.__name__, fields, kw_only=True)


def _builtins(value: Any) -> Any:
    """Leaves out each field that equals its default. msgspec would leave out only the very same
    object, and a number or a word that has been through a pickle is another object."""
    if value is None or type(value) in (float, str, int, bool):
        return value
    if isinstance(value, Record):
        kept = value._always_written()
        return {
            key: _builtins(own)
            for name, key, default in _fields(type(value))
            if (own := getattr(value, name)) is not msgspec.UNSET
            and (own != default or name in kept)
        }
    if isinstance(value, Options):
        always = {name: getattr(value, name) for name in value.always_saved}
        return _builtins(value.chosen() | always)
    if isinstance(value, dict):
        return {_builtins(key): _builtins(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_builtins, value))
    if isinstance(value, tuple):
        return tuple(map(_builtins, value))
    return msgspec.to_builtins(value, enc_hook=lambda number: number.item())


@cache
def _fields(kind: type[Record]) -> list[tuple[str, str, Any]]:
    """Each field's name, its key in the JSON, and the value at which it is left out."""

    def default(field: msgspec.structs.FieldInfo) -> Any:
        if not kind.__struct_config__.omit_defaults:
            return msgspec.NODEFAULT
        has_factory = field.default_factory is not msgspec.NODEFAULT
        return field.default_factory() if has_factory else field.default

    return [(f.name, f.encode_name, default(f)) for f in msgspec.structs.fields(kind)]


def _strict(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None if math.isnan(value) else f"{value}"
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return value
