"""The parts of a zipped workbook, and the links between them."""

from __future__ import annotations

import io
import posixpath
import re
import shutil
from typing import IO, NamedTuple
from xml.etree import ElementTree
from zipfile import ZIP_DEFLATED, ZipFile


class Link(NamedTuple):
    kind: str  # "worksheet", "styles", "table", ...
    path: str


def links(archive: ZipFile, part: str) -> dict[str, Link]:
    """The parts that `part` links to and the archive holds, by the name of each link."""
    folder, name = posixpath.split(part)
    paths = {path.casefold(): path for path in archive.namelist()}
    index = paths.get(posixpath.join(folder, "_rels", f"{name}.rels").casefold())
    found = {}
    for link in ElementTree.fromstring(archive.read(index)) if index else ():
        target = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
        if path := paths.get(target.casefold()):
            found[link.get("Id", "")] = Link(link.get("Type", "").rpartition("/")[2], path)
    return found


def linked(archive: ZipFile, part: str, kind: str) -> list[bytes]:
    return [archive.read(link.path) for link in links(archive, part).values() if link.kind == kind]


def repacked(archive: ZipFile) -> IO[bytes] | None:
    """A copy with regular paths, or None if it has them. Zip tools on Windows write backslashes."""
    members = archive.infolist()
    paths = [re.sub(r"^\.?/", "", member.orig_filename.replace("\\", "/")) for member in members]
    if paths == [member.orig_filename for member in members]:
        return None
    with ZipFile(file := io.BytesIO(), "w", ZIP_DEFLATED, compresslevel=1) as copy:
        for path, member in dict(zip(paths, members, strict=True)).items():
            if path.endswith(".rels"):
                copy.writestr(path, archive.read(member).replace(b"\\", b"/"))
            else:
                with archive.open(member) as part, copy.open(path, "w", force_zip64=True) as same:
                    shutil.copyfileobj(part, same)
    return file
