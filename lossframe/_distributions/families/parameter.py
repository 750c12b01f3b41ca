"""A parameter of a family."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import lt
from typing import Any, Literal

from lossframe._amounts import number_of
from lossframe._distributions.families.kinds import KINDS, Extent, ParameterKind
from lossframe._errors import InputError, PluginError

KindName = Literal[
    "shape", "scale", "rate", "log_scale", "real", "probability", "threshold", "integer"
]
# floor, cap, low, high, centre, reach, stretch: see lf_axis in csrc/core/search.h
Axis = tuple[float, float, float, float, float, float, float]
PINNED: Axis = (-math.inf, math.inf, 0.0, 0.0, 0.0, 1.0, 0.0)

_MODERATE_SPAN = 3.5
_BEYOND_STARTS = 4.0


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
    kind: KindName = "shape"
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
        if self.kind not in KINDS:
            raise PluginError(
                f"Parameter {self.name!r} has the kind {self.kind!r}. Use {', '.join(KINDS)}."
            )

    @property
    def held(self) -> bool:
        return self._kind.held

    @property
    def _kind(self) -> ParameterKind:
        return KINDS[self.kind]

    @property
    def _in_money(self) -> bool:
        """Whether it is searched, and in a unit that follows the currency."""
        return bool(self._kind.money) and not self.held

    def checked(self, value: Any, family: str) -> float:
        """The value as a float, or an InputError that gives the rule."""
        if not self._kind.allows(number := number_of(value)):
            raise InputError(f"{family}: {self.name} must be {self._kind.rule}, not {value!r}.")
        return number

    def _axis(self, starts: Sequence[float], moderate: bool) -> Axis:
        """Bounds on money follow the starts, which follow the claims, so no currency is special."""
        kind = self._kind
        centre = kind.to_axis(starts[0]) if kind.money else 0.0
        near = centre - _MODERATE_SPAN, centre + _MODERATE_SPAN
        (low, high), margin = (near, 1.0) if moderate else (kind.reach(centre), _BEYOND_STARTS)
        low = min(low, kind.to_axis(min(starts)) - margin)
        high = max(high, kind.to_axis(max(starts)) + margin)
        if self.bounds is not None:
            low = max(low, kind.to_axis(self.bounds[0]))
            high = min(high, kind.to_axis(self.bounds[1]))
        stretch = 0.5 if kind.money or kind.stretches else 0.0
        return kind.floor, kind.cap, low, high, centre, 1.0, stretch

    def _starts(self, extent: Extent) -> list[float]:
        values = list(self._kind.starts(extent))
        if self.bounds is None:
            return values
        low, high = self.bounds
        if self.held:
            return [min(max(values[0], low), high)]
        if math.isfinite(high - low):
            within = [low + (high - low) * share for share in (0.15, 0.5, 0.85)]
        else:
            within = [low + 0.5, low + 3] if math.isfinite(low) else [high - 3, high - 0.5]
        inside = [value for value in values if low < value < high]
        return inside if len(inside) > 1 else inside + within
