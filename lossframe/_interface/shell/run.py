"""`lossframe run`"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from lossframe._interface.shell.options import flags, typed_options
from lossframe._interface.shell.output import (
    complain,
    print_json,
    print_sections,
    progress_shown,
    warnings_after,
)
from lossframe._job.options import Command

if TYPE_CHECKING:
    from lossframe._records.run import Document


@click.command()
@click.argument("file")
@flags(Command)
def run(**_: Any) -> None:
    """Fit, rank, test and price the claims in FILE ('-' is standard input).

    FILE may instead be a job file, JOB.toml, whose keys are these flags. A flag then overrules it.
    """
    from lossframe._interface.python.compare import run_job, write_out
    from lossframe._job.files import with_job_file
    from lossframe._job.running.helpers import helpers_allowed

    command = with_job_file(typed_options(Command))
    with progress_shown() as progress, helpers_allowed():
        result = run_job(command.overruled(progress=progress))
    # Written first, since a reader such as `head` may close the pipe before all is printed.
    written = ", ".join(map(str, write_out(result, command)))
    try:
        _show(result._models.document, command.json, command.full, written)
    finally:
        if written:
            complain("Wrote", written)
    result.best  # noqa: B018 - where nothing was fitted this raises, and earlier output stays


def _show(document: Document, as_json: bool, full: bool, closing: str) -> None:
    """The warnings come straight after the figures that they bear on."""
    warnings = [*document.warnings, *(notice.text for notice in document.price_notices)]
    if as_json:
        with warnings_after(warnings):
            print_json(document)
        return
    from lossframe._exhibits.tables import text

    has_progress = bool(document.segments or document.bootstrap)
    used = text.height([*warnings, closing]) + 3 * has_progress
    answer = text.answer_sections(document, full)
    answer = answer if full else text.within(answer, text.SCREEN - min(used, text.SCREEN // 3) - 6)
    with warnings_after(warnings):
        print_sections(answer)
    if any(answer):
        click.echo()
    used += text.height(answer)
    print_sections(text.full_sections(document) if full else text.brief_sections(document, used))
