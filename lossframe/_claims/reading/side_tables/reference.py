"""How a user names a side table: a file, and after `#` the role of any of its headings."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from lossframe._errors import InputError, suggestion
from lossframe._numbers import listed

SHEET = "sheet"


class TableReference(NamedTuple):
    source: Any
    """A path, an open file, a frame or a mapping."""
    roles: Mapping[str, str]
    """The heading of each role that was given. An empty one says that no column has the role."""

    @property
    def is_path(self) -> bool:
        return isinstance(self.source, str | os.PathLike)

    def settled_by(self, *choices: tuple[str, str]) -> str:
        """The advice that ends a doubt, from each role and heading that would do so."""
        if not self.is_path:
            ways = [
                f"call {heading!r} {role!r}" if heading else "leave that column out"
                for role, heading in choices
            ]
            return f"Give it as a frame, and {' or '.join(dict.fromkeys(ways))}."
        endings = [
            "'#" + ",".join(map("=".join, {**self.roles, role: heading}.items())) + "'"
            for role, heading in choices
        ]
        return f"End the file's name with {' or '.join(endings)}."


def reference_to(source: Any, roles: Sequence[str]) -> TableReference:
    """A file whose own name holds a `#` wins over any reading of it as roles."""
    if not isinstance(source, str | os.PathLike) or _exists(text := os.fspath(source)):
        return TableReference(source, {})
    marks = [mark.start() for mark in re.finditer("#", text)]
    found = next((i for i in reversed(marks) if _exists(text[:i])), None)
    if found is None:
        found = next((i for i in marks if "=" in text[i:]), None)
    if found is None:
        return TableReference(source, {})
    return TableReference(text[:found], _pairs(text[found + 1 :], [SHEET, *roles]))


def _exists(path: str) -> bool:
    return os.path.exists(os.path.expanduser(path))


def _pairs(text: str, roles: Sequence[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    # A comma starts a new pair only before one word and "=", since headings hold commas too.
    for pair in re.split(r",(?=\s*[A-Za-z_-]+=)", text):
        given, equals, heading = (part.strip() for part in pair.partition("="))
        role = given.casefold().replace("-", "_")
        if not equals or role not in roles:
            raise InputError(
                f"After the '#' come pairs such as {roles[2]}=HEADING, not {pair!r}."
                f"{suggestion(given, roles)} The roles are {listed(list(roles))}."
            )
        if role in found:
            raise InputError(f"The role {role} is given twice. Give it once.")
        found[role] = heading
    return found
