"""Writes files so that a failure leaves the earlier ones whole."""

from __future__ import annotations

import os
import secrets
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from lossframe._errors import InputError


def write_atomically(contents: Mapping[Any, str | Iterable[str]]) -> None:
    """Every file is written in full, beside its place, before any takes that place."""
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for name, text in contents.items():
            path = Path(name).resolve() if Path(name).is_symlink() else Path(name)
            if path.exists() and not path.is_file():
                raise OSError(0, "it is not an ordinary file")
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path] = path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")
            with drafts[path].open("x", encoding="utf-8", errors="replace", newline="") as file:
                file.writelines([text] if isinstance(text, str) else text)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"Cannot write {str(path)!r}: {reason}. Choose another place.") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def check_folder(folder: str | os.PathLike[str] | None) -> None:
    """Before the work is done, so that none is wasted."""
    if folder is not None and Path(folder).exists() and not Path(folder).is_dir():
        raise InputError(f"--out takes a folder, and {str(folder)!r} is a file. Choose another.")
