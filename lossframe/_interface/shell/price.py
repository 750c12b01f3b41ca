"""`lossframe price`"""

from __future__ import annotations

import math
import shlex
import sys
from typing import TYPE_CHECKING, Any

import click

from lossframe import _settings as defaults
from lossframe._interface.shell import options
from lossframe._interface.shell.options import flag, flags, typed_options
from lossframe._interface.shell.output import complain, print_json, print_sections, warnings_after
from lossframe._job.options import PricingOptions
from lossframe._job.spelling import as_flags

if TYPE_CHECKING:
    from lossframe._results.models import Models


def loaded(path: str) -> Models:
    from lossframe._results.loading import from_json, read_result

    if path == "-":
        return from_json(sys.stdin.buffer.read(), "on standard input")
    return read_result(path)


@click.command()
@click.argument("result", metavar="RESULT.json")
@flags(PricingOptions)
@flag("--deductible", "X", "The policy's deductible on each claim.")
@flag("--limit", "X", "The most that the policy pays on each claim.")
@flag(
    "--levels", "LIST", "Of annual VaR and CTE.", default=",".join(map(str, defaults.ANNUAL_LEVELS))
)
@options.as_json
def price(
    result: str, deductible: str | None, limit: str | None, levels: str, as_json: bool, **_: Any
) -> None:
    """Price layers, limits and a year's total from a saved result of claim amounts.

    For example: lossframe price out/result.json --layer '4m xs 1m' --claims 120

    It starts from the pricing options of the run, and a flag replaces that option alone.
    """
    from dataclasses import replace

    from lossframe._pricing import terms
    from lossframe._pricing.layer import Layer
    from lossframe._pricing.request import request_of, resumed
    from lossframe._pricing.selection import selection_of
    from lossframe._pricing.sheet import pricing_of

    given, models = typed_options(PricingOptions), loaded(result)
    chosen, kept, doubts, profile = resumed(models, given)
    if words := as_flags(kept):
        complain("Kept from the run", shlex.join(words))
    for doubt in doubts:
        complain("Warning", doubt.text)
    cover = Layer(
        math.inf if limit is None else terms.amount(limit, "--limit", is_limit=True),
        terms.amount(deductible or "0", "--deductible"),
    )
    pricing = pricing_of(
        selection_of(models, chosen),
        replace(request_of(chosen, levels, profile=profile), cover=cover),
    )
    if as_json:
        with warnings_after(pricing.warnings):
            print_json(pricing)
        return
    from lossframe._exhibits.tables.development_tables import layer_tables
    from lossframe._exhibits.tables.price_tables import answer_sections, detail_sections

    with warnings_after(pricing.warnings):
        print_sections(answer_sections(pricing))
    click.echo()
    print_sections([*layer_tables(pricing), *detail_sections(pricing)])
