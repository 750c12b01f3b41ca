"""Reads a saved result. Nothing in the file is ever run: it is JSON, and names are only parsed."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from lossframe import __version__
from lossframe._api.result import Result
from lossframe._document.codec import FORMAT, loads
from lossframe._document.consistency import blocks_of, validate
from lossframe._errors import InputError, PluginError
from lossframe._families.family import Family
from lossframe._numbers import listed
from lossframe._registry.catalogue import NAME
from lossframe._registry.expansion import one_family
from lossframe._registry.loading import registry
from lossframe._results.shapes import Damage
from lossframe._typing import Block, Entry

_SAVED_NAME = "result.json"
_HOW_TO_MAKE = f"`lossframe run FILE --out DIR` writes DIR/{_SAVED_NAME}."


def load(path: str | os.PathLike[str]) -> Result:
    """A result that `result.save` or `--out` wrote; for the latter, the folder will do.

    It needs no claims file, but does need the plugins behind the families that were fitted.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"load takes the path of a result file, not a {type(path).__name__}.")
    file = Path(path) / _SAVED_NAME if os.path.isdir(path) else Path(path)
    try:
        content = file.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {str(file)!r}: {reason}. {_HOW_TO_MAKE}") from None
    return from_json(content, repr(str(file)))


def from_json(content: bytes, name: str) -> Result:
    try:
        document = _parsed(content, name)
        validate(document)
        return Result(document, None, _families(document, name))
    except Damage as damage:
        raise InputError(
            f"The result file {name} is damaged: {damage}. Restore it, or run the fit again."
        ) from None


def _parsed(content: bytes, name: str) -> Block:
    if not content.strip():
        raise Damage("it is empty")
    not_ours = InputError(f"{name} is not a lossframe result, or is damaged. {_HOW_TO_MAKE}")
    try:
        document = loads(content)
    except json.JSONDecodeError as error:
        if not error.doc.lstrip().startswith("{"):
            raise not_ours from None
        if not error.doc.rstrip().endswith("}") or error.pos >= len(error.doc.rstrip()):
            raise Damage(f"it is cut short at line {error.lineno}") from None
        raise Damage(f"it is not valid JSON at line {error.lineno}, column {error.colno}") from None
    except (ValueError, RecursionError):
        raise not_ours from None
    if not isinstance(document, dict) or not document.keys() & {"format", "fits"}:
        raise not_ours
    number: Any = document.get("format")
    if type(number) is not int or number < 1:
        raise Damage("it has no format number")
    if number > FORMAT:
        version = document.get("version")
        writer = f" by lossframe {version[:20]}" if isinstance(version, str) else ""
        raise InputError(
            f"The result file {name} was written in the newer format {number}{writer}. This is "
            f"lossframe {__version__}, which reads up to format {FORMAT}. Upgrade lossframe."
        )
    return document


def _families(document: Block, name: str) -> dict[str, Family]:
    families: dict[str, Family] = {}
    fitted = [
        (f"{path}fits[{i}]", entry, block)
        for path, block in blocks_of(document)
        for i, entry in enumerate(block["fits"])
        if entry["status"] != "failed"
    ]
    _require_plugins([entry["family"] for _, entry, _ in fitted], document, name)
    for where, entry, block in fitted:
        try:
            if entry["family"] not in families:
                families[entry["family"]] = one_family(entry["family"])
            _check_parameters(entry, families[entry["family"]], block["data"]["counts"])
        except InputError as error:
            raise Damage(f"in {where}, {str(error).rstrip('.')}") from None
    return families


def _require_plugins(expressions: list[str], document: Block, name: str) -> None:
    known, packages = registry(), document["environment"]["plugins"]
    words = dict.fromkeys(
        match[0]
        for text in expressions
        for match in NAME.finditer(text)
        # Neither the name of a builder's option nor the exponent of its value
        if text[match.end() : match.end() + 1] != "="
        and text[match.start() - 1 : match.start()] in ("", "(", ",")
    )
    missing = [word for word in words if word not in known.families and word not in known.builders]
    if missing:
        needs = [
            f"{word!r}" + (f" (from {packages[word]})" if word in packages else "")
            for word in missing
        ]
        raise PluginError(
            f"The result file {name} needs a plugin that is not installed: nothing provides "
            f"{listed(needs)}. Install or register it, and try again."
            + "".join(f" {warning}" for warning in known.warnings())
        )


def _check_parameters(entry: Entry, family: Family, counts: bool) -> None:
    if family.counts != counts:
        raise InputError(f"{family.name} does not describe {'counts' if counts else 'amounts'}")
    if entry["params"].keys() != set(family._names):
        raise InputError(
            f"the parameters are {', '.join(entry['params']) or 'missing'}, and those of "
            f"{family.name} as installed are {', '.join(family._names)}"
        )
    family._checked(entry["params"])
    # A tool that sorts keys must not part the parameters from the rows of their covariance.
    for key in ("params", "se"):
        entry[key] = {name: entry[key][name] for name in family._names}
    entry["params"] = {name: float(value) for name, value in entry["params"].items()}
