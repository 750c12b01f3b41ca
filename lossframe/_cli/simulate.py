"""`lossframe simulate`"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from lossframe._cli.options import flag, flags, typed_options
from lossframe._cli.output import complain, write_csv
from lossframe._cli.price import loaded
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
    from lossframe._pricing.basis import basis_of
    from lossframe._pricing.draws import draws_csv

    basis = basis_of(loaded(result), typed_options(SeverityOptions))
    pieces = draws_csv(basis.distribution, n, seed)
    complain("Each draw", basis.sentence)
    for warning in basis.warnings():
        complain("Warning", warning)
    write_csv(pieces, out)
