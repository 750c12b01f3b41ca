"""Flags that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

from lossframe import _settings as defaults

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
jobs = flag("--jobs", "N", "Threads; by default one for each processor.", type=int)
confidence = flag("--confidence", "P", "Coverage of intervals.", default=defaults.CONFIDENCE)
risk = together(
    flag(
        "--risk", "LIST", "Risk measures, such as 'cte,lev(1e6)'.", default=",".join(defaults.RISK)
    ),
    flag("--levels", "LIST", "Their levels.", default=",".join(map(str, defaults.LEVELS))),
)
