"""Job files: TOML whose keys are the flags of `run`, and whose paths start from its own folder."""

from __future__ import annotations

import os
import tomllib
from pathlib import Path
from typing import Any, TypeVar

from lossframe._errors import InputError, suggestion
from lossframe._job.options import Command, Job

AnyJob = TypeVar("AnyJob", bound=Job)

HEADING = (
    "# Written by lossframe. To run it again, give this file to `lossframe run`.\n"
    "# The next run into this folder replaces it, unless you take out these two lines.\n"
)


def with_job_file(job: AnyJob) -> AnyJob:
    """If a job file is named in place of claims, returns its job overruled by this one."""
    path = job.as_given(Job.claims)
    if not (isinstance(path, str | os.PathLike) and os.fspath(path).lower().endswith(".toml")):
        return job
    filed = read_job(os.path.expanduser(path)).only(type(job))
    # A reason was given for the file's own value of an option, and not for a new one.
    options = [Job.declared[name] for name in job.given if name in Job.declared]
    stale = {key for one in options if one is not Job.claims for key in (one.key, one.key_for(0))}
    reasons = {key: why for key, why in filed.why.items() if key not in stale}
    return filed.overruled(why=reasons).under(job.overruled(claims=None))


def read_job(path: str) -> Command:
    try:
        # Notepad starts a file with a byte order mark, which TOML does not allow.
        content = tomllib.loads(Path(path).read_text("utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read {path!r}: {error.strerror or error}.") from None
    except ValueError as error:
        raise InputError(
            f"The job file {path!r} is not TOML in UTF-8: {error}. Put text in quotation marks, "
            "and a Windows path in single ones."
        ) from None
    try:
        job = Command.by_keys({key.replace("_", "-"): value for key, value in content.items()})
        _check(job)
    except InputError as error:
        raise InputError(f"In the job file {path!r}: {error.message}") from None
    folder = os.path.dirname(path)
    return job.overruled(**{name: _joined(folder, own) for name, own in _paths(job).items()})


def job_text(job: Job, folder: Path) -> str:
    """The job file that is to lie in `folder`."""
    import tomli_w

    chosen = job.chosen() | {name: _seen_from(folder, own) for name, own in _paths(job).items()}
    names = sorted(chosen, key=lambda name: name != Job.claims.name)
    return HEADING + tomli_w.dumps({Job.declared[n].key_for(chosen[n]): chosen[n] for n in names})


def _check(job: Command) -> None:
    if not isinstance(job.as_given(Job.claims), str):
        raise InputError('It names no claims. Add a line such as file = "claims.csv".')
    for name, value in job.given.items():
        if job.declared[name].metavar is None and name not in (Job.claims.name, Job.why.name):
            raise InputError(f"{name} can be given only in Python. Take its line out.")
        if job.declared[name].is_path and isinstance(value, str) and _is_in_memory(value):
            raise InputError(
                f"{job.declared[name].key} was given in memory, as {value}. Save it as a file, and "
                "put that file's name here, with options for any deductibles, limits or weights."
            )
    job.chosen()


def check_reasons(job: Job) -> None:
    keys = Job.keys()
    for key in job.why.keys() - keys:
        raise InputError(
            f"why gives a reason for {key!r}, which is no option.{suggestion(key, keys)}"
        )


def _is_in_memory(name: str) -> bool:
    return name.startswith("<") and name.endswith(">")


def _paths(job: Job) -> dict[str, str]:
    """The options that name a file by a relative path."""
    given: dict[str, Any] = {k: v for k, v in job.given.items() if job.declared[k].names_a_file(v)}
    return {
        name: path
        for name, path in given.items()
        if isinstance(path, str) and path not in ("", "-") and not _is_in_memory(path)
        if not os.path.isabs(os.path.expanduser(path))
    }


def _joined(folder: str, path: str) -> str:
    """The roles after a `#` are no part of the path, and may hold slashes of their own."""
    file, mark, roles = path.partition("#")
    joined = os.path.join(folder, file + mark)
    # Taking out ".." names another place if the folder is a link.
    is_same = os.path.realpath(short := os.path.normpath(joined)) == os.path.realpath(joined)
    return (short if is_same else joined) + roles


def _seen_from(folder: Path, path: str) -> str:
    file, mark, roles = path.partition("#")
    whole = Path(file + mark).parent.resolve() / Path(file + mark).name
    try:
        return Path(os.path.relpath(whole, folder.resolve())).as_posix() + roles
    except ValueError:  # Windows has no relative path from one drive to another.
        return str(whole) + roles
