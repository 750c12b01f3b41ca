"""Flags that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

from lossframe import _settings as defaults
from lossframe._errors import InputError

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def together(*options: Decorator) -> Decorator:
    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def flag(name: str, metavar: str, text: str, **more: Any) -> Decorator:
    return click.option(name, metavar=metavar, help=text, show_default="default" in more, **more)


def switch(name: str, text: str) -> Decorator:
    return click.option(name, is_flag=True, help=text)


as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else.")
seed = flag("--seed", "N", "Seed of the random numbers.", default=defaults.SEED)
jobs = flag("--jobs", "N", "Processors to use; by default all.", type=int)
confidence = flag("--confidence", "P", "Coverage of intervals.", default=defaults.CONFIDENCE)
risk = together(
    flag(
        "--risk", "LIST", "Risk measures, such as 'cte,lev(1e6)'.", default=",".join(defaults.RISK)
    ),
    flag("--levels", "LIST", "Their levels.", default=",".join(map(str, defaults.LEVELS))),
)
basis = together(
    flag(
        "--model", "NAME", "recommended, best, a family, average, finite_average, empirical or kde."
    ),
    flag("--segment", "VALUE", "A segment of the result, in place of the whole file."),
    click.option(
        "--for",
        "at",
        metavar="COL=VALUE",
        multiple=True,
        help="One risk, in place of the file's mix. Repeat it for each rating factor.",
    ),
    flag("--above", "X", "Only claims above X; by default the file's deductible. 0 is all."),
    flag("--inflation", "RATE", "Make every amount larger by this rate, such as 5%."),
)
pricing = together(
    flag(
        "--layer",
        "LAYER",
        "Such as '4m xs 1m', '5m xs 5m, aad 1m, aal 10m' or '30 xs 20, 1 free, 2 at 100%'. "
        "Repeatable.",
        multiple=True,
    ),
    flag("--loading", "RULE", "On the premium: 20%, 'sd(0.15)' or a measure such as 'wang(0.3)'."),
    flag("--limits", "LIST", "For the table of limit factors, such as 100k,500k,1m."),
    flag("--basic-limit", "X", "The limit whose factor is 1; by default the smallest."),
    flag("--claims", "N", "The expected claims, as Poisson; by default from --date.", type=float),
    flag("--frequency", "COUNTS.json", "A result of `lossframe run --counts`, for --claims."),
    flag("--frequency-model", "NAME", "Its model; by default the best."),
    flag(
        "--policies", "N", "Independent policies, or units of exposure, to apply it to.", type=int
    ),
    switch("--counted-in-file", "The count is of claims as they reach the file."),
)


def with_one_frequency(flags: dict[str, Any]) -> dict[str, Any]:
    """In Python, --claims and --frequency are one keyword."""
    rest = dict(flags)
    if (claims := rest.pop("claims")) is None:
        return rest
    if rest["frequency"] is not None:
        raise InputError("Give --claims or --frequency, not both.")
    return rest | {"frequency": claims}
