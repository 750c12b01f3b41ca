"""Options as a user would type them: as flags at a shell, or as keywords in Python."""

from __future__ import annotations

from typing import Any

from lossframe._job.declaring import Option, Options


def as_flags(options: Options) -> list[str]:
    """The words of a command line, for each option that has a flag and is not at its default."""
    words = []
    for name, value in options.chosen().items():
        if (option := options.declared[name]).metavar is not None:
            flag = f"--{option.key_for(value)}"
            words += (
                [flag] if value is True else [w for v in typed(option, value) for w in (flag, v)]
            )
    return words


def as_keywords(options: Options) -> list[str]:
    """The arguments of a call, for the same options."""
    chosen = options.chosen().items()
    return [f"{k}={value!r}" for k, value in chosen if options.declared[k].metavar is not None]


def typed(option: Option[Any, Any], value: Any) -> list[str]:
    """What follows a flag, for each time that it is given."""
    if isinstance(value, dict):
        return [f"{column}={one}" for column, wanted in value.items() for one in wanted]
    if isinstance(value, list):
        return value if option.repeats else [",".join(value)]
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # Three decimals could be read as a group of thousands.
        is_doubtful = value >= 1 and len(text.partition(".")[2]) == 3
        return [text + "0" * is_doubtful]
    return [str(value)]
