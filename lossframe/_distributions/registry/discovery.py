"""Finds the installed plugins, package by package, so that damaged metadata costs only its own."""

from __future__ import annotations

import re
from importlib.metadata import Distribution, EntryPoint, distributions
from typing import NamedTuple

from lossframe._errors import PluginError

GROUP = "lossframe"


class Package(NamedTuple):
    name: str
    version: str
    lines: list[str]
    """Its entry points in our group, as they are written."""


def packages() -> list[Package]:
    found: dict[str, Package] = {}
    for distribution in distributions():
        if lines := _declared(distribution):
            package = _package(distribution, lines)
            # Of two copies, the first on the path is the one that is imported.
            found.setdefault(re.sub(r"[-_.]+", "_", package.name).casefold(), package)
    return list(found.values())


def entry_point(line: str) -> EntryPoint:
    name, _, value = (part.strip() for part in line.partition("="))
    if not EntryPoint.pattern.match(value):
        raise PluginError(
            f"its entry point, {line!r}, names no module. Write it as in 'my_law = "
            "lossframe_my_law', with no hyphen or space in the module, and install it again."
        )
    return EntryPoint(name, value, GROUP)


def _declared(distribution: Distribution) -> list[str]:
    """The lines of our group. The standard parser gives up at a bad line in any group."""
    try:
        text = distribution.read_text("entry_points.txt") or ""
    except UnicodeDecodeError as error:
        text = error.object.decode(errors="replace")
    except OSError:
        return []
    lines, group = [], None
    for line in map(str.strip, text.removeprefix("\ufeff").splitlines()):
        if line.startswith("[") and line.endswith("]"):
            group = line[1:-1]
        elif group == GROUP and line and not line.startswith(("#", ";")):
            lines.append(line)
    return lines


def _package(distribution: Distribution, lines: list[str]) -> Package:
    """The plugins of a package that has no name still work, under the name of a module."""
    try:
        fields = distribution.metadata.json
    except (OSError, ValueError, TypeError):
        fields = {}
    name = fields.get("name") or lines[0].rpartition("=")[2].strip()
    return Package(str(name), str(fields.get("version", "unknown")), lines)
