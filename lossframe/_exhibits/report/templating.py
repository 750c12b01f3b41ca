"""The templates, in which every value is escaped."""

from __future__ import annotations

import re
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from lossframe import _numbers
from lossframe._exhibits.tables import table
from lossframe._exhibits.tables.escaping import printable

_BLANK_LINES = re.compile(r"\n\n+")  # which template tags leave behind
_BREAK = re.compile(r"(?<=\S[(,])(?=[a-z])")
_SIGN = re.compile(r"(?<![\w.])-(?=\d|inf)")


def rendered(template: str, **values: Any) -> str:
    return _BLANK_LINES.sub("\n", _environment().get_template(template).render(values)).lstrip()


def asset(name: str) -> Markup:
    """One of our own styles or scripts."""
    text = (files(__package__) / "templates" / name).read_text(encoding="utf-8")
    return Markup(_BLANK_LINES.sub("\n", text))  # as it will stand in the page, which is hashed


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_inert,
        auto_reload=False,
    )
    environment.globals.update(asset=asset)
    environment.filters |= {
        "typeset": _typeset,
        "breakable": _breakable,
        "sort_key": _sort_key,
        "estimate": table.estimate,
        "interval": table.its_range,
        "figure": _numbers.figure,
        "exact": _numbers.exact,
        "percent": _numbers.percent,
        "counted": _numbers.counted,
    }
    return environment


def _inert(value: Any) -> Any:
    """Escaping leaves control characters, and the marks that reverse the text after them."""
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _typeset(text: str) -> str:
    """A figure of the terminal's, with the signs that a page can show."""
    return "–" if text == _numbers.UNKNOWN else _SIGN.sub("−", text).replace("inf", "∞")


def _breakable(text: str) -> Markup:
    """Lets an expression wrap after its brackets and commas."""
    return Markup("<wbr>").join(_BREAK.split(printable(text)))


def _sort_key(value: float) -> str:
    return f"{value:.12g}".replace("inf", "Infinity")
