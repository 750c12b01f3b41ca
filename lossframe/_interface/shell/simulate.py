"""`lossframe simulate`"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from lossframe._interface.shell.options import flag, flags, typed_options
from lossframe._interface.shell.output import complain, write_csv
from lossframe._interface.shell.price import loaded
from lossframe._job.options import Job, SeverityOptions


@click.command()
@click.argument("result", metavar="RESULT.json")
@flags(SeverityOptions)
@click.option("-n", "--n", metavar="N", default=1000, show_default=True, help="Draws.")
@flags(Job.seed)
@flag("--out", "FILE", "Write here, and not to standard output.", type=Path)
def simulate(result: str, n: int, seed: int, out: Path | None, **_: Any) -> None:
    """Write seeded draws of amounts or counts from a saved result, as CSV.

    For example: lossframe simulate out/result.json --n 10000 --seed 1 --out draws.csv
    """
    from lossframe._pricing.draws import draws_csv
    from lossframe._pricing.selection import selection_of

    chosen = selection_of(loaded(result), typed_options(SeverityOptions))
    pieces = draws_csv(chosen.distribution, n, seed)
    complain("Each draw", chosen.sentence)
    for notice in chosen.notices():
        complain("Warning", notice.text)
    write_csv(pieces, out)
