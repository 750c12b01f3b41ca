"""Reads a saved result. Nothing in the file is ever run: it is JSON, and names are only parsed."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any, TypeVar

from msgspec.structs import replace

from lossframe import __version__
from lossframe._distributions.families.family import Family
from lossframe._distributions.registry.catalogue import NAME
from lossframe._distributions.registry.expansion import one_family
from lossframe._distributions.registry.loading import registry
from lossframe._errors import InputError, PluginError
from lossframe._numbers import listed
from lossframe._records.codec import Damage, typed
from lossframe._records.consistency import parts_of, validate
from lossframe._records.fits import FitRecord
from lossframe._records.run import FORMAT, Document, Findings
from lossframe._results.models import Models

F = TypeVar("F", bound=Findings)

SAVED_NAME = "result.json"
_HOW_TO_MAKE = f"`lossframe run FILE --out DIR` writes DIR/{SAVED_NAME}."


def read_result(path: str | os.PathLike[str]) -> Models:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"load takes the path of a result file, not a {type(path).__name__}.")
    file = Path(path) / SAVED_NAME if os.path.isdir(path) else Path(path)
    try:
        content = file.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {str(file)!r}: {reason}. {_HOW_TO_MAKE}") from None
    return from_json(content, repr(str(file)))


def from_json(content: bytes, name: str) -> Models:
    try:
        document = typed(_parsed(content, name), Document)
        validate(document)
        families = _families(document, name)
        segments = [_in_order(segment, families) for segment in document.segments]
        return Models(replace(_in_order(document, families), segments=segments), families)
    except Damage as damage:
        raise InputError(
            f"The result file {name} is damaged: {damage}. Restore it, or run the fit again."
        ) from None


def _parsed(content: bytes, name: str) -> dict[str, Any]:
    if not content.strip():
        raise Damage("it is empty")
    not_ours = InputError(f"{name} is not a lossframe result, or is damaged. {_HOW_TO_MAKE}")
    try:
        document = json.loads(content)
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
    if "version" not in document:
        raise Damage("version is missing")
    return document


def _families(document: Document, name: str) -> dict[str, Family]:
    families: dict[str, Family] = {}
    fitted = [
        (f"{path}fits[{i}]", fit, findings.data.counts)
        for path, findings in parts_of(document)
        for i, fit in enumerate(findings.ranked)
    ]
    _require_plugins([fit.family for _, fit, _ in fitted], document, name)
    for where, fit, counts in fitted:
        try:
            if fit.family not in families:
                families[fit.family] = one_family(fit.family)
            _check_parameters(fit, families[fit.family], counts)
        except InputError as error:
            raise Damage(f"in {where}, {error.message.rstrip('.')}") from None
    return families


def _require_plugins(expressions: list[str], document: Document, name: str) -> None:
    known, packages = registry(), document.environment.plugins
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


def _check_parameters(fit: FitRecord, family: Family, counts: bool) -> None:
    if family.counts != counts:
        raise InputError(f"{family.name} does not describe {'counts' if counts else 'amounts'}")
    if fit.params.keys() != set(family._names):
        raise InputError(
            f"the parameters are {', '.join(fit.params) or 'missing'}, and those of "
            f"{family.name} as installed are {', '.join(family._names)}"
        )
    family._checked(fit.params)


def _in_order(findings: F, families: dict[str, Family]) -> F:
    """A tool that sorts keys must not part the parameters from the rows of their covariance."""

    def sorted_back(fit: FitRecord) -> FitRecord:
        names = families[fit.family]._names if fit.rank else []
        return replace(
            fit, params={n: fit.params[n] for n in names}, se={n: fit.se[n] for n in names}
        )

    as_reported = findings.as_reported and _in_order(findings.as_reported, families)
    return replace(findings, fits=list(map(sorted_back, findings.fits)), as_reported=as_reported)
