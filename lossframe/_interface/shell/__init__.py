"""The command line. It turns flags into library calls, and only then imports the library."""

from __future__ import annotations

import os
import sys
from typing import Any

import click

from lossframe import __version__
from lossframe._errors import FitError, LossframeError
from lossframe._exhibits.tables.escaping import printable
from lossframe._interface.shell import exposure, plugins, predict, price, run, simulate, study
from lossframe._interface.shell.output import complain

NOTHING_FITTED, BAD_INPUT, INTERRUPTED = 1, 2, 130


class Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except LossframeError as error:
            complain("Error", error.message, keep_lines=True)
            ctx.exit(NOTHING_FITTED if isinstance(error, FitError) else BAD_INPUT)
        except click.UsageError as error:  # which may repeat a file's name, as `*.csv` gave it
            raise click.UsageError(printable(error.format_message()), error.ctx) from None
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(INTERRUPTED)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="lossframe")
def commands() -> None:
    """Fit, rank, test and price insurance loss distributions."""


for command in (
    run.run,
    price.price,
    exposure.exposure,
    predict.predict,
    simulate.simulate,
    study.study,
    *plugins.COMMANDS,
):
    commands.add_command(command)


def main() -> None:
    # No matrix here is large enough for BLAS threads, which cost time to start and then spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    commands(prog_name="lossframe")
