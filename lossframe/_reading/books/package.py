"""The links between the parts of an xlsx or xlsb archive."""

from __future__ import annotations

import posixpath
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile


class Link(NamedTuple):
    kind: str  # "worksheet", "styles", "table", ...
    path: str


def links(archive: ZipFile, part: str) -> dict[str, Link]:
    """The parts that `part` links to and the archive holds, by the name of each link."""
    folder, name = posixpath.split(part)
    paths = {path.casefold().replace("\\", "/"): path for path in archive.namelist()}
    index = paths.get(posixpath.join(folder, "_rels", f"{name}.rels").casefold())
    found = {}
    for link in ElementTree.fromstring(archive.read(index)) if index else ():
        target = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
        if path := paths.get(target.casefold()):
            found[link.get("Id", "")] = Link(link.get("Type", "").rpartition("/")[2], path)
    return found


def linked(archive: ZipFile, part: str, kind: str) -> list[bytes]:
    return [archive.read(link.path) for link in links(archive, part).values() if link.kind == kind]
