"""`lossframe predict`"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from lossframe._interface.shell import options
from lossframe._interface.shell.options import flag
from lossframe._interface.shell.output import complain, write_csv
from lossframe._interface.shell.price import loaded
from lossframe._job.options import Job, PricingOptions


@click.command()
@click.argument("result", metavar="RESULT.json")
@click.argument("file")
@flag("--frequency", "COUNTS.json", "A result of counts, for the expected count and pure premium.")
@flag("--model", "NAME", "recommended, best, a family, average or finite_average.")
@flag("--frequency-model", "NAME", "The model of counts; by default the best.")
@flag("--segment", "VALUE", "A segment of the result, in place of the whole file.")
@flag("--deductible", "X|COL", "The policy's deductible on each claim.")
@flag("--limit", "X|COL", "The most that the policy pays on each claim.")
@flag("--above", "X|COL", "Claims are those above this; by default the run's --deductible.")
@flag("--inflation", "RATE", "Make every amount larger by this rate, such as 5%.")
@options.flags(Job.sheet, Job.decimal, Job.encoding)
@flag("--out", "FILE", "Write here, and not to standard output.", type=Path)
def predict(result: str, file: str, out: Path | None, **flags: Any) -> None:
    """Write the rows of FILE as CSV, each with the expected cost of a claim.

    For example: lossframe predict amounts policies.csv --frequency counts --out premiums.csv
    """
    from lossframe._claims.reading.risks import risks_in
    from lossframe._pricing.policies import Policies, wanted_columns
    from lossframe._pricing.policy_claims import Cover
    from lossframe._pricing.request import request_of
    from lossframe._pricing.selection import Selection, selection_of

    cover = Cover(*(flags.pop(name) for name in Cover._fields))
    reading = {name: flags.pop(name) for name in ("sheet", "decimal", "encoding")}
    chosen = PricingOptions(**flags)
    severity, frequency = selection_of(loaded(result), chosen), request_of(chosen).frequency
    assert frequency is None or isinstance(frequency, Selection)
    with risks_in(file, wanted_columns(severity, frequency), **reading) as risks:
        policies = Policies(risks, severity, frequency, cover)
        for sentence in policies.sentences:
            complain("Note", sentence)
        for warning in policies.warnings:
            complain("Warning", warning)
        write_csv(policies.csv(), out)
