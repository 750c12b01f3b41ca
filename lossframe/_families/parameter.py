"""A parameter of a family."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from operator import lt
from typing import Any, Literal

from lossframe._errors import InputError, PluginError

Kind = Literal["shape", "scale", "rate", "log_scale", "real", "probability", "threshold", "integer"]

_RULES: dict[str, str] = {
    "shape": "above 0",
    "scale": "above 0",
    "rate": "above 0",
    "log_scale": "finite",
    "real": "finite",
    "probability": "between 0 and 1",
    "threshold": "0 or more",
    "integer": "a whole number, 0 or more",
}


@dataclass(frozen=True)
class Parameter:
    """A name and a kind, from which its checks, starts and search all follow.

    | kind | values | unit |
    | --- | --- | --- |
    | `shape` | above 0 | none |
    | `scale`, `rate` | above 0 | money, and its inverse |
    | `log_scale` | any | log money |
    | `real` | any | none |
    | `probability` | between 0 and 1 | none |
    | `threshold`, `integer` | 0 or more | the search holds it where each start puts it |

    `bounds` narrows the search; a fit that ends on one is `boundary`. `default` lets
    `lossframe.distribution` be called without the parameter.
    """

    name: str
    kind: Kind = "shape"
    bounds: tuple[float, float] | None = field(default=None, kw_only=True)
    default: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.isidentifier():
            raise PluginError(
                f"{self.name!r} cannot name a parameter. Use letters, digits and underscores."
            )
        if self.bounds is not None and not (len(self.bounds) == 2 and lt(*self.bounds)):
            raise PluginError(
                f"Parameter {self.name!r} has the bounds {self.bounds}. Give (low, high)."
            )
        if self.kind not in _RULES:
            raise PluginError(
                f"Parameter {self.name!r} has the kind {self.kind!r}. Use {', '.join(_RULES)}."
            )

    @property
    def held(self) -> bool:
        return self.kind in ("threshold", "integer")

    def checked(self, value: Any, family: str) -> float:
        """The value as a float, or an InputError that gives the rule."""
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        allowed = {
            "log_scale": True,
            "real": True,
            "probability": 0 <= number <= 1,
            "threshold": number >= 0,
            "integer": number >= 0 and number.is_integer(),
        }.get(self.kind, number > 0)
        if not (allowed and math.isfinite(number)):
            raise InputError(f"{family}: {self.name} must be {_RULES[self.kind]}, not {value!r}.")
        return number
