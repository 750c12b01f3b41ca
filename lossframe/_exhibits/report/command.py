"""The command, and the call, that repeat a run."""

from __future__ import annotations

import shlex

from lossframe._job.options import Job
from lossframe._job.spelling import as_flags, as_keywords, typed
from lossframe._records.run import Document


def shell_command(document: Document) -> str | None:
    """None for claims that did not come from a file."""
    if (source := document.file) is None:
        return None
    file = f"./{source}" if source[0] == "-" and source != "-" else source
    return shlex.join(["lossframe", "run", file, *as_flags(_job(document)), "--out", "out"])


def python_call(document: Document) -> str:
    claims = "claims" if document.file in (None, "-") else repr(document.file)
    return f"lossframe.compare({', '.join([claims, *as_keywords(_job(document))])})"


def settings_rows(document: Document) -> list[tuple[str, str]]:
    """Every option that has a value, by default or not, with any reason that was given for it."""
    job, rows = _job(document), []
    for name, option in Job.declared.items():
        value = getattr(job, name)
        if option.metavar is not None and value is not False and value not in (None, "", [], {}):
            shown = "yes" if value is True else "; ".join(typed(option, value))
            reason = job.why.get(key := option.key_for(value))
            rows.append((key, f"{shown} ({reason})" if reason else shown))
    unplaced = job.why.keys() - dict(rows).keys()
    return rows + [(key, f"({reason})") for key, reason in job.why.items() if key in unplaced]


def _job(document: Document) -> Job:
    """The run's job, with the chosen column named so that a reviewer sees which was fitted."""
    data = document.data
    return document.settings.job(column=document.settings.column or (data.source and data.column))
