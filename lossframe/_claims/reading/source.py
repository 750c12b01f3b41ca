"""The bytes of a path, standard input or a file object, unpacked if they are compressed."""

from __future__ import annotations

import gzip
import hashlib
import io
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from lossframe._errors import InputError, suggestion

MOST_BYTES = 16 << 30
MOST_BYTES_IN_MEMORY = 2 << 30  # pipes, file objects, and compressed workbooks
MOST_UNPACKING = 500  # times the packed size; claim files pack up to about 20 to 1
FREE_UNPACKING = 64 << 20  # below this, any ratio is fine
BLOCK_BYTES = 1 << 20


class Source:
    """Bytes that can be read more than once."""

    def __init__(self, given: Any) -> None:
        self.path: Path | None = None
        self.was_text = False
        self._held = b""
        self._abandoned = False
        if isinstance(given, str) and given == "-":
            self.name = "-"
            self._hold(getattr(sys.stdin, "buffer", sys.stdin))
        elif isinstance(given, str | os.PathLike):
            self.name = os.fspath(given)
            self._find(Path(given).expanduser())
        elif hasattr(given, "read"):
            name = getattr(given, "name", None)
            self.name = name if isinstance(name, str) else "<file>"
            self._hold(given)
        else:
            raise InputError(
                f"Cannot read claims from a {type(given).__name__}. Give a path, an open file or "
                "a DataFrame; for an array of amounts, use lossframe.Claims."
            )
        with self._opened() as file:
            self.size = file.seek(0, os.SEEK_END)
            check_size(self.size, MOST_BYTES, "The file is")
            file.seek(0)
            self.packed = file.read(2) == b"\x1f\x8b"

    def sha256(self) -> str:
        digest = hashlib.sha256()
        with self._opened() as file:
            while not self._abandoned and (block := file.read(BLOCK_BYTES)):
                digest.update(block)
        return digest.hexdigest()

    def abandon(self) -> None:
        """Stop a checksum that is no longer wanted, so that a refusal need not wait for it."""
        self._abandoned = True

    def blocks(self) -> Iterator[bytes]:
        """The unpacked bytes, a block at a time."""
        with self._opened() as file:
            stream = gzip.GzipFile(fileobj=file) if self.packed else file
            total = 0
            while block := stream.read(BLOCK_BYTES):
                total += len(block)
                check_unpacked(total, self.size, MOST_BYTES)
                yield block

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """The unpacked bytes, for formats that are read out of order."""
        if not self.packed:
            with self._opened() as file:
                yield file
            return
        unpacked = io.BytesIO()
        for block in self.blocks():
            unpacked.write(block)
            check_size(unpacked.tell(), MOST_BYTES_IN_MEMORY, "The file unpacks to")
        unpacked.seek(0)
        yield unpacked

    def _find(self, path: Path) -> None:
        try:
            if path.is_file():
                self.path = path.resolve()
            elif path.is_dir():
                raise InputError(f"{self.name} is a folder. Name one file in it.")
            elif path.exists():  # a pipe, which can be read only once
                with path.open("rb") as pipe:
                    self._hold(pipe)
            else:
                beside = os.listdir(path.parent) if path.parent.is_dir() else []
                raise InputError(f"There is no file {self.name}.{suggestion(path.name, beside)}")
        except OSError as error:
            raise InputError(f"Cannot open {self.name[:200]}: {error.strerror}.") from None

    def _hold(self, file: Any) -> None:
        held = io.BytesIO()
        try:
            while block := file.read(BLOCK_BYTES):
                self.was_text = isinstance(block, str)
                held.write(block.encode(errors="replace") if self.was_text else block)
                check_size(held.tell(), MOST_BYTES_IN_MEMORY, "The input stream is")
        except UnicodeError:
            raise InputError(
                "The file is not in the encoding it was opened with. Give its path, or open it "
                "in binary mode."
            ) from None
        self._held = held.getvalue()

    @contextmanager
    def _opened(self) -> Iterator[IO[bytes]]:
        try:
            with io.BytesIO(self._held) if self.path is None else self.path.open("rb") as file:
                yield file
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise InputError(f"{self.name} is damaged or cut short. Copy it again.") from None
        except OSError as error:
            raise InputError(f"Cannot read {self.name}: {error.strerror or error}.") from None


def check_size(size: int, most: int, subject: str) -> None:
    if size > most:
        raise InputError(
            f"{subject} over the limit of {most / 2**30:g} GiB. Keep only the columns and rows "
            "that you need, in a CSV file."
        )


def check_unpacked(size: int, packed_size: int, most: int) -> None:
    check_size(size, most, "The file unpacks to")
    if size > max(FREE_UNPACKING, MOST_UNPACKING * packed_size):
        raise InputError(
            f"The file unpacks to over the limit of {MOST_UNPACKING} times its size. If it does "
            "hold claims, unpack it or save it as CSV first."
        )
