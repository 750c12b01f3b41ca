"""Makes flags: those of a job from their declarations, and a command's own."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import click
from click.core import ParameterSource

from lossframe._job.declaring import Option, Options

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
Group = TypeVar("Group", bound=Options)

as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else.")


def flag(name: str, metavar: str, text: str, **more: Any) -> Decorator:
    return click.option(name, metavar=metavar, help=text, show_default="default" in more, **more)


def flags(*options: Option[Any, Any] | type[Options]) -> Decorator:
    """The flags of these options, and of every option in these groups."""
    each = [
        o for one in options for o in ([one] if isinstance(one, Option) else one.declared.values())
    ]

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed([option for option in each if option.metavar is not None]):
            command = _flag_of(option)(command)
            if number := option.as_number:
                command = flag(f"--{number.key}", "N", number.help, type=float)(command)
        return command

    return decorate


def typed_options(group: type[Group]) -> Group:
    """The options of a group whose flags were typed, and so overrule saved ones."""
    context = click.get_current_context()
    keys = group.keys()
    return group.by_keys(
        {
            key: context.params[name]
            for parameter in context.command.params
            if (key := parameter.opts[0].removeprefix("--")) in keys and (name := parameter.name)
            if context.get_parameter_source(name) is not ParameterSource.DEFAULT
        }
    )


def _flag_of(option: Option[Any, Any]) -> Decorator:
    if not option.metavar:
        return click.option(option.flag, option.name, is_flag=True, help=option.help)
    default = option.kept(option.default)
    return click.option(
        option.flag,
        option.name,
        metavar=option.metavar,
        help=option.help + " Repeatable." * option.repeats,
        type=option.parse,
        multiple=option.repeats,
        default=",".join(default) or None if isinstance(default, list | dict) else default,
        show_default=True,
    )
