"""Writes files so that either all of them change or none does."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from lossframe._errors import InputError

_MOVE = "Choose another place."
_CLOSE = "If a program such as Excel has it open, close the file, or else choose another place."


def write_atomically(
    contents: Mapping[Any, str | Iterable[str]], removing: Iterable[Path] = ()
) -> None:
    """Every file is written in full, beside its place, before any takes that place.

    Windows will not replace or remove a file that a program has open. So what each change
    replaces is copied first, and is put back if a later change fails.
    """
    with ExitStack() as tidying, ExitStack() as undoing:
        changes: dict[Path, Path | None] = dict.fromkeys(removing)
        for name, text in contents.items():
            path = Path(name).resolve() if Path(name).is_symlink() else Path(name)
            changes[path] = draft = _beside(path, tidying)
            with _explained(path, _MOVE):
                if path.exists() and not path.is_file():
                    raise OSError(0, "it is not an ordinary file")
                path.parent.mkdir(parents=True, exist_ok=True)
                _write(draft, text)
        for number, (path, new) in enumerate(changes.items(), 1):
            with _explained(path, _CLOSE):
                old = None
                # Nothing can fail after the last change, and a lone file may be too large to copy.
                if number < len(changes) and path.exists():
                    shutil.copyfile(path, old := _beside(path, tidying))
                _put(path, new)
            undoing.callback(_put_back, path, old)
        undoing.pop_all()


def check_folder(folder: str | os.PathLike[str] | None) -> None:
    """Refuses an `--out` that is a file, before any work is done."""
    if folder is not None and Path(folder).exists() and not Path(folder).is_dir():
        raise InputError(f"--out takes a folder, and {str(folder)!r} is a file. Choose another.")


def _write(path: Path, text: str | Iterable[str]) -> None:
    with path.open("x", encoding="utf-8", errors="replace", newline="") as file:
        file.writelines([text] if isinstance(text, str) else text)
        file.flush()
        os.fsync(file.fileno())


def _put(path: Path, source: Path | None) -> None:
    """With no source, the file is removed."""
    if source is None:
        path.unlink(missing_ok=True)
    else:
        source.replace(path)


def _put_back(path: Path, old: Path | None) -> None:
    with _explained(path, f"The folder now holds files of two runs. {_CLOSE}"):
        _put(path, old)


def _beside(path: Path, tidying: ExitStack) -> Path:
    """A name for a temporary file, which is gone when the writing ends."""
    temporary = path.parent / f".{path.name}.{secrets.token_hex(4)}.tmp"
    tidying.callback(_discard, temporary)
    return temporary


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


@contextmanager
def _explained(path: Path, remedy: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"Cannot write {str(path)!r}: {reason}. {remedy}") from None
