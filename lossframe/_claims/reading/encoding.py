"""Text in any encoding and line ending, as blocks of UTF-8 whose lines end in LF or CRLF."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator

import numpy as np

from lossframe._claims.reading.source import Source
from lossframe._errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PADDING = re.compile(rb"[\x00\x1a]")
MOST_ROW_BYTES = 16 << 20
ASSUMED_CODE_PAGE = (
    "The file is not Unicode, and was read as Windows-1252. If its text looks wrong, name its "
    "code page with --encoding."
)


def utf8_lines(source: Source, encoding: str | None, notes: list[str]) -> Iterator[bytes]:
    """Blocks of whole lines."""
    rest = b""
    for block in _unpadded(_transcoded(source, None if source.was_text else encoding)):
        # Last carriage returns may be part of a line end, so they wait for the next block.
        end = block.rfind(b"\n") + 1 or block.rstrip(b"\r").rfind(b"\r") + 1
        if end:
            yield _cleaned(b"".join((rest, memoryview(block)[:end])), notes)
            rest = b""
        rest += block[end:]
        check_row_length(rest)
    if rest:
        yield _cleaned(rest + b"\n", notes)


def check_row_length(row: bytes) -> None:
    if len(row) > MOST_ROW_BYTES:
        raise InputError(
            f"A row is over the limit of {MOST_ROW_BYTES >> 20} MiB. Check that the file is a "
            "table, and that every quotation mark in it is closed."
        )


def _unpadded(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """The blocks without the zeros that fill a last record, or a DOS file's final Ctrl-Z."""
    held = b""
    for block in blocks:
        text = block.rstrip(b"\x00\x1a\r\n ")
        padding = _PADDING.search(block, len(text))
        end = padding.start() if padding else len(block)
        if text or not held:
            yield held + block[:end]
            held = block[end:]


def _transcoded(source: Source, encoding: str | None) -> Iterator[bytes]:
    decoder = None
    try:
        for number, block in enumerate(source.blocks()):
            if number == 0 and (encoding := encoding or _wide_encoding(block)):
                decoder = codecs.getincrementaldecoder(encoding)()
            yield block if decoder is None else decoder.decode(block).encode()
        if decoder is not None:
            yield decoder.decode(b"", final=True).encode()
    except UnicodeError:
        raise InputError(
            f"The file is not valid {encoding} text. Name its encoding with --encoding."
        ) from None


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero byte beside each digit.
    start = start[:2000].rstrip(b"\x00\x1a\r\n")
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > 4 * min(even, odd) + len(start) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _cleaned(lines: bytes, notes: list[str]) -> bytes:
    if b"\x00" in lines:
        raise InputError(
            "The file is not text, or is damaged. Give delimited text, a workbook (xlsx, xls, "
            "xlsb, ods) or Parquet; for an unusual encoding, add --encoding."
        )
    if not lines.isascii():
        lines = lines.replace(codecs.BOM_UTF8, b"")  # files joined end to end have several
        try:
            lines.decode()
        except UnicodeDecodeError:
            lines = b"".join(map(_legacy_line, lines.splitlines(keepends=True)))
            if ASSUMED_CODE_PAGE not in notes:
                notes.append(ASSUMED_CODE_PAGE)
    if b"\r" in lines and _has_lone_return(lines):
        lines = lines.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return lines


def _has_lone_return(lines: bytes) -> bool:
    letters = np.frombuffer(lines, dtype=np.uint8)
    is_lone = (letters[:-1] == ord("\r")) & (letters[1:] != ord("\n"))
    return lines.endswith(b"\r") or bool(is_lone.any())


def _legacy_line(line: bytes) -> bytes:
    """Line by line, since a file may have been added to from two systems."""
    try:
        line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace").encode()
    return line
