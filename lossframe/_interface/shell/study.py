"""`lossframe study`"""

from __future__ import annotations

from typing import Any

import click

import lossframe as lf
from lossframe._interface.shell import options
from lossframe._interface.shell.options import flag
from lossframe._interface.shell.output import print_json, print_sections, progress_shown
from lossframe._job.options import Job, RiskOptions


@click.command()
@click.argument("family")
@click.argument("params", metavar="NAME=VALUE...", nargs=-1)
@flag("--n", "N", "Claims in each simulated file.", default=1000)
@flag("--replicates", "N", "Simulated files.", default=1000)
@flag("--deductible", "X", "Simulate only claims above this.")
@flag("--limit", "X", "Cap them at this.")
@flag("--rounded", "[up:|down:]STEP", "Round them to this step.")
@flag("--bands", "LIST", "Count them in bands with these edges, such as 1k,5k,25k.")
@flag("--open", "SHARE", "Leave this share open, at some amount under the final one.", type=float)
@flag("--ceiling", "X", "Simulate only claims up to this.")
@options.flags(RiskOptions, Job.confidence, Job.seed, Job.jobs)
@options.as_json
def study(family: str, params: tuple[str, ...], as_json: bool, **flags: Any) -> None:
    """Simulate from FAMILY, refit, and report convergence, bias and coverage.

    For example: lossframe study burr shape1=2 shape2=1.5 scale=1000
    """
    from lossframe._job.running.helpers import helpers_allowed

    pairs = [pair.partition("=") for text in params for pair in text.split(",")]
    if wrong := [name for name, sign, _ in pairs if not sign]:
        raise lf.InputError(f"Write each parameter as NAME=VALUE, not {wrong[0]!r}.")
    values: dict[str, Any] = {name.strip(): value for name, _, value in pairs}
    with progress_shown() as progress, helpers_allowed():
        findings = lf.study(family, values, progress=progress, **flags)
    if as_json:
        print_json(findings)
    else:
        from lossframe._exhibits.tables.study_tables import study_sections
        from lossframe._records.codec import typed
        from lossframe._records.study import Study

        print_sections(study_sections(typed(findings, Study)))
