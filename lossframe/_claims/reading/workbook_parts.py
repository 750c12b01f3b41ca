"""Tell a workbook's format by its parts, and check what they unpack to."""

from __future__ import annotations

import struct
import zipfile
import zlib
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

from lossframe._claims.reading.books.markings import MarkedWorkbook
from lossframe._claims.reading.books.ods import Ods
from lossframe._claims.reading.books.package import links, repacked
from lossframe._claims.reading.books.xlsb import Xlsb
from lossframe._claims.reading.books.xlsx import Xlsx
from lossframe._claims.reading.source import check_unpacked

DAMAGED = (
    *(zipfile.BadZipFile, zlib.error, ElementTree.ParseError, expat.ExpatError, struct.error),
    *(LookupError, ValueError, OSError, EOFError, NotImplementedError, OverflowError),
)
MOST_UNPACKED_BYTES = 4 << 30


def book_of(file: IO[bytes]) -> tuple[MarkedWorkbook, IO[bytes]]:
    """The workbook's markings, and the file to read its values from."""
    file.seek(0)
    if file.read(2) != b"PK":
        from lossframe._claims.reading.books.xls import Xls

        return Xls(file), file
    archive = zipfile.ZipFile(file)
    members = archive.infolist()
    packed = sum(member.compress_size for member in members)
    check_unpacked(sum(member.file_size for member in members), packed, MOST_UNPACKED_BYTES)
    if (regular := repacked(archive)) is not None:
        file, archive = regular, zipfile.ZipFile(regular)
    main = [link.path for link in links(archive, "").values() if link.kind == "officeDocument"]
    for path in (*main, "xl/workbook.xml", "xl/workbook.bin"):
        if path in archive.namelist():
            return (Xlsb if path.endswith(".bin") else Xlsx)(archive, path), file
    if "content.xml" not in archive.namelist():
        raise zipfile.BadZipFile("it holds no sheets")
    return Ods(archive, "content.xml"), file
