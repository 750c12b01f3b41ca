"""`lossframe price`"""

from __future__ import annotations

import math
import sys
from typing import TYPE_CHECKING, Any

import click

from lossframe import _settings as defaults
from lossframe._cli import options
from lossframe._cli.options import flag
from lossframe._cli.output import complain, print_json, print_sections
from lossframe._errors import InputError

if TYPE_CHECKING:
    from lossframe._pricing.basis import Basis
    from lossframe._results.models import Models

basis_options = options.together(
    click.argument("result", metavar="RESULT.json"),
    flag(
        "--model",
        "NAME",
        "A family of the result, best, average, finite_average, empirical or kde.",
        default="best",
    ),
    flag("--segment", "VALUE", "A segment of the result, in place of the whole file."),
    flag("--above", "X", "Only claims above X; by default the file's deductible. 0 is all."),
    flag("--inflation", "RATE", "Make every amount larger by this rate, such as 5%."),
)


def basis_of(
    result: str, model: str, segment: str | None, above: str | None, inflation: str | None
) -> Basis:
    from lossframe._pricing import terms
    from lossframe._pricing.basis import Basis, segment_of

    floor = None if above is None else terms.amount(above, "--above")
    rate = 0.0 if inflation is None else terms.rate(inflation)
    return Basis(segment_of(_loaded(result), segment), model, floor, rate)


def _loaded(path: str) -> Models:
    from lossframe._results.loading import from_json, read_result

    return (
        from_json(sys.stdin.buffer.read(), "on standard input")
        if path == "-"
        else read_result(path)
    )


@click.command()
@basis_options
@flag("--layer", "LAYER", "Such as '4m xs 1m' or 'unlimited xs 500k'. Repeatable.", multiple=True)
@flag("--limits", "LIST", "For the table of limit factors, such as 100k,500k,1m.")
@flag("--basic-limit", "X", "The limit whose factor is 1; by default the smallest.")
@flag("--deductible", "X", "The policy's deductible on each claim.")
@flag("--limit", "X", "The most that the policy pays on each claim.")
@flag("--claims", "N", "The expected number of claims, taken as Poisson.", type=float)
@flag("--frequency", "COUNTS.json", "A result of `lossframe run --counts`, in place of --claims.")
@flag("--frequency-model", "NAME", "Its model; by default the best.")
@flag(
    "--policies", "N", "Independent policies, or units of exposure, that it applies to.", type=int
)
@options.switch("--counted-in-file", "The count is of claims as they reach the file.")
@flag("--levels", "LIST", "Of aggregate VaR and CTE.", default="0.95,0.99,0.995")
@options.as_json
def price(
    layer: tuple[str, ...],
    limits: str | None,
    basic_limit: str | None,
    deductible: str | None,
    limit: str | None,
    claims: float | None,
    frequency: str | None,
    frequency_model: str | None,
    policies: int | None,
    counted_in_file: bool,
    levels: str,
    as_json: bool,
    **basis: Any,
) -> None:
    """Price layers, limits and a year's total from a saved result of claim amounts.

    For example: lossframe price out/result.json --layer '4m xs 1m' --claims 120
    """
    from lossframe._pricing import terms
    from lossframe._pricing.basis import Basis, segment_of
    from lossframe._pricing.quote import Request, quote
    from lossframe._ranking.risk import figures_of

    if claims is not None and frequency is not None:
        raise InputError("Give --claims or --frequency, not both.")
    if frequency_model is not None and frequency is None:
        raise InputError("--frequency-model chooses from a result of counts. Add --frequency.")
    if policies is not None and claims is None and frequency is None:
        raise InputError("--policies needs the claims of one policy. Add --frequency or --claims.")
    if counted_in_file and claims is None and frequency is None:
        raise InputError("--counted-in-file describes a count. Add --frequency or --claims.")
    if policies is not None and policies < 1:
        raise InputError(f"--policies must be 1 or more, not {policies}.")

    def limit_of(text: str | None, name: str) -> float | None:
        return None if text is None else terms.amount(text, name, is_limit=True)

    counts = None
    if frequency is not None:
        counted = _loaded(frequency)
        own = segment_of(counted, basis["segment"]) if counted.segments else counted
        counts = Basis(own, frequency_model or "best")
    request = Request(
        layers=[terms.layer(text) for text in layer],
        limits=() if limits is None else terms.limits(limits, "--limits"),
        basic_limit=limit_of(basic_limit, "--basic-limit"),
        cover=terms.Layer(
            limit_of(limit, "--limit") or math.inf, terms.amount(deductible or "0", "--deductible")
        ),
        frequency=counts or claims,
        policies=policies or 1,
        counted_in_file=counted_in_file,
        figures=figures_of(defaults.RISK, levels),
    )
    document = quote(basis_of(**basis), request)
    if as_json:
        print_json(document)
    else:
        from lossframe._tables.price_tables import price_sections

        print_sections(price_sections(document, request.figures))
    for warning in document["warnings"]:
        complain("Warning", warning)
