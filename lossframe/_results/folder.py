"""The folder of `--out`, which holds the files of one run, and whatever else its user put there."""

from __future__ import annotations

import json
import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from lossframe._errors import InputError
from lossframe._job.files import HEADING
from lossframe._results.files import write_atomically
from lossframe._results.loading import SAVED_NAME


class _Table(NamedTuple):
    """A file that a run writes only if its result has this `section`."""

    name: str
    section: str
    first_headings: tuple[bytes, ...]


_OF_SOME_RUNS = (
    _Table("prices.csv", "pricing", (b"layer,model,",)),
    _Table("relativities.csv", "factors", (b"factor,level,", b"segment,factor,level,")),
)


def write_folder(folder: Path, texts: Mapping[str, str]) -> list[Path]:
    """Writes each text under its name, and removes the other tables of an earlier run.

    A user's own file may have a table's name, as an index of prices could. So a table is removed
    only if the earlier result has its section and the file still starts as ours do, and it is not
    overwritten if neither holds.
    """
    check_tables(folder, texts)
    sections = _earlier_sections(folder)
    unwanted = [one for one in _OF_SOME_RUNS if one.section in sections and one.name not in texts]
    stale = [folder / one.name for one in unwanted if _looks_ours(folder, one)]
    contents = {folder / name: text for name, text in texts.items()}
    write_atomically(contents, stale)
    return list(contents)


def check_tables(folder: Path, names: Collection[str]) -> None:
    """Refuses to write a table over a user's own file. It can be asked before the work is done."""
    for table in (one for one in _OF_SOME_RUNS if one.name in names):
        if _looks_ours(folder, table) is False and table.section not in _earlier_sections(folder):
            raise InputError(
                f"--out would overwrite {str(folder / table.name)!r}, which lossframe did not "
                "write. Move that file, or choose another folder."
            )


def job_file_name(folder: Path) -> str:
    """A job file that a user wrote is never overwritten, so ours may need another name."""
    start = _start_of(folder / "job.toml")
    is_free = start is None or start.startswith(HEADING.partition("\n")[0].encode())
    return "job.toml" if is_free else "job.as-run.toml"


def _looks_ours(folder: Path, table: _Table) -> bool | None:
    """None where there is no such file."""
    start = _start_of(folder / table.name)
    return None if start is None else not start.strip() or start.startswith(table.first_headings)


def _earlier_sections(folder: Path) -> set[str]:
    """The result is not loaded, since it may be of another version or need a plugin."""
    try:
        earlier = json.loads((folder / SAVED_NAME).read_bytes())
    except (OSError, ValueError, RecursionError):
        return set()
    is_ours = isinstance(earlier, dict) and earlier.keys() >= {"format", "version", "fits"}
    return {key for key, section in earlier.items() if section} if is_ours else set()


def _start_of(path: Path) -> bytes | None:
    """None where there is no such file, and nothing where a lock keeps it from being read."""
    try:
        with path.open("rb") as file:
            return file.read(100)
    except OSError:
        return b"" if os.path.isfile(path) else None
