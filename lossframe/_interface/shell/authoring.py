"""`lossframe new-plugin` and `lossframe check-plugin`"""

from __future__ import annotations

import itertools
from pathlib import Path

import click

from lossframe._exhibits.tables.escaping import printable
from lossframe._interface.shell import options
from lossframe._interface.shell.output import print_json

CHECK_FAILED = 1


@click.command("new-plugin")
@click.argument("name")
@click.option("--cython", is_flag=True, help="Write a compiled kernel, not a family in NumPy.")
def new_plugin(name: str, cython: bool) -> None:
    """Write a small package, in a new folder NAME, that adds a family of that name."""
    from lossframe._interface.scaffold import write_plugin

    folder = Path(name)
    family = write_plugin(folder, cython)
    click.echo(printable(f"Wrote {folder}. Install and test it, then put in your own formulas:"))
    click.echo(printable(f'  pip install -e "{folder.resolve()}"'))
    click.echo(f"  lossframe check-plugin {family}")


@click.command("check-plugin")
@click.argument("names", metavar="NAME...", nargs=-1, required=True)
@options.as_json
@click.pass_context
def check_plugin(context: click.Context, names: tuple[str, ...], as_json: bool) -> None:
    """Run the conformance suite. The exit status is 1 if a check fails.

    NAME is an installed plugin or its package, or a family, expression, tag, builder, criterion,
    risk measure or estimator.
    """
    from lossframe.testing import ConformanceError, cases

    rows: list[dict[str, str | None]] = []
    for subject, own in itertools.groupby(cases(*names), lambda case: case.subject):
        if not as_json:
            click.echo(printable(subject))
        for case in own:
            problem = skipped = None
            try:
                skipped = case()
            except ConformanceError as error:
                problem = str(error)
            rows.append(
                {"subject": subject, "check": case.check, "problem": problem, "skipped": skipped}
            )
            if not as_json:
                outcome = f"FAILED  {problem}" if problem else skipped and f"skipped: {skipped}"
                click.echo(f"  {case.check:<15}{printable(outcome or 'ok')}")
    failed, skips = (sum(row[key] is not None for row in rows) for key in ("problem", "skipped"))
    if as_json:
        print_json({"checks": rows, "failed": failed, "skipped": skips})
    else:
        click.echo(f"{len(rows) - failed - skips} passed, {failed} failed, {skips} skipped")
    context.exit(CHECK_FAILED if failed else 0)
